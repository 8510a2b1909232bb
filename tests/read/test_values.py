from contextlib import suppress
from math import isfinite, log10

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from rfbatch.core import bands
from rfbatch.errors import CellError
from rfbatch.read.files.sheet import Cell
from rfbatch.read.words import figures as values
from rfbatch.read.words import labels as names
from rfbatch.read.words.vocabulary import DESCRIPTIONS


def cell(value, number_format=""):
    return Cell(value, 0, 0, number_format)


@pytest.mark.parametrize(
    ("text", "unit", "expected_dbm"),
    [
        *(
            (text, "dBm", 18)
            for text in (
                "18",
                "+18",
                "18,0",
                "16.5 ± 1.5",
                "16+2/-3",
                "16 (-3/+2)",
                "14~18",
                "14 - 18",
                "<18",
                "18*",
                "18¹",
                "１８",
                "18 max",
            )
        ),
        ("−4.5", "dBm", -4.5),
        ("-8 ~ -4", "dBm", -4),
        (".5", "dBm", 0.5),
        ("100 mW", "dBm", 20),
        ("100㎽", "", 20),
        ("1 000", "mW", 30),
        ("1,000.0", "mW", 30),
        ("1,0E-03", "W", 0),
        ("-3", "dBW", 27),
        ("5 W ±20%", "", 10 * log10(6000)),
        ("20 dBm = 100 mW", "", 20),
        ("100 (20 dBm)", "mW", 20),
        ("0.5 mW (-3 dBm)", "", -3),
        ("200 mW (20 dBm)", "", 10 * log10(200)),
    ],
)
def test_power(text, unit, expected_dbm):
    assert [level.top_db for level in values.levels(cell(text), "power", unit, "")] == approx([expected_dbm])


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("TBD", "dBm"),
        (">10", "dBm"),
        ("20", ""),
        ("0", "mW"),
        ("250", "dBm"),
        ("1,250", "mW"),
        ("20 dBi", "dBm"),
        ("17 18", "dBm"),
        ("2 x 17", "dBm"),
        ("10 dBm/MHz", "dBm"),
        ("1.2.3", "dBm"),
    ],
)
def test_no_power(text, unit):
    with pytest.raises(CellError):
        values.levels(cell(text), "power", unit, "")


@pytest.mark.parametrize(
    ("text", "unit", "mark", "expected"),
    [
        ("2 437", "MHz", "", [(2437, 2437)]),
        ("2,437", "MHz", "", [(2437, 2437)]),
        ("2.437", "MHz", ",", [(2437, 2437)]),
        ("2,437", "GHz", "", [(2437, 2437)]),
        ("433,920", "MHz", "", [(433.92, 433.92)]),
        ("125 kHz", "MHz", "", [(0.125, 0.125)]),
        ("2.4–2.4835 GHz", "", "", [(2400, 2483.5)]),
        ("824-849 / 1850-1910", "MHz", "", [(824, 849), (1850, 1910)]),
        ("2412,2462", "MHz", "", [(2412, 2412), (2462, 2462)]),
    ],
)
def test_frequency(text, unit, mark, expected):
    assert values.spans_mhz(cell(text), unit, mark) == expected


@pytest.mark.parametrize(
    ("value", "number_format", "unit", "expected", "doubtful"),
    [
        (0.5, "0%", "%", 0.5, False),
        (0.5, "", "", 0.5, False),
        (0.5, "", "%", 0.5, True),
        (50.0, "", "%", 0.5, False),
        ("0.5%", "", "%", 0.005, False),
        ("1:8", "", "", 0.125, False),
        ("1/4", "", "%", 0.25, False),
        (-10.0, "", "dB", 0.1, False),
    ],
)
def test_duty(value, number_format, unit, expected, doubtful):
    duty, doubt = values.duty(cell(value, number_format), unit)
    assert (duty, bool(doubt)) == (approx(expected), doubtful)


