"""Published values, and both sides of every edge. The expected figures are written out from the regulations' tables."""

import csv
from math import inf, log10, nan, pi, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rfbatch.rules import MARKETS, fcc_v06
from rfbatch.rules.antennas import Antennas, directional_gains_dbi
from rfbatch.rules.base import Exposure
from tests.support import ROOT

RULES = {rule.id: rule for market in reversed(MARKETS.values()) for rule in market.rules}
EVERY_RULE = list(dict.fromkeys(rule for market in MARKETS.values() for rule in market.rules))


def exposure(distance_cm, occupational=False, extremity=False, implant=False, size=1):
    return Exposure(*(np.full(size, value) for value in (float(distance_cm), occupational, extremity, implant)))


def limit(rule, freq_mhz, distance_cm=20, **how):
    rule = RULES[rule] if isinstance(rule, str) else rule
    return rule.limit(np.array([float(freq_mhz)]), exposure(distance_cm, **how))[0]


def table(name):
    return list(csv.DictReader((ROOT / "tests" / "data" / name).read_text().splitlines()))


@pytest.mark.parametrize("row", table("published.csv"), ids=lambda row: "-".join(list(row.values())[1:4]))
def test_published_threshold(row):
    decimals = len(row["limit_mw"].partition(".")[2])
    assert f"{limit(row['rule'], row['freq_mhz'], int(row['distance_mm']) / 10):.{decimals}f}" == row["limit_mw"]


@pytest.mark.parametrize("row", table("rss-102.csv"), ids=lambda row: f"{row['market']}-{row['freq_mhz']}")
def test_every_cell_of_the_canadian_tables_holds_up_to_the_next_column(row):
    rule = MARKETS[row["market"]].portable_exemptions[0]
    for distance_mm in range(5, 55, 5):
        for at_mm in (distance_mm, distance_mm + 4.99, {5: 0, 50: 199}.get(distance_mm, distance_mm)):
            assert limit(rule, row["freq_mhz"], at_mm / 10) == pytest.approx(int(row[str(distance_mm)]))


# Each table as its lowest frequency, then (highest frequency, formula) for each row.
TABLES = {
    ("fcc-mpe", False): (
        0.3,
        (1.34, lambda f: 100),
        (30, lambda f: 180 / f**2),
        (300, lambda f: 0.2),
        (1500, lambda f: f / 1500),
        (1e5, lambda f: 1),
    ),
    ("fcc-mpe", True): (
        0.3,
        (3, lambda f: 100),
        (30, lambda f: 900 / f**2),
        (300, lambda f: 1),
        (1500, lambda f: f / 300),
        (1e5, lambda f: 5),
    ),
    ("fcc-1mw", False): (0.1, (1e5, lambda f: 1)),
    ("ised-mpe", False): (
        10,
        (20, lambda f: 2),
        (48, lambda f: 8.944 / sqrt(f)),
        (300, lambda f: 1.291),
        (6000, lambda f: 0.02619 * f**0.6834),
        (1.5e5, lambda f: 10),
        (3e5, lambda f: 6.67e-5 * f),
    ),
    ("ised-mpe", True): (
        10,
        (20, lambda f: 10),
        (48, lambda f: 44.72 / sqrt(f)),
        (100, lambda f: 6.455),
        (6000, lambda f: 0.6455 * sqrt(f)),
        (1.5e5, lambda f: 50),
        (3e5, lambda f: 3.33e-4 * f),
    ),
    ("ised-1mw", False): (6000, (30_000, lambda f: 1)),
    ("eu-mpe", False): (10, (400, lambda f: 2), (2000, lambda f: f / 200), (3e5, lambda f: 10)),
    ("eu-mpe", True): (
        10,
        (400, lambda f: 61**2 / 377),
        (2000, lambda f: (3 * sqrt(f)) ** 2 / 377),
        (6000, lambda f: 140**2 / 377),
        (3e5, lambda f: 50),
    ),
    ("eu-low-power", False): (10, (3e5, lambda f: 20)),
    ("au-mpe", False): (30, (400, lambda f: 2), (2000, lambda f: f / 200), (3e5, lambda f: 10)),
    ("au-mpe", True): (30, (400, lambda f: 10), (2000, lambda f: f / 40), (3e5, lambda f: 50)),
    ("jp-mpe", False): (30, (300, lambda f: 2), (1500, lambda f: f / 150), (3e5, lambda f: 10)),
    ("jp-mpe", True): (30, (300, lambda f: 10), (1500, lambda f: f / 30), (3e5, lambda f: 50)),
    # At 200 m, which is outside the near field even at 0.3 MHz: R² is 40,000 m², and the threshold is in mW.
    ("fcc-erp-exemption", False): (
        0.3,
        (1.34, lambda f: 1920 * 4e7),
        (30, lambda f: 3450 * 4e7 / f**2),
        (300, lambda f: 3.83 * 4e7),
        (1500, lambda f: 0.0128 * 4e7 * f),
        (1e5, lambda f: 19.2 * 4e7),
    ),
}


