"""Where a value comes from: --set, the row, the device's pairs, --default, or the built-in default, in that order."""

from collections import Counter
from itertools import repeat

import numpy as np
import pandas as pd

from ..read.settings import Values
from ..rules.physics import MOBILE_CM, Array

BUILT_IN: Values = {
    "distance": MOBILE_CM,
    "tier": "general",
    "body": "body",
    "duty": 1.0,
    "loss": 0.0,
    "correlation": "correlated",
    "role": "device",
}
SOURCES = ("--set", "the row", "the device's pairs", "--default", "built-in default", "nowhere")
SET, ROW, PAIR, DEFAULT, BUILT, NOWHERE = range(len(SOURCES))


class Sources:
    def __init__(self, sets: list[Values], pairs: list[Values], defaults: list[Values]) -> None:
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
            built_in,
        ]
        given = [layer != "" if words else ~np.isnan(layer) for layer in layers]
        return np.select(given, layers, built_in), np.select(given, list(range(NOWHERE)), NOWHERE)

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
