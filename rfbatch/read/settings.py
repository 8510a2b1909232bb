"""Values that hold for a whole device or run: label and value pairs, --set and --default."""

import re
from collections.abc import Mapping

from ..core.bands import bands_in
from ..core.names import fold
from ..errors import CellError, UsageError
from ..records import Setting
from . import values
from .distances import is_test_site_distance
from .files.sheet import Cell
from .header_rows import DEVICE_FIELDS
from .headers import POWERS
from .record import Page, unit_hint
from .tables import Column, Table

OPTION_NAMES = (
    "frequency",
    "power",
    "tolerance",
    "gain",
    "duty",
    "loss",
    "distance",
    "tier",
    "body",
    "correlation",
    "role",
)
SHEET_WIDE = frozenset(("gain", "tolerance"))  # one such pair serves every table below it
LENIENT = frozenset(("duty", "loss"))  # would flatter a table that it was not meant for
Values = dict[str, float | str]


def parse_setting(name: str, cell: Cell, unit: str, mark: str = "") -> float | str:
    match name:
        case "distance":
            return values.distance_cm(cell, unit, mark)
        case "gain":
            return values.highest(values.levels(cell, "gain", "dBi" if unit in ("", "dB") else unit, mark)).top_db
        case "tolerance":
            return values.tolerance_db(cell, unit)
        case "duty":
            return values.duty(cell, unit)[0]
        case "loss":
            return values.decibels(cell, "a loss")
        case "tier" | "body" | "correlation" | "role":
            return values.choice(cell, name)
    return cell.text


def parse_options(texts: Mapping[str, str], flag: str) -> Values:
    """The values of --set or --default, by name. A frequency gives low_mhz and high_mhz."""
    parsed: Values = {}
    for name, text in texts.items():
        cell = Cell(text, 0, 0)
        if name not in OPTION_NAMES:
            raise UsageError(f"{flag} {name}: the name must be one of {', '.join(OPTION_NAMES)}.")
        try:
            if name == "frequency":
                named = re.search(r"[a-z]{2}.*\d|^[bn]\d|^(2\.4|5|6) ?ghz$", fold(text)) and bands_in(text, "", True)
                spans = [band[1:3] for band in named] if named else values.spans_mhz(cell, "")
                parsed |= {"low_mhz": min(low for low, _ in spans), "high_mhz": max(high for _, high in spans)}
            elif name == "power":
                parsed[name] = values.highest(values.levels(cell, "power", "", "")).top_db
            else:
                parsed[name] = parse_setting(name, cell, "")
        except CellError as error:
            raise UsageError(f"{flag} {name} {error}. Spell it as in a cell: 5mm, 20dBm, 25%, 217-222MHz.") from error
    return parsed


def overridden_fields(names: frozenset[str]) -> frozenset[str]:
    """The columns that --set makes it needless to read."""
    return names | POWERS | {"tolerance"} if "power" in names else names


def attach_pairs(tables: list[Table], pairs: list[Column]) -> list[Column]:
    """Give each table the pairs that are meant for it. Return those that hold for the whole device."""
    for pair in pairs if any(table.having("field") for table in tables) else ():
        if pair.constant and is_test_site_distance(pair, [pair.constant]):
            pair.mean("field_distance")
    tables = sorted((table for table in tables if table.kind), key=lambda table: table.top)
    powered = sum(table.kind == "tune-up" for table in tables)
    alone = powered <= 1
    by_field: dict[str, list[Column]] = {}
    for pair in pairs:
        by_field.setdefault(pair.field, []).append(pair)
    for index, table in enumerate(tables):
        earlier = max((other.top for other in tables[:index] if other.top < table.top), default=-1)
        first_col = min(column.cell.col for column in table.columns)
        last_col = max(column.cell.col for column in table.columns)
        beside = any(other.top == table.top and other is not table for other in tables)
        for name, found in by_field.items():
            over = [pair for pair in found if first_col <= pair.cell.col <= last_col]
            found = over if beside and (over or name in LENIENT) and (len(found) > 1 or name in LENIENT) else found
            above = [pair for pair in found if pair.cell.row <= table.top]
            direct = [pair for pair in above if pair.cell.row > earlier]
            if name in DEVICE_FIELDS:
                chosen = direct or above[-1:]
            else:
                chosen = direct or (
                    found if alone or (name in SHEET_WIDE | {"field_distance"} and len(found) == 1) else []
                )
            if table.kind == "tune-up" or name in ("device", "model") or (direct and name not in ("gain", "mode")):
                table.pairs += chosen[:1] if name in ("device", "model") else chosen
    device_wide = DEVICE_FIELDS | {"category"} | (set() if powered else SHEET_WIDE | (set() if tables else LENIENT))
    return [pair for pair in pairs if pair.field in device_wide]


def read_pairs(page: Page, pairs: list[Column], names_device: bool) -> None:
    """`names_device` is false on a sheet of gains alone, where a model may be the antenna's."""
    names = [pair for pair in pairs if pair.field == "model" and names_device] or [
        p for p in pairs if p.field == "device"
    ]
    for pair in pairs:
        assert pair.constant
        above = [name for name in names if name.cell.row <= pair.cell.row] or names
        device = above[-1].constant.text if above and above[-1].constant else ""
        if pair in names or pair.field not in ("device", "model"):
            _add(page, device, pair, pair.constant)


def read_device_table(page: Page, table: Table) -> None:
    """A table with a line per device."""
    name_column = (table.having("device") or table.having("model"))[0]
    for line in table.lines:
        name = line.cells.get(name_column.place)
        for column in table.having(*DEVICE_FIELDS, *SHEET_WIDE, *LENIENT):
            cell = line.cells.get(column.place)
            if (
                cell
                and fold(cell.text) not in ("-", "n/a")
                and (column is name_column or column.field not in ("device", "model"))
            ):
                _add(page, name.text if name else "", column, cell)


def _add(page: Page, device: str, column: Column, cell: Cell) -> None:
    name = "device" if column.field == "model" else column.field
    if name in page.overridden:
        return
    try:
        value = parse_setting(name, cell, column.header.unit, page.mark)
    except CellError as error:
        # Without these a row gets the strictest default, or an error of its own.
        severity = "warning" if name in ("gain", "tier", "correlation", "duty", "loss") else "error"
        hint = f" {unit_hint(column)}" if "gives a unit" in str(error) else ""
        page.report(severity, "bad-value", cell.address, f"“{column.label}” {error}.{hint}", device)
    else:
        page.content.settings.append(Setting(device, page.sheet.name, cell.address, name, value))
