"""Powers by two keys, however the matrix is headed. No row of them may be taken for keys, nor a key for a power."""

from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from xlsxwriter.utility import xl_range

import rfbatch
from tests.support import column, errors, write_book

DOWN = [
    ("Mode", ["802.11b", "802.11g", "802.11n"]),
    ("Data rate (Mbps)", [6, 9, 24, 54]),
    ("MCS index", [0, 1, 7]),
    ("Bandwidth (MHz)", [5, 10, 20, 40]),
]
ACROSS = [
    ("Channel", [1, 6, 11]),
    ("Channel", [1, "2-10", 11]),
    ("Frequency (MHz)", [2412, 2437, 2462]),
    ("Frequency (GHz)", [2.412, 2.437, 2.462]),
    ("Rate", ["6M", "24M", "54M"]),
]
POWER = "Output power (dBm)"


@st.composite
def matrices(draw):
    """Its rows, its merges and its highest power."""
    (down, names), (across, keys) = draw(st.sampled_from(DOWN)), draw(st.sampled_from(ACROSS))
    powers = [[draw(st.integers(8, 20)) for _ in keys] for _ in names]
    header, merges = draw(
        st.sampled_from(
            [
                ([[POWER], [down, across], ["", *keys]], [(1, 1, 1, 3), (1, 0, 2, 0)]),
                ([[POWER], ["", across], [down, *keys]], [(1, 1, 1, 3)]),
                ([[down, POWER], ["", across], ["", *keys]], [(0, 1, 0, 3), (1, 1, 1, 3), (0, 0, 2, 0)]),
            ]
        )
    )
    rows = [*header, *([name, *row] for name, row in zip(names, powers, strict=True))]
    return rows, [xl_range(*merge) for merge in merges if draw(st.booleans())], max(map(max, powers))


@given(matrices())
def test_the_highest_power_is_read(tmp_path_factory, matrix):
    rows, merges, highest_dbm = matrix
    path = write_book(tmp_path_factory.mktemp("matrix") / "dev.xlsx", rows, merges)
    found = rfbatch.evaluate(path, markets="fcc", defaults={"gain": "0 dBi", "frequency": "2437 MHz"})
    assert not errors(found) and max(column(found, "eirp_dbm")) == approx(highest_dbm)
