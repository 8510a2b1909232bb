"""What the gain tables say of each case: which of their antennas it uses, and with what gain."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..rules.antennas import Antennas
from ..rules.physics import Array
from .coverage import NEED, Columns, Entries, covering_entries, least_loss_db
from .grouping import any_in, firsts, numbered, ranks, reduced


class Listed(NamedTuple):
    """One array entry per case."""

    need: Array
    antennas: Antennas
    loss_db: Array
    combined_dbi: Array  # the table's own figure for those antennas together
    combined_place: Columns  # its file, sheet and cell
    all_named: Array  # the row names its antennas, and the table has each of them
    none_named: Array  # it has none that the row names
    has_names: Array  # it names an antenna that the case uses
    unreadable: Array
    shortfall: Array


def _fitting(combined: Entries, gains: pd.DataFrame, needs: Columns, named: Array, listed: Array, used: Array) -> Array:
    """Whether each combined entry is for its need's antennas, of which the table lists some singly and it uses some."""
    need, keys = combined.need, gains["key"].to_numpy()[combined.entry]
    chains, own_chains = gains["chains"].to_numpy()[combined.entry], needs["chains"][need]
    members, unnamed = [set(key.split("+")) for key in keys], keys == ""
    size = np.select([chains > 0, unnamed], [chains, listed[need]], [key.count("+") + 1 for key in keys])
    ours = [set(names.split("+")) for names in needs["antennas"][need]]
    same_names = unnamed | ~named[need] | np.array([a == b for a, b in zip(members, ours, strict=True)], bool)
    number = np.fmax(used[need], own_chains)
    for_as_many = (number > 1) & (size == number) & same_names
    beside_one_gain = (listed[need] == 1) & ~(own_chains <= 1) & unnamed
    return (listed[need] == 0) | for_as_many | beside_one_gain


def _in_use(needs: Columns, gains: pd.DataFrame) -> tuple[Entries, Entries, Array, Array]:
    """The single antennas that each need uses, and its combined entry; then per need: all names found, none found."""
    entries, size = covering_entries(needs, gains), len(needs["device"])
    is_combined = gains["combined"].to_numpy()[entries.entry]
    single, combined = entries.take(~is_combined), entries.take(is_combined)
    names: list[list[str]] = [text.split("+") if text else [] for text in needs["antennas"]]
    keys = zip(single.need.tolist(), gains["key"].to_numpy()[single.entry], strict=True)
    is_named = np.array([key in names[need] for need, key in keys], bool)
    found, listed = np.bincount(single.need[is_named], minlength=size), np.bincount(single.need, minlength=size)
    named = (found > 0) & (found == list(map(len, names)))
    single = single.take(is_named | ~named[single.need])
    # The least loss of any antenna that may serve, since the one with the most gain need not radiate the most.
    single = single._replace(loss_db=least_loss_db(single.need, single.loss_db))
    single = single.take(~(ranks(single.need) >= needs["chains"][single.need]))
    combined = combined.take(_fitting(combined, gains, needs, named, listed, np.bincount(single.need, minlength=size)))
    return single, combined.take(firsts(combined.need)), named, found == 0


def _readable(gain_dbi: Array) -> Array:
    return np.where(np.isinf(gain_dbi), np.nan, gain_dbi)


def _as_frame(used: Entries, gains: pd.DataFrame) -> pd.DataFrame:
    columns = {name: gains[name].to_numpy()[used.entry] for name in gains} | used._asdict()
    order = np.lexsort((pd.factorize(columns["key"], sort=True)[0], columns["combined"], used.need))
    return pd.DataFrame({name: values[order] for name, values in columns.items()}, copy=False)


def look_up_gains(cases: pd.DataFrame, gains: pd.DataFrame) -> tuple[Listed, pd.DataFrame]:
    """Also gives the rows of `gains` that are used, each with its `need`."""
    need = numbered(*(cases[name] for name in NEED))
    asking = firsts(need)
    single, combined, all_named, none_named = _in_use({name: cases[name].to_numpy()[asking] for name in NEED}, gains)
    used, size = Entries(*map(np.concatenate, zip(single, combined, strict=True))), len(asking)

    def of_combined(values: Array, missing: object) -> Array:
        found = np.full(size, missing, values.dtype)
        found[combined.need] = values
        return found[need]

    rank = ranks(single.need)
    gains_dbi = np.full((size, rank.max(initial=0) + 1), np.nan)
    gains_dbi[single.need, rank] = _readable(single.gain_dbi)
    place = {name: gains[name].to_numpy()[combined.entry].astype(object) for name in ("file", "sheet", "cell")}
    listed = Listed(
        need=need,
        antennas=Antennas.of(gains_dbi).take(need),
        loss_db=reduced(single.need, np.fmin, single.loss_db, np.nan, size)[need],
        combined_dbi=of_combined(_readable(combined.gain_dbi), np.nan),
        combined_place={name: of_combined(values, "") for name, values in place.items()},
        all_named=all_named[need],
        none_named=none_named[need],
        has_names=any_in(single.need, gains["key"].to_numpy()[single.entry] != "", size)[need],
        unreadable=any_in(used.need, np.isinf(used.gain_dbi), size)[need],
        shortfall=reduced(used.need, np.fmax, used.shortfall, np.nan, size)[need],
    )
    return listed, _as_frame(used, gains)
