"""The lines of a market's sheet: the cases that count in that market, each with its decision and its results."""

from array import array
from collections.abc import Sequence
from functools import cached_property
from math import isnan, nan
from operator import attrgetter
from typing import Any

from ..records import NOT_APPLICABLE
from ..rules.base import Market, Rule
from .data import DeviceData, Row, rules_of
from .page import reference

FIRST_ROW = 5
_MOST_UNPACKED = 10_000


def pluck(rows: Sequence[Row | None], field: str, missing: Any = nan) -> Sequence[Any]:
    """A long column of numbers is packed, into a quarter of the memory."""
    get = attrgetter(field)
    values = [get(row) if row else missing for row in rows]
    return array("d", values) if len(values) > _MOST_UNPACKED and set(map(type, values)) == {float} else values


class Lines:
    """Each list has an entry per line."""

    def __init__(self, data: DeviceData, market: Market) -> None:
        self.data, self.market = data, market
        self.decisions = [decision for decision in data.decisions(market) if decision.counts]
        cases = data.rows("cases")
        self.cases = [cases[decision.case - data.first_case] for decision in self.decisions]
        self.results: dict[Rule, list[Row | None]] = {}  # of each rule that has figures for some line
        for rule in rules_of(market):
            listed = map(data.results.get((market.id, rule.id), {}).get, pluck(self.decisions, "case"))
            found = [result if result and result.status != NOT_APPLICABLE else None for result in listed]
            if any(found):
                self.results[rule] = found
        by_id = {rule.id: rule for rule in self.results}
        self.deciders = [by_id.get(decision.rule) for decision in self.decisions]
        self.deciding = [self.results[rule][line] if rule else None for line, rule in enumerate(self.deciders)]
        self.nothing: list[Row | None] = [None] * len(self.cases)
        self.sar_rule = next((rule for rule in self.results if rule not in market.rules), None)
        self.sars = self.results[self.sar_rule] if self.sar_rule else self.nothing

    @cached_property
    def _lines(self) -> dict[int, int]:
        return {decision.case: line for line, decision in enumerate(self.decisions)}

    def line_of(self, case: int) -> int:
        return self._lines[case]

    def target(self, case: int) -> str:
        """For a link to the case's row."""
        return reference(self.market.name, f"A{FIRST_ROW + self.line_of(case) + 1}")

    def result(self, rule: Rule, line: int) -> Row | None:
        return self.results.get(rule, self.nothing)[line]

    def margin_rule(self, line: int) -> Rule | None:
        """The rule that the line's margin in the result tables belongs to. An exemption may decide the line instead."""
        margin_db = self.decisions[line].margin_db
        rules = filter(None, (self.deciders[line], *self.results))
        owners = (rule for rule in rules if (own := self.result(rule, line)) and own.margin_db == margin_db)
        return None if isnan(margin_db) else next(owners, self.deciders[line])
