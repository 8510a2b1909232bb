"""Workbooks as other programs and other ages write them."""

import json
import re
import struct
import zipfile

import pandas as pd
import pytest
import xlsxwriter

import rfbatch
from rfbatch.read.files import open_sheets
from tests.read.test_formats import write_xlsb
from tests.support import HEAD, cells, column, errors, process, verdicts, write_book

ROWS = [HEAD, ["a", 2437, 20, 3]]
DAY = 46152  # 10 May 2026, which Excel makes of 5-10


def repack(path, rename=str, edit=str):
    """Latin-1 carries any bytes through an edit. A part whose new name is empty is left out."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            if rename(name):
                part = zipfile.ZipInfo()
                part.filename = rename(name)  # past the constructor, which mends backslashes on Windows
                archive.writestr(part, edit(data.decode("latin-1")).encode("latin-1"))
    return path


def strict(text):
    text = text.replace("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml")
    return text.replace("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument")


def backslashes(name):
    return name.replace("/", "\\")


PACKINGS = {
    "strict": (str, strict),
    "backslashes": (backslashes, str),
    "capitals": (str.upper, str),
    "outside xl": (lambda name: name.removeprefix("xl/"), lambda text: text.replace("xl/", "")),
    "no styles": (lambda name: name * ("styles" not in name), str),
    "no cell styles": (str, lambda text: re.sub("<cellStyleXfs.*</cellStyleXfs>|<cellStyles.*</cellStyles>", "", text)),
    "empty fill": (str, lambda text: re.sub("<fill>.*?</fill>", "<fill/>", text)),
    "font family 34": (str, lambda text: text.replace('<family val="2"/>', '<family val="34"/>')),
    "no such font": (str, lambda text: text.replace('numFmtId="0" fontId="0"', 'numFmtId="" fontId="none"')),
    "odd width": (str, lambda text: text.replace("<sheetData>", '<cols><col min="1" width="8,5"/></cols><sheetData>')),
}


@pytest.mark.parametrize("packing", PACKINGS)
def test_packed_in_another_way(tmp_path, packing):
    path = repack(write_book(tmp_path / "dev.xlsx", ROWS), *PACKINGS[packing])
    found = rfbatch.evaluate(path)
    assert (column(found, "eirp_dbm"), verdicts(found)) == ([23], ["PASS"] * 2)


@pytest.mark.parametrize("rename", [backslashes, str.upper])
def test_xlsb_packed_in_another_way(tmp_path, rename):
    path = write_xlsb(tmp_path / "dev.xlsb", {number: dict(enumerate(row)) for number, row in enumerate(ROWS)})
    assert column(rfbatch.evaluate(repack(path, rename)), "eirp_dbm") == [23]


def test_no_shared_strings_and_a_filter(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "dev.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        sheet.autofilter("A1:D2")
        sheet.filter_column("A", "x == a*")
    path = repack(tmp_path / "dev.xlsx", lambda name: name * ("sharedStrings" not in name))
    assert column(rfbatch.evaluate(path), "eirp_dbm") == [23]


def test_damaged_styles_leave_the_cells_but_no_pass(tmp_path):
    found = rfbatch.evaluate(repack(write_book(tmp_path / "dev.xlsx", ROWS), edit=lambda t: t.replace("</fonts>", "")))
    assert (column(found, "eirp_dbm"), verdicts(found)) == ([23], ["INPUT ERROR"] * 2)


def test_a_workbook_without_a_sheet_is_its_devices_error(tmp_path):
    write_book(tmp_path / "X tune-up.xlsx", ROWS)
    repack(write_book(tmp_path / "X gain.xlsx", ROWS), edit=lambda text: re.sub("<sheets>.*</sheets>", "", text))
    found = rfbatch.evaluate(tmp_path, markets="fcc")
    assert (verdicts(found), "has no sheet" in found.findings["message"][0]) == (["INPUT ERROR"], True)


@pytest.mark.parametrize("number_format", [27, 31, 36, 50, 58, 71, 81])
def test_built_in_asian_dates_are_no_distances(check, number_format):
    found = check([[*HEAD, "Distance (mm)"], [*ROWS[1], (DAY, number_format)]])
    assert (errors(found), verdicts(found)) == (["E2"], ["INPUT ERROR"] * 2)


def test_an_asian_date_in_xlsb(tmp_path):
    rows = [[*HEAD, "Distance (mm)"], [*ROWS[1], DAY]]
    path = write_xlsb(tmp_path / "dev.xlsb", {number: dict(enumerate(row)) for number, row in enumerate(rows)})
    plain, dated = (struct.pack("<IId", 4, style, DAY).decode("latin-1") for style in (0, 1))
    repack(path, edit=lambda text: text.replace(plain, dated))
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/styles.bin", b"".join(struct.pack("<BB3H10x", 47, 16, 0, code, 0) for code in (0, 58)))
    assert errors(rfbatch.evaluate(path)) == ["E2"]


def write_biff(path, version, rows):
    """A worksheet of Excel 2, 3 or 4, with no code page, fonts or styles: its bare records."""

    def record(kind, body):
        return struct.pack("<HH", kind, len(body)) + body

    def cell(row, col, value):
        shift, length = (0, "B") if version == 2 else (0x200, "H")
        place = struct.pack("<HH", row, col) + bytes(3 if version == 2 else 2)
        if isinstance(value, str):
            return record(shift + 4, place + struct.pack(f"<{length}", len(value)) + value.encode())
        return record(shift + 3, place + struct.pack("<d", value))

    begin = record(9 + 0x200 * (version - 2), struct.pack("<HH", 0, 0x10) + bytes(2 * (version > 2)))
    data = b"".join(cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row))
    path.write_bytes(begin + data + record(10, b""))


def test_excel_2_to_4_and_nothing_of_xlrds_in_the_json(tmp_path):
    for version in (2, 3, 4):
        write_biff(tmp_path / f"v{version}.xls", version, ROWS)
    done = process("check", tmp_path, "--market", "fcc", "--no-workbooks", "--json", "-")
    results = json.loads(done.stdout)["results"]
    assert ([row["eirp_dbm"] for row in results if row["rule"] == "fcc-mpe"], done.returncode) == ([23] * 3, 0)


XML_2003 = """<?xml version="1.0" encoding="UTF-16"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="share"><NumberFormat ss:Format="Percent"/></Style><Style ss:ID="heir" ss:Parent="share"/>
<Style ss:ID="day"><NumberFormat ss:Format="Short Date"/></Style><Style ss:ID="old"><Font ss:StrikeThrough="1"/></Style>
</Styles><Worksheet ss:Name="Gerät"><Table><Column ss:Index="2" ss:StyleID="heir"/>
<Row ss:Index="2"><Cell ss:MergeAcross="1"><Data ss:Type="String">a</Data></Cell>
<Cell><ss:Data ss:Type="String" xmlns="http://www.w3.org/TR/REC-html40"><S>17</S> 20</ss:Data>
<Comment ss:Author="Lee"><Data>Lee:&#10;peak</Data></Comment></Cell></Row>
<Row ss:Hidden="1"><Cell ss:Index="2"><Data ss:Type="Number">0.5</Data></Cell>
<Cell ss:StyleID="day"><Data ss:Type="Number">46152</Data></Cell><Cell><Data ss:Type="Error">#REF!</Data></Cell>
<Cell ss:Formula="=RC[-1]"/><Cell ss:StyleID="old"><Data ss:Type="Number">9</Data></Cell></Row></Table>
<WorksheetOptions xmlns="urn:schemas-microsoft-com:office:excel"><Visible>SheetHidden</Visible></WorksheetOptions>
<PageBreaks xmlns="urn:schemas-microsoft-com:office:excel"><RowBreaks><RowBreak><Row>1</Row></RowBreak></RowBreaks>
</PageBreaks></Worksheet></Workbook>"""


def test_xml_2003_keeps_places_and_what_styles_say():
    (sheet,) = open_sheets(XML_2003.encode("utf-16"), "dev.xls")
    assert {cell.address: cell.text for row in sheet.rows.values() for cell in row.values()} == {
        "A2": "a",
        "C2": "20",
        "B3": "0.5",
        "C3": "day 46152",
        "D3": "#REF!",
        "E3": "(formula with no result)",
    }
    assert (sheet.name, sheet.hidden, sheet.hidden_rows, sheet.merges) == ("Gerät", True, {2}, [(1, 0, 1, 1)])
    assert (sheet.rows[2][1].number_format, [aside.text for aside in sheet.asides]) == ("0.00%", ["peak"])
    assert {cell.address: cell.text for cell in sheet.struck.values()} == {"C2": "17", "F3": "9"}


def test_an_xml_file_in_a_folder_is_read_only_if_it_is_a_spreadsheet(tmp_path):
    write_book(tmp_path / "X.xlsx", ROWS)
    (tmp_path / "settings.xml").write_text("<settings><table/></settings>")
    (tmp_path / "Y.xml").write_text(XML_2003, "utf-16")
    assert set(rfbatch.evaluate(tmp_path).verdicts["device"]) == {"X", "Y"}


@pytest.mark.parametrize(("written", "read"), [("AP\r\n100", "AP 100"), ("A_x000A_B_x0041_", "A_x000A_B_x0041_")])
def test_escapes_in_names(check, written, read):
    assert column(check([["Device", *HEAD], [written, *ROWS[1]]]), "device") == [read]


def test_escapes_that_pandas_leaves_in():
    frame = pd.DataFrame([["AP_x000D_\n100", *ROWS[1]]], columns=["Device", *HEAD])
    assert column(rfbatch.evaluate(frame), "device") == ["AP 100"]


NAMES = {
    "cp932": "無線LAN 内蔵アンテナ 外部 親機 子機 基地局",
    "gb18030": "蓝牙 主天线 智能音箱 测试样品",
    "cp950": "藍牙 內建天線 測試樣品 閘道器",
    "cp949": "블루투스 공유기 내장",
    "cp1252": "Gerät Änderung Émetteur Größe Nº1 Acme® 2×2",
    "cp1251": "Антенна Модуль",
}


@pytest.mark.parametrize(("encoding", "name"), [(page, name) for page in NAMES for name in NAMES[page].split()])
def test_one_name_under_english_headers_tells_the_code_page(encoding, name):
    (sheet,) = open_sheets(f"Radio,Frequency (MHz),EIRP (dBm)\r\n{name},2412,20\r\n".encode(encoding), "dev.csv")
    assert sheet.rows[1][0].text == name


@pytest.mark.parametrize("encoding", [*NAMES, "mac_roman"])
def test_a_tolerance_survives_any_code_page(tmp_path, encoding):
    (tmp_path / "dev.csv").write_bytes("Frequency (MHz),Tune-up (dBm),Gain (dBi)\n2412,20±1,3\n".encode(encoding))
    found = rfbatch.evaluate(tmp_path)
    assert (column(found, "eirp_dbm"), cells(found, severity="error")) == ([24], [])
