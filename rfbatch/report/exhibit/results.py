"""The exhibit's results: each row's power, its figures under each rule, and the sums."""

from collections.abc import Callable
from math import isnan
from typing import NamedTuple

import numpy as np

from ...records import NOT_EXEMPT, PASS
from ...rules import fcc_v06, rule_named
from ...rules.base import Rule
from .. import phrases
from ..data import Row
from .blocks import (
    DENSITY,
    HUNDREDTHS,
    MARGIN,
    MILLIWATTS,
    PLAIN,
    TENTHS,
    THOUSANDTHS,
    Block,
    Column,
    Heading,
    Paragraph,
    Table,
    Value,
)
from .method import shows_field
from .powers import power_name
from .scope import Line, Scope

_ROW, _MARGIN, _RESULT = Column("Row", PLAIN), Column("Margin (dB)", MARGIN), Column("Result", None, 2, "verdict")
_ADDED = Paragraph("“Added” raises the EIRP to a higher radiated figure that was given or declared.", "note")
_SEVERAL_ROWS = Paragraph("A band has a row for each of its uses, and for each rule that decides part of it.", "note")


class _Optional(NamedTuple):
    """A column that is shown only if some row differs from the usual."""

    column: Column
    of: Callable[[Row], float]
    usual: float


_ADJUSTMENTS = (
    _Optional(Column("Duty (%)", PLAIN), lambda case: float(f"{100 * case.duty:.4g}"), 100),
    _Optional(Column("Loss (dB)", HUNDREDTHS), lambda case: case.loss_db, 0),
    _Optional(Column("Added (dB)", HUNDREDTHS), lambda case: case.uplift_db, 0),
)


def results_section(scope: Scope) -> list[Block]:
    if not scope.shown:
        return []
    blocks: list[Block] = [Heading("Results"), *_powers(scope)]
    for rule, results in scope.results.items():
        blocks += _under_rule(scope, rule, results)
    return [*blocks, Heading("Simultaneous transmission"), *_sums(scope)]


def _powers(scope: Scope) -> list[Block]:
    cases = [line.case for line in scope.shown.values()]
    names = [power_name(scope.data, case) for case in cases]
    mixed = len(set(names)) > 1
    extras = [one for one in _ADJUSTMENTS if any(abs(one.of(case) - one.usual) > 0 for case in cases)]
    columns = [_ROW, Column("Radio, band and mode", None, 3, "text")]
    columns += [Column("Kind of power", None, 2), Column("Power (dBm)", HUNDREDTHS)] * mixed
    columns += [Column(f"{names[0]} (dBm)", HUNDREDTHS, 2)] * (not mixed)
    columns += [*(one.column for one in extras), Column("Gain (dBi)", HUNDREDTHS)]
    average = "Average " * (names[0] == "EIRP" and not mixed)
    columns += [Column(f"{average}EIRP (dBm)", HUNDREDTHS), Column(f"{average}EIRP (mW)", MILLIWATTS)]
    rows: list[list[Value]] = [
        [
            number,
            phrases.listed(line.name, case.mode, case.antenna_set),
            *[name] * mixed,
            case.power_dbm,
            *(one.of(case) for one in extras),
            case.gain_dbi,
            case.eirp_dbm,
            case.eirp_mw,
        ]
        for (number, line), case, name in zip(scope.shown.items(), cases, names, strict=True)
    ]
    if all(isnan(case.gain_dbi) and isnan(case.eirp_dbm) for case in cases):  # as where SAR alone is measured
        columns, rows = columns[:-3], [row[:-3] for row in rows]
    table = Table("The worst row of each radio, band and antenna set", columns, rows)
    bands = {(line.name, line.case.antenna_set) for line in scope.shown.values()}
    notes = [_ADDED] * (_ADJUSTMENTS[-1] in extras) + [_SEVERAL_ROWS] * (len(bands) < len(rows))
    return [table, *notes]


