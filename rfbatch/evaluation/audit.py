"""Compare every figure that the lab printed with what follows from its own inputs."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..core.units import UNITS, dimension
from ..records import Change, Doubt
from ..rules.base import Market
from ..rules.physics import DIPOLE_GAIN_DBI, Array, from_db, to_db
from .checks import REGULATORS, SLACK_DB, Check, check_for, limit_of_market
from .doubts import Raised
from .findings import Findings
from .workings import Workings

_COARSEST_LIMIT_DB = 0.8
_ROWS_AT_ONCE = 500
_CODE = "lab-value-differs"
_NAMES = {
    "power": "Power",
    "gain": "Numeric gain",
    "eirp": "EIRP",
    "erp": "ERP",
    "density": "Power density",
    "field": "Field strength",
    "field_limit": "Field-strength limit",
    "limit": "Limit",
    "ratio": "Ratio",
    "index": "Exclusion index",
    "result": "Result",
    "safe_distance": "Safe distance",
    "allowed_gain": "Allowed gain",
    "margin": "Margin",
}


def audit(printed: pd.DataFrame, cases: pd.DataFrame, markets: tuple[Market, ...], findings: Findings) -> list[Raised]:
    """Returns the doubts that arise where the lab's result is higher than anything that was read can explain."""
    doubts: list[Raised] = []
    if printed.empty:
        return doubts
    # With several antenna sets, a figure is wrong only if it is wrong for all of them.
    audited = cases[cases["transmitter"].isin(printed["transmitter"]) & ~cases["broken"]]
    kinds = printed["unit"].map({unit: dimension(unit) for unit in UNITS})
    printed = printed.assign(figure=np.arange(len(printed)), is_density=kinds == "density", is_power=kinds == "power")
    for _, part in audited.groupby(pd.factorize(audited["transmitter"])[0] // _ROWS_AT_ONCE):
        part = part.reset_index(drop=True)
        about = part[["transmitter", "device", "file", "sheet"]].assign(
            row=part.index, table_regulator=part["regulator"]
        )
        figures = printed.merge(about, on="transmitter")
        figures["regulator"] = figures["regulator"].where(figures["regulator"] != "", figures["table_regulator"])
        workings = Workings(figures, part, markets)
        for (quantity, unit, regulator, at_cm), found in figures.groupby(
            ["quantity", "unit", "regulator", "at_cm"], dropna=False, sort=False
        ):
            if quantity == "verdict":
                _check_verdicts(found, workings, regulator, unit == "pass", findings)
            else:
                doubts += _compare(
                    found, check_for(workings, found, quantity, unit, regulator, at_cm), workings, findings
                )
    return doubts


def _rests_on_a_guess(found: pd.DataFrame, work: Workings, quantity: str) -> Array:
    """Where a difference may be our misreading: the lab may have worked from a figure that we lack or mistook."""
    rows = found["row"].to_numpy()
    unsure = found["vague"].to_numpy() | work.column("guessed")[rows]
    if quantity not in ("power", "gain", "limit", "field_limit"):
        unsure |= (
            work.column("gain_carried")[rows]
            | (~work.column("gain_from_file") & ~np.isnan(work.column("gain_dbi")))[rows]
        )
    if quantity not in ("power", "gain", "eirp", "erp", "limit", "field_limit", "safe_distance"):
        unsure |= ~work.column("distance_stated")[rows] & found["at_cm"].isna().to_numpy()
    return unsure


def _in_unit(level_db: Array, unit: str) -> Array:
    found = UNITS.get(unit, UNITS["numeric"])
    if found.decibels:
        return level_db - found.scale
    return from_db(level_db / 2 if found.dimension == "field" else level_db) / found.scale


def _compare(found: pd.DataFrame, check: Check, work: Workings, findings: Findings) -> list[Raised]:
    rows, low_db, high_db = (found[name].to_numpy() for name in ("row", "low_db", "high_db"))
    if found["quantity"].iloc[0] == "limit":  # 1 is no rounding of 0.55
        low_db = np.maximum(low_db, found["level_db"].to_numpy() - _COARSEST_LIMIT_DB)
    agrees = pd.Series(check.right.reach(rows, low_db, high_db, check.slack_db) | ~check.right.known[rows])
    wrong = (
        ~agrees.groupby(found["figure"].to_numpy()).transform("any").to_numpy()
        & ~found["figure"].duplicated().to_numpy()
    )
    if not wrong.any():
        return []
    # A series that follows in most of its rows is read rightly, whatever else is unsure.
    borne_out = (agrees & check.right.known[rows]).groupby(
        [found[key].to_numpy() for key in ("file", "sheet", "label")]
    ).transform("mean") >= 0.5
    unsure = _rests_on_a_guess(found, work, found["quantity"].iloc[0])
    unsure = (unsure & (~borne_out.to_numpy() | (found["quantity"] == "limit").to_numpy()))[wrong]
    found, rows, low_db, high_db = found[wrong], rows[wrong], low_db[wrong], high_db[wrong]
    quantity, unit, level_db = found["quantity"].iloc[0], found["unit"].iloc[0], found["level_db"].to_numpy()
    expected_db = check.right.first_db[rows]
    if quantity.endswith("limit") and unit != "mW/cm²":  # the FCC's unit; else the nearest limit that the lab may mean
        options_db = check.right.levels_db[rows, :, 0]
        misses_db = np.nan_to_num(np.abs(options_db - level_db[:, None]), nan=np.inf)
        expected_db = options_db[
            np.arange(len(rows)), np.where(np.abs(misses_db - 10) < SLACK_DB, 0, misses_db).argmin(axis=1)
        ]
    expected = _in_unit(expected_db - DIPOLE_GAIN_DBI * (quantity == "erp"), unit)
    if dimension(unit) == "field" and not quantity.startswith("field"):
        expected = _in_unit(expected_db - level_db, "dB") + pd.to_numeric(
            found["text"].str.replace(",", "."), errors="coerce"
        )
    printed = _in_unit(level_db - DIPOLE_GAIN_DBI * (quantity == "erp"), unit)
    decades = np.round((level_db - expected_db) / 10)
    causes = {cause: figures.reach(rows, low_db, high_db, check.slack_db) for cause, figures in check.slips.items()}
    causes["a factor of ten"] = (np.abs(decades) == 1) & (
        np.abs(level_db - expected_db - 10 * decades) <= SLACK_DB + high_db - level_db
    )
    causes["a power of ten, as from a wrong unit"] = (decades != 0) & (
        np.abs(level_db - expected_db - 10 * decades) <= SLACK_DB
    )
    causes["two digits were swapped"] = _swapped(printed, np.asarray(expected))
    cause = np.select(list(causes.values()), [np.array(f" Likely cause: {name}.", object) for name in causes], "")
    if quantity == "limit" and unit:
        cause = np.where(cause == "", _limit_frequency(found, work), cause)
    unsure |= (cause == "") & (quantity == "limit")  # it may be that of a rule which we do not hold
    if quantity == "limit" and not found["regulator"].iloc[0]:  # the lab names no market, and may mean another
        unsure |= np.any([causes[limit_of_market(market)] for market in REGULATORS], axis=0)
    lenient = (level_db > expected_db) == (quantity in ("limit", "field_limit", "allowed_gain", "margin"))
    shown = "" if unit in ("", "numeric") else f" {unit}"
    said = f"{_NAMES[quantity]}: the lab printed {{printed:.6g}}{shown}, but"
    figures: dict[str, Any] = {"printed": printed, "expected": _like(expected, printed), "why": cause}
    figures |= {
        "way": np.where(lenient, "lenient", "strict"),
        "kind": [re.sub(r"\d+ MHz", "another frequency", text) for text in cause],
    }
    message = f"{said} its own inputs give {{expected:.6g}}{shown}. Its figure is {{way}}.{{why}}"
    shared = f"{_NAMES[quantity]}: the lab's figure does not follow from its own inputs.{{kind}}"
    findings.add(found, ~unsure, "warning", _CODE, message, cause=shared, **figures)
    message = f"{said} what was read gives {{expected:.6g}}{shown}. "
    message += "The lab may have worked from other figures: check what was read."
    shared = f"{_NAMES[quantity]}: the lab's figure does not follow from what was read."
    findings.add(found, unsure, "warning", "result-unexplained", message, cause=shared, **figures)
    higher = ~lenient & (cause == "") | unsure & ~lenient
    return _doubts(found[higher], (level_db - expected_db)[higher]) if quantity in ("density", "field") and unit else []


def _doubts(found: pd.DataFrame, excess_db: Array) -> list[Raised]:
    """The lab's own power density counts, if it is the higher."""
    doubts = []
    for (device, file, sheet, label), part in found.assign(excess_db=excess_db).groupby(
        ["device", "file", "sheet", "label"]
    ):
        changes = tuple(
            Change("added", db, (row,)) for db, row in zip(part["excess_db"], part["transmitter"], strict=True)
        )
        message = f"“{label}” is up to {part['excess_db'].max():.2f} dB above what its inputs give."
        doubts.append(Raised(device, file, Doubt("result-higher", message, sheet, part["cell"].iloc[0], changes)))
    return doubts


def _decimals(printed: Array) -> Array:
    """How many the lab printed."""
    fits = np.abs(
        np.stack([np.round(printed, places) for places in range(12)], axis=1) - printed[:, None]
    ) <= 1e-9 * np.abs(printed[:, None])
    return fits.argmax(axis=1)


def _like(expected: Array, printed: Array) -> Array:
    """To the lab's decimals, but at least three digits."""
    scale = 10.0 ** np.fmax(_decimals(printed), 2 - np.floor(np.log10(np.abs(expected) + 1e-30)))
    return np.round(expected * scale) / scale


def _swapped(printed: Array, expected: Array) -> Array:
    """Whether swapping two neighbouring digits of the printed figure gives the right one."""
    scale = 10.0 ** _decimals(printed)
    ours, theirs = np.round(np.abs(printed) * scale)[:, None], np.abs(expected * scale)[:, None]
    place = 10.0 ** np.arange(8)
    low, high = ours // place % 10, ours // (10 * place) % 10
    return (
        (np.abs(ours + 9 * place * (low - high) - theirs) <= np.clip(0.002 * theirs, 0.7, np.maximum(place / 2, 0.7)))
        & (low != high)
        & (ours >= 10 * place)
    ).any(axis=1)


def _limit_frequency(found: pd.DataFrame, work: Workings) -> Array:
    """Name the frequency whose limit the lab printed, by searching every whole MHz where the limit slopes."""
    cause = np.full(len(found), "", object)
    grid_mhz, own_mhz = np.arange(300.0, 6001), work.subject.low_mhz[found["row"]]
    exposure = work.subject.exposure.take(found["row"].to_numpy()).per_frequency()
    level_db, low_db, high_db = (found[name].to_numpy()[:, None] for name in ("level_db", "low_db", "high_db"))
    for rule in work.rules(found["regulator"].iloc[0], bool(found["is_density"].iloc[0])):
        limits_db = to_db(rule.limit(np.tile(grid_mhz, (len(found), 1)), exposure) / rule.units_per_mw_cm2)
        miss_db = np.nan_to_num(np.abs(limits_db - level_db), nan=np.inf)
        best = (np.arange(len(found)), miss_db.argmin(axis=1))
        sloping = (miss_db <= miss_db[best][:, None]).sum(axis=1) == 1
        fits = (
            ((low_db <= limits_db) & (limits_db <= high_db))[best]
            & sloping
            & work.applies(rule)[found["row"]]
            & (grid_mhz[best[1]] != own_mhz)
        )
        texts = (
            " Likely cause: this is the limit at " + grid_mhz[best[1]].astype(int).astype(str).astype(object) + " MHz."
        )
        cause = np.where((cause == "") & fits, texts, cause)
    return cause


def _check_verdicts(found: pd.DataFrame, work: Workings, regulator: str, says_pass: bool, findings: Findings) -> None:
    ratios_db = work.ratio(regulator).levels_db
    own = work.lab("density") - work.lab("limit", where=work.printed["is_density"].to_numpy())
    wrong = (ratios_db[:, :, 1] <= 1e-6 if says_pass else ratios_db[:, :, 2] > 0).sum(axis=1) == 0
    wrong &= ~np.isnan(ratios_db[:, :, 0]).all(axis=1)
    if says_pass:
        wrong |= own.known & ~(own.levels_db[:, :, 1] <= 0).any(axis=1)
    everywhere = (
        pd.Series(wrong[found["row"]] & ~_rests_on_a_guess(found, work, "verdict"))
        .groupby(found["figure"].to_numpy())
        .transform("all")
    )
    outcome = (
        "are over the limit. Its verdict is lenient" if says_pass else "are within the limit. Its verdict is strict"
    )
    findings.add(
        found, everywhere, "warning", _CODE, f"Verdict: the lab printed “{{text}}”, but its own inputs {outcome}."
    )
