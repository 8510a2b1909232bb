"""What rows say only together: chains given a row each, and values that stand in another table of the same radio."""

import re
from math import inf, isnan, nan

from ...core.bands import band_of
from ...core.names import MIMO, name_key
from ...core.radios import Scope
from ...core.units import MOBILE_CM
from ...records import Content, Finding, Transmitter
from ..words.figures import sum_db
from .spectrum import edges_mhz

# What a sum of chains takes from its worst one, and what a blank stands for.
_STRICTEST = (
    ("duty", max, 1.0),
    ("loss_db", min, 0.0),
    ("distance_cm", min, MOBILE_CM),
    ("added_db", max, 0.0),
    ("array_gain_db", max, 0.0),
)


def highest_known(*levels_db: float) -> float:
    return max((level_db for level_db in levels_db if not isnan(level_db)), default=-inf)


def _total(rows: list[Transmitter]) -> Transmitter:
    powers = (highest_known(row.maximum_dbm, row.nominal_dbm, row.measured_dbm) for row in rows)
    first, tolerances_db = rows[0], [row.tolerance_db for row in rows if not isnan(row.tolerance_db)]
    firm = all(isnan(row.nominal_dbm) or row.maximum_dbm >= row.nominal_dbm + row.tolerance_db for row in rows)
    total = dict.fromkeys(
        ("maximum_dbm", "nominal_dbm", "measured_dbm", "radiated_dbm", "averaged_dbm", "gain_dbi"), nan
    )
    total["maximum_dbm" if firm else "nominal_dbm"] = sum_db(powers)
    for name, strictest, blank in _STRICTEST:
        total[name] = strictest((getattr(row, name) for row in rows), key=lambda x: blank if isnan(x) else x)
    gains_dbi = tuple(row.gain_dbi for row in rows if not isnan(row.gain_dbi))
    if any(row.gain_combined for row in rows):
        total["gain_dbi"], gains_dbi = max(gains_dbi), ()
    return first._replace(
        **total,  # type: ignore[arg-type]
        mode=f"{first.mode} (chains summed)",
        tier=first.tier * all(row.tier == first.tier for row in rows),  # else the defaults, which are the stricter
        body=first.body * all(row.body == first.body for row in rows),
        tolerance_db=max(tolerances_db, default=nan),
        chain_gains_dbi=gains_dbi,
        antennas="+".join(row.antennas for row in rows),
        chains=float(len(rows)),
    )


def add_chain_totals(content: Content) -> None:
    """Where a MIMO mode has a row per antenna and none for their total, add that row."""
    rows, alike = content.transmitters, dict[tuple[str, ...], list[int]]()
    for index, row in enumerate(rows):
        if (row.antennas_cell or row.antennas) and re.search(MIMO, row.mode):
            names = row.device, row.radio, row.mode, row.antenna_set, row.sheet * bool(row.antennas_cell)
            alike.setdefault((*names, f"{row.low_mhz} {row.high_mhz}"), []).append(index)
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


def scope_of_row(row: Transmitter) -> Scope:
    return Scope(frozenset(filter(None, [row.technology])), ((row.low_mhz, row.high_mhz),) * (row.low_mhz > 0))


def _in_one_wide_band(row: Transmitter, other: Transmitter) -> bool:
    wide = {band_of(one.low_mhz, one.high_mhz) if one.low_mhz > 0 else "" for one in (row, other)}
    return len(wide) == 1 and wide <= {"2.4 GHz", "5 GHz", "6 GHz"}


def _are_named_apart(row: Transmitter, other: Transmitter) -> bool:
    two_devices = bool(row.device and other.device) and row.device != other.device
    return two_devices or (row.radio_named and other.radio_named and row.radio != other.radio)


def _kinship(row: Transmitter, other: Transmitter) -> tuple[int, ...] | None:
    """How surely two rows are of one radio and band; None if they are not."""
    same_mode = bool(row.mode) and name_key(row.mode) == name_key(other.mode)
    same_radio = row.radio == other.radio and row.radio_named
    band = name_key(row.band).replace("band", "b")[-3:]
    same_band = bool(row.band) and name_key(other.radio + other.band).endswith(band)
    match = scope_of_row(row).match(scope_of_row(other))
    if match < 0 and (same_mode or row.technology == other.technology) and _in_one_wide_band(row, other):
        match = 0
    linked = any((row.technology and other.technology, same_mode, same_radio, same_band, row.sheet == other.sheet))
    if match < 0 or not linked or _are_named_apart(row, other):
        return None
    return same_radio, row.radio == other.radio, match > 0, row.antennas == other.antennas, same_mode


