"""Where a value comes from: the first of SOURCES that gives one."""

from collections import Counter
from itertools import repeat

import numpy as np
import pandas as pd

from ..records import Values
from ..rules.physics import MOBILE_CM, Array
from .answers import Answers, question_id

BUILT_IN: Values = {
    "distance": MOBILE_CM,
    "tier": "general",
    "body": "body",
    "duty": 1.0,
    "loss": 0.0,
    "correlation": "correlated",
    "role": "device",
}
SOURCES = ("--set", "the row", "the device's pairs", "--default", "your answer", "built-in default", "nowhere")
_ASKED = {
    "distance": "distance",
    "gain": "gain",
    "tolerance": "tolerance",
    "low_mhz": "frequency",
    "high_mhz": "frequency",
}
SET, ROW, PAIR, DEFAULT, ANSWER, BUILT, NOWHERE = range(len(SOURCES))


class Sources:
    def __init__(
        self, sets: list[Values], pairs: list[Values], defaults: list[Values], names: list[str], answers: Answers
    ) -> None:
        self._names, self._answers = names, answers
        self._sets, self._pairs, self._defaults = sets, pairs, defaults
        self._used: Counter[tuple[int, str, float | str, int]] = Counter()

    def pick(self, name: str, rows: pd.DataFrame, own: Array | pd.Series) -> tuple[Array, Array]:
        """Each row's value, and its source. A missing value is NaN, or an empty string among words."""
        own = np.asarray(own)
        missing = "" if own.dtype == object else np.nan
        value, source = np.full(len(own), missing, own.dtype), np.full(len(own), NOWHERE)

        def fill(origin: int, layer: Array) -> None:
            taken = (source == NOWHERE) & (layer != "" if own.dtype == object else ~np.isnan(layer))
            value[taken], source[taken] = layer[taken], origin

        def spread(origin: int, given: list[Values], owner: str) -> None:
            if any(name in values for values in given):
                fill(origin, np.array([values.get(name, missing) for values in given], own.dtype)[rows[owner]])

        spread(SET, self._sets, "file")
        fill(ROW, own)
        spread(PAIR, self._pairs, "device")
        spread(DEFAULT, self._defaults, "file")
        if name in _ASKED and self._answers.any_of(_ASKED[name]):
            fill(ANSWER, self._answered(name, rows, source == NOWHERE))
        if name in BUILT_IN:
            lacking = source == NOWHERE
            value[lacking], source[lacking] = BUILT_IN[name], BUILT
        return value, source

    def questions(self, kind: str, rows: pd.DataFrame) -> Array:
        """For each row, the id of the question that asks for its missing value. A frequency is asked for by mode."""
        modes = rows["mode"].tolist() if kind == "frequency" else repeat("")
        subjects = list(zip(rows["device"].tolist(), modes, strict=False))
        ids = {subject: question_id(kind, self._names[subject[0]], subject[1]) for subject in set(subjects)}
        return np.array([ids[subject] for subject in subjects], object)

    def _answered(self, name: str, rows: pd.DataFrame, lacking: Array) -> Array:
        found, kind = np.full(len(rows), np.nan), _ASKED[name]
        questions, devices = self.questions(kind, rows), rows["device"].to_numpy()
        for device, question in dict.fromkeys(zip(devices[lacking].tolist(), questions[lacking], strict=True)):
            if values := self._answers.values(device, question, kind):
                found[questions == question] = values[name]
        return found

    def default(self, name: str, rows: pd.DataFrame) -> Array:
        return np.array([values.get(name, np.nan) for values in self._defaults], float)[rows["file"].to_numpy()]

    def note(self, name: str, rows: pd.DataFrame, value: Array, source: Array, where: Array | bool = True) -> None:
        """Record the values that were used in place of a row's own."""
        used = (source != ROW) & (source != NOWHERE) & where
        if used.any():
            devices, values, sources = (column[used].tolist() for column in (rows["device"].to_numpy(), value, source))
            self._used.update(zip(devices, repeat(name), values, sources, strict=False))

    def used(self) -> pd.DataFrame:
        found = [
            (device, name, value, SOURCES[source], rows) for (device, name, value, source), rows in self._used.items()
        ]
        return pd.DataFrame(found, columns=["device", "name", "value", "source", "rows"], dtype=object)
