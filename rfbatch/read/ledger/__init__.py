"""Stage 5: the fate of every cell, and the doubts about it. Imports `files` and `words`, never the layout."""
