"""Weigh each doubt: evaluate its worst reading as one more device. One that can change a verdict stops the pass."""

import pandas as pd

from ..records import DOES_NOT_APPLY, INPUT_ERROR, PASS, VERDICTS, by_device
from ..rules.base import Market
from .changes import in_words, puts_together
from .doubts import Asked, changes_of
from .findings import Findings
from .groups import sum_groups
from .judge import judge
from .readings import DeviceCases, Reading, as_devices
from .verdicts import decide, verdicts_in_words

Outcome = tuple[str, ...]  # a verdict per market
_CORRECT = "If it applies, correct the rows."  # where no answer can


def _outcomes(
    cases: pd.DataFrame, terms: pd.DataFrame, markets: tuple[Market, ...], readings: list[Reading]
) -> list[Outcome]:
    if not readings:
        return []
    cases, terms = as_devices(cases, terms, readings)
    _, decisions = judge(cases, markets)
    groups, _ = sum_groups(terms[terms["declared"]], cases, decisions, markets)
    verdicts = decide(len(readings), markets, cases, decisions, groups, set())["verdict"].to_numpy()
    return list(map(tuple, verdicts.reshape(len(readings), -1)))


def _worsened(before: Outcome, after: Outcome, markets: tuple[Market, ...]) -> str:
    """In words; empty if no verdict is worse."""
    both = zip(markets, before, after, strict=True)
    return ", ".join(f"{new} in {m.name}" for m, old, new in both if VERDICTS.index(new) < VERDICTS.index(old))


def _to_weigh(doubts: list[Asked], cases: pd.DataFrame, terms: pd.DataFrame, findings: Findings) -> list[Asked]:
    """Those whose worst reading is another than ours. One that cannot be weighed is an error."""
    faulty, own_cases, found = findings.faulty_devices(), DeviceCases(cases), []
    with_rows, with_open_sum = set(cases["device"].tolist()), set(terms["device"][~terms["declared"]])
    for asked in doubts:
        device, changes = asked.device, asked.doubt.changes
        if changes and not asked.about_layout and device not in with_rows:
            continue  # it has an error for that
        if asked.lacks_radio and not asked.about_layout:
            findings.keep(asked.error("No row is for that radio: give it one."), device, asked.file)
        elif not asked.bounded or (asked.about_layout and device in faulty):
            findings.keep(asked.error("Say what it is." if asked.about_layout else _CORRECT), device, asked.file)
        elif own_cases.copy(device).apply(changes).moved or (puts_together(changes) and device in with_open_sum):
            found.append(asked)
    return found


def _report(
    alone: list[tuple[Asked, Outcome]], before: Outcome, worst: Outcome, markets: tuple[Market, ...], findings: Findings
) -> None:
    """On one device's doubts. If none does harm alone, but all do together, each is an error."""
    harms = [_worsened(before, outcome, markets) for _, outcome in alone]
    jointly = "" if any(harms) else _worsened(before, worst, markets)
    as_read = verdicts_in_words(before, markets)
    for (asked, outcome), harm in zip(alone, harms, strict=True):
        words = in_words(asked.doubt.changes)
        if harm or jointly:
            ending = f"With {words}{'' if harm else ' and the other doubts'}, the verdict would be {harm or jointly}."
            ending += f" {_CORRECT}" * (asked.choices == (DOES_NOT_APPLY,))
            of_layouts = tuple(as_read * (choice == "ignore") for choice in asked.choices)
            of_values = (verdicts_in_words(outcome, markets), as_read)[-len(asked.choices) :]
            of_choices = of_layouts if asked.about_layout else of_values
            findings.keep(asked.error(ending), asked.device, asked.file, of_choices)
        else:
            ending = f"It could mean {words}." if INPUT_ERROR in before else f"Even with {words}, no verdict changes."
            may_help = asked.about_layout and set(before) != {PASS}  # the label may be that of a duty or a loss
            noted = asked.error(ending)._replace(severity="note") if may_help else asked.note(ending)
            findings.keep(noted, asked.device, asked.file)


def weigh(
    doubts: list[Asked], cases: pd.DataFrame, terms: pd.DataFrame, markets: tuple[Market, ...], findings: Findings
) -> None:
    """A device's doubts are tried all at once, and one by one only if that does harm."""
    if not doubts:
        return
    live = by_device(_to_weigh(doubts, cases, terms, findings))
    readings = [(device, changes) for device, own in live.items() for changes in ([], changes_of(*own))]
    outcomes = _outcomes(cases, terms, markets, readings)
    before, worst = dict(zip(live, outcomes[::2], strict=True)), dict(zip(live, outcomes[1::2], strict=True))
    to_part = {d: own for d, own in live.items() if len(own) > 1 and _worsened(before[d], worst[d], markets)}
    singly = iter(_outcomes(cases, terms, markets, [(d, changes_of(one)) for d, own in to_part.items() for one in own]))
    for device, own in live.items():
        alone = [(asked, next(singly) if device in to_part else worst[device]) for asked in own]
        _report(alone, before[device], worst[device], markets, findings)
