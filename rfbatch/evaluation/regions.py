"""Each market takes its own powers. One that has none of its own takes the highest of the others'."""

from typing import Any

import numpy as np
import pandas as pd

from ..core.names import name_key
from ..core.radios import Scope
from ..core.regions import REGION_BITS
from ..records import PASS, Change, Doubt
from ..rules import MARKETS
from ..rules.base import Market
from .answers import Answers, question_id
from .changes import IN_MARKET
from .doubts import Raised
from .findings import Findings

EVERYWHERE, NOWHERE = "all markets", "none of these markets"
_NAMES = {market.id: market.name for market in MARKETS.values()}
_CHOICES = (NOWHERE, EVERYWHERE, *REGION_BITS)
_FIELDS = ["device", "file", "sheet", "cell", "transmitter", "radio", "technology", "band", "low_mhz", "high_mhz"]
_FIELDS += ["regions", "left_out_of", "region_by_title", "region_cell"]


def settle_regions(
    rows: pd.DataFrame, markets: tuple[Market, ...], answers: Answers
) -> tuple[pd.DataFrame, list[Raised]]:
    """Adds `left_out`, a bit for each regulator in whose markets the row does not count."""
    rows, left_out, doubts = _answered(rows, answers), np.zeros(len(rows), int), list[Raised]()
    names, is_marked = {market.regulator: market.name for market in markets}, rows["regions"].to_numpy() != ""
    for _, part in rows.loc[is_marked, _FIELDS].groupby("device") if is_marked.any() else ():
        marked = list(part.itertuples(index=False))
        for regulator, name in names.items():
            surely, perhaps = _others(marked, regulator)
            left_out[[row.transmitter for row in surely + perhaps]] |= REGION_BITS[regulator]
            doubts += _missing_bands(perhaps, regulator, name)
    return rows.assign(left_out=left_out), doubts


def _others(marked: list[Any], regulator: str) -> tuple[list[Any], list[Any]]:
    """Of a device's marked rows: those that are not for this regulator, and those of which only a title says so."""
    own = list({_band(row): row for row in marked if regulator in row.regions.split()}.values())
    surely, perhaps = [], []
    for row in (row for row in marked if regulator not in row.regions.split()):
        if _is_left_out(row, regulator, own):
            surely.append(row)
        elif row.region_by_title and own:
            perhaps.append(row)
    return surely, perhaps


def _band(row: Any) -> tuple[object, ...]:
    return row.file, row.sheet, row.radio, row.band, row.low_mhz, row.high_mhz, bool(row.region_cell)


def _is_left_out(row: Any, regulator: str, own: list[Any]) -> bool:
    """`own` are rows that are marked as this regulator's."""
    if row.regions == NOWHERE or regulator in row.left_out_of.split():
        return True
    if row.region_cell and any(other.region_cell and _same_table_or_kind(row, other) for other in own):
        return True
    return bool(row.region_cell or row.region_by_title) and any(_same_band(row, other) for other in own)


def _same_table_or_kind(row: Any, other: Any) -> bool:
    same_kind = row.radio == other.radio or (row.technology and row.technology == other.technology)
    return bool(same_kind) or (row.file, row.sheet) == (other.file, other.sheet)


def _same_band(row: Any, other: Any) -> bool:
    ours, theirs = (Scope(spans_mhz=((one.low_mhz, one.high_mhz),)) for one in (row, other))
    return name_key(row.radio) == name_key(other.radio) and ours.match(theirs) >= 0


def _missing_bands(rows: list[Any], regulator: str, name: str) -> list[Raised]:
    """Only a title says that these are another market's, so their band may just have been forgotten in this one's."""
    by_radio: dict[str, list[Any]] = {}
    for row in rows:
        by_radio.setdefault(row.radio, []).append(row)
    doubts = []
    for radio, found in by_radio.items():
        first, span = found[0], f"{min(row.low_mhz for row in found):g} MHz"
        change = Change(IN_MARKET, REGION_BITS[regulator], tuple(row.transmitter for row in found))
        message = f"{radio} at {span} is in another market's table, and missing from that for {name}."
        doubts.append(
            Raised(first.device, first.file, Doubt("region-missing", message, first.sheet, first.cell, (change,)))
        )
    return doubts


def _question(text: str) -> str:
    return question_id("region", name_key(text))


def _answered(rows: pd.DataFrame, answers: Answers) -> pd.DataFrame:
    strange = rows["strange_region"].to_numpy().copy()
    if not (strange != "").any():
        return rows
    regions = rows["regions"].to_numpy().copy()
    for at in np.flatnonzero(strange != ""):
        if choice := answers.choice(int(rows["device"].iloc[at]), _question(strange[at]), _CHOICES):
            strange[at], regions[at] = "", "" if choice == EVERYWHERE else choice
    return rows.assign(strange_region=strange, regions=regions)


def _refuse_empty_markets(cases: pd.DataFrame, decisions: pd.DataFrame, findings: Findings) -> None:
    if decisions["counts"].all():
        return
    counted = decisions.groupby(["device", "market"])["counts"].transform("any")
    message = "Every row is marked as not for {name}. Leave that market out with --market, or give its powers."
    nowhere = decisions[~counted].drop_duplicates(["device", "market"])
    findings.add(cases.loc[nowhere["case"]], True, "error", "no-rows", message, name=nowhere["market"].map(_NAMES))


def ask_about_regions(cases: pd.DataFrame, decisions: pd.DataFrame, groups: pd.DataFrame, findings: Findings) -> None:
    """A row of an unknown region counts in every market. That is an error only where it may decide a verdict."""
    _refuse_empty_markets(cases, decisions, findings)
    strange = (cases["strange_region"] != "").to_numpy()
    if not strange.any():
        return
    deciding = cases.index.isin(decisions["case"][decisions["verdict"] != PASS])
    deciding |= cases["device"].isin(groups["device"][groups["declared"] & (groups["verdict"] != PASS)]).to_numpy()
    message = "“{strange_region}” is no region that is known, so its rows count in every market."
    asked: dict[str, Any] = {
        "question": "{asked}",
        "asked": cases["strange_region"].map(_question),
        "choices": _CHOICES,
    }
    for severity, where in (("error", strange & deciding), ("warning", strange & ~deciding)):
        findings.add(cases, where, severity, "unknown-region", message, "region_cell", cause=message, **asked)
