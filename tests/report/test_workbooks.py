import hashlib
import zipfile
from math import floor, log10

import openpyxl
import pytest
from pytest import approx

import rfbatch
from tests.support import HEAD, SAMPLES, cli, density, sheet_text, sheet_values, write_book

EDITED = "edited: run again"


def market_rows(path, sheet="FCC"):
    rows = sheet_values(path, sheet)
    return [dict(zip(reversed(rows[4]), reversed(row), strict=True)) for row in rows[5:]]


def test_the_summary_answers_first(evaluated):
    path = evaluated / "BR-300.evaluated.xlsx"
    assert openpyxl.load_workbook(path).sheetnames[:3] == ["Summary", "FCC", "ISED"]
    fcc, ised = (tuple(value for value in row if value is not None) for row in sheet_values(path, "Summary")[4:6])
    assert fcc[:3] == ("FCC", "PASS", 2.01)
    assert ised == (
        "ISED",
        "FAIL",
        -0.70,
        "Power-density limit",
        "WLAN 2.4 GHz, 802.11b, 2412 MHz, at an assumed 20 cm",
        "Row 6",
        "Keep 21.7 cm away; or use 0.70 dB less power or gain.",
    )


def test_a_market_sheet_has_formulas_colours_filters_and_links(evaluated):
    path = evaluated / "BR-300.evaluated.xlsx"
    row = market_rows(path)[0]
    assert (row["EIRP (dBm)"], row["Power density (mW/cm²)"]) == approx((35, density(35)))
    sheet = openpyxl.load_workbook(path)["FCC"]
    by_header = {header.value: cell for header, cell in zip(sheet[5], sheet[6], strict=True)}
    for header in ("Verdict", "Margin (dB)", "EIRP (dBm)", "Power density (mW/cm²)", "Ratio", "Status"):
        assert by_header[header].data_type == "f"
    tests = [rule.formula[0] for area in sheet.conditional_formatting for rule in area.rules]
    assert {"AND(ISNUMBER(F6),F6<0)", "AND(ISNUMBER(F6),F6<3)", "AND(ISNUMBER(F6),F6>=3)"} <= set(tests)
    assert (sheet.freeze_panes, sheet.auto_filter.ref[:2]) == ("E6", "A5")
    assert by_header["Lab's cell"].hyperlink.location == "'Lab Bridge'!C5"


def test_only_the_rules_that_apply_are_shown(evaluated):
    assert "Power-density limit" not in sheet_text(evaluated / "EB-10.evaluated.xlsx", "FCC")
    assert "SAR exemption" not in sheet_text(evaluated / "BR-300.evaluated.xlsx", "ISED")
    assert "[unchecked]" in sheet_text(evaluated / "EB-10.evaluated.xlsx", "Summary")


def test_the_labs_sheet_is_copied_and_annotated(evaluated):
    sheet = openpyxl.load_workbook(evaluated / "reference-exhibit.evaluated.xlsx")["Lab Calculation"]
    original = sheet_values(SAMPLES / "reference-exhibit.xlsx", "Calculation")
    assert [row[:8] for row in sheet.iter_rows(values_only=True)][: len(original)] == original
    assert len({sheet[cell].fill.fgColor.rgb for cell in ("A3", "C3", "E3")}) == 3  # a key, an input and a result
    assert [cell.value for cell in sheet[3][9:13]] == [
        floor(-1000 * log10(density(27.88 + 6.15))) / 100,
        "PASS",
        0.30,
        "PASS",
    ]
    assert "the limit at 5320 MHz" in sheet["H5"].comment.text


def test_no_row_of_the_labs_sheet_is_green_while_its_device_has_an_error(tmp_path):
    write_book(tmp_path / "in" / "A.xlsx", [HEAD, ["WLAN", 2437, 20, 0], ["BLE", 2440, "TBD", 0]])
    cli("check", tmp_path / "in", "-o", tmp_path, "--market", "fcc")
    sheet = openpyxl.load_workbook(tmp_path / "A.evaluated.xlsx")["Lab Sheet1"]
    assert [sheet["G2"].value, sheet["G3"].value] == ["pass so far", "INPUT ERROR"]
    assert sheet["A5"].value == "The device is INPUT ERROR in FCC: see Summary."
    assert not any("ISNUMBER" in rule.formula[0] for area in sheet.conditional_formatting for rule in area.rules)


def test_a_shared_sheet_shows_each_device_only_its_own_rows(tmp_path):
    write_book(
        tmp_path / "in" / "line.xlsx", [["Device", *HEAD], ["A", "secret", 2437, 20, 0], ["B", "own", 2437, "TBD", 0]]
    )
    cli("check", tmp_path / "in", "-o", tmp_path)
    book = openpyxl.load_workbook(tmp_path / "B.evaluated.xlsx")
    assert "secret" not in sheet_text(tmp_path / "B.evaluated.xlsx", "Lab Sheet1")
    assert book["Findings"]["D4"].hyperlink.location == "'Lab Sheet1'!D2"
    assert book["Lab Sheet1"]["D2"].value == "TBD"