@pytest.mark.parametrize(("rule", "occupational"), TABLES)
def test_both_sides_of_every_edge_and_the_lower_limit_on_it(rule, occupational):
    lowest, *rows = TABLES[rule, occupational]
    edges, formulas = zip((lowest, None), *rows, strict=True)
    for edge, below, above in zip(edges, formulas, (*formulas[1:], None), strict=True):
        under, over = edge * (1 - 1e-7), edge * (1 + 1e-7)
        expected = [
            below(under) if below else nan,
            min(side(edge) for side in (below, above) if side),
            above(over) if above else nan,
        ]
        found = [limit(rule, f, 20_000, occupational=occupational) for f in (under, edge, over)]
        assert found == pytest.approx(expected, rel=1e-9, nan_ok=True)


@pytest.mark.parametrize(
    ("freq_mhz", "watts"),
    [
        (19.999, 1),
        (20, 4.49 / sqrt(20)),
        (47.999, 4.49 / sqrt(47.999)),
        (48, 0.6),
        (299.999, 0.6),
        (300, 0.0131 * 300**0.6834),
        (5999.9, 0.0131 * 5999.9**0.6834),
        (6000, 5),
    ],
)
def test_the_canadian_eirp_rows_own_their_lower_edge(freq_mhz, watts):
    assert limit("ised-eirp-exemption", freq_mhz) == pytest.approx(1000 * watts)


P50_100 = 150 / sqrt(0.1)


@pytest.mark.parametrize(
    ("rule", "freq_mhz", "distance_cm", "how", "expected_mw"),
    [
        ("fcc-sar-exemption", 299.9, 20, {}, nan),
        ("fcc-sar-exemption", 300, 20, {}, 612),
        ("fcc-sar-exemption", 1499, 20, {}, 2040 * 1.499),
        ("fcc-sar-exemption", 1501, 20, {}, 3060),
        ("fcc-sar-exemption", 6000, 40, {}, 3060),
        ("fcc-sar-exemption", 6000.1, 40, {}, nan),
        ("fcc-sar-exemption", 6000, 40.01, {}, nan),
        ("fcc-sar-exemption", 4000, 19.9, {}, 3060 * 0.995 ** log10(102)),
        ("fcc-sar-exemption", 4000, 0.51, {}, 3060 * 0.0255 ** log10(102)),
        ("fcc-sar-exemption", 4000, 0, {}, 3060 * 0.025 ** log10(102)),
        ("fcc-sar-exemption", 4000, 2, {"extremity": True}, 2.5 * 30),
        ("fcc-sar-exemption", 4000, 2, {"occupational": True}, 30),
        ("fcc-sar-exemption", 4000, 2, {"implant": True}, nan),
        ("fcc-erp-exemption", 2997.92458, 5.001 / pi, {}, 19200 * (0.05001 / pi) ** 2),
        ("fcc-erp-exemption", 2997.92458, 4.999 / pi, {}, nan),
        ("fcc-erp-exemption", 3000, 0, {}, nan),
        ("fcc-erp-exemption", 3000, 10, {"implant": True}, nan),
        ("fcc-sar-exclusion", 1000, 0, {}, 15),
        ("fcc-sar-exclusion", 1000, 0.51, {}, 15.3),
        ("fcc-sar-exclusion", 1000, 5, {"extremity": True}, 375),
        ("fcc-sar-exclusion", 1000, 5.1, {}, 150 + 1000 / 150),
        ("fcc-sar-exclusion", 1499, 10, {}, 150 / sqrt(1.499) + 50 * 1499 / 150),
        ("fcc-sar-exclusion", 1501, 10, {}, 150 / sqrt(1.501) + 500),
        ("fcc-sar-exclusion", 6000, 1, {}, 30 / sqrt(6)),
        ("fcc-sar-exclusion", 6000.1, 1, {}, nan),
        ("fcc-sar-exclusion", 100, 5, {}, P50_100),
        ("fcc-sar-exclusion", 99.9, 5, {}, P50_100 / 2 * (1 + log10(100 / 99.9))),
        ("fcc-sar-exclusion", 10, 5.1, {}, (P50_100 + 100 / 150) * 2),
        ("fcc-sar-exclusion", 10, 19.9, {}, (P50_100 + 149 * 100 / 150) * 2),
        ("fcc-sar-exclusion", 10, 20, {}, nan),
        ("ised-sar-exemption", 13.56, 0, {}, 45),
        ("ised-sar-exemption", 2175, 1, {}, 8.5),
        ("ised-sar-exemption", 6000, 1, {}, 5),
        ("ised-sar-exemption", 6000.1, 1, {}, nan),
        ("ised-sar-exemption", 2450, 0, {"extremity": True}, 7.5),
        ("ised-sar-exemption", 2450, 0, {"occupational": True, "extremity": True}, 15),
        ("ised-sar-exemption", 2450, 5, {"implant": True, "occupational": True}, 1),
        ("eu-low-power", 2450, 0, {"extremity": True}, 40),
        ("eu-low-power", 2450, 0, {"occupational": True}, 100),
    ],
)
def test_exemption_edges(rule, freq_mhz, distance_cm, how, expected_mw):
    assert limit(rule, freq_mhz, distance_cm, **how) == pytest.approx(expected_mw, nan_ok=True)


