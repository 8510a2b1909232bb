"""From a file's sheets to all that it says."""

from collections.abc import Iterator
from math import isnan

from ...core.radios import Scope
from ...records import INPUT, PASSED_OVER, Content, Understood
from ..files.sheet import Cell, Sheet
from ..layout.grid import Grid
from ..layout.search import find_tables
from ..layout.tables import PAIRS, Table
from ..ledger.account import Account, Fate
from ..ledger.combinations import sweep_groups
from ..ledger.notes import Note, asides, hear, point_out
from ..ledger.sweep import sweep
from ..roles.settle import settle_roles
from ..words.labels import parse
from ..words.lexicon import Lexicon
from ..words.looks import WORDS, look
from ..words.numbers import decimal_mark
from ..words.vocabulary import POWERS, SAR_ROLES
from . import fates, gaps, statements
from .credits import doubt_credits
from .devices import describes_devices, name_devices, read_device_table, unname_lone_gains
from .gains import read_gain_table
from .groups import lists_groups, read_group_table, read_sums
from .page import Page
from .related_rows import add_chain_totals, carry_over
from .remarks import heed_remarks
from .sar import read_sar_table
from .sheet_copies import pack_copies
from .sweeps import thin_sweep
from .table_notes import notes_in
from .transmitters import read_power_table


def _open(sheet: Sheet, content: Content, lexicon: Lexicon, overridden: frozenset[str]) -> Page:
    """Find its tables, and the texts that are in none."""
    account, grid = Account(sheet, content), Grid(sheet)
    mark = decimal_mark((cell for row in sheet.rows.values() for cell in row.values()), sheet.decimal_mark)
    tables = settle_roles(find_tables(grid, sheet.name, lexicon), sheet, lexicon, mark)
    for table in tables:
        thin_sweep(account, table)
    for cell in (cell for cell in grid.footers if look(cell).kind != WORDS):
        account.put(cell, Fate(PASSED_OVER, "the footer of a printed page"))
    placed = {(cell.row, cell.col) for table in tables for cell in table.everything()}
    for cell in account.cells() if lexicon.marks(sheet.name) else ():
        if (given := lexicon.of_cell(sheet.name, cell)) and given.role == "ignore":
            account.put(cell, Fate(PASSED_OVER, "as you said"))
            placed.add((cell.row, cell.col))
    cells = (cell for row in grid.rows if row.number in account.sheet.rows for cell in row.at.values())
    texts = dict.fromkeys(cell for cell in cells if (cell.row, cell.col) not in placed and look(cell).kind == WORDS)
    page = Page(account, tables, mark, overridden, list(texts), grid.absorbed)
    heed_remarks(page)
    return page


def read_book(
    sheets: list[Sheet], file_name: str, lexicon: Lexicon, overridden: frozenset[str], power_given: bool
) -> Content:
    content, pages = Content(), []
    for sheet in sheets:
        if (given := lexicon.of_label(sheet.name)) and given.role == "ignore":
            content.understood.append(Understood(sheet.name, "A1", PASSED_OVER, "", "the whole sheet, as you said"))
            Account(sheet, content).report("note", "sheet-ignored", "", "This sheet is left out, by --column.")
        else:
            pages.append(_open(sheet, content, lexicon, overridden))
    name_devices(pages)
    for page in pages:
        statements.gather_statements(page)
    _read_tables(pages, content)
    if power_given and not content.transmitters:
        _read_one_per_gain(pages, content)
    radios = tuple(dict.fromkeys(row.radio for row in content.transmitters if row.radio_named))[:200]
    for page in pages:
        _close(page, radios, file_name if page is pages[0] else "")
    content.understood.sort(key=lambda line: [sheet.name for sheet in sheets].index(line.sheet))
    content.about = next((table.topic for page in pages for table in page.tables if table.topic), "")
    content.copies = pack_copies(pages)
    return content


def _read_tables(pages: list[Page], content: Content) -> None:
    """Tables of powers before pairs, which may only repeat them."""
    tables = [(page, table) for page in pages for table in page.tables if not table.topic]
    for page, table in tables:
        if table.having(*POWERS):
            continue
        if table.having(*SAR_ROLES):
            read_sar_table(page, table)
        elif table.having("gain") and "gain" not in page.overridden and _lists_gains(page, table):
            read_gain_table(page, table)
        elif lists_groups(table):
            read_group_table(page, table)
        elif describes_devices(table):
            read_device_table(page, table)
    made = []
    for page, table in sorted(tables, key=lambda found: found[1].way == PAIRS):
        if table.having(*POWERS):
            start = len(content.transmitters)
            read_power_table(page, table)
            made.append(range(start, len(content.transmitters)))
    unname_lone_gains(content)
    carry_over(content, made)
    add_chain_totals(content)
    alone = not any(s.entry.series.role == "distance" and not s.spoken for page in pages for s in page.statements)
    for page in pages:
        statements.keep_settings(page, alone)


