"""The columns of a market's sheet. Each gives a row's value, or its live formula with the value stored.

In a formula, `{name}` stands for this row's cell in the column of that name.
"""

from collections.abc import Callable
from functools import cache
from math import isnan
from typing import Any, NamedTuple

import numpy as np

from ..records import INPUT_ERROR, NEEDS_TEST, NOT_APPLICABLE
from ..rules import fcc_v06
from ..rules.base import Market, Rule
from ..rules.physics import DIPOLE_GAIN_DBI
from . import phrases, styles
from .data import DeviceData, Row
from .page import EDITED, Col
from .phrases import down, up
from .worksheet import Formula

ROW, VERDICT, INPUTS, EIRP, ROOM = (
    "Transmitter",
    "Verdict",
    "Try other values in the yellow cells",
    "Power and EIRP",
    "To pass (portable rules apply under 20 cm)",
)
_AT_LIMIT = "*(1+1E-9)"


class Line(NamedTuple):
    case: Row
    decision: Row
    results: dict[str, Row]  # by rule, those with figures


class Column(NamedTuple):
    name: str
    group: str
    look: Col
    cell: Callable[[Line], Any]
    width: float = 10


def _key(rule: Rule, what: str) -> str:
    return f"{rule.id.replace('-', '_')}_{what}"


@cache
def _cell(rule: Rule, what: str) -> str:
    return f"{{{_key(rule, what)}}}"


@cache
def _compared(rule: Rule) -> str:
    erp = f"{{eirp_mw}}/10^{DIPOLE_GAIN_DBI / 10:g}"
    return {
        "power density": _cell(rule, "value"),
        "power": "{power_mw}",
        "EIRP": "{eirp_mw}",
        "ERP": f"({erp})",
        "greater of power and ERP": f"MAX({{power_mw}},{erp})",
        "greater of power and EIRP": "MAX({power_mw},{eirp_mw})",
    }[rule.compares]


def _margin(room: str) -> str:
    return f"INT(1000*LOG10({room})+1E-6)/100"


def _live(text: str, value: float) -> Formula | None:
    return None if isnan(value) else Formula(text, value)


def _number(header: str, number_format: str, style: str = "number") -> Col:
    return Col(header, style, number_format)


def _verdict(market: Market, line: Line) -> Formula | str:
    case, decision, results = line
    if decision.verdict == INPUT_ERROR:
        return INPUT_ERROR
    limit = _cell(market.limit, "status")
    clears = [f'{limit}="PASS"'] if market.limit.id in results and decision.limit_clears else []
    if not (clears and market.limit_decides):
        clears += [f'{_cell(rule, "status")}="EXEMPT"' for rule in market.rules[1:] if rule.id in results]
    text = (
        f'IF(OR({",".join(clears)}),"PASS","{NEEDS_TEST}")'
        if clears and not decision.never_clears
        else f'"{NEEDS_TEST}"'
    )
    text = f'IF({limit}="FAIL","FAIL",{text})' if market.limit.id in results else text
    mhz = phrases.frequency(case)
    moved = f'{{mhz}}<>"{mhz}"' if isinstance(mhz, str) else f"{{mhz}}<>{mhz:.15G}"
    return Formula(
        f'IF(OR({moved},{{cm}}<>{case.distance_cm:.15G}),"{EDITED}",IFERROR({text},"{INPUT_ERROR}"))', decision.verdict
    )


def _row_margin(market: Market, line: Line) -> Formula | None:
    if market.limit.id in line.results:
        return _live(_margin(f"1/{_cell(market.limit, 'ratio')}"), down(line.decision.margin_db))
    rooms = ",".join(f"{_cell(rule, 'limit')}/{_compared(rule)}" for rule in market.rules if rule.id in line.results)
    return _live(_margin(f"MAX({rooms})"), down(line.decision.margin_db))


