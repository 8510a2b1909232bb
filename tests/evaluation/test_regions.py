"""Each market takes its own powers. All the devices are made up."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import rfbatch
from tests.support import HEAD, cells, column, density, errors, verdicts, write_book

BY_COLUMN = ["Mode", "Frequency (MHz)", "FCC power (dBm)", "CE power (dBm)", "Antenna gain (dBi)"]
BY_ROW = ["Region", *HEAD]


def powers(found):
    """By market, those that count there."""
    limits = found.results[found.results["rule"].str.endswith("-mpe")]
    return {market: sorted(rows["power_dbm"]) for market, rows in limits.groupby("market")}


@pytest.mark.parametrize(
    "sheets",
    [
        [BY_COLUMN, ["802.11g", 2437, 28, 15, 2]],
        [
            ["Mode", "Frequency (MHz)", "Gain (dBi)", "Power (dBm)"],
            [None, None, None, "US", "ETSI"],
            ["802.11g", 2437, 2, 28, 15],
        ],
        [BY_ROW, ["United States", "802.11g", 2437, 28, 2], ["Europe", "802.11g", 2437, 15, 2]],
        [["FCC"], HEAD, ["802.11g", 2437, 28, 2], [], ["CE"], HEAD, ["802.11g", 2442, 15, 2]],
        [HEAD, ["FCC"], ["802.11g", 2437, 28, 2], ["ETSI"], ["802.11g", 2442, 15, 2]],
        {"FCC": [HEAD, ["802.11g", 2437, 28, 2]], "EU": [HEAD, ["802.11g", 2437, 15, 2]]},
        [["Frequency", "2437 MHz"], ["Antenna gain", "2 dBi"], ["Output power", "FCC: 28 dBm; CE: 15 dBm"]],
    ],
)
def test_a_market_takes_its_own_power_or_else_the_highest(check, sheets):
    found = check(sheets, markets="fcc,eu,jp")
    assert powers(found) == {"fcc": [28], "eu": [15], "jp": [15, 28]} and errors(found) == []


def test_a_label_may_name_two_markets(check):
    header = [text.replace("FCC", "FCC/IC") for text in BY_COLUMN]
    found = check([header, ["802.11g", 2437, 14, 19, 2]], markets="fcc,ised,eu")
    assert powers(found) == {"fcc": [14], "ised": [14], "eu": [19]}


@pytest.mark.parametrize(("cell", "in_europe"), [("-", [15]), ("N/A", [15]), (None, [15, 25])])
def test_a_dash_leaves_a_row_out_and_a_blank_does_not(check, cell, in_europe):
    found = check([BY_COLUMN, ["802.11g", 2437, 20, 15, 2], ["802.11a", 5785, 25, cell, 2]], markets="eu")
    assert powers(found) == {"eu": in_europe}


def test_a_market_in_which_no_row_counts_does_not_pass(check):
    found = check([BY_COLUMN, ["802.11a", 5785, 25, "-", 2]], markets="eu")
    assert verdicts(found) == ["INPUT ERROR"] and cells(found, "no-rows") == ["C2"]


def test_a_sum_takes_each_markets_own(check):
    rows = [["Radio", *BY_COLUMN[1:]], ["WLAN", 2437, 28, 17, 2], ["LoRa", 915, 26, "-", 0], ["BLE", 2440, 9, 8, 0]]
    found = check({"Power": rows, "Groups": [["Group", "Radios"], ["All", "WLAN + LoRa + BLE"]]}, markets="fcc,eu")
    expected = [density(30) + density(26) / (915 / 1500) + density(9), density(19) + density(8)]
    assert found.simultaneous["total_ratio"].tolist() == approx(expected)


@pytest.mark.parametrize(("power_dbm", "verdict"), [(10, "PASS"), (33, "INPUT ERROR")])
def test_a_band_that_one_title_lacks_is_a_doubt(check, power_dbm, verdict):
    sheets = {
        "FCC": [HEAD, ["WLAN", 2437, 20, 0], ["LTE B13", 782, power_dbm, 3]],
        "ISED": [HEAD, ["WLAN", 2437, 20, 0]],
    }
    found = check(sheets, markets="ised")
    assert verdicts(found) == [verdict] and cells(found, "region-missing") == ["C3"]
    if verdict != "PASS":
        question = found.findings["question"][0]
        answered = [check(sheets, markets="ised", answers={question: a}) for a in ("it applies", "it does not apply")]
        assert list(map(verdicts, answered)) == [["FAIL"], ["PASS"]]


def test_an_unknown_region_counts_everywhere_until_it_is_answered(check):
    rows = [BY_ROW, ["EU", "LoRa", 868, 14, 0], ["Atlantis", "LoRa", 868, 36, 0]]
    found = check(rows, markets="eu")
    assert verdicts(found) == ["FAIL"] and errors(found) == ["A3"]
    assert verdicts(check(rows, markets="eu", answers={found.findings["question"][0]: "none of these markets"})) == [
        "PASS"
    ]


@given(st.integers(0, 40), st.integers(0, 40), st.integers(0, 40), st.sampled_from(["columns", "rows", "sheets"]))
def test_another_markets_power_never_changes_a_market_that_has_its_own(
    tmp_path_factory, own_dbm, first, second, layout
):
    def in_europe(other_dbm):
        sheets = {
            "columns": [BY_COLUMN, ["WLAN", 2437, other_dbm, own_dbm, 1]],
            "rows": [BY_ROW, ["US", "WLAN", 2437, other_dbm, 1], ["EU", "WLAN", 2437, own_dbm, 1]],
            "sheets": {"FCC": [HEAD, ["WLAN", 2437, other_dbm, 1]], "CE": [HEAD, ["WLAN", 2437, own_dbm, 1]]},
        }[layout]
        found = rfbatch.evaluate(write_book(tmp_path_factory.mktemp("regions") / "dev.xlsx", sheets), markets="eu")
        return verdicts(found), column(found, "value", "eu-mpe")

    assert in_europe(first) == in_europe(second)
    assert in_europe(first)[1] == approx([10 * density(own_dbm + 1)])


@pytest.mark.parametrize("name", ["Non-EU", "All except EU", "Wireless Mic", "Radio IC", "Beamforming"])
def test_words_that_mark_no_region(check, name):
    row, high = ["WLAN", 2437, 10, 0], ["WLAN", 2437, 39, 0]
    stacked = [["FCC"], HEAD, row, [], ["CE"], HEAD, row, [], [name], HEAD, high]
    for sheets in (stacked, {"FCC": [HEAD, row], "EU": [HEAD, row], name: [HEAD, high]}):
        assert verdicts(check(sheets, markets="fcc,eu")) == ["FAIL", "FAIL"]
    assert verdicts(check([BY_ROW, ["US", *row], ["EU", *row], [name, *high]], markets="fcc,eu")) == ["FAIL", "FAIL"]


def test_a_gain_per_market(check):
    found = check([[*HEAD[:3], "FCC gain (dBi)", "CE gain (dBi)"], ["WLAN", 2437, 28, 12, 2]], markets="fcc,eu")
    assert (column(found, "gain_dbi"), column(found, "gain_dbi", "eu-mpe")) == ([12], [2])
