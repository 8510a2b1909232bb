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
Line = dict[Series, Cell]


def lists_groups(table: Table) -> bool:
    titled = any("radios" in parse(title).tags for title in table.titles)
    joined = any(len(split_members(cell.text)) > 1 or is_tick(cell) for s in table.series for cell in s.filled(5))
    headed = [series for series in table.having("members", "group") if joined or not series.meaning.label.unknown]
    titled &= joined or bool(table.having("radio"))
    figures = table.having(*(RESULTS | INPUTS) - {"verdict", "result"})
    banded = any(combinations(cell.text) for series in table.series for cell in series.filled(3))
    return table.way != PAIRS and bool(headed or titled) and not figures and not banded


class _Columns(NamedTuple):
    """What the series of a table of groups hold."""

    ticks: list[Series]
    lists: list[Series]  # of radios
    names: list[Series]  # of a group, or of one radio
    joined: bool  # some cell lists several radios

    @property
    def is_matrix(self) -> bool:
        """Else a column of ticks only says whether each listed group is possible."""
        headed = any(series.role == "members" for series in self.lists)
        return bool(self.ticks) and not (self.joined and (len(self.ticks) < 2 or headed))


def _holds_ticks(series: Series, is_first: bool) -> bool:
    cells = series.filled()
    if series.role in ("ignore", "note") or (series.role in ("group", "members") and (is_first or weight(series.cell))):
        return False
    return 2 * sum(map(is_tick, cells)) >= len(cells) if cells else not series.role


def _columns(table: Table, others: list[Series]) -> _Columns:
    ticks = [series for series in others if _holds_ticks(series, series is others[0])]
    lists = table.having("members") or [s for s in others if any("+" in cell.text for cell in s.filled())]
    lists = [series for series in lists if not all(map(is_tick, series.filled()))]
    if ticks or table.having("group"):
        lists = [series for series in lists if series.role != "radio"]
    names = [series for series in others if series not in ticks + lists and series.filled(1)]
    return _Columns(ticks, lists, names, any(len(split_members(c.text)) > 1 for s in lists for c in s.filled()))


def _check_cells(page: Page, device: str, line: Line, ticks: list[Series]) -> None:
    for series, cell in line.items():
        odd = isinstance(cell.value, Odd) and series.role != "ignore"
        if (odd or series in ticks) and not is_tick(cell):
            message = f"“{series.label}” holds “{cell.text[:60]}”, which is no radio or tick: type a name, x or -."
            page.account.report("error", "bad-value", cell.address, message, device)


def read_group_table(page: Page, table: Table) -> None:
    page.listing.add(table)
    devices = table.having("device", "model")
    others = [series for series in table.series if series not in devices]
    ticks, lists, names, joined = columns = _columns(table, others)
    key = next(iter(table.having("group") or [series for series in names if series.role == "ignore"]), None)
    sources = lists or [series for series in names if series is not key and series.role not in ("ignore", "note")]
    groups: Groups = {}
    device = page.device_at(table.top)
    for number, at in enumerate(table.lines, 1):
        line = {s: s.cells[at] for s in table.series if at in s.cells and entries_of(s, s.cells[at])}
        device = next((line[series].text for series in devices if series in line), device)
        _check_cells(page, device, line, ticks * columns.is_matrix)
        if columns.is_matrix:
            _add_ticks(groups, device, line, ticks, (names + lists)[:1], number)
        elif _is_ruled_out(line, [series for series in others if series not in names[:1]]):
            message = "This combination is marked as not possible, and is left out."
            page.account.report("note", "group-not-used", next(iter(line.values())).address, message, device)
        else:
            listed, name = [line[s] for s in sources if s in line], line.get(key) if key else None
            _add_listed(page, groups, device, name, listed, number, not joined and len(sources) == 1, bool(key))
    for (device, label), (cell, members) in groups.items():
        page.account.content.groups.append(Group(device, page.name, cell.address, label, tuple(members)))
    for series in ticks if columns.is_matrix else lists or names:
        series.mean("members")


def _is_ruled_out(line: Line, series: list[Series]) -> bool:
    answers = [fold(line[one].text) in NO for one in series if one in line and is_tick(line[one])]
    return bool(answers) and all(answers)


