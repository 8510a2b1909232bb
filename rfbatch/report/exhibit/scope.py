"""The part of a device's evaluation that one market's exhibit is about, and the rows that it shows."""

from typing import NamedTuple

from ...records import NOT_APPLICABLE
from ...rules import rule_named
from ...rules.base import Market, Rule
from ...rules.sar import SAR_RULES
from .. import phrases
from ..data import DeviceData, Row, Sum, badness


class Line(NamedTuple):
    case: Row
    decision: Row
    band: str

    @property
    def name(self) -> str:
        return phrases.with_radio(self.case.radio, self.band)


class Scope(NamedTuple):
    data: DeviceData
    market: Market
    verdict: Row
    lines: list[Line]  # all that count in this market
    shown: dict[int, Line]  # by their number in the exhibit
    results: dict[Rule, dict[int, Row]]  # the same numbers, under each rule that is applied
    sums: list[Sum]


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


def _results(data: DeviceData, market: Market, shown: dict[int, Line], sums: list[Sum]) -> dict[Rule, dict[int, Row]]:
    """The exemptions that decide a row or give a term of a sum, and then the limits. Each has all the rows that it
    judges, so that an exemption's table never shows a band's lesser row alone."""
    limits = [rule.id for rule in (market.limit, SAR_RULES.get(market.regulator)) if rule]
    used = [line.decision.rule for line in shown.values()]
    used += [rule.id for _, members in sums for member in members if (rule := data.ratio_rule(market, member))]
    exemptions = [rule_id for rule_id in used if rule_id not in ("", *limits)]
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
    sums = data.sums(market)
    summed = {member.case for _, members in sums for member in members}
    shown = dict(enumerate(_worst(data, market, lines, summed), 1))
    return Scope(data, market, data.verdict(market), lines, shown, _results(data, market, shown, sums), sums)
