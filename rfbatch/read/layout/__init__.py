"""Stage 3: a sheet as tables, in which every value has its labels. Imports `files` and `words`."""
