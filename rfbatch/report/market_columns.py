"""The columns of a market's sheet with their stored values, and which of them are shown."""

from collections.abc import Iterable, Sequence
from math import isnan, nan
from typing import Any, NamedTuple

import numpy as np

from ..records import NEEDS_TEST, NOT_APPLICABLE, PASS
from ..rules import fcc_v06
from ..rules.base import Rule
from ..rules.physics import MAGNETIC_BELOW_MHZ, near_field_cm
from . import phrases
from .data import Row
from .market_formulas import key
from .market_lines import Lines, pluck
from .page import fitted
from .phrases import all_down, up
from .styles import DECIBELS, DENSITY, FREQUENCY, MARGIN, MILLIWATTS, PERCENT, RATIO, SAR

MOST_SHOWN = 20
ROW, VERDICT, INPUTS = "Transmitter", "Verdict", "Try other values in the yellow cells"
STEPS, RADIATED, ROOM, EVALUATED = "Steps to the EIRP", "Radiated", "To pass alone", "As evaluated"
# Folded away in this order while there are too many.
_LEAST_NEEDED = (
    *("most_dbm", "most_dbi", "eirp", "source", "least_cm", "index"),
    *("allowed", "compared", "limit_field_limit", "loss"),
)


class Column(NamedTuple):
    name: str
    group: str
    header: str
    values: Sequence[Any]
    number_format: str = "General"
    width: float = 9
    shown: bool = False
    live: bool = False  # its cells may be formulas
    style: str = "number"


def _text(name: str, group: str, header: str, texts: Sequence[str], least: float, most: float, shown: bool) -> Column:
    return Column(name, group, header, texts, "", fitted(texts, least, most), shown, style="cell")


def _names(lines: Lines) -> list[Column]:
    cases = lines.cases
    second = ("mode", "Mode") if any(case.mode for case in cases) else ("band", "Band")
    columns = [
        _text(name, ROW, header, pluck(cases, name), 9, 26, True)
        for name, header in (("radio", "Radio"), second, ("antenna_set", "Antenna set"))
    ]
    mhz = list(map(phrases.frequency, cases))
    return [
        *(column for column in columns if any(column.values) or column.name == "radio"),
        Column("mhz", ROW, "Frequency (MHz)", mhz, FREQUENCY, fitted(map(str, set(mhz)), 11, 20), True),
    ]


def _verdict(lines: Lines) -> list[Column]:
    titles = [rule.title if rule else None for rule in lines.deciders]
    margins_db = all_down(pluck(lines.deciding, "margin_db"))
    return [
        Column("verdict", VERDICT, "Verdict", pluck(lines.decisions, "verdict"), "", 15, True, True, "verdict"),
        Column("rule", VERDICT, "By rule", titles, "", 21, True, True, "cell"),
        Column("margin", VERDICT, "Margin (dB)", margins_db, MARGIN, 8.5, True, True),
    ]


def _inputs(lines: Lines) -> list[Column]:
    cases = lines.cases
    columns = [
        Column(name, INPUTS, header, pluck(cases, field), number_format, 8, True, style="input")
        for name, header, field, number_format in (
            ("dbm", "Power (dBm)", "power_dbm", DECIBELS),
            ("duty", "Duty (%)", "duty", PERCENT),
            ("loss", "Loss (dB)", "loss_db", DECIBELS),
            ("dbi", "Gain (dBi)", "gain_dbi", DECIBELS),
        )
    ]
    style = "number" if all(case.portable for case in cases) else "input"
    return [*columns, Column("cm", INPUTS, "Distance (cm)", pluck(cases, "distance_cm"), shown=True, style=style)]


def _arithmetic(lines: Lines) -> list[Column]:
    cases = lines.cases
    uplifts_db = [0.0 if isnan(case.uplift_db) else case.uplift_db for case in cases]
    numeric = [10 ** (case.gain_dbi / 10) for case in cases]
    return [
        Column("power_mw", STEPS, "Power × duty (mW)", pluck(cases, "power_mw"), MILLIWATTS, 11, live=True),
        Column("numeric", STEPS, "Gain (numeric)", numeric, "0.000", 10.5, live=True),
        *[Column("uplift", STEPS, "Lab's EIRP adds (dB)", uplifts_db, DECIBELS, 10)] * any(uplifts_db),
        Column("eirp", RADIATED, "EIRP (dBm)", pluck(cases, "eirp_dbm"), DECIBELS, 9.5, not lines.sar_rule, True),
        Column("eirp_mw", RADIATED, "EIRP (mW)", pluck(cases, "eirp_mw"), MILLIWATTS, 12, live=True),
    ]


