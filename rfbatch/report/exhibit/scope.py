"""The part of a device's evaluation that one market's exhibit is about, and the rows that it shows."""

from typing import NamedTuple

from ...records import NOT_APPLICABLE
from ...rules import rule_named
from ...rules.base import Market, Rule
from ...rules.sar import SAR_RULES
from .. import phrases
from ..data import DeviceData, Row, badness


class Line(NamedTuple):
    case: Row
    decision: Row
    band: str


class Scope(NamedTuple):
    data: DeviceData
    market: Market
    verdict: Row
    lines: list[Line]  # all that count in this market
    shown: dict[int, Line]  # by their number in the exhibit
    results: dict[Rule, dict[int, Row]]  # the same numbers, under each rule that is applied
    sums: list[tuple[Row, list[Row]]]  # each with its members


def _sums(data: DeviceData, market: Market) -> list[tuple[Row, list[Row]]]:
    groups = enumerate(data.rows("groups"), data.first_sum)
    found = {number: (group, list[Row]()) for number, group in groups if group.market == market.id}
    for member in data.rows("members"):
        if member.sum in found:
            found[member.sum][1].append(member)
    return list(found.values())


def _worst(data: DeviceData, market: Market, lines: list[Line], summed: set[int]) -> list[Line]:
    """Per radio, band, antenna set and rule: the worst row, the closest to that rule's limit, and any in a sum."""
    alike: dict[tuple[object, ...], list[Line]] = {}
    for line in lines:
        case = line.case
        key = case.radio, line.band, case.antenna_set, case.portable, case.tier, case.body, line.decision.rule
        alike.setdefault(key, []).append(line)
    found = []
    for rivals in alike.values():
        picks = {min(rivals, key=lambda line: badness(line.decision)).decision.case}
        if results := data.results.get((market.id, rivals[0].decision.rule)):
            picks.add(min((line.decision.case for line in rivals), key=lambda case: results[case].margin_db))
        found += [line for line in rivals if line.decision.case in picks or line.decision.case in summed]
    return found


def _results(data: DeviceData, market: Market, shown: dict[int, Line]) -> dict[Rule, dict[int, Row]]:
    """The rules that decide a row, and then the limits, which the sums come from. Each has all the rows that it judges,
    so that an exemption's table never shows a band's lesser row alone."""
    limits = [rule.id for rule in (market.limit, SAR_RULES.get(market.regulator)) if rule]
    exemptions = [line.decision.rule for line in shown.values() if line.decision.rule not in ("", *limits)]
    found = {}
    for rule_id in dict.fromkeys([*exemptions, *limits]):
        results = data.results.get((market.id, rule_id), {})
        rows = ((number, results.get(line.decision.case)) for number, line in shown.items())
        if judged := {number: result for number, result in rows if result and result.status != NOT_APPLICABLE}:
            found[rule_named(market, rule_id)] = judged
    return found


def scope_of(data: DeviceData, market: Market) -> Scope:
    pairs = zip(data.rows("cases"), data.decisions(market), strict=True)
    lines = [Line(case, decision, phrases.band(case)) for case, decision in pairs if decision.counts]
    sums = _sums(data, market)
    summed = {member.case for _, members in sums for member in members}
    shown = dict(enumerate(_worst(data, market, lines, summed), 1))
    verdict = data.rows("verdicts")[data.market_ids.index(market.id)]
    return Scope(data, market, verdict, lines, shown, _results(data, market, shown), sums)
