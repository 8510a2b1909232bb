"""Sets of figures in decibels, each with the interval that rounding leaves open: the audit's arithmetic."""

from dataclasses import dataclass

import numpy as np

from ..rules.physics import Array


@dataclass(frozen=True)
class Figures:
    """Per row, every value that a quantity could rightly have. Axes: row, alternative, (value, low, high)."""

    levels_db: Array

    @classmethod
    def about(cls, level_db: Array, slack_db: Array | float = 0.0) -> "Figures":
        return cls(np.stack([level_db, level_db - slack_db, level_db + slack_db], axis=-1)[:, None, :])

    @classmethod
    def of(cls, levels_db: Array) -> "Figures":
        """Without the alternatives that no row has, or that repeat another."""
        kept = {
            levels_db[:, k].tobytes(): k
            for k in reversed(range(levels_db.shape[1]))
            if not np.isnan(levels_db[:, k, 2]).all()
        }
        return cls(levels_db[:, sorted(kept.values()) or [0]])

    def __or__(self, other: "Figures") -> "Figures":
        return Figures.of(np.concatenate([self.levels_db, other.levels_db], axis=1))

    def __add__(self, other: "Figures | Array | float") -> "Figures":
        if not isinstance(other, Figures):
            return Figures(self.levels_db + np.reshape(other, (-1, 1, 1)))
        sums = self.levels_db[:, :, None] + other.levels_db[:, None]
        return Figures.of(sums.reshape(len(sums), -1, 3))

    def __neg__(self) -> "Figures":
        return Figures(-self.levels_db[:, :, [0, 2, 1]])

    def __sub__(self, other: "Figures | Array | float") -> "Figures":
        return self + -other

    def __mul__(self, factor: float) -> "Figures":
        return Figures(self.levels_db * factor)

    def where(self, rows: Array) -> "Figures":
        return Figures(np.where(rows[:, None, None], self.levels_db, np.nan))

    def otherwise(self, other: "Figures") -> "Figures":
        """These, and the others in the rows that have none of these."""
        return self | other.where(~self.known)

    @property
    def known(self) -> Array:
        return np.isfinite(self.levels_db[:, :, 2]).sum(axis=1) > 0

    @property
    def first_db(self) -> Array:
        """Each row's first alternative, which is the one to expect."""
        values = self.levels_db[:, :, 0]
        return values[np.arange(len(values)), (~np.isnan(values)).argmax(axis=1)]

    def meets(self, other: "Figures", slack_db: float) -> Array:
        """Per row, whether any of these could be any of those."""
        gap = (self - other).levels_db
        return ((gap[:, :, 1] <= slack_db) & (gap[:, :, 2] >= -slack_db)).sum(axis=1) > 0

    def reach(self, rows: Array, low_db: Array, high_db: Array, slack_db: float) -> Array:
        """For each printed figure: whether any alternative of its row could be printed so."""
        ours = self.levels_db[rows]
        return ((ours[:, :, 1] - slack_db <= high_db[:, None]) & (low_db[:, None] <= ours[:, :, 2] + slack_db)).sum(
            axis=1
        ) > 0
