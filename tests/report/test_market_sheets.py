"""What a reader sees on a market's sheet and on the Summary, and what follows an edit."""

import re
from math import ceil, floor, log10, sqrt

import openpyxl
import pytest
from pytest import approx

from rfbatch.rules import MARKETS
from tests.report.test_workbooks import EDITED, market_rows, without_stored_values
from tests.support import HEAD, cli, density, sheet_text, sheet_values, write_book

EVERY_MARKET = ("--market", ",".join(MARKETS))
SHEETS = [market.name for market in MARKETS.values()]
PLACED = [*HEAD, "Distance (cm)"]


def evaluate(folder, sheets, *options):
    cli("check", write_book(folder / "dev.xlsx", sheets), "-o", folder / "out", *options)
    return folder / "out" / "dev.evaluated.xlsx"


def shown_headers(sheet):
    folded = [range(c.min, c.max + 1) for c in sheet.column_dimensions.values() if c.hidden and c.outline_level == 1]
    return [cell.value for cell in sheet[5] if not any(cell.column in columns for columns in folded)]


def summary_rows(path):
    return [[value for value in row if value is not None] for row in sheet_values(path, "Summary")]


def followed(path, cell):
    """The row of a market's sheet that a cell links to."""
    sheet, row = re.fullmatch(r"'(.+)'!A(\d+)", cell.hyperlink.location).groups()
    return market_rows(path, sheet)[int(row) - 6]


def edited(path, target, sheets, header, values):
    def edit(book):
        for sheet in sheets:
            col = [cell.value for cell in book[sheet][5]].index(header) + 1
            for row, value in enumerate(values, 6):
                book[sheet].cell(row, col).value = value

    return without_stored_values(path, target, edit)


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """Mobile and portable rows that are decided in every way, with two antenna sets."""
    power = [
        ["Radio", "Mode", "Frequency (MHz)", "Max tune-up power (dBm)", "Distance (cm)"],
        ["WLAN", "b", "2412-2462", 30, 20],
        ["WLAN", "g", 2437, 20, 5],
        ["WLAN", "n", 2462, 22, 1],
        ["BLE", "1M", 2480, -3, 0.5],
        ["BLE", "2M", 2480, 3, 25],
    ]
    gains = [["Antenna set", "Band", "Gain (dBi)"], ["Rod", "2400-2500", 5], ["Chip", "2400-2500", 0]]
    return evaluate(tmp_path_factory.mktemp("mixed"), {"Power": power, "Gains": gains}, *EVERY_MARKET)


def test_at_most_20_columns_are_shown_and_only_they_are_printed(mixed, evaluated):
    for path in (mixed, *evaluated.glob("*.evaluated.xlsx")):
        for sheet in (sheet for sheet in openpyxl.load_workbook(path) if sheet.title in SHEETS):
            shown = shown_headers(sheet)
            assert len(shown) <= 20 < sheet.max_column
            assert {"Verdict", "By rule", "Margin (dB)", "Power (dBm)", "Gain (dBi)", "Distance (cm)"} <= set(shown)
            assert sheet.print_area.endswith(f"$A$1:${sheet.cell(1, len(shown)).column_letter}${sheet.max_row}")


def test_rules_go_by_their_names(mixed, evaluated):
    ids = re.compile(r"\b(fcc|ised|eu|au|jp)-(mpe|sar|1mw|erp|eirp|low)")
    for path in (mixed, *evaluated.glob("*.xlsx")):
        for sheet in openpyxl.load_workbook(path, data_only=True):
            assert not ids.search(str(list(sheet.values))), (path.name, sheet.title)


def test_a_margin_stands_beside_its_own_rule(evaluated):
    path, eirp_dbm = evaluated / "reference-exhibit.evaluated.xlsx", 27.88 + 6.15
    exempt_db = floor(1000 * log10(13.1 * 2437**0.6834) - 100 * eirp_dbm) / 100
    limit_db = floor(1000 * log10(0.002619 * 2437**0.6834 / density(eirp_dbm))) / 100
    assert (exempt_db, limit_db) == (0.28, 0.30)
    row = market_rows(path, "ISED")[0]
    assert (row["By rule"], row["Margin (dB)"]) == ("EIRP exemption", exempt_db)
    assert summary_rows(path)[5][2:5] == [
        limit_db,
        "Power-density limit",
        "WLAN 2.4 GHz, 2437 MHz\nEIRP exemption: +0.28 dB",
    ]


