"""A distance, duty cycle or loss that is not plainly the radio's never earns a PASS in silence."""

import pytest

from tests.support import HEAD, column, density, errors, verdicts

# 38.5 dBm EIRP is 1.4 times the FCC's limit at 20 cm, and passes at 30 cm, at half duty, or with 2 dB of loss.
ROW = ["WLAN", 2437, 31, 7.5]
TABLE = [HEAD, ROW]


def beside(title, *rows):
    return {title: list(rows), "Power": TABLE}


def under(*remarks, table=TABLE):
    return [*table, [], *([remark] for remark in remarks)]


def with_column(label, value):
    return [[*HEAD, label], [*ROW, value]]


DOUBTFUL = {
    "another thing's distance": beside("Cover", ["Distance to ceiling", "45 cm"]),
    "the same beside the power": [
        ["Frequency", "2437 MHz"],
        ["Output power", "31 dBm"],
        ["Antenna gain", "7.5 dBi"],
        ["Distance to ceiling", "45 cm"],
    ],
    "words after the value": beside("Fitting", ["Minimum distance", "45 cm", "from steel beams"]),
    "another market's distance": [["Separation distance, Canada", "35 cm"], [], *TABLE],
    "a sentence about another antenna": under("The separation distance to a second antenna is 80 cm."),
    "a test site's columns": [["Frequency (MHz)", "Turntable", "Distance (m)", "EIRP (dBm)"], [2437, "90°", 3, 38.5]],
    "a typical duty": with_column("Typical duty cycle (%)", 15),
    "a typical duty that the results leave out": [
        [*HEAD, "Typical duty cycle (%)", "EIRP (dBm)"],
        [*ROW, 15, 38.5],
    ],
    "a duty for one firmware": with_column("Duty cycle, eco profile (%)", 15),
    "a motor's duty": beside("Cover", ["Product name", "Made-up winch"], ["Duty cycle", "25 %"]),
    "another radio's duty": beside("Zigbee card", ["Duty cycle", "2 %"], ["Distance", "20 cm"]),
    "a duty that a note takes back": under("It may send without a pause.", table=with_column("Duty cycle (%)", 15)),
    "the bench's loss": beside("Set-up", ["Cable loss", "2.5 dB"]),
    "a remark that speaks of it": under("The lead stays in the box.", table=with_column("Cable loss (dB)", 2.5)),
    "a footnote in other words": under("It may also stand on a desk.", table=with_column("Distance (cm)", 50)),
    "the largest loss": with_column("Max. cable loss (dB)", 2.5),
    "a loss that is in the gain": [[*HEAD[:3], "Gain after cable (dBi)", "Cable loss (dB)"], [*ROW, 2.5]],
    "a loss that a note takes back": under("The coax is optional.", table=with_column("Cable loss (dB)", 2.5)),
}
EARNED = {
    "a column": with_column("Distance (cm)", 30),
    "a pair": beside("Cover", ["Separation distance", "30 cm"]),
    "a sentence about people": under("Keep a minimum distance of 30 cm between the radiator and your body."),
    "a plain sentence": under("The separation distance is 30 cm."),
    "a duty": with_column("Duty cycle (%)", 50),
    "the Device sheet's duty": beside("Device", ["Duty cycle", "50 %"]),
    "a remark that upholds it": under("The cable is permanently attached.", table=with_column("Cable loss (dB)", 2.5)),
    "a footnote about something else": under("The samples came on a Monday.", table=with_column("Distance (cm)", 30)),
    "a loss": with_column("Cable loss (dB)", 2.5),
    "a test distance that the results follow from": [
        [*HEAD, "Test distance (cm)", "Power density (mW/cm²)"],
        [*ROW, 30, round(density(38.5, 30), 4)],
    ],
}


@pytest.mark.parametrize("sheets", DOUBTFUL.values(), ids=DOUBTFUL)
def test_a_doubtful_credit_is_asked_about(check, sheets):
    found = check(sheets, markets="fcc")
    assert verdicts(found) == ["INPUT ERROR"]
    asked = found.findings[found.findings["severity"] == "error"].iloc[0]
    worst, as_read = (check(sheets, markets="fcc", answers={asked["question"]: one}) for one in asked["choices"])
    assert column(worst, "value") == pytest.approx([density(38.5)]) and verdicts(as_read) == ["PASS"]


@pytest.mark.parametrize("sheets", EARNED.values(), ids=EARNED)
def test_a_plain_credit_counts(check, sheets):
    assert verdicts(check(sheets, markets="fcc")) == ["PASS"]


def test_a_doubtful_credit_that_is_not_needed_is_not_asked_about(check):
    found = check([[*HEAD, "Typical duty cycle (%)"], ["WLAN", 2437, 10, 0, 15]], markets="fcc")
    assert verdicts(found) == ["PASS"] and column(found, "value") == pytest.approx([0.15 * density(10)])


@pytest.mark.parametrize(
    "sheets",
    [
        beside("Chamber", ["Test distance", "10 m"]),
        under("Radiated test, measurement distance: 3 m"),
        {"Old": with_column("Distance (cm)", 60), "New": TABLE},
    ],
)
def test_a_distance_that_is_surely_anothers_is_not_taken(check, sheets):
    found = check(sheets, markets="fcc")
    assert verdicts(found) == ["FAIL"] and max(column(found, "value")) == pytest.approx(density(38.5))


def test_a_form_that_lists_both_tiers_is_asked_about(check):
    sheets = [["Exposure category", "Controlled"], [None, "Uncontrolled", "X"], [], *TABLE]
    found = check(sheets, markets="fcc")
    assert errors(found) == ["B1"]
    assert verdicts(check(sheets, markets="fcc", answers={found.findings["question"][0]: "general"})) == ["FAIL"]


def test_watts_on_a_cover_may_be_an_electrical_rating(check):
    sheets = {
        "Cover": [["Product name", "Made-up kettle"], ["Rated power", "2 kW"]],
        "Power": [HEAD, ["BLE", 2440, 0, 0]],
    }
    found = check(sheets, markets="fcc")
    assert errors(found) == ["B2"]
    answers = {found.findings["question"][0]: "it is not RF power"}
    assert verdicts(check(sheets, markets="fcc", answers=answers)) == ["PASS"]


@pytest.mark.parametrize("way", ["upright", "pairs", "cover"])
@pytest.mark.parametrize(
    ("label", "value"),
    [
        ("Wall loss (dB)", 10),
        ("Body loss (dB)", 10),
        ("Attenuation range (dB)", 10),
        ("Min. duty cycle (%)", 10),
        ("Detection distance (cm)", 150),
        ("Working distance (m)", 3),
        ("Distance to receiver (m)", 3),
        ("通信距離 (cm)", 150),
        ("Copy", "Controlled"),
        ("Description", "Controlled from an app"),
    ],
)
def test_a_label_that_names_something_else_earns_no_credit(check, label, value, way):
    """39 dBm is 1.58 of the limit."""
    header, row = ["Frequency (MHz)", "Output power (dBm)", "Gain (dBi)"], [2437, 33, 6]
    sheets = {
        "upright": [[*header, label], [*row, value]],
        "pairs": [*zip(header, row, strict=True), (label, value)],
        "cover": {"Cover": [["Model", "X1"], [label, value]], "Power": [header, row]},
    }[way]
    assert verdicts(check(sheets, markets="fcc")) != ["PASS"]
