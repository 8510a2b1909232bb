"""Which radios are added up: those of the declared groups, and as advice all that could be on together."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.radios import Radio, match_members, nearest_radio, one_at_a_time
from ..errors import UsageError
from ..records import Finding, Group
from ..rules import MARKETS
from ..rules.physics import within
from .answers import Answers, question_id
from .findings import Findings
from .frames import frame_of
from .grouping import firsts

ALL_ON, ALL_DECLARED = "All radios (not declared)", "All radios"
NONE, ALL, NOT_FITTED = "none", "all", "not fitted"
_RADIO = ("radio", "radio_named", "technology", "mode", "low_mhz", "high_mhz")
_Numbered = list[tuple[int, int, Group]]  # its number in the run, its file, and the group
_Place = tuple[int, str, str]  # file, sheet and cell


class Term(NamedTuple):
    """A radio that may give a term of a group's sum."""

    device: int
    number: int  # the group's; -1 for that of all radios
    group: str
    declared: bool
    term: int
    member: str
    radio: str | None  # None for a member that is no radio of the device
    file: int
    sheet: str
    cell: str


def together_question(device_name: str) -> str:
    return question_id("together", device_name)


def find_terms(
    cases: pd.DataFrame,
    groups: list[tuple[int, int, Group]],
    names: list[str],
    all_on: set[int],
    perhaps_all_on: set[int],
    answers: Answers,
    findings: Findings,
) -> pd.DataFrame:
    """By device. `groups` have their device and file. `all_on` are the devices whose radios are all on together.

    A device that declares no group also gets the sum of all its radios, and so does one that leaves a radio out of its
    groups, or that is `perhaps_all_on`.
    """
    own: dict[int, _Numbered] = {}
    for number, (device, file, group) in enumerate(groups):
        own.setdefault(device, []).append((number, file, group))
    described = [cases[name].to_numpy() for name in _RADIO]
    files, sheets, cells = (cases[name].to_numpy() for name in ("file", "sheet", "cell"))
    bounds = np.searchsorted(cases["device"].to_numpy(), np.arange(len(names) + 1))
    terms: list[Term] = []
    for device in np.flatnonzero(np.diff(bounds)).tolist():
        start, stop = bounds[device : device + 2]
        rows = zip(*(column[start:stop].tolist() for column in described), strict=True)
        radios, place = list(map(Radio._make, dict.fromkeys(rows))), (int(files[start]), sheets[start], cells[start])
        apart = [group.members for _, _, group in own.get(device, ()) if group.ruled_out]
        listed = [entry for entry in own.get(device, ()) if not entry[2].ruled_out]
        found = _declared(device, listed, radios, findings, partial(_meant, device, names[device], radios, answers))
        if not found:
            answer = answers.take(device, together_question(names[device]), partial(_answered, radios=radios))
            found = _declared(device, _typed(answer or [], len(groups), place), radios, findings)
            everything = device in all_on or answer == [(ALL,)]
            if everything or (answer is None and (() not in apart or device in perhaps_all_on)):
                found = _all_on(device, radios, apart, everything, place)
        elif _in_no_group(radios, found) or device in all_on or device in perhaps_all_on:
            found += _all_on(device, radios, apart, device in all_on, place)
        terms += found
    return frame_of(Term, terms)


def in_force(terms: pd.DataFrame) -> pd.DataFrame:
    """Beside declared groups, the sum of all radios is no advice: it is kept only to weigh a doubt with."""
    device, declared = terms["device"].to_numpy(), terms["declared"].to_numpy()
    return terms[declared | ~np.isin(device, device[declared])]


def _typed(answer: list[tuple[str, ...]], first_number: int, place: _Place) -> _Numbered:
    file, sheet, cell = place
    return [
        (number, file, Group("", sheet, cell, " + ".join(members), members))
        for number, members in enumerate(answer, first_number)
        if members != (ALL,)
    ]


def _in_no_group(radios: list[Radio], terms: list[Term]) -> list[Radio]:
    grouped = {term.radio for term in terms}
    return [radio for radio in radios if radio.name not in grouped]


def _answered(text: str, radios: list[Radio]) -> list[tuple[str, ...]]:
    """ "none", "all", or groups such as "WLAN + BLE; LTE + WLAN"."""
    if text.strip().lower() in (NONE, ALL):
        return [(ALL,)] * (text.strip().lower() == ALL)
    groups = [tuple(member.strip() for member in part.split("+")) for part in re.split("[;\n]", text) if part.strip()]
    sums = [match_members(members, radios) for members in groups]
    if not sums or not all(len(terms) > 1 and all(names for _, names in terms) for terms in sums):
        known = ", ".join(dict.fromkeys(radio.name for radio in radios))
        raise UsageError(f"choose {NONE} or {ALL}, or join some of these by +, with ; between groups: {known}.")
    return groups


