"""Radios that transmit together: from a list, a matrix of ticks, a column of a power table, or a sum of ratios."""

import re
from typing import NamedTuple

from ...core.names import fold, name_key
from ...records import Change, Group, Transmitter
from ..files.sheet import Cell, Odd
from ..layout.tables import PAIRS, Series, Table
from ..words.labels import parse
from ..words.looks import NO, YES, is_tick, weight
from ..words.together import combinations, members_in, split_members
from ..words.vocabulary import INPUTS, RESULTS, cue
from .join import Record
from .page import Page, entries_of

Groups = dict[tuple[str, str], tuple[Cell, list[str]]]  # by device and name
_DEVICES = ("device", "model")


def lists_groups(table: Table) -> bool:
    titled = any("radios" in parse(title).tags for title in table.titles)
    joined = any(len(split_members(cell.text)) > 1 or is_tick(cell) for s in table.series for cell in s.filled(5))
    headed = [series for series in table.having("members", "group") if joined or not series.meaning.label.unknown]
    titled &= joined or bool(table.having("radio"))
    figures = table.having(*(RESULTS | INPUTS) - {"verdict", "result"})
    banded = any(combinations(cell.text) for series in table.series for cell in series.filled(3))
    return table.way != PAIRS and bool(headed or titled) and not figures and not banded


class _Line(NamedTuple):
    number: int
    device: str
    cells: dict[Series, Cell]  # without the dashes


class _Columns(NamedTuple):
    """What the series of a table of groups hold."""

    ticks: list[Series]
    lists: list[Series]  # of radios
    names: list[Series]  # of a group, or of one radio
    key: Series | None  # the groups' names or numbers
    joined: bool  # some cell lists several radios

    @property
    def is_matrix(self) -> bool:
        """Else a column of ticks only says whether each listed group is possible."""
        headed = any(series.role == "members" for series in self.lists)
        return bool(self.ticks) and not (self.joined and (len(self.ticks) < 2 or headed))

    @property
    def sources(self) -> list[Series]:
        """Where the radios stand, if it is no matrix."""
        return self.lists or [s for s in self.names if s is not self.key and s.role not in ("ignore", "note")]


def _holds_ticks(series: Series, is_first: bool) -> bool:
    cells = series.filled()
    if series.role in ("ignore", "note") or (series.role in ("group", "members") and (is_first or weight(series.cell))):
        return False
    return 2 * sum(map(is_tick, cells)) >= len(cells) if cells else not series.role


def _lists(table: Table, others: list[Series], has_ticks: bool) -> list[Series]:
    """Beside ticks or groups' names, a series of radios gives one name a line, and is no list."""
    lists = table.having("members") or [s for s in others if any("+" in cell.text for cell in s.filled())]
    by_line = has_ticks or table.having("group")
    return [s for s in lists if not all(map(is_tick, s.filled())) and not (by_line and s.role == "radio")]


def _columns(table: Table) -> _Columns:
    others = [series for series in table.series if series.role not in _DEVICES]
    ticks = [series for series in others if _holds_ticks(series, series is others[0])]
    lists = _lists(table, others, bool(ticks))
    names = [series for series in others if series not in ticks + lists and series.filled(1)]
    key = next(iter(table.having("group") or [series for series in names if series.role == "ignore"]), None)
    return _Columns(ticks, lists, names, key, any(len(split_members(c.text)) > 1 for s in lists for c in s.filled()))


def _check_cells(page: Page, line: _Line, ticks: list[Series]) -> None:
    for series, cell in line.cells.items():
        odd = isinstance(cell.value, Odd) and series.role != "ignore"
        if (odd or series in ticks) and not is_tick(cell):
            message = f"“{series.label}” holds “{cell.text[:60]}”, which is no radio or tick: type a name, x or -."
            page.account.report("error", "bad-value", cell.address, message, line.device)


def read_group_table(page: Page, table: Table) -> None:
    page.listing.add(table)
    columns, device = _columns(table), page.device_at(table.top)
    groups: Groups = {}
    for number, at in enumerate(table.lines, 1):
        cells = {s: s.cells[at] for s in table.series if at in s.cells and entries_of(s, s.cells[at])}
        device = next((cell.text for series, cell in cells.items() if series.role in _DEVICES), device)
        line = _Line(number, device, cells)
        _check_cells(page, line, columns.ticks * columns.is_matrix)
        if columns.is_matrix:
            _add_ticks(groups, line, columns)
        elif _is_ruled_out(line, columns):
            message = "This combination is marked as not possible, and is left out."
            page.account.report("note", "group-not-used", next(iter(cells.values())).address, message, device)
        else:
            _add_listed(page, groups, line, columns)
    for (device, label), (cell, members) in groups.items():
        page.account.content.groups.append(Group(device, page.name, cell.address, label, tuple(members)))
    for series in columns.ticks if columns.is_matrix else columns.lists or columns.names:
        series.mean("members")


def _is_ruled_out(line: _Line, columns: _Columns) -> bool:
    cells = (cell for s, cell in line.cells.items() if s.role not in _DEVICES and s not in columns.names[:1])
    answers = [fold(cell.text) in NO for cell in cells if is_tick(cell)]
    return bool(answers) and all(answers)


