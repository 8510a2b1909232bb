from math import log10

import pytest
from pytest import approx

from tests.support import GAINS, HEAD, added, cells, column, correlated, errors, verdicts

PAIR = [GAINS, ["ANT0", "2.4 GHz", 1], ["ANT1", "2.4 GHz", 6]]
UNCORRELATED = added(1, 6) - 10 * log10(2)


def book(headers, values, gains=PAIR, freq=2437, power_dbm=20):
    return {"Tune-up": [[*HEAD[:3], *headers], ["a", freq, power_dbm, *values]], "Gain": gains}


@pytest.mark.parametrize(
    ("antennas", "correlation", "expected_dbi"),
    [
        ("", "", correlated(1, 6)),
        ("", "uncorrelated", 6),  # they may be switched
        ("Ant 0 + Ant 1", "uncorrelated", UNCORRELATED),
        ("0+1", "cdd", 6),
        ("ANT0", "", 1),
        (1, "", 6),
        (3, "", correlated(1, 6, 6)),
    ],
)
def test_the_antennas_of_a_row(check, antennas, correlation, expected_dbi):
    assert column(check(book(["Antennas", "Correlation"], [antennas, correlation])), "gain_dbi") == approx(
        [expected_dbi]
    )


def test_a_named_antenna_that_is_missing_is_an_error(check):
    assert errors(check(book(["Antennas"], ["ANT0+ANT2"]))) == ["D2"]


@pytest.mark.parametrize(
    ("stated_dbi", "correlation", "expected_dbi", "differs"),
    [
        (4.2, "", 4.2, False),
        (6, "", 6, False),
        (4.2, "correlated", correlated(1, 6), True),
        (5, "", correlated(1, 6), True),
        (9, "", 9, True),
    ],
)
def test_a_stated_gain_is_checked(check, stated_dbi, correlation, expected_dbi, differs):
    sheets = book(["Antenna gain (dBi)", "Correlation"], [stated_dbi, correlation])
    found = check(sheets)
    assert column(found, "gain_dbi") == approx([expected_dbi])
    assert cells(found, "gain-differs") == ["D2"] * differs
    assert column(check(sheets, gain="stated"), "gain_dbi") == [stated_dbi]


@pytest.mark.parametrize(("power_dbm", "warns"), [(20, False), (29, True)])
def test_a_warning_where_correlation_would_change_the_verdict(check, power_dbm, warns):
    found = check(book(["Antenna gain (dBi)"], [4.2], power_dbm=power_dbm))
    assert verdicts(found) == ["PASS", "PASS"]
    assert cells(found, "correlation-decides") == ["D2"] * warns


@pytest.mark.parametrize(
    ("header", "expected_dbi"), [("Antenna gain (dBi)", 3 + 10 * log10(4)), ("Directional gain (dBi)", 3)]
)
def test_without_a_table_a_plain_gain_is_each_antennas(check, header, expected_dbi):
    assert column(check([[*HEAD[:3], header, "Antennas"], ["a", 2437, 20, 3, 4]]), "gain_dbi") == approx([expected_dbi])


def test_gains_per_chain_in_the_row(check):
    found = check([[*HEAD[:3], "Ant 1 gain (dBi)", "Ant 2 gain (dBi)"], ["a", 2437, 20, 1, 6], ["b", 2437, 20, 1, "-"]])
    assert column(found, "gain_dbi") == approx([correlated(1, 6), 1])


def test_a_power_per_antenna_is_multiplied_by_their_number(check):
    rows = [["Frequency (MHz)", "Power per chain (dBm)"], [2437, 20]]
    assert column(check({"Tune-up": rows, "Gain": PAIR}), "power_dbm") == approx([added(20, 20)])
    assert errors(check(rows, defaults={"gain": "2dBi"})) == ["B2"]


SWEEP = [["Frequency (MHz)", "Gain (dBi)"], [2400, 1], [2440, 3], [2480, 2], [2500, 9], [5150, 7], [5850, 4]]


@pytest.mark.parametrize(
    ("freq", "expected_dbi"),
    [(2412, 3), (2400, 1), ("2402-2480", 3), (2484, 9), (5500, 7), (5885, 4), (5955, None), (3600, None), (915, None)],
)
def test_a_sweep_gives_its_higher_neighbour_and_never_another_band(check, freq, expected_dbi):
    found = check(book([], [], SWEEP, freq))
    if expected_dbi is None:
        assert verdicts(found) == ["INPUT ERROR"] * 2
    else:
        assert column(found, "gain_dbi") == [expected_dbi]


def test_a_band_takes_its_own_entry_and_not_an_overlapping_one(check):
    sheets = {
        "Power": [["Band", "Power (dBm)"], ["LTE B12", 24]],
        "Gain": [["Band", "Gain (dBi)"], ["B12", 1], ["B28", 4]],
    }
    assert column(check(sheets), "gain_dbi") == [1]


def test_every_set_is_evaluated_unless_the_row_names_one(check):
    gains = [["Antenna set", *GAINS], ["Whip", "A", "2.4 GHz", 2], ["Dish", "A", "2.4 GHz", 20]]
    found = check(book([], [], gains))
    assert (column(found, "antenna_set"), column(found, "status")) == (["Whip", "Dish"], ["PASS", "FAIL"])
    assert column(check(book(["Antenna set"], ["whip"], gains)), "gain_dbi") == [2]


@pytest.mark.parametrize(("row_db", "table_db", "expected_db"), [(1, 2, 1), (3, 2, 2), ("", 2, 2)])
def test_a_loss_in_both_tables_counts_once(check, row_db, table_db, expected_db):
    gains = [[*GAINS, "Cable loss (dB)"], ["A", "2.4 GHz", 0, table_db]]
    assert column(check(book(["Cable loss (dB)"], [row_db], gains)), "eirp_dbm") == [20 - expected_db]


def test_a_set_that_is_named_like_an_antenna_is_still_evaluated(check):
    gains = [["Antenna set", *GAINS], [1, "ANT1", "2.4 GHz", 2], [2, "ANT1", "2.4 GHz", 9]]
    assert column(check(book(["Antennas"], ["ANT1"], gains)), "gain_dbi") == [2, 9]


def test_the_best_antennas_loss_does_not_hide_a_lossless_one(check):
    gains = [[*GAINS, "Cable loss (dB)"], ["A", "2.4 GHz", 8, 6], ["B", "2.4 GHz", 7, 0]]
    assert column(check(book(["Antennas"], [1], gains)), "eirp_dbm")[0] >= 27


def test_a_range_that_the_table_covers_only_in_part(check):
    assert errors(check(book([], [], [GAINS, ["A", "U-NII-1", 2]], "5150-5850"))) == ["B2"]


def test_an_unreadable_gain_is_not_replaced_by_the_other_antenna_or_a_default(check):
    found = check(book([], [], [GAINS, ["ANT0", "2.4 GHz", 1], ["ANT1", "2.4 GHz", "TBD"]]), defaults={"gain": "0dBi"})
    assert (errors(found), column(found, "status")) == (["C3"], ["N/A"])
