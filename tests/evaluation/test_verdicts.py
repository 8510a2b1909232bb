from math import log10, pi, sqrt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import rfbatch
from tests.support import HEAD, SAMPLES, cells, column, density, errors, verdicts

AT = [*HEAD, "Distance (cm)"]
EVERYWHERE = "fcc,fcc-v06,ised,ised-5,eu,au,jp"


def test_the_reference_exhibit_as_printed():
    found = rfbatch.evaluate(SAMPLES / "reference-exhibit.xlsx", gain="stated")
    assert column(found, "value") == approx([0.35054, 0.01547, 0.02494, 0.02879, 0.18097], rel=0.0015)
    assert column(found, "value", "ised-eirp-exemption") == approx([1761.98, 77.75, 125.36, 144.72, 909.67], rel=0.0015)
    assert column(found, "margin_db", "ised-eirp-exemption")[0] == approx(10 * log10(2703.01 / 1761.98), abs=0.005)


def test_the_reference_exhibit_recomputed():
    found = rfbatch.evaluate(SAMPLES / "reference-exhibit.xlsx")
    assert column(found, "gain_dbi") == approx([6.15, 7.96, 8.51, 7.86, 7.47], abs=0.005)
    assert column(found, "margin_db", "ised-eirp-exemption")[0] == approx(0.29, abs=0.005)
    assert found.simultaneous["total_ratio"].tolist() == approx([0.81, 1.24], abs=0.005)
    assert verdicts(found) == ["PASS", "PASS"]


def test_every_figure_of_a_row(check):
    found = check([[*AT, "Duty cycle (%)", "Cable loss (dB)"], ["FM", 900, 40, 5, 30, 50, 1]], markets="fcc")
    row = found.results.iloc[0]
    eirp_mw = 10_000 * 0.5 * 10**0.4
    ratio = eirp_mw / (4 * pi * 900) / 0.6
    assert (row.power_dbm, row.power_mw, row.eirp_mw, row.ratio) == approx((40, 5000, eirp_mw, ratio))
    assert (row.min_distance_cm, row.max_gain_dbi) == approx((30 * sqrt(ratio), 5 - 10 * log10(ratio)))
    assert (row.status, row.verdict, row.unit, row.edition, row.mark) == ("FAIL", "FAIL", "mW/cm²", "47 CFR", "text")
    assert found.results["rule"].tolist() == ["fcc-mpe", "fcc-1mw", "fcc-sar-exemption", "fcc-erp-exemption"]


@pytest.mark.parametrize(("over_db", "verdict"), [(0, "PASS"), (1e-6, "FAIL")])
def test_the_limit_itself_passes_and_nothing_above_it(check, over_db, verdict):
    assert verdicts(check([HEAD, ["a", 2437, 10 * log10(1600 * pi) + over_db, 0]], markets="fcc")) == [verdict]


@pytest.mark.parametrize(
    ("row", "markets", "expected"),
    [
        ([2450, 30, 0, 20], "fcc,au", ["PASS", "PASS"]),
        ([2450, 30, 0, 19.99], "fcc,ised,au", ["PASS", "NEEDS TEST", "NEEDS TEST"]),
        ([2450, 45, 0, 19.99], "fcc", ["NEEDS TEST"]),
        ([7000, 12, 0, 0], "eu,jp", ["PASS", "NEEDS TEST"]),
        ([2450, 36, 0, 30], "ised", ["PASS"]),  # not exempt, yet within the limit
        ([13.56, 27, 0, 20], "fcc,ised,eu", ["NEEDS TEST", "PASS", "NEEDS TEST"]),  # in the near field
        ([13.56, 45, 0, 20], "fcc", ["FAIL"]),
        ([13.56, 27, 0, 400], "fcc", ["PASS"]),
        ([13.56, -10, 0, 20], "fcc", ["PASS"]),
        ([0.125, -10, 0, 20], "fcc,ised", ["PASS", "NEEDS TEST"]),  # nerve stimulation
        ([10, -10, 0, 0], "ised", ["NEEDS TEST"]),
        ([10.01, -10, 0, 0], "ised", ["PASS"]),
        ([120_000, 10, 0, 20], "fcc,ised", ["NEEDS TEST", "PASS"]),
        (["5900-6100", -5, 0, 1], "ised", ["NEEDS TEST"]),  # no one rule covers it
        ([2450, 5, "", 0.5], "fcc,fcc-v06", ["INPUT ERROR", "PASS"]),
        ([2450, -1, "", 0.5], "fcc,ised", ["PASS", "INPUT ERROR"]),
        ([2450, -1, "", 20], "fcc", ["INPUT ERROR"]),
    ],
)
def test_verdict(check, row, markets, expected):
    assert verdicts(check([AT, ["a", *row]], markets=markets)) == expected


