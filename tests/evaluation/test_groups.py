from math import sqrt

import pytest
from pytest import approx

from tests.support import GAINS, cells, density, errors, verdicts

HEAD = ["Radio", "Frequency (MHz)", "Max tune-up power (dBm)", "Antenna gain (dBi)", "Distance (cm)"]
RADIOS = [
    HEAD,
    ["WLAN", 2412, 33, 0, 20],
    ["WLAN", 5500, 35, 0, 20],
    ["LTE", 1900, 34, 0, 20],
    ["BR+EDR", 2402, 10, 0, 20],
]
TOGETHER = [["Group", "Radios"], ["G1", "A + B"]]


@pytest.mark.parametrize(
    "groups",
    [
        [["Group", "Radios"], ["G1", "WLAN + LTE"], ["G2", "wlan, BR+EDR"]],
        [["Group", "WLAN", "LTE", "BR+EDR"], ["G1", "x", "✓"], ["G2", "yes", "-", True]],
        [["Radio", "Case 1", "Case 2"], ["WLAN", "x", "x"], ["LTE", "x"], ["BR+EDR", "", "x"]],
        [["Radio", "WLAN", "LTE", "BR+EDR"], ["WLAN", "-", "x", "x"], ["LTE", "x", "-"]],
        [["Group", "Radio"], ["G1", "WLAN"], ["", "LTE"], ["G2", "WLAN"], ["G2", "BR+EDR"]],
        [
            ["No.", "Combination", "Supported"],
            [1, "WLAN + LTE", "Yes"],
            [2, "WLAN + BR+EDR", "Yes"],
            [3, "LTE + BR+EDR", "No"],
        ],
    ],
)
def test_each_radio_adds_its_worst_row(check, groups):
    found = check({"Tune-up": RADIOS, "Simultaneous": groups}, markets="fcc")
    expected = [density(35) + density(34), density(35) + density(10)]
    assert found.simultaneous["total_ratio"].tolist() == approx(expected)
    assert found.simultaneous["min_distance_cm"][0] == approx(20 * sqrt(expected[0]))
    assert (found.simultaneous["verdict"].tolist(), verdicts(found)) == (["FAIL", "PASS"], ["FAIL"])


def test_an_undeclared_sum_only_warns(check):
    found = check(RADIOS, markets="fcc")
    assert (verdicts(found), found.findings["severity"].tolist()) == (["PASS"], ["warning"])
    assert len(cells(found, "undeclared-simultaneous")) == 1


def test_an_unknown_member_is_an_error_with_the_nearest_name(check):
    found = check({"Tune-up": RADIOS, "Simultaneous": [["Group", "Radios"], ["G1", "WLNA + LTE"]]}, markets="fcc")
    assert (errors(found), verdicts(found)) == (["B2"], ["INPUT ERROR"])
    assert "Did you mean “WLAN”" in found.findings["message"][0]


def test_radios_without_a_column_are_named_by_technology_and_band(check):
    rows = [["Mode", *HEAD[1:4]], ["802.11b", 2412, 30, 0], ["802.11a", 5500, 33, 0], ["BLE", 2402, 20, 0]]
    found = check({"Tune-up": rows, "Simultaneous": [["Group", "Radios"], ["G", "Wi-Fi 2.4 + BT"]]}, markets="fcc")
    assert found.simultaneous["total_ratio"].tolist() == approx([density(30) + density(20)])


@pytest.mark.parametrize(
    ("market", "first", "second", "total", "verdict"),
    [
        ("fcc", [4000, 13, 0, 2], [4000, 13, 0, 2], 2 * 10**1.3 / 30, "NEEDS TEST"),
        ("fcc", [60_000, -4, 0, 0], [60_000, -4, 0, 0], None, "PASS"),  # under 1 mW together
        ("fcc", [60_000, -2, 0, 0], [60_000, -2, 0, 0], None, "NEEDS TEST"),
        ("fcc-v06", [1000, 10, 0, 1], [1000, 10, 0, 6], (1 / 7.5 + 0.4) / 1.6, "PASS"),
        ("ised", [2450, 0, 0, 0.5], [7000, 30, 0, 20], 1 / 3 + density(30), "PASS"),
        ("jp", [7000, 0, 0, 0.5], [2450, 0, 0, 20], None, "NEEDS TEST"),
        ("fcc", [2450, "TBD", 0, 20], [2450, 0, 0, 20], None, "INPUT ERROR"),
    ],
)
def test_portable_members(check, market, first, second, total, verdict):
    group = check(
        {"Tune-up": [HEAD, ["A", *first], ["B", *second]], "Simultaneous": TOGETHER}, markets=market
    ).simultaneous
    assert group["verdict"].tolist() == [verdict]
    assert group["total_ratio"][0] == approx(total or float("nan"), nan_ok=True)


