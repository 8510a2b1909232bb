import re
import zipfile
from io import BytesIO
from math import nan

import openpyxl
import pytest
import xlsxwriter

from rfbatch.report.charts import margin_chart
from rfbatch.report.packaging import Part, packed, zipped
from rfbatch.report.page import Book, Col
from tests.excel import refusals
from tests.support import HEAD, cli, sheet_values, write_book

ROW = ["a", 2437, 20, 3]


def lab_sheet(path):
    cli("check", path, "-o", path.parent / "out")
    (written,) = (path.parent / "out").glob("*.evaluated.xlsx")
    assert refusals(written.read_bytes()) == []
    return openpyxl.load_workbook(written)["Lab Sheet1"]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda page: [page.put(0, 1, text, 0) for text in "ab"], "cells out of order"),
        (lambda page: [page.put(0, col, "a", 0) for col in (2, 1)], "cells out of order"),
        (lambda page: [page.sheet.put_merge(n, n, n + 1, n + 1) for n in (0, 1)], "merges overlap"),
        (lambda page: page.sheet.set_column(0, 0, 300), "column width"),
        (lambda page: page.sheet.put_height(0, 500), "row height"),
        (lambda page: [page.book.style("lab", f'0" {n}"') for n in range(201)], "number formats"),
    ],
)
def test_the_check_sees_each_fault(workbooks_written, spoil, words):
    book = Book("Spoilt")
    spoil(book.page("Sheet"))
    book.close()
    (fault,) = refusals(workbooks_written.pop())
    assert words in fault


def test_the_archive_is_that_of_zipfile():
    texts, ours, theirs = {"a.xml": "µ" * 40_000, "b/c.xml": "short"}, {}, BytesIO()
    with zipfile.ZipFile(theirs, "w") as archive:
        for name, text in texts.items():
            (part := Part(name)).write(text)
            ours[name] = part.finish()
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 0, 0x20  # MS-DOS, and an ordinary file there
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED, 1)
    assert zipped(ours) == theirs.getvalue()


def test_rows_that_were_packed_stand_between_the_others():
    part, text = Part("a.xml"), "<row>the same again</row>" * 50
    for _ in range(3):
        part.write(text)
        part.drain(packed("<row>µ</row>" * 50))
    part.write(text)
    found = zipfile.ZipFile(BytesIO(zipped({"a.xml": part.finish()}))).read("a.xml")
    assert found.decode() == ("<row>µ</row>" * 50).join([text] * 4)


def test_a_label_and_its_value_in_one_cell_are_copied_once(tmp_path):
    pairs = [["Frequency: 915 MHz"], ["Max tune-up power: 20 dBm"], ["Antenna gain: 3 dBi"]]
    sheet = lab_sheet(write_book(tmp_path / "dev.xlsx", pairs))
    assert [[cell.value] for cell in sheet["A"][:3]] == pairs


def test_merges_that_overlap_and_columns_that_are_too_wide(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "dev.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([HEAD, ROW, [], ["Lab", "Site"], [None, "Room"], ["End"]]):
            sheet.write_row(number, 0, row)
        sheet.merge += [[3, 0, 4, 1], [3, 1, 3, 2], [4, 1, 5, 2], [5, 0, 2, 0]]
        sheet.set_column(0, 0, 4000)
    assert list(map(str, lab_sheet(tmp_path / "dev.xlsx").merged_cells)) == ["A4:B5"]


def test_more_number_formats_than_excel_takes(tmp_path):
    rows = [["a", 2437, (20, f"0.0{'#' * (n % 20)}{'_)' * (n // 20)}"), 3, (0.5, "0%")] for n in range(300)]
    rows[0][3], rows[1][3], rows[-1][4] = (3, "0" + "_)" * 200), (3, '0"'), (0.5, "0.000%")
    sheet = lab_sheet(write_book(tmp_path / "dev.xlsx", [[*HEAD, "Duty"], *rows]))
    assert [sheet[cell].number_format for cell in ("C2", "D2", "D3", "C301")] == ["0.0", *["General"] * 3]
    assert (sheet["C301"].value, "%" in sheet["E301"].number_format) == (20, True)


def test_a_missing_margin_is_a_gap_in_the_chart(tmp_path):
    book, rows = Book("Chart"), [["a", 4.0], ["b", nan], ["c", -1.0]]
    page = book.page("Sheet")
    page.set_widths([9, 9])
    body = page.table([Col("Band"), Col("Margin", "number")], rows)
    page.sheet.insert_chart(5, 0, margin_chart(page, body, 0, {1: "FCC"}, rows))
    (tmp_path / "chart.xlsx").write_bytes(book.close())
    with zipfile.ZipFile(tmp_path / "chart.xlsx") as archive:
        values = archive.read("xl/charts/chart1.xml").decode().partition("<c:val>")[2]
    assert re.findall(r'<c:pt idx="(\d)"><c:v>(.*?)</c:v>', values) == [("0", "4.0"), ("2", "-1.0")]
    assert sheet_values(tmp_path / "chart.xlsx", "Sheet")[2] == ("b", None)


def test_no_link_has_a_hash_sign_in_its_file_name(tmp_path):
    write_book(tmp_path / "line.xlsx", [["Device", *HEAD], ["AP #2", *ROW], ["AP 50%", *ROW]])
    cli("check", tmp_path / "line.xlsx", "-o", tmp_path / "out")
    sheet = openpyxl.load_workbook(tmp_path / "out" / "product-line.xlsx")["Product line"]
    links = {cell.value: cell.hyperlink and cell.hyperlink.target for cell in sheet["A"]}
    assert not re.search("#|%23", links["AP #2"] or "")
    assert links["AP 50%"] == "AP%2050%25.evaluated.xlsx"
