"""Weigh each doubt: evaluate its worst reading as one more device. One that can change a verdict stops the pass."""

import hashlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..records import INPUT_ERROR, VERDICTS, Change, Doubt, Finding
from ..rules.base import Market
from .answers import Answers, question_id
from .changes import TOGETHER, Cases, in_words, with_columns
from .findings import Findings
from .groups import sum_groups
from .judge import judge
from .sources import Sources
from .verdicts import decide

APPLIES, DOES_NOT_APPLY = "it applies", "it does not apply"
Outcome = tuple[str, ...]  # a verdict per market


class Raised(NamedTuple):
    """A doubt about one device. Its changes count transmitters over the whole run."""

    device: int
    file: int
    doubt: Doubt

    @property
    def choices(self) -> tuple[str, ...]:
        own = self.doubt.choices if self.doubt.question else (APPLIES,) * bool(self.doubt.changes) + (DOES_NOT_APPLY,)
        return tuple(own)


class Unsettled(NamedTuple):
    """What it takes to weigh a run's doubts against something other than its verdicts."""

    doubts: list[tuple[Raised, str]]  # those that are open, each with its question
    accepted: dict[int, list[Change]]  # per device, the changes that the user has said apply
    terms: pd.DataFrame
    sources: Sources
    duties: pd.DataFrame  # per transmitter, as its row gives it


def with_questions(doubts: list[Raised], names: list[str]) -> list[tuple[Raised, str]]:
    """A question about a value is known by its device and its text, so it is asked again when that text changes."""
    found = {}
    for raised in doubts:
        digest = hashlib.sha256(raised.doubt.message.encode(errors="replace")).hexdigest()[:8]
        question = raised.doubt.question or question_id("note", names[raised.device], digest)
        found[raised.device, question, raised.doubt.sheet, raised.doubt.cell] = raised, question
    return list(found.values())


def _parts(cases: pd.DataFrame) -> Callable[[int], tuple[slice, Cases]]:
    """Gives a fresh copy of a device's cases, and where they stand."""
    columns, devices = Cases.columns(cases), cases["device"].to_numpy()

    def part(device: int) -> tuple[slice, Cases]:
        rows = slice(*np.searchsorted(devices, (device, device + 1)))
        return rows, Cases({name: values[rows] for name, values in columns.items()})

    return part


def settle_answered(
    cases: pd.DataFrame, doubts: list[tuple[Raised, str]], answers: Answers
) -> tuple[pd.DataFrame, list[tuple[Raised, str]], dict[int, list[Change]]]:
    """The cases with the readings that the user chose, the doubts still open, and the changes of those readings."""
    chosen = [
        None if raised.doubt.question else answers.choice(raised.device, q, raised.choices) for raised, q in doubts
    ]
    answers.about |= {question: raised.doubt.message for raised, question in doubts if not raised.doubt.question}
    accepted: dict[int, list[Change]] = {}
    for (raised, _), choice in zip(doubts, chosen, strict=True):
        if choice == APPLIES:
            accepted.setdefault(raised.device, []).extend(raised.doubt.changes)
    if accepted and len(cases):
        part = _parts(cases)
        changed = [
            part(device)[1].apply(dict.fromkeys(accepted.get(device, ()))) for device in cases["device"].unique()
        ]
        cases = with_columns(cases, changed)
    return cases, [doubt for doubt, choice in zip(doubts, chosen, strict=True) if not choice], accepted


