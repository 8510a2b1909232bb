import pytest

from rfbatch.read.files.sheet import Cell
from rfbatch.read.words.figures import duty


@pytest.mark.parametrize(
    ("text", "unit"), [("-3 ~ -10", "dB"), ("-10 ~ -3", "dB"), ("-3 to -10 dB", ""), ("-3 dB ~ -10 dB", "")]
)
def test_a_range_in_decibels_gives_its_higher_duty_whichever_end_comes_first(text, unit):
    assert duty(Cell(text, 0, 0), unit)[0] == pytest.approx(0.5012, abs=1e-4)
