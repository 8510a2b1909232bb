"""The reader, with a folder per stage: files, words, layout, roles, ledger, assemble. It knows no regulation."""
