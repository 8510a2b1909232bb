"""`rfbatch max-gain`: published figures, the caps, groups, doubts, and that `check` agrees with each figure."""

import json
from math import log10, pi

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import rfbatch
from tests.support import cli, verdicts, write_book

BAND = ["Band", "Max tune-up power (dBm)"]
RADIO = ["Radio", "Frequency (MHz)", "Max tune-up power (dBm)"]
GAIN, DISTANCE = "Antenna gain (dBi)", "Distance (cm)"
AT_1_MW_CM2_DBM = 10 * log10(4 * pi * 20**2)
QUARTER_WATT_DBM = 10 * log10(250)


class Run:
    def __init__(self, folder, sheets, *options, market="fcc"):
        path = write_book(folder / "dev.xlsx", sheets)
        done = cli("max-gain", path, "--market", market, "--no-workbooks", "--quiet", "--json", "-", *options)
        found = json.loads(done.stdout)
        self.status, self.bands, self.findings = done.exit_code, found["max_gain"], found["findings"]

    def column(self, name="max_gain_dbi"):
        return [band[name] for band in self.bands]

    def codes(self, severity):
        return [finding["code"] for finding in self.findings if finding["severity"] == severity]

    @property
    def question(self):
        return next(finding["question"] for finding in self.findings if finding["severity"] == "error")


@pytest.fixture
def most(tmp_path):
    return lambda sheets, *options, **market: Run(tmp_path, sheets, *options, **market)


def together(rows, *groups):
    return {"Tune-up": rows, "Simultaneous": [["Group", "Radios"], *([f"G{n}", g] for n, g in enumerate(groups))]}


def test_the_gains_of_a_published_american_manual(most):
    run = most([BAND, *([f"LTE B{band}", 24] for band in (13, 17, 25, 66))])
    assert run.column() == approx([10.2, 9.7, 9.0, 6.0], abs=0.05)
    assert run.column("limited_by") == ["exposure", "exposure", "power cap", "power cap"]
    assert run.column("freq_mhz") == [777, 704, 1850, 1710]
    assert (run.status, run.codes("error"), run.codes("warning")) == (0, [], [])


def test_the_gains_of_a_published_canadian_manual(most):
    run = most([BAND, ["LTE B12", 25], ["LTE B2", 25]], market="ised")
    assert run.column() == approx([5.6, 8.5], abs=0.05)
    assert run.column("cap_gain_dbi") == [None, None]


def test_every_cellular_cap(most):
    caps_dbm = {
        10 * log10(3000) + 2.15: "B12 B13 B14 B17 B71 B85",
        10 * log10(7000) + 2.15: "B5 B26 GSM850",
        30: "B4 B66 B70 n77 n78",
        10 * log10(2000): "B2 B25 GSM1900 B7 B38 B41",
        QUARTER_WATT_DBM: "B30",
        23: "B48",
        None: "B1 B8 B28 B42 GSM900",  # though each overlaps a band that has one
    }
    expected = {band: dbm and dbm - 20 for dbm, bands in caps_dbm.items() for band in bands.split()}
    run = most([BAND, *([band, 20] for band in expected)])
    assert dict(zip(run.column("band"), run.column("cap_gain_dbi"), strict=True)) == approx(expected)


@pytest.mark.parametrize("device_class", ["client", "Access Point", "DTS"])
def test_both_sides_of_every_edge_of_the_unlicensed_caps(most, device_class):
    low, is_ap = QUARTER_WATT_DBM + 6, device_class == "Access Point"
    first, six = (36, 30) if is_ap else (low, 24)
    caps_dbm = {901.9: None, 902: 36, 928: 36, 928.1: None, 2399.9: None, 2400: 36, 2483.5: 36, 2483.6: None}
    caps_dbm |= {5149.9: None, 5150: first, 5249.9: first, 5250: low, 5350: low, 5350.1: None, 5469.9: None, 5470: low}
    caps_dbm |= {5725: low, 5725.1: 36, 5850: 36, 5850.1: None, 5924.9: None, 5925: six, 7125: six, 7125.1: None}
    caps_dbm |= {"5725-5850": 36, "5150-5250": first, "5150-5850": low}
    rows = [[f"Radio {chr(65 + n // 9)}{chr(65 + n % 9)}", mhz, 20] for n, mhz in enumerate(caps_dbm)]
    run = most([["Device class:", device_class], [], RADIO, *rows])
    assert run.column("cap_gain_dbi") == approx([dbm and dbm - 20 for dbm in caps_dbm.values()])
    assert ("unknown-class" in run.codes("warning")) == (device_class == "DTS")


