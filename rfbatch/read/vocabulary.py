"""Loads vocabulary.toml."""

import re
import tomllib
from pathlib import Path
from typing import NamedTuple


class Meaning(NamedTuple):
    """A header has this field if it has all of `all`, one of `any`, none of `none`, and a unit among `units`."""

    field: str
    all: frozenset[str]
    any: frozenset[str]
    none: frozenset[str]
    units: frozenset[str]
    alone: bool


_DATA = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))

# Each spelling of one or more words, and the tags that it gives.
PHRASES: dict[str, set[str]] = {}
for _tag, _spellings in _DATA["words"].items():
    for _spelling in _spellings.split(","):
        PHRASES.setdefault(_spelling.strip(), set()).add(_tag)

MEANINGS = tuple(
    Meaning(
        rule["field"],
        frozenset(rule.get("all", "").split()),
        frozenset(rule.get("any", "").split()),
        frozenset(rule.get("none", "").split()),
        frozenset(rule.get("units", "").split()),
        rule.get("alone", False),
    )
    for rule in _DATA["meanings"]
)
DESCRIPTIONS: dict[str, str] = _DATA["fields"]
CHOICES = {
    name: {value: re.compile(pattern) for value, pattern in values.items()} for name, values in _DATA["choices"].items()
}
HARMLESS_WORDS = frozenset(_DATA["harmless_in_a_cell"].split())
SUPPORT_FILE_WORDS = re.compile(_DATA["support_file_words"], re.IGNORECASE)
FILE_NAME_WORDS = re.compile(_DATA["file_name_words"], re.IGNORECASE)
