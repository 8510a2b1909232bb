"""A remark whose worst reading fails must stop the pass, whatever else the device says. All are made up."""

import pytest
from pytest import approx

import rfbatch
from tests.support import HEAD, cells, column, density, errors, verdicts, write_book

RADIO = ["Radio", *HEAD[1:]]
SAR = ["Radio", "Position", "Distance (mm)", "Frequency (MHz)"]


def remarks(*texts):
    return [[], *([text] for text in texts)]


def applying(found):
    return dict.fromkeys(found.findings.query("severity == 'error'")["question"], "it applies")


@pytest.mark.parametrize(
    ("given", "eirp_dbm"),
    [
        ({HEAD[2]: 28, "EIRP (dBm)": 30}, 28 + 15),
        ({"EIRP (dBm)": 30, HEAD[3]: 2}, 30 - 2 + 15),
        ({"EIRP (dBm)": 30}, 30 + 15),
    ],
)
def test_another_antenna_raises_a_stated_eirp(check, given, eirp_dbm):
    rows = [[*HEAD[:2], *given], ["802.11b", 2437, *given.values()], *remarks("An optional 15 dBi antenna is sold.")]
    found = check(rows, markets="fcc")
    assert (verdicts(found), errors(found)) == (["INPUT ERROR"], ["A4"])
    assert column(check(rows, markets="fcc", answers=applying(found)), "value") == approx([density(eirp_dbm)])


@pytest.mark.parametrize(("w_kg", "verdict"), [(1.1, "PASS"), (1.2, "INPUT ERROR")])
@pytest.mark.parametrize("in_one_table", [True, False])
def test_more_power_raises_a_reported_sar(check, in_one_table, w_kg, verdict):
    """By 1.5 dB, to 1.55 or to 1.70 W/kg."""
    boost, test = remarks("Boost mode reaches 19.5 dBm."), ["WLAN", "Back", 5, 2437]
    if in_one_table:
        header = [*SAR, "Measured power (dBm)", "Tune-up limit (dBm)", "Measured SAR 1g (W/kg)"]
        sheets = {"SAR": [header, [*test, 18, 18, w_kg], *boost]}
    else:
        sheets = {
            "Tune-up": [[*RADIO, "Distance (mm)"], ["WLAN", 2412, 18, 1, 5], *boost],
            "SAR": [[*SAR, "Reported SAR 1g (W/kg)"], [*test, w_kg]],
        }
    assert verdicts(check(sheets, markets="fcc")) == [verdict]


def test_a_doubt_is_not_hidden_by_one_at_the_same_cell_of_another_file(tmp_path):
    for name, mhz, dbm in (("a.xlsx", 2437, 39), ("b.xlsx", 5500, 11)):
        write_book(tmp_path / name, [["Model:", "X1"], [], [*HEAD, "Zork (dBm)"], ["802.11n", mhz, 10, 0, dbm]])
    found = rfbatch.evaluate(tmp_path, markets="fcc")
    assert verdicts(found) == ["INPUT ERROR"]
    assert found.findings.query("severity == 'error'")["file"].tolist() == ["a.xlsx"]


def test_a_power_for_a_radio_with_no_row_cannot_be_accepted(check):
    rows = [HEAD, ["802.11b", 2437, 20, 2], *remarks("The optional LTE module transmits at up to 38 dBm.")]
    found = check(rows, markets="fcc")
    assert found.findings["choices"][0] == ["it does not apply"]
    assert verdicts(check(rows, markets="fcc", answers=applying(found))) == ["INPUT ERROR"]
    assert verdicts(check(rows, markets="fcc", answers={found.findings["question"][0]: "it does not apply"})) == [
        "PASS"
    ]


@pytest.mark.parametrize("order", [1, -1])
def test_the_order_of_remarks_does_not_matter(check, order):
    texts = ["An external amplifier may add 4 dB.", "Boost mode reaches 35 dBm."][::order]
    rows = [HEAD, ["802.11b", 2437, 20, 0], *remarks(*texts)]
    found = check(rows, markets="fcc")
    assert (verdicts(found), errors(found)) == (["INPUT ERROR"], ["A4", "A5"])
    assert column(check(rows, markets="fcc", answers=applying(found)), "value") == approx([density(35 + 4)])


def test_a_remark_is_not_taken_for_a_quotation_of_another(check):
    """35 dBm passes at 2437 MHz, and fails at 700 MHz, where the limit is 0.47 mW/cm²."""
    rows = [RADIO, ["WLAN", 2437, 20, 0], ["LTE", 700, 20, 0]]
    found = check(rows + remarks("WLAN may reach 35 dBm.", "Boost mode reaches 35 dBm."), markets="fcc")
    assert (verdicts(found), errors(found)) == (["INPUT ERROR"], ["A6"])


def test_all_radios_on_together_beside_a_group_that_leaves_one_out(check):
    rows = [RADIO, ["WLAN", 2437, 35, 0], ["LTE", 1900, 35, 0], ["BLE", 2440, 5, 0]]
    sheets = {"Tune-up": rows, "Groups": [["Group", "Radios"], ["G", "WLAN + BLE"]]}
    found = check(sheets, markets="fcc")
    assert (verdicts(found), found.simultaneous["group"].tolist()) == (["PASS"], ["G"])
    assert cells(found, "undeclared-simultaneous") == []
    sheets["Tune-up"] = rows + remarks("All radios can transmit simultaneously.")
    found = check(sheets, markets="fcc")
    assert (verdicts(found), errors(found)) == (["INPUT ERROR"], ["A6"])
    found = check(sheets, markets="fcc", answers=applying(found))
    assert verdicts(found) == ["FAIL"]
    assert found.simultaneous["total_ratio"].max() == approx(2 * density(35) + density(5))
