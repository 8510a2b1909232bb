"""A PASS holds however the whole file is read, and nobody is asked about what cannot matter."""

import pytest

from tests.support import HEAD, cells, cli, column, density, errors, sheet_text, verdicts, write_book

# 34 dBm EIRP at 20 cm is half the FCC's limit, so a little over 3 dB more fails. 2 dBm passes even at 5 mm.
NEAR_THE_LIMIT, TINY = [HEAD, ["WLAN", 2437, 30, 4]], [HEAD, ["WLAN", 2437, -9, 0]]

TELLING = [
    "A 12 dBi panel antenna is offered too.",
    "Output is raised to 34 dBm in turbo mode.",
    "Add 4 dB for the booster.",
    "The powers are per chain (4x4).",
    "The unit is worn on the wrist.",
    "It may be mounted 3 cm from the user's head.",
    "In rev. C the antenna gain went from 4 to 11.",
    "We now ship a 10 dB yagi.",
    "The cabinet holds four of these radio cards.",
    "Figures are for one of the three antenna ports.",
    "All figures include 5 dB back-off.",
    "The final stage is a four-watt part.",
    "Shown: one of four identical streams.",
    "可选配12dBi外置天线",
    "玻璃钢天线，12dBi",
    "本製品は手首に装着して使用します。",
    "외장 안테나 12 dBi 옵션",
    "Die Sendeleistung wird um 6 dB erhöht.",
    "L'appareil est porté au poignet.",
]
CALM = [
    "The enclosure measures 120 x 80 x 30 mm.",
    "Supply: 12 V DC, 18 W at most.",
    "Measurement uncertainty is ±0.8 dB.",
    "Cable loss of 5 dB was offset in the meter.",
    "Receiver sensitivity is -97 dBm.",
    "Two identical samples were tested.",
    "It is set up from a smartphone app.",
    "A portable device is one that is used within 20 cm of the body.",
    "The formula holds for distances from 0.5 cm to 40 cm.",
    "外壳尺寸 100 mm",
    "该产品不是穿戴设备。",
    "착용하는 기기가 아닙니다.",
    "Powered over Ethernet, 13 W",
]


@pytest.mark.parametrize("note", TELLING)
@pytest.mark.parametrize("where", ["title", "footnote", "remark", "other sheet"])
def test_a_note_that_could_change_the_verdict_stops_the_pass(check, note, where):
    header, row = NEAR_THE_LIMIT
    sheets, cell = {
        "title": ([[note], header, row], "A1"),
        "footnote": ([header, row, [], [note]], "A4"),
        "remark": ([[*header, "Remark"], [*row, note]], "E2"),
        "other sheet": ({"Power": NEAR_THE_LIMIT, "Notes": [[note]]}, "A1"),
    }[where]
    found = check(sheets, markets="fcc")
    assert verdicts(found) != ["PASS"]
    assert verdicts(found) != ["INPUT ERROR"] or cell in errors(found)


@pytest.mark.parametrize("note", CALM)
def test_a_note_about_something_else_raises_nothing(check, note):
    found = check([*NEAR_THE_LIMIT, [], [note]], markets="fcc")
    assert verdicts(found) == ["PASS"] and cells(found, "value-in-text") == []


@pytest.mark.parametrize("note", [TELLING[0], TELLING[2], TELLING[4]])
def test_a_doubt_that_cannot_matter_is_a_note(check, note):
    found = check([*TINY, [], [note]], markets="fcc")
    assert verdicts(found) == ["PASS"] and column(found, "eirp_dbm") == [-9]
    assert found.findings.loc[found.findings["cell"] == "A4", "severity"].tolist() == ["note"]


def test_doubts_that_matter_only_together(check):
    notes = [["A 6 dBi antenna is offered too."], ["Add 2 dB for the booster."]]
    assert [verdicts(check([*NEAR_THE_LIMIT, [], note], markets="fcc")) for note in notes] == [["PASS"]] * 2
    assert errors(check([*NEAR_THE_LIMIT, [], *notes], markets="fcc")) == ["A4", "A5"]


