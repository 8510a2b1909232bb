"""Kinds of table that labs, manuals and data sheets use. All the devices are made up."""

import datetime
from math import log10

import pytest

from tests.support import GAINS, HEAD, added, cells, column, correlated, density, errors, verdicts

GOOD = [HEAD, ["BLE", 2440, 0, 0]]


def dbm(milliwatts):
    return 10 * log10(milliwatts)


# Each has its sheets, and the worst row's frequency, EIRP and distance.
KINDS = {
    "an RB size is no power": (
        [
            ["LTE Band 5"],
            ["BW", "Modulation", "RB size", "Power (dBm)", None, "Tune-up limit (dBm)", "Gain (dBi)"],
            ["Channel", None, None, 20450, 20600],
            ["Frequency (MHz)", None, None, 829, 844],
            [10, "QPSK", 1, 22.6, 22.8, 23.5, 1],
            [10, "QPSK", 50, 21.7, 21.9, 22.5, 1],
        ],
        (829, 24.5, 20),
    ),
    "a signed level in brackets restates the power": (
        [["Frequency", "868 MHz"], ["Output power", "25 mW (+14 dBm)"], ["Antenna gain", "1.5 dBi(2)"]],
        (868, 15.5, 20),
    ),
    "the units stand above their labels": (
        [[None, "(MHz)", "(mW)", "(dBi)"], ["Radio", "Frequency", "Output power", "Antenna gain"], ["A", 921, 40, 1]],
        (921, dbm(40) + 1, 20),
    ),
    "a row of letters stands under the labels": (
        [
            ["Frequency", "Power", "Gain", "EIRP"],
            ["MHz", "dBm", "dBi", "mW"],
            [None, "A", "B", "10^((A+B)/10)"],
            [2440, 17, 3, 100],
        ],
        (2440, 20, 20),
    ),
    "a footnote follows two rows of labels": (
        [
            ["Type", "Antenna", "Terms", None, None, "d (calculated)"],
            [None, None, "P", "G", "S"],
            *(["3.6 GHz", f"horn {n}", "0.5 W (27 dBm)", "10 (10 dB)", "10 W/m2", "0.2 m"] for n in "abcde"),
            ["1 Rounded up."],
        ],
        (3600, 37, 20),
    ),
    "results that follow from the lower power make it the time average": (
        [
            ["Frequency (MHz)", "Burst (W)", "P (W)", "G (dBi)", "S (W/m2)", "d (m)"],
            [4950, 0.8, 0.2, 20, 10, 0.399],
        ],
        (4950, dbm(200) + 20, 20),
    ),
    "a pulse's duty is no bench correction": (
        [
            ["Frequency", "9400 MHz"],
            ["Peak power", "2 kW"],
            ["Duty cycle", 0.001],
            ["Average power", "2 W"],
            ["Antenna gain", "20 dBi"],
            ["Distance to the public", "6 m"],
        ],
        (9400, dbm(2000) + 20, 600),
    ),
    "a cell gives a power for each band": (
        [["Transmit power", "2.4 GHz: 21 dBm\n5 GHz: 24 dBm"], ["Antenna gain", "2.4 GHz: 6 dBi\n5 GHz: 2 dBi"]],
        (2400, 27, 20),
    ),
    "a label gives two units for each value": (
        [
            ["Frequency (MHz)", "Power (W / dBm)", "Gain (dBd / dBi)", "Distance cm (in)"],
            [450, "2 / 33", "3 / 5.15", "61 (24)"],
        ],
        (450, 38.15, 61),
    ),
    "a ratio that misses its dBi is still a ratio": (
        [["Frequency (MHz)", "P (W)", "G (dBi)"], [5800, 0.1, "2100.0 (34 dBi)"]],
        (5800, 54, 20),
    ),
    "a block with no heading that we know is still apart": (
        [
            ["LTE 700"],
            *(["Output power", "30 dBm"], ["Frequency", "730 MHz"], ["Antenna gain", "9 dBi"]),
            [],
            ["Upper"],
            *(["Output power", "33 dBm"], ["Frequency", "2120 MHz"], ["Antenna gain", "2 dBi"]),
        ],
        (730, 39, 20),
    ),
    "an amplifier's own gain is in its output power": (
        [["Frequency", "860 MHz"], ["Amplifier gain", "75 dB"], ["Output power", "27 dBm"], ["Antenna gain", "3 dBi"]],
        (860, 30, 20),
    ),
    "the results show an unknown column to be the loss": (
        [
            ["Frequency (MHz)", "Power (dBm)", "Lead and arrestor (dB)", "Gain (dBi)", "EIRP (dBm)"],
            [2450, 16, 3.5, 12, 24.5],
        ],
        (2450, 24.5, 20),
    ),
    "a deviation is no carrier": (
        [
            ["Parameter", "Min", "Max", "Unit"],
            ["Frequency range", 2402, 2480, "MHz"],
            ["Output power", 4, 8, "dBm"],
            ["Δf2 swing", 115, 180, "kHz"],
            ["Antenna gain", None, 1, "dBi"],
        ],
        (2402, 9, 20),
    ),
    "a title that gives the gain makes no EIRP of the powers": (
        [["Power by channel (dBm), antenna gain 4 dBi"], ["Mode", "2412 MHz", "2462 MHz"], ["11g", 19, 17]],
        (2412, 23, 20),
    ),
    "a power without the gain is no EIRP": (
        [["Frequency (MHz)", "Power excluding antenna gain (dBm)", "Gain (dBi)"], [2440, 19, 4]],
        (2440, 23, 20),
    ),
    "an antenna's name that is also a label": (
        [
            ["Antenna", "Polarization", "Frequency (MHz)", "Gain (dBi)", "Tx power (dBm)"],
            ["Portal", "RHCP", 915, 6, 27],
            ["Threshold", "Linear", 915, 5, 30],
            ["Shelf", "LHCP", 915, 1, 20],
        ],
        (915, 35, 20),
    ),
    "a section keeps its own band": (
        [
            ["Mode", "Tune-up limit (dBm)", "Gain (dBi)"],
            ["LTE Band 7"],
            ["QPSK", 23, 2],
            ["LTE Band 13"],
            ["QPSK", 24, 1],
        ],
        (777, 25, 20),
    ),
    "the lab's arithmetic names bare letters": (
        [["f (MHz)", "P", "G", "R (cm)", "S (mW/cm²)"], [2450, 316.2, 3.98, 25, 0.1602], [2450, 100, 2, 25, 0.02546]],
        (2450, dbm(316.2 * 3.98), 25),
    ),
    "a limit in mW is no power": (
        [["Frequency (MHz)", "Power (mW)", "Gain (dBi)", "Distance (cm)", "Pth (mW)"], [2480, 5, 0, 20, 3060]],
        (2480, dbm(5), 20),
    ),
    "two forms in one cell": (
        [["Frequency", "Output power", "Antenna gain"], ["923 MHz", "0.4 W (26 dBm)", "4\n(6 dBi)"]],
        (923, 32.02, 20),
    ),
    "words beside a value": (
        [["Frequency:", "868.3 MHz"], ["Power:", "14dBm (at the port)"], ["Gain:", "1.7dBi(declared by the maker)"]],
        (868.3, 15.7, 20),
    ),
    "a head word decides": (
        [
            ["Parameter", "Min", "Typ", "Max", "Unit"],
            ["Frequency range", 2402, None, 2480, "MHz"],
            ["Output power", -20, 4, 5, "dBm"],
            ["Gain control range", None, 40, None, "dB"],
            ["DC power", None, 2, None, "W"],
            ["Link budget", None, 101, None, "dB"],
            ["Receiver sensitivity", None, -96, None, "dBm"],
            ["Antenna gain", None, None, 2.5, "dBi"],
        ],
        (2402, 7.5, 20),
    ),
    "a symbol is no label": (
        [
            ["Symbol", "Description", "Min.", "Max.", "Units"],
            ["fRF", "Operating frequency", 902, 928, "MHz"],
            ["PRF", "Output power", None, 19, "dBm"],
            ["GA", "Antenna gain", None, 2, "dBi"],
        ],
        (902, 21, 20),
    ),
    "a radio's reach is no separation": (
        [["Frequency", "2440 MHz"], ["Tx power", "18 dBm"], ["Antenna gain", "1 dBi"], ["Range", "30 m"]],
        (2440, 19, 20),
    ),
    "nor is its operating distance": (
        [["Frequency", "2440 MHz"], ["Tx power", "18 dBm"], ["Antenna gain", "1 dBi"], ["Working distance", "8 m"]],
        (2440, 19, 20),
    ),
    "blocks of the same labels keep their own values": (
        [
            ["[WLAN 2.4 GHz part]"],
            ["Frequency: 2462 MHz"],
            ["P =", 50, "mW"],
            ["The burst average is used."],
            ["G =", 1.5, "dBi"],
            ["[WLAN 5 GHz part]"],
            ["Frequency: 5320 MHz"],
            ["P =", 40, "mW"],
            ["The burst average is used."],
            ["G =", 5, "dBi"],
        ],
        (5320, dbm(40) + 5, 20),
    ),
    "a value goes on below its label": (
        [["Antenna gain", "0 dBi"], ["Output power:", "GSM 1900: 1 W"], [None, "GSM 850: 2 W"]],
        (824, dbm(2000), 20),
    ),
    "steps in two units": (
        [["Frequency (MHz)", "Power settings", "Gain (dBi)"], [2437, "50 mW (17 dBm)\n10 mW (10 dBm)", 2]],
        (2437, 19, 20),
    ),
    "footnote marks": (
        [["Frequency (MHz)", "Power(dBm)#1", "Gain", "Duty (%)"], [2437, "20 dBm2", "9-dBi", "*50"]],
        (2437, 29 + dbm(0.5), 20),
    ),
    "a misspelt header": ([["Frequncy (MHz)", "Output Powr (dBm)", "Antena gain (dBi)"], [915, 20, 3]], (915, 23, 20)),
    "a line of tune-up limits": (
        [
            ["Mode", "Frequency (MHz)", "Power (dBm)", "Gain (dBi)"],
            ["BLE", 2402, 3.1, 1],
            ["BLE", 2480, 3.4, 1],
            ["Tune-up limit", None, 5, 1],
        ],
        (2402, 6, 20),
    ),
    "SISO antennas are alternatives": (
        {
            "P": [["Mode", "Frequency (MHz)", "SISO Ant 1 (dBm)", "SISO Ant 2 (dBm)"], ["11b", 2437, 20, 18]],
            "G": [GAINS, ["Ant 1", "2.4 GHz", 1], ["Ant 2", "2.4 GHz", 4]],
        },
        (2437, 22, 20),
    ),
    "chains add where the row is MIMO": (
        {
            "P": [["Mode", "Frequency (MHz)", "Ant 1 (dBm)", "Ant 2 (dBm)"], ["11n MIMO", 2437, 20, 18]],
            "G": [GAINS, ["Ant 1", "2.4 GHz", 1], ["Ant 2", "2.4 GHz", 4]],
        },
        (2437, added(20, 18) + correlated(1, 4), 20),
    ),
    "the highest power state counts": (
        [
            ["Band", "Tune-up DSI 0 (dBm)", "Tune-up DSI 1 (dBm)", "Tune-up sensor on (dBm)", "Gain (dBi)"],
            ["LTE B4", 22, 24, 17, 1],
        ],
        (1710, 25, 20),
    ),
    "GSM slots give the duty": (
        [
            ["Band", "Mode", "Burst tune-up power (dBm)", "Gain (dBi)"],
            ["GSM850", "GPRS 1 Tx slot", 33, 0],
            ["GSM850", "GPRS 3 Tx slots", 30, 0],
        ],
        (824, 30 + dbm(3 / 8), 20),
    ),
    "a measured sheet takes gain and limit from the tune-up sheet": (
        {
            "Measured": [["Mode", "Frequency (MHz)", "Measured power (dBm)"], ["802.11g", 2437, 16.2]],
            "Tune-up": [HEAD, ["802.11g", "2412-2462", 17, 3]],
        },
        (2437, 20, 20),
    ),
    "a title gives the gain": (
        [["Conducted power with 5.5-dBi antennas"], ["Frequency (MHz)", "Max power (dBm)"], [5180, 17]],
        (5180, 22.5, 20),
    ),
    "each column of powers has its own antenna": (
        [["Frequency (MHz)", "Max power (dBm) with 5-dBi omni", "Max power (dBm) with 9-dBi patch"], [5260, 18, 15]],
        (5260, 24, 20),
    ),
    "a grant's tolerance is of the frequency": (
        [
            ["Frequency (MHz)", "Power (W)", "Gain (dBi)", "Tolerance", "Emission designator"],
            [929, 1, 0, "100 Hz", "16K0F1D"],
        ],
        (929, 30, 20),
    ),
    "a working between two forms": (
        [["f =", "915 MHz"], ["P =", "20 dBm"], ["G =", "3 dBi = 10^(3/10) = 2"]],
        (915, 23, 20),
    ),
    "a sentence gives the distance": ([*GOOD, [], ["The separation distance is 35 cm."]], (2440, 0, 35)),
    "Chinese": ([["模式", "频率(MHz)", "最大调谐功率(dBm)", "天线增益(dBi)"], ["LoRa", 470, 17, 2]], (470, 19, 20)),
    "Japanese": ([["周波数(MHz)", "送信出力(mW)", "アンテナ利得(dBi)"], [920.6, 20, 3]], (920.6, dbm(20) + 3, 20)),
    "Korean": ([["주파수(MHz)", "최대 출력(dBm)", "안테나 이득(dBi)"], [2440, 8, 1.5]], (2440, 9.5, 20)),
    "German": (
        [["Frequenz (MHz)", "Sendeleistung (dBm)", "Antennengewinn (dBi)"], ["869,5", "13,5", 2]],
        (869.5, 15.5, 20),
    ),
    "French": (
        [["Fréquence (MHz)", "Puissance maximale (dBm)", "Gain d'antenne (dBi)", "Distance (cm)"], [868, 14, 2, 25]],
        (868, 16, 25),
    ),
}


