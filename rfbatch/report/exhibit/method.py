"""The exhibit's section on the requirement and the method: the limits that are applied, and the formulas."""

from math import isnan

from ...rules import antennas
from ...rules.base import Rule
from . import formulas
from .blocks import Block, Column, Equation, Heading, Paragraph, Table
from .scope import Scope

_TIERS = {"general", "occupational"}
_FIELD_MARKETS = ("eu",)  # whose reports evaluate the field strength
_EQUATIONS = {
    "fcc-sar-exemption": [
        Equation(formulas.SAR_THRESHOLD, "d is the separation in cm. From 20 to 40 cm the threshold is ERP20."),
        Equation(formulas.SAR_EXPONENT, "f is in GHz, and ERP20 in mW."),
    ],
    "fcc-sar-exclusion": [Equation(formulas.SAR_INDEX, "P is in mW, d in mm and f in GHz.")],
}
# Facts that an equation gives, or that only say how well rfbatch knows its sources.
_LEFT_OUT = ("Pth =", "checked", "The section number", "The occupational limits")


def shows_field(scope: Scope, rule: Rule) -> bool:
    return rule is scope.market.limit and scope.market.regulator in _FIELD_MARKETS


def method_section(scope: Scope) -> list[Block]:
    blocks: list[Block] = [Heading("Requirement and method")]
    for rule in scope.results or [scope.market.limit]:
        blocks += _requirement(rule, {line.case.tier for line in scope.lines} or {"general"})
    return [*blocks, Heading("Method", 2), *_method(scope)]


def _requirement(rule: Rule, tiers: set[str]) -> list[Block]:
    blocks: list[Block] = [Heading(f"{rule.title}: {rule.citation}", 2)]
    for table in rule.tables:
        if table.title.lower().split()[0] not in _TIERS - tiers:
            width = 1 if len(table.header) > 6 else 4 if max(len(c) for row in table.rows for c in row) > 20 else 2
            columns = [Column(header, None, width) for header in table.header]
            blocks.append(Table(table.title, columns, table.rows, of_limits=True))
    blocks += _EQUATIONS.get(rule.id, [])
    if not rule.is_limit:
        facts = [fact.text for fact in rule.facts if not any(words in fact.text for words in _LEFT_OUT)]
        blocks.append(Paragraph(". ".join([f"Scope: {rule.scope}", *facts]) + ".", "rule"))
    return blocks


def _method(scope: Scope) -> list[Block]:
    market, cases = scope.market, [line.case for line in scope.shown.values()]
    legend = "P is the power in dBm over all chains, D the duty factor, L the cable loss in dB, G the gain in dBi."
    blocks: list[Block] = [Equation(formulas.EIRP, legend)] * any(not isnan(case.eirp_dbm) for case in cases)
    for method in dict.fromkeys(case.gain_method for case in cases if case.gain_method and not isnan(case.gain_dbi)):
        legend = f"The gain of N antennas, {method} ({antennas.CITATION})"
        blocks.append(
            Equation(formulas.GAINS[method], f"{legend}.")
            if method in formulas.GAINS
            else Paragraph(f"{legend}: {antennas.FORMULAS[method].text}.", "rule")
        )
    if any(rule.compares.endswith("ERP") for rule in scope.results):
        blocks.append(Equation(formulas.ERP, "Both are in dBm."))
    if market.limit in scope.results:
        source = " (OET Bulletin 65, ed. 97-01)" * (market.regulator == "fcc")
        blocks.append(Equation(formulas.DENSITY, f"The far-field power density at the separation R{source}."))
        if shows_field(scope, market.limit):
            blocks.append(Equation(formulas.FIELD, "The field strength in V/m, with the EIRP in W and R in m."))
    legend = "The margin in dB, rounded down. A frequency range is judged where its limit is lowest."
    blocks.append(Equation(formulas.MARGIN, legend))
    if scope.sums:
        legend = "Radios that transmit together each add the ratio of their worst row. The sum is shown rounded up."
        blocks.append(Equation(formulas.SUM, legend))
        if any(case.portable for case in cases):
            blocks += [Paragraph(f"{fact.text}.", "rule") for fact in market.facts if "in a sum" in fact.text.lower()]
    return blocks
