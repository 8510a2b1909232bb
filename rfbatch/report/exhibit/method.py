"""The exhibit's section on the requirement and the method: the limits that are applied, and the formulas."""

from functools import cache
from math import isnan

from ...rules import antennas
from ...rules.base import Fact, Rule
from . import formulas
from .blocks import Block, Equation, Heading, Limits, Paragraph
from .scope import Scope

_TIERS = {"general", "occupational"}
_FIELD_MARKETS = ("eu",)  # whose reports evaluate the field strength
_EQUATIONS = {
    "fcc-sar-exemption": [
        Equation(formulas.SAR_THRESHOLD, "d is the separation R in cm. From 20 to 40 cm the threshold is ERP20."),
        Equation(formulas.SAR_EXPONENT, "f is in GHz, and ERP20 in mW."),
    ],
    "fcc-sar-exclusion": [Equation(formulas.SAR_INDEX, "P is in mW, d in mm and f in GHz.")],
}
_IN_AN_EQUATION = "Pth ="
# Facts that only say how well rfbatch knows its sources.
_ABOUT_SOURCES = ("checked", "The section number", "The occupational limits")


def shows_field(scope: Scope, rule: Rule) -> bool:
    return rule is scope.market.limit and scope.market.regulator in _FIELD_MARKETS


def method_section(scope: Scope) -> list[Block]:
    blocks: list[Block] = [Heading("Requirement and method")]
    tiers = frozenset(line.case.tier for line in scope.lines) or frozenset({"general"})
    for rule in scope.results or [scope.market.limit]:
        results = scope.data.results.get((scope.market.id, rule.id), {}).values()
        blocks += _requirement(rule, tiers, scope.verdict.unchecked and any(result.unchecked for result in results))
    return [*blocks, Heading("Method", 2), *_radiated_power(scope), *_comparison(scope)]


def _said(fact: Fact, marked: bool) -> str:
    return str(fact) if marked and fact.mark == "unchecked" else fact.text


@cache
def _requirement(rule: Rule, tiers: frozenset[str], marked: bool) -> tuple[Block, ...]:
    """`marked` is for a rule with an unchecked figure that the verdict may rest on."""
    blocks: list[Block] = [Heading(f"{rule.title}: {rule.citation}", 2)]
    for table in rule.tables:
        if table.title.lower().split()[0] not in _TIERS - tiers:
            blocks.append(Limits(table._replace(title=_said(Fact(table.title, rule.mark), marked))))
    blocks += _EQUATIONS.get(rule.id, [])
    if marked or not rule.is_limit:
        left_out = (_IN_AN_EQUATION,) if marked else (_IN_AN_EQUATION, *_ABOUT_SOURCES)
        facts = [_said(fact, marked) for fact in rule.facts if not any(words in fact.text for words in left_out)]
        blocks.append(Paragraph(". ".join([f"Scope: {rule.scope}", *facts]) + ".", "rule"))
    return tuple(blocks)


def _radiated_power(scope: Scope) -> list[Block]:
    cases = [line.case for line in scope.shown.values()]
    legend = "In dBm. P is the power over all chains, D the duty factor, L the cable loss in dB, G the gain in dBi."
    blocks: list[Block] = [Equation(formulas.EIRP, legend)] * any(not isnan(case.eirp_dbm) for case in cases)
    cases = [line.case for line in scope.lines]
    for method in dict.fromkeys(case.gain_method for case in cases if case.gain_method and not isnan(case.gain_dbi)):
        legend = f"The gain of N antennas from their own gains in dBi, {method} ({antennas.CITATION})"
        blocks.append(
            Equation(formulas.GAINS[method], f"{legend}.")
            if method in formulas.GAINS
            else Paragraph(f"{legend}: {_said(antennas.FORMULAS[method], scope.verdict.unchecked)}.", "rule")
        )
    if any(rule.compares.endswith("ERP") for rule in scope.results):
        blocks.append(Equation(formulas.ERP, "Both are in dBm."))
    return blocks


def _comparison(scope: Scope) -> list[Block]:
    market, blocks = scope.market, list[Block]()
    if market.limit in scope.results:
        power, length = market.limit.unit.rstrip("²").split("/")
        legend = f"The far-field power density, with the EIRP in {power} and the separation R in {length}"
        source = " (OET Bulletin 65, ed. 97-01)" * (market.regulator == "fcc")
        blocks.append(Equation(formulas.DENSITY, f"{legend}{source}."))
        if shows_field(scope, market.limit):
            blocks.append(Equation(formulas.FIELD, "The field strength in V/m, with the EIRP in W and R in m."))
    legend = "The margin in dB, rounded down. A frequency range is judged where its limit is lowest."
    blocks.append(Equation(formulas.MARGIN, legend))
    if scope.sums:
        legend = "Radios that transmit together each add the ratio of their worst row. The sum is shown rounded up."
        blocks.append(Equation(formulas.SUM, legend))
        if any(line.case.portable for line in scope.shown.values()):
            facts = (fact for fact in market.facts if "in a sum" in fact.text.lower())
            blocks += [Paragraph(f"{_said(fact, scope.verdict.unchecked)}.", "rule") for fact in facts]
    return blocks
