"""The exhibit of one device in one market.

`describe` says what it holds, as blocks. `sheet` lays those out in the workbook, and `document` in Word.
Only `document`, `letterhead` and `word` import python-docx.
"""

from .sheet import write_exhibit

__all__ = ["write_exhibit"]