def _judged_at(rule: Rule, results: list[Row | None], lines: Lines) -> list[Column]:
    if not any(case.high_mhz > case.low_mhz for case in lines.cases):
        return []
    return [Column(key(rule, "mhz"), rule.title, "Judged at (MHz)", pluck(results, "freq_mhz"), FREQUENCY, 9.5)]


def _status(rule: Rule, results: list[Row | None]) -> Column:
    statuses = pluck(results, "status", NOT_APPLICABLE)
    return Column(key(rule, "status"), rule.title, "Status", statuses, "", 13, live=True, style="centre")


def _rule_margin(rule: Rule, results: list[Row | None], shown: bool = False) -> Column:
    margins_db = all_down(pluck(results, "margin_db"))
    return Column(key(rule, "margin"), rule.title, "Margin (dB)", margins_db, MARGIN, 8.5, shown, True)


def _limit(rule: Rule, results: list[Row | None], lines: Lines) -> list[Column]:
    """Its margin is shown where another rule decides, since the Summary gives the margin to the limit."""

    def column(what: str, header: str, field: str, number_format: str, width: float, live: bool) -> Column:
        values = pluck(results, field)
        return Column(key(rule, what), rule.title, header, values, number_format, width, what != "ratio", live)

    columns = [
        column("value", f"Power density ({rule.unit})", "value", DENSITY, 10.5, True),
        column("limit", f"Limit ({rule.unit})", "limit", DENSITY, 10.5, False),
    ]
    if lines.market.regulator == "eu":
        columns += [
            column("field", "Field strength (V/m)", "field_v_m", "0.00", 9, True),
            column("field_limit", "Limit (V/m)", "field_limit_v_m", "0.00", 8, False),
        ]
    outranked = any(result and decider is not rule for result, decider in zip(results, lines.deciders, strict=True))
    return [
        *columns,
        *_judged_at(rule, results, lines),
        column("ratio", "Ratio", "ratio", RATIO, 9, True),
        _rule_margin(rule, results, outranked),
        _status(rule, results),
    ]


def _deciding_exemption(lines: Lines) -> list[Column]:
    """The figures of whichever exemption decides each line. Where the limit does they are empty, until an edit."""
    exemptions = lines.market.rules[1:]
    if not any(rule in exemptions for rule in lines.deciders):
        return []

    def figures(field: str) -> list[Any]:
        pairs = zip(lines.deciders, pluck(lines.deciding, field), lines.sars, strict=True)
        return [value if rule in exemptions else "" if rule and not sar else None for rule, value, sar in pairs]

    return [
        Column("compared", "Exemption", "Compared (mW)", figures("value"), MILLIWATTS, 10.5, True, True),
        Column("allowed", "Exemption", "Threshold (mW)", figures("limit"), MILLIWATTS, 10.5, True, True),
    ]


def _rounding(rule: Rule, results: list[Row | None], lines: Lines) -> list[Column]:
    cutoffs_mw = pluck(results, "cutoff")
    power_mw, top_mhz, distance_cm = (
        np.where(np.isnan(cutoffs_mw), nan, pluck(lines.cases, field))
        for field in ("power_mw", "high_mhz", "distance_cm")
    )
    index, rounded = (f(power_mw, top_mhz, distance_cm).tolist() for f in (fcc_v06.index, fcc_v06.rounded_index))
    most = [
        nan if isnan(mw) else fcc_v06.EXTREMITY_INDEX if case.body == "extremity" else fcc_v06.BODY_INDEX
        for case, mw in zip(lines.cases, cutoffs_mw, strict=True)
    ]
    used = not np.isnan(cutoffs_mw).all()
    return [
        Column("top_mhz", rule.title, "Index at (MHz)", top_mhz.tolist()),
        Column("most_index", rule.title, "Most index", most, "0.0"),
        Column("cutoff", rule.title, "Not exempt from (mW)", cutoffs_mw, MILLIWATTS, 11),
        Column("index", rule.title, "Index", index, "0.000", 8, used, True),
        Column("rounded", rule.title, "Index, KDB rounding", rounded, "0.0", 10, used, True),
    ]


def _exemption(rule: Rule, results: list[Row | None], lines: Lines, brief: bool) -> list[Column]:
    """`brief` is for one that can decide no line."""
    threshold = Column(key(rule, "limit"), rule.title, "Threshold (mW)", pluck(results, "limit"), MILLIWATTS, 11)
    if brief:
        return [threshold, _status(rule, results)]
    header = f"{phrases.capital(rule.compares)} (mW)"
    value = Column(key(rule, "value"), rule.title, header, pluck(results, "value"), MILLIWATTS, 12, live=True)
    return [
        *[value] * (rule.compares not in ("power", "EIRP")),
        *_judged_at(rule, results, lines),
        threshold,
        *(_rounding(rule, results, lines) if rule.cutoff else []),
        _rule_margin(rule, results),
        _status(rule, results),
    ]


