"""Where a value comes from: the first of SOURCES that gives one."""

from collections import Counter
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from ..read.options import parse_options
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
        words = own.dtype == object
        missing = "" if words else np.nan

        def spread(given: list[Values], owner: str) -> Array:
            return np.array([values.get(name, missing) for values in given], own.dtype)[rows[owner].to_numpy()]

        built_in = np.full(len(own), BUILT_IN.get(name, missing), own.dtype)
        layers = [
            spread(self._sets, "file"),
            own,
            spread(self._pairs, "device"),
            spread(self._defaults, "file"),
        ]
        given = [layer != "" if words else ~np.isnan(layer) for layer in layers]
        layers += [self._answered(name, rows, ~np.any(given, axis=0), missing, own.dtype), built_in]
        given += [layer != "" if words else ~np.isnan(layer) for layer in layers[-2:]]
        return np.select(given, layers, built_in), np.select(given, list(range(NOWHERE)), NOWHERE)

    def questions(self, kind: str, rows: pd.DataFrame) -> Array:
        """For each row, the id of the question that asks for its missing value. A frequency is asked for by mode."""
        subjects = list(
            zip(rows["device"].tolist(), rows["mode"].tolist() if kind == "frequency" else repeat(""), strict=False)
        )
        ids = {subject: question_id(kind, self._names[subject[0]], subject[1]) for subject in set(subjects)}
        return np.array([ids[subject] for subject in subjects], object)

    def _answered(self, name: str, rows: pd.DataFrame, lacking: Array, missing: object, dtype: Any) -> Array:
        found, kind = np.full(len(rows), missing, dtype), _ASKED.get(name, "")
        if kind and self._answers.any_of(kind):
            questions, devices = self.questions(kind, rows), rows["device"].to_numpy()
            for device, question in set(zip(devices[lacking].tolist(), questions[lacking], strict=True)):
                if values := self._answers.take(device, question, lambda text: parse_options({kind: text}, "The")):
                    found[questions == question] = values[name]
        return found

    def default(self, name: str, rows: pd.DataFrame) -> Array:
        return np.array([values.get(name, np.nan) for values in self._defaults], float)[rows["file"].to_numpy()]

    def note(self, name: str, rows: pd.DataFrame, value: Array, source: Array, where: Array | bool = True) -> None:
        """Record the values that were used in place of a row's own."""
        used = (source != ROW) & (source != NOWHERE) & where
        self._used.update(
            zip(
                rows["device"].to_numpy()[used].tolist(),
                repeat(name),
                value[used].tolist(),
                source[used].tolist(),
                strict=False,
            )
        )

    def used(self) -> pd.DataFrame:
        found = [
            (device, name, value, SOURCES[source], rows) for (device, name, value, source), rows in self._used.items()
        ]
        return pd.DataFrame(found, columns=["device", "name", "value", "source", "rows"], dtype=object)
