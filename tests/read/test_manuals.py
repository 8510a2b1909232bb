"""Tables as they come out of manuals, data sheets and short exhibits. All the devices are made up."""

from math import log10

import pytest
from pytest import approx

from tests.support import HEAD, cells, column, density, errors, table, verdicts


def dbm(milliwatts):
    return 10 * log10(milliwatts)


def sheet(power, more=""):
    return f"Frequency|2440 MHz // Antenna gain|2 dBi // Output power|{power}" + f" // {more}" * bool(more)


# Each has its rows, and the worst row's time-averaged EIRP and distance.
KINDS = {
    "a range with dots": (sheet("0.1 W...0.5 W / 50 Ω"), dbm(500) + 2, 20),
    "a range in two units, with a tolerance below": (sheet("10 to 100 mW (+10 dBm to +20 dBm)\n±1.5 dB"), 23.5, 20),
    "a tolerance on a line of its own": (sheet("Tolerance +/- 2 dB\n11b: 17 dBm\n11g: 15 dBm"), 21, 20),
    "a tolerance within a mode's power": (sheet("802.11b: +17 +/-1dBm (@11Mbps)"), 20, 20),
    "a control range under the power": (sheet("21 dBm maximum.\nControl range: 12 dB"), 23, 20),
    "typical and maximum in one cell": (sheet("17dBm typical, 20dBm (100mW) max."), 22, 20),
    "minimum and maximum in one cell": (sheet("0.1 Watts minimum, 0.2 Watts maximum"), dbm(200) + 2, 20),
    "one port": (sheet("1 x 0.2 W"), dbm(200) + 2, 20),
    "bullets": (sheet("• 17 dBm (battery)\n• 19 dBm (mains)"), 21, 20),
    "a line break after a sign": (sheet("16 dBm ±\n2 dB"), 20, 20),
    "a line break before a second form": (sheet("20 dBm\n= 100 mW"), 22, 20),
    "a line break before a last word": (sheet("20 dBm\nmax."), 22, 20),
    "a line break in a blank": (f"{'|'.join(HEAD)} // A|915|20|1 // B|915|Not\nsupported|1", 21, 20),
    "a range in dB is no power": (sheet("14 dBm", "Output power programmable range|24 dB"), 16, 20),
    "a cap that each line complies with": (
        "Frequency (MHz)|Output power (dBm)|Max. limit (dBm)|Result|Gain (dBi) // 5180|17|30|Complies|4",
        21,
        20,
    ),
    "a frequency with its power": (
        "Mode|Frequency|Gain (dBi) // BLE|2.4 GHz @ 9 dBm|1 // ANT|2.4 GHz @ 2 dBm|1",
        10,
        20,
    ),
    "a Japanese footnote mark": (sheet("18 dBm max ※2"), 20, 20),
    "a continuous duty": (sheet("20 dBm", "Duty cycle|Continuous"), 22, 20),
    "a duty in two forms": (sheet("20 dBm", "Duty cycle|2/8 (25 %)"), 22 + dbm(0.25), 20),
    "a duty as a factor and in dB": (sheet("20 dBm", "Duty cycle correction|0.1|-10 dB"), 12, 20),
    "inches by their mark": (sheet("20 dBm", 'Separation distance|25 cm (10")'), 22, 25),
    "a worked-out R is no separation": (sheet("20 dBm", "R =|47.365|cm"), 22, 20),
    "a least range is no separation": (sheet("20 dBm", "Minimum range|2 m"), 22, 20),
    "nor is a reach in words": (sheet("20 dBm", "Range|up to 200 m outdoors, up to 40 m indoors"), 22, 20),
    "a distance from people": (sheet("20 dBm", " // Mount it at least 30 cm away from all persons."), 22, 30),
    "a link's system gain is no antenna's": (sheet("20 dBm", "System gain|118 dB"), 22, 20),
    "an input power is no result's source": (sheet("0.2 W", "Input power|-5 dBm"), dbm(200) + 2, 20),
    "a housing's sides": (sheet("28 dBm", "Dimensions|L = 120 mm\nW = 80 mm\nH = 25 mm"), 30, 20),
    "dot leaders": ("Frequency ........ 915 MHz // RF output power ...... 0.5 W // Antenna gain ....... 0 dBi", 27, 20),
    "high and low under a heading": (
        "Frequency|915 MHz // Antenna gain|0 dBi // RF power output // HI|0.5 W // LO|0.1 W",
        27,
        20,
    ),
    "a quarter-wave whip": ("Frequency|915 MHz // Power|20 dBm // Antenna gain (1/4λ whip)|2 dBi", 22, 20),
    "numbered items": ("1|Frequency|915 MHz // 2|Output power|20 dBm // 3|Antenna gain|3 dBi // 4|Colour|grey", 23, 20),
    "a page's footer": (f"{'|'.join(HEAD)} // BLE|2440|8|1 // Page 3 of 9||© Made-up Ltd|3", 9, 20),
    "a heading in three columns": (
        "General|Frequency range|915 MHz // General|Antenna gain|1 dBi // Transmitter|RF power output|Hi: 0.4 W",
        dbm(400) + 1,
        20,
    ),
    "a band under the same heading as the power": (
        "Radio|Antenna gain|3 dBi // Hardware|Output power|20 dBm // |Frequency band|2405-2480 MHz",
        23,
        20,
    ),
    "a consumption right under Item and Description": (
        f"Item|Description // Power consumption|1.2 W // {sheet('28 dBm')}",
        30,
        20,
    ),
    "Mathcad, with labels above": (
        "Power in Watts // W := 0.5 // Antenna gain in dBi // G := 3 // Frequency in MHz // f := 915",
        30,
        20,
    ),
    "Mathcad, with labels behind": (
        "W := 0.5|power in Watts // G := 3|antenna gain in dBi // f := 915|frequency in MHz",
        30,
        20,
    ),
    "a band's name ends in ac": (
        "Maximum output power // (5150 - 5250 MHz) 802.11 a/n/ac|22 dBm EIRP // (2400 - 2483.5 MHz) BLE|9 dBm EIRP",
        22,
        20,
    ),
    "a plus before a tolerance's unit": (
        "Frequency (MHz)|Nominal (dBm)|Tol. (+dB)|Gain (dBi) // 915|20|1.5|2",
        23.5,
        20,
    ),
    "rows that are left out": (f"{'|'.join(HEAD)} // A|915|20|1 // …|…|…|… // B|915|5|1", 21, 20),
    "a range over two lines": ("Band (MHz)|Power (dBm)|Gain (dBi) // 5 150\n~ 5 250|18|3", 21, 20),
    "a word over two lines": ("Fre-\nquency (MHz)|Power (dBm)|Gain (dBi) // 915|18|3", 21, 20),
    "a linear polarisation": (
        "Antenna type|Pol.|Frequency (MHz)|Gain (dBi)|Power (dBm) // Patch|Circular|915|3|20 // Whip|Linear|915|5|20",
        25,
        20,
    ),
    "a reading and its factor": (
        "Frequency (MHz)|Reading (dBm)|Pad + cable factor (dB)|Output power (dBm)|Gain (dBi) // 2412|-3|21|18|2",
        20,
        20,
    ),
    "a ground reflection": (
        "Frequency|915 MHz // Output power|10 W // Antenna gain|0 dBi // Distance to area of interest|2 m"
        f" // Ground reflection factor|2.56 // Power density|{2.56 * density(40, 200):.4f} mW/cm2",
        40,
        200,
    ),
    "an average power with the duty still to come": (
        "Frequency (MHz)|Average power (dBm)|Gain (dBi)|Duty cycle (%)|EIRP (mW) // 2412|20|0|50|50.0",
        dbm(50),
        20,
    ),
    "a region's name quotes its limit": (
        "Domain|Frequency (MHz)|Gain (dBi)|Max power (mW) // Americas (4 W EIRP maximum)|2412|6|100",
        26,
        20,
    ),
    "antennas listed by their maker's model": (
        "Approved antennas // Gain (dBi)|Maker|Model // 5|Made-up|Y-5 // 7|Made-up|Y-7 //  // Frequency|915 MHz"
        " // Output power|20 dBm",
        27,
        20,
    ),
    "kilowatts": ("Frequency (MHz)|Ppk (kW)|Duty|Gain (dBi) // 9410|2|0.0005|0", 30, 20),
    "an equals sign before each value": (
        "Frequency|= 915 MHz // Output power|= 20 dBm // Antenna gain|= 1 dBi",
        21,
        20,
    ),
    "a symbol run into its unit": ("fGHz|Power (dBm)|Gain (dBi) // 2.44|10|2", 12, 20),
    "a footnote's number in brackets": (f"{'|'.join(HEAD)} // A|915|17(1)|1 // Note 1: Measured at 3.3 V.", 18, 20),
    "the same distance in inches": (f"{'|'.join(HEAD)}|Distance (cm)|Distance (inches) // A|915|20|1|20|7.87", 21, 20),
    "a power per chain beside that of two": (
        "Frequency (MHz)|TX power (per chain)|TX power (2 chains)|Gain (dBi) // 2412|18 dBm|21 dBm|3",
        24,
        20,
    ),
    "a loss below zero, which the lab's result bears out": (
        f"Frequency (MHz)|Power (dBm)|Coax loss (dB)|Gain (dBi)|S (mW/cm2) // 915|27|-3|6|{density(30):.4f}",
        30,
        20,
    ),
    "powers on both sides of a loss": (
        "Frequency (MHz)|Output power (W)|Cable loss (dB)|Power into feed (dBm)|Gain (dBi) // 915|1|2|28|3",
        31,
        20,
    ),
    "the threshold of 60/f": ("Frequency (MHz)|Power (mW)|Gain (dBi)|Threshold (mW) // 2400|10|0|25.0", 10, 20),
    "bandwidths over the EIRPs": (
        "Maximum EIRP // Band (MHz)|RF bandwidth| // |8 MHz|16 MHz // 5250-5350|26 dBm|29 dBm",
        29,
        20,
    ),
    "distances under their gains": (
        "Separation to keep // Frequency|Max power|3 dBi|9 dBi // 450 MHz|2 W|40 cm|70 cm // 900 MHz|1 W|30 cm|50 cm",
        dbm(2000) + 9,
        70,
    ),
    "unnamed ones are no separation": ("Frequency|Max power|3 dBi|9 dBi // 900 MHz|0.1 W|30 cm|50 cm", 29, 20),
    "signed levels of two versions": ("Band (GHz)|Power (dBm)|Gain (dBi) // 5.8|+19 / +25|3", 28, 20),
    "a product before its result": (sheet("200 * 0.5 mW = 100 mW"), 22, 20),
    "a power's accuracy": (sheet("8 dBm", "Power accuracy|±4 dB"), 14, 20),
    "Mathcad, with labels before": (
        "Power in Watts|W := 0.5 // Gain in dBi|G := 3 // Frequency in MHz|f := 915",
        30,
        20,
    ),
    "a dish's size": (f"{'|'.join(HEAD)}|Size // A|5800|5|22|15 cm", 27, 20),
    "a caption gives power and frequency": (
        "Antennas for 902-928 MHz, 0.1 Watt transmitter output // Antenna type|Gain (dBi) // Yagi|6",
        26,
        20,
    ),
    "rates over equal powers": (
        "Transmit power (dBm) // Frequency|6 Mbps|9 Mbps|54 Mbps // 5250-5350 MHz|16|16|13 // 5725-5850 MHz|15|15|13"
        " //  // Antenna gain|4 dBi",
        20,
        20,
    ),
    "a sum of fractions beside the row's own": (
        f"{'|'.join(HEAD)}|Fraction|(WWAN fraction) + (WLAN fraction) // LTE B2|1880|24|3|{density(27):.3f}|0.15",
        27,
        20,
    ),
    "antennas by their description": (
        "Antenna description|Gain (dBi) // Whip|2 // Yagi|8 //  // Frequency|915 MHz // Output power|20 dBm",
        28,
        20,
    ),
    "only the gain table names the device": (
        "Band|Conducted power (dBm) // LTE B2|23 //  // Device|Band|Antenna gain (dBi) // MU-1|LTE B2|3",
        26,
        20,
    ),
}