def test_the_worst_margin_names_its_row_where_another_row_decides(tmp_path):
    path = evaluate(tmp_path, [PLACED, ["far", 2437, 38, 0, 20], ["near", 2437, 25, 0, 0.5]], "--market", "fcc")
    _, verdict, margin_db, owner, decider, *_ = summary_rows(path)[4]
    assert (verdict, margin_db) == ("FAIL", market_rows(path)[1]["Margin (dB)"])
    assert re.fullmatch("SAR-based exemption: .*near.*", owner)
    assert "far" in decider


def test_the_eu_shows_field_strength_beside_power_density(mixed):
    shown = shown_headers(openpyxl.load_workbook(mixed)["EU"])
    assert shown[shown.index("Power density (W/m²)") + 2] == "Field strength (V/m)"
    row = next(row for row in market_rows(mixed, "EU") if (row["Mode"], row["Antenna set"]) == ("b", "Chip"))
    assert (row["Field strength (V/m)"], row["Limit (V/m)"]) == approx((sqrt(30 * 1) / 0.2, 61))


def test_the_summary_lists_the_tests_by_radio_and_band(tmp_path):
    rows = [["Radio", *PLACED], ["WLAN", "b", 2412, 18, 0, 0.5], ["WLAN", "g", 2462, 20, 0, 1]]
    rows += [["WLAN", "a", 5180, 17, 0, 0.5], ["BLE", "1M", 2480, -3, 0, 0.5], ["Radar", "FMCW", 60000, 10, 0, 1]]
    listed = [row for row in summary_rows(evaluate(tmp_path, rows)) if row[-1:] == ["FCC, ISED"]]
    assert [(row[0], *row[2:7]) for row in listed] == [
        ("WLAN", "SAR", "2412–2462", "b, g", 20, "5 mm, body"),
        ("WLAN", "SAR", "5180", "a", 17, "5 mm, body"),
        ("Radar", "Power density", "60000", "FMCW", 10, "10 mm, body"),
    ]


def test_a_device_that_passes_has_no_list_of_tests(evaluated):
    assert "still needed" in sheet_text(evaluated / "WT-20.evaluated.xlsx", "Summary")
    assert "still needed" not in sheet_text(evaluated / "AP-200.evaluated.xlsx", "Summary")


@pytest.mark.parametrize(
    ("header", "before", "after"),
    [
        ("Distance (cm)", [20, 60, 20, 20, 400, 20, 30], [45, 20, 35, 400, 20, 500, 100]),
        ("Power (dBm)", [36, 36, 10, 27, 27, -20, 33], [5, 46, 33, -5, 70, 10, 20]),
    ],
)
def test_an_edited_mobile_row_says_what_a_new_run_says(convert, tmp_path, header, before, after):
    def run(name, values):
        rows = [[2437, 36, 3, 20], [915, 36, 3, 60], [5500, 10, 0, 20], [13.56, 27, 0, 20], [13.56, 27, 0, 400]]
        rows += [[0.125, -20, 0, 20], [150, 33, 2, 30]]
        for row, value in zip(rows, values, strict=True):
            row[3 if "Distance" in header else 1] = value
        return evaluate(tmp_path / name, [PLACED, *([f"m{n}", *row] for n, row in enumerate(rows))], *EVERY_MARKET)

    played = edited(run("before", before), tmp_path / "played.xlsx", SHEETS, header, after)
    (computed,), fresh = convert([played], "xlsx", tmp_path / "computed"), run("after", after)
    verdicts = set()
    for sheet in SHEETS:
        for ours, theirs in zip(market_rows(computed, sheet), market_rows(fresh, sheet), strict=True):
            assert ours["Verdict"] == theirs["Verdict"], (sheet, ours)
            if ours["Verdict"] != "NEEDS TEST" and ours["Frequency (MHz)"] > 30:
                assert (ours["By rule"], ours["Margin (dB)"]) == (theirs["By rule"], theirs["Margin (dB)"]), sheet
            verdicts.add(ours["Verdict"])
    assert verdicts == {"PASS", "FAIL", "NEEDS TEST"}
    assert sheet_values(computed, "Summary")[4][1] == EDITED


