"""From a file's sheets to all that it says."""

from ...core.names import fold
from ...core.radios import Scope
from ...records import PASSED_OVER, Content, Understood
from ..files.sheet import Cell, Sheet
from ..layout.grid import Grid
from ..layout.search import find_tables
from ..layout.tables import PAIRS, Table
from ..ledger.account import Account, Fate
from ..ledger.notes import Note, asides, hear
from ..ledger.sweep import sweep
from ..roles.settle import settle_roles
from ..words.labels import parse
from ..words.lexicon import Lexicon
from ..words.looks import DASH, WORDS, look
from ..words.numbers import decimal_mark
from ..words.vocabulary import CONDUCTED, POWERS, RADIATED, SAR_ROLES, cue
from . import fates, statements
from .gains import read_gain_table
from .groups import lists_groups, read_group_table, read_sums
from .page import Page
from .related_rows import add_chain_totals, carry_over
from .sar import read_sar_table, settle_sar
from .sheet_copies import pack_copies
from .sweeps import thin_sweep
from .table_notes import notes_in
from .transmitters import read_power_table


class _Opened:
    """A sheet with its tables found, and the texts that are in none."""

    def __init__(self, sheet: Sheet, content: Content, lexicon: Lexicon, overridden: frozenset[str]) -> None:
        account, self.grid = Account(sheet, content), Grid(sheet)
        mark = decimal_mark((cell for row in sheet.rows.values() for cell in row.values()), sheet.decimal_mark)
        tables = settle_roles(find_tables(self.grid, sheet.name, lexicon), sheet, lexicon, mark)
        for table in tables:
            thin_sweep(account, table)
        self.page = Page(account, tables, mark, overridden)
        placed = {
            (c.row, c.col) for t in tables for s in t.series for c in (*s.cells.values(), *(h.cell for h in s.heads))
        }
        placed |= {(cell.row, cell.col) for table in tables for cell in table.stubs}
        ignored = (
            {
                cell
                for cell in account.cells()
                if (given := lexicon.of_cell(sheet.name, cell)) and given.role == "ignore"
            }
            if lexicon.marks(sheet.name)
            else set()
        )
        for cell in ignored:
            account.put(cell, Fate(PASSED_OVER, "as you said"))
        rows = (row for row in self.grid.rows if row.number in account.sheet.rows)
        cells = (cell for row in rows for cell in row.at.values() if (cell.row, cell.col) not in placed)
        self.texts = [cell for cell in dict.fromkeys(cells) if look(cell).kind == WORDS and cell not in ignored]
        remarks = [
            cell
            for table in tables
            if table.way == PAIRS
            for series in table.having("note", "")
            for cell in series.filled()
            if look(cell).kind == WORDS
        ]
        self._heed([*self.texts, *remarks])

    def _heed(self, texts: list[Cell]) -> None:
        """What notes say of the tables, and the values that they state."""
        page, said = self.page, [fold(cell.text[:300]) for cell in texts[:500]]
        page.gain_unit = "dBd" * any(map(cue("gains_in_dbd").search, said))
        units = {found[1] for text in said if (found := cue("powers_are_in").search(text))}
        units = {parse(spelling).unit for spelling in units}
        headed = {series.meaning.unit for table in page.tables for series in table.having(*POWERS)} - {""}
        for cell, text in zip(texts, said, strict=False):
            if headed and (found := cue("figures_are_in").search(text)) and parse(found[1]).unit not in headed:
                page.account.doubt(
                    "value-in-text", cell.address, f"“{cell.text[:110]}” gives another unit than the table does."
                )
        radiated = next((found[1].replace(".", "") for text in said if (found := cue("powers_are").search(text))), "")
        for table in page.tables:
            fates.set_strange_powers_aside(table)
            settle_sar(table, any("estimat" in text and "sar" in text for text in said))
            for series in table.having(*CONDUCTED) if len(units) == 1 else ():
                if not series.meaning.unit and not series.carried():
                    series.mean(series.role, *units)
            for series in table.having("eirp") if any(map(cue("radiated_is_erp").search, said)) else ():
                series.mean("erp" if "eirp" not in series.tags and not series.given else "eirp")
            for series in table.having("power") if radiated and not table.having("gain", *RADIATED) else ():
                series.mean(series.role if series.given or "conducted_only" in series.tags else radiated)
        powerless = not any(table.having(*POWERS) for table in page.tables if not table.topic)
        if spoken := statements.spoken_table(texts, page.name, powerless):
            page.tables.append(spoken)


