"""A label that is not understood loses no table, and one of the choices that are offered for it is the right one."""

import pytest

from tests.support import HEAD, cells, column, density, verdicts

GOOD = [HEAD, ["BLE", 2440, -9, 0]]
LOST = {
    "a power level with no unit": [["Market", "Antenna gain (dBi)", "Maximum power level"], ["USA", 19, 250]],
    "settings by antenna": [["Antenna gain (dBi)", "Frequency (MHz)", "Setting"], [19, 5745, 27], [24, 5745, 26]],
    "under a corner that is of no account": [
        ["Dish diameter", "Gain (dBi)", "Stufe"],
        ["", "", "20 MHz BW", "40 MHz BW"],
        ["60 cm", 29, 22, 21],
        ["90 cm", 33, 20, 19],
    ],
    "among paperwork": [["Rule part", "Frequency range (MHz)", "Vermogen"], ["90I", "450 - 470", 45]],
    "with its unit in the next cell": [["Second unit"], ["Works on", 446, "MHz"], ["Delivers", 5, "W"]],
    "in a kit list": [["Item", "Qty", "Spec"], ["Mast-top stage", 1, "+44"], ["Feed", 1, "12"]],
    "results and gains alone": [["Band (GHz)", "Gain (dBi)", "Power density (mW/cm2)"], [5.8, 24, 25], [5.4, 17, 5]],
    "beside the lab's results": [["Frequency (MHz)", "Max. conducted", "Gain (dBi)", "Limit"], [915, 4, 9, 0.61]],
    "in words, in a transposed table": [
        ["Item", "Hub", "Node", "Mini"],
        ["Frequency", "5.8 GHz", "5.8 GHz", "5.8 GHz"],
        ["Drive (at the jack)", "5 dBm to 39 dBm, 1 dB steps", "5 dBm to 21 dBm, set by ATPC", "5 dBm to 9 dBm"],
    ],
}


@pytest.mark.parametrize("kind", LOST)
def test_a_table_whose_power_is_not_understood_stops_the_pass(check, kind):
    assert verdicts(check({"Power": GOOD, "Other": LOST[kind]}, markets="fcc")) != ["PASS"]


def test_a_list_of_parts_stops_nothing(check):
    parts = [["Part number", "Description", "Qty"], ["R-10", "Resistor", 40], ["C-2", "Capacitor", 38]]
    assert verdicts(check({"Power": GOOD, "Parts": parts}, markets="fcc")) == ["PASS"]


def answered(check, rows, choice, **options):
    """With this choice for the first question that offers it, and that question's severity."""
    findings = check(rows, markets="fcc", **options).findings.dropna(subset="choices")
    asked = next(found for found in findings.itertuples() if choice in found.choices)
    return check(rows, markets="fcc", answers={asked.question: choice}, **options), asked.severity


@pytest.mark.parametrize(
    ("header", "row", "choice", "eirp_dbm"),
    [
        (["Golf (MHz)", "Power (dBm)", "Gain (dBi)"], [915, 20, 3], "frequency MHz", 23),
        (["Golf (GHz)", "Power (dBm)", "Gain (dBi)"], [5.8, 20, 3], "frequency GHz", 23),
        (["Frequency (MHz)", "Straling (mW)"], [868, 100], "EIRP", 20),
        (["Frequency (MHz)", "Straling (mW)"], [868, 100], "ERP", 22.15),
        (["Band", "Tune-up power (dBm)", "Max gain allowed (dBi)"], ["LTE B2", 24, 8], "gain dBi", 32),
    ],
)
def test_a_missing_value_asks_about_the_label_that_may_hold_it(check, header, row, choice, eirp_dbm):
    found, severity = answered(check, [header, row], choice)
    assert severity == "error" and verdicts(found) == ["PASS"]
    assert column(found, "value") == pytest.approx([density(eirp_dbm)])


def test_a_failing_device_is_asked_about_a_share_that_may_be_its_duty(check):
    rows = [[*HEAD, "Aandeel (%)"], ["WLAN", 2437, 33, 7, 10]]
    assert verdicts(check(rows, markets="fcc")) == ["FAIL"]
    found, severity = answered(check, rows, "duty %")
    assert severity == "note" and column(found, "value") == pytest.approx([density(40) / 10])