def _read_one_per_gain(pages: list[Page], content: Content) -> None:
    """Kept apart from the transmitters, since another file may yet give the device's powers."""
    for page in pages:
        for table in (table for table in page.tables if table.having("gain") and not table.topic):
            read_power_table(page, table, frozenset(("gain",)))
        page.lines.clear()
    content.one_per_gain, content.transmitters, content.printed = content.transmitters, [], []
    content.doubts = [doubt for doubt in content.doubts if not any(change.rows for change in doubt.changes)]


def _lists_gains(page: Page, table: Table) -> bool:
    """Pairs do only if they say which radio they are for, and their sheet has no powers to take them."""
    if table.way != PAIRS:
        return True
    own = [said for said in page.statements if said.table is table and said.entry.series.role == "gain"]
    keyed = any(said.scope != Scope() or said.around != Scope() or said.entry.label.chains for said in own)
    return keyed and not statements.is_spoken(table) and not any(other.having(*POWERS) for other in page.tables)


def _close(page: Page, radios: tuple[str, ...], file_name: str) -> None:
    """Give every cell its fate, hear the notes, and run the second check."""
    account = page.account
    statements.doubt_unused(page)
    notes = [*_names(page, file_name), *asides(account)]
    for table in page.tables:
        (statements.enter_spoken if statements.is_spoken(table) else fates.enter_table)(page, table)
        gaps.doubt_table(page, table)
        doubt_credits(page, table)
        if not statements.is_spoken(table):
            notes += notes_in(page, table)
            read_sums(page, table, radios)
    for note in notes:
        hear(account, note, radios)
        if not note.is_name:
            point_out(account, note, bool(page.lines))
    _hear_texts(page, radios, page.texts)
    for place, host in page.absorbed.items():
        account.fates.setdefault(place, account.fates.get(host) or Fate(PASSED_OVER, "a sign or a unit"))
    gaps.doubt_empty_tables(page)
    sweep_groups(account, page.device_at(0))
    sweep(account)
    _explain_the_rest(page, radios)
    account.content.understood += account.lines()
    _note_hidden_rows(page)


def _explain_the_rest(page: Page, radios: tuple[str, ...]) -> None:
    """Words that no record took, or that a merge hides, are notes too."""
    account = page.account
    left = [cell for cell in account.cells() if (cell.row, cell.col) not in account.fates]
    _hear_texts(page, radios, [cell for cell in left if look(cell).kind == WORDS])
    for cell in (cell for cell in left if isnan(look(cell).size)):
        account.put(cell, Fate(PASSED_OVER, "a date or a sign"))


def _note_hidden_rows(page: Page) -> None:
    account = page.account
    if hidden := [row for row in account.content.transmitters if row.hidden and row.sheet == page.name]:
        count = len({row.row for row in hidden})
        rows = f"{count} rows are" if count > 1 else "1 row is"
        what = f"{'This sheet is' if account.sheet.hidden else rows} hidden"
        account.report("note", "hidden", hidden[0].cell, f"{what}, and evaluated like the rest.")


def _names(page: Page, file_name: str) -> Iterator[Note]:
    rows = tuple(index for found in page.lines.values() for index in found)
    yield Note(page.name, "A1", "The sheet's name", rows, is_name=True)
    if file_name:
        yield Note(file_name.rpartition(".")[0].replace("_", " "), "A1", "The file's name", is_name=True)


def _hear_texts(page: Page, radios: tuple[str, ...], texts: list[Cell]) -> None:
    """Each under the nearest title above it."""
    title = page.name
    for cell in texts:
        note = Note(str(cell.value), cell.address, context=f"{page.name} {title}", device=page.device_at(cell.row))
        telling = hear(page.account, note, radios)
        if page.account.of(cell).kind != INPUT:
            point_out(page.account, note, bool(page.lines) and cell.row > page.tables[0].top)
        reason = "a note, weighed against the verdict" if telling else "text in which nothing about exposure was found"
        page.account.put(cell, Fate(PASSED_OVER, reason))
        title = cell.text if len(cell.text) < 80 and parse(cell.text).tags else title
