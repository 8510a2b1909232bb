"""Weigh each open doubt against the most gain. With no gain there is no verdict for it to change, yet it may matter."""

import numpy as np
import pandas as pd

from ..records import Change, by_device
from ..rules.base import Market
from ..rules.physics import Array
from .allowance import SAME_DB, allowed_gains, per_band
from .answers import Answers
from .changes import in_words
from .doubts import Asked, changes_of
from .findings import Findings
from .readings import Reading, as_devices, with_changes
from .refusals import refuse_invalid_answers


def array_gain_db(cases: pd.DataFrame, changes: dict[int, list[Change]]) -> Array:
    """`array_db` after these changes: what they would do to antennas of 0 dBi, short of naming another gain."""
    others = {device: [change for change in own if change.name != "gain"] for device, own in changes.items()}
    return with_changes(cases.assign(gain_dbi=cases["array_db"]), others)["gain_dbi"].to_numpy()


def _figures(
    cases: pd.DataFrame, terms: pd.DataFrame, markets: tuple[Market, ...], readings: list[Reading]
) -> list[pd.DataFrame]:
    """Per reading, its bands."""
    if not readings:
        return []
    cases, terms = as_devices(cases, terms, readings)
    cases["array_db"] = array_gain_db(cases, dict(enumerate(changes for _, changes in readings)))
    bands = per_band(allowed_gains(cases, terms, markets)).set_index(["market", "band_name"])
    return [bands[bands["device"] == number] for number in range(len(readings))]


def _harm(before: pd.DataFrame, after: pd.DataFrame, markets: tuple[Market, ...]) -> str:
    """In words, the worst that a reading does to a band; empty if it does no harm."""
    lost_db = (before["max_gain_dbi"].reindex(after.index, fill_value=np.inf) - after["max_gain_dbi"]).fillna(0)
    newly_over = after["exceeded"] & ~before["exceeded"].reindex(after.index, fill_value=False)
    if not (lost_db > SAME_DB).any() and not newly_over.any():
        return ""
    market, band = worst = (lost_db + newly_over).idxmax()
    name, gain_dbi = next(one.name for one in markets if one.id == market), after["max_gain_dbi"][worst]
    if lost_db[worst] <= SAME_DB:
        return f"{band} would be above its most gain in {name}"
    figure = f"at most {np.floor(gain_dbi * 10 + SAME_DB) / 10:.1f} dBi" if gain_dbi > -np.inf else "no most gain"
    return f"{band} would have {figure} in {name}"


def blocking_doubts(
    doubts: list[Asked], cases: pd.DataFrame, terms: pd.DataFrame, markets: tuple[Market, ...], answers: Answers
) -> pd.DataFrame:
    """An error for each doubt that lowers a figure: alone, or with the others if none does so alone."""
    findings, with_rows = Findings(), set(cases["device"])
    live = by_device(asked for asked in doubts if asked.doubt.changes and asked.device in with_rows)
    readings = [
        (device, changes) for device, own in live.items() for changes in ([], changes_of(*own), *map(changes_of, own))
    ]
    figures = iter(_figures(cases, terms, markets, readings))
    for own in live.values():
        before, at_worst = next(figures), next(figures)
        harms = [_harm(before, next(figures), markets) for _ in own]
        jointly = "" if any(harms) else _harm(before, at_worst, markets)
        for asked, harm in zip(own, harms, strict=True):
            if harm or jointly:
                words = in_words(asked.doubt.changes) + ("" if harm else " and the other doubts")
                findings.keep(asked.error(f"With {words}, {harm or jointly}."), asked.device, asked.file)
    refuse_invalid_answers(answers, findings)
    return findings.frame()