@pytest.mark.parametrize(("rows", "eirp_dbm", "distance_cm"), KINDS.values(), ids=KINDS)
def test_kind(check, rows, eirp_dbm, distance_cm):
    found = check(table(rows), markets="fcc")
    assert not errors(found) and not cells(found, "lab-value-differs")
    assert max(column(found, "value")) == approx(density(eirp_dbm, distance_cm), rel=0.005)


def test_a_table_within_a_data_sheets_cell(check):
    rows = "1|Frequency|915 MHz // 2|Power Level|Level|Power|Toler. // ||5|23 dBm|±2dB // ||6|21 dBm|±3dB"
    found = check(table(f"{rows} // 3|Antenna gain|0 dBi"), merges=["A2:A4", "B2:B4"], markets="fcc")
    assert not errors(found) and max(column(found, "eirp_dbm")) == approx(25)


def test_a_label_that_is_merged_down_keeps_both_rows_in_the_header(check):
    rows = table("Output power (dBm) // Mode|Channel|| // |1|2-10|11 // 802.11b|15|17|14 // 802.11g|12|16|11")
    found = check(rows, merges=["A2:A3", "B2:D2"], markets="fcc", defaults={"gain": "2 dBi"})
    assert not errors(found) and max(column(found, "eirp_dbm")) == approx(19)