def _closest(row: Transmitter, lenders: list[Transmitter]) -> list[Transmitter]:
    ranked = [(rank, other) for other in lenders if (rank := _kinship(row, other)) is not None]
    best = max((rank for rank, _ in ranked), default=None)
    return [other for rank, other in ranked if rank == best]


def _identity(row: Transmitter) -> tuple[object, ...]:
    span = f"{row.low_mhz} {row.high_mhz}"  # as text, since NaN equals nothing
    return row.device, row.sheet, row.radio, row.technology, row.mode, row.band, row.antennas, span


def carry_over(content: Content, tables: list[range]) -> None:
    """A table that lacks frequencies, gains, distances or tune-up limits takes those of the same radio in another."""
    rows = content.transmitters
    if len({row.device for row in rows} - {""}) > 1 and not all(row.device for row in rows):
        return  # some rows name no device, where there are several: that is an error of its own
    for own in tables if len(tables) > 1 else ():
        others = [row for at, row in enumerate(rows) if at not in own]
        distinct = {(*_identity(row), str((row.gain_dbi, row.distance_cm, _declared_dbm(row)))): row for row in others}
        lenders = list(distinct.values())
        known: dict[tuple[object, ...], list[Transmitter]] = {}
        for at in own:
            row = _with_frequency(rows[at], lenders) if isnan(rows[at].low_mhz) else rows[at]
            if _identity(row) not in known:
                known[_identity(row)] = [other for other in lenders if _kinship(row, other) is not None]
            rows[at] = _completed(row, known[_identity(row)], content)


def _with_frequency(row: Transmitter, lenders: list[Transmitter]) -> Transmitter:
    """That of its closest kin on its sheet, if they are of one radio."""
    tuned = _closest(row, [other for other in lenders if other.low_mhz > 0 and other.sheet == row.sheet])
    if len({other.radio for other in tuned}) != 1:
        return row
    low_mhz, high_mhz = edges_mhz(tuned)
    radio = row.radio if row.radio_named else tuned[0].radio
    spans = {"low_mhz": low_mhz, "high_mhz": high_mhz, "base_low_mhz": low_mhz, "base_high_mhz": high_mhz}
    return row._replace(**spans, radio=radio, technology=row.technology or tuned[0].technology)  # type: ignore[arg-type]


def _declared_dbm(row: Transmitter) -> float:
    return row.maximum_dbm if not isnan(row.maximum_dbm) else row.nominal_dbm + row.tolerance_db


def _completed(row: Transmitter, kin: list[Transmitter], content: Content) -> Transmitter:
    if not row.gain_cell and isnan(row.gain_dbi) and isnan(row.radiated_dbm) and not content.gains:
        row = _with_gain(row, kin, content)
    if isnan(row.distance_cm) and not row.distance_cell:
        spaced = _closest(row, [other for other in kin if not isnan(other.distance_cm)])
        if not row.measured_only:
            spaced = [other for other in spaced if other.sheet == row.sheet or other.distance_cm <= MOBILE_CM]
        row = row._replace(distance_cm=min((other.distance_cm for other in spaced), default=nan))
    return _with_declared(row, kin) if row.measured_only else row


def _with_gain(row: Transmitter, kin: list[Transmitter], content: Content) -> Transmitter:
    def best_dbi(other: Transmitter) -> float:
        return highest_known(other.gain_dbi, *other.chain_gains_dbi)

    lenders = _closest(row, [other for other in kin if best_dbi(other) > -inf])
    if not lenders:
        return row
    lender = max(lenders, key=best_dbi)
    message = f"This table has no gains: it takes those of the same radio and band on sheet {lender.sheet}."
    finding = Finding("note", "gain-shared", message, row.sheet, row.cell, row.device)
    if not any(old[:4] == finding[:4] and old.device == row.device for old in content.findings[-20:]):
        content.findings.append(finding)
    return row._replace(
        gain_dbi=lender.gain_dbi,
        gain_combined=lender.gain_combined,
        chain_gains_dbi=lender.chain_gains_dbi,
        gain_carried=True,
    )


def _with_declared(row: Transmitter, kin: list[Transmitter]) -> Transmitter:
    """A measured power takes the duty cycle and the tune-up limit that its radio is declared with."""
    timed = _closest(row, kin)
    if isnan(row.duty) and timed and not any(isnan(other.duty) for other in timed):
        row = row._replace(duty=max(other.duty for other in timed))
    declared = _closest(row, [other for other in kin if not isnan(_declared_dbm(other)) and not other.power_averaged])
    if not declared or row.power_averaged or row.chains > 1:
        return row
    limit_dbm = max(map(_declared_dbm, declared))
    return row._replace(maximum_dbm=limit_dbm, measured_dbm=row.nominal_dbm, measured_cell=row.cell, nominal_dbm=nan)