@pytest.mark.parametrize(
    ("text", "unit", "expected_cm"),
    [
        ("0", "", 0),
        ("≥20 cm", "mm", 20),
        ("<5", "mm", 0.5),
        ("2 ft", "", 60.96),
        ("20 cm (7.8 in)", "", 20),
        ("5/10", "mm", 0.5),
        ("0.2", "m", 20),
    ],
)
def test_distance(text, unit, expected_cm):
    assert values.distance_cm(cell(text), unit) == expected_cm


@pytest.mark.parametrize("text", ["<20 cm", "≤50 mm", "-1 cm", "20"])
def test_no_distance(text):
    with pytest.raises(CellError):
        values.distance_cm(cell(text), "")


@pytest.mark.parametrize(
    ("field", "labels"),
    {
        "frequency": ["f [MHz]", "Channel (MHz)", "Tx Freq.", "Prediction frequency", "频率 (MHz)", "frequency_mhz"],
        "tuneup": [
            "Tune-up limit",
            "MAX. TUNE-UP (DBM)",
            "Output power incl. tolerance",
            "Adjusted Power",
            "MaxTuneUp",
        ],
        "target": ["Target power", "Target (dBm)"],
        "power": ["P (W)", "Pout", "P burst (dBm)", "Power Level (dBm)", "Sendeleistung [dBm]"],
        "eirp": ["E.I.R.P", "PG (W)", "Radiated power", "Total EIRP (dBW)"],
        "erp": ["e.r.p."],
        "gain": ["DG", "G (dBi)", "GANT", "Maximum antenna gain", "Gain (mW eq.)"],
        "loss": ["Cable Loss (dBm)"],
        "distance": ["Min Separation", "R (cm)"],
        "density": ["Pd", "MPE (S)", "S (W/m2)"],
        "limit": ["MPE Limit", "Power limit (dBm)"],
        "allowed_gain": ["Maximum allowable antenna gain"],
        "safe_distance": ["Distance where Pd = limit", "Safe Distance"],
        "ignore": [
            "Power Level",
            "Power setting",
            "Sensitivity (dBm)",
            "PSD (dBm/MHz)",
            "Power supply",
            "Efficiency (dB)",
        ],
    }.items(),
)
def test_header(field, labels):
    assert [names.role_of(names.parse(label)) for label in labels] == [field] * len(labels)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("B13", [(777, 787)]),
        ("n77", [(3300, 4200)]),
        ("WCDMA Band IV", [(1710, 1755)]),
        ("LTE B1/3/7", [(1920, 1980), (1710, 1785), (2500, 2570)]),
        ("PCS1900", [(1850, 1910)]),
        ("5G NR n71", [(663, 698)]),
        ("UNII-2C", [(5470, 5725)]),
        ("WLAN 5G Band 4", [(5725, 5850)]),
        ("Wi-Fi 2.4/5 GHz", [(2400, 2483.5), (5150, 5895)]),
        ("2.4G", [(2400, 2483.5)]),
        ("Wi-Fi 6", []),
        ("802.11n40", []),
        ("EU868", [(863, 870)]),
    ],
)
def test_band(text, expected):
    assert [band[1:3] for band in bands.bands_in(text, "", True)] == expected


NEAR_MISSES = st.lists(
    st.sampled_from([*"0159.,-+±/~( )e%<=\n", "dBm", "mW", "MHz", "cm", "999", "ant", "at ", "B", "ch"]), max_size=12
).map("".join)


@settings(max_examples=1500)
@given(st.text(max_size=300) | NEAR_MISSES | st.floats(allow_nan=False, allow_infinity=False))
def test_any_cell_gives_a_value_or_a_cell_error(value):
    for parse in (
        lambda c: values.levels(c, "power", "mW", "")[0].top_db,
        lambda c: values.levels(c, "gain", "dBi", ",")[0].top_db,
        lambda c: values.spans_mhz(c, "MHz")[0][0],
        lambda c: values.distance_cm(c, "mm"),
        lambda c: values.duty(c, "")[0],
        lambda c: values.decibels(c, "a loss"),
        values.tolerance_db,
        values.count,
    ):
        with suppress(CellError):
            assert isfinite(parse(cell(value)))
    values.figure(cell(value), "mW", "")
    bands.bands_in(str(value), "", True)
    assert names.role_of(names.parse(str(value))) in {"", *DESCRIPTIONS}