def test_a_doubt_is_settled_by_its_answer_and_asked_again_when_its_text_changes(check):
    sheets = [*NEAR_THE_LIMIT, [], [TELLING[0]]]
    question = check(sheets, markets="fcc").findings["question"][0]
    applied = check(sheets, markets="fcc", answers={question: "it applies"})
    assert verdicts(applied) == ["FAIL"] and column(applied, "value") == pytest.approx([density(42)])
    dismissed = {question: "it does not apply"}
    assert verdicts(check(sheets, markets="fcc", answers=dismissed)) == ["PASS"]
    sheets[-1] = ["A 15 dBi panel antenna is offered too."]
    assert verdicts(check(sheets, markets="fcc", answers=dismissed)) == ["INPUT ERROR"]


@pytest.mark.parametrize(
    "lost",
    [
        [["Zork", "Blip (dBm)"], ["one", 41], ["two", 42]],
        [["16 to 39 watts", "60 cm"], ["40 to 110 watts", "90 cm"]],
        [[None, None, "38 dBm"]],
        [
            [None, "Frequency (GHz)", "Min", "Max", "Unit"],
            ["Sensitivity", 2.44, -90, -85, "dBm"],
            ["Transmit power", 2.44, 30, 38, "dBm"],
        ],
        [["Output power (board-level limit)", "38 dBm"]],
    ],
)
def test_figures_that_no_table_took_are_caught(check, lost):
    assert verdicts(check({"Power": NEAR_THE_LIMIT, "More": lost}, markets="fcc")) != ["PASS"]


def test_the_audit_does_not_accuse_a_lab_of_what_may_be_our_misreading(check):
    rows = [[*HEAD, "Zork factor", "Power density (mW/cm²)"], ["WLAN", 2437, 10, 0, 0.5, round(density(10) / 2, 5)]]
    found = check(rows, markets="fcc")
    assert cells(found, "lab-value-differs") == [] and cells(found, "result-unexplained") == ["F2"]


def test_the_ledger_is_shown(tmp_path):
    rows = [
        ["Rev.", "Date"],
        ["A", "2031-03-04"],
        [],
        [*HEAD, "EIRP (mW)", "Limit (mW/cm²)"],
        ["a", 2437, 20, 0, 100, 1],
    ]
    path = write_book(tmp_path / "in" / "dev.xlsx", rows)
    (tmp_path / "in" / "photo.jpg").write_bytes(b"")
    shown = cli("inspect", path.parent).stdout
    assert cli("check", path.parent, "-o", tmp_path / "out").exit_code == 0
    book = tmp_path / "out" / "dev.evaluated.xlsx"
    for text in (shown, sheet_text(book, "Inputs"), sheet_text(book, "Lab Sheet1")):
        assert all(fate in text for fate in ("input", "key", "result", "passed over"))
    assert "photo.jpg" in shown and "photo.jpg" in sheet_text(tmp_path / "out" / "product-line.xlsx", "Inputs")


@pytest.mark.parametrize(
    "lost",
    [
        [["Mast link"], ["carrier", 5600], ["drive", 31], ["reflector", 26]],
        [["Freq", 3650], ["Tx", 30], ["Ant", 18]],
        [["Final stage", "Vdd", "Psat"], ["PA", 48, 50]],
        [["Mode", "MHz", "Level"], ["FSK", 868, 39]],
        [["Мощность, Вт", 25]],
        [["The repeater card gives sixty watts."]],
        [["Ausgang: fünfundzwanzig Watt"]],
        [["功放 二十五瓦"]],
    ],
)
def test_figures_with_no_known_label_or_no_digits_stop_the_pass(check, lost):
    assert verdicts(check({"Power": TINY, "More": lost}, markets="fcc")) == ["INPUT ERROR"]


