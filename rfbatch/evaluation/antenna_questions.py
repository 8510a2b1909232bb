"""What only the user can say of a row's antennas: how many there are, which are meant, and how far a gain holds."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import UsageError
from ..rules.physics import Array
from .answers import Answers, question_id


class Kind(NamedTuple):
    name: str
    choices: tuple[str, ...]
    subject: str = ""  # the column that tells a device's questions apart


HOW_MANY = Kind("antennas", ("1", "2", "3", "4"))
WHICH = Kind("antenna", ("all that cover its frequency",), "antennas")
HOW_FAR = Kind("gain-range", ("the gain holds for the whole range",))


def _count(answer: str) -> float:
    if not answer.strip().isdecimal() or not 1 <= int(answer) <= 1024:
        raise UsageError("type the number of antennas, such as 2.")
    return float(answer)


class AntennaQuestions:
    def __init__(self, names: list[str], answers: Answers) -> None:
        self._names, self._answers = names, answers

    def _ids(self, kind: Kind, rows: pd.DataFrame, where: Array) -> Array:
        ids = np.full(len(rows), "", object)
        devices, subjects = rows["device"].to_numpy(), rows[kind.subject].to_numpy() if kind.subject else ids
        ids[where] = [question_id(kind.name, self._names[devices[at]], subjects[at]) for at in np.flatnonzero(where)]
        return ids

    def ask(self, kind: Kind, rows: pd.DataFrame, where: Array) -> dict[str, Any]:
        """As arguments of `Findings.add`."""
        return {"question": "{asked}", "asked": self._ids(kind, rows, where), "choices": kind.choices}

    def _taken(self, kind: Kind, rows: pd.DataFrame, where: Array, take: Callable[[int, str], Any]) -> Array:
        found = np.full(len(rows), np.nan)
        if where.any() and self._answers.any_of(kind.name):
            ids = self._ids(kind, rows, where)
            for device, question in dict.fromkeys(zip(rows["device"][where].tolist(), ids[where], strict=True)):
                found[ids == question] = take(device, question) or np.nan
        return found

    def counts(self, rows: pd.DataFrame) -> Array:
        """For the rows whose power is one antenna's; NaN where there is no answer."""
        return self._taken(HOW_MANY, rows, rows["per_antenna"].to_numpy(), partial(self._answers.take, parse=_count))

    def agreed(self, kind: Kind, rows: pd.DataFrame, where: Array) -> Array:
        def chosen(device: int, question: str) -> bool:
            return bool(self._answers.choice(device, question, kind.choices))

        return self._taken(kind, rows, where, chosen) == 1