def _measured(rule: Rule, results: list[Row | None]) -> list[Column]:
    return [
        Column(key(rule, "value"), rule.title, "SAR (W/kg)", pluck(results, "value"), SAR, 8.5, True),
        Column(key(rule, "limit"), rule.title, "Limit (W/kg)", pluck(results, "limit"), "0.0", 8.5, True),
        _rule_margin(rule, results),
        _status(rule, results),
    ]


def is_magnetic(case: Row) -> bool:
    return case.low_mhz < MAGNETIC_BELOW_MHZ and not case.portable


def _rules(lines: Lines) -> Iterable[Column]:
    """A rule that applies to none of the lines gets no columns."""
    market = lines.market
    by_limit = lines.results.get(market.limit, lines.nothing)
    brief = market.limit_decides and all(by_limit) and not any(map(is_magnetic, lines.cases))
    yield from _limit(market.limit, by_limit, lines) if any(by_limit) else ()
    yield from _deciding_exemption(lines)
    for rule, results in lines.results.items():
        if rule is lines.sar_rule:
            yield from _measured(rule, results)
        elif not rule.is_limit:
            yield from _exemption(rule, results, lines, brief)


def _room(lines: Lines) -> list[Column]:
    decisions = lines.decisions
    least_cm = [up(decision.min_distance_cm) for decision in decisions]
    most_dbi, most_dbm = (all_down(pluck(decisions, field)) for field in ("max_gain_dbi", "max_power_dbm"))
    return [
        Column("least_cm", ROOM, "Least distance (cm)", least_cm, "0.0", 9.5, True, True),
        Column("most_dbi", ROOM, "Most gain (dBi)", most_dbi, DECIBELS, 8, True, True),
        Column("most_dbm", ROOM, "Most power (dBm)", most_dbm, DECIBELS, 9.5, True, True),
    ]


def _remark(lines: Lines, line: int) -> str:
    case, decision, sar = lines.cases[line], lines.decisions[line], lines.sars[line]
    parts = [f"{word.capitalize()}." for word in (case.tier, case.body) if word not in ("general", "body")]
    if sar:
        parts.append(f"{phrases.capital(sar.reason)}.")
    if case.hidden:
        parts.append("Hidden in the lab's sheet.")
    if decision.unchecked:
        parts.append("Rests on an [unchecked] figure.")
    if decision.verdict != PASS:
        room_db = decision.max_power_dbm - case.power_dbm
        parts.append(phrases.remedy(decision.verdict, decision.test, room_db, decision.min_distance_cm, bool(sar)))
    if decision.verdict == NEEDS_TEST and not lines.deciders[line]:
        for rule in lines.market.rules:
            if result := lines.data.results.get((lines.market.id, rule.id), {}).get(decision.case):
                parts += [f"{rule.title}: {result.reason}."] * bool(result.reason)
    return " ".join(parts)


def _rest(lines: Lines, mhz: Column, sources: list[str]) -> list[Column]:
    cases = lines.cases
    remarks = [_remark(lines, line) for line in range(len(cases))]
    columns = [
        _text("source", "More", "Lab's cell", sources, 11, 30, True)._replace(style="link"),
        *[_text("remark", "More", "Remarks", remarks, 14, 34, True)] * any(remarks),
        mhz._replace(name="as_mhz", group=EVALUATED, header="At (MHz)", shown=False),
        Column("as_cm", EVALUATED, "At (cm)", pluck(cases, "distance_cm")),
    ]
    if any(map(is_magnetic, cases)):
        reaches_cm = [near_field_cm(case.low_mhz) if is_magnetic(case) and case.low_mhz else nan for case in cases]
        columns.append(Column("near_cm", EVALUATED, "Near field to (cm)", reaches_cm, "0.0", 10))
    return columns


def columns_for(lines: Lines, sources: list[str]) -> list[Column]:
    """First those that are shown, then those that are folded away."""
    names = _names(lines)
    columns = [*names, *_verdict(lines), *_inputs(lines), *_arithmetic(lines), *_rules(lines), *_room(lines)]
    columns += _rest(lines, names[-1], sources)
    shown = {column.name for column in columns if column.shown}
    for name in _LEAST_NEEDED:
        if len(shown) > MOST_SHOWN:
            shown.discard(name)
    folded = [column._replace(shown=False) for column in columns if column.name not in shown]
    return [column for column in columns if column.name in shown] + folded
