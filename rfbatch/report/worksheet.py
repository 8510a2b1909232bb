"""XlsxWriter's worksheet, with short cuts for the three kinds of cell that make up nearly all of a workbook."""

from typing import Any

from xlsxwriter.worksheet import Worksheet


class QuickWorksheet(Worksheet):
    previous_row: int

    def put_number(self, row: int, col: int, number: float, cell_format: Any) -> None:
        self._write_number(row, col, number, cell_format)

    def put_string(self, row: int, col: int, text: str, cell_format: Any) -> None:
        self._write_string(row, col, text, cell_format)

    def put_formula(self, row: int, col: int, formula: str, cell_format: Any, value: float | str) -> None:
        self._write_formula(row, col, formula, cell_format, value)

    def put_comment(self, row: int, col: int, text: str, options: dict[str, Any]) -> None:
        """Also on a row that has already gone out: comments are kept apart from the cells."""
        written, self.previous_row = self.previous_row, 0
        self.write_comment(row, col, text, options)
        self.previous_row = written
