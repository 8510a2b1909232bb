"""Where the cells behind one transmitter disagree, the strictest holds, in whichever order they stand."""

import pytest

from tests.support import HEAD, added, column, correlated, density, verdicts

# Either chain passes alone. Together they are 1.6 times the FCC's limit at 20 cm.
CHAIN = ["802.11n MIMO", 2437, 30, 3]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("label", "lenient", "strict"),
    [
        ("Duty cycle (%)", 20, 100),
        ("Duty cycle (%)", 20, None),
        ("Cable loss (dB)", 6, 0),
        ("Cable loss (dB)", 6, None),
        ("Distance (cm)", 50, 20),
    ],
)
def test_a_sum_of_chains_takes_the_strictest_conditions(check, label, lenient, strict, order):
    rows = [[*CHAIN, "Ant 1", lenient], [*CHAIN, "Ant 2", strict]][::order]
    found = check([[*HEAD, "Antenna", label], *rows], markets="fcc")
    assert verdicts(found) == ["FAIL"]
    assert max(column(found, "value")) == pytest.approx(density(added(30, 30) + correlated(3, 3)))


@pytest.mark.parametrize("order", [1, -1])
def test_the_public_tier_holds_beside_an_occupational_one(check, order):
    labels, tiers = ["Tier", "Exposure category"][::order], ["general", "occupational"][::order]
    found = check([[*HEAD, *labels], ["WLAN", 2437, 36, 3, *tiers]], markets="fcc")
    assert verdicts(found) == ["FAIL"] and column(found, "limit") == [1]


@pytest.mark.parametrize("order", [1, -1])
def test_a_sum_of_chains_is_for_the_public_if_one_chain_is(check, order):
    rows = [[*CHAIN, "Ant 1", "occupational"], [*CHAIN, "Ant 2", "general"]][::order]
    assert verdicts(check([[*HEAD, "Antenna", "Tier"], *rows], markets="fcc")) == ["FAIL"]


@pytest.mark.parametrize("order", [1, -1])
def test_the_body_holds_beside_a_limb(check, order):
    """15 mW at 5 mm and 2480 MHz is an index of 4.7: over the body's 3, and under a limb's 7.5."""
    labels, parts = ["Body part", "Exposure position"][::order], ["body", "extremity"][::order]
    rows = [[*HEAD, "Distance (mm)", *labels], ["BT", 2480, 11.76, 0, 5, *parts]]
    assert verdicts(check(rows, markets="fcc-v06")) == ["NEEDS TEST"]


@pytest.mark.parametrize(
    "sheets",
    [
        # 39 dBm is 1.58 of the limit, and 0.40 after 6 dB.
        {
            "Power": [[*HEAD, "Cable loss (dB)"], ["WLAN", 2437, 29, 10, 6]],
            "Leads": [["Lead", "Length (m)", "Attenuation (dB)"], ["long", 12, 6], ["short", 1, 0.5]],
        },
        # 45 dBm is 0.25 of the limit at 1 m, and 2.8 at 30 cm.
        {
            "Power": [[*HEAD, "Distance (cm)"], ["WLAN", 2437, 35, 10, 100]],
            "Fitting": [["Spot", "Gap to bunk (cm)"], ["Mast", 100], ["Cabin", 30]],
        },
        # 32 dBm is 0.79 of the limit with 4 dBi, and 1.26 with a factor of 4.
        {"Power": [["Frequency (MHz)", "Power (dBm)", "Gain"], [2437, 32, 4]]},
        {"Power": [[*HEAD, "Model K-2"], ["WLAN", 2437, 20, 8, 31], ["WLAN", 2462, 20, 8, 30]]},
        {"Power": [HEAD, ["", "", "per MHz"], ["NR n48", 3600, 18, 9]]},
    ],
)
def test_a_stricter_figure_beside_the_table_stops_the_pass(check, sheets):
    assert verdicts(check(sheets, markets="fcc")) == ["INPUT ERROR"]
