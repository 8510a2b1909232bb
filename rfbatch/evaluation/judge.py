"""Apply each market's rules to all cases, and decide each case."""

import numpy as np
import pandas as pd

from ..core.regions import REGION_BITS
from ..records import NOT_APPLICABLE
from ..rules.base import Market
from ..rules.physics import Array
from ..rules.sar import SAR_RULES
from .decisions import decide_cases
from .results import Subject, apply_rule
from .sar import judge_by_sar


def judge(cases: pd.DataFrame, markets: tuple[Market, ...]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The results per case, market and rule, and the decisions per case and market; both in the order of the cases."""
    subject, portable = Subject.of(cases), cases["portable"].to_numpy()
    results, decisions, listed, named = [], [], [], []
    for market in markets:
        applies = [market.applies(rule, portable) for rule in market.rules]
        found = _side_by_side(
            [apply_rule(rule, subject, cases, mask) for rule, mask in zip(market.rules, applies, strict=True)]
        )
        decided = decide_cases(market, subject, cases, found)
        del found["holds"], found["wants_gain"]
        applies[0] = applies[0] | (not market.portable_exemptions)  # no row goes unlisted
        rules = [rule.id for rule in market.rules]
        if by_sar := judge_by_sar(cases, market, decided):
            applies.append(np.isin(np.arange(len(cases)), by_sar["case"]))
            rules.append(SAR_RULES[market.regulator].id)
            found = _with_column(found, by_sar)
        counts = cases["left_out"].to_numpy() & REGION_BITS[market.regulator] == 0
        decisions.append(_counting(decided, counts))
        results.append(found)
        listed += [mask & counts for mask in applies]
        named += [(market.id, rule) for rule in rules]
    case, column = np.nonzero(np.column_stack(listed))
    names = np.array(named, object)
    flat = {name: np.hstack([found.pop(name) for found in results])[case, column] for name in list(results[0])}
    per_market = {name: values.ravel() for name, values in _side_by_side(decisions).items()}
    market_ids = np.tile(np.array([market.id for market in markets], object), len(cases))
    of_case = np.repeat(np.arange(len(cases)), len(markets))
    device = cases["device"].to_numpy()
    return (
        pd.DataFrame(
            {"case": case, "device": device[case], "market": names[column, 0], "rule": names[column, 1]} | flat,
            copy=False,
        ),
        pd.DataFrame({"case": of_case, "device": device[of_case], "market": market_ids} | per_market, copy=False),
    )


def _blank(values: Array) -> object:
    return {"f": np.nan, "b": False}.get(values.dtype.kind, "")


def _with_column(found: dict[str, Array], result: dict[str, Array]) -> dict[str, Array]:
    """One more rule's result, which only some cases have."""
    wider = {}
    for name, values in found.items():
        column = np.full(len(values), _blank(values), values.dtype)
        column[result["case"]] = result.get(name, _blank(values))
        wider[name] = np.column_stack([values, column])
    return wider


def _counting(decided: dict[str, Array], counts: Array) -> dict[str, Array]:
    """Nothing is decided of a row that is another market's."""
    for name, values in decided.items() if not counts.all() else ():
        values[~counts] = NOT_APPLICABLE if name == "verdict" else _blank(values)
    return decided | {"counts": counts}


def _side_by_side(tables: list[dict[str, Array]]) -> dict[str, Array]:
    return {name: np.column_stack([table[name] for table in tables]) for name in tables[0]}
