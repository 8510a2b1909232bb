"""The RF-exposure exhibit, laid out to print on A4 or Letter."""

from math import isnan, log10
from typing import Any

from ..records import NOT_APPLICABLE, NOT_EXEMPT, PASS
from ..rules import MARKETS, antennas
from ..rules.base import Market, Rule
from . import phrases, styles
from .data import DeviceData, Row, badness
from .gains import derivations
from .page import EDITED, Col, Page
from .phrases import down
from .rules import write_limit_table
from .simultaneous import outcome, sums
from .statements import manual_statement
from .worksheet import Formula

_COLUMNS = 13
_FORMULAS = (
    "P is the maximum tune-up power, summed over the chains, times the duty factor. "
    "EIRP = P − cable loss + antenna gain; "
    "ERP = EIRP − 2.15 dB. Power density S = EIRP / (4πR²), with R the separation distance (OET Bulletin 65, "
    "ed. 97-01). "
    "Margin = 10 log(limit / value). A frequency range is judged where its limit is lowest."
)


def write_exhibit(page: Page, data: DeviceData) -> None:
    page.set_widths([8.5, 8.5, 8.5, 10.5, 9, 9.5, 8, 9.5, 9, 10.5, 10.5, 8.5, 13])
    page.title("RF exposure evaluation", "Do not file this exhibit.")
    page.strike_when_edited()
    page.sheet.repeat_rows(1)
    page.sheet.center_horizontally()
    _write_device(page, data)
    page.heading("Method")
    page.paragraph(_FORMULAS)
    _write_gains(page, data)
    for market in data.markets:
        _write_market(page, data, market)
    _write_sums(page, data)
    _write_conclusion(page, data)
    page.break_pages()


def _write_device(page: Page, data: DeviceData) -> None:
    cases = data.rows("cases")
    distances = sorted({case.distance_cm for case in cases if not isnan(case.distance_cm)})
    exposures = {
        f"{'Portable' if case.portable else 'Mobile'}, {case.tier}{f', {case.body}' * (case.body != 'body')}"
        for case in cases
    }
    regulators = {market.regulator for market in data.markets}
    rows: list[list[Any]] = [["Device", data.name]]
    rows += [
        [label, data.pairs.get(key, "not given")]
        for label, key, regulator in (("FCC ID", "fcc_id", "fcc"), ("IC", "ic_id", "ised"))
        if regulator in regulators
    ]
    rows += [
        ["Radios", ", ".join(dict.fromkeys(case.radio for case in cases if case.radio))],
        ["Exposure", "; ".join(sorted(exposures)).replace("general", "general population")],
        [
            "Separation distance",
            ", ".join(map(phrases.distance, distances[:12])) + ", and more" * (len(distances) > 12),
        ],
    ]
    page.table([Col("", "label", span=3), Col("", span=_COLUMNS - 3)], rows, header="")


def _write_gains(page: Page, data: DeviceData) -> None:
    found = derivations(data)
    page.heading("Antenna gains")
    rows = {
        (
            phrases.listed(phrases.band(one.case), one.case.antenna_set),
            one.antennas or "As stated",
            one.case.gain_method,
            one.case.gain_dbi,
        ): None
        for one in found
        if not isnan(one.case.gain_dbi)
    }
    columns = [
        Col("Band", span=4),
        Col("Antennas (dBi)", span=5),
        Col("Combined as", span=2),
        Col("Gain used (dBi)", "number", styles.DECIBELS, 2),
    ]
    if rows:
        page.table(columns, rows)
    else:
        page.paragraph("None is given.")
    for method in dict.fromkeys(one.case.gain_method for one in found if one.case.gain_method):
        page.paragraph(
            f"Directional gain of N antennas, {method} ({antennas.CITATION}): {antennas.FORMULAS[method].text}"
        )


def _worst_per_band(data: DeviceData, market: Market) -> list[tuple[Row, Row]]:
    worst: dict[tuple[str, bool, str], tuple[Row, Row]] = {}
    for case, decision in zip(data.rows("cases"), data.decisions(market), strict=True):
        key = phrases.band(case), case.portable, case.antenna_set
        if key not in worst or badness(decision) < badness(worst[key][1]):
            worst[key] = case, decision
    return list(worst.values())


def _write_market(page: Page, data: DeviceData, market: Market) -> None:
    worst = _worst_per_band(data, market)
    page.heading(f"{market.region} ({market.name})")
    shown = set()
    for rule in market.rules:
        results = data.results.get((market.id, rule.id), {})
        wanted = rule.is_limit or not market.limit_decides
        rows = [
            (case, result)
            for case, decision in worst
            if (wanted or decision.rule == rule.id)
            and (result := results.get(decision.case))
            and result.status != NOT_APPLICABLE
        ]
        if rows:
            shown |= {result.case for _, result in rows}
            _write_rule(page, rule, rows)
    for case, decision in worst:
        if decision.case not in shown or decision.test:
            page.paragraph(
                f"{phrases.row_name(case)}: {decision.verdict}{f' ({decision.test})' * bool(decision.test)}.", "strong"
            )