def test_a_cellular_row_that_names_no_band_takes_the_lowest_cap_of_its_frequency(most):
    assert most([RADIO, ["LTE", 3600, 20], ["LTE", 1880, 20]]).column("cap_gain_dbi") == approx([3, 13.0103])


def test_a_base_station_has_no_cap(most):
    assert most([BAND, ["LTE B66", 24]], "--set", "role=base").column() == approx([AT_1_MW_CM2_DBM - 24])


@pytest.mark.parametrize(("power_dbm", "expected"), [(30, 6), (30.01, None)])
def test_no_gain_mends_a_conducted_power_above_the_cap(most, power_dbm, expected):
    run = most([RADIO, ["WLAN", 2437, power_dbm]])
    assert (run.column(), run.column("limited_by"), run.status) == (approx([expected]), ["power cap"], not expected)


def test_duty_counts_for_exposure_alone_and_cable_loss_for_both(most):
    (band,) = most([[*BAND, "Duty cycle (%)", "Cable loss (dB)"], ["GSM1900", 30, 25, 1.5]]).bands
    assert band["exposure_gain_dbi"] == approx(AT_1_MW_CM2_DBM - 30 + 10 * log10(4) + 1.5)
    assert band["cap_gain_dbi"] == approx(10 * log10(2000) - 30 + 1.5)


def test_the_cap_is_on_the_burst_of_an_averaged_power(most):
    rows = [["Band", "Time-averaged power (dBm)"], ["GSM1900", 21]]
    assert most(rows).column() == [None]
    assert most(rows, "--default", "duty=12.5%").column() == approx([10 * log10(2000 / 8) - 21])


def test_a_band_takes_each_bound_from_its_own_worst_row(most):
    (band,) = most([[*BAND, "Duty cycle (%)"], ["GSM850", 33, 12.5], ["GSM850", 30, 50]]).bands
    assert band["cap_gain_dbi"] == approx(10 * log10(7000) + 2.15 - 33)
    assert band["max_gain_dbi"] == approx(AT_1_MW_CM2_DBM + 10 * log10(824 / 1500 / 500))
    assert band["power_dbm"] == 30


@pytest.mark.parametrize(("correlation", "array_db"), [("correlated", 10 * log10(4)), ("cdd", 0)])
def test_the_figure_is_each_antennas(most, correlation, array_db):
    run = most([[*RADIO, "Antennas"], ["WLAN", 2437, 24, 4]], "--set", f"correlation={correlation}")
    assert run.column() == approx([12 - array_db])


@pytest.mark.parametrize(
    ("row", "market", "expected", "status"),
    [
        ([2450, 4, 0.5], "ised", 10 * log10(3) - 4, 0),
        ([2450, 5, 0.5], "ised", None, 1),  # its power alone is above the threshold
        ([4000, 10, 2], "fcc", 10 * log10(30) + 2.15 - 10, 0),
        ([4000, 0, 0.5], "fcc-v06", 30, 0),  # exempt by its power, and so bounded by the cap alone
        ([60_000, 0, 0.5], "fcc", None, 0),  # by nothing
        ([13.56, 10, 20], "eu", 10 * log10(2), 0),  # the limit cannot clear it in the near field
        ([13.56, 27, 20], "fcc", None, 1),
        ([6.78, 0, 20], "ised", None, 1),  # nerve stimulation
    ],
)
def test_rows_that_only_an_exemption_can_clear(most, row, market, expected, status):
    run = most([[*RADIO, DISTANCE], ["A", *row]], market=market)
    assert (run.column(), run.status) == (approx([expected]), status)
    assert bool(run.bands[0]["reason"]) == ("no-most-gain" in run.codes("warning")) == bool(status)


