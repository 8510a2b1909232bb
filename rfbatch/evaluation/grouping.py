"""Grouping over plain arrays. A pandas groupby costs milliseconds however few its rows, and a run makes dozens."""

import numpy as np
import pandas as pd

from ..rules.physics import Array


def numbered(*keys: Array | pd.Series) -> Array:
    """Each row's group: rows with the same keys share a number, in the order of first appearance. NaN is a key too."""
    group = np.zeros(len(keys[0]), int)
    for key in keys:
        codes, distinct = pd.factorize(np.asarray(key))
        group = pd.factorize(group * (len(distinct) + 1) + codes + 1)[0]
    return group


def reduced(group: Array, function: np.ufunc, values: Array, start: float, groups: int = 0) -> Array:
    """One result per group, and at least for `groups`. A group with no rows has `start`."""
    found = np.full(max(group.max(initial=-1) + 1, groups), start)
    function.at(found, group, values)
    return found


def any_in(group: Array, flags: Array, groups: int = 0) -> Array:
    """Per group, whether any of its rows is flagged."""
    return np.bincount(group, flags, groups) > 0


def firsts(group: Array, *order: Array) -> Array:
    """The first row of each group that has any, by these keys and then as they stand. NaN comes last."""
    rows = np.lexsort((*reversed(order), group))
    return rows[np.diff(group[rows], prepend=-1) != 0]


def ranks(group: Array) -> Array:
    """Each row's place in its group, where the rows are sorted by group."""
    return np.arange(len(group)) - np.searchsorted(group, group)
