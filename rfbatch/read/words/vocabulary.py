"""Loads vocabulary.toml, which is about labels, and notes.toml, which is about sentences."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple


class Sense(NamedTuple):
    """A label has this role if it has all of `all`, one of `any`, none of `none`, and a unit among `units`."""

    role: str
    all: frozenset[str]
    any: frozenset[str]
    none: frozenset[str]
    units: frozenset[str]
    alone: bool


_DATA = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_CUES = tomllib.loads(Path(__file__).with_name("notes.toml").read_text("utf-8"))

# Each spelling of one or more words, and the tags that it gives.
PHRASES: dict[str, set[str]] = {}
for _tag, _spellings in _DATA["words"].items():
    for _spelling in _spellings.split(","):
        PHRASES.setdefault(_spelling.strip(), set()).add(_tag)

SENSES = tuple(
    Sense(
        rule["role"],
        frozenset(rule.get("all", "").split()),
        frozenset(rule.get("any", "").split()),
        frozenset(rule.get("none", "").split()),
        frozenset(rule.get("units", "").split()),
        rule.get("alone", False),
    )
    for rule in _DATA["senses"]
)
DESCRIPTIONS: dict[str, str] = _DATA["roles"]
CHOICES = {
    name: {value: re.compile(pattern) for value, pattern in values.items()} for name, values in _DATA["choices"].items()
}
HARMLESS_WORDS = frozenset(_DATA["harmless_in_a_cell"].split())
OFTEN_MISSPELT: list[str] = _DATA["often_misspelt"].split()
SUPPORT_FILE_WORDS = re.compile(_DATA["support_file_words"], re.IGNORECASE)
FILE_NAME_WORDS = re.compile(_DATA["file_name_words"], re.IGNORECASE)

CONDUCTED = frozenset(("tuneup", "tuneup_or_target", "target", "power", "unnamed_power", "measured"))
RADIATED = frozenset(("eirp", "erp", "field"))
POWERS = CONDUCTED | RADIATED
DISTANCES = frozenset(("distance", "doubtful_distance", "unnamed_length", "field_distance"))
ADDED = frozenset(("array_gain", "amplifier_gain", "chain_sum"))
CREDITS = ("distance", "duty", "loss")  # they can lower exposure below what the defaults give
INPUTS = POWERS | DISTANCES | ADDED | {"frequency", "gain", "tolerance", "loss", "duty"}
RESULTS = frozenset(
    ("density", "limit", "ratio", "index", "result", "safe_distance", "allowed_gain", "margin", "verdict", "sar", "sum")
) | {"e_field"}
SAR_ROLES = ("measured_sar", "reported_sar", "unsure_sar")  # what the role "sar" may be settled as
SAR_FACTORS = ("tested_duty", "crest_factor", "duty_factor", "power_factor")
QUANTITIES = INPUTS | (RESULTS - {"verdict", "result"})
NAMES = frozenset(("device", "model", "radio", "mode", "band", "channel", "antenna", "antenna_set", "antenna_model"))


@cache
def cue(name: str) -> re.Pattern[str]:
    """A pattern of notes.toml, over folded text."""
    return re.compile(_CUES[name].strip().replace("\n", "|"))
