"""Builders for test input, and the arithmetic that expected values come from."""

import re
import subprocess
import sys
from math import log10, pi
from pathlib import Path

import openpyxl
import xlsxwriter
from typer.testing import CliRunner

from rfbatch.cli import app

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "samples"
HEAD = ["Mode", "Frequency (MHz)", "Max tune-up power (dBm)", "Antenna gain (dBi)"]
GAINS = ["Antenna", "Band", "Gain (dBi)"]


def write_book(path, sheets, merges=()):
    """A cell may be (value, number format) or {"formula": ..., "value": ...}. Merges are on the first sheet."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with xlsxwriter.Workbook(path) as book:
        for name, rows in (sheets if isinstance(sheets, dict) else {"Sheet1": sheets}).items():
            sheet = book.add_worksheet(name)
            for area in merges if len(book.worksheets()) == 1 else ():
                sheet.merge_range(area, "")
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if isinstance(cell, dict):
                        sheet.write_formula(r, c, cell["formula"], None, cell["value"])
                    elif isinstance(cell, tuple):
                        sheet.write_number(r, c, cell[0], book.add_format({"num_format": cell[1]}))
                    elif isinstance(cell, str) and cell:
                        sheet.write_string(r, c, cell)
                    elif cell not in ("", None):
                        sheet.write(r, c, cell)
    return path


def table(text):
    """Rows from "a|b // c|1.5"."""
    rows = (row.strip(" ").split("|") for row in text.split("//"))
    return [[float(cell) if re.fullmatch(r"-?\d+(\.\d+)?", cell) else cell for cell in row] for row in rows]


def cli(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def process(*arguments, **options):
    command = [sys.executable, "-m", "rfbatch", *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, encoding="utf-8", errors="replace", cwd=ROOT, timeout=120, **options
    )


def density(eirp_dbm, distance_cm=20):
    return 10 ** (eirp_dbm / 10) / (4 * pi * distance_cm**2)


def added(*levels_db):
    return 10 * log10(sum(10 ** (level / 10) for level in levels_db))


def correlated(*gains_dbi):
    return 10 * log10(sum(10 ** (gain / 20) for gain in gains_dbi) ** 2 / len(gains_dbi))


def column(found, name, rule="fcc-mpe"):
    return found.results.loc[found.results["rule"] == rule, name].tolist()


def verdicts(found):
    return found.verdicts["verdict"].tolist()


def cells(found, code=None, severity=None):
    """The cells of the findings with this code or severity."""
    findings = found.findings
    return findings.loc[(findings["code"] == code) | (findings["severity"] == severity), "cell"].tolist()


def errors(found):
    return cells(found, severity="error")


def sheet_values(path, sheet):
    return list(openpyxl.load_workbook(path, data_only=True)[sheet].iter_rows(values_only=True))


def sheet_text(path, sheet):
    return "\n".join(str(value) for row in sheet_values(path, sheet) for value in row if value is not None)
