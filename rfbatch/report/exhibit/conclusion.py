"""The exhibit's conclusion: the verdict, what it comes from, and after a pass the statement for the manual."""

from math import isnan

from ...records import FAIL, INPUT_ERROR, NEEDS_TEST, PASS
from ...rules import rule_named
from .. import phrases
from ..data import Row
from .blocks import MARGIN, Block, Heading, Paragraph
from .scope import Scope
from .statements import manual_statement

_LANGUAGES = {"en": "", "fr": "fr-CA"}
_NOT_PASSED = {
    FAIL: "The device exceeds an exposure limit under {standard}.",
    NEEDS_TEST: "Calculation alone does not clear the device under {standard}. A test is needed.",
    INPUT_ERROR: "The device could not be evaluated under {standard}, because its input is faulty or in doubt.",
}
_UNCHECKED = (
    "This verdict rests on a figure that rfbatch has not checked against the regulation. "
    "Before filing, check what section 2 marks [unchecked]."
)


def conclusion_section(scope: Scope, standard: str) -> list[Block]:
    verdict = scope.verdict.verdict
    caution = [Paragraph(_UNCHECKED, "caution", with_next=True)] * scope.verdict.unchecked
    if verdict != PASS:
        words = f"{verdict}. {_NOT_PASSED[verdict].format(standard=standard)}"
        reasons = [Paragraph(reason, with_next=True) for reason in _not_cleared(scope)]
        last = Paragraph("No statement for the manual is given.")
        return [Heading("Conclusion"), Paragraph(words, "strong", with_next=True), *reasons, *caution, last]
    words = f"{PASS}. Under the conditions above, the device meets the RF-exposure requirements of {standard}."
    statements = [
        Paragraph(manual_statement(scope, code), "statement", _LANGUAGES[code], with_next=True)
        for code in scope.market.languages
    ]
    passed = Paragraph(words + _least_margin(scope), "strong", with_next=True)
    return [Heading("Conclusion"), passed, *caution, Heading("Statement for the manual", 2), *statements]


def _in_db(margin_db: float) -> str:
    return f"{MARGIN.text(phrases.down(margin_db))} dB"


def _group(group: Row) -> str:
    return phrases.listed(f"group “{group.group}”", group.antenna_set)


def _not_cleared(scope: Scope) -> list[str]:
    """Each row and each declared group that does not pass."""
    found = []
    for number, line in scope.shown.items():
        decision = line.decision
        if decision.verdict != PASS:
            why = f" ({decision.test})" * bool(decision.test)
            if decision.verdict == FAIL:
                why = f" ({rule_named(scope.market, decision.rule).title}, {_in_db(decision.margin_db)})"
            found.append(f"Row {number}, {phrases.listed(line.name, line.case.antenna_set)}: {decision.verdict}{why}.")
    for group, _ in scope.sums:
        if group.declared and group.verdict != PASS:
            why = f" ({phrases.sum_rule(group)}, {_in_db(group.margin_db)})" if group.margin_db < 0 else ""
            found.append(f"{phrases.capital(_group(group))}, transmitting together: {group.verdict}{why}.")
    return found


def _least_margin(scope: Scope) -> str:
    """Of the declared sums, and of each row under the rule that decides it."""
    margins = [
        (result.margin_db, f"{rule.title}, row {number}")
        for rule, results in scope.results.items()
        for number, result in results.items()
        if scope.shown[number].decision.rule == rule.id
    ]
    margins += [(one.margin_db, f"{phrases.sum_rule(one)}, {_group(one)}") for one, _ in scope.sums if one.declared]
    least_db, owner = min((margin for margin in margins if not isnan(margin[0])), default=(-1, ""))
    return f" The least margin is {_in_db(least_db)} ({owner})." if least_db >= 0 else ""
