"""The live formulas of a line on a market's sheet. `{name}` stands for the line's cell in the column of that name."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from ..records import EXEMPT, FAIL, INPUT_ERROR, NEEDS_TEST, NOT_APPLICABLE, NOT_EXEMPT, PASS
from ..rules import fcc_v06
from ..rules.base import Exposure, Market, Rule
from ..rules.physics import DIPOLE_GAIN_DBI, MOBILE_CM
from .page import EDITED

RUN_AGAIN = "run again"
_AT_LIMIT = "*(1+1E-9)"
_ERP = f"{{eirp_mw}}/10^{DIPOLE_GAIN_DBI / 10:g}"
_COMPARED = {
    "power": "{power_mw}",
    "EIRP": "{eirp_mw}",
    "ERP": f"({_ERP})",
    "greater of power and ERP": f"MAX({{power_mw}},{_ERP})",
    "greater of power and EIRP": "MAX({power_mw},{eirp_mw})",
}


class Shape(NamedTuple):
    """All that a line's formulas depend on. Its figures are in its cells."""

    market: Market
    listed: tuple[Rule, ...]  # those of the sheet
    unchecked: tuple[bool | None, ...]  # for each of them; None where it has no figures
    decider: Rule | None
    error: bool
    fixed_verdict: str  # where a SAR was measured, since that holds only for the power and distance evaluated
    portable: bool
    magnetic: bool  # the limit clears it only beyond the near field
    never_clears: bool
    has_gain: bool
    has_uplift: bool
    rounds_by: str  # the column that decides where a rule rounds: "rounded" or "cutoff"

    @property
    def rules(self) -> list[Rule]:
        """Those with figures, in the order in which they are named as deciding: checked ones, and exemptions, first."""
        found = {rule: mark for rule, mark in zip(self.listed, self.unchecked, strict=True) if mark is not None}
        return sorted(found, key=lambda rule: (found[rule], rule.is_limit, rule is not self.decider))


def key(rule: Rule, what: str) -> str:
    """The name of one of a rule's columns."""
    return f"{'limit' if rule.is_limit else rule.id.replace('-', '_')}_{what}"


def _cell(rule: Rule, what: str) -> str:
    return f"{{{key(rule, what)}}}"


def _compared(rule: Rule) -> str:
    return _COMPARED[rule.compares]


def _margin(room: str) -> str:
    return f"INT(1000*LOG10({room})+1E-6)/100"


def _first(choices: Iterable[tuple[str, str]], otherwise: str) -> str:
    """The value of the first choice whose test holds."""
    for test, value in reversed(list(choices)):
        otherwise = f"IF({test},{value},{otherwise})" if value != otherwise else otherwise
    return otherwise


@cache
def _follows_distance(rule: Rule) -> bool:
    """Whether an exemption's threshold differs between one mobile distance and another."""
    freq_mhz = np.geomspace(0.003, 300_000, 200)
    no = np.zeros(len(freq_mhz), bool)
    near, far = (rule.limit(freq_mhz, Exposure(no + distance_cm, no, no, no)) for distance_cm in (MOBILE_CM, 1e5))
    return not np.array_equal(near, far, equal_nan=True)


def _arithmetic(shape: Shape) -> dict[str, str]:
    terms = "+{uplift}" * shape.has_uplift + "+10*LOG10({numeric})" * shape.has_gain
    return {
        "power_mw": "IF(AND(COUNT({dbm},{duty},{loss})=3,{duty}>0),10^({dbm}/10)*{duty},NA())",
        "numeric": "IF(ISNUMBER({dbi}),10^({dbi}/10),NA())",
        "eirp": "10*LOG10({power_mw})-{loss}" + terms,
        "eirp_mw": "10^({eirp}/10)",
    }


def _limit(rule: Rule) -> dict[str, str]:
    return {
        "limit_value": "{eirp_mw}/(4*PI()*{cm}^2)" + "*10" * (rule.units_per_mw_cm2 > 1),
        "limit_field": "SQRT(300*{eirp_mw})/{cm}",
        "limit_ratio": "{limit_value}/{limit_limit}",
        "limit_margin": _margin("1/{limit_ratio}"),
        "limit_status": f'IF({{limit_value}}<={{limit_limit}}{_AT_LIMIT},"{PASS}","{FAIL}")',
    }


def _room(shape: Shape) -> dict[str, str]:
    """Only the limit's can be solved for in a formula."""
    if shape.market.limit not in shape.rules:
        return {}
    return {
        "least_cm": "ROUNDUP({cm}*SQRT({limit_ratio})-1E-9,1)",
        "most_dbi": "INT(100*({dbi}-10*LOG10({limit_ratio}))+1E-6)/100",
        "most_dbm": "INT(100*({dbm}-10*LOG10({limit_ratio}))+1E-6)/100",
    }


