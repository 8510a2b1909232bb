"""What a sentence is likely to be about, where no pattern of notes.toml finds anything in it.

A linear model over its words and their parts, with the weights that training/train.py fits. It gives no value, and so
can only raise a doubt.
"""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import pairwise
from pathlib import Path
from zlib import crc32

import numpy as np

from .vocabulary import cue

WEIGHTS_FILE = Path(__file__).with_suffix(".npz")
WEIGHT_STEP = 0.2  # the weights are stored as whole numbers of these
_STEM = 5  # letters
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff"  # Chinese and Japanese
_FIGURE = re.compile(r"\d+")
_WORD = re.compile(rf"[{_UNSPACED}]+|[\uac00-\ud7af]+|[^\W_\u3040-\ud7af]+")


def words_in(sentence: str) -> list[str]:
    """Every figure is the same word."""
    return _WORD.findall(_FIGURE.sub("0", sentence))


def is_syllabic(word: str) -> bool:
    return word[0] >= "\u3040"


def _parts(word: str, size: int) -> list[str]:
    return [word[at : at + size] for at in range(len(word) - size + 1)]


def features(sentence: str) -> list[int]:
    """Of a folded sentence, as checksums. In one that denies something, each stem also counts as denied."""
    words, stems, found = words_in(sentence), list[str](), list[str]()
    for word in words:
        if is_syllabic(word):
            stems += _parts(word, 2)
            found += (*word, *_parts(word, 3))
        else:
            stems.append(f"<{word[:_STEM]}")
            found += (f"<{word}>", *_parts(f"<{word}>", _STEM))
    found += (*stems, *(f"{first[:_STEM]} {second[:_STEM]}" for first, second in pairwise(words)))
    found += [f"!{stem}" for stem in stems] * bool(cue("negation").search(sentence))
    return sorted({crc32(feature.encode()) for feature in found})


@cache
def _model() -> dict[str, np.ndarray]:
    with np.load(WEIGHTS_FILE) as stored:
        return dict(stored)


def gist(sentence: str) -> Mapping[str, float]:
    """How likely each topic of a folded sentence is, from 0 to 1."""
    return _likelihoods(_FIGURE.sub("0", sentence))


@lru_cache(maxsize=16384)
def _likelihoods(sentence: str) -> Mapping[str, float]:
    model, own = _model(), np.array(features(sentence), np.uint32)
    at = np.searchsorted(model["features"], own).clip(max=len(model["features"]) - 1)
    known = model["weights"][at[model["features"][at] == own]]
    odds = np.exp(model["bias"] + WEIGHT_STEP * known.sum(axis=0) / max(len(own), 1) ** 0.5)
    return dict(zip(model["topics"].tolist(), (odds / odds.sum()).tolist(), strict=True))