def _arithmetic(uplift: bool) -> list[Column]:
    averaged = "IF(AND(COUNT({dbm},{duty},{loss})=3,{duty}>0),10^({dbm}/10)*{duty},NA())"
    terms = "10*LOG10({power_mw})-{loss}" + "+{uplift}" * uplift

    def eirp(line: Line) -> Formula | None:
        return _live(terms if isnan(line.case.gain_dbi) else terms + "+10*LOG10({numeric})", line.case.eirp_dbm)

    def numeric(line: Line) -> Formula | None:
        return _live("IF(ISNUMBER({dbi}),10^({dbi}/10),NA())", 10 ** (line.case.gain_dbi / 10))

    added = Column(
        "uplift",
        EIRP,
        _number("Lab's EIRP adds (dB)", styles.DECIBELS),
        lambda line: np.nan_to_num(line.case.uplift_db).item(),
    )
    return [
        Column(
            "power_mw",
            EIRP,
            _number("Power × duty (mW)", styles.MILLIWATTS),
            lambda line: _live(averaged, line.case.power_mw),
            11,
        ),
        Column("numeric", EIRP, _number("Gain (numeric)", "0.000"), numeric, 10.5),
        *[added] * uplift,
        Column("eirp", EIRP, _number("EIRP (dBm)", styles.DECIBELS), eirp, 8.5),
        Column(
            "eirp_mw",
            EIRP,
            _number("EIRP (mW)", styles.MILLIWATTS),
            lambda line: _live("10^({eirp}/10)", line.case.eirp_mw),
            12,
        ),
    ]


def _index_columns(rule: Rule, group: str) -> list[Column]:
    def index(rounded: bool) -> Callable[[Line], Formula | None]:
        def cell(line: Line) -> Formula | None:
            case = line.case
            if rule.id not in line.results or isnan(line.results[rule.id].cutoff):
                return None
            root, arguments = (
                f"SQRT({case.high_mhz / 1000:.15G})",
                map(np.array, (case.power_mw, case.high_mhz, case.distance_cm)),
            )
            if rounded:
                text = f"ROUND(ROUND({{power_mw}},0)/MAX(ROUND({{cm}}*10,0),{fcc_v06.NEAREST_MM})*{root},1)"
                return Formula(text, float(fcc_v06.rounded_index(*arguments)))
            return Formula(f"{{power_mw}}/MAX({{cm}}*10,{fcc_v06.NEAREST_MM})*{root}", float(fcc_v06.index(*arguments)))

        return cell

    return [
        Column("index", group, _number("Index", "0.000"), index(False)),
        Column("rounded", group, _number("Index, KDB rounding", "0.0"), index(True), 11),
    ]


def _rule_columns(rule: Rule, brief: bool, ranges: bool) -> list[Column]:
    """`brief` is for an exemption that is shown but decides nothing."""
    group, limit, compared = (
        f"{rule.id}: {rule.citation}" if not brief else rule.id,
        _cell(rule, "limit"),
        _compared(rule),
    )
    words = '"PASS","FAIL"' if rule.is_limit else '"EXEMPT","NOT EXEMPT"'
    status_text = f"IF({compared}<={limit}{_AT_LIMIT},{words})"

    def of(cell: Callable[[Row], Any]) -> Callable[[Line], Any]:
        return lambda line: cell(line.results[rule.id]) if rule.id in line.results else None

    def status(line: Line) -> Formula | str:
        result = line.results.get(rule.id)
        if result is None:
            return NOT_APPLICABLE
        if isnan(result.cutoff):
            return Formula(status_text, result.status)
        most = fcc_v06.EXTREMITY_INDEX if line.case.body == "extremity" else fcc_v06.BODY_INDEX
        test = f"{{rounded}}<={most}" if line.case.low_mhz >= fcc_v06.LOW_MHZ else f"{compared}<{result.cutoff:.15G}"
        return Formula(f"IF({test},{words})", result.status)

    def column(what: str, header: str, number_format: str, cell: Callable[[Row], Any], width: float = 11) -> Column:
        return Column(_key(rule, what), group, _number(header, number_format), of(cell), width)

    columns = (
        [column("mhz", "Judged at (MHz)", styles.FREQUENCY, lambda result: result.freq_mhz, 9.5)]
        if ranges and not brief
        else []
    )
    if rule.is_limit:
        density = "{eirp_mw}/(4*PI()*{cm}^2)" + "*10" * (rule.units_per_mw_cm2 > 1)
        columns += [
            column(
                "value", f"Power density ({rule.unit})", styles.DENSITY, lambda result: Formula(density, result.value)
            ),
            column("limit", f"Limit ({rule.unit})", styles.DENSITY, lambda result: result.limit),
            column("ratio", "Ratio", styles.RATIO, lambda result: Formula(f"{compared}/{limit}", result.ratio), 9),
        ]
    else:
        if not brief and rule.compares not in ("power", "EIRP"):
            header = f"{rule.compares[0].upper()}{rule.compares[1:]} (mW)"
            columns.append(
                column("value", header, styles.MILLIWATTS, lambda result: Formula(compared, result.value), 12)
            )
        columns.append(column("limit", "Threshold (mW)", styles.MILLIWATTS, lambda result: result.limit))
        if not brief:
            margin = _margin(f"{limit}/{compared}")
            columns.append(
                column(
                    "margin", "Margin (dB)", styles.MARGIN, lambda result: Formula(margin, down(result.margin_db)), 9
                )
            )
    columns += _index_columns(rule, group) if rule.cutoff else []
    return [
        *columns,
        Column(_key(rule, "status"), group, Col("Status", "centre"), status, 8.5 if rule.is_limit else 13),
    ]


