"""File to cells, cells to tables, tables to records. Nothing here knows a regulation."""
