"""A credit lowers exposure below what the defaults give: over 20 cm, a duty cycle, a loss. It has to be earned.

One that may be meant for something else is still read, but is a doubt whose worst reading leaves it out.
"""

from collections.abc import Iterator

from ...core.names import fold
from ...core.regions import regions_in
from ...core.units import MOBILE_CM
from ...errors import CellError
from ...records import WITHOUT, Change
from ..files.asides import COMMENT
from ..files.sheet import Cell
from ..layout.tables import PAIRS, Series, Table
from ..words.figures import setting
from ..words.keys import scope_in
from ..words.labels import Label, parse
from ..words.looks import WORDS, is_remark, look, quantities
from ..words.meanings import choice_in
from ..words.sentences import claims, sentences
from ..words.vocabulary import CONDUCTED, CREDITS, DESCRIPTIONS, POWERS, cue
from .devices import is_device_sheet
from .page import Page, entries_of
from .statements import is_spoken

_CHOICES = ("leave it out", "use it")
_OF_A_PERSON = frozenset(("person", "to_user", "body"))
_FOOTNOTE_ROWS = 2
_OF_ANOTHER = frozenset(("antenna", "antennas", "model"))


def doubt_credits(page: Page, table: Table) -> None:
    """One that the lab's own results follow from is the radio's."""
    if not table.topic and not table.having(*POWERS):
        _doubt_other_losses(page, table)
    for series in table.unsettled(*CREDITS) if not table.topic else ():
        changes = list(dict.fromkeys(_changes(page, series))) if series not in table.borne_out else []
        if changes and (why := _why_unsure(page, table, series)):
            first = series.filled(1)[0]
            named = f"“{series.label[:110]}”" + f" ({first.text[:30]})" * (not is_spoken(table))
            message = f"{named} is read as the {DESCRIPTIONS[series.role]}, but {why}."
            page.doubt(table, "doubtful-credit", first, message, *changes, choices=_CHOICES)
    for series in table.having("tier") if table.way == PAIRS else ():
        _check_tier(page, series)
    for series in table.unsettled("tier") if not table.topic else ():
        _doubt_tier(page, table, series)


def _changes(page: Page, series: Series) -> Iterator[Change]:
    distinct = {(cell.value, cell.number_format): cell for cell in page.took(series)}
    for entry in (entry for cell in distinct.values() for entry in entries_of(series, cell)):
        try:
            value = float(setting(series.role, entry.cell, entry.unit, page.mark))
        except CellError:
            continue
        if {"distance": value > MOBILE_CM, "duty": value < 1, "loss": value > 0}[series.role]:
            yield Change(WITHOUT[series.role], value)


def _why_unsure(page: Page, table: Table, series: Series) -> str:
    said = fold(" ".join((series.label, *(cell.text for cell in series.filled(5)))))
    if cue(f"other_{series.role}_credit").search(said) or _is_of_the_test_site(table, series):
        return "may be that of a test, or a typical one"
    if not is_spoken(table) and _is_strangely_named(series):
        return "may be meant for something else"
    if series.role == "loss" and (net := _net_of_the_loss(table)):
        return f"the {net} may have it taken off already"
    if not is_spoken(table) and (remark := _remark_on(page, table, series)):
        return f"a remark may take it back (“{remark[:110]}”)"
    gave_rows = any(page.transmitters_of(table, line) for line in table.lines) and not is_spoken(table)
    if gave_rows and not (table.way == PAIRS and series.role == "distance"):
        return "may hold in some cases only" * (series.role == "duty" and _has_strange_words(series.meaning.label))
    return "may be meant for something else" * (_is_qualified(page, table, series) or _is_adrift(page, table, series))


def _is_strangely_named(series: Series) -> bool:
    """Its label tells how far a radio reaches, or has strange words and none that name the radio's own: "Wall loss"."""
    label, folded = series.meaning.label, fold(series.label)
    if series.role == "distance" and label.tags & _OF_A_PERSON:
        return False
    if series.role == "distance" and cue("reach").search(folded):
        return True
    return _has_strange_words(label) and not (cue(f"own_{series.role}_credit").search(folded) or series.keys)


def _has_strange_words(label: Label) -> bool:
    return not all(map(cue("plain_words").fullmatch, label.unknown))


def _net_of_the_loss(table: Table) -> str:
    if any(cue("net_gain").search(fold(gain.label)) for gain in table.having("gain")):
        return "gain"
    powers = table.having(*CONDUCTED)
    return "power" * (bool(powers) and all(cue("net_power").search(fold(power.label)) for power in powers))