def _under_rule(scope: Scope, rule: Rule, results: dict[int, Row]) -> list[Block]:
    field, measured = shows_field(scope, rule), rule.compares == "SAR"
    digits = {"mW": MILLIWATTS, "W/kg": THOUSANDTHS}.get(rule.unit, DENSITY)
    quantity = "S" if rule is scope.market.limit else phrases.capital(rule.compares)
    columns = [_ROW, Column("Radio and band", None, 3 - field, "text")]
    columns += [Column("Source", None, 3, "text") if measured else Column("f (MHz)", PLAIN)]
    columns += [Column("R (cm)", PLAIN), Column(f"{quantity} ({rule.unit})", digits, 1 + (len(quantity) > 8))]
    columns += [Column(f"{'Limit' if rule.is_limit or measured else 'Threshold'} ({rule.unit})", digits)]
    columns += [Column("E (V/m)", HUNDREDTHS), Column("Limit (V/m)", HUNDREDTHS)] * field
    rows: list[list[Value]] = [
        [
            number,
            phrases.listed((line := scope.shown[number]).name, line.case.antenna_set),
            phrases.capital(result.reason) if measured else result.freq_mhz,
            line.case.distance_cm,
            result.value,
            result.limit,
            *[result.field_v_m, result.field_limit_v_m] * field,
            phrases.down(result.margin_db),
            result.status,
        ]
        for number, result in results.items()
    ]
    blocks: list[Block] = [Table(rule.title, [*columns, _MARGIN, _RESULT], rows)]
    blocks += _cleared_otherwise(scope, results)
    indexed = {number: scope.shown[number] for number, result in results.items() if not isnan(result.cutoff)}
    return blocks + _indexes(indexed) if indexed else blocks


def _cleared_otherwise(scope: Scope, results: dict[int, Row]) -> list[Block]:
    """Which rule clears the rows that miss this exemption and still pass."""
    by_rule: dict[str, list[str]] = {}
    for number, result in results.items():
        decision = scope.shown[number].decision
        if result.status == NOT_EXEMPT and decision.verdict == PASS:
            by_rule.setdefault(rule_named(scope.market, decision.rule).title, []).append(str(number))
    cleared = "; ".join(f"row{'s' * (len(rows) > 1)} {', '.join(rows)} ({title})" for title, rows in by_rule.items())
    return [Paragraph(f"Not exempt here, but cleared by another rule: {cleared}.", "note")] if cleared else []


def _indexes(lines: dict[int, Line]) -> list[Block]:
    """Where the SAR test exclusion goes by its index, which is highest at the top of a range."""
    rows: list[list[Value]] = []
    for number, line in lines.items():
        case = line.case
        top_mhz = min(case.high_mhz, fcc_v06.HIGH_MHZ)
        given = np.array(case.power_mw), np.array(top_mhz), np.array(case.distance_cm)
        most = fcc_v06.EXTREMITY_INDEX if case.body == "extremity" else fcc_v06.BODY_INDEX
        indexes = float(fcc_v06.index(*given)), float(fcc_v06.rounded_index(*given))
        rows.append([number, line.name, top_mhz, *indexes, most])
    columns = [_ROW, Column("Radio and band", None, 3, "text"), Column("f (MHz)", PLAIN), Column("Index", THOUSANDTHS)]
    columns += [Column("Rounded index", TENTHS, 2), Column("Limit N", TENTHS)]
    return [Table("The exclusion index, whose rounded value decides", columns, rows)]


def _sums(scope: Scope) -> list[Block]:
    if not scope.sums:
        return [Paragraph("No radios are evaluated as transmitting together.")]
    numbers = {line.decision.case: number for number, line in scope.shown.items()}

    def term(member: Row) -> str:
        share = "no ratio" if isnan(member.share) else THOUSANDTHS.text(member.share)
        return f"{share} ({member.member}{f', row {numbers[member.case]}' if member.case in numbers else ''})"

    declared = any(group.declared for group, _ in scope.sums)
    sums = [(group, members) for group, members in scope.sums if group.declared == declared]
    columns = [Column("Group", None, 3, "text"), Column("Ratios", None, 6, "text"), Column("Sum", THOUSANDTHS)]
    rows: list[list[Value]] = [
        [
            phrases.listed(group.group, group.antenna_set),
            " + ".join(map(term, members)),
            phrases.up(group.total_ratio, 3),
            *[phrases.down(group.margin_db), group.verdict] * declared,
        ]
        for group, members in sums
    ]
    if declared:
        exempt = Paragraph(
            "A group whose powers are low enough is exempt whatever its sum, and its margin is to 1 mW.", "note"
        )
        table = Table("Sums of the ratios, against a limit of 1", [*columns, _MARGIN, _RESULT], rows)
        return [table, *[exempt] * any(group.by_total_power for group, _ in sums)]
    cleared = all(group.verdict == PASS for group, _ in sums)
    words = "No radios are declared to transmit together, so each is evaluated alone."
    words += " They are not cleared to transmit together." * (not cleared)
    return [
        Paragraph(words, with_next=True),
        Table("For information: the sum if all transmitted together", columns, rows),
    ]
