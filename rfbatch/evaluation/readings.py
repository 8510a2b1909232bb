"""Other readings of a device: its cases with some changes, in place or as one more device."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from ..records import Change
from ..rules.physics import MOBILE_CM, from_db
from .changes import MOVED, READ, Cases, puts_together

Reading = tuple[int, list[Change]]  # a device, and what is changed in it


class DeviceCases:
    """Hands out each device's cases, from a frame that is sorted by device."""

    def __init__(self, cases: pd.DataFrame) -> None:
        self._columns = {name: cases[name].to_numpy() for name in (*MOVED, *READ)}
        self._devices = cases["device"].to_numpy()

    def rows(self, device: int) -> slice:
        return slice(*np.searchsorted(self._devices, (device, device + 1)))

    def copy(self, device: int) -> Cases:
        rows = self.rows(device)
        return Cases({name: values[rows] for name, values in self._columns.items()})


def with_changes(cases: pd.DataFrame, changes: Mapping[int, Iterable[Change]]) -> pd.DataFrame:
    """The cases after each device's changes, with all that follows from those."""
    if not changes:
        return cases
    by_device, new = DeviceCases(cases), {name: cases[name].to_numpy().copy() for name in MOVED}
    for device, own in changes.items():
        changed, rows = by_device.copy(device).apply(own), by_device.rows(device)
        for name, values in new.items():
            values[rows] = changed.of[name]
    return cases.assign(
        **new,
        power_mw=np.where(cases["broken"].to_numpy(), np.nan, from_db(new["power_dbm"]) * new["duty"]),
        eirp_mw=from_db(new["eirp_dbm"]),
        portable=cases["portable"].to_numpy() | (new["distance_cm"] < MOBILE_CM),
    )


def _copies(frame: pd.DataFrame, devices: list[int]) -> pd.DataFrame:
    """The rows of each of these devices in turn, numbered as devices from 0. The frame is sorted by device."""
    starts, stops = (np.searchsorted(frame["device"].to_numpy(), devices, side) for side in ("left", "right"))
    copies = frame.iloc[np.concatenate(list(map(np.arange, starts, stops)))].reset_index(drop=True)
    return copies.assign(device=np.repeat(np.arange(len(devices)), stops - starts))


def as_devices(
    cases: pd.DataFrame, terms: pd.DataFrame, readings: Sequence[Reading]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cases and the terms of a run in which each reading is a device."""
    devices, changes = [device for device, _ in readings], [own for _, own in readings]
    terms, together = _copies(terms, devices), np.array(list(map(puts_together, changes)))
    terms["declared"] |= together[terms["device"].to_numpy()]
    return with_changes(_copies(cases, devices), dict(enumerate(changes))), terms