def test_a_calculated_distance_in_a_sar_exclusion_is_the_separation(check):
    rows = (
        "Frequency (MHz)|Power (mW)|Gain (dBi)|Calculated distance (mm)|Threshold (1-g SAR)|Exempt? // 2480|2|0|5|3|yes"
    )
    found = check(table(rows), markets="fcc")
    assert verdicts(found) == ["PASS"] and column(found, "distance_cm", "fcc-sar-exemption") == [0.5]


def test_yes_beside_each_row_is_no_group(check):
    rows = [[*HEAD, "Complies?"], *([*row, "yes"] for row in THREE[1:])]
    assert verdicts(check(rows, markets="fcc")) == ["PASS"]


def test_models_in_columns_go_on_under_a_heading(check):
    rows = "|MU-V|MU-U // Frequency|150 MHz|450 MHz // RECEIVER // Selectivity|70 dB|70 dB // TRANSMITTER"
    found = check(table(f"{rows} // RF power output|1 W|2 W"), markets="fcc", defaults={"gain": "0 dBi"})
    assert column(found, "eirp_dbm") == approx([30, dbm(2000)]) and column(found, "limit") == approx([0.2, 0.3])


def test_each_block_keeps_its_own_power_in_both_units(check):
    def block(title, power_dbm, gain_dbi):
        return (
            f"{title} // Output power|{power_dbm}|dBm // Output power|{10 ** (power_dbm / 10):.1f}|mW"
            f" // Frequency|751|MHz // Antenna gain|{gain_dbi}|dBi"
        )

    rows = " //  // ".join((block("LTE down", 27, 1), block("LTE up", 20, 6), block("Other", 10, 0)))
    assert sorted(column(check(table(rows), markets="fcc"), "eirp_dbm")) == approx([10, 26, 28])


