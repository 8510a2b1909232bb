"""What rows say only together: chains given a row each, and gains that stand in another table."""

import re
from math import isnan

from ..records import Content, Finding, Transmitter
from .values import sum_db

MIMO = r"(?i)(?<!non-)mimo|\bcdd\b|\b[2-8] ?(?:tx(?! ?slot)|x[2-8]|t[2-8]r)\b"


def _total(rows: list[Transmitter]) -> Transmitter:
    powers = (
        max(level for level in (row.maximum_dbm, row.nominal_dbm, row.measured_dbm, -999) if not isnan(level))
        for row in rows
    )
    first, tolerances_db = rows[0], [row.tolerance_db for row in rows if not isnan(row.tolerance_db)]
    firm = all(isnan(row.nominal_dbm) or row.maximum_dbm >= row.nominal_dbm + row.tolerance_db for row in rows)
    total = dict.fromkeys(
        ("maximum_dbm", "nominal_dbm", "measured_dbm", "radiated_dbm", "averaged_dbm", "gain_dbi"), float("nan")
    )
    total["maximum_dbm" if firm else "nominal_dbm"] = sum_db(powers)
    gains_dbi = tuple(row.gain_dbi for row in rows if not isnan(row.gain_dbi))
    if any(row.gain_combined for row in rows):
        total["gain_dbi"], gains_dbi = max(gains_dbi), ()
    return first._replace(
        **total,  # type: ignore[arg-type]
        mode=f"{first.mode} (chains summed)",
        tolerance_db=max(tolerances_db, default=float("nan")),
        chain_gains_dbi=gains_dbi,
        antennas="+".join(row.antennas for row in rows),
        chains=float(len(rows)),
    )


def add_chain_totals(content: Content, first: int) -> None:
    """Where a MIMO mode has a row per antenna and none for their total, add that row. `first` is the table's first."""
    rows, alike = content.transmitters, dict[tuple[str, ...], list[int]]()
    for index, row in enumerate(rows[first:], first):
        if row.antennas_cell and re.search(MIMO, row.mode):
            key = row.device, row.radio, row.mode, row.antenna_set, str(row.low_mhz), str(row.high_mhz)
            alike.setdefault(key, []).append(index)
    for indexes in alike.values():
        singles = [rows[index] for index in indexes if rows[index].chains == 1 and rows[index].antennas]
        if len(singles) < 2 or len(singles) != len({row.antennas for row in singles}):
            continue
        for index in indexes:
            rows[index] = rows[index]._replace(chains=float(len(singles))) if isnan(rows[index].chains) else rows[index]
        unusable = any(r.broken or r.per_antenna or (isnan(r.maximum_dbm) and isnan(r.nominal_dbm)) for r in singles)
        if len(singles) == len(indexes) and not unusable:
            rows.append(total := _total(singles))
            message = f"“{singles[0].mode}” has a row per antenna and no total: their sum is evaluated too."
            content.findings.append(Finding("note", "chains-summed", message, total.sheet, total.cell, total.device))


def share_gains(content: Content) -> None:
    """A table with no gain column, such as one of measured powers, takes the gains of the same radio's other rows."""
    if content.gains or all(row.gain_cell for row in content.transmitters):
        return
    lenders: dict[tuple[str, ...], dict[tuple[float, float, float], Transmitter]] = {}
    for row in content.transmitters:
        if not isnan(row.gain_dbi):
            key = (
                (row.device, row.radio, row.technology or row.mode)
                if row.radio_named or row.technology or row.mode
                else (row.device,)
            )
            lenders.setdefault(key, {})[row.low_mhz, row.high_mhz, row.gain_dbi] = row
    told = set()
    for index, row in enumerate(content.transmitters):
        # Those of its own radio, else those that name none.
        others = lenders.get((row.device, row.radio, row.technology or row.mode)) or lenders.get((row.device,), {})
        covering = (
            [o for o in others.values() if o.low_mhz <= row.low_mhz and row.high_mhz <= o.high_mhz]
            if not row.gain_cell
            else []
        )
        if covering and isnan(row.radiated_dbm):
            lender = max(covering, key=lambda other: other.gain_dbi)
            content.transmitters[index] = row._replace(gain_dbi=lender.gain_dbi, gain_combined=lender.gain_combined)
            if (row.sheet, lender.sheet, lender.gain_cell) not in told:
                told.add((row.sheet, lender.sheet, lender.gain_cell))
                message = (
                    f"This table has no gains: it takes that of {lender.sheet}!{lender.gain_cell}, "
                    "for the same radio and frequency."
                )
                content.findings.append(Finding("warning", "gain-shared", message, row.sheet, row.cell, row.device))
