"""One device's exhibit for one market: its first page, its sections in order, and its conclusion."""

from datetime import date
from math import isnan

from ...records import FAIL, INPUT_ERROR, NEEDS_TEST, PASS
from ...rules.base import Market
from .. import phrases
from ..data import DeviceData
from .blocks import MARGIN, Blank, Block, Details, Draft, Exhibit, Heading, Paragraph, Signatures, Value, Verdict
from .method import method_section
from .product import product_section
from .results import results_section
from .scope import Scope, scope_of
from .statements import manual_statement

_MOST_REASONS = 6
_IDENTIFIERS = {"fcc": (("FCC ID", "fcc_id"),), "ised": (("IC", "ic_id"), ("HVIN", "hvin"))}
_LANGUAGES = {"en": "", "fr": "fr-CA"}
_NOT_PASSED = {
    FAIL: "The device exceeds an exposure limit under {standard}.",
    NEEDS_TEST: "Calculation alone does not clear the device under {standard}: a test is needed.",
    INPUT_ERROR: "The device could not be evaluated under {standard}, because its input is faulty or in doubt.",
}
_UNCHECKED = (
    "This verdict rests on a figure that rfbatch has not checked against the regulation. Check section 2 before filing."
)


def describe(data: DeviceData, market: Market) -> Exhibit:
    scope = scope_of(data, market)
    standard, reasons = _standard(scope), _draft_reasons(data)
    details = [
        *_details(data, ("Product", "product"), ("Model", "device"), *_IDENTIFIERS.get(market.regulator, ())),
        *_details(data, ("Applicant", "applicant"), ("Manufacturer", "manufacturer")),
        *_details(data, ("Report number", "report_number")),
        ("Date", date.today().isoformat()),
        ("Standard", standard),
        ("Verdict", Verdict(scope.verdict.verdict)),
    ]
    people = _details(data, ("Prepared by", "prepared_by"), ("Reviewed by", "reviewed_by"))
    first_page: list[Block] = [*[Draft(reasons)] * bool(reasons), Details(details), Signatures(people)]
    body = [*product_section(scope), *method_section(scope), *results_section(scope), *_conclusion(scope, standard)]
    subject = f"{data.name}, {market.region}" + f" ({market.name})" * (market.name != market.region)
    return Exhibit("RF exposure evaluation", subject, _given(data, "report_number"), bool(reasons), first_page, body)


def _given(data: DeviceData, key: str) -> str:
    value = data.pairs.get(key, "")
    return value.strip() if isinstance(value, str) else f"{value:.15g}"


def _details(data: DeviceData, *wanted: tuple[str, str]) -> list[tuple[str, Value]]:
    return [(label, _given(data, key) or Blank(label)) for label, key in wanted]


def _standard(scope: Scope) -> str:
    market = scope.market
    rules = list(scope.results) or [market.limit]
    editions = [rule.edition for rule in rules]
    if market.regulator == "fcc":
        portable = {line.case.portable for line in scope.lines} or {False}
        parts = " and ".join("§2.1093" if near else "§2.1091" for near in sorted(portable))
        editions = [f"47 CFR {parts}", *(edition for edition in editions if edition.startswith("KDB"))]
    elif market.regulator == "ised":
        editions = [market.mobile_exemptions[0].edition]
    elif market.regulator == "eu":
        editions = ["EN 62311" if rule is market.limit else rule.edition for rule in rules]
    return "; ".join(dict.fromkeys(editions))


def _draft_reasons(data: DeviceData) -> list[str]:
    """A cause, unlike its message, speaks of no other market. One with figures left out will not do."""
    reasons = dict.fromkeys(
        finding.message if "…" in finding.cause else finding.cause
        for finding in data.rows("findings")
        if finding.question or finding.severity == "error"
    )
    more = len(reasons) - _MOST_REASONS
    return [*list(reasons)[:_MOST_REASONS], *[f"And {more} more: see the workbook's Findings."] * (more > 0)]


def _conclusion(scope: Scope, standard: str) -> list[Block]:
    verdict = scope.verdict
    blocks: list[Block] = [Heading("Conclusion")]
    caution = [Paragraph(_UNCHECKED, "note")] * verdict.unchecked
    if verdict.verdict != PASS:
        words = f"{verdict.verdict}. {_NOT_PASSED[verdict.verdict].format(standard=standard)}"
        return [*blocks, Paragraph(words, "strong"), Paragraph("No statement for the manual is given."), *caution]
    words = f"{PASS}. Under the conditions above, the device meets the RF-exposure requirements of {standard}."
    blocks += [Paragraph(words + _least_margin(scope), "strong"), *caution, Heading("Statement for the manual", 2)]
    languages = scope.market.languages
    return [*blocks, *(Paragraph(manual_statement(scope, code), "statement", _LANGUAGES[code]) for code in languages)]


def _least_margin(scope: Scope) -> str:
    """Of the sums, and of each row under the rule that decides it."""
    margins_db = [
        result.margin_db
        for rule, results in scope.results.items()
        for number, result in results.items()
        if scope.shown[number].decision.rule == rule.id
    ]
    margins_db += [group.margin_db for group, _ in scope.sums if group.declared]
    least_db = min((margin_db for margin_db in margins_db if not isnan(margin_db)), default=-1)
    return f" The least margin is {MARGIN.text(phrases.down(least_db))} dB." if least_db >= 0 else ""
