"""Directional gain of several antennas fed with equal power: KDB 662911 D01."""

from typing import NamedTuple

import numpy as np

from .base import Fact
from .physics import Array, to_db

CITATION = "KDB 662911 D01"
FORMULAS = {
    "correlated": Fact("10 log[(Σ 10^(Gk/20))² / N]", "secondary"),
    "uncorrelated": Fact("10 log[Σ 10^(Gk/10) / N]", "secondary"),
    "cdd": Fact("max Gk for N ≤ 4; above that, plus min(5 log(N/Nss), 3 dB)", "unchecked"),
    "beamforming": Fact("as correlated for one stream; else max Gk + 10 log(N/Nss), at most correlated", "ours"),
}
CDD_IN_WIDE_CHANNELS = Fact("The cdd term is added in channels of 40 MHz or more too, where the KDB adds none", "ours")
CDD_FREE_ANTENNAS = 4


class Antennas(NamedTuple):
    """All that the formulas need to know of each row's antennas."""

    number: Array
    amplitude_sum: Array  # of 10^(Gk/20)
    power_sum: Array  # of 10^(Gk/10)
    best_dbi: Array

    @classmethod
    def of(cls, gains_dbi: Array) -> "Antennas":
        """From a matrix with a row of gains per transmitter, padded with NaN."""
        return cls(
            np.isfinite(gains_dbi).sum(axis=1).astype(float),
            np.nansum(10 ** (gains_dbi / 20), axis=1),
            np.nansum(10 ** (gains_dbi / 10), axis=1),
            np.fmax.reduce(gains_dbi, axis=1),
        )

    @property
    def correlated(self) -> Array:
        """Their numeric gain for correlated signals; NaN where there is no antenna."""
        return self.amplitude_sum**2 / np.where(self.number > 0, self.number, np.nan)

    def take(self, rows: Array) -> "Antennas":
        return Antennas(*(column[rows] for column in self))

    def padded_to(self, number: Array) -> "Antennas":
        """With copies of the best antenna, where there are more chains than known gains."""
        extra = np.where(self.number > 0, np.fmax(number - self.number, 0), 0)
        best_dbi = np.nan_to_num(self.best_dbi)
        return Antennas(
            self.number + extra,
            self.amplitude_sum + extra * 10 ** (best_dbi / 20),
            self.power_sum + extra * 10 ** (best_dbi / 10),
            self.best_dbi,
        )


def directional_gains_dbi(antennas: Antennas, streams: Array) -> dict[str, Array]:
    """The gain under each of FORMULAS; NaN where there is no antenna."""
    number = np.where(antennas.number > 0, antennas.number, np.nan)
    correlated_dbi = to_db(antennas.correlated)
    array_gain_db = to_db(np.maximum(number / streams, 1))
    return {
        "correlated": correlated_dbi,
        "uncorrelated": to_db(antennas.power_sum / number),
        "cdd": antennas.best_dbi + np.where(number > CDD_FREE_ANTENNAS, np.minimum(array_gain_db / 2, 3), 0),
        "beamforming": np.where(
            streams > 1, np.minimum(antennas.best_dbi + array_gain_db, correlated_dbi), correlated_dbi
        ),
    }


def by_correlation(correlation: Array, gains_dbi: dict[str, Array]) -> Array:
    """Of the directional gains, the one that each row names."""
    return np.select([correlation == name for name in gains_dbi], list(gains_dbi.values()), np.nan)
