"""One device's exhibit for one market: its first page, and its sections in order."""

from datetime import date

from ...rules.base import Market
from .. import phrases
from ..causes import Cause, by_cause
from ..data import DeviceData
from .blocks import Blank, Block, Details, Draft, Exhibit, Signatures, Value, Verdict
from .conclusion import conclusion_section
from .method import method_section
from .product import product_section
from .results import results_section
from .scope import Scope, scope_of

_MOST_REASONS = 6
_IDENTIFIERS = {"fcc": (("FCC ID", "fcc_id"),), "ised": (("IC", "ic_id"), ("HVIN", "hvin"))}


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
    body = [*product_section(scope), *method_section(scope), *results_section(scope)]
    body += conclusion_section(scope, standard)
    subject = f"{data.name}, {phrases.market_name(market)}"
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


def _reason(cause: Cause) -> str:
    """A cause, unlike its message, speaks of no other market. One with figures left out will not do."""
    finding = cause.first
    words = finding.message if "…" in finding.cause else finding.cause
    place = f"{cause.cells}: " if finding.severity == "error" and cause.cells else ""
    return f"{place}{words.removesuffix('.')}."


def _draft_reasons(data: DeviceData) -> list[str]:
    unsettled = (finding for finding in data.rows("findings") if finding.question or finding.severity == "error")
    reasons = list(dict.fromkeys(map(_reason, by_cause(unsettled))))
    more = len(reasons) - _MOST_REASONS
    return [*reasons[:_MOST_REASONS], *[f"And {more} more: see the workbook's Findings."] * (more > 0)]
