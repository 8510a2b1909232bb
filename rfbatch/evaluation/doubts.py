"""Give each doubt its question, and settle those that the user has answered."""

import hashlib
from typing import NamedTuple

import pandas as pd

from ..records import APPLIES, DOES_NOT_APPLY, Change, Doubt, Finding, by_device
from .answers import Answers, question_id
from .changes import comes_on_top
from .readings import DeviceCases


class Raised(NamedTuple):
    """A doubt about one device. Its changes count transmitters over the whole run."""

    device: int
    file: int
    doubt: Doubt


class Asked(NamedTuple):
    """The same, with its question."""

    device: int
    file: int
    doubt: Doubt
    question: str
    lacks_radio: bool  # it gives a power to a radio that has no row

    @property
    def bounded(self) -> bool:
        """Whether its worst reading can be evaluated."""
        return bool(self.doubt.changes) and not self.lacks_radio

    @property
    def about_layout(self) -> bool:
        """The reader then takes the answer. Any other is about a value."""
        return bool(self.doubt.question)

    @property
    def choices(self) -> tuple[str, ...]:
        if self.about_layout or self.doubt.choices:
            return tuple(self.doubt.choices)
        return (APPLIES, DOES_NOT_APPLY) if self.bounded else (DOES_NOT_APPLY,)

    def note(self, ending: str) -> Finding:
        doubt = self.doubt
        return Finding("note", doubt.code, f"{doubt.message} {ending}", doubt.sheet, doubt.cell, cause=doubt.message)

    def error(self, ending: str) -> Finding:
        return self.note(ending)._replace(severity="error", question=self.question, choices=self.choices)


def with_questions(doubts: list[Raised], cases: pd.DataFrame, names: list[str]) -> list[Asked]:
    """A question about a value is known by its device and its text, so it is asked again when that text changes."""
    if not doubts:
        return []
    found, own_cases = {}, DeviceCases(cases)
    for device, file, doubt in doubts:
        digest = hashlib.sha256(doubt.message.encode(errors="replace")).hexdigest()[:8]
        question = doubt.question or question_id("note", names[device], digest)
        asked = Asked(device, file, doubt, question, own_cases.copy(device).lacks_radio(doubt.changes))
        found[device, file, question, doubt.sheet, doubt.cell, doubt.changes] = asked
    return list(found.values())


def changes_of(*doubts: Asked) -> list[Change]:
    """Their worst reading together: those that name a level come before those that add to whatever it is."""
    in_order = sorted(doubts, key=lambda asked: comes_on_top(asked.doubt.changes))
    return list(dict.fromkeys(change for asked in in_order for change in asked.doubt.changes))


def settle_answered(doubts: list[Asked], answers: Answers) -> tuple[list[Asked], dict[int, list[Change]]]:
    """The doubts that are still open, and per device the changes that the user has said apply."""
    still_open, accepted = [], []
    for asked in doubts:
        choice = None
        if not asked.about_layout:
            answers.about[asked.question] = asked.doubt.message
            choice = answers.choice(asked.device, asked.question, asked.choices)
        if choice is None:
            still_open.append(asked)
        elif asked.bounded and choice == asked.choices[0] != DOES_NOT_APPLY:
            accepted.append(asked)
    return still_open, {device: changes_of(*own) for device, own in by_device(accepted).items()}