def test_rows_that_name_no_radio_do_not_fall_out_of_their_group(check):
    rows = [
        ["Mode", *HEAD[1:4]],
        ["802.11b", 2412, 20, 0],
        ["OFDM", 2437, 30, 0],
        ["EDR", 2402, 0, 0],
        ["BLE", 2402, 20, 0],
    ]
    found = check(
        {"Tune-up": rows, "Simultaneous": [["Group", "Radios"], ["G", "WLAN 2.4 + Bluetooth"]]}, markets="fcc"
    )
    assert found.simultaneous["total_ratio"].tolist() == approx([density(30) + density(20)])


def test_a_group_given_in_the_tune_up_table(check):
    found = check(
        [[*HEAD, "Simultaneous with"], ["A", 2437, 35, 0, 20, "B"], ["B", 5500, 35, 0, 20, "A"]], markets="fcc"
    )
    assert (found.simultaneous["total_ratio"].tolist(), verdicts(found)) == (approx([2 * density(35)]), ["FAIL"])


def test_a_group_without_radios_is_an_error(check):
    assert errors(check({"Tune-up": RADIOS, "Simultaneous": [["Group", "Radios"], ["G1", "WLAN + LTE"], ["G2"]]})) == [
        "A3"
    ]


def test_a_sum_is_taken_within_each_antenna_set(check):
    gains = [["Antenna set", *GAINS]]
    gains += [
        [name, "X", band, dbi]
        for name, low, high in (("One", 0, 9), ("Two", 8, 0))
        for band, dbi in (("2.4 GHz", low), ("5 GHz", high))
    ]
    found = check(
        {"Tune-up": [HEAD[:3], ["A", 2437, 20], ["B", 5500, 20]], "Gain": gains, "Simultaneous": TOGETHER},
        markets="fcc",
    )
    assert found.simultaneous["total_ratio"].tolist() == approx([density(20) + density(29), density(28) + density(20)])


@pytest.mark.parametrize(
    ("each_mw", "spacing", "verdict"),
    [
        (0.49, None, "PASS"),
        (0.5, None, "NEEDS TEST"),
        (1, "20 mm", "PASS"),
        (1, "19 mm", "NEEDS TEST"),
        (1.01, "3 cm", "NEEDS TEST"),
    ],
)
def test_the_two_routes_for_a_group_of_milliwatts(check, each_mw, spacing, verdict):
    header = ["Radio", "Frequency (MHz)", "Max tune-up power (mW)", "Antenna gain (dBi)", "Distance (mm)"]
    rows = [["Antenna spacing:", spacing], [], header, ["A", 2440, each_mw, 14, 5], ["B", 5800, each_mw, 14, 5]]
    found = check({"Power": rows, "Groups": [["Group", "Radios"], ["Both", "A + B"]]}, markets="fcc")
    assert found.simultaneous["verdict"].tolist() == [verdict]


@pytest.mark.parametrize("spelling", ["LoRa.", "LoRa*", "lora;"])
def test_a_stray_mark_does_not_take_a_row_out_of_its_group(check, spelling):
    rows = [["Radio", *HEAD[1:]], ["LoRa", 1500, 10, 0], [spelling, 1500, 30, 0], ["WLAN", 2437, 20, 0]]
    found = check({"Power": rows, "Groups": [["Group", "Radios"], ["Both", "LoRa + WLAN"]]}, markets="fcc")
    assert found.simultaneous["total_ratio"].tolist() == pytest.approx([density(30) + density(20)])