@pytest.mark.parametrize("rule", EVERY_RULE, ids=lambda rule: f"{rule.id} {rule.edition}")
def test_no_frequency_gives_no_limit(rule):
    assert np.isnan(limit(rule, nan, 10))


@pytest.mark.parametrize("rule", EVERY_RULE, ids=lambda rule: f"{rule.id} {rule.edition}")
@given(st.floats(-1, 5.4), st.floats(0, 2), st.floats(0, 45), st.booleans(), st.booleans())
def test_a_range_is_never_better_than_any_frequency_in_it(rule, start, decades, distance_cm, occupational, extremity):
    low, high = 10**start, 10 ** (start + decades)
    near_edges = [f for edge in rule.breakpoints_mhz for f in (edge - 1e-6, edge, edge + 1e-6) if low <= f <= high]
    points = np.clip([*np.geomspace(low, high, 300), *near_edges], low, high)
    _, whole, whole_cutoff = rule.worst(
        np.array([low]), np.array([high]), exposure(distance_cm, occupational, extremity)
    )
    _, single, cutoffs = rule.worst(points, points, exposure(distance_cm, occupational, extremity, size=len(points)))
    assert np.isnan(whole[0]) == np.isnan(single).any()
    assert not (single * (1 + 1e-9) < whole[0]).any()
    assert not (
        np.where(np.isnan(cutoffs), single, cutoffs) * (1 + 1e-9) < np.nan_to_num(whole_cutoff[0], nan=-inf)
    ).any()


@given(st.floats(0.1, 700), st.floats(100, 6000), st.floats(0, 5))
def test_the_cutoff_is_the_kdbs_rounding(power_mw, freq_mhz, distance_cm):
    index = int(power_mw + 0.5) / max(int(distance_cm * 10 + 0.5 + 1e-9), 5) * sqrt(freq_mhz / 1000)
    cutoff_mw = fcc_v06.cutoff_mw(np.array([freq_mhz]), exposure(distance_cm))[0]
    assert (power_mw < cutoff_mw) == (int(index * 10 + 0.5 + 1e-9) <= 30)


@pytest.mark.parametrize(
    ("gains_dbi", "streams", "method", "expected_dbi"),
    [
        ([1.41, 1.41, 1.41, 0.86], 1, "correlated", 7.30),
        ([2.66, 2.76], 1, "uncorrelated", 2.71),
        ([2, 5, 3, 1], 1, "cdd", 5),
        ([3] * 8, 4, "cdd", 3 + 5 * log10(2)),
        ([3] * 8, 1, "cdd", 6),
        ([3] * 4, 1, "beamforming", 9.02),
        ([3] * 4, 2, "beamforming", 6.01),
        ([10, -20, -20, -20], 2, "beamforming", 4.77),
    ],
)
def test_directional_gain(gains_dbi, streams, method, expected_dbi):
    found = directional_gains_dbi(Antennas.of(np.array([gains_dbi], float)), np.array([streams]))
    assert found[method][0] == pytest.approx(expected_dbi, abs=0.005)