def _room(market: Market) -> list[Column]:
    ratio = _cell(market.limit, "ratio")

    def by_limit(line: Line) -> bool:
        return market.limit.id in line.results

    def least(line: Line) -> Formula | float | None:
        value_cm = up(line.decision.min_distance_cm)
        return _live(f"ROUNDUP({{cm}}*SQRT({ratio})-1E-9,1)", value_cm) if by_limit(line) else value_cm

    def most(of: str, field: str) -> Callable[[Line], Formula | float | None]:
        text = f"INT(100*({of}-10*LOG10({ratio}))+1E-6)/100"
        return lambda line: (
            _live(text, down(getattr(line.decision, field))) if by_limit(line) else down(getattr(line.decision, field))
        )

    return [
        Column("least_cm", ROOM, _number("Least distance (cm)", "0.0"), least),
        Column("most_dbi", ROOM, _number("Most gain (dBi)", styles.DECIBELS), most("{dbi}", "max_gain_dbi"), 8.5),
        Column("most_dbm", ROOM, _number("Most power (dBm)", styles.DECIBELS), most("{dbm}", "max_power_dbm"), 8.5),
    ]


def remark(market: Market, data: DeviceData, line: Line) -> str:
    case, decision, results = line
    parts = ["Hidden in the lab's sheet."] * case.hidden + ["Rests on an [unchecked] figure."] * decision.unchecked
    if decision.verdict in (NEEDS_TEST, INPUT_ERROR):
        parts.append(
            phrases.remedy(
                decision.verdict, decision.test, decision.max_power_dbm - case.power_dbm, decision.min_distance_cm
            )
        )
    if decision.verdict == NEEDS_TEST and not results:
        listed = (data.results.get((market.id, rule.id), {}).get(decision.case) for rule in market.rules)
        parts += [f"{result.rule} is N/A: {result.reason}." for result in listed if result]
    return " ".join(parts)


def columns_for(market: Market, lines: list[Line]) -> list[Column]:
    """Those from the verdict on. A rule that applies to none of the device's rows gets none."""
    columns = [
        Column("verdict", VERDICT, Col("Verdict", "verdict"), lambda line: _verdict(market, line), 17),
        Column("margin", VERDICT, _number("Margin (dB)", styles.MARGIN), lambda line: _row_margin(market, line), 9),
        Column(
            "rule",
            VERDICT,
            Col("By rule"),
            lambda line: line.decision.rule,
            max([10, *(len(line.decision.rule) + 3 for line in lines)]),
        ),
        Column("dbm", INPUTS, _number("Power (dBm)", styles.DECIBELS, "input"), lambda line: line.case.power_dbm, 8.5),
        Column("duty", INPUTS, _number("Duty (%)", styles.PERCENT, "input"), lambda line: line.case.duty, 8.5),
        Column("loss", INPUTS, _number("Loss (dB)", styles.DECIBELS, "input"), lambda line: line.case.loss_db, 8),
        Column("dbi", INPUTS, _number("Gain (dBi)", styles.DECIBELS, "input"), lambda line: line.case.gain_dbi, 8),
        Column("cm", EIRP, _number("Distance (cm)", "General"), lambda line: line.case.distance_cm),
        *_arithmetic(any(abs(line.case.uplift_db) > 0 for line in lines)),
    ]
    ranges = any(line.case.high_mhz > line.case.low_mhz for line in lines)
    deciding = {line.decision.rule for line in lines} | {
        rule for line in lines if line.case.portable for rule in line.results
    }
    brief: list[Column] = []
    for rule in market.rules:
        if any(rule.id in line.results for line in lines):
            is_brief = market.limit_decides and not rule.is_limit and rule.id not in deciding
            (brief if is_brief else columns).extend(_rule_columns(rule, is_brief, ranges))
    return columns + _room(market) + brief
