import csv
import io
import struct
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import rfbatch
from rfbatch.read import content
from rfbatch.read import files as formats
from rfbatch.read.files import sheet as limits
from tests.support import HEAD, SAMPLES, cells, column, errors, sheet_values, verdicts, write_book

KEY = ["device", "market", "rule", "antenna_set", "freq_mhz", "value", "limit", "status"]


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found.results[KEY], expected.results[KEY])
    pd.testing.assert_frame_equal(found.verdicts, expected.verdicts)


@pytest.mark.parametrize("suffix", ["xlsx", "xlsm", "xls", "ods", "fods"])
def test_the_samples_as_libreoffice_saves_them(convert, tmp_path, suffix):
    originals = sorted(SAMPLES.rglob("*.xlsx"))
    found, expected = rfbatch.evaluate(convert(originals, suffix, tmp_path)), rfbatch.evaluate(originals)
    assert_same(found, expected)
    assert found.findings["cell"].tolist() == expected.findings["cell"].tolist()


@pytest.mark.parametrize("suffix", ["xls", "ods", "fods"])
def test_errors_percentages_merges_hidden_rows_and_strays_in_other_formats(convert, tmp_path, suffix):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in ([*HEAD, "Duty (%)"], ["a", 2437, 20, 0, 0.01], ["b", 2437, "=C2+1"], ["c", 2437, 20, 0, "=1/0"]):
        sheet.append(row)
    sheet["E2"].number_format = "0%"
    sheet.merge_cells("D2:D3")
    sheet.row_dimensions[3].hidden = True
    sheet["IV65536" if suffix == "xls" else "AMJ1048576"] = "stray"
    book.save(tmp_path / "dev.xlsx")
    found = rfbatch.evaluate(convert([tmp_path / "dev.xlsx"], suffix, tmp_path / "out"))
    assert (column(found, "eirp_dbm")[:2], errors(found), cells(found, "hidden")) == ([0, 21], ["E4"], ["C3"])
    assert cells(found, "doubtful-duty") == []


@pytest.mark.parametrize(
    ("encoding", "separator", "mark", "spell"),
    [
        ("utf-8", ",", ".", str),
        ("utf-8-sig", ";", ",", str.upper),
        ("utf-16", "\t", ",", " {} ".format),
        ("utf-16-le", "|", ".", str.lower),
        ("cp1252", ",", ",", str),
        ("gb18030", ",", ".", str),
        ("cp932", "\t", ".", str),
    ],
)
def test_the_samples_as_text(tmp_path, encoding, separator, mark, spell):
    originals = sorted(SAMPLES.rglob("*.xlsx"))
    for path in originals:
        rows = [["Saved from the lab's workbook"], []]
        for name in openpyxl.load_workbook(path).sheetnames:
            rows += [*sheet_values(path, name), [], []]
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows(
            ["" if v is None else spell(v) if isinstance(v, str) else str(v).replace(".", mark) for v in row]
            for row in rows
        )
        (tmp_path / f"{path.stem}.csv").write_bytes(text.getvalue().encode(encoding))
    found, expected = (
        rfbatch.evaluate([tmp_path / f"{path.stem}.csv" for path in originals]),
        rfbatch.evaluate(originals),
    )
    assert found.results["value"].tolist() == pytest.approx(expected.results["value"].tolist(), nan_ok=True)
    assert verdicts(found) == verdicts(expected)


