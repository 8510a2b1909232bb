"""Which radios are added up: those of the declared groups, and as advice all that could be on together."""

import re

import pandas as pd

from ..core.radios import Radio, match_members, nearest_radio, one_at_a_time
from ..errors import UsageError
from ..records import Finding, Group
from ..rules import MARKETS
from ..rules.physics import within
from .answers import Answers, question_id
from .findings import Findings

ALL_ON, ALL_DECLARED = "All radios (not declared)", "All radios"
NONE, ALL = "none", "all"
_TERM = ["device", "number", "group", "declared", "term", "member", "radio", "file", "sheet", "cell"]
_RADIO = ["device", "file", "sheet", "cell", "radio", "radio_named", "technology", "mode", "low_mhz", "high_mhz"]
Term = tuple[object, ...]
Declared = list[tuple[int, int, Group]]  # device, file, group


def find_terms(
    cases: pd.DataFrame, groups: Declared, names: list[str], all_on: set[int], answers: Answers, findings: Findings
) -> pd.DataFrame:
    """One row per group, term of its sum, and radio that may give that term."""
    radios: dict[int, list[Radio]] = {}
    places: dict[int, tuple[int, str, str]] = {}
    described = cases[_RADIO].drop_duplicates(["device", *_RADIO[4:]])
    for device, file, sheet, cell, *fields in zip(*(described[name].tolist() for name in _RADIO), strict=True):
        radios.setdefault(device, []).append(Radio(*fields))
        places.setdefault(device, (file, sheet, cell))
    own: dict[int, list[tuple[int, int, Group]]] = {}
    for number, (device, file, group) in enumerate(groups):
        own.setdefault(device, []).append((number, file, group))
    terms: list[Term] = []
    for device, found in radios.items():
        listed = [entry for entry in own.get(device, ()) if not entry[2].ruled_out]
        apart = [group.members for _, _, group in own.get(device, ()) if group.ruled_out]
        declared = _declared(device, listed, found, findings)
        if not declared:
            answer = answers.take(device, question_id("together", names[device]), lambda text: _answered(text, found))  # noqa: B023
            file, sheet, cell = places[device]
            typed = [
                (len(groups) + n, file, Group("", sheet, cell, " + ".join(members), members))
                for n, members in enumerate(answer or ())
                if members != (ALL,)
            ]
            declared = _declared(device, typed, found, findings)
            everything = device in all_on or answer == [(ALL,)]
            if everything or (answer is None and () not in apart):
                declared = _all_on(device, found, apart, everything, places[device])
        terms += declared
    return pd.DataFrame(terms, columns=_TERM).astype({"device": int, "number": int, "declared": bool})


def _answered(text: str, radios: list[Radio]) -> list[tuple[str, ...]]:
    """ "none", "all", or groups such as "WLAN + BLE; LTE + WLAN"."""
    if text.strip().lower() in (NONE, ALL):
        return [(ALL,)] * (text.strip().lower() == ALL)
    groups = [tuple(member.strip() for member in part.split("+")) for part in re.split("[;\n]", text) if part.strip()]
    if not groups or any(
        len(terms := match_members(members, radios)) < 2 or not all(names for _, names in terms) for members in groups
    ):
        known = ", ".join(dict.fromkeys(radio.name for radio in radios))
        raise UsageError(f"choose {NONE} or {ALL}, or join some of these by +, with ; between groups: {known}.")
    return groups


def _declared(device: int, groups: list[tuple[int, int, Group]], radios: list[Radio], findings: Findings) -> list[Term]:
    terms, seen, grouped = list[Term](), set(), set[str]()
    for number, file, group in groups:
        found = match_members(group.members, radios, group.spoken)
        found = [term for term in found if term[1] or not group.optional]
        if group.spoken:  # two of its names may mean one radio
            found = list({names or member: (member, names) for member, names in found}.values())
        identity = frozenset(names for _, names in found)
        if group.spoken and (identity in seen or (len(identity) < 2 and (group.optional or all(identity)))):
            continue
        seen.add(identity)
        for term, (member, names) in enumerate(found):
            if not names:
                message = (
                    f"Group “{group.name}” lists “{member}”, which is no radio of this device. "
                    f"Did you mean “{nearest_radio(member, radios)}”?"
                )
                findings.keep(Finding("error", "unknown-radio", message, group.sheet, group.cell), device, file)
            terms += [
                (device, number, group.name, True, term, member, name, file, group.sheet, group.cell)
                for name in names or (None,)
            ]
            grouped.update(names)
    if terms and (alone := sorted({radio.name for radio in radios} - grouped)):
        _, file, group = groups[0]
        severity = "note" if all(radio.named for radio in radios if radio.name in alone) else "warning"
        message = f"In no group, and so taken to transmit alone: {', '.join(alone)}."
        findings.keep(Finding(severity, "radio-alone", message, group.sheet, group.cell), device, file)
    return terms


def _all_on(
    device: int, radios: list[Radio], apart: list[tuple[str, ...]], declared: bool, place: tuple[int, str, str]
) -> list[Term]:
    """Radios that are never on together share a term, which the worst of them gives."""
    terms: dict[str, dict[str, None]] = {}
    for radio in (radio for radio in {radio.name: radio for radio in radios}.values() if radio.name):
        terms.setdefault(one_at_a_time(radio) or radio.name, {})[radio.name] = None
    for members in apart:
        excluded = {name for _, names in match_members(members, radios, True) for name in names}
        for first, *others in filter(None, [[key for key, names in terms.items() if names.keys() <= excluded]]):
            for key in others:
                terms[first] |= terms.pop(key)
    group = ALL_DECLARED if declared else ALL_ON
    return [
        (device, -1, group, declared, term, " or ".join(names) if len(names) < 4 else key, name, *place)
        for term, (key, names) in enumerate(terms.items() if len(terms) > 1 else ())
        for name in names
    ]


def warn_of_undeclared(groups: pd.DataFrame, names: list[str], findings: Findings) -> None:
    advice = (
        groups[~groups["declared"]].sort_values("total_ratio", ascending=False, kind="stable").drop_duplicates("device")
    )
    over = (
        advice["total_ratio"].notna() & ~within(advice["total_ratio"].to_numpy(), 1) & ~advice["by_total_power"]
    ).to_numpy()
    advice = advice.assign(
        sheet="",
        cell="",
        name=advice["market"].map({key: market.name for key, market in MARKETS.items()}),
        asked=[question_id("together", names[device]) for device in advice["device"]],
    )
    cause = "The device has several radios and declares no group, so each is taken to transmit alone."
    message = cause + " Together their sum would be {total_ratio:.3f} in {name}, over the limit of 1."
    findings.add(
        advice,
        over,
        "warning",
        "undeclared-simultaneous",
        message,
        cause=cause,
        question="{asked}",
        choices=(NONE, ALL),
    )
    message = cause + " Together their sum would be at most {total_ratio:.3f}."
    findings.add(advice, ~over & advice["total_ratio"].notna(), "note", "undeclared-simultaneous", message, cause=cause)