class Scales:
    """Evaluates readings of the run's devices."""

    def __init__(self, cases: pd.DataFrame, terms: pd.DataFrame, markets: tuple[Market, ...]) -> None:
        self.cases, self.terms, self.markets, self.part = cases, terms, markets, _parts(cases)
        self.advised = set(terms["device"][~terms["declared"].astype(bool)])

    def outcomes(self, readings: list[tuple[int, list[Change]]]) -> list[Outcome]:
        if not readings:
            return []
        parts = [self.part(device) for device, _ in readings]
        changed = [
            cases.apply(dict.fromkeys(changes)) for (_, cases), (_, changes) in zip(parts, readings, strict=True)
        ]
        rows = [np.arange(found.start, found.stop) for found, _ in parts]
        shadow = self.cases.iloc[np.concatenate(rows)].reset_index(drop=True)
        shadow = with_columns(shadow.assign(device=np.repeat(np.arange(len(rows)), list(map(len, rows)))), changed)
        together = [any(change.name == TOGETHER for change in changes) for _, changes in readings]
        copies = pd.DataFrame(
            {"device": [d for d, _ in readings], "shadow": np.arange(len(rows)), "together": together}
        )
        terms = self.terms.astype({"device": int}).merge(copies, on="device")
        terms = terms.assign(device=terms["shadow"], declared=terms["declared"].astype(bool) | terms["together"])
        _, decisions = judge(shadow, self.markets)
        groups, _ = sum_groups(terms[self.terms.columns], shadow, decisions, self.markets)
        verdicts = decide(len(rows), self.markets, shadow, decisions, groups, set())["verdict"].to_numpy()
        return list(map(tuple, verdicts.reshape(len(rows), -1)))

    def worsened(self, before: Outcome, after: Outcome) -> str:
        """In words; empty if no verdict is worse."""
        worse = zip(self.markets, before, after, strict=True)
        return ", ".join(f"{new} in {m.name}" for m, old, new in worse if VERDICTS.index(new) < VERDICTS.index(old))

    def in_words(self, outcome: Outcome) -> str:
        named = [f"{verdict} in {market.name}" for market, verdict in zip(self.markets, outcome, strict=True)]
        return outcome[0] if len(set(outcome)) == 1 else ", ".join(named)


def weigh(doubts: list[tuple[Raised, str]], scales: Scales, findings: Findings) -> None:
    faulty, live = findings.faulty_devices(), dict[int, list[tuple[Raised, str]]]()
    for raised, question in doubts:
        doubt, (_, cases) = raised.doubt, scales.part(raised.device)
        cases.apply(doubt.changes)
        together = raised.device in scales.advised and any(change.name == TOGETHER for change in doubt.changes)
        if not len(cases.of["duty"]) and doubt.changes and not doubt.question:
            continue  # the device has no rows, and an error for that
        if not doubt.changes or cases.homeless or (doubt.question and raised.device in faulty):
            ending = (
                "No row is for that radio: give it one." if cases.homeless and not doubt.question else "Say what it is."
            )
            _report(findings, raised, question, "error", ending)
        elif cases.moved or together:
            live.setdefault(raised.device, []).append((raised, question))
    at_once = [(device, [c for raised, _ in found for c in raised.doubt.changes]) for device, found in live.items()]
    outcomes = scales.outcomes([(device, []) for device in live] + at_once)
    before, worst = dict(zip(live, outcomes, strict=False)), dict(zip(live, outcomes[len(live) :], strict=True))
    singles = [doubt for d in live if scales.worsened(before[d], worst[d]) and len(live[d]) > 1 for doubt in live[d]]
    alone = scales.outcomes([(raised.device, list(raised.doubt.changes)) for raised, _ in singles])
    own = {id(doubt): outcome for doubt, outcome in zip(singles, alone, strict=True)}
    for device, found in live.items():
        after = [own.get(id(doubt), worst[device]) for doubt in found]
        jointly = not any(scales.worsened(before[device], one) for one in after) and scales.worsened(
            before[device], worst[device]
        )
        for (raised, question), outcome in zip(found, after, strict=True):
            words, worse = in_words(raised.doubt.changes), scales.worsened(before[device], outcome)
            effects = {APPLIES: scales.in_words(outcome), DOES_NOT_APPLY: scales.in_words(before[device])}
            effects["ignore"] = effects[DOES_NOT_APPLY]
            if worse or jointly:
                ending = (
                    f"With {words}{' and the other doubts' * (not worse)}, the verdict would be {worse or jointly}."
                )
                _report(findings, raised, question, "error", ending, effects)
            else:
                known = INPUT_ERROR not in before[device]
                ending = f"Even with {words}, no verdict changes." if known else f"It could mean {words}."
                _report(findings, raised, "", "note", ending)


def _report(
    findings: Findings, raised: Raised, question: str, severity: str, ending: str, effects: dict[str, str] | None = None
) -> None:
    doubt, choices = raised.doubt, raised.choices if question else ()
    finding = Finding(
        severity,
        doubt.code,
        f"{doubt.message} {ending}",
        doubt.sheet,
        doubt.cell,
        "",
        "",
        doubt.message,
        question,
        choices,
    )
    findings.keep(finding, raised.device, raised.file, tuple((effects or {}).get(choice, "") for choice in choices))
