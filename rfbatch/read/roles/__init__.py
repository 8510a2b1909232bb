"""Stage 4: what each series of a table holds, by the evidence. Imports the stages up to `layout`."""