@pytest.mark.parametrize("beside_a_good_table", [False, True])
@pytest.mark.parametrize(("sheets", "worst"), KINDS.values(), ids=KINDS)
def test_kind(check, sheets, worst, beside_a_good_table):
    sheets = sheets if isinstance(sheets, dict) else {"Lab": sheets}
    found = check(sheets | {"More": [HEAD, ["NFC", 13.56, -30, 0]]} if beside_a_good_table else sheets, markets="fcc")
    assert errors(found) == [] and cells(found, "lab-value-differs") == []
    rows = found.results[found.results["rule"] == "fcc-mpe"]
    top = rows[rows["ratio"] > rows["ratio"].max() - 1e-9]
    assert top["value"].iloc[0] == pytest.approx(density(*worst[1:]), rel=0.01)
    assert worst[0] in top["freq_mhz"].tolist()


RADIOS = [HEAD, ["802.11n", 2437, 24, 3], ["LTE B2", 1880, 24, 2], ["LTE B12", 699, 24, 1], ["NR n5", 824, 23, 1]]
WLAN, B2, B12, N5 = density(27), density(26), density(25) / (699 / 1500), density(24) / (824 / 1500)


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        ([["EN-DC combination"], ["DC_2A_n5A"]], B2 + N5),
        ([["Uplink CA"], ["CA_2A-12A"]], B2 + B12),
        ([["WLAN and WWAN can transmit at the same time."]], WLAN + B12),
        (
            [["WLAN ratio", "LTE B2 ratio", "Sum of ratios"], [round(WLAN, 4), round(B2, 4), round(WLAN + B2, 4)]],
            WLAN + B2,
        ),
    ],
)
def test_a_declared_sum(check, rows, total):
    found = check({"Power": RADIOS, "Together": rows}, markets="fcc")
    assert found.simultaneous["declared"].tolist() == [True]
    assert found.simultaneous["total_ratio"][0] == pytest.approx(total)


