"""A table has to earn being about radios. One that is about something else is named, and passed over."""

import re

from ...core.names import fold
from ..files.sheet import Cell
from ..layout.tables import PAIRS, Table
from ..words.keys import scope_in
from ..words.labels import parse
from ..words.meanings import EVIDENCE, LABEL
from ..words.vocabulary import CONDUCTED, INPUTS, POWERS, RADIATED, RESULTS, cue

LINK_BUDGET, LIMITS, TEST_GEAR = "a link budget", "a table of limits", "a list of test equipment"


def names_a_radio(table: Table) -> bool:
    texts = [cell.text for series in table.having("mode", "radio", "band", "") for cell in series.filled(30)]
    return any(scope_in(text).technologies for text in (*texts, *(key.name for s in table.series for key in s.keys)))


def _has_digits(cell: Cell) -> bool:
    return any(map(str.isdigit, cell.text))


def _is_about_limits(table: Table) -> bool:
    """Limits by frequency, distance or tier, with nothing that only a transmitter has."""
    powers = [
        series for series in table.having(*POWERS) if series.role != "unnamed_power" and series.meaning.basis == LABEL
    ]
    titled = any(parse(title).tags & {"limit", "threshold"} for title in table.titles[:1])
    figured = (series for series in table.having("limit", "e_field") if any(map(_has_digits, series.filled())))
    limits = any(figured) or (table.having("density", "unnamed_power", "sar") and titled)
    by_range = table.having("density") and any(
        re.search(r"\bf\b", fold(c.text)) for s in table.series for c in s.filled(20)
    )
    bare = not powers and not table.having("gain", "ratio", "sum") and not names_a_radio(table)
    bare &= not any(series.tags & {"measured", "reported"} for series in table.having("sar"))
    return bool(limits or by_range) and bare and (titled or not table.having("unnamed_power"))


def _is_link_budget(table: Table) -> bool:
    """A data sheet may give a link budget among its figures, but works out no loss over a path."""
    tags = {tag for series in table.series for tag in series.tags}
    about = "path_loss" in tags or any("link_budget" in parse(title).tags for title in table.titles)
    return about and "receive" in tags and not table.having("density", "safe_distance")


def _is_paperwork(table: Table) -> bool:
    """Instruments, support units, parts and revisions: models and frequency ranges that are not the device's."""
    listed = any(series.tags & {"paperwork", "manufacturer", "count"} for series in table.series)
    telling = table.having(*(INPUTS | RESULTS) - {"frequency", "verdict", "result"}, "members", "group", "tier", "body")
    strange = any(series.sizes(1) and "count" not in series.tags for series in table.having(""))  # and so unexplained
    strange |= any(series.unit() == "dBm" and not series.tags & {"irrelevant", "receive"} for series in table.series)
    return listed and not (telling or strange or table.having("antenna", "antennas", "applicant", "fcc_id"))


def _lists_test_gear(table: Table) -> bool:
    """Pairs run on over many headings, so only their sheet's name can say so."""
    headings = (table.titles[-1],) if table.way == PAIRS else (table.titles[0], table.series[0].label)
    headed = any(cue("gear_list").search(fold(text)) for text in headings)
    shipped = (cue("shipped").search(fold(cell.text)) for series in table.series for cell in series.filled())
    telling = table.having(*CONDUCTED - {"unnamed_power"}) and table.having("frequency", "band", "channel")
    return headed and not (telling or table.having(*RADIATED, "gain") or any(shipped))


def _is_glossary(table: Table) -> bool:
    headed = any(cue("glossary").search(fold(text)) for text in (*table.titles, table.series[0].label))
    return headed and not any(series.sizes() or series.carried() for series in table.series)


def topic_of(table: Table) -> str:
    if any(series.given and series.role in INPUTS for series in table.series):
        return ""
    if _is_link_budget(table):
        return LINK_BUDGET
    if table.having("sar") and any(
        re.search(r"system (?:check|valid|verif|perform)|dipole", fold(t)) for t in table.titles
    ):
        return "a check of the test system"
    if _lists_test_gear(table):
        return TEST_GEAR
    if any(cue("immunity").search(fold(series.label)) for series in table.series):
        return "a table for other transmitters nearby"
    if _is_glossary(table):
        return "a glossary"
    if table.way == PAIRS:
        return ""
    return LIMITS if _is_about_limits(table) else "a list of parts or paperwork" * _is_paperwork(table)


def pass_over_antenna_ratings(table: Table) -> None:
    """In an antenna's data sheet, a power is what the antenna can take."""
    electrical = any(
        re.search("vswr|swr|efficiency|polari[sz]|beam ?width", fold(series.label)) for series in table.series
    )
    electrical &= not table.having("loss", "duty") and not any("transmit" in series.tags for series in table.series)
    for series in table.having(*POWERS) if electrical and table.having("gain") and not table.having(*RESULTS) else ():
        if (
            not series.given
            and series.role in ("power", "unnamed_power")
            and not series.tags & {"output", "transmit", "conducted_only"}
        ):
            series.mean("ignore" if "input" in series.tags else "", basis=EVIDENCE)