def _exemption(rule: Rule, shape: Shape) -> dict[str, str]:
    compared, limit = _compared(rule), _cell(rule, "limit")
    tests = {"rounded": "{rounded}<={most_index}", "cutoff": f"{compared}<{{cutoff}}"}
    test = tests[shape.rounds_by] if rule.cutoff and shape.rounds_by else f"{compared}<={limit}{_AT_LIMIT}"
    found = {
        key(rule, "value"): compared,
        key(rule, "margin"): _margin(f"{limit}/{compared}"),
        key(rule, "status"): f'IF({test},"{EXEMPT}","{NOT_EXEMPT}")',
    }
    if rule.cutoff:
        root, nearest = "SQRT({top_mhz}/1000)", fcc_v06.NEAREST_MM
        found["index"] = f"{{power_mw}}/MAX({{cm}}*10,{nearest})*{root}"
        found["rounded"] = f"ROUND(ROUND({{power_mw}},0)/MAX(ROUND({{cm}}*10,0),{nearest})*{root},1)"
    return found


def _clearing(shape: Shape) -> dict[Rule, str]:
    """The test by which each rule would clear the line."""
    market, tests = shape.market, {}
    for rule in shape.rules:
        if rule.is_limit:
            passes = f'{{limit_status}}="{PASS}"'
            tests[rule] = f"AND({passes},{{cm}}>={{near_cm}})" if shape.magnetic else passes
        elif not (market.limit_decides and market.limit in shape.rules and not shape.magnetic):
            tests[rule] = f'{_cell(rule, "status")}="{EXEMPT}"'
    return tests


def _decision(shape: Shape) -> dict[str, str]:
    limit, decider, tests = shape.market.limit, shape.decider, _clearing(shape)
    over = [(f'{{limit_status}}="{FAIL}"', limit)] * (limit in shape.rules)
    cleared = [] if shape.never_clears else [(test, f'"{PASS}"') for test in tests.values()]
    verdict = _first([*((test, f'"{FAIL}"') for test, _ in over), *cleared], f'"{NEEDS_TEST}"')
    moved = "{cm}<>{as_cm}" if shape.portable else f"N({{cm}})<{MOBILE_CM:g}"
    found = {"verdict": f'IF(OR({{mhz}}<>{{as_mhz}},{moved}),"{EDITED}",IFERROR({verdict},"{INPUT_ERROR}"))'}
    if decider is None:
        return found
    others = [rule for rule in tests if rule is not decider]
    if others:
        choices = [*over, *((test, rule) for rule, test in tests.items())]
        found["rule"] = _first(((test, f'"{rule.title}"') for test, rule in choices), f'"{decider.title}"')

    def of_rule(formula: dict[Rule, str]) -> str:
        return _first(((f'{{rule}}="{rule.title}"', formula[rule]) for rule in others), formula[decider])

    rules = (decider, *others)
    found["margin"] = of_rule({rule: _cell(rule, "margin") for rule in rules})
    found["compared"] = of_rule({rule: '""' if rule.is_limit else _compared(rule) for rule in rules})
    found["allowed"] = of_rule({rule: '""' if rule.is_limit else _cell(rule, "limit") for rule in rules})
    return found


def _at_evaluated_distance(shape: Shape, found: dict[str, str]) -> dict[str, str]:
    """A threshold is that of the distance evaluated. No mobile verdict rests on one that changes with it."""
    moving = [rule for rule in shape.market.mobile_exemptions if _follows_distance(rule) and not shape.portable]
    names = [key(rule, what) for rule in moving for what in ("status", "margin")]
    absent = f'"{NOT_APPLICABLE}"'
    return {name: f'IF({{cm}}={{as_cm}},{found.get(name, absent)},"{RUN_AGAIN}")' for name in names}


@cache
def formulas(fields: tuple[object, ...]) -> dict[str, str]:
    """By column, for a line whose `Shape` has these fields."""
    shape = Shape._make(fields)
    found = _arithmetic(shape)
    own = [rule for rule in shape.rules if rule in shape.market.rules]
    for rule in own:
        found |= _limit(rule) if rule.is_limit else _exemption(rule, shape)
    found |= _at_evaluated_distance(shape, found)
    if shape.fixed_verdict:
        return found | {"verdict": f'IF(Edited,"{EDITED}","{shape.fixed_verdict}")'}
    return found if shape.error else found | _room(shape) | _decision(shape)
