"""Results to workbooks: one module per sheet. Nothing here decides anything."""