def test_a_distance_that_other_rules_would_judge_gives_no_verdict(convert, tmp_path):
    rows = [["m", 2437, 0, 0, distance_cm] for distance_cm in (20, 20, 20, 1, 1)]
    path = evaluate(tmp_path, [PLACED, *rows])
    played = edited(path, tmp_path / "played.xlsx", ["FCC"], "Distance (cm)", [19.9, None, "far", 2, 25])
    (computed,) = convert([played], "xlsx", tmp_path / "computed")
    assert [row["Verdict"] for row in market_rows(computed)] == [EDITED] * 5


def test_the_reference_prints_on_at_most_13_pages(convert, evaluated, tmp_path):
    (printed,) = convert([evaluated / "reference-exhibit.evaluated.xlsx"], "pdf", tmp_path)
    assert 10 < len(re.findall(rb"/Type\s*/Page\b", printed.read_bytes())) <= 13


def test_another_regions_rows_are_left_out_and_links_follow(tmp_path):
    rows = [["Radio", "Region", *HEAD[1:]], ["LoRa", "FCC", 915, 30, 4], ["LoRa", "EU", 868, 14, 2]]
    rows += [["WLAN", "FCC", 2437, 26, 3], ["WLAN", "EU", 2437, 17, 3]]
    path = evaluate(tmp_path, {"P": rows, "S": [["Group", "Radios"], ["G", "LoRa + WLAN"]]}, "--market", "fcc,eu")
    assert [[row["Power (dBm)"] for row in market_rows(path, sheet)] for sheet in ("FCC", "EU")] == [[30, 26], [14, 17]]
    links = [cell for cell in openpyxl.load_workbook(path)["Simultaneous"]["D"] if cell.hyperlink]
    assert [followed(path, cell)["Power (dBm)"] for cell in links] == [30, 26, 14, 17]
    gains = {row[5]: row[-1] for row in sheet_values(path, "Antenna gains")[3:6]}
    assert gains == {4: "FCC", 2: "EU", 3: "FCC, EU"}

    path = evaluate(tmp_path / "alone", rows, "--market", "fcc,eu")
    summary = openpyxl.load_workbook(path)["Summary"]
    assert [followed(path, summary[cell])["Power (dBm)"] for cell in ("H5", "H6")] == [30, 17]


def test_a_row_that_a_measured_sar_decides(convert, evaluated, tmp_path):
    path = evaluated / "TB-30.evaluated.xlsx"
    row = market_rows(path)[0]
    assert (row["Verdict"], row["By rule"], row["Limit (W/kg)"]) == ("PASS", "Measured SAR", 1.6)
    assert row["Margin (dB)"] == floor(1000 * log10(1.6 / row["SAR (W/kg)"])) / 100
    assert row["Remarks"].startswith("Measured at SAR!")
    assert "Measured SAR" in sheet_text(path, "Simultaneous")
    assert "Head and trunk, over 1 g\n1.6" in sheet_text(path, "Rules")
    (computed,) = convert([edited(path, tmp_path / "a.xlsx", ["FCC"], "Power (dBm)", [30])], "xlsx", tmp_path / "out")
    assert market_rows(computed)[0]["Verdict"] == EDITED


def test_a_sum_that_is_only_advice_is_on_the_summary_and_its_sheet_is_hidden(evaluated):
    path = evaluated / "reference-exhibit.evaluated.xlsx"
    total = density(27.88 + 6.15) + density(24.35 + 7.47)
    assert f"transmitted together: FCC {ceil(total * 1000) / 1000}, ISED" in sheet_text(path, "Summary")
    assert openpyxl.load_workbook(path)["Simultaneous"].sheet_state == "hidden"
    assert openpyxl.load_workbook(evaluated / "GW-400.evaluated.xlsx")["Simultaneous"].sheet_state == "visible"
