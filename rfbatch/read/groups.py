"""Read the radios that transmit together, from a list or from a matrix of ticks."""

import re

from ..core.names import fold, name_key
from ..records import Group
from .files.sheet import Cell, Odd
from .headers import parse
from .looks import NO, YES, is_tick
from .numbers import is_blank
from .record import Page
from .tables import Column, Table


def split_members(text: str) -> tuple[str, ...]:
    return tuple(part.strip() for part in re.split(r"[+＋&;\n]|,(?!\d ?G)|\b(?:and|with)\b", text) if part.strip())


def read_group_table(page: Page, table: Table) -> None:
    devices = table.having("device", "model")
    columns = [column for column in table.columns if column not in devices]
    ticked = [
        column
        for column in columns
        if column.field != "ignore"
        and (column.field not in ("group", "members") or (column is not columns[0] and column.header.unknown))
        and 2 * sum(map(is_tick, cells := table.cells(column))) >= len(cells)
        and (cells or not column.field)
    ]
    lists = table.having("members") or [c for c in columns if any("+" in cell.text for cell in table.cells(c))]
    lists = [column for column in lists if not all(map(is_tick, table.cells(column)))]
    lists = [column for column in lists if column.field != "radio" or not (ticked or table.having("group"))]
    names = [column for column in columns if column not in ticked and column not in lists and table.cells(column)]
    is_list = any(len(split_members(cell.text)) > 1 for column in lists for cell in table.cells(column))
    is_matrix = bool(ticked) and not (is_list and any(column.field == "members" or len(ticked) < 2 for column in lists))
    groups: dict[tuple[str, str], tuple[Cell, list[str]]] = {}
    device = name = ""
    for number, line in enumerate(table.lines, 1):
        filled = {
            column: cell
            for column in table.columns
            if (cell := line.cells.get(column.place)) and not is_blank(cell, column in devices)
        }
        device = next((filled[column].text for column in devices if column in filled), device)
        for column, cell in filled.items():
            odd = isinstance(cell.value, Odd) and not is_tick(cell) and column.field != "ignore"
            if odd or (is_matrix and column in ticked and not is_tick(cell)):
                message = f"“{column.label}” holds “{cell.text[:60]}”, which is no radio or tick: type a name, x or -."
                page.report("error", "bad-value", cell.address, message, device)
        if is_matrix:
            _add_ticks(groups, device, filled, ticked, (names + lists)[:1], table, number)
            continue
        answers = [
            fold(filled[column].text) in NO
            for column in columns
            if column in filled and is_tick(filled[column]) and column not in names[:1]
        ]
        if answers and all(answers):
            page.report(
                "note",
                "group-not-used",
                next(iter(filled.values())).address,
                "This combination is marked as not possible, and is left out.",
                device,
            )
            continue
        key = next(iter(table.having("group") or [c for c in names if c.field == "ignore"]), None)
        sources = lists or [column for column in names if column is not key and column.field != "ignore"]
        cells = [filled[column] for column in sources if column in filled]
        one_per_line = not is_list and len(sources) == 1
        name = filled[key].text if key in filled else name if one_per_line else ""
        same_device = bool(groups) and next(reversed(groups))[0] == device
        if (
            same_device
            and key
            and key not in filled
            and len(cells) == 1
            and (one_per_line or len(split_members(cells[0].text)) == 1)
        ):
            next(reversed(groups.values()))[1].extend(
                split_members(cells[0].text)
            )  # one more member, on a line of its own
        elif cells:
            label = name or f"Group {1 if one_per_line else number}"
            label = f"{label} ({number})" if (device, label) in groups and not one_per_line else label
            members = [
                member
                for cell in cells
                for member in split_members(str(cell.value) if isinstance(cell.value, str) else cell.text)
            ]
            groups.setdefault((device, label), (cells[0], []))[1].extend(members)
        elif key in filled:
            page.report(
                "error",
                "missing-value",
                filled[key].address,
                f"Group “{name}” names no radios: list them, joined by +.",
                device,
            )
    for (device, label), (cell, members) in groups.items():
        page.content.groups.append(Group(device, page.sheet.name, cell.address, label, tuple(members)))
    for column in ticked if is_matrix else lists:
        column.mean("members")


def _add_ticks(
    groups: dict[tuple[str, str], tuple[Cell, list[str]]],
    device: str,
    filled: dict[Column, Cell],
    ticked: list[Column],
    stub: list[Column],
    table: Table,
    number: int,
) -> None:
    """Groups run down the side, or along the top; or radios run both ways, and each tick is a pair."""
    side = filled[stub[0]].text if stub and stub[0] in filled else f"Group {number}"
    side_keys = {name_key(cell.text) for column in stub for cell in table.cells(column)}
    both_ways = bool(side_keys & {name_key(column.label) for column in ticked})
    groups_on_top = (
        bool(stub)
        and stub[0].field != "group"
        and (
            stub[0].field in ("radio", "members")
            or all(parse(c.label).tags & {"group", "set", "radios", "mode", "g"} for c in ticked)
        )
    )
    for column in ticked:
        cell = filled.get(column)
        if cell is None or fold(cell.text) not in YES:
            continue
        if both_ways:
            pair = sorted((side, column.label), key=name_key)
            if name_key(side) != name_key(column.label):
                groups.setdefault((device, " + ".join(pair)), (cell, pair))
        else:
            label, member = (column.label, side) if groups_on_top else (side, column.label)
            groups.setdefault((device, label), (cell, []))[1].append(member)
