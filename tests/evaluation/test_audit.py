from math import log10, sqrt

import pytest
from hypothesis import given
from hypothesis import strategies as st

import rfbatch
from tests.support import SAMPLES, cells, write_book

HEADERS = {
    "Frequency (MHz)": 0,
    "Target power (dBm)": 2,
    "Tolerance (dB)": 1,
    "Max tune-up (dBm)": 2,
    "Max tune-up (mW)": 2,
    "Gain (dBi)": 2,
    "Gain (numeric)": 2,
    "EIRP (dBm)": 2,
    "ERP (dBm)": 2,
    "Power density at 20 cm (mW/cm2)": 4,
    "FCC limit (mW/cm2)": 3,
    "Ratio": 4,
    "Margin (dB)": 2,
    "Safe distance (cm)": 1,
    "Max allowable gain (dBi)": 2,
}


def lab_table(freq_mhz=915, target_dbm=22.4, gain_dbi=3.15, **slips):
    """As a lab works: each step from the rounded one before, with 3.14 for pi. A slip replaces one step."""
    row = []

    def step(name, value):
        row.append(round(slips[name](value) if name in slips else value, list(HEADERS.values())[len(row)]))
        return row[-1]

    step("f", freq_mhz)
    dbm = step("dbm", step("target", target_dbm) + step("tolerance", 1.5))
    eirp_mw = step("mw", 10 ** (dbm / 10)) * step("numeric", 10 ** (step("dbi", gain_dbi) / 10))
    step("erp", step("eirp", 10 * log10(eirp_mw)) - 2.15)
    density = step("s", eirp_mw / (4 * 3.14 * 400))
    limit = step("limit", min(freq_mhz / 1500, 1))
    margin_db = step("margin", -10 * log10(step("ratio", density / limit)))
    step("safe", sqrt(eirp_mw / (4 * 3.14 * limit)))
    step("allowed", gain_dbi + margin_db)
    return [[*HEADERS, "Result"], [*row, "Pass" if density <= limit else "Fail"]]


@given(st.integers(400, 6000), st.floats(12, 33), st.floats(-3, 9))
def test_a_right_table_raises_nothing(tmp_path_factory, freq_mhz, target_dbm, gain_dbi):
    table = lab_table(freq_mhz, target_dbm, gain_dbi)
    found = rfbatch.evaluate(write_book(tmp_path_factory.mktemp("audit") / "dev.xlsx", table))
    # A small numeric gain, rounded up, raises the lab's EIRP. The higher figure is then used, and a note says so.
    raised = table[1][7] - (table[1][3] + gain_dbi) > 0.025
    assert set(found.findings["code"]) <= ({"radiated-higher"} if raised else set())


@pytest.mark.parametrize(
    ("table", "cell", "words"),
    [
        (lab_table(dbm=lambda dbm: dbm - 1.5), "D2", "lenient. Likely cause: the tune-up tolerance was left out"),
        (lab_table(mw=lambda _: 23.9), "E2", "the power in dBm was used as mW"),
        (lab_table(mw=lambda mw: mw * 10), "E2", "strict. Likely cause: a factor of ten"),
        (lab_table(numeric=lambda _: 3.15), "G2", "the gain in dBi was used as a numeric gain"),
        (lab_table(erp=lambda dbm: dbm + 2.15), "I2", "EIRP was used as ERP"),
        (lab_table(s=lambda s: s / 1.641), "J2", "ERP was used as EIRP"),
        (lab_table(s=lambda s: s / 10), "J2", "a factor of ten"),
        (lab_table(target_dbm=26.4, s=lambda _: 0.2355), "J2", "two digits were swapped"),
        (lab_table(2450, limit=lambda _: 2450 / 1500), "K2", "f/1500 was used above 1500 MHz"),
        (lab_table(limit=lambda limit: limit * 5), "K2", "the other tier"),
        (lab_table(limit=lambda _: 0.277), "K2", "the ISED limit"),
        (lab_table(limit=lambda _: 0.8), "K2", "the limit at 1200 MHz"),
        (lab_table(ratio=lambda ratio: ratio * 0.7), "L2", "Ratio: the lab printed"),
        (lab_table(margin=lambda db: db + 1), "M2", "lenient"),
        (lab_table(safe=lambda cm: cm / 2), "N2", "lenient"),
        (lab_table(allowed=lambda dbi: dbi - 2), "O2", "strict"),
    ],
)
def test_a_mistake_is_reported_once_with_its_cause(check, table, cell, words):
    found = check(table)
    assert cells(found, "lab-value-differs") == [cell]
    assert words in found.findings.loc[found.findings["code"] == "lab-value-differs", "message"].iloc[0]


def test_another_markets_limit_under_a_header_that_names_none_accuses_nobody(check):
    head = ["Frequency (MHz)", "Power (dBm)", "Gain (dBi)", "Limit (W/m²)"]
    found = check([head, [868, 14, 0, 868 / 200]])
    assert cells(found, "lab-value-differs") == [] and cells(found, "result-unexplained") == ["D2"]


def test_a_pass_printed_over_the_limit(check):
    table = lab_table(target_dbm=35)
    table[1][-1] = "Pass"
    assert cells(check(table), "lab-value-differs") == ["P2"]


@pytest.mark.parametrize(("index", "wrong"), [(2.467, False), (2.5, False), (1.57, True)])
def test_the_exclusion_index_may_be_rounded_or_not(check, index, wrong):
    rows = [
        ["Frequency (MHz)", "Max tune-up (dBm)", "Distance (mm)", "Calculated result", "Limit"],
        [2412, 9, 5, index, 3.0],
    ]
    assert cells(check(rows, markets="fcc-v06"), "lab-value-differs") == ["D2"] * wrong


def test_a_total_that_is_not_the_sum_of_its_chains(check):
    head = ["Frequency (MHz)", "Ant 1 power (dBm)", "Ant 2 power (dBm)", "Total power (dBm)", "Directional gain (dBi)"]
    assert cells(check([head, [2437, 17, 17, 20.01, 3], [2437, 17, 17, 18, 3]]), "lab-value-differs") == ["D3"]


def test_both_mistakes_of_the_reference_exhibit():
    messages = rfbatch.evaluate(SAMPLES / "reference-exhibit.xlsx").findings.query("code == 'lab-value-differs'")[
        "message"
    ]
    assert messages.str.contains("the square and the division by N were left out").sum() == 5
    limits = messages[messages.str.startswith("Limit")]
    assert limits.str.extract(r"limit at (\d+) MHz")[0].tolist() == ["2412", "5180", "5320", "5500", "5825"]
    assert limits.str.contains("lenient").tolist() == [False, False, True, False, True]


@pytest.mark.parametrize(
    ("field_v_m", "limit_v_m", "wrong"), [(20.54, 36.46, []), (18.54, 36.46, ["E2"]), (20.54, 61, ["F2"])]
)
def test_field_strength_as_a_european_report_prints_it(check, field_v_m, limit_v_m, wrong):
    """From a report: 27.5 dBm at 20 cm is 20.54 V/m, against 36.46 V/m at 703 MHz."""
    header = ["Frequency (MHz)", "Power (dBm)", "Gain (dBi)", "Distance (m)", "E-field (V/m)", "Limit (V/m)"]
    found = check([header, [703, 25, 2.5, 0.2, field_v_m, limit_v_m]], markets="eu")
    assert cells(found, "lab-value-differs") == wrong
    limit = found.results[found.results["rule"] == "eu-mpe"].iloc[0]
    assert (round(limit["field_v_m"], 2), round(limit["field_limit_v_m"], 2)) == (20.54, 36.46)
