"""Errors about antennas and groups that an answer settles, with no change to the lab's file."""

from pytest import approx

from tests.support import GAINS, HEAD, cells, column, correlated, density, verdicts

RADIOS = [["Radio", *HEAD[1:]], ["Mesh", 2437, 35, 0], ["Uplink", 1900, 35, 0], ["Tag", 2440, 5, 0]]


def asked(found):
    error = found.findings[found.findings["severity"] == "error"].iloc[0]
    return error["question"], list(error["choices"])


def test_how_many_antennas_share_a_power_per_antenna(check):
    rows = [[*HEAD[:2], "Power per antenna (dBm)", HEAD[3]], ["WLAN", 2437, 17, 2]]
    question, choices = asked(check(rows, markets="fcc"))
    assert "2" in choices
    found = check(rows, markets="fcc", answers={question: "2"})
    assert column(found, "value") == approx([2 * density(17 + correlated(2, 2))])
    assert verdicts(found := check(rows, markets="fcc", answers={question: "some"})) == ["INPUT ERROR"]
    assert len(cells(found, "bad-answer")) == 1


def test_an_antenna_that_the_gain_table_lacks(check):
    sheets = {
        "Power": [[*HEAD[:3], "Antenna"], ["WLAN", 2437, 20, "ANT7"]],
        "Gain": [GAINS, ["ANT1", "2.4 GHz", 3], ["ANT2", "2.4 GHz", 5]],
    }
    question, (choice,) = asked(check(sheets, markets="fcc"))
    found = check(sheets, markets="fcc", answers={question: choice})
    assert column(found, "gain_dbi") == [5]  # it is one antenna, and so at worst the best


def test_a_gain_table_that_covers_a_part_of_the_range(check):
    sheets = {
        "Power": [HEAD[:3], ["FM", "400-520", 20]],
        "Gain": [["Antenna", "Frequency (MHz)", "Gain (dBi)"], ["whip", "400-430", 2]],
    }
    question, (choice,) = asked(check(sheets, markets="fcc"))
    found = check(sheets, markets="fcc", answers={question: choice})
    assert verdicts(found) == ["PASS"] and column(found, "eirp_dbm") == [22]


def test_a_member_of_a_group_that_is_no_radio(check):
    sheets = {"Power": RADIOS, "Groups": [["Group", "Radios"], ["G", "Mesh + Uplnk"]]}
    question, choices = asked(check(sheets, markets="fcc"))
    assert (choices[0], choices[-1]) == ("Uplink", "not fitted")
    found = check(sheets, markets="fcc", answers={question: "Uplink"})
    assert verdicts(found) == ["FAIL"] and found.simultaneous["total_ratio"].max() == approx(2 * density(35))
    assert verdicts(check(sheets, markets="fcc", answers={question: "not fitted"})) == ["PASS"]


def test_a_remark_about_all_radios_goes_beyond_groups_that_hold_them_all(check):
    groups = [["Group", "Radios"], ["G", "Mesh + Tag"], ["H", "Uplink + Tag"]]

    def with_remark(remark, **options):
        return check({"Power": [*RADIOS, [], [remark]], "Groups": groups}, markets="fcc", **options)

    assert verdicts(with_remark("Simultaneous transmission is supported as listed.")) == ["PASS"]
    question, _ = asked(with_remark(remark := "All three radios can transmit simultaneously."))
    assert verdicts(with_remark(remark, answers={question: "it applies"})) == ["FAIL"]