def test_a_distance_with_no_unit_may_be_in_inches(check):
    found, _ = answered(check, [[*HEAD, "Separation"], ["WLAN", 2437, 20, 3, 10]], "distance inches")
    assert column(found, "value") == pytest.approx([density(23, 25.4)])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([["Band", "Power (dBm)", "Gain (dBi)"], [3.65, 20, 3], [4.9, 19, 3]], density(23)),
        ([[*HEAD, "Duty factor"], ["GSM850", 824.2, 30, 0, -6]], density(24)),
        ([[*HEAD, "Max tune-up power"], ["BT", 2402, 4, 0, 2.51], ["BT", 2480, 3, 0, 2]], density(4)),
        ([["Frequency (MHz)", "Stufe (dBm)", "Gain (dBi)", "EIRP (dBm)"], [2437, 20, -3, 17]], density(17)),
        (
            [
                ["Terminal", "Unit", "Roof", "Deck"],
                ["Frequency", "MHz", 1640, 1640],
                ["Power", "dBm", 30, 33],
                ["Gain", "dBi", 10, 12],
                ["Distance", "m", 0.5, 1.5],
            ],
            density(40, 50),
        ),
        (
            [
                ["Frequency (MHz)", "Duty cycle (%)", "Average EIRP (mW)", "Power density (mW/cm2)"],
                [1850, 25, 1000, 0.199],
            ],
            density(30),
        ),
    ],
)
def test_the_figures_say_what_a_label_leaves_out(check, rows, expected):
    found = check(rows, markets="fcc")
    assert max(column(found, "value")) == pytest.approx(expected, rel=1e-3)
    assert not cells(found, "lab-value-differs", "error")


def test_the_lab_is_not_accused_of_a_figure_whose_label_is_not_understood(check):
    rows = [[*HEAD, "Power density (W/m2)", "Norm (W/m2)"], ["LoRa", 868, 20, 0, 0.199, 4.34]]
    assert not cells(check(rows, markets="fcc"), "lab-value-differs")


@pytest.mark.parametrize(
    "rows",
    [
        [["Band", "Power", "Gain (dBi)"], ["5.4\nGHz", "0.1\nW", 3]],
        [["Frequency range", "Power (dBm)", "Gain (dBi)"], ["5470 MHz -\n5725 MHz", 20, 3]],
        [["Band 1 (GHz)", "Power (dBm)", "Gain (dBi)"], [5.4, 20, 3]],
        [HEAD, ["WLAN", 2412, 19, 3], ["WLAN", 2437, "20b", 3], ["WLAN", 2462, 18, "3a"]],
        [["Frequency", 2437, "MHz"], ["Output power", "20*", "dBm"], ["Antenna gain", 3, "dBi"]],
    ],
)
def test_line_breaks_and_footnote_marks_from_a_pdf(check, rows):
    found = check(rows, markets="fcc")
    assert verdicts(found) == ["PASS"] and max(column(found, "value")) == pytest.approx(density(23))


@pytest.mark.parametrize("mode", ["802.11a", "11b"])
def test_a_mode_is_no_figure_with_a_footnote(check, mode):
    assert verdicts(check([HEAD, ["WLAN", 2412, 19, 3], ["", mode, mode, 3]], markets="fcc")) == ["INPUT ERROR"]


@pytest.mark.parametrize("name", ["Option 2", "Battery", "Client", "Rev B", "Setting 15", "Model B"])
@pytest.mark.parametrize("way", ["across", "down"])
def test_no_name_under_a_powers_label_loses_its_power(check, name, way):
    """40 dBm EIRP is twice the limit."""
    rows = {
        "across": [["Frequency (MHz)", "Gain (dBi)", "Output power (dBm)"], ["", "", "Eco", name], [2412, 3, 15, 37]],
        "down": [["Frequency", 2412, "MHz"], ["Gain", 3, "dBi"], ["Power", "Eco", 15, "dBm"], ["", name, 37, "dBm"]],
    }[way]
    assert verdicts(check(rows, markets="fcc")) != ["PASS"]


def test_a_unit_beside_an_antennas_number_is_no_gain_of_its_own(check):
    gains = [["Name", "Unit", "2.4G", "5G"], ["Ant 1", "dBi", 2, 3], ["Ant 2", "dBi", 15, 15]]
    assert verdicts(check({"Power": [HEAD, ["WLAN", 2437, 25, 2]], "Antennas": gains}, markets="fcc")) == ["FAIL"]


def test_one_bands_gain_is_not_the_factor_of_anothers(check):
    """2 as a factor is 3 dBi, by chance."""
    gains = [["Antenna", "Gain 2.4 GHz", "Gain 5 GHz"], ["Ant 1", 2, 3]]
    found = check({"Power": [HEAD[:3], ["WLAN", 2437, 20]], "Antennas": gains}, markets="fcc")
    assert column(found, "value") == pytest.approx([density(22)])
