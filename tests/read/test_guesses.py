"""A remark that no pattern knows is weighed by what it is likely to be about."""

import pytest

from rfbatch.core.names import fold
from rfbatch.read.words.gist import gist
from tests.support import HEAD, ROOT, cells, column, density, verdicts

# 34 dBm EIRP at 20 cm is half the FCC's limit.
ONE, TWO = [HEAD, ["WLAN", 2437, 30, 4]], [HEAD, ["WLAN", 2437, 30, 5], ["LTE B2", 1880, 25, 10]]
MORE_POWER = "Long-range mode, which the installer unlocks, drives the amplifier harder."


@pytest.mark.parametrize(
    ("rows", "remark"),
    [
        (ONE, MORE_POWER),
        (ONE, "For longer links the installer swaps the whip for the large dish."),
        (ONE, "The child sleeps with it strapped to the ankle."),
        (ONE, "表中数值为典型值，量产机可能更高。"),
        (ONE, "Pour les grandes distances, on remplace le fouet par une parabole."),
        (TWO, "Traffic from the Wi-Fi clients is relayed live over the cellular link."),
        (TWO, "LTE 통신 중에도 Wi-Fi는 계속 동작합니다."),
        (TWO, "Die beiden Funkteile senden unabhängig voneinander."),
        (TWO, "テザリング中はLTEとWi-Fiの両方が動作します。"),
        ([[*HEAD, "Tier"], ["WLAN", 2437, 33, 7, "occupational"]], "It hangs in hotel rooms and classrooms."),
    ],
)
def test_a_remark_in_other_words_stops_the_pass(check, rows, remark):
    assert verdicts(check(rows, markets="fcc")) == ["PASS"]
    found = check({"Power": rows, "Notes": [[remark]]}, markets="fcc")
    assert verdicts(found) == ["INPUT ERROR"] and cells(found, "remark-in-doubt") == ["A1"]


@pytest.mark.parametrize(
    "remark",
    [
        "The antenna gain was declared by the applicant.",
        "All data rates were examined, and only the worst is shown.",
        "The figures include the production tolerance.",
        "It is not meant to be carried or held.",
        "Der Antennengewinn stammt aus dem Datenblatt des Herstellers.",
        "本报告仅对来样负责。",
    ],
)
def test_an_everyday_remark_raises_no_doubt(check, remark):
    found = check([*ONE, [], [remark]], markets="fcc")
    assert verdicts(found) == ["PASS"] and not cells(found, "remark-in-doubt")


def test_a_device_with_a_wide_margin_is_not_asked(check):
    found = check([HEAD, ["WLAN", 2437, 20, 3], [], [MORE_POWER]], markets="fcc")
    assert verdicts(found) == ["PASS"] and cells(found, "remark-in-doubt") == ["A4"]


def test_no_answer_puts_a_guessed_figure_into_the_results(check):
    rows = [*ONE, [], [MORE_POWER]]
    asked = check(rows, markets="fcc").findings.query("code == 'remark-in-doubt'").iloc[0]
    assert list(asked["choices"]) == ["it does not apply"]
    assert verdicts(check(rows, markets="fcc", answers={asked["question"]: "it applies"})) == ["INPUT ERROR"]
    found = check(rows, markets="fcc", answers={asked["question"]: "it does not apply"})
    assert verdicts(found) == ["PASS"] and column(found, "value") == pytest.approx([density(34)])


def test_words_that_stand_where_a_value_was_expected_are_still_heard(check):
    cover = [["제품", "주차 차단기"], ["구성", "900 MHz 대역 리더기(4 W EIRP)"]]
    assert verdicts(check({"표지": cover, "Power": ONE}, markets="fcc")) == ["INPUT ERROR"]


def test_the_weights_fit_the_features_and_the_training_texts():
    """It fails when either has changed much, until training/train.py is run."""
    files = sorted((ROOT / "training/remarks").glob("*.tsv"))
    sample = [line.split("\t") for path in files for line in path.read_text("utf-8").splitlines()[::20]]
    assert sum(gist(fold(text))[topic] > 0.5 for topic, text in sample) > 0.9 * len(sample) > 900