def _add_listed(page: Page, groups: Groups, line: _Line, columns: _Columns) -> None:
    """A line is a group, or adds its one radio to the group above."""
    device, name = line.device, line.cells.get(columns.key) if columns.key else None
    cells = [line.cells[series] for series in columns.sources if series in line.cells]
    members = [member for c in cells for member in split_members(c.value if isinstance(c.value, str) else c.text)]
    one_per_line = not columns.joined and len(columns.sources) == 1
    goes_on = not name and (one_per_line or (columns.key and len(members) == 1))
    if goes_on and groups and next(reversed(groups))[0] == device:
        next(reversed(groups.values()))[1].extend(members)
    elif members:
        label = name.text if name else f"Group {line.number}"
        label = f"{label} ({line.number})" if (device, label) in groups and not one_per_line else label
        groups.setdefault((device, label), (cells[0], []))[1].extend(members)
    elif name:
        message = f"Group “{name.text}” names no radios: list them, joined by +."
        page.account.report("error", "missing-value", name.address, message, device)


def _add_ticks(groups: Groups, line: _Line, columns: _Columns) -> None:
    """Groups run down the side, or along the top; or radios run both ways, and each tick is a pair."""
    (number, device, cells), ticks, stub = line, columns.ticks, (columns.names + columns.lists)[:1]
    side = cells[stub[0]].text if stub and stub[0] in cells else f"Group {number}"
    both_ways = {name_key(cell.text) for s in stub for cell in s.filled()} & {name_key(s.label) for s in ticks}
    headed_as_groups = all(parse(series.label).tags & {"group", "set", "radios", "mode", "g"} for series in ticks)
    on_top = stub and stub[0].role != "group" and (stub[0].role in ("radio", "members") or headed_as_groups)
    for series in (series for series in ticks if series in cells and fold(cells[series].text) in YES):
        if not both_ways:
            label, member = (series.label, side) if on_top else (side, series.label)
            groups.setdefault((device, label), (cells[series], []))[1].append(member)
        elif name_key(side) != name_key(series.label):
            pair = sorted((side, series.label), key=name_key)
            groups.setdefault((device, " + ".join(pair)), (cells[series], pair))


def groups_in_line(record: Record, row: Transmitter) -> None:
    """From a series such as "Simultaneous with": other radios' names, or a mark or a sum that several lines share."""
    groups = record.page.account.content.groups
    for role in ("members", "group", "sum") if record.table.way != PAIRS else ():
        for cell in (entry.cell for entry in record.own.get(role, ()) if fold(entry.cell.text) not in NO):
            marked = role == "sum" or is_tick(cell) or re.fullmatch(r"(?:group ?|g)?\d+|group ?[a-z]", fold(cell.text))
            others = () if marked else split_members(cell.text)
            name = f"Together ({cell.text})" if marked else " + ".join(sorted({row.radio, *others}))
            at = next((at for at, group in enumerate(groups) if (group.device, group.name) == (row.device, name)), None)
            if at is None:
                members = tuple(dict.fromkeys((*others, row.radio)))
                groups.append(Group(row.device, row.sheet, cell.address, name, members))
            else:
                groups[at] = groups[at]._replace(members=tuple(dict.fromkeys((*groups[at].members, row.radio))))


def read_sums(page: Page, table: Table, radios: tuple[str, ...]) -> None:
    """Ratios with their sum: in series that name their radios, or in lines with a total below or beside them."""
    named = table.having("", "mode", "radio", "band", "members")
    names = [cell for series in named for cell in series.filled()]
    results = table.having("ratio", "density", "result", "sar", "sum")
    totals = [series.cell for series in table.having("sum") if series.sizes(1)]
    totals += [c for c in names if results and cue("summed").search(fold(c.text)) and len(c.text.split()) < 7]
    if not totals or table.topic or _is_read_by_line(page, table):
        return
    if any("+" in cell.text for cell in names):
        return  # each line says which radios it adds up
    members, device = _added_up(table, results, named, radios), page.device_at(table.top)
    if len(members) > 1:
        group = Group(device, page.name, totals[0].address, " + ".join(members), members, spoken=True)
        page.account.content.groups.append(group)
    else:
        message = f"“{totals[0].text[:80]}” is a sum over radios that it does not name."
        page.account.doubt("unnamed-sum", totals[0].address, message, Change("together"), device=device)


def _added_up(table: Table, results: list[Series], named: list[Series], radios: tuple[str, ...]) -> tuple[str, ...]:
    """The radios that the results' labels name, if those are several; else the radios that the lines name."""
    labelled = [member for series in results for member in members_in(fold(series.label), radios)]
    names = [[series.cells[line].text for series in named if line in series.cells] for line in table.lines[:200]]
    phrases = map(" ".join, names) if table.way != PAIRS else names[0]
    listed = [member for phrase in phrases for member in members_in(fold(phrase), radios)]
    return tuple(dict.fromkeys(labelled if len(set(labelled)) > 1 else listed))


def _is_read_by_line(page: Page, table: Table) -> bool:
    """A sum that is merged over several transmitters' lines has made its group already."""
    has_rows = table.way != PAIRS and any((table, line) in page.lines for line in table.lines)
    return has_rows and any(len(set(series.cells.values())) < len(series.cells) for series in table.having("sum"))
