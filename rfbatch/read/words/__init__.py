"""Stage 2: what a text says, wherever it stands. Imports `files`."""