def test_a_curly_apostrophe_denies_too(check):
    rows = [HEAD, ["WLAN", 2437, 30, 5], ["LTE B2", 1880, 25, 10], [], ["WLAN and LTE can’t transmit simultaneously."]]
    assert verdicts(check(rows, markets="fcc")) == ["PASS"]


def test_a_table_of_distances_for_other_transmitters_gives_no_rows(check):
    others = "Rated power of transmitter (W)|Separation according to frequency of transmitter (m) // 1|1.2 // 100|12"
    assert column(check(table(sheet("10 dBm", f" // {others}")), markets="fcc"), "eirp_dbm") == approx([12])


# 36 dBm EIRP at 20 cm is 0.79 of the FCC's limit; each of the three radios has about 0.4.
ONE = [HEAD, ["WLAN", 5785, 28, 8]]
THREE = [HEAD, ["WLAN 2.4 GHz", 2437, 27, 6], ["WLAN 5 GHz", 5200, 27, 6], ["LTE B2", 1880, 24, 9]]


@pytest.mark.parametrize(
    ("rows", "other"),
    [
        (THREE, "State|WLAN 2.4 GHz|WLAN 5 GHz|LTE // Setup|●|| // Relay|●|●|●"),
        (THREE, "Radio|Setup|Relay // WLAN 2.4 GHz|x|x // WLAN 5 GHz||x // LTE||x"),
        (THREE, "Profile|WLAN 2.4 GHz|WLAN 5 GHz|LTE // Eco|TX|RX|RX // Full|TX|TX|TX"),
        (ONE, "Dimension|mm // Case length|70 // Antenna to patient's skin|9"),
        (ONE, "Parameter|Lower|Upper|Unit // Supply|11|13|V // TX level vs nominal|-2|2|dB"),
        (ONE, "Part|Insertion loss (dB) // Jumper|0.5 // Mast unit|-9"),
        ([[*HEAD, "Duty cycle (%)"], ["FSK", 915, 33, 6, 10]], "Profile|TX on (ms)|Period (ms) // A|1|10 // B|7|10"),
        ([[*HEAD, "Distance (cm)"], ["FM", 850, 36, 5, 90]], "Permitted place|Nearest rider (m) // Roof|1 // Door|0.3"),
        (ONE, "Country|Antenna gain (dBi)|Combined TX limit (dBm) // USA|7|30"),
        ([HEAD, ["WLAN", 2437, 27, 6]], "Model|Δ Pout (dB)|Δ gain (dB) // MU-1|0|0 // MU-1X|2|3"),
        ([[*HEAD, "Cable loss (dB)"], ["WLAN", 5745, 27, 14, 6]], "Feeder|Att. (dB) // Long|6 // None fitted|0"),
        ([[*HEAD, "Distance (cm)"], ["FM", 850, 36, 5, 90]], "On buses the whip is 30 cm from a passenger's head."),
        (ONE, "Stage|Part|dB // 1|Radio module|0 // 2|Band filter|-1 // 3|Mast unit|9 // 4|Jumper|-0.5"),
        (ONE, "name,mhz,dbm,dbi // reader,915.25,30,9"),
        (ONE, "Mode   Freq   Power   Gain // RFID   915.25   30   9"),
    ],
)
def test_another_sheet_stops_the_pass(check, rows, other):
    assert verdicts(check(rows, markets="fcc")) == ["PASS"]
    assert verdicts(check({"Power": rows, "Other": table(other)}, markets="fcc")) != ["PASS"]