def write_xlsb(path, rows):
    """The fewest records of [MS-XLSB] that make a workbook. `rows` is {row: {col: value}}, and None is #REF!."""

    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body

    def text(string):
        return struct.pack("<I", len(string)) + string.encode("utf-16-le")

    def cell(col, value):
        kind, body = (
            (3, b"\x17")
            if value is None
            else (6, text(value))
            if isinstance(value, str)
            else (5, struct.pack("<d", value))
        )
        return record(kind, struct.pack("<II", col, 0) + body)

    data = b"".join(
        record(0, struct.pack("<IIH3xI", row, 0, 300, 0)) + b"".join(cell(*item) for item in cells.items())
        for row, cells in rows.items()
    )
    extent = struct.pack("<4I", 0, max(rows), 0, max(map(max, rows.values())))
    with zipfile.ZipFile(path, "w") as archive:
        sheets = record(143) + record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Data")) + record(144)
        archive.writestr("xl/workbook.bin", record(131) + sheets + record(157, bytes(26)) + record(132))
        archive.writestr(
            "xl/_rels/workbook.bin.rels",
            '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>',
        )
        archive.writestr(
            "xl/worksheets/sheet1.bin",
            record(129) + record(148, extent) + record(145) + data + record(146) + record(130),
        )
    return path


def test_xlsb_with_an_error_and_a_stray(tmp_path):
    rows = [[*HEAD, "Distance (cm)"], ["a", 2437, 20, 3, 25], ["b", 2437, 20, 3, None]]
    sparse = {number: dict(enumerate(row)) for number, row in enumerate(rows)} | {1_048_575: {16_383: "stray"}}
    found = rfbatch.evaluate(write_xlsb(tmp_path / "dev.xlsb", sparse))
    assert (column(found, "eirp_dbm")[0], errors(found)) == (23, ["E3"])


def test_a_stray_cell_and_a_vast_merge(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "dev.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEAD)
        sheet.write_row(1, 0, ["a", 2437, 20, 3])
        sheet.write("A5", "Notes")
        sheet.merge.append([4, 0, 1_000_000, 16_000])
    book = openpyxl.Workbook()
    for row in (HEAD, ["a", 2437, 20, 3]):
        book.active.append(row)
    book.active["XFD1048576"] = 1
    book.save(tmp_path / "stray.xlsx")
    assert verdicts(rfbatch.evaluate(tmp_path)) == ["PASS"] * 4


@pytest.mark.parametrize(
    "text",
    [
        "Frequency (MHz),EIRP (dBm)\n2437,23",
        "<html><table><tr><th>Frequency (MHz)<th>EIRP (dBm)<tr><td>2437</td><td>23</td></table></html>",
        '<html><table><tr><th>Frequency (MHz)<th rowspan="x">EIRP (dBm)<tr><td colspan="1px">2437<td>23</table></html>',
    ],
)
def test_text_that_calls_itself_xls(tmp_path, text):
    (tmp_path / "dev.xls").write_text(text)
    assert column(rfbatch.evaluate(tmp_path), "eirp_dbm") == [23]


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda data: data[:-200], "damaged or cut short"),
        (lambda _: b"", "is empty"),
        (lambda _: b"%PDF-1.7", "not a spreadsheet"),
        (lambda _: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "is encrypted"),
        (lambda _: b'Mode,Frequency (MHz),EIRP (dBm)\na,2437,1\n"b,2437,50\nc,2437,50\n', "quotation mark"),
    ],
)
def test_a_bad_file_is_named_and_the_run_goes_on(tmp_path, damage, words):
    good = write_book(tmp_path / "good.xlsx", [HEAD, ["a", 2437, 20, 3]])
    (tmp_path / "bad.xlsx").write_bytes(damage(good.read_bytes()))
    found = rfbatch.evaluate(tmp_path, markets="fcc")
    assert dict(zip(found.verdicts["device"], verdicts(found), strict=True)) == {"good": "PASS", "bad": "INPUT ERROR"}
    (error,) = found.findings.query("severity != 'note'").itertuples()
    assert error.file == "bad.xlsx"
    assert words in error.message


@pytest.mark.parametrize(
    ("module", "name", "most"),
    [(content, "MAX_FILE_BYTES", 1000), (formats, "MAX_UNPACKED_BYTES", 1000), (limits, "MAX_ROWS", 5)],
)
def test_limits(check, monkeypatch, module, name, most):
    monkeypatch.setattr(module, name, most)
    found = check([HEAD, *[["a", 2437, 20, 3]] * 9])
    assert "the limit of" in found.findings["message"][0]
    assert verdicts(found) == ["INPUT ERROR"] * 2