def _members_of(group: Group, radios: list[Radio]) -> list[tuple[str, tuple[str, ...]]]:
    found = [term for term in match_members(group.members, radios, group.spoken) if term[1] or not group.optional]
    if group.spoken:  # two of its names may mean one radio
        found = list({names or member: (member, names) for member, names in found}.values())
    return found


def _meant(device: int, name: str, radios: list[Radio], answers: Answers, member: str) -> tuple[str, str]:
    """The question about a member that is no radio of the device, and its answer."""
    question, known = question_id("radio", name, member), dict.fromkeys(radio.name for radio in radios)
    return question, answers.choice(device, question, (*known, NOT_FITTED)) or ""


def _declared(
    device: int,
    groups: _Numbered,
    radios: list[Radio],
    findings: Findings,
    meant: Callable[[str], tuple[str, str]] = lambda _: ("", ""),
) -> list[Term]:
    terms, seen = list[Term](), set()
    for number, file, group in groups:
        found = [
            (member, names or tuple(filter(None, meant(member)[1:]))) for member, names in _members_of(group, radios)
        ]
        found = [(member, names) for member, names in found if names != (NOT_FITTED,)]
        identity = frozenset(names for _, names in found)
        is_no_sum = len(identity) < 2 and (group.optional or all(identity))
        if group.spoken and (identity in seen or is_no_sum):
            continue
        seen.add(identity)
        for term, (member, names) in enumerate(found):
            if not names:
                nearest = nearest_radio(member, radios)
                message = f"Group “{group.name}” lists “{member}”, which is no radio of this device."
                message += f" Did you mean “{nearest}”?"
                choices = tuple(filter(None, dict.fromkeys((nearest, *(radio.name for radio in radios), NOT_FITTED))))
                finding = Finding("error", "unknown-radio", message, group.sheet, group.cell)
                findings.keep(finding._replace(question=meant(member)[0], choices=choices), device, file)
            terms += [
                Term(device, number, group.name, True, term, member, name, file, group.sheet, group.cell)
                for name in names or (None,)
            ]
    if terms and (alone := _in_no_group(radios, terms)):
        _, file, group = groups[0]
        severity = "note" if all(radio.named for radio in alone) else "warning"
        message = f"In no group, and so taken to transmit alone: {', '.join(sorted({radio.name for radio in alone}))}."
        findings.keep(Finding(severity, "radio-alone", message, group.sheet, group.cell), device, file)
    return terms


def _all_on(
    device: int, radios: list[Radio], apart: list[tuple[str, ...]], declared: bool, place: _Place
) -> list[Term]:
    """Radios that are never on together share a term, which the worst of them gives."""
    terms: dict[str, dict[str, None]] = {}
    for name, radio in {radio.name: radio for radio in radios if radio.name}.items():
        terms.setdefault(one_at_a_time(radio) or name, {})[name] = None
    for members in apart:
        excluded = {name for _, names in match_members(members, radios, True) for name in names}
        keys = [key for key, names in terms.items() if names.keys() <= excluded]
        for key in keys[1:]:
            terms[keys[0]] |= terms.pop(key)
    if len(terms) < 2:
        return []
    group = ALL_DECLARED if declared else ALL_ON
    return [
        Term(device, -1, group, declared, term, " or ".join(names) if len(names) < 4 else key, name, *place)
        for term, (key, names) in enumerate(terms.items())
        for name in names
    ]


def warn_of_undeclared(groups: pd.DataFrame, names: list[str], findings: Findings) -> None:
    """Of each device's highest sum."""
    total = np.where(groups["declared"].to_numpy(), np.nan, groups["total_ratio"].to_numpy())
    highest = firsts(groups["device"].to_numpy(), -total)
    highest = highest[~np.isnan(total[highest])]
    if not len(highest):
        return
    advice = groups.iloc[highest].assign(sheet="", cell="", total_ratio=np.ceil(total[highest] * 1000 - 1e-8) / 1000)
    over = ~within(total[highest], 1) & ~advice["by_total_power"].to_numpy()
    cause = "The device has several radios and declares no group, so each is taken to transmit alone."
    message = cause + " Together their sum would be {total_ratio:.3f} in {name}, over the limit of 1."
    asked: dict[str, Any] = {
        "question": "{asked}",
        "asked": [together_question(names[device]) for device in advice["device"]],
        "choices": (NONE, ALL),
        "name": [MARKETS[market].name for market in advice["market"]],
    }
    findings.add(advice, over, "warning", "undeclared-simultaneous", message, cause=cause, **asked)
    message = cause + " Together their sum would be at most {total_ratio:.3f}."
    findings.add(advice, ~over, "note", "undeclared-simultaneous", message, cause=cause)