def _remark_on(page: Page, table: Table, series: Series) -> str:
    """One that is about this credit or gives another case right under its table, and is not known to uphold it."""
    places, asides = {(cell.row, cell.col) for cell in (series.cell, *series.cells.values())}, page.account.sheet.asides
    attached = [aside.text for aside in asides if aside.kind == COMMENT and (aside.row, aside.col) in places]
    bottom = table.extent[2]
    below = (cell.text for cell in page.texts if 0 < cell.row - bottom <= _FOOTNOTE_ROWS)
    footnotes = [text for text in below if any(_gives_another_case(part, series.role) for part in sentences(text))]
    texts = list(filter(is_remark, (*(cell.text for cell in page.texts), *(aside.text for aside in asides))))
    texts += [cell.text for remarks in table.having("note") for cell in remarks.filled() if table.way != PAIRS]
    about = [text for text in texts if text in footnotes or cue(f"about_{series.role}").search(fold(text))]
    return next((text for text in attached + about if _may_take_back(text, series.role)), "")


def _may_take_back(remark: str, role: str) -> bool:
    """One with a claim about this credit is weighed as a note already."""
    upholds = any(cue(name).search(fold(remark)) for name in ("upheld", "to_person", "legal"))
    return not upholds and not any(claim.name.endswith(role) for claim in claims(remark))


def _gives_another_case(sentence: str, role: str) -> bool:
    has_length = role == "distance" and any(found.dimension == "length" for found in quantities(sentence))
    return has_length or bool(cue("conditional").search(sentence))


def _is_adrift(page: Page, table: Table, series: Series) -> bool:
    """A motor has a duty cycle too. This one is on a sheet that says nothing else of a radio."""
    of_a_radio = page.has(*POWERS, "gain", "frequency", "distance", "fcc_id") or series.tags & {"transmit"}
    return series.role == "duty" and not (of_a_radio or series.keys or is_device_sheet(page))


def _is_of_the_test_site(table: Table, series: Series) -> bool:
    of_site = any(cue("test_site").search(fold(text)) for text in (*table.titles, *(s.label for s in table.series)))
    return of_site and series.role == "distance" and not table.having(*CONDUCTED)


def _is_qualified(page: Page, table: Table, series: Series) -> bool:
    """For a value that stands apart from the powers: whether its words say more than that it is the device's."""
    cell = series.filled(1)[0]
    words = " ".join((series.label, *(other.text for other in _texts_after(page, cell))))
    label, headings = parse(words[:200]), "" if is_spoken(table) else f"{page.name} {_heading(page, cell)}"
    elsewhere = cue("other_gear").search(fold(headings)) or (not page.has(*POWERS) and scope_in(headings).technologies)
    if regions_in(words) or (elsewhere and not series.keys):
        return True
    if label.tags & _OF_A_PERSON or cue("to_person").search(fold(words)):
        return False
    return (_has_strange_words(label) and not series.keys) or (is_spoken(table) and bool(label.tags & _OF_ANOTHER))


def _texts_after(page: Page, cell: Cell) -> list[Cell]:
    return [text for text in page.texts if text.row == cell.row and text.col > cell.col]


def _heading(page: Page, cell: Cell) -> str:
    """The nearest short text above it that is in no table."""
    return next((text.text for text in reversed(page.texts) if text.row < cell.row and len(text.text) < 60), "")


def _doubt_other_losses(page: Page, table: Table) -> None:
    """A list of cables has an amplifier in it, or one that loses less than a row is credited with."""
    for series in (series for series in table.having("loss") if series.sizes(1) and not page.took(series)):
        if min(series.sizes()) < 0 < max(series.sizes()):
            message = f"“{series.label}” goes below zero, which among losses is a gain."
            page.doubt(table, "value-not-used", series.cell, message, Change("added", -min(series.sizes())))
        least_db = min(map(abs, series.sizes()))
        credited = {row.loss_db for row in page.account.content.transmitters if row.loss_db > least_db}
        if credited and "loss" not in page.overridden:
            message = f"“{series.label}” goes down to {least_db:g} dB, which is less than the rows' loss."
            changes = (Change(WITHOUT["loss"], loss_db) for loss_db in sorted(credited))
            page.doubt(table, "doubtful-credit", series.cell, message, *changes, choices=_CHOICES)


def _doubt_tier(page: Page, table: Table, series: Series) -> None:
    """A document may be "Controlled" too."""
    cells = [cell for cell in series.filled() if choice_in(cell.text, "tier") == "occupational"]
    if cells and not cue("own_tier_credit").search(fold(f"{series.label} {cells[0].text}")):
        message = f"“{series.label[:110]}” ({cells[0].text[:30]}) is read as the tier, but may mean something else."
        page.doubt(table, "doubtful-credit", cells[0], message, Change(WITHOUT["tier"]), choices=_CHOICES)


def _check_tier(page: Page, series: Series) -> None:
    """A form may list both tiers, one under the other, with a tick beside one."""
    cell, rows = series.cells[0], page.account.sheet.rows
    near = (other for step in (-1, 0, 1) for other in rows.get(cell.row + step, {}).values() if other.col >= cell.col)
    tiers = {choice_in(other.text, "tier") for other in near if look(other).kind == WORDS and len(other.text) < 60}
    if choice_in(cell.text, "tier") == "occupational" and "general" in tiers and "tier" not in page.overridden:
        message = f"“{series.label}” has both tiers beside it: say which holds."
        page.account.report("error", "bad-value", cell.address, message, choices=("general", "occupational"))
