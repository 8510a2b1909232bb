import pytest

from rfbatch.read.words.sentences import claims


@pytest.mark.parametrize(
    ("word", "role"), [("EIRP", "eirp"), ("(EIRP)", "eirp"), ("(e.i.r.p.)", "eirp"), ("ERP", "erp"), ("(ERP)", "erp")]
)
def test_the_word_after_a_power_says_which_radiated_power_it_is(word, role):
    assert [claim.role for claim in claims(f"The output power is 30 dBm {word}")] == [role]