@pytest.mark.parametrize(
    ("words", "watts"),
    [("sixty", 60), ("one hundred and twenty-five", 125), ("fünfundzwanzig", 25), ("quatre-vingt-dix", 90)],
)
def test_a_number_in_words_has_its_value(check, words, watts):
    sheets = [*TINY, [], [f"Turbo raises the output to {words} watts."]]
    question = check(sheets, markets="fcc").findings["question"][0]
    applied = check(sheets, markets="fcc", answers={question: "it applies"})
    assert column(applied, "value") == pytest.approx([density(0) * 1000 * watts])


@pytest.mark.parametrize(
    "remark",
    [
        "Both radios are always on.",
        "The radios never transmit together, except during a handover.",
        "Concurrent operation cannot be ruled out.",
        "WLAN remains active while LTE sends.",
    ],
)
def test_radios_that_are_not_kept_apart(check, remark):
    assert verdicts(check([HEAD, ["WLAN", 2437, 31, 4], ["LTE", 1880, 31, 4], [], [remark]], markets="fcc")) != ["PASS"]


@pytest.mark.parametrize(
    "rows",
    [
        [[*HEAD[:3], "Gain H (dBi)", "V"], ["WLAN", 2437, 30, 1, 9]],
        [HEAD, ["WLAN", 2437, 30, "Sector -9 dBi"]],
        [["Frequency (MHz)", "Power per subcarrier (dBm)", "Gain (dBi)"], [3600, 3, 4]],
        [["Frequency (MHz)", "Field strength (dBµV/m)"], [2437, 125], [], ["Measured in the 10 m chamber."]],
    ],
)
def test_figures_that_are_higher_than_they_look(check, rows):
    assert verdicts(check(rows, markets="fcc")) != ["PASS"]


@pytest.mark.parametrize(
    "rows",
    [
        [[*HEAD[:2], "Power (dBm)", "Level accuracy (dB)", HEAD[3]], ["WLAN", 2437, 30, 1.5, 6]],
        [[*HEAD[:2], "Power (dBm)", "Tune-up margin (dB)", HEAD[3]], ["WLAN", 2437, 30, 1.5, 6]],
        [[*HEAD[:3], "Gain relative to a dipole (dB)"], ["WLAN", 2437, 30, 6]],
        [[*HEAD[:2], "Power at the antenna (dBm)", "Cable loss (dB)", HEAD[3]], ["WLAN", 2437, 30, 2, 8]],
        [["Frequency (MHz)", "Input power (dBm)", "Gain (dB)", HEAD[3]], [2140, -30, 62, 8]],
        [
            ["Power (dBm)"],
            ["Mode", "2412 MHz", "2462 MHz"],
            ["11g", 29, 28],
            ["Tolerance (dB)", "±2", "±2"],
            [HEAD[3], 7, 7],
        ],
        [[*HEAD, "Offset for mains supply (dB)"], ["WLAN", 2437, 30, 5, 3]],
        [[*HEAD[:2], "Reduced power (dBm)", "Back-off (dB)", HEAD[3]], ["LTE", 1880, 30, 3, 5]],
        [[*HEAD, "Cable loss (dB/100 m)"], ["WLAN", 2437, 30, 8, 20]],
        [[*HEAD, "Array elements"], ["WiGig", 60480, 20, 5, 32]],
        [HEAD, ["WLAN", 2437, "29 (x2)", 6]],
        [[*HEAD, "Yagi option"], ["WLAN", 2437, 24, 3, 16]],
        [["Frequency (MHz)", "Field strength (dBµV/m)", "Range length (m)"], [2437, 125, 10]],
        [[*HEAD, "Anchor"], ["LTE B2", 1880, 30, 5, "-"], ["NR n78", 3500, 30, 5, "B2"]],
        [HEAD, ["WLAN", 2437, 10, 0], [], ["Reports go out by the built-in Globalstar unit."]],
        [HEAD, ["WLAN", 5200, 29, 6], ["WLAN", 5785, 29, 6], [], ["Concurrent: 5 GHz lower + 5 GHz upper"]],
        [HEAD, ["BLE", 2440, 0, 0], [], ["Band", "EIRP (dBm/10 MHz)"], ["LTE B48", 30]],
        [[*HEAD, "Tier"], ["WLAN", 2437, 30, 9, "occupational"], [], ["It is sold for residential use."]],
        [["Mode", "Channel", *HEAD[2:]], ["802.15.4", 3, 30, 6]],
        [["Mode", "Channel", *HEAD[2:]], ["802.11ah", 5, 30, 6]],
        [HEAD, ["BLE", 2440, 0, 0], [], ["Mode", "Frequency (MHz)", "Power (mW/MHz)"], ["802.11g", 2437, 10]],
    ],
)
def test_columns_that_raise_exposure_under_unusual_labels(check, rows):
    assert verdicts(check(rows, markets="fcc")) != ["PASS"]


