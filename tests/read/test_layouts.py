"""Each layout with the frequency and EIRP of the rows that it holds."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

import rfbatch
from rfbatch.read.content import Told, read_sheets
from rfbatch.read.files.sheet import Sheet
from tests.support import GAINS, HEAD, added, cells, column, correlated, density, errors, verdicts, write_book

GAIN = ["Antenna gain:", "2 dBi"]
LAYOUTS = {
    "side by side": (
        [
            ["Powers", "", "", "", "Antenna gains"],
            [*HEAD[:3], "", *GAINS],
            ["b", 2412, 20, "", "A", "2.4 GHz", 2],
            ["g", 2462, 18],
        ],
        [(2412, 22), (2462, 20)],
    ),
    "side by side with no gap": (
        [
            ["Gain (dBi)", "Freq (MHz)", "Power (dBm)", "Freq (MHz)", "Power (dBm)"],
            [2, 2412, 20, 5180, 15],
            [2, 2462, 18],
        ],
        [(2412, 22), (5180, 17), (2462, 20)],
    ),
    "an empty column": ([[*HEAD[:2], "", *HEAD[2:]], ["b", 2412, "", 20, 2]], [(2412, 22)]),
    "stacked, columns swapped": (
        [HEAD, ["b", 2412, 20, 2], [*HEAD[:2], HEAD[3], HEAD[2]], ["a", 5180, 3, 15]],
        [(2412, 22), (5180, 18)],
    ),
    "a row of units": (
        [["Mode", "Frequency", "Power", "Gain"], ["", "GHz", "W", "dBd"], ["FM", 0.46, 1, 0]],
        [(460, 32.15)],
    ),
    "a header that lost its merges": (
        [
            ["Mode", "Freq. (MHz)", "Tune-up (dBm)", "", "Directional gain (dBi)"],
            ["", "", "Main", "Aux"],
            ["n", 2437, 17, 15, 5],
        ],
        [(2437, added(17, 15) + 5)],
    ),
    "target, tolerance and maximum under one header": (
        [
            ["Frequency (MHz)", "Tune-up power (dBm)", "", "", "Gain (dBi)"],
            ["", "Target", "Tolerance", "Max"],
            [2437, 17, "±1", 18, 0],
        ],
        [(2437, 18)],
    ),
    "section headings": (
        [
            GAIN,
            [],
            ["Mode", "Channel", "Power (dBm)"],
            ["WLAN 2.4 GHz"],
            ["HT20", 1, 20],
            ["WLAN 6 GHz"],
            ["HE20", 1, 10],
        ],
        [(2412, 22), (5955, 12)],
    ),
    "modes by channels": (
        [GAIN, ["802.11 tune-up power (dBm)"], ["Mode \\ Channel", 1, 11], ["802.11b", 20, 19], ["802.11g", 17, "-"]],
        [(2412, 22), (2462, 21), (2412, 19)],
    ),
    "channels and frequencies over modes": (
        [
            GAIN,
            [],
            ["Max tune-up power (dBm)"],
            ["Channel", 128, 251],
            ["Frequency (MHz)", 824.2, 848.8],
            ["GSM", 33, 32],
            ["EDGE", 27, 26],
        ],
        [(824.2, 35), (848.8, 34), (824.2, 29), (848.8, 28)],
    ),
    "blocks of target and tolerance": (
        [
            GAIN,
            [],
            ["IEEE 802.11b"],
            ["Channel", "Channel 1", "Channel 6"],
            ["Target (dBm)", 15, 16],
            ["Tolerance ±(dB)", 1, 1],
            ["IEEE 802.11a"],
            ["Channel", "Channel 36", "Channel 40"],
            ["Target (dBm)", 11, 12],
            ["Tolerance ±(dB)", 2, 2],
        ],
        [(2412, 18), (2437, 19), (5180, 15), (5200, 16)],
    ),
    "label, symbol, value and unit": (
        [
            ["Parameter", "Symbol", "Value", "Unit"],
            ["Frequency", "f", 868, "MHz"],
            ["Output power", "P", 100, "mW"],
            ["Antenna gain", "G", 0, "dBd"],
        ],
        [(868, 22.15)],
    ),
    "low and high frequency": (
        [["Low frequency (MHz)", "High frequency (MHz)", *HEAD[2:]], [902, 928, 20, 2]],
        [(902, 22)],
    ),
    "band numbers under a technology": (
        [["LTE Band", *HEAD[2:]], [12, 23, 0], ["2/4", 22, 0]],
        [(699, 23), (1850, 22), (1710, 22)],
    ),
    "a tolerance in a footnote": (
        [["Frequency (MHz)", "Target power (dBm)", HEAD[3]], [2437, 17, 0], ["Note: the tolerance is ±2 dB."]],
        [(2437, 19)],
    ),
    "a duty for the first table only": (
        [["Duty cycle:", "10%"], HEAD, ["a", 900, 30, 0], [], ["Second radio"], HEAD, ["b", 2437, 20, 0]],
        [(900, 20), (2437, 20)],
    ),
    "a gain table per antenna": (
        {
            "Power": [HEAD[:3], ["b", 2437, 20]],
            "Gain": [
                ["Antenna 1"],
                ["Frequency (MHz)", "Gain (dBi)"],
                [2450, 1],
                [],
                ["Antenna 2"],
                ["Frequency (MHz)", "Gain (dBi)"],
                [2450, 4],
            ],
        },
        [(2437, 20 + correlated(1, 4))],
    ),
    "a field strength with its own distance": (
        [["Frequency (MHz)", "Level (dBµV/m)", "Distance (m)"], [915, 104.77, 10]],
        [(915, 20)],
    ),
    "an amplifier": ([[*HEAD, "Amplifier gain (dB)"], ["a", 2437, 10, 2, 12]], [(2437, 24)]),
    "several carriers": (
        [[HEAD[1], "Power per carrier (dBm)", "Number of carriers", HEAD[3]], [2140, 10, 10, 2]],
        [(2140, 22)],
    ),
    "a row per chain": (
        [[*HEAD, "Chain"], ["HT20 MIMO", 2437, 20, 1, 0], ["", 2437, 18, 3, 1]],
        [(2437, 21), (2437, 21), (2437, added(20, 18) + correlated(1, 3))],
    ),
    "measured powers above the calculation": (
        [["Mode", HEAD[1], "Measured power (dBm)"], ["11b", 2437, 16], [], HEAD, ["11b", "2412-2462", 17, 2]],
        [(2437, 19), (2412, 19)],  # the gain and the tune-up limit carry over
    ),
    "an antenna's data sheet": (
        {
            "Power": [["Band", HEAD[2]], ["LTE B12", 24]],
            "Antenna": [
                ["Frequency (MHz)", "698~960", "1710~2170"],
                ["Peak gain (dBi)", 1, 3],
                ["VSWR", 3, 2],
                ["Max input power", "5 W"],
            ],
        },
        [(699, 25)],
    ),
    "cellular channels over their frequencies": (
        [
            GAIN,
            [],
            ["Band", "Channel / Frequency (MHz)", "", "Tune-up limit (dBm)"],
            ["", 18700, 19100],
            ["", 1860, 1900],
            ["LTE B2", 22.5, 23.2, 23],
        ],
        [(1860, 25), (1900, 25.2)],
    ),
    "a tolerance by the manufacturer": (
        [[HEAD[1], "Power (㏈ m)", "Manufacturer tolerance (dB)", HEAD[3]], [2437, 16, 1.5, 0]],
        [(2437, 17.5)],
    ),
    "a data sheet": (
        [
            ["Parameter", "Min.", "Typ.", "Max.", "Unit"],
            ["Frequency range", 2402, "", 2480, "MHz"],
            ["Output power", 6, 8, 10, "dBm"],
            ["Antenna gain", "", "", 1.5, "dBi"],
        ],
        [(2402, 11.5)],
    ),
    "a declaration in German": (
        [["Funktechnologie", "Frequenzband", "Max. Sendeleistung"], ["WLAN", "2.400 – 2.483,5 MHz", "100 mW e.i.r.p."]],
        [(2400, 20)],
    ),
    "a meter reading and the test cable": (
        [[HEAD[1], "Meter reading (dBm)", "Cable loss (dB)", HEAD[3]], [2437, 10, 11, 0]],
        [(2437, 21)],
    ),
    "a duty factor in dB that does not say so": (
        [[HEAD[1], "Power (dBm)", "Duty factor", "Total power (dBm)", HEAD[3]], [2437, 20, 0.21, 20.21, 0]],
        [(2437, 20.21)],
    ),
    "two radios, typed as text": (
        [
            ["", "Zigbee", "BLE", "Units"],
            ["Frequency", "2405", "2402", "MHz"],
            ["Power", "19", "8", "dBm"],
            ["Gain", "2", "1", "dBi"],
        ],
        [(2405, 21), (2402, 9)],
    ),
    "linear polarisation": ([[*HEAD[:3], "Linear gain (dBi)"], ["RFID", 915, 20, 14]], [(915, 34)]),
    "a tolerance in per cent, already included": (
        [[HEAD[1], "Rated power (W)", "Max. power incl. 20% tolerance (W)", HEAD[3]], [150, 0.8, 1, 0]],
        [(150, 30)],
    ),
    "upper and lower tolerance": (
        [[HEAD[1], "Target (dBm)", "Upper tolerance (dB)", "Lower tolerance (dB)", HEAD[3]], [2437, 20, "+1", "-2", 0]],
        [(2437, 21)],
    ),
    "labels and values in one column": (
        [["Frequency: 915 MHz"], ["Output power: 19 dBm"], ["Antenna gain: 1 dBi"]],
        [(915, 20)],
    ),
    "values with words of their own": (
        [
            ["Antenna type", "PCB antenna"],
            ["Frequency", "156 MHz"],
            ["RF output power", "10 W (Hi) / 1 W (Lo)"],
            ["Antenna gain", "2 dBi (Numeric gain: 1.58)"],
            ["Input power", "12 VDC"],
        ],
        [(156, 42)],
    ),
    "a field strength with its distance in the cell": (
        [["Frequency", "433.92 MHz"], ["Field strength", "84.77 dBuV/m @10m"]],
        [(433.92, 0)],
    ),
    "a description of the product": (
        [
            ["Product name", "Smart plug"],
            ["Model", "SP-1"],
            ["Frequency band", "2412 MHz ~ 2462 MHz"],
            ["Device category", "Mobile (>20cm separation)"],
            ["Max. output power", "20 dBm (100 mW)"],
            ["Antenna gain", "2 dBi"],
        ],
        [(2412, 22)],
    ),
    "a row that repeats the maximum": ([HEAD, ["a", 900, 10, 0], ["Max", "", 10, 0]], [(900, 10)]),
    "a total of every column": (
        [HEAD, ["a", 900, 10, 0], ["b", 1800, 12, 0], ["Total", 2700, 22, 0]],
        [(900, 10), (1800, 12)],
    ),
    "a limits table and a signature": (
        [
            ["Frequency range (MHz)", "Power density (mW/cm2)", "Averaging time (min)"],
            ["300-1500", "f/1500", 30],
            [],
            HEAD,
            ["b", 2412, 20, 2],
            [],
            ["Tested on", "2026-03-04"],
        ],
        [(2412, 22)],
    ),
}


@pytest.mark.parametrize(("sheets", "expected"), LAYOUTS.values(), ids=LAYOUTS)
def test_layout(check, sheets, expected):
    found = check(sheets)
    assert found.findings.query("severity == 'error'")["message"].tolist() == []
    assert list(zip(column(found, "freq_mhz"), column(found, "eirp_dbm"), strict=True)) == [
        approx(row) for row in expected
    ]


GOOD = [HEAD, ["ok", 2437, 10, 0]]
DOUBTFUL = {
    "a second sheet with an unknown header": {"A": GOOD, "B": [["Mode", "Frequency (MHz)", "Lvl"], ["x", 900, 45]]},
    "a second sheet with no header": {"A": GOOD, "B": [["LTE B12", 45]]},
    "a second sheet in an unknown language": {"A": GOOD, "B": [["Taajuus", "Teho"], [900, 45]]},
    "a power in a sentence": {"A": GOOD, "B": [["LTE output power: 45 dBm"]]},
    "a row with only its name": [*GOOD, ["802.11g"], ["ok", 2462, 10, 0]],
    "a row of placeholders": [*GOOD, [], ["c", "TBD", "TBD", "TBD"]],
    "a blank frequency": [*GOOD, ["c", "", 10, 0]],
    "a blank tune-up beside a measured power": [[*HEAD, "Measured (dBm)"], ["a", 2437, "", 0, 10]],
    "columns that may be chains": [[HEAD[1], "Power left (dBm)", "Power right (dBm)", HEAD[3]], [2437, 33, 33, 0]],
    "an unknown and higher dBm column": [[*HEAD, "Xyz (dBm)"], ["a", 2437, 10, 0, 45]],
    "a distance that may be the separation": [[*HEAD, "d (cm)"], ["a", 2437, 20, 0, 0.5]],
    "a Wi-Fi frequency in the wrong unit": [HEAD, ["802.11b", 2.437, -10, 0]],
    "a duty that Excel made a date": [[*HEAD, "Duty"], ["a", 2437, 10, 0, (46026, "d-mmm")]],
    "TRUE for a gain": [HEAD, ["a", 2437, 10, True]],
    "a formula stored as 0": [HEAD, ["a", 2437, {"formula": "=20+25", "value": 0}, 0]],
    "a negative loss": [[*HEAD, "Cable loss (dB)"], ["a", 2437, 10, 0, -3]],
    "a band that is not in the plan": [["Band", *HEAD[2:]], ["LTE B1/99", 10, 0]],
    "a column with no header": [[*HEAD[:3], "", HEAD[3]], ["a", 2437, 10, 40, 0]],
    "a row with another separator": [*GOOD, ["a;5500;45;6"]],
    "a number in brackets": [HEAD, ["a", 2437, 10, "(1.5)"]],
    "a length that may be the separation": [[*HEAD, "Antenna to edge (mm)"], ["a", 2437, 10, 0, 8]],
    "a heading that changes the unit": [*GOOD, [], ["VHF radio (power in watts)"], ["VHF", 156, 20, 3]],
    "a row headed Max that is above the rest": [*GOOD, ["Max", "", 40, 0]],
    "a device that is worn": [["Product", "Body-worn camera"], [], *GOOD],
    "an unread gain table": {"A": GOOD, "Antenna gain": [[12, 14]]},
}


@pytest.mark.parametrize("sheets", DOUBTFUL.values(), ids=DOUBTFUL)
def test_a_doubtful_sheet_never_passes_and_names_a_cell(check, sheets):
    found = check(sheets)
    assert verdicts(found) == ["INPUT ERROR"] * 2
    assert all(errors(found))


def test_the_labs_safe_distance_is_not_the_separation(check):
    found = check([["Band (GHz)", "P (W)", "G (dBi)", "S (W/m2)", "d (m)"], [5.8, 1, 17, 10, 0.63]], markets="fcc")
    assert (column(found, "distance_cm"), verdicts(found), cells(found, "lab-value-differs")) == ([20], ["FAIL"], [])


def test_a_result_header_gives_the_distance(check):
    assert column(check([[*HEAD, "S at 35 cm (mW/cm2)"], ["a", 2437, 20, 0]]), "distance_cm") == [35]


def test_a_radio_under_a_title_about_limits_is_pointed_out(check):
    assert cells(check({"A": GOOD, "B": [["MPE limit and results"], ["LTE B12", 40]]}), "results-only") == ["B2"]


def test_a_sheet_can_be_left_out_by_name(check):
    found = check(DOUBTFUL["a second sheet with no header"], columns={"B": "ignore"})
    assert (verdicts(found), found.findings["code"].tolist()) == (
        ["PASS", "PASS"],
        ["assumed-distance", "sheet-ignored"],
    )


@pytest.mark.parametrize(
    "note", ["Note: add 6 dB for beamforming.", "* 12 dBi with the external antenna", "BLE has 14 dBm"]
)
def test_a_figure_in_a_note_is_pointed_out(check, note):
    assert cells(check([*GOOD, [], [note]]), "value-in-text") == ["A4"]


@pytest.mark.parametrize("width", [slice(4), slice(1, 3)])
def test_an_unknown_header_can_be_answered_or_given_a_meaning(check, width):
    rows = [["Mode", "Frequency (MHz)", "Lvl", "Gain (dBi)"][width], ["x", 900, 25, 0][width]]
    question, choices = check(rows).findings.loc[0, ["question", "choices"]]
    assert "power dBm" in choices
    assert column(check(rows, answers={question: "power dBm"}), "power_dbm") == [25]
    assert column(check(rows, columns={"lvl": "power dBm"}), "power_dbm") == [25]


DEVICE = [("802.11b", 2412, 21.5, 2.5), ("802.11a", 5500, 18.0, 4.0), ("LoRa", 915, 27.0, -1.5)]
SPELLINGS = (
    [(["Mode"], lambda mode: [mode]), (["Modulation"], lambda mode: [mode])],
    [
        (["Frequency (MHz)"], lambda f: [f]),
        (["Freq. [GHz]"], lambda f: [f / 1000]),
        (["Tx frequency"], lambda f: [f"{f} MHz"]),
        (["f (kHz)"], lambda f: [f * 1000]),
    ],
    [
        (["Max. tune-up (dBm)"], lambda p: [p]),
        (["Tune-up power (dBm)"], lambda p: [f"{p - 1.5}±1.5"]),
        (["Target power [dBm]", "Tolerance [dB]"], lambda p: [p - 2, "+2/-3"]),
        (["Output power (W)"], lambda p: [10 ** (p / 10) / 1000]),
        (["Conducted power"], lambda p: [f"{p - 30} dBW"]),
    ],
    [
        (["Antenna gain (dBi)"], lambda g: [g]),
        (["Ant. Gain [dBd]"], lambda g: [round(g - 2.15, 2)]),
        (["Gain (numeric)"], lambda g: [10 ** (g / 10)]),
    ],
    [
        (["Distance (cm)"], lambda _: [30]),
        (["Separation (mm)"], lambda _: [300]),
        (["Min. distance"], lambda _: ["0.3 m"]),
    ],
)


@settings(max_examples=150)
@given(st.data())
def test_one_device_in_any_layout_spelling_and_unit(tmp_path_factory, data):
    chosen = [(index, *data.draw(st.sampled_from(SPELLINGS[index]))) for index in data.draw(st.permutations(range(5)))]
    case = data.draw(st.sampled_from([str, str.upper, str.lower, " {} ".format]))
    number = data.draw(
        st.sampled_from([lambda v: v, str, lambda v: str(v).replace(".", ",") if isinstance(v, float) else v])
    )
    header = [case(label) for _, labels, _ in chosen for label in labels]
    body = [[number(value) for index, _, spell in chosen for value in spell((*row, 0)[index])] for row in DEVICE]
    rows = {
        "list": [header, *body],
        "spaced": [header, [], body[0], [], [], *body[1:]],
        "stacked": [header, body[0], [], ["More results"], header, *body[1:]],
        "transposed": [list(line) for line in zip(header, *body, strict=True)],
        "pairs": [line for row in body for line in (*map(list, zip(header, row, strict=True)), [])],
    }
    top = data.draw(st.sampled_from([[], [["RF exposure report"]], [["Report no.", "R-1"], [], []]]))
    indent = [""] * data.draw(st.integers(0, 2))
    sheet = [indent + row for row in top + rows[data.draw(st.sampled_from(list(rows)))]]
    found = rfbatch.evaluate(write_book(tmp_path_factory.mktemp("layout") / "dev.xlsx", sheet), markets="fcc")
    assert errors(found) == []
    assert (column(found, "freq_mhz"), column(found, "distance_cm")) == ([2412, 5500, 915], [30] * 3)
    assert column(found, "eirp_dbm") == approx([24, 22, 25.5])


WORDS = [
    *HEAD,
    *GAINS,
    "Group",
    "Radios",
    "Model:",
    "Channel",
    "ANT0",
    "Total",
    "2.4 GHz",
    "802.11b",
    "A + B",
    "x",
    "-",
    "dBm",
    "17±1",
    "17/18",
    "Tolerance",
    "d (m)",
    "Limit",
    "EIRP (mW)",
    "Distance (mm)",
    "Device",
]
CELLS = st.sampled_from([*WORDS, None, None, None, 1, 6, 20.5, 2437, 0, -3]) | st.text(max_size=8)


@settings(max_examples=400)
@example([["Antenna", "Antenna", "Limit", "Gain (dBi)"], [1, 2, 3, 4]], [])
@given(st.lists(st.lists(CELLS, max_size=6), max_size=7), st.lists(st.tuples(*[st.integers(0, 3)] * 4), max_size=1))
def test_any_grid_is_read_without_an_exception_and_its_findings_are_located(rows, merges):
    sheet = Sheet("S", merges=[(top, left, top + down, left + across) for top, left, down, across in merges])
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.put(r, c, value)
    assert all(finding.sheet == "S" and finding.cell for finding in read_sheets([sheet], Told()).findings)


@pytest.mark.parametrize(
    "rows",
    [
        [["Gain (dBi)", 6], ["Frequency (MHz)", 2437], ["Output power (dBm)", 33], ["MIMO", 1]],
        [["Frequency", "MHz", 2437], ["Antenna gain", "dBi", 6], ["SISO", "", 1], ["Tx power", "dBm", 33]],
        [["Gain (dBi)", 6, 6], ["SISO", 1, 1], ["Frequency (MHz)", 2437, 2437], ["Power (dBm)", 33, 33]],
    ],
)
def test_a_value_does_not_become_the_header_of_the_row_below(check, rows):
    assert max(column(check(rows, markets="fcc"), "value")) == approx(density(39))
