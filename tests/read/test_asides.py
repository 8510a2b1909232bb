"""What a file holds besides its values: comments, shapes, page headers, struck text and formulas."""

import datetime
import io
import re
import struct
import zipfile
import zlib

import pytest
import xlsxwriter

from rfbatch.errors import FileError
from rfbatch.read.files import open_sheets, package
from rfbatch.read.files.asides import without_page_codes
from rfbatch.read.files.formulas import from_open_formula, moved
from rfbatch.read.files.sheet import NO_RESULT, Aside

SHEET = "xl/worksheets/sheet1.xml"
SHEET_LINKS = "xl/worksheets/_rels/sheet1.xml.rels"


def png():
    chunks = (b"IHDR" + struct.pack(">IIBBBBB", 1, 1, 8, 0, 0, 0, 0), b"IDAT" + zlib.compress(b"\0\0"), b"IEND")
    body = b"".join(struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return io.BytesIO(b"\x89PNG\r\n\x1a\n" + body)


def made(fill, **options):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, options) as book:
        fill(book, book.add_worksheet("Data"))
    return data.getvalue()


def zipped(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in parts.items():
            if content is not None:
                archive.writestr(name, content)
    return data.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def first(data):
    return open_sheets(data, "dev.xlsx")[0]


def values(sheet):
    return {cell.address: cell.value for row in sheet.rows.values() for cell in row.values()}


def struck(sheet):
    return {cell.address: cell.value for cell in sheet.struck.values()}


def of_kind(sheet, kind):
    return [aside[1:] for aside in sheet.asides if aside.kind == kind]


def fill_lab(book, sheet):
    strike, bold = book.add_format({"font_strikeout": True}), book.add_format({"bold": True})
    sheet.write_row("A1", ["Mode", 20])
    sheet.write_row("A2", ["old", 30], strike)
    sheet.write_rich_string("A3", strike, "20", " 23 dBm")
    sheet.write_rich_string("A4", strike, "all ", strike, "gone")
    sheet.write_rich_string("A5", "was ", bold, "now", strike)
    sheet.write_formula("C1", "=MAX(B1,'Antenna gain'!$A$1:A2)+1", None, 21)
    sheet.set_column("E:E", None, strike)
    sheet.write_column("E1", [1, 2, 3, 4, 5])
    sheet.write_comment("B1", "Author:\nPer chain\n±1 dB")
    sheet.write_comment("D7", "Peak gain:\n5 dBi")
    sheet.insert_textbox("G3", "Add 2 dB\nto every 功率", {"x_offset": 5, "y_offset": 5})
    sheet.insert_image("H12", "table.png", {"image_data": png(), "x_offset": 5, "y_offset": 5})
    sheet.set_header('&L&"Arial,Bold"&12R&&D lab&C&KFF0000At 20 cm&RPage &P of &N')
    sheet.set_footer("&LDraft&R&D")
    other = book.add_worksheet("Antenna gain")
    other.write("A1", 3)
    other.set_header("&C&A")
    other.set_footer("&CPage &P")


LAB = made(fill_lab)


@pytest.fixture(scope="module")
def saved_as(convert, tmp_path_factory):
    folder, done = tmp_path_factory.mktemp("asides"), {}
    (folder / "lab.xlsx").write_bytes(LAB)

    def save(suffix):
        if suffix not in done:
            done[suffix] = convert([folder / "lab.xlsx"], suffix, folder / "out")[0].read_bytes()
        return done[suffix]

    return save


@pytest.fixture(params=["as written", "xlsx", "ods", "xls"])
def lab(request):
    return open_sheets(LAB if request.param == "as written" else request.getfixturevalue("saved_as")(request.param), "")


def test_comments_shapes_pictures_and_page_texts(lab):
    assert sorted(lab[0].asides) == [
        Aside("comment", "Peak gain:\n5 dBi", 6, 3),
        Aside("comment", "Per chain\n±1 dB", 0, 1),
        Aside("page footer", "Draft"),
        Aside("page header", "R&D lab\nAt 20 cm"),
        Aside("picture", "", 11, 7),
        Aside("text box", "Add 2 dB\nto every 功率", 2, 6),
    ]
    assert lab[1].asides == []


def test_struck_text_is_set_apart(lab):
    column = {f"E{number}": number for number in range(1, 6)}
    assert struck(lab[0]) == {"A2": "old", "B2": 30, "A3": "20", "A4": "all gone", "A5": "was"} | column
    kept = values(lab[0])
    del kept["C1"]
    assert kept == {"A1": "Mode", "B1": 20, "A3": "23 dBm", "A5": "now"}


def test_words_do_not_run_together_where_text_is_struck_between_them():
    def fill(book, sheet):
        strike = book.add_format({"font_strikeout": True})
        sheet.write_rich_string("A1", "10", strike, " 12 ", "14", strike, "16")

    for options in ({}, {"constant_memory": True}):  # shared strings, and inline ones
        sheet = first(made(fill, **options))
        assert (values(sheet), struck(sheet)) == ({"A1": "10 14"}, {"A1": "12 16"})


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_formulas(saved_as, suffix):
    assert first(saved_as(suffix)).formulas == {(0, 2): "=MAX(B1,'Antenna gain'!$A$1:A2)+1"}


def test_shared_formulas_up_to_the_limit():
    parts = unzipped(made(lambda _, sheet: sheet.write_column("B1", ["=X"] * 2100)))
    xml = parts[SHEET].replace(b"<f>X</f>", b'<f t="shared" si="0" ref="B1:B2100">A1+$A$1</f>', 1)
    sheet = first(zipped(parts | {SHEET: xml.replace(b"<f>X</f>", b'<f t="shared" si="0"/>')}))
    assert (len(sheet.formulas), sheet.formulas[1999, 1]) == (2000, "=A2000+$A$1")
    assert list(values(sheet).values()) == [NO_RESULT] * 2100


def test_only_relative_references_move():
    formula = """=LOG10(Z1)+$A1+A$1+SUM(A:B,1:2)+'B2 x'!C3+AP1!A1&"A1"+1E3+T1[A1]"""
    assert moved(formula, 2, 1) == """=LOG10(AA3)+$A3+B$1+SUM(B:C,3:4)+'B2 x'!D5+AP1!B3&"A1"+1E3+T1[A1]"""


def test_open_formulas_keep_their_strings_and_sheet_names():
    assert from_open_formula("""of:=IF([.A1];"[.a];";[$'2.4 G'.B1:.B2])""") == """=IF(A1,"[.a];",'2.4 G'!B1:B2)"""


def test_page_codes():
    assert without_page_codes('&C&"-,Bold"&14&K01+049&B5 dBi&B &&L &P+1&G') == "\n5 dBi &L "


def test_even_and_first_pages():
    parts = unzipped(LAB)
    more = b"<evenHeader>&amp;CEven</evenHeader><evenFooter>Draft</evenFooter><firstFooter>First</firstFooter>"
    sheet = first(zipped(parts | {SHEET: parts[SHEET].replace(b"</headerFooter>", more + b"</headerFooter>")}))
    assert of_kind(sheet, "page header")[1:] == [("Even", 0, 0)]
    assert of_kind(sheet, "page footer") == [("Draft", 0, 0), ("First", 0, 0)]


def test_a_comment_loses_its_signature():
    sheet = first(made(lambda _, sheet: sheet.write_comment("A1", "Li Wei:\nEIRP", {"author": "Li Wei"})))
    assert sheet.asides == [Aside("comment", "EIRP")]


def test_a_thread_replaces_its_stub():
    parts = unzipped(LAB)
    link = b'<Relationship Id="t" Type="x/threadedComment" Target="/xl/t.xml"/></Relationships>'
    thread = "".join(f'<threadedComment ref="B1"><text>{text}</text></threadedComment>' for text in ("Total?", "Yes"))
    parts |= {SHEET_LINKS: parts[SHEET_LINKS].replace(b"</Relationships>", link), "xl/t.xml": f"<all>{thread}</all>"}
    assert of_kind(first(zipped(parts)), "comment") == [("Total?", 0, 1), ("Yes", 0, 1), ("Peak gain:\n5 dBi", 6, 3)]


def test_grouped_shapes_and_objects_count_once():
    def either(xml):
        return f"<AlternateContent><Choice>{xml}</Choice><Fallback>{xml}</Fallback></AlternateContent>"

    corner = "<from><col>2</col><row>4</row></from>"
    shape = "<sp><txBody><p><r><t>a</t></r><br/><r><t>b</t></r></p></txBody></sp>"
    drawing = f"<wsDr><oneCellAnchor>{corner}<grpSp>{either(shape)}<sp/><pic/></grpSp></oneCellAnchor></wsDr>"
    embedded = either(f"<oleObject><objectPr><anchor>{corner}</anchor></objectPr></oleObject>")
    parts = unzipped(LAB) | {"xl/drawings/drawing1.xml": drawing}
    parts[SHEET] = parts[SHEET].replace(b"</worksheet>", f"<oleObjects>{embedded}</oleObjects></worksheet>".encode())
    sheet = first(zipped(parts))
    assert (of_kind(sheet, "text box"), of_kind(sheet, "picture")) == ([("a\nb", 4, 2)], [("", 4, 2)] * 2)


@pytest.mark.parametrize(
    ("part", "content"),
    [
        ("xl/comments1.xml", "<comments"),
        ("xl/comments1.xml", "<other/>"),
        ("xl/comments1.xml", "<comments><commentList><comment/></commentList></comments>"),
        ("xl/comments1.xml", None),
        ("xl/drawings/drawing1.xml", b"\0"),
        ("xl/drawings/drawing1.xml", None),
        (SHEET_LINKS, ""),
    ],
)
def test_a_damaged_part_spares_the_cells(part, content):
    sheet = first(zipped(unzipped(LAB) | {part: content}))
    assert (values(sheet), of_kind(sheet, "unreadable part")) == (values(first(LAB)), [(part, 0, 0)])


def test_damaged_styles_spare_the_cells_of_an_ods(saved_as):
    sheet = first(zipped(unzipped(saved_as("ods")) | {"styles.xml": "<"}))
    assert (values(sheet)["B1"], of_kind(sheet, "unreadable part")) == (20, [("styles.xml", 0, 0)])


def test_a_damaged_note_spares_the_cells_of_an_xls(saved_as):
    note = rb"(\x1c\x00.\x00\x06\x00\x03\x00....).."  # the one at D7, up to the length of its author's name
    data, count = re.subn(note, lambda found: found[1] + b"\xff\x00", saved_as("xls"), flags=re.DOTALL)
    sheet, other = open_sheets(data, "dev.xls")
    assert (count, values(sheet)["B1"], of_kind(sheet, "unreadable part")) == (1, 20, [("comments", 0, 0)])
    assert other.asides == []


def test_parts_are_found_by_relationship_and_elements_by_local_name():
    def respelled(content):
        content = content.replace(
            b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
        )
        return content.replace(b"workbook.xml", b"book.xml").replace(b"sharedStrings.xml", b"words.xml")

    parts = {respelled(name.encode()).decode(): respelled(content) for name, content in unzipped(LAB).items()}
    assert open_sheets(zipped(parts), "dev.xlsx") == open_sheets(LAB, "dev.xlsx")


def test_a_part_that_is_held_whole_has_a_limit(monkeypatch):
    monkeypatch.setattr(package, "MAX_SMALL_PART_BYTES", 100)
    with pytest.raises(FileError, match="the limit of"):
        first(LAB)


@pytest.mark.parametrize("from_1904", [False, True])
def test_dates_are_told_from_numbers_with_units(from_1904):
    def fill(book, sheet):
        sheet.write("A1", datetime.date(2025, 1, 4), book.add_format({"num_format": 14}))
        sheet.write("A2", 0.5, book.add_format({"num_format": "[h]:mm"}))
        sheet.write("A3", 1e9, book.add_format({"num_format": "d/m"}))
        sheet.write("A4", 20, book.add_format({"num_format": r'[Red]0.0 "dBm" \d'}))

    rows = first(made(fill, date_1904=from_1904)).rows
    assert [row[0].text for row in rows.values()] == ["2025-01-04", "12:00:00", "#VALUE!", "20"]


def test_xlsb():
    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body

    def text(string):
        return struct.pack("<I", len(string)) + string.encode("utf-16-le")

    def links(*pairs):
        items = (f'<Relationship Id="{kind}" Type="x/{kind}" Target="{target}"/>' for kind, target in pairs)
        return f"<Relationships>{''.join(items)}</Relationships>"

    cells = record(0, struct.pack("<IIH3xI", 0, 0, 300, 0))
    cells += record(5, struct.pack("<IId", 0, 0, 20)) + record(5, struct.pack("<IId", 1, 1, 30))
    cells += record(7, struct.pack("<III", 2, 0, 0))
    pages = record(479, bytes(2) + text("&CAt 20 cm") + b"\xff" * 16 + text("&LFirst"))
    fonts = record(43, bytes(21) + text("A")) + record(43, b"\0\0\x08" + bytes(18) + text("A"))
    styles = b"".join(record(47, struct.pack("<3H10x", 0, 0, font)) for font in (0, 1))
    rich = record(19, b"\1" + text("20 23") + struct.pack("<I4H", 2, 0, 1, 2, 0))
    note = record(635, struct.pack("<5I16x", 0, 3, 3, 1, 1)) + record(637, b"\0" + text("Li:\nPer chain"))
    sheets = record(143) + record(156, struct.pack("<II", 0, 1) + text("worksheet") + text("Data")) + record(144)
    parts = {
        "xl/workbook.bin": record(131) + sheets + record(157, bytes(26)) + record(132),
        "xl/_rels/workbook.bin.rels": links(("worksheet", "worksheets/sheet1.bin")),
        "xl/styles.bin": fonts + record(617, struct.pack("<I", 2)) + styles + record(618),
        "xl/sharedStrings.bin": record(159, struct.pack("<II", 1, 1)) + rich + record(160),
        "xl/worksheets/sheet1.bin": b"".join(
            [record(129), record(148, bytes(16)), record(145), cells, record(146), pages, record(130)]
        ),
        "xl/worksheets/_rels/sheet1.bin.rels": links(("comments", "../comments1.bin"), ("drawing", "../d.xml")),
        "xl/comments1.bin": record(628) + record(632, text("Li")) + note,
        "xl/d.xml": unzipped(LAB)["xl/drawings/drawing1.xml"],
    }
    sheet = first(zipped(parts))
    assert (values(sheet), struck(sheet)) == ({"A1": 20, "C1": "23"}, {"B1": 30, "C1": "20"})
    assert sorted(sheet.asides) == [
        Aside("comment", "Per chain", 3, 1),
        Aside("page footer", "First"),
        Aside("page header", "At 20 cm"),
        Aside("picture", "", 11, 7),
        Aside("text box", "Add 2 dB\nto every 功率", 2, 6),
    ]
    sheet = first(zipped(parts | {"xl/comments1.bin": b"\xff"}))
    assert (values(sheet)["A1"], of_kind(sheet, "unreadable part")) == (20, [("xl/comments1.bin", 0, 0)])


def test_html():
    page = r"""<html><style>@page {mso-header-data:"&CAt 20 cm\000AR&&D";} .xl65 {text-decoration:line-through;}</style>
    <table><tr><td title="Per chain">a<td><s>20</s> 23<td class=xl65>30<td>b<comment>Peak</comment></td>
    <tr style="text-decoration: line-through"><td><b>c</b></td><td>d
    <tr><td><del>left open<td>e<img src="table.png"></table></html>"""
    sheet = first(page.encode())
    assert values(sheet) == {"A2": "a", "B2": "23", "D2": "b", "B4": "e"}
    assert struck(sheet) == {"B2": "20", "C2": "30", "A3": "c", "B3": "d", "A4": "left open"}
    assert sheet.asides == [
        Aside("page header", "At 20 cm\nR&D"),
        Aside("comment", "Per chain", 1, 0),
        Aside("comment", "Peak", 1, 3),
        Aside("picture", "", 3, 1),
    ]