@pytest.mark.parametrize(
    ("name", "rows", "merges", "verdict"),
    [
        ("Groups", [["Group", "Radios"], [1, "WLAN 2.4 GHz\nWLAN 5 GHz"]], [], "FAIL"),
        ("Groups", [["Group", "Radios"], [1, "WLAN 2.4 GHz"], [None, "WLAN 5 GHz"]], ["A2:A3"], "FAIL"),
        ("Co-location", [["Case", "First", "Second"], ["a", "WLAN 2.4 GHz", "WLAN 5 GHz"]], [], "INPUT ERROR"),
        ("Modem", [["Uplink carrier aggregation"], ["Primary", "Secondary"], ["B7", "B25"]], [], "FAIL"),
        ("Modem", [["Downlink carrier aggregation"], ["Primary", "Secondary"], ["B7", "B25"]], [], "PASS"),
    ],
)
def test_groups_in_unusual_layouts(check, name, rows, merges, verdict):
    radios = [["WLAN", 2437, 30, 5], ["WLAN", 5500, 30, 5], ["LTE B7", 2535, 30, 5], ["LTE B25", 1880, 30, 5]]
    assert verdicts(check({name: rows, "Power": [HEAD, *radios]}, merges, markets="fcc")) == [verdict]


def test_a_remark_that_gives_nothing_is_quoted_if_it_is_by_the_rows_or_about_the_radio(check):
    remarks = [["The antenna may be swapped for its big brother."], ["The samples arrived on a Monday."]]
    found = check({"Power": [*NEAR_THE_LIMIT, [], remarks[1]], "Notes": remarks}, markets="fcc")
    assert verdicts(found) == ["PASS"] and cells(found, "remark-not-used") == ["A4", "A1"]


def test_test_equipment_is_not_the_product(check):
    gear = [["Equipment", "Maker", "Model"], ["Mobile phone", "Acme", "P-1"], ["Headset", "Acme", "H-2"]]
    assert verdicts(check({"Power": NEAR_THE_LIMIT, "Support equipment": gear}, markets="fcc")) == ["PASS"]


def test_bare_figures_about_something_else_get_a_note(check):
    found = check({"Power": NEAR_THE_LIMIT, "Contents": [["Scope", 3], ["Photographs", 44]]}, markets="fcc")
    assert verdicts(found) == ["PASS"] and cells(found, "unexplained-figures") == ["B1"]


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        ([["An additional high-power transmitter sits in the base."]], "INPUT ERROR"),
        ([["The gateway also contains a cellular modem."]], "INPUT ERROR"),
        ([["LoRa figures are pending."]], "INPUT ERROR"),
        ([["Technology", "WLAN, Zigbee"]], "INPUT ERROR"),
        ([["Radio", "Frequency (MHz)"], ["LTE", 1880], ["WLAN", 2437]], "INPUT ERROR"),
        ([["The gateway supports WLAN and NFC."]], "PASS"),
        ([["The gateway contains no cellular modem."]], "PASS"),
        ([["The carton contains 2 pcs."]], "PASS"),
        ([["Do not co-locate it with another transmitter."]], "PASS"),
        ([["UMTS", "Universal Mobile Telecommunications System"], ["LTE", "Long Term Evolution"]], "PASS"),
    ],
)
def test_a_radio_that_the_product_is_said_to_have_needs_a_row(check, rows, verdict):
    assert verdicts(check({"Power": TINY, "About": rows}, markets="fcc")) == [verdict]