def read_book(
    sheets: list[Sheet], file_name: str, lexicon: Lexicon, overridden: frozenset[str], power_given: bool
) -> Content:
    content, opened = Content(), []
    for sheet in sheets:
        if (given := lexicon.of_label(sheet.name)) and given.role == "ignore":
            content.understood.append(Understood(sheet.name, "A1", PASSED_OVER, "", "the whole sheet, as you said"))
            Account(sheet, content).report("note", "sheet-ignored", "", "This sheet is left out, by --column.")
        else:
            opened.append(_Opened(sheet, content, lexicon, overridden))
    pages = [one.page for one in opened]
    statements.name_devices(pages)
    for page in pages:
        statements.gather_statements(page)
    _read_tables(pages, content)
    if power_given and not content.transmitters:
        _read_one_per_gain(pages, content)
    radios = tuple(dict.fromkeys(row.radio for row in content.transmitters if row.radio_named))[:200]
    for one in opened:
        _close(one, radios, file_name if one is opened[0] else "")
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
        elif statements.describes_devices(table):
            statements.read_device_table(page, table)
    made = []
    for page, table in sorted(tables, key=lambda found: found[1].way == PAIRS):
        if table.having(*POWERS):
            start = len(content.transmitters)
            read_power_table(page, table)
            made.append(range(start, len(content.transmitters)))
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


def _close(opened: _Opened, radios: tuple[str, ...], file_name: str) -> None:
    """Give every cell its fate, hear the notes, and run the second check."""
    page, account = opened.page, opened.page.account
    statements.doubt_unused(page)
    notes = [
        Note(
            page.name, "A1", "The sheet's name", tuple(i for found in page.lines.values() for i in found), is_name=True
        ),
        *asides(account),
    ]
    notes += [Note(file_name.rpartition(".")[0].replace("_", " "), "A1", "The file's name", is_name=True)] * bool(
        file_name
    )
    for table in page.tables:
        (statements.enter_spoken if statements.is_spoken(table) else fates.enter_table)(page, table)
        fates.doubt_link_budget(page, table)
        fates.doubt_results_alone(page, table)
        fates.doubt_radios_without_rows(page, table)
        fates.doubt_listed_radios(page, table)
        if not statements.is_spoken(table):
            notes += notes_in(page, table)
            read_sums(page, table, radios) if not table.topic else None
    for note in notes:
        hear(account, note, radios)
    title = page.name
    for cell in opened.texts:
        telling = hear(
            account,
            Note(str(cell.value), cell.address, context=f"{page.name} {title}", device=page.device_at(cell.row)),
            radios,
        )
        account.put(
            cell,
            Fate(
                PASSED_OVER, "a note, weighed against the verdict" if telling else "text that says nothing of exposure"
            ),
        )
        title = cell.text if len(cell.text) < 80 and parse(cell.text).tags else title
    for place, host in opened.grid.absorbed.items():
        account.fates.setdefault(place, account.fates.get(host) or Fate(PASSED_OVER, "a sign or a unit"))
    fates.doubt_empty_tables(page, opened.texts)
    sweep(account)
    for cell in account.cells():
        seen = look(cell)
        if seen.kind in (DASH, WORDS) or seen.dimensions == ("other",) or seen.size != seen.size:
            account.put(cell, Fate(PASSED_OVER, "a date, a sign, or text that a merge hides"))
    account.content.understood += account.lines()
    if hidden := [row for row in account.content.transmitters if row.hidden and row.sheet == page.name]:
        what = (
            "This sheet is hidden" if account.sheet.hidden else f"{len({row.row for row in hidden})} row(s) are hidden"
        )
        account.report("note", "hidden", hidden[0].cell, f"{what}, and evaluated like the rest.")
