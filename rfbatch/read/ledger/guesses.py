"""The second check on notes: a sentence that no pattern explains, but that reads like one that raises exposure."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...records import WITHOUT, Change, needs_row
from ..words.gist import gist, is_syllabic, words_in
from ..words.keys import radios_named
from ..words.labels import parse, role_of
from ..words.sentences import WORN_CM, claims, quotes_a_rule, sentences
from ..words.together import together_in
from ..words.vocabulary import cue

TENFOLD = Change("added", 10)  # stands in for a figure that the sentence does not give
_LEAST_WORDS, _SYLLABLES_PER_WORD, _MOST_AT_ONCE, _MOST_SENTENCES = 3, 2, 2, 20


class Guess(NamedTuple):
    meaning: str  # goes on from "It may mean that"
    least_likelihood: float  # the more devices a wrong guess would stop, the higher
    changes: tuple[Change, ...]  # its worst reading; none if that cannot be bounded


_GUESSES = {
    "power": Guess("the power is higher than the rows say", 0.55, (TENFOLD,)),
    "gain": Guess("the gain is higher than the rows say", 0.6, (TENFOLD,)),
    "together": Guess("radios transmit together", 0.5, (Change("together"),)),
    "nearer": Guess("people come nearer", 0.7, (Change(WITHOUT["distance"]), Change("assumed distance", WORN_CM))),
    "duty": Guess("it transmits for more of the time", 0.3, (Change(WITHOUT["duty"]),)),
    "loss": Guess("the loss is not always there", 0.3, (Change(WITHOUT["loss"]),)),
    "tier": Guess("the public is exposed", 0.3, (Change(WITHOUT["tier"]),)),
    "radio": Guess("there is a radio that has no row", 0.85, ()),
}


def _has_enough_words(sentence: str) -> bool:
    words = [word for word in words_in(sentence) if word.isalpha()]
    return sum(len(w) / _SYLLABLES_PER_WORD if is_syllabic(w) else len(w) > 1 for w in words) >= _LEAST_WORDS


def _is_explained(sentence: str, topic: str) -> bool:
    """It is a label; or the patterns find what it claims, a rule, test gear, or that it reassures."""
    label = parse(sentence)
    if role_of(label) and len(label.unknown) < 2:
        return True
    claimed = any(claim.name for claim in claims(sentence)) or together_in(sentence, (), False)
    return bool(claimed or quotes_a_rule(sentence) or cue("test_gear").search(sentence) or _reassures(sentence, topic))


def _reassures(sentence: str, topic: str) -> bool:
    """A bag of words sees little of what is denied, included or measured."""
    if topic == "nearer":
        stated = any(claim.role == "distance" for claim in claims(sentence))
        return stated or bool(cue("negation").search(sentence) or re.search(r"\b20 ?cm|\b200 ?mm", sentence))
    left_out = cue("not_included").search(sentence) or cue("negation").search(sentence)
    allowed_for = cue("included").search(sentence) or cue("corrected").search(sentence)
    return topic == "power" and bool(allowed_for) and not left_out


def guesses(text: str) -> Iterator[Guess]:
    """A short remark is taken whole, since its second half may take back its first."""
    parts = sentences(text)[:_MOST_SENTENCES]
    for part in filter(_has_enough_words, ["; ".join(parts)] if len(parts) <= _MOST_AT_ONCE else parts):
        likelihoods = gist(part)
        for topic, guess in _GUESSES.items():
            if likelihoods[topic] >= guess.least_likelihood and not _is_explained(part, topic):
                named = radios_named(part) if topic == "radio" else ()
                yield guess._replace(changes=tuple(needs_row(*scope) for scope in named)) if named else guess