def test_the_exhibit_gives_a_statement_only_after_a_pass(evaluated):
    passed = sheet_text(evaluated / "AP-200.evaluated.xlsx", "Exhibit")
    for words in ("MADE-UP-AP200", "824/f", "at least 25 cm", "au moins 25 cm", "must not be co-located"):
        assert words in passed
    for device in ("WT-20", "GW-400"):
        text = sheet_text(evaluated / f"{device}.evaluated.xlsx", "Exhibit")
        assert not any(words in text for words in ("complies", "conforme", "meets"))


def test_the_statement_names_the_declared_groups(tmp_path):
    rows = [["Radio", *HEAD[1:]], ["A", 2437, 20, 0], ["B", 915, 20, 0]]
    cli(
        "check",
        write_book(tmp_path / "dev.xlsx", {"P": rows, "S": [["Group", "Radios"], ["G", "A + B"]]}),
        "-o",
        tmp_path,
    )
    assert "transmit together only as evaluated: A + B." in sheet_text(tmp_path / "dev.evaluated.xlsx", "Exhibit")


def test_the_record_and_the_defaults(evaluated):
    path = evaluated / "AP-100.evaluated.xlsx"
    record = sheet_text(path, "Inputs")
    assert hashlib.sha256((SAMPLES / "made-up" / "AP-100 tune-up.xlsx").read_bytes()).hexdigest() in record
    assert f"rfbatch {rfbatch.__version__}\nOptions\n--market fcc,ised" in record
    assert "distance\n20 cm\nbuilt-in default\n7" in sheet_text(path, "Rules")


def test_the_product_line_is_worst_first_linked_and_charted(evaluated):
    sheet = openpyxl.load_workbook(evaluated / "product-line.xlsx")["Product line"]
    assert [row[1].value for row in sheet["A4:B7"]] == ["FAIL", "FAIL", "NEEDS TEST", "PASS"]
    assert sheet["A4"].hyperlink.target == "GW-400.evaluated.xlsx"
    for name in ("product-line.xlsx", "AP-100.evaluated.xlsx"):
        assert "xl/charts/chart1.xml" in zipfile.ZipFile(evaluated / name).namelist()


def test_the_product_line_says_where_a_verdict_rests_on_an_unchecked_figure(evaluated):
    header, *rows = sheet_values(evaluated / "product-line.xlsx", "Product line")[2:]
    marked = {row[0]: row[header.index("An [unchecked] figure in")] for row in rows}
    assert [marked[device] for device in ("EB-10", "WT-20", "AP-100")] == ["ISED", "FCC, ISED", None]


def test_only_a_pass_gets_a_green_margin(evaluated):
    for name, sheet, verdict, margin in (
        ("AP-100.evaluated.xlsx", "Summary", "B5", "C5"),
        ("product-line.xlsx", "Product line", "C4", "D4"),
    ):
        areas = openpyxl.load_workbook(evaluated / name)[sheet].conditional_formatting
        first, *colours = next(area.rules for area in areas if any("ISNUMBER" in r.formula[0] for r in area.rules))
        assert first.formula == [f'AND({verdict}<>"PASS",N({margin})>=0)']
        assert first.priority < min(rule.priority for rule in colours)


def test_a_strict_example_hides_no_lenient_figure(evaluated):
    """The lab took its limits at 5320 and 5825 MHz for the rows at 5280 and 5785."""
    findings = sheet_text(evaluated / "reference-exhibit.evaluated.xlsx", "Findings")
    assert "the first of 5. On the lenient side: Calculation!H5, H7." in findings
    assert findings.count("On the lenient side") == 1


def test_a_gain_that_is_only_stated_shows_no_formula(evaluated):
    path = evaluated / "BR-300.evaluated.xlsx"
    assert sheet_values(path, "Antenna gains")[3][1:6] == ("Not named", None, None, 6, 6)
    assert "Directional gain" not in sheet_text(path, "Antenna gains")


def test_a_market_sheet_of_passing_rows_says_that_a_group_fails(evaluated):
    assert "a group does not pass" in sheet_text(evaluated / "GW-400.evaluated.xlsx", "FCC")
    assert "a group does not pass" not in sheet_text(evaluated / "SN-40.evaluated.xlsx", "FCC")


