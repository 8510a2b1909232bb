"""A file's content is the same after it has been cached, or handed between processes."""

import json
from math import nan

import pytest

from rfbatch.batch.columns import from_columns, to_columns
from rfbatch.read.content import read_file
from rfbatch.read.told import Told
from rfbatch.records import Change, Content, Doubt, Finding, Setting, Transmitter
from tests.support import SAMPLES

AWKWARD = Content(
    transmitters=[Transmitter("", "S", row, "C2", chain_gains_dbi=(1.0, 2.0)[:row]) for row in range(3)],
    settings=[Setting("", "S", "A1", "loss", value) for value in (1, 1.0, True)],
    findings=[Finding("error", "bad-value", "?", choices=("a", "b"))],
    doubts=[Doubt("note", "?", "S", "A9", (Change("power", nan, (0, 1), (), ((1.0, 2.0),)),)), Doubt("", "", "", "")],
    answers=[("header:zork", "power dBm")],
)


@pytest.mark.parametrize("path", [None, *sorted(SAMPLES.rglob("*.xlsx"))], ids=lambda path: path and path.stem)
def test_every_value_keeps_its_type(path):
    content = read_file(path, Told()) if path else AWKWARD
    columns = to_columns(content)
    stored = json.loads(json.dumps(columns | {"copies": None})) | {"copies": content.copies}
    assert repr(from_columns(columns)) == repr(from_columns(stored)) == repr(content)
