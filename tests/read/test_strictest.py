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


@pytest.mark.parametrize("name", ["Panel", "Directional panel", "Omni-directional", "外置定向板状"])
def test_a_column_of_units_serves_every_band_and_a_directional_antenna_is_one_antenna(check, name):
    gains = [["Antenna", "2.4 GHz", "5 GHz", "Unit"], ["Internal", 3, 4, "dBi"], [name, 14, 15, "dBi"]]
    rows = [["Mode", "Frequency (MHz)", "Power (dBm)"], ["WLAN", 2437, 24]]
    found = check({"Power": rows, "Antennas": gains}, markets="fcc")
    assert verdicts(found) == ["FAIL"] and max(column(found, "value")) > 0.999 * density(38)


def test_a_power_per_port_is_summed_over_the_ports_that_are_counted(check):
    found = check([["Frequency (MHz)", "Power per port (dBm)", "Gain (dBi)", "Ports"], [5500, 20, 0, 4]], markets="fcc")
    assert column(found, "power_dbm") == pytest.approx([added(20, 20, 20, 20)])


def test_a_radiated_power_over_a_dipole_is_an_erp(check):
    found = check([["Frequency (MHz)", "Radiated power re dipole (dBm)"], [915, 20]], markets="fcc")
    assert column(found, "value") == pytest.approx([density(22.15)])


@pytest.mark.parametrize(
    "others",
    [
        {
            "Works limits": [
                ["Mode", "Low", "Aim", "High", "Unit"],
                ["11g", 36, 38, 40, "dBm"],
                ["11n", 35, 37, 39, "dBm"],
            ]
        },
        {"Einbau": [["Dach", "0,80 m"], ["Spiegel", "0,25 m"]]},
        {
            "Kits": [["Kit", "Distance to person"], ["K1", "600 mm"], ["K2", "8 mm"]],
            "Tag": [HEAD, ["BLE", 2440, -20, 0]],
        },
    ],
)
def test_a_higher_power_or_a_nearer_place_on_another_sheet_stops_the_pass(check, others):
    """42 dBm is half the limit at 50 cm."""
    rows = [[*HEAD, "Distance (cm)"], ["802.11g", 2437, 33, 9, 50]]
    assert verdicts(check({"Power": rows}, markets="fcc")) == ["PASS"]
    assert verdicts(check({"Power": rows} | others, markets="fcc")) == ["INPUT ERROR"]


@pytest.mark.parametrize("way", ["upright", "pairs"])
@pytest.mark.parametrize(
    ("label", "value"),
    [
        ("Accuracy", "+3/-1"),
        ("Spread (dB)", "-1 / +3"),
        ("Production margin (dB)", "±3"),
        ("Reflector gain (dB)", 3),
        ("Additional gain (dB)", 3),
        ("MIMO gain (dB)", 3),
        ("Upper limit", 34),
        ("Worst case", 34),
    ],
)
def test_what_may_come_on_top_of_a_power_stops_the_pass(check, label, value, way):
    """35 dBm is 0.63 of the limit. The sheet's name must not make a result of a label that says little."""
    rows = [["Frequency (MHz)", "Output power (dBm)", "Gain (dBi)", label], [2437, 31, 4, value]]
    rows = rows if way == "upright" else list(zip(*rows, strict=True))
    assert verdicts(check({"Power density": rows}, markets="fcc")) != ["PASS"]