def test_cannot_rules_a_group_out(check):
    found = check([*RADIOS[:3], [], ["WLAN and LTE cannot transmit simultaneously."]], markets="fcc")
    assert found.simultaneous.empty and cells(found, "undeclared-simultaneous") == []


def test_an_advisory_sum_adds_only_what_could_be_on_together(check):
    found = check([*RADIOS, ["Bluetooth EDR", 2441, 10, 0], ["BLE", 2440, 7, 0]], markets="fcc")
    assert found.simultaneous["total_ratio"].tolist() == pytest.approx([WLAN + B12 + density(10)])


def test_a_gain_table_alone_gives_a_transmitter_per_gain(check):
    found = check([GAINS, ["Whip", "902-928 MHz", 2], ["Yagi", "902-928 MHz", 9]], defaults={"power": "20dBm"})
    assert sorted(column(found, "eirp_dbm")) == [22, 29]


PAPERWORK = {
    "revisions": [["Rev.", "Date", "Change"], [1, datetime.date(2031, 3, 4), "First issue"]],
    "a lone date": [[datetime.datetime(2031, 3, 4, 10, 30)]],
    "instruments": [
        ["Instrument", "Manufacturer", "Model", "Serial no.", "Cal. due"],
        ["Power meter", "Acme", "PM-4410", 100234, datetime.date(2032, 1, 1)],
    ],
    "uncertainty": [["Measurement uncertainty"], ["Conducted power", "±0.7 dB"], ["Frequency", "±2 ppm"]],
    "limits": [
        ["Limits for maximum permissible exposure"],
        ["Frequency range (MHz)", "Electric field strength (V/m)", "Power density (mW/cm²)"],
        ["30-300", 27.5, 0.2],
        ["300-1500", "-", "f/1500"],
    ],
    "a cover": [["Applicant:", "Made-up Radio Co."], ["Report No.:", "X-31-007"], ["Rating:", "DC 12 V, 18 W"]],
}


