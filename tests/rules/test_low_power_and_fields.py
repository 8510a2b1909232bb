"""The low-power levels of Australia and Japan, the field columns, and how well each figure is checked."""

from math import nan, sqrt

import numpy as np
import pytest

from rfbatch.rules import MARKETS
from tests.rules.test_limits import RULES, exposure, limit
from tests.support import HEAD, column, verdicts


@pytest.mark.parametrize(
    ("freq_mhz", "au_general_mw", "au_occupational_mw", "jp_mw"),
    [
        (0.0999, nan, nan, nan),
        (0.1, 20, 100, 20),
        (6000, 20, 100, 20),
        (6000.001, 8, 40, nan),
        (30_000, 8, 40, nan),
        (30_000.001, 4, 20, nan),
        (300_000, 4, 20, nan),
        (300_000.1, nan, nan, nan),
    ],
)
@pytest.mark.parametrize("extremity", [False, True])
def test_low_power_edges(freq_mhz, au_general_mw, au_occupational_mw, jp_mw, extremity):
    found = [
        limit(rule, freq_mhz, 0, occupational=occupational, extremity=extremity)
        for rule in ("au-low-power", "jp-low-power")
        for occupational in (False, True)
    ]
    assert found == pytest.approx([au_general_mw, au_occupational_mw, jp_mw, jp_mw], nan_ok=True)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ([2440, 13, 0, 0.5], "PASS"),
        ([2440, 13.02, -3, 0.5], "NEEDS TEST"),
        ([2440, 10, 3.02, 0.5], "NEEDS TEST"),
        ([13.56, 10, 0, 20], "PASS"),
        ([13.56, 14, 0, 20], "NEEDS TEST"),
    ],
)
def test_the_greater_of_power_and_eirp_is_excluded_up_to_20_mw(check, row, expected):
    assert verdicts(check([[*HEAD, "Distance (cm)"], ["Radio", *row]], markets=["au", "jp"])) == [expected] * 2


# Each column as its lowest frequency, then (highest frequency, formula) for each row.
FIELDS_V_M = {
    ("fcc", False): (0.3, (1.34, lambda f: 614), (30, lambda f: 824 / f), (300, lambda f: 27.5)),
    ("fcc", True): (0.3, (3, lambda f: 614), (30, lambda f: 1842 / f), (300, lambda f: 61.4)),
    ("eu", False): (10, (400, lambda f: 28), (2000, lambda f: 1.375 * sqrt(f)), (3e5, lambda f: 61)),
    ("eu", True): (10, (400, lambda f: 61), (2000, lambda f: 3 * sqrt(f)), (6000, lambda f: 140)),
    ("au", False): (30, (400, lambda f: 27.7), (2000, lambda f: 1.375 * sqrt(f))),
    ("jp", False): (30, (300, lambda f: 27.5), (1500, lambda f: 1.585 * sqrt(f)), (3e5, lambda f: 61.4)),
    ("ised", False): (
        10,
        (20, lambda f: 27.46),
        (48, lambda f: 58.07 / f**0.25),
        (300, lambda f: 22.06),
        (6000, lambda f: 3.142 * f**0.3417),
        (1.5e5, lambda f: 61.4),
    ),
}


@pytest.mark.parametrize(("market", "occupational"), FIELDS_V_M)
def test_both_sides_of_every_edge_of_the_field_limits(market, occupational):
    lowest, *rows = FIELDS_V_M[market, occupational]
    edges, formulas = zip((lowest, None), *rows, strict=True)
    for edge, below, above in zip(edges, formulas, (*formulas[1:], None), strict=True):
        points = np.array([edge * (1 - 1e-9), edge, edge * (1 + 1e-9)])
        sides = [side(edge) if side else nan for side in (below, above)]
        found = MARKETS[market].limit.field_limit_v_m(points, exposure(20, occupational, size=3))
        assert list(found) == pytest.approx([sides[0], np.nanmin(sides), sides[1]], nan_ok=True)


@pytest.mark.parametrize("market", ["ised", "au", "jp"])
def test_a_worker_is_not_shown_the_general_field_limit(market):
    assert np.isnan(MARKETS[market].limit.field_limit_v_m(np.array([900.0]), exposure(20, occupational=True)))


def test_a_published_field_strength_and_its_limit(check):
    found = check([HEAD, ["LTE", 703, 27.5, 0]], markets=["eu"])
    shown = [column(found, name, "eu-mpe")[0] for name in ("field_v_m", "field_limit_v_m")]
    assert shown == pytest.approx([20.54, 36.46], abs=0.005)


@pytest.mark.parametrize(
    ("market", "row"),
    [
        ("fcc", ("1.34–30", "824/f", "2.19/f", "180/f²", "30")),
        ("fcc", ("300–1500", "–", "–", "f/1500", "30")),
        ("eu", ("400–2000", "1.375 √f", "0.0037 √f", "f/200", "6")),
        ("eu", ("10000–300000", "61", "0.16", "10", "68/(f in GHz)^1.05")),
        ("au", ("30–400", "27.7", "0.073", "2", "30")),
        ("au", ("2000–300000", "–", "–", "10", "30")),
        ("jp", ("300–1500", "1.585 √f", "√f/237.8", "f/150", "6")),
        ("ised", ("300–6000", "3.142 f^0.3417", "0.008335 f^0.3417", "0.02619 f^0.6834", "6")),
        ("ised", ("15000–150000", "61.4", "0.163", "10", "616000/f^1.2")),
    ],
)
def test_the_printed_table_has_e_h_s_and_the_averaging_time(market, row):
    assert row in MARKETS[market].limit.tables[0].rows


@pytest.mark.parametrize(
    ("market", "freq_mhz", "distance_cm", "how", "unchecked"),
    [
        ("ised", 2450, 2.99, {}, False),
        ("ised", 2450, 3, {}, True),
        ("ised", 5800, 0, {}, False),
        ("ised", 5800, 2.5, {}, False),
        ("ised", 5799, 0.5, {}, True),
        ("ised", 5800, 0.5, {"extremity": True}, True),
        ("ised-5", 2450, 1.49, {}, False),
        ("ised-5", 2450, 1.5, {}, True),
        ("ised-5", 5800, 0.5, {}, True),
        ("au", 2450, 0.5, {}, True),
        ("au", 2450, 0.5, {"occupational": True}, False),
    ],
)
def test_which_thresholds_are_unchecked(market, freq_mhz, distance_cm, how, unchecked):
    rule = MARKETS[market].portable_exemptions[0]
    assert rule.unchecked(np.array([freq_mhz]), exposure(distance_cm, **how))[0] == unchecked


def test_the_european_factors_multiply_and_are_checked():
    assert limit("eu-low-power", 2450, 0, occupational=True, extremity=True) == 200
    assert RULES["eu-low-power"].unchecked is None