def test_a_radiated_figure_alone_gives_no_gain(most):
    run = most([[*RADIO[:2], "EIRP (dBm)"], ["A", 2440, 10]])
    assert (run.column(), run.status) == ([None], 1)


def test_a_gain_above_the_cap_is_pointed_out_though_check_passes_it(most):
    run = most([[*BAND, GAIN], ["LTE B66", 24, 6.1], ["LTE B4", 24, 6]])
    assert (run.column(), run.column("exceeded"), run.status) == (approx([6, 6]), [True, False], 1)


def test_a_known_gain_keeps_its_ratio_and_the_others_share_the_rest(most):
    rows = [[*RADIO, GAIN], ["A", 10_000, 27, 3], ["B", 11_000, 20], ["C", 12_000, 23], ["D", 13_000, 20]]
    each_dbm = 10 * log10((4 * pi * 400 - 1000) / 2)
    expected = [3, each_dbm - 20, each_dbm - 23, AT_1_MW_CM2_DBM - 20]
    assert most(together(rows, "A + B + C")).column() == approx(expected)


def test_a_known_gain_that_fills_the_sum_leaves_nothing(most):
    run = most(together([[*RADIO, GAIN], ["A", 10_000, 30, 8], ["B", 11_000, 20]], "A + B"))
    assert (run.column(), run.column("exceeded")) == (approx([AT_1_MW_CM2_DBM - 30, None]), [True, False])


def test_a_radio_in_two_groups_takes_the_smaller_share(most):
    rows = [RADIO, *([name, 10_000, 20] for name in "ABCD")]
    expected = [AT_1_MW_CM2_DBM - 20 - 10 * log10(sharing) for sharing in (2, 3, 3, 3)]
    assert most(together(rows, "A + B", "B + C + D")).column() == approx(expected)


def test_radios_in_no_group_are_warned_of_and_can_be_grouped_by_an_answer(most):
    rows = [RADIO, ["A", 10_000, 20], ["B", 11_000, 20]]
    assert most(rows).codes("warning") == ["undeclared-simultaneous"]
    assert most(rows, "--answer", "together:dev=all").column() == approx([AT_1_MW_CM2_DBM - 23.0103] * 2)


@pytest.mark.parametrize("power", ["TBD", {"formula": "=1/0", "value": "#DIV/0!"}])
def test_a_device_with_an_error_gets_no_figure(most, power):
    run = most([BAND, ["LTE B13", 24], ["LTE B2", power]])
    assert (run.status, run.bands) == (2, [])


@pytest.mark.parametrize(
    ("note", "lower_db"),
    [
        ("Note: an external amplifier adds 3 dB.", 3),
        ("Note: the maximum output power is 26 dBm.", 6),
        ("Note: power is per chain, 2 chains.", 20 * log10(2)),
    ],
)
def test_a_note_that_lowers_a_figure_blocks_until_it_is_answered(most, note, lower_db):
    rows = [RADIO, ["WLAN", 2437, 20], [], [note]]
    run = most(rows)
    assert (run.status, run.bands, len(run.codes("error"))) == (2, [], 1)
    assert most(rows, "--answer", f"{run.question}=it applies").column() == approx([16 - lower_db])
    assert most(rows, "--answer", f"{run.question}=it does not apply").column() == approx([16])
    assert "bad-answer" in most(rows, "--answer", f"{run.question}=perhaps").codes("error")


def test_a_note_that_lowers_no_figure_does_not_block(most):
    run = most([[*BAND, "Duty cycle (%)"], ["LTE B66", 24, 50], [], ["Note: the duty cycle can reach 80 %."]])
    assert (run.status, run.column()) == (0, approx([6]))