@pytest.mark.parametrize("stacked", [False, True])
@pytest.mark.parametrize("rows", PAPERWORK.values(), ids=PAPERWORK)
def test_paperwork_is_passed_over(check, rows, stacked):
    found = check([*rows, [], [], *GOOD] if stacked else {"Front": rows, "Power": GOOD})
    assert verdicts(found) == ["PASS", "PASS"] and column(found, "eirp_dbm") == [0]


LINK_BUDGET = [["Link budget"], ["Tx power", "33 dBm"], ["Tx antenna gain", "14 dBi"], ["Path loss", "120 dB"]]
LINK_BUDGET += [["Rx sensitivity", "-110 dBm"]]


@pytest.mark.parametrize(
    "rows",
    [
        [["Item", "Model", "Manufacturer", "Qty", "Price"], *([n, f"C-{n}", "Acme", 4, 0.3] for n in range(1, 30))],
        LINK_BUDGET,
    ],
)
def test_a_workbook_about_something_else_gets_one_message(check, rows):
    found = check(rows, markets="fcc")
    assert verdicts(found) == ["INPUT ERROR"] and found.findings["code"].tolist() == ["no-rows"]


def test_a_link_budget_beside_a_device_may_be_that_devices(check):
    assert verdicts(check({"Power": GOOD, "Link": LINK_BUDGET}, markets="fcc")) == ["INPUT ERROR"]


def test_a_power_for_each_of_two_ports(check):
    found = check([["Frequency (MHz)", "Output power", "Directional gain (dBi)"], [3600, "2 x 4 W", 10]], markets="fcc")
    assert column(found, "eirp_dbm") == pytest.approx([dbm(8000) + 10])


def test_a_first_line_that_is_merged_downwards_is_no_header(check):
    rows = [["Domain", "Gain (dBi)", "Power (mW)"], ["North (4 W EIRP at most)", 20, 30], [None, 2, 100], [None, 5, 50]]
    found = check(rows, ["A2:A4"], markets="fcc", defaults={"frequency": "2450MHz"})
    assert column(found, "eirp_dbm") == pytest.approx([dbm(30) + 20, 22, dbm(50) + 5])


def test_a_range_merged_across_a_table_heads_the_rows_below(check):
    rows = [
        ["Antenna", "Gain (dBi)", "Power (dBm)"],
        ["902-928 MHz"],
        ["whip", 2, 20],
        ["5725-5850 MHz"],
        ["patch", 8, 10],
    ]
    found = check(rows, ["A2:C2", "A4:C4"], markets="fcc")
    assert column(found, "freq_mhz")[0] == 902 and column(found, "eirp_dbm") == [22, 18]