def test_an_implant_has_only_the_milliwatt(check):
    found = check([[*AT, "Body"], ["a", 403, 1, -20, 0, "implant"]], markets="fcc,fcc-v06,ised")
    assert verdicts(found) == ["NEEDS TEST"] * 3


def test_a_failure_outranks_an_input_error(check):
    assert verdicts(check([HEAD, ["a", 2437, 50, 0], ["b", 2437, "TBD", 0]])) == ["FAIL", "FAIL"]


def test_rounding_decides_under_v06_and_says_so(check):
    found = check(
        [["Frequency (MHz)", "Max tune-up (mW)", "Distance (mm)"], [2480, 9.52, 5], [5800, 6.4, 5]], markets="fcc-v06"
    )
    assert column(found, "status", "fcc-sar-exclusion") == ["NOT EXEMPT", "EXEMPT"]
    assert cells(found, "rounding-decides") == ["B2", "B3"]


def test_needs_test_names_the_test_and_what_would_be_exempt(check):
    found = check([AT, ["a", 2450, 10, 0, 0.5]], markets="ised")
    row = found.results.iloc[0]
    assert (row.test_needed, row.min_distance_cm, row.max_power_dbm) == ("SAR", 1.5, approx(10 * log10(3)))


@pytest.mark.parametrize(("freq_mhz", "unchecked"), [(2450, False), (2440, True)])
def test_a_verdict_says_when_it_rests_on_an_unchecked_figure(check, freq_mhz, unchecked):
    assert check([AT, ["a", freq_mhz, 0, 0, 0.5]], markets="ised").verdicts["unchecked"].tolist() == [unchecked]


def test_precedence(check):
    sheets = {"Device": [["Distance", "40 cm"]], "Tune-up": [AT, ["a", 2437, 20, 0, 50], ["b", 2437, 20, 0]]}
    assert column(check(sheets, defaults={"distance": "30cm"}), "distance_cm") == [50, 40]
    assert column(check(sheets, overrides={"distance": "1m"}), "distance_cm") == [100, 100]
    assert column(check(sheets["Tune-up"], defaults={"distance": "30cm"}), "distance_cm") == [50, 30]
    assert column(check(sheets["Tune-up"]), "distance_cm") == [50, 20]


def test_set_replaces_a_cell_that_cannot_be_read(check):
    assert column(check([HEAD, ["a", 2437, 20, "TBD"]], overrides={"gain": "3dBi"}), "value") == approx([density(23)])


@pytest.mark.parametrize(
    "rows",
    [
        [[*HEAD, "Body"], ["a", 2437, 20, 0, "extremity"]],
        [[*HEAD, "SAR threshold (mW)"], ["a", 2437, 20, 0, 10]],
        [AT, ["a", 2437, 0, 0, 1], ["b", 2437, 20, 0]],
        [["Device category:", "Portable"], [], HEAD, ["a", 2437, 20, 0]],
        [HEAD, ["a", 2437, 20, 0], ["Note: it may be used 5 mm from the user."]],
    ],
)
def test_20_cm_is_not_assumed_for_what_looks_portable(check, rows):
    assert verdicts(check(rows, markets="fcc")) == ["INPUT ERROR"]
    assert verdicts(check(rows, markets="fcc", defaults={"distance": "5mm"})) == ["NEEDS TEST"]


