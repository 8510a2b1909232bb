"""Which markets a power is for, where the table says so."""

from typing import Any

from ...core.regions import regions_in, regions_listed
from ..layout.tables import Table
from ..words.vocabulary import POWERS
from .join import BY_REGION, Keys, Record, has_region
from .page import Page, entries_of


def regions_by_title(page: Page, table: Table) -> tuple[str, ...]:
    """By its nearest title, unless that is an earlier table's and others have come since; else by its sheet's name."""
    earlier = [other.titles[0] for other in page.tables if other.top < table.top and other.having(*POWERS)]
    is_own = table.titles[0] not in earlier or earlier[-1] == table.titles[0]
    return (regions_in(table.titles[0]) if is_own else ()) or regions_in(page.name)


def regions_of(record: Record) -> dict[str, Any]:
    """As fields of a Transmitter. Its label or its Region cell says so, or else its section or its table's title."""
    entries = record.own.get("region", ())
    if cells := [entry.cell for entry in entries if entry.series.cells]:
        record.page.used.update((cell.row, cell.col) for cell in cells)
        listed = regions_listed(cells[0].text)
        if listed is None:
            return {"strange_region": cells[0].text, "region_cell": cells[0].address}
        return {"regions": " ".join(listed), "region_cell": cells[0].address}
    if own := set(regions_in(record.text("region"))) if entries else set():
        return {"regions": " ".join(sorted(own)), "left_out_of": " ".join(sorted(_on_its_line(record) - own))}
    titled = regions_in(record.section) if record.section else ()
    return {"regions": " ".join(titled), "region_by_title": True} if titled else {}


def _radio_names(keys: Keys) -> set[str]:
    return {key.name for key in keys if key.role != "region"}


def _on_its_line(record: Record) -> set[str]:
    """The markets that have a figure or a dash in the same line, and for the same radio."""
    ours = tuple(key for entry in record.own_of(*POWERS) for key in entry.keys)
    marked = record.table.having(*(POWERS if has_region(ours) else BY_REGION))
    found: set[str] = set()
    for series in (series for series in marked if record.line in series.cells):
        for keys in [entry.keys for entry in entries_of(series, series.cells[record.line])] or [series.keys]:
            if _radio_names(keys) == _radio_names(ours):
                found.update(region for key in keys if key.role == "region" for region in regions_in(key.name))
    return found