def _add_listed(
    page: Page,
    groups: Groups,
    device: str,
    name: Cell | None,
    cells: list[Cell],
    number: int,
    one_per_line: bool,
    named: bool,
) -> None:
    members = [
        member for cell in cells for member in split_members(cell.value if isinstance(cell.value, str) else cell.text)
    ]
    goes_on = (
        groups and next(reversed(groups))[0] == device and not name and (one_per_line or (named and len(members) == 1))
    )
    if goes_on:
        next(reversed(groups.values()))[1].extend(members)
    elif members:
        label = name.text if name else f"Group {number}"
        label = f"{label} ({number})" if (device, label) in groups and not one_per_line else label
        groups.setdefault((device, label), (cells[0], []))[1].extend(members)
    elif name:
        message = f"Group “{name.text}” names no radios: list them, joined by +."
        page.account.report("error", "missing-value", name.address, message, device)


def _add_ticks(groups: Groups, device: str, line: Line, ticked: list[Series], stub: list[Series], number: int) -> None:
    """Groups run down the side, or along the top; or radios run both ways, and each tick is a pair."""
    side = line[stub[0]].text if stub and stub[0] in line else f"Group {number}"
    both_ways = {name_key(cell.text) for series in stub for cell in series.filled()} & {
        name_key(s.label) for s in ticked
    }
    headed_as_groups = all(parse(series.label).tags & {"group", "set", "radios", "mode", "g"} for series in ticked)
    on_top = stub and stub[0].role != "group" and (stub[0].role in ("radio", "members") or headed_as_groups)
    for series in (series for series in ticked if series in line and fold(line[series].text) in YES):
        if not both_ways:
            label, member = (series.label, side) if on_top else (side, series.label)
            groups.setdefault((device, label), (line[series], []))[1].append(member)
        elif name_key(side) != name_key(series.label):
            pair = sorted((side, series.label), key=name_key)
            groups.setdefault((device, " + ".join(pair)), (line[series], pair))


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
                groups.append(
                    Group(row.device, row.sheet, cell.address, name, tuple(dict.fromkeys((*others, row.radio))))
                )
            else:
                groups[at] = groups[at]._replace(members=tuple(dict.fromkeys((*groups[at].members, row.radio))))


def read_sums(page: Page, table: Table, radios: tuple[str, ...]) -> None:
    """Ratios with their sum: in series that name their radios, or in lines with a total below or beside them."""
    named = [series for series in table.series if series.role in ("", "mode", "radio", "band", "members")]
    totals = [c for s in named for c in s.filled() if cue("summed").search(fold(c.text)) and len(c.text.split()) < 7]
    results = table.having("ratio", "density", "result", "sar", "sum")
    totals = [series.cell for series in table.having("sum") if series.sizes(1)] + totals * bool(results)
    if not totals or table.topic or _is_read_by_line(page, table):
        return
    labelled = [member for series in results for member in members_in(fold(series.label), radios)]
    names = [[series.cells[line].text for series in named if line in series.cells] for line in table.lines[:200]]
    phrases = map(" ".join, names) if table.way != PAIRS else names[0]
    listed = [member for phrase in phrases for member in members_in(fold(phrase), radios)]
    if any("+" in cell.text for series in named for cell in series.filled()):
        return  # each line says which radios it adds up
    members, device = tuple(dict.fromkeys(labelled if len(set(labelled)) > 1 else listed)), page.device_at(table.top)
    if len(members) > 1:
        page.account.content.groups.append(
            Group(device, page.name, totals[0].address, " + ".join(members), members, spoken=True)
        )
    else:
        message = f"“{totals[0].text[:80]}” is a sum over radios that it does not name."
        page.account.doubt("unnamed-sum", totals[0].address, message, Change("together"), device=device)


def _is_read_by_line(page: Page, table: Table) -> bool:
    """A sum that is merged over several transmitters' lines has made its group already."""
    has_rows = table.way != PAIRS and any((table, line) in page.lines for line in table.lines)
    return has_rows and any(len(set(series.cells.values())) < len(series.cells) for series in table.having("sum"))
