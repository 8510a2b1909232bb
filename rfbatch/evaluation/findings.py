"""Collects the findings of an evaluation."""

from string import Formatter
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..read.words.lexicon import HEADER_QUESTION
from ..records import SEVERITIES, Finding
from ..rules.physics import Array
from .frames import frame_of


class Found(NamedTuple):
    severity: str
    code: str
    device: int
    file: int
    sheet: str
    cell: str
    message: str
    by_row: bool
    cause: str
    question: str
    choices: tuple[str, ...]
    effects: tuple[str, ...] = ()  # what each choice would do to the verdicts, where that is known
    elsewhere: str = ""  # the file that it is about, if that is no input


def _fields(template: str) -> list[str]:
    return [name for _, name, _, _ in Formatter().parse(template) if name]


class Findings:
    def __init__(self) -> None:
        self._found: dict[Found, None] = {}

    def keep(
        self, finding: Finding, device: int, file: int, effects: tuple[str, ...] = (), elsewhere: str = ""
    ) -> None:
        severity, code, message, sheet, cell, _, _, cause, question, choices = finding
        asked = cause or message, question, tuple(choices), effects, elsewhere
        self._found[Found(severity, code, device, file, sheet, cell, message, False, *asked)] = None

    def add(
        self,
        rows: pd.DataFrame,
        where: Array | pd.Series | bool,
        severity: str,
        code: str,
        message: str,
        cell: str = "cell",
        *,
        by_row: bool = False,
        once: bool = False,
        cause: str = "",
        question: str = "",
        choices: tuple[str, ...] = (),
        **extra: Array | pd.Series,
    ) -> None:
        """One finding per flagged row, or with `once` per device.

        The fields in `message`, `cause` and `question` name columns, or `extra`. With no `cause`, it is the message
        without its fields. An error makes the device an INPUT ERROR in every market, unless `by_row` leaves that to
        the row's verdict.
        """
        flagged = np.flatnonzero(np.broadcast_to(np.asarray(where), len(rows)))
        if once and len(flagged):
            flagged = flagged[np.unique(rows["device"].to_numpy()[flagged], return_index=True)[1]]
        if not len(flagged):
            return
        cause = cause or "".join(text + "…" * bool(name) for text, name, _, _ in Formatter().parse(message))
        names = _fields(message + cause + question)
        wanted = ("device", "file", "sheet", cell, "cell", *names)
        columns = [np.asarray(extra[name] if name in extra else rows[name])[flagged].tolist() for name in wanted]
        for device, file, sheet, own_cell, row_cell, *values in zip(*columns, strict=True):
            fields = dict(zip(names, values, strict=True))
            place = device, file, sheet, own_cell or row_cell
            asked = cause.format(**fields), question.format(**fields), choices
            self._found[Found(severity, code, *place, message.format(**fields), by_row, *asked)] = None

    def asked(self) -> list[Found]:
        """One for each device and question."""
        return list({(found.device, found.question): found for found in self._found if found.question}.values())

    def withdraw(self, code: str, but_for: set[int]) -> None:
        """Drop those with this code, but for these devices."""
        self._found = {found: None for found in self._found if found.code != code or found.device in but_for}

    def withdraw_beside_others(self, code: str) -> None:
        """Drop those with this code whose cell has a finding of another."""
        places = {(one.device, one.file, one.sheet, one.cell) for one in self._found if one.code != code}
        kept = (
            one for one in self._found if one.code != code or (one.device, one.file, one.sheet, one.cell) not in places
        )
        self._found = dict.fromkeys(kept)

    def block_on_labels(self, *codes: str) -> None:
        """A device with an error of these codes waits on its questions about labels too, which may be the cause."""
        lacking = {found.device for found in self._found if found.severity == "error" and found.code in codes}
        self._found = dict.fromkeys(
            found._replace(severity="error")
            if found.device in lacking and found.question.startswith(HEADER_QUESTION)
            else found
            for found in self._found
        )

    def faulty_devices(self, *, by_row: bool = True) -> set[int]:
        """Those with an error; without `by_row`, with one that holds in every market."""
        return {found.device for found in self._found if found.severity == "error" and (by_row or not found.by_row)}

    def frame(self) -> pd.DataFrame:
        """By device, gravest first; and first among those, what picking a choice would settle."""
        found = sorted(self._found, key=lambda one: (one.device, SEVERITIES.index(one.severity), not one.choices))
        return frame_of(Found, found)
