"""The four public tables, with names in place of numbers."""

import numpy as np
import pandas as pd

from ..rules.physics import from_db
from ..rules.sar import SAR_RULES
from . import Evaluated

_OF_CASE = ("sheet", "row", "radio", "mode", "antenna_set")
_LEVELS = ("power_dbm", "gain_dbi", "eirp_dbm", "distance_cm")
_OUTCOME = ("ratio", "margin_db", "status", "min_distance_cm", "max_gain_dbi", "max_power_dbm", "reason")


def _named(found: Evaluated, frame: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    names = {"device": np.array(found.devices, object), "file": np.array(found.files, object)}
    return pd.DataFrame({c: names[c][frame[c].to_numpy(int)] if c in names else frame[c].to_numpy() for c in columns})


def verdicts(found: Evaluated) -> pd.DataFrame:
    return _named(found, found.verdicts, ["device", "market", "verdict", "margin_db", "unchecked", "assumed_distance"])


def simultaneous(found: Evaluated) -> pd.DataFrame:
    columns = [
        "device",
        "group",
        "antenna_set",
        "market",
        "total_ratio",
        "verdict",
        "declared",
        "margin_db",
        "min_distance_cm",
    ]
    return _named(found, found.groups, columns)


def findings(found: Evaluated) -> pd.DataFrame:
    table = _named(found, found.findings, ["severity", "code", "device", "file", "sheet", "cell", "message", "cause"])
    asked = list(zip(found.findings["question"], found.findings["choices"], strict=True))
    return table.assign(
        file=np.where(found.findings["elsewhere"] == "", table["file"], found.findings["elsewhere"]),
        question=pd.Series([question or None for question, _ in asked], dtype=object),  # null, as in the JSON
        choices=pd.Series([list(choices) if question else None for question, choices in asked], dtype=object),
    )


def _marks(of_rule: np.ndarray, results: pd.DataFrame) -> np.ndarray:
    """A rule that is unchecked as a whole may have a checked figure for this row."""
    has_checked_figure = (of_rule == "unchecked") & results["value"].notna().to_numpy()
    return np.where(results["unchecked"], "unchecked", np.where(has_checked_figure, "secondary", of_rule))


def results(found: Evaluated, part: slice = slice(None)) -> pd.DataFrame:
    own = found.results.iloc[part]
    case = own["case"].to_numpy()
    rules = [(market.id, rule) for market in found.markets for rule in market.rules]
    rules += [(market.id, SAR_RULES[market.regulator]) for market in found.markets if market.regulator in SAR_RULES]
    rule = pd.MultiIndex.from_tuples([(market, rule.id) for market, rule in rules]).get_indexer(
        pd.MultiIndex.from_frame(own[["market", "rule"]])
    )
    facts = {
        name: np.array([getattr(rule, name) for _, rule in rules], object)[rule]
        for name in ("unit", "edition", "clause", "mark")
    }
    decision = case * len(found.markets) + pd.Index([market.id for market in found.markets]).get_indexer(own["market"])

    def of_case(*names: str) -> dict[str, np.ndarray]:
        return {name: found.cases[name].to_numpy()[case] for name in names}

    def of_result(*names: str) -> dict[str, np.ndarray]:
        return {name: own[name].to_numpy() for name in names}

    return pd.DataFrame(
        {
            "device": np.array(found.devices, object)[own["device"]],
            "file": np.array(found.files, object)[found.cases["file"].to_numpy()[case]],
            **of_case(*_OF_CASE),
            **of_result("market", "rule", "freq_mhz"),
            **of_case(*_LEVELS),
            **of_result("value", "limit"),
            "unit": facts["unit"],
            **of_result(*_OUTCOME),
            **of_case("cell", "band", "power_mw", "eirp_mw", "hidden"),
            **of_result("field_v_m", "field_limit_v_m"),
            "gain_numeric": from_db(found.cases["gain_dbi"].to_numpy()[case]),
            "verdict": found.decisions["verdict"].to_numpy()[decision],
            "decided_by": found.decisions["rule"].to_numpy()[decision],
            "test_needed": found.decisions["test"].to_numpy()[decision],
            "edition": facts["edition"],
            "clause": facts["clause"],
            "mark": _marks(facts["mark"], own),
        }
    )