@pytest.mark.parametrize("text", ["=1+1", "{=1+1}", "https://example.com/a", "<r>&</r>", "[bold]x[/]", 'it\'s "so"'])
def test_text_stays_text(tmp_path, text):
    sheet = "".join(letter for letter in text if letter not in "[]:/")
    rows = [["Device", "Radio", *HEAD], [text, text, text, 2437, 20, 0], [text, "B", text, 2437, text, 0]]
    write_book(tmp_path / "in" / "=1+1.xlsx", {sheet: rows})
    assert text in cli("check", tmp_path / "in", "-o", tmp_path / "out").stdout
    for path in (tmp_path / "out").glob("*.xlsx"):
        cells = [cell for page in openpyxl.load_workbook(path) for row in page.iter_rows() for cell in row]
        assert any(cell.data_type == "s" and cell.value.strip() == text for cell in cells), path
        assert not any(cell.data_type == "f" and text in cell.value for cell in cells)
        assert all(
            cell.hyperlink.target.endswith((".evaluated.xlsx", "1+1.xlsx"))
            for cell in cells
            if cell.hyperlink and cell.hyperlink.target
        )


def test_a_large_workbook_has_the_same_cells(evaluated, tmp_path, monkeypatch):
    monkeypatch.setattr("rfbatch.report.worksheet._BATCH_ROWS", 2)
    monkeypatch.setattr("rfbatch.report.grid._LINES_AT_ONCE", 3)
    monkeypatch.setattr("rfbatch.report.data._MOST_LISTED", 0)
    monkeypatch.setattr("rfbatch.report.market_lines._MOST_UNPACKED", 0)
    cli("check", SAMPLES / "made-up" / "BR-300.xlsx", "-o", tmp_path)
    assert market_rows(tmp_path / "BR-300.evaluated.xlsx") == market_rows(evaluated / "BR-300.evaluated.xlsx")


def without_stored_values(path, target, edit=None):
    book = openpyxl.load_workbook(path)
    if edit:
        edit(book)
    book.save(target)
    return target


def test_libreoffice_computes_the_stored_values(convert, tmp_path):
    odd = [
        [*HEAD, "Distance (cm)", "EIRP (dBm)"],
        ["near field", 13.56, 27, 0, 20],
        ["raised", "902-928", 20, 0, 25, 24],
        ["radiated", 433.92, "", "", 1, -5],
    ]
    odd += [
        ["no gain", 2450, 9.8, "", 0.5],
        ["error", 2450, "TBD", 0, 20],
        ["low", 0.125, -20, 0, 20],
        ["wide", "50-150", 15, 0, 3],
    ]
    cli(
        "check",
        SAMPLES,
        write_book(tmp_path / "odd.xlsx", odd),
        "-o",
        tmp_path / "out",
        "--market",
        "all,fcc-v06,ised-5",
    )
    written = sorted((tmp_path / "out").glob("*.evaluated.xlsx"))
    stripped = [without_stored_values(path, tmp_path / path.name) for path in written]
    assert sheet_values(stripped[0], "Summary")[4][1] is None
    formulas = 0
    for path, computed in zip(written, convert(stripped, "xlsx", tmp_path / "computed"), strict=True):
        ours, theirs = (openpyxl.load_workbook(book, data_only=True) for book in (path, computed))
        for cell in (cell for sheet in openpyxl.load_workbook(path) for row in sheet.iter_rows() for cell in row):
            if cell.data_type == "f":
                formulas += 1
                stored, fresh = (book[cell.parent.title][cell.coordinate].value for book in (ours, theirs))
                assert fresh == (approx(stored, rel=1e-9, abs=1e-12) if isinstance(stored, float | int) else stored), (
                    path.name,
                    cell,
                    cell.value,
                )
    assert formulas > 3000


def test_an_edit_moves_its_row_and_shows_the_banners(convert, evaluated, tmp_path):
    def setting(sheet, header, value):
        def edit(book):
            book[sheet].cell(6, [cell.value for cell in book[sheet][5]].index(header) + 1).value = value

        return edit

    def lab_edit(book):
        book["Lab Tune-up"]["D3"] = 30

    edits = {
        "FAIL": setting("FCC", "Power (dBm)", 40),
        "INPUT ERROR": setting("FCC", "Gain (dBi)", None),
        EDITED: setting("FCC", "Distance (cm)", 1),
        "PASS": lab_edit,
    }
    paths = [
        without_stored_values(evaluated / "AP-100.evaluated.xlsx", tmp_path / f"{n}.xlsx", edit)
        for n, edit in enumerate(edits.values())
    ]
    for verdict, path in zip(edits, convert(paths, "xlsx", tmp_path / "computed"), strict=True):
        assert market_rows(path)[0]["Verdict"] == verdict
        assert [row[1] for row in sheet_values(path, "Summary")[4:6]] == [EDITED] * 2
        for sheet in ("Summary", "FCC", "ISED", "Simultaneous", "Exhibit", "Lab Tune-up"):
            assert EDITED in sheet_text(path, sheet)
