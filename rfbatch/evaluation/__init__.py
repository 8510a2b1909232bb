"""Join the gains, apply the rules, sum the groups, audit the lab's figures and decide: column-wise, for all devices.

In every frame here `device` and `file` are numbers. A *case* is one transmitter with one antenna set.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..read.roster import Roster
from ..records import REMARK_NOT_USED, Change, Values
from ..rules.base import Market
from .answers import Answers
from .antenna_questions import AntennaQuestions
from .audit import audit
from .cautions import add_cautions
from .changes import puts_together, speaks_of_all
from .conditions import settle_conditions
from .doubts import Asked, settle_answered, with_questions
from .findings import Findings
from .gains import settle_gains
from .gather import gather
from .groups import sum_groups
from .judge import judge
from .measurements import ask_about_measurements, attach_measurements
from .offers import LACKING, with_offers
from .radiated import settle_eirp
from .readings import with_changes
from .refusals import refuse_invalid_answers
from .regions import ask_about_regions, settle_regions
from .sources import Sources
from .terms import find_terms, in_force, warn_of_undeclared
from .verdicts import decide
from .weighing import weigh


class Unsettled(NamedTuple):
    """What it takes to weigh a run's doubts against something other than its verdicts."""

    doubts: list[Asked]  # those that are open
    accepted: dict[int, list[Change]]  # per device, the changes that the user has said apply
    terms: pd.DataFrame
    sources: Sources
    duties: pd.DataFrame  # per transmitter, as its row gives it
    answers: Answers


@dataclass
class Evaluated:
    devices: list[str]
    files: list[str]
    markets: tuple[Market, ...]
    cases: pd.DataFrame
    antennas: pd.DataFrame  # per `need` of the cases: the gain-table entries that it uses
    results: pd.DataFrame  # per case, market and rule
    decisions: pd.DataFrame  # per case and market
    groups: pd.DataFrame  # per group, antenna set and market
    members: pd.DataFrame  # per term of those sums
    verdicts: pd.DataFrame  # per device and market
    defaults: pd.DataFrame  # per device, each value that no row gave
    findings: pd.DataFrame
    pairs: list[Values]  # per device
    answers: pd.DataFrame  # per device, those that it rests on
    unsettled: Unsettled


@contextmanager
def quiet_arrays() -> Iterator[None]:
    """Keep text in NumPy's object arrays, as pandas 2 does, since converting is slow; and let NaN mean no figure."""
    with warnings.catch_warnings(), np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        warnings.filterwarnings("ignore", ".*future.infer_string")
        with pd.option_context("future.infer_string", False):
            yield


def evaluate_roster(roster: Roster, markets: tuple[Market, ...], stated_gain: bool) -> Evaluated:
    with quiet_arrays():
        findings, names = Findings(), [device.name for device in roster.devices]
        inputs = gather(roster, findings)
        rows = settle_conditions(inputs, findings)
        rows, doubts_of_regions = settle_regions(rows, markets, inputs.answers)
        questions = AntennaQuestions(names, inputs.answers)
        cases, antennas = settle_gains(rows, inputs, stated_gain, questions, findings)
        cases = settle_eirp(cases, inputs, questions, findings)
        cases, measurements = attach_measurements(cases, inputs.sars, names, inputs.answers, findings)
        raised = inputs.doubts + doubts_of_regions + audit(inputs.printed, cases, markets, findings)
        doubts, accepted = settle_answered(with_questions(raised, cases, names), inputs.answers)
        cases = with_changes(cases, accepted)
        all_on = {device for device, changes in accepted.items() if puts_together(changes)}
        perhaps_all_on = {asked.device for asked in doubts if speaks_of_all(asked.doubt.changes)}
        results, decisions = judge(cases, markets)
        terms = find_terms(cases, inputs.groups, names, all_on, perhaps_all_on, inputs.answers, findings)
        groups, members = sum_groups(in_force(terms), cases, decisions, markets)
        warn_of_undeclared(groups, names, findings)
        add_cautions(cases, results, decisions, terms, groups, markets, inputs.sources, findings)
        ask_about_regions(cases, decisions, groups, findings)
        ask_about_measurements(measurements, decisions, names, findings)
        weigh(doubts, cases, terms, markets, findings)
        findings.block_on_labels(*LACKING)
        findings.withdraw_beside_others(REMARK_NOT_USED)
        refuse_invalid_answers(inputs.answers, findings)
        assuming = set(cases["device"][cases["distance_assumed"] & ~cases["portable"]])
        findings.withdraw("assumed-distance", but_for=assuming)  # an answer may have moved the rows nearer
        verdicts = decide(len(names), markets, cases, decisions, groups, findings.faulty_devices(by_row=False))
        verdicts["assumed_distance"] = verdicts["device"].isin(assuming)
        return Evaluated(
            names,
            [file.label for file in roster.files],
            markets,
            cases,
            antennas,
            results,
            decisions,
            groups,
            members,
            verdicts,
            inputs.sources.used(),
            with_offers(findings.frame(), roster.files),
            inputs.pairs,
            inputs.answers.used(),
            Unsettled(doubts, accepted, terms, inputs.sources, inputs.rows[["device", "file", "duty"]], inputs.answers),
        )