def _write_rule(page: Page, rule: Rule, found: list[tuple[Row, Row]]) -> None:
    page.heading(f"{rule.title}: {rule.citation}", "subheading")
    tiers = {case.tier for case, _ in found}
    for table in rule.tables:
        if not rule.is_limit or table.title.lower().split()[0] in tiers:
            write_limit_table(page, table)
    for fact in rule.facts if not rule.is_limit and rule.compares != "EIRP" else ():
        if "checked" not in fact.text:
            page.paragraph(f"{fact.text}.", "quiet")
    reduced = any(case.duty < 1 or case.loss_db or case.uplift_db for case, _ in found)
    value_format = styles.DENSITY if rule.is_limit else styles.MILLIWATTS
    numbers = [
        ("Frequency (MHz)", styles.FREQUENCY),
        ("Max tune-up (dBm)", styles.DECIBELS),
        ("Max tune-up (mW)", styles.MILLIWATTS),
        ("Gain (dBi)", styles.DECIBELS),
        ("Gain (numeric)", "0.00"),
        *[("Duty, loss, other (dB)", styles.DECIBELS)] * reduced,
        ("Distance (cm)", "General"),
        (f"{rule.compares[0].upper()}{rule.compares[1:]} ({rule.unit})", value_format),
        (f"Limit ({rule.unit})", value_format),
        ("Margin (dB)", styles.MARGIN),
    ]
    rows: list[list[Any]] = [
        [
            phrases.listed(phrases.band(case), case.mode, case.antenna_set),
            result.freq_mhz,
            case.power_dbm,
            10 ** (case.power_dbm / 10),
            case.gain_dbi,
            10 ** (case.gain_dbi / 10),
            *[10 * log10(case.duty) - case.loss_db + case.uplift_db] * reduced,
            case.distance_cm,
            result.value,
            result.limit,
            down(result.margin_db),
            result.status,
        ]
        for case, result in found
    ]
    page.heading("Worst case per band", "caption")
    columns = [
        Col("Band and mode", span=3 - reduced),
        *(Col(header, "number", code) for header, code in numbers),
        Col("Result", "verdict"),
    ]
    page.table(columns, rows)
    if any(result.status == NOT_EXEMPT and not case.portable for case, result in found):
        page.paragraph("A mobile row that is not exempt is judged by its power density, above.", "quiet")


def _write_sums(page: Page, data: DeviceData) -> None:
    found = sums(data)
    page.heading("Simultaneous transmission")
    if not any(group.declared for group, _ in found):
        page.paragraph(
            "No radios are declared to transmit together."
            + " For information, the sum of all of them is:" * bool(found)
        )
    rows = [
        [
            MARKETS[group.market].name,
            phrases.listed(group.group, group.antenna_set),
            " + ".join(
                f"{member.member} ({'no ratio' if isnan(member.share) else format(member.share, '.3f')})"
                for member in members
            ),
            group.total_ratio,
            outcome(group),
        ]
        for group, members in found
    ]
    if rows:
        page.table(
            [
                Col("Market", span=2),
                Col("Group", span=3),
                Col("Radios and their ratios", span=6),
                Col("Sum", "number", styles.RATIO),
                Col("Result", "verdict"),
            ],
            rows,
        )


def _write_conclusion(page: Page, data: DeviceData) -> None:
    verdicts = data.rows("verdicts")
    page.heading("Conclusion")
    rows = [
        [
            market.name,
            Formula(f'IF(Edited,"{EDITED}","{verdict.verdict}")', verdict.verdict),
            down(verdict.margin_db),
            "It rests on a figure that is marked [unchecked] on the Rules sheet." * verdict.unchecked,
        ]
        for market, verdict in zip(data.markets, verdicts, strict=True)
    ]
    columns = [
        Col("Market", span=2),
        Col("Verdict", "verdict", span=2),
        Col("Worst margin (dB)", "number", styles.MARGIN, 2),
        Col("Remarks", span=7),
    ]
    page.colour_verdicts(page.table(columns, rows), [2])
    if any(verdict.verdict != PASS for verdict in verdicts):
        others = any(verdict.verdict == PASS for verdict in verdicts)
        advice = " For an exhibit of the markets that it has passed, run again with only those in --market." * others
        page.paragraph(
            f"The device has not passed in every market chosen, so no statement for the manual is given.{advice}",
            "strong",
        )
        return
    page.paragraph("Under the conditions above, the device meets the RF-exposure requirements of every market listed.")
    page.heading("Statement for the user's manual", new_section=False)
    for statement in dict.fromkeys(
        manual_statement(data, market, language) for market in data.markets for language in market.languages
    ):
        page.paragraph(statement)
        page.advance(least_points=6)
    page.advance()
    page.table(
        [Col("", "label", span=3), Col("", span=6), Col("", "label"), Col("", span=3)],
        [["Name and signature", "", "Date", ""]],
        header="",
        least_points=32,
    )
