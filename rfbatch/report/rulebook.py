"""The rules as a document, drawn from the data that the calculation uses: for the terminal and the docs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..rules import METHOD, antennas, caps
from ..rules.base import MARKS, Market, Rule, Table
from ..rules.sar import SAR_RULES


class Heading(NamedTuple):
    text: str
    level: int


Block = Heading | Table | str


def describe(rule: Rule) -> str:
    return (
        f"{rule.citation} [{rule.mark}]. Compares {'the ' * ('greater' in rule.compares)}{rule.compares}, "
        f"in {rule.unit}. Applies for {rule.scope}."
    )


def _most_gain_rules(markets: Sequence[Market]) -> Iterator[Block]:
    yield Heading("The most gain that a module may use", 1)
    yield from map(str, caps.METHOD)
    for regulator, region in {market.regulator: market.region for market in markets}.items():
        if regulator in caps.CAPS:
            yield Heading(f"{regulator}: power caps in the {region}", 2)
            yield from map(str, caps.FACTS)
            yield caps.cap_table(caps.CAPS[regulator])


def rulebook(markets: Sequence[Market]) -> Iterator[Block]:
    yield Heading("How well each fact is checked", 1)
    yield from (f"[{mark}]: {meaning}" for mark, meaning in MARKS.items())
    yield Heading("For every market", 1)
    yield from map(str, METHOD)
    yield from (f"Directional gain, {name} ({antennas.CITATION}): {fact}" for name, fact in antennas.FORMULAS.items())
    yield str(antennas.CDD_IN_WIDE_CHANNELS)
    shown: set[Rule] = set()
    for market in markets:
        yield Heading(f"{market.id}: {market.region}", 1)
        mobile = ", ".join(rule.id for rule in (market.limit, *market.mobile_exemptions))
        portable = ", ".join(rule.id for rule in market.portable_exemptions) or "no rule here, so NEEDS TEST"
        measured = [SAR_RULES[market.regulator]] if market.regulator in SAR_RULES else []
        yield f"Mobile: {mobile}. Portable: {portable}." + "".join(f" Measured: {rule.id}." for rule in measured)
        yield from map(str, market.facts)
        for rule in [rule for rule in (*market.rules, *measured) if rule not in shown]:
            shown.add(rule)
            yield Heading(f"{rule.id}: {rule.title}", 2)
            yield describe(rule)
            yield from map(str, rule.facts)
            yield from rule.tables
    yield from _most_gain_rules(markets)


def as_markdown(markets: Sequence[Market]) -> str:
    parts = [
        "# Limits and citations\n\nWritten by `rfbatch rules --markdown`, from the data that the calculation uses. "
        "f is in MHz unless marked.\n"
    ]
    for block in rulebook(markets):
        if isinstance(block, Heading):
            parts.append(f"\n{'#' * (block.level + 1)} {block.text}\n\n")
        elif isinstance(block, Table):
            rows = (block.header, ("---",) * len(block.header), *block.rows)
            parts.append(f"\n{block.title}:\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows))
        else:
            parts.append(f"- {block.replace(']:', '] means')}\n" if block.startswith("[") else f"- {block}\n")
    return "".join(parts)