def test_each_market_takes_its_own_power(most):
    rows = [["Mode", "Frequency (MHz)", "FCC power (dBm)", "CE power (dBm)"], ["11b", 2437, 29, 16]]
    run = most(rows, market="fcc,eu,jp")
    found = dict(zip(run.column("market"), run.column(), strict=True))
    assert found == approx({"fcc": 7, "eu": AT_1_MW_CM2_DBM - 16, "jp": AT_1_MW_CM2_DBM - 29})


def test_another_markets_radio_takes_no_share(most):
    rows = [["Region", *RADIO], ["US", "A", 10_000, 20], ["US", "B", 11_000, 20], ["EU", "A", 10_000, 20]]
    assert most(together(rows, "A + B"), market="eu").column() == approx([AT_1_MW_CM2_DBM - 20])


def test_a_band_that_only_a_title_leaves_out_is_asked_about(most):
    rows = [["FCC"], RADIO, ["WLAN", 2437, 20], ["LTE B12", 699, 26], [], ["ISED"], RADIO, ["WLAN", 2437, 20]]
    assert most(rows, market="ised").codes("error") == ["region-missing"]


def test_a_sar_over_the_limit_leaves_an_exempt_row_no_gain(most):
    run = most([[*RADIO, GAIN, "Distance (mm)", "Reported SAR 1g (W/kg)"], ["WLAN", 2437, 3, 1, 5, 1.92]])
    assert (run.column(), run.status) == ([None], 1)


def test_a_device_that_is_called_both_classes_is_a_client(most):
    sheets = {
        "A": [["Device class:", "access point"], [], RADIO, ["WLAN", 6500, 20]],
        "B": [["Device class:", "client"]],
    }
    assert most(sheets).column() == approx([4])


ROWS = st.tuples(
    st.sampled_from([13.56, 433, 707, 915, 1750, 2437, 3600, 5200, 5500, 6500, 28_000]),
    st.integers(-50, 280).map(lambda tenths: tenths / 10),
    st.sampled_from([12.5, 50, 100]),
    st.sampled_from([0, 1.5]),
    st.sampled_from([1, 2]),
    st.sampled_from([1, 4, 20, 20, 20, 35]),
)


@settings(max_examples=25)
@given(st.lists(ROWS, min_size=1, max_size=3), st.sampled_from(["fcc", "fcc", "fcc-v06", "ised", "eu", "au", "jp"]))
def test_exactly_the_most_gain_passes_and_a_tenth_more_does_not(tmp_path_factory, radios, market):
    folder, names = tmp_path_factory.mktemp("most"), "ABC"[: len(radios)]

    def device(gains_dbi):
        head = [*RADIO, "Duty cycle (%)", "Cable loss (dB)", "Antennas", DISTANCE, GAIN]
        rows = [head, *([name, *row, dbi] for name, row, dbi in zip(names, radios, gains_dbi, strict=True))]
        return together(rows, " + ".join(names)) if len(names) > 1 else rows

    def verdict(gains_dbi):
        return verdicts(rfbatch.evaluate(write_book(folder / "given.xlsx", device(gains_dbi)), markets=market))[0]

    run = Run(folder, device([None] * len(names)), market=market)
    assert run.status == any(run.column("reason"))
    if run.status:
        return
    gains_dbi = [30 if dbi is None else dbi for dbi in run.column()]
    assert verdict(gains_dbi) == "PASS"
    assert Run(folder, device(gains_dbi), market=market).status == 0
    more = [dbi + 0.1 for dbi in gains_dbi]
    if "power cap" in run.column("limited_by"):
        assert any(Run(folder, device(more), market=market).column("exceeded"))
    elif set(run.column("limited_by")) == {"exposure"}:
        tiny = market == "fcc" and len(names) > 1 and sum(10 ** (row[1] / 10) * row[2] / 100 for row in radios) < 1
        assert verdict(more) != "PASS" or tiny  # a group of under 1 mW passes whatever its sum