@pytest.mark.parametrize(
    "rows",
    [
        "Radio|Frequency (MHz)|Power (dBm)|Gain (dBi)|Paired to // A|2412|28|7|B // B|5785|28|7|A",
        "Frequency (MHz)|Power (dBm)|Gain (dBi)|Ports driven at this level // 5745|26|7|4",
        "Frequency (MHz)|Power (dBm)|Gain (dBi)|Duty (%)|Remark // 2412|36|5|25|do not apply the duty again",
        "Antenna No.|Total|1|2 // Frequency (MHz)||2412|5785 // Power (W)|1.2|0.6|0.6 // Antenna gain (dBi)||7|7",
    ],
)
def test_a_column_stops_the_pass(check, rows):
    """Each row alone is at about 0.6 of the limit."""
    assert verdicts(check(table(rows), markets="fcc")) != ["PASS"]


def test_a_column_of_totals_is_no_transmitter(check):
    rows = "Antenna No.|Total|1|2 // Frequency (MHz)||2412|5785 // Power (W)|0.3|0.1|0.2 // Antenna gain (dBi)||0|0"
    found = check(table(f"{rows} // X (cm)||0|5"), markets="fcc")
    assert verdicts(found) == ["PASS"] and column(found, "eirp_dbm") == approx([20, dbm(200)])


def test_a_model_whose_power_happens_to_be_the_sum_keeps_its_row(check):
    rows = table("Version|A|B|C // Power (W)|0.5|0.1|0.4 // Antenna gain (dBi)|6|0|0")
    found = check(rows, markets="fcc", defaults={"frequency": "2440 MHz"})
    assert column(found, "eirp_dbm") == approx([dbm(500) + 6, 20, dbm(400)])


def test_gains_under_the_files_only_name_are_used_with_a_warning(check):
    found = check(table(KINDS["only the gain table names the device"][0]), markets="fcc")
    assert cells(found, "gains-of-named-device") == ["C5"]


def test_ticks_for_what_a_region_allows_are_no_group(check):
    other = table("Region|WLAN 2.4 GHz|WLAN 5 GHz|LTE // USA|x|x|x // Canada|x|x|x")
    assert verdicts(check({"Power": THREE, "Other": other}, markets="fcc")) == ["PASS"]


@pytest.mark.parametrize("unit", ["×100 mW", "mW x 100", "hundreds of mW", "dB re 1 W", "dB above 100 mW"])
def test_a_scaled_unit_is_asked_for(check, unit):
    found = check([["Frequency (MHz)", f"Power ({unit})", "Gain (dBi)"], [2380, 25, 6]], markets="fcc")
    assert verdicts(found) == ["INPUT ERROR"] and errors(found) == ["B2"]


@pytest.mark.parametrize("label", ["External antenna", "Option B", "Kit"])
def test_figures_under_a_name_may_be_gains(check, label):
    found = check([[*HEAD, label], ["WLAN", 5785, 25, 2, 14.5]], markets="fcc")
    assert verdicts(found) == ["INPUT ERROR"] and errors(found) == ["E1"]


def test_a_negative_loss_is_offered_without_its_sign(check):
    rows = [[*HEAD, "Cable loss (dB)"], ["WLAN", 2437, 20, 5, -2]]
    asked = check(rows, markets="fcc").findings.query("severity == 'error'").iloc[0]
    found = check(rows, markets="fcc", answers={asked["question"]: asked["choices"][0]})
    assert column(found, "eirp_dbm") == approx([23])
