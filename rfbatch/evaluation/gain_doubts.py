"""Weigh each open doubt against the most gain. With no gain there is no verdict for it to change, yet it may matter."""

import numpy as np
import pandas as pd

from ..records import Change, Finding
from ..rules.base import Market
from ..rules.physics import Array
from .allowance import allowed_gains, per_band
from .changes import TOGETHER, Cases, in_words, with_columns
from .doubts import Raised, Unsettled
from .findings import Findings

Reading = tuple[int, list[Change]]  # a device, and what is changed in it
_SAME_DB = 1e-6


def _changed(cases: pd.DataFrame, changes: dict[int, list[Change]]) -> list[Cases]:
    """The cases of each device, in their order."""
    columns = Cases.columns(cases)
    return [
        Cases({name: values[rows] for name, values in columns.items()}).apply(dict.fromkeys(changes.get(device, ())))
        for device, rows in cases.groupby("device").indices.items()
    ]


def array_gain_db(cases: pd.DataFrame, changes: dict[int, list[Change]]) -> Array:
    """`array_db` after these changes: what they would do to antennas of 0 dBi, short of naming another gain."""
    if not changes or not len(cases):
        return cases["array_db"].to_numpy()
    others = {device: [change for change in own if change.name != "gain"] for device, own in changes.items()}
    return np.concatenate([part.of["gain_dbi"] for part in _changed(cases.assign(gain_dbi=cases["array_db"]), others)])


def _figures(
    cases: pd.DataFrame, terms: pd.DataFrame, markets: tuple[Market, ...], readings: list[Reading]
) -> list[pd.DataFrame]:
    """Per reading, its bands. Each is worked out as one more device."""
    of_device = cases.groupby("device").indices
    rows = [of_device[device] for device, _ in readings]
    shadow = cases.iloc[np.concatenate(rows)].reset_index(drop=True)
    shadow["device"] = np.repeat(np.arange(len(rows)), list(map(len, rows)))
    changes = dict(enumerate(own for _, own in readings))
    shadow = with_columns(shadow, _changed(shadow, changes)).assign(array_db=array_gain_db(shadow, changes))
    together = [any(change.name == TOGETHER for change in own) for own in changes.values()]
    copies = pd.DataFrame({"device": [device for device, _ in readings], "shadow": list(changes), "together": together})
    terms = terms.merge(copies, on="device")
    terms = terms.assign(device=terms["shadow"], declared=terms["declared"] | terms["together"])
    bands = per_band(allowed_gains(shadow, terms, markets)).set_index(["market", "band_name"])
    return [bands[bands["device"] == number] for number in changes]


def _harm(before: pd.DataFrame, after: pd.DataFrame, markets: tuple[Market, ...]) -> str:
    """In words, the worst that a reading does to a band; empty if it does no harm."""
    lost_db = (before["max_gain_dbi"].reindex(after.index, fill_value=np.inf) - after["max_gain_dbi"]).fillna(0)
    newly_over = after["exceeded"] & ~before["exceeded"].reindex(after.index, fill_value=False)
    if not (lost_db > _SAME_DB).any() and not newly_over.any():
        return ""
    market, band = worst = (lost_db + newly_over).idxmax()
    name, gain_dbi = next(one.name for one in markets if one.id == market), after["max_gain_dbi"][worst]
    if lost_db[worst] <= _SAME_DB:
        return f"{band} would be above its most gain in {name}"
    figure = f"at most {np.floor(gain_dbi * 10 + _SAME_DB) / 10:.1f} dBi" if gain_dbi > -np.inf else "no most gain"
    return f"{band} would have {figure} in {name}"


def blocking_doubts(cases: pd.DataFrame, left: Unsettled, markets: tuple[Market, ...]) -> pd.DataFrame:
    """An error for each doubt that lowers a figure: alone, or with the others if none does so alone."""
    findings, by_device, sound = Findings(), dict[int, list[tuple[Raised, str]]](), set(cases["device"])
    for raised, question in left.doubts:
        if raised.doubt.changes and raised.device in sound:
            by_device.setdefault(raised.device, []).append((raised, question))
    readings: list[Reading] = []
    for device, doubts in by_device.items():
        alone = [list(raised.doubt.changes) for raised, _ in doubts]
        readings += [(device, own) for own in ([], [change for own in alone for change in own], *alone)]
    figures = iter(_figures(cases, left.terms, markets, readings) if readings else ())
    for doubts in by_device.values():
        before, at_worst = next(figures), next(figures)
        harms = [_harm(before, next(figures), markets) for _ in doubts]
        jointly = "" if any(harms) else _harm(before, at_worst, markets)
        for (raised, question), harm in zip(doubts, harms, strict=True):
            if harm or jointly:
                doubt, others = raised.doubt, " and the other doubts" * (not harm)
                message = f"{doubt.message} With {in_words(doubt.changes)}{others}, {harm or jointly}."
                finding = Finding("error", doubt.code, message, doubt.sheet, doubt.cell, cause=doubt.message)
                findings.keep(finding._replace(question=question, choices=raised.choices), raised.device, raised.file)
    return findings.frame()
