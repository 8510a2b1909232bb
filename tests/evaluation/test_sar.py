"""Measured SAR. All the devices are made up."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import rfbatch
from rfbatch.records import VERDICTS
from tests.support import cells, column, errors, verdicts, write_book

ROW = ["Radio", "Frequency (MHz)", "Max tune-up power (dBm)", "Antenna gain (dBi)", "Distance (mm)"]
TEST = ["Radio", "Position", "Distance (mm)", "Frequency (MHz)", "Measured power (dBm)", "Tune-up limit (dBm)"]
ONE_GRAM = "Measured SAR 1g (W/kg)"


def book(row=("WLAN", 2412, 18, 1, 5), test=("WLAN", "Back", 5, 2437, 18, 18), w_kg=0.5, header=ONE_GRAM):
    return {"Tune-up": [ROW, list(row)], "SAR": [[*TEST, header], [*test, w_kg]]}


def test_the_scaling_of_a_filing(check):
    """0.167 W/kg at 17.05 dBm and 99.8 %, with a tune-up of 17.5 dBm, is reported as 0.19."""
    rows = [
        [*TEST, "Duty cycle (%)", ONE_GRAM, "Reported SAR 1g (W/kg)"],
        ["WLAN", "Back", 0, 2437, 17.05, 17.5, 99.8, 0.167, 0.19],
    ]
    found = check(rows, markets="fcc")
    assert verdicts(found) == ["PASS"] and found.findings.query("severity != 'note'").empty
    rows[1][-1] = None
    (value,) = column(check(rows, markets="fcc"), "value", "fcc-sar")
    assert value == approx(0.167 * 10**0.045 / 0.998) and round(value, 2) == 0.19


def test_a_reported_sar_that_was_not_scaled_is_pointed_out(check):
    found = check(
        [[*TEST, ONE_GRAM, "Reported SAR 1g (W/kg)"], ["WLAN", "Back", 0, 2437, 17, 18.5, 1.2, 1.2]], markets="fcc"
    )
    assert cells(found, "lab-value-differs") == ["H2"] and verdicts(found) == ["FAIL"]


@pytest.mark.parametrize(
    ("market", "mass", "options", "limit_w_kg"),
    [
        ("fcc", "1g", {}, 1.6),
        ("fcc-v06", "1g", {}, 1.6),
        ("ised", "1g", {}, 1.6),
        ("eu", "10g", {}, 2),
        ("fcc", "10g", {"body": "extremity"}, 4),
        ("eu", "10g", {"body": "extremity"}, 4),
        ("fcc", "1g", {"tier": "occupational"}, 8),
        ("eu", "10g", {"tier": "occupational"}, 10),
        ("ised", "10g", {"tier": "occupational", "body": "extremity"}, 20),
    ],
)
def test_both_sides_of_each_limit(check, market, mass, options, limit_w_kg):
    for w_kg, verdict in ((limit_w_kg, "PASS"), (limit_w_kg + 0.001, "FAIL")):
        sheets = book(("WLAN", 2412, 28, 1, 5), ("WLAN", "Back", 5, 2437, 28, 28), w_kg, f"Reported SAR {mass} (W/kg)")
        found = check(sheets, markets=market, overrides=options)
        assert verdicts(found) == [verdict]
        assert set(column(found, "limit", f"{market[:4].strip('-')}-sar")) == {limit_w_kg}


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({}, "PASS"),
        ({"row": ("WLAN", 2412, 20, 1, 5)}, "PASS"),
        ({"row": ("WLAN", 2412, 20.01, 1, 5)}, "NEEDS TEST"),
        ({"row": ("WLAN", 2412, 20, 1, 5), "w_kg": 1.1}, "FAIL"),
        ({"row": ("WLAN", 2412, 18, 1, 4)}, "NEEDS TEST"),
        ({"row": ("WLAN", 2412, 18, 1, 10)}, "PASS"),
        ({"row": ("WLAN", 2412, 18, None, 5)}, "PASS"),
        ({"row": ("WLAN", 5500, 18, 1, 5)}, "NEEDS TEST"),
        ({"row": ("Zigbee", 2440, 18, 1, 5)}, "NEEDS TEST"),
        ({"row": ("WLAN", 5300, 18, 1, 5), "test": ("WLAN", "Back", 5, 5200, 18, 18)}, "NEEDS TEST"),
        ({"row": ("LTE B25", 1880, 18, 1, 5), "test": ("LTE B2", "Back", 5, 1880, 18, 18)}, "NEEDS TEST"),
        ({"row": ("WLAN", 6115, 18, 1, 5), "test": ("WLAN", "Back", 5, 6115, 18, 18)}, "NEEDS TEST"),
        ({"test": ("WLAN", "Wrist", 0, 2437, 18, 18)}, "NEEDS TEST"),
        ({"test": ("WLAN", "Left cheek", None, 2437, 18, 18)}, "PASS"),
        ({"header": "Measured SAR 10g (W/kg)"}, "NEEDS TEST"),
        ({"header": "Estimated SAR 1g (W/kg)"}, "NEEDS TEST"),
        ({"header": "1-g SAR", "w_kg": 3}, "NEEDS TEST"),
    ],
)
def test_what_a_measurement_clears(check, changes, verdict):
    assert verdicts(check(book(**changes), markets="fcc")) == [verdict]


def test_it_is_scaled_up_to_each_row(check):
    found = check(book(row=("WLAN", 2412, 19.5, 1, 5)), markets="fcc")
    assert column(found, "value", "fcc-sar") == approx([0.5 * 10**0.15, 0.5])


@pytest.mark.parametrize(("w_kg", "verdict"), [(1.9, "PASS"), (2.1, "NEEDS TEST")])
def test_one_gram_may_stand_for_ten_but_fails_nothing_there(check, w_kg, verdict):
    assert verdicts(check(book(w_kg=w_kg), markets="eu")) == [verdict]


def test_a_sar_over_the_limit_fails_an_exempt_row(check):
    summary = [["Radio", "Frequency (MHz)", "Distance (mm)", "Reported SAR 1g (W/kg)"], ["WLAN", 2437, 5, 1.92]]
    assert verdicts(check({"Tune-up": [ROW, ["WLAN", 2412, 0, 0, 5]], "SAR": summary}, markets="fcc")) == ["FAIL"]


def test_20_cm_is_not_assumed_beside_a_sar_table(check):
    sheets = book() | {"Tune-up": [ROW[:4], ["LTE B4", 1732, 24, 0]]}
    assert verdicts(check(sheets, markets="fcc")) == ["INPUT ERROR"]


@pytest.mark.parametrize(
    ("lacking", "answer"), [("Distance (mm)", "5 mm"), ("Frequency (MHz)", "2437 MHz"), ("mass", "reported SAR 1g")]
)
def test_a_sar_that_lacks_something_is_a_question_and_clears_nothing(check, lacking, answer):
    given = {"Radio": "WLAN", "Frequency (MHz)": 2437, "Distance (mm)": 5}
    given = {name: value for name, value in given.items() if name != lacking}
    header = "Reported SAR (W/kg)" if lacking == "mass" else "Reported SAR 1g (W/kg)"
    sheets = book() | {"SAR": [[*given, header], [*given.values(), 0.5]]}
    found = check(sheets, markets="fcc")
    assert verdicts(found) == ["INPUT ERROR"] and cells(found, "doubtful-sar") == errors(found) != []
    assert verdicts(check(sheets, markets="fcc", answers={found.findings["question"][0]: answer})) == ["PASS"]


@pytest.mark.parametrize(("second_w_kg", "verdict"), [(0.7, "PASS"), (0.71, "NEEDS TEST")])
def test_a_sum_of_sars(check, second_w_kg, verdict):
    tests = [
        [*TEST, ONE_GRAM],
        ["WLAN", "Back", 5, 2437, 18, 18, 0.9],
        ["LTE B4", "Back", 5, 1732, 23, 23, second_w_kg],
    ]
    found = check({"SAR": tests, "Groups": [["Group", "Radios"], ["Hotspot", "WLAN + LTE B4"]]}, markets="fcc")
    assert found.simultaneous["total_ratio"].tolist() == approx([(0.9 + second_w_kg) / 1.6])
    assert verdicts(found) == [verdict]


@given(
    st.integers(0, 24),
    st.integers(10, 22),
    st.integers(1, 25),
    st.sampled_from(["sar", "row", "test"]),
    st.integers(1, 6),
)
def test_a_higher_sar_or_tune_up_never_improves_a_verdict(tmp_path_factory, row_dbm, test_dbm, tenths, raised, step):
    def rank(more):
        row = ("WLAN", 2412, row_dbm + more * (raised == "row"), 0, 5)
        test = ("WLAN", "Back", 5, 2437, test_dbm, test_dbm + more * (raised == "test"))
        sheets = book(row, test, (tenths + more * (raised == "sar")) / 10)
        found = rfbatch.evaluate(write_book(tmp_path_factory.mktemp("sar") / "dev.xlsx", sheets), markets="fcc,eu")
        return [VERDICTS.index(verdict) for verdict in verdicts(found)]

    assert all(after <= before for before, after in zip(rank(0), rank(step), strict=True))


@pytest.mark.parametrize("name", ["X-1 SAR.xlsx", "SAR report.xlsx", "X-1_SAR_results_rev2.xlsx"])
@pytest.mark.parametrize(("w_kg", "verdict"), [(0.5, "PASS"), (1.7, "FAIL")])
def test_a_sar_report_in_a_file_of_its_own(tmp_path, name, w_kg, verdict):
    write_book(tmp_path / "X-1 tune-up.xlsx", book()["Tune-up"])
    write_book(tmp_path / name, book(w_kg=w_kg)["SAR"])
    assert rfbatch.evaluate(tmp_path, markets="fcc").verdicts[["device", "verdict"]].values.tolist() == [
        ["X-1", verdict]
    ]


BACK = ["WLAN", "Back", 5, 2437, 18, 18]
SUMMARY = ["Radio", "Frequency (MHz)", "Position", "Reported SAR 1g (W/kg)"]


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        ([[*TEST, ONE_GRAM, "Duty cycle scaling factor"], [*BACK, 1.4, 1.3]], "FAIL"),
        ([[*TEST, ONE_GRAM, "Duty cycle (%)", "Duty cycle scaling factor"], [*BACK, 1.4, 62.9, 1.006]], "PASS"),
        ([[*TEST, ONE_GRAM, "Crest factor"], [*BACK, 1.2, 1.5]], "FAIL"),
        ([[*TEST, ONE_GRAM, "Remark"], [*BACK, 0.4, "Estimated"]], "NEEDS TEST"),
        ([[*TEST, ONE_GRAM], [*BACK, 0.4], [], ["These SAR values are estimated."]], "INPUT ERROR"),
        ([[*TEST, ONE_GRAM], [*BACK, 0.4], [], ["With the clip, the SAR is 1.75 W/kg."]], "INPUT ERROR"),
        ([[*TEST, ONE_GRAM], [*BACK, 0.4], ["WLAN", "Front", 5, 2437, None, None, 1.55]], "INPUT ERROR"),
        (
            [[*TEST, ONE_GRAM], ["WLAN", "Cheek", 0, 2437, 18, 18, 0.3], ["WLAN", "Back", 15, 2437, 18, 18, 1.4]],
            "NEEDS TEST",
        ),
        ([["Body SAR (15 mm)"], SUMMARY, ["WLAN", 2437, "Back", 1.2]], "NEEDS TEST"),
        ([SUMMARY, ["WLAN", 2437, "Back 15mm", 1.2]], "NEEDS TEST"),
        ([SUMMARY, ["WLAN 2.4GHz", 2437, "Left edge 5mm", 1.2]], "PASS"),
        ([["System check"], ["Frequency (MHz)", "Input power (mW)", ONE_GRAM], [2450, 250, 13.1]], "NEEDS TEST"),
    ],
)
def test_sar_tables_as_labs_write_them(check, rows, verdict):
    assert verdicts(check(book() | {"SAR": rows}, markets="fcc")) == [verdict]


def test_a_head_sar_is_held_to_its_own_limit_on_a_watch(check):
    tests = [[*SUMMARY, "Distance (mm)"], ["WLAN", 2437, "Next to mouth", 1.8, 10], ["WLAN", 2437, "Wrist", 2.5, 0]]
    assert verdicts(check(book() | {"SAR": tests}, markets="fcc", defaults={"body": "extremity"})) == ["FAIL"]