def test_a_target_needs_its_tolerance(check):
    rows = [["Frequency (MHz)", "Target power (dBm)", "Gain (dBi)"], [2437, 20, 0]]
    assert errors(check(rows)) == ["B2"]
    assert column(check(rows, defaults={"tolerance": "1.5dB"}), "power_dbm") == [21.5]


def test_a_base_station_transmits_in_the_downlink(check):
    rows = [["Band", "Power (dBm)", "Gain (dBi)"], ["LTE B13", 20, 0]]
    assert column(check(rows), "freq_mhz") == [777]
    assert column(check(rows, defaults={"role": "base"}), "freq_mhz") == [746]


@pytest.mark.parametrize(
    ("headers", "values", "power_dbm", "eirp_dbm"),
    [
        (["EIRP (dBm)", "Cable loss (dB)"], [20, 3], 20, 20),
        (["ERP (dBm)", "Gain (dBi)"], [20, -2], 24.15, 22.15),
        (["Field strength (dBµV/m)"], [95.23], 0.0024, 0.0024),
        (["Field strength at 10 m (dBµV/m)"], [84.77], 0, 0),
        (["Time-averaged EIRP (dBm)", "Duty cycle (%)"], [20, 10], 20, 20),
        (["EIRP (dBm)", "Duty cycle (%)"], [20, 10], 20, 10),
        (["Power (dBm)", "Gain (dBi)", "EIRP (dBm)"], [20, 2, 25], 20, 25),
        (["Power (dBm)", "Gain (dBi)", "EIRP (dBm)"], [20, 2, 21], 20, 22),
        (["Frame-averaged power (dBm)", "Duty cycle (%)", "Gain (dBi)"], [24, 12.5, 0], 24, 24),
        (["Burst power (dBm)", "Frame-averaged power (dBm)", "Duty (%)", "Gain (dBi)"], [33, 24, 10, 0], 33, 24),
    ],
)
def test_radiated_and_averaged_figures(check, headers, values, power_dbm, eirp_dbm):
    found = check([["Frequency (MHz)", *headers], [915, *values]])
    assert (*column(found, "power_dbm"), *column(found, "eirp_dbm")) == approx((power_dbm, eirp_dbm), abs=1e-4)
    assert bool(cells(found, "radiated-only")) == ("Gain (dBi)" not in headers)


@given(
    st.lists(
        st.tuples(st.floats(-0.9, 5), st.floats(-20, 50), st.floats(-10, 20), st.floats(0, 19.9) | st.floats(20, 500)),
        min_size=1,
        max_size=20,
    ),
    st.floats(0, 10),
    st.floats(0, 1),
)
def test_more_power_or_less_distance_never_improves_a_verdict(rows, more_db, nearer):
    frame = pd.DataFrame(rows, columns=AT[1:]).round(3).assign(Device=lambda f: "D" + f.index.astype(str))
    frame["Frequency (MHz)"] = (10 ** frame["Frequency (MHz)"]).round(3)
    distance_cm = frame["Distance (cm)"]
    # Across 20 cm other rules take over, so the row stays on its own side.
    closer = np.where(distance_cm >= 20, 20 + (distance_cm - 20) * nearer, distance_cm * nearer)
    worse = frame.assign(**{AT[2]: frame[AT[2]] + more_db, "Distance (cm)": closer, "Device": frame["Device"] + "w"})
    found = rfbatch.evaluate(pd.concat([frame, worse]), markets=EVERYWHERE).verdicts
    before, after = np.split(found["verdict"].map({"PASS": 0, "NEEDS TEST": 1, "FAIL": 2}).to_numpy(), 2)
    assert (after >= before).all()
