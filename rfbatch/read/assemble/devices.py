"""Which devices a sheet names: in pairs, or in a table with a line for each."""

import re

from ...core.names import fold, name_key
from ...records import Content, Finding, Setting
from ..layout.tables import PAIRS, Series, Table
from ..words.figures import DEVICE_ROLES
from ..words.labels import label_key
from ..words.looks import DASH, look
from ..words.vocabulary import POWERS
from .page import Page, entries_of
from .statements import is_hvin, keep_setting


def _naming(page: Page, role: str) -> list[Series]:
    """Its pairs that give such a name."""
    found = (series for table in page.tables if table.way == PAIRS and not table.topic for series in table.having(role))
    return [series for series in found if look(series.cells[0]).kind != DASH or series.cells[0].text.isalpha()]


def _is_an_antennas(page: Page) -> bool:
    return not page.has(*POWERS) and any(t.having("gain") and not t.having("fcc_id", "distance") for t in page.tables)


def _models(page: Page) -> list[Series]:
    """The pairs that may name the device by its model. An HVIN is kept, whether it does or not."""
    found = _naming(page, "model")
    if _is_an_antennas(page):
        page.model = found[0].cells[0].text if found else ""
        return []
    for cell in (series.cells[0] for series in found if is_hvin(series)):
        page.account.content.settings.append(Setting("", page.name, cell.address, "hvin", cell.text))
    return [] if is_device_sheet(page) and _naming(page, "device") else found


def name_devices(pages: list[Page]) -> None:
    """By a model; failing that by a part number, and then by a pair labelled Device."""
    models = {page: _models(page) for page in pages}
    proper = {
        page: [s for s in found if not re.search("hvin|part|p/?n", fold(s.label))] for page, found in models.items()
    }
    models = proper if any(proper.values()) else models
    for page in pages:
        by_device = not any(models.values()) or (is_device_sheet(page) and not page.has("model"))
        _keep_names(page, models[page] or _naming(page, "device") * by_device)


def _keep_names(page: Page, found: list[Series]) -> None:
    """A product table describes one device. Only its label again, after a table of powers, starts another."""
    powered = [table for table in page.tables if table.having(*POWERS)]

    def starts_another(series: Series) -> bool:
        since, name = page.names[-1]
        again = label_key(series.label) == label_key(found[0].label) and name_key(series.cells[0].text) != name_key(
            name
        )
        return again and any(since <= table.top < series.cell.row for table in powered)

    for series in found:
        if not page.names or starts_another(series):
            name, tops = series.cells[0].text, (table.top for table in powered if series in table.series)
            page.names.append((min([series.cell.row, *tops]), name))
            page.account.content.settings.append(Setting(name, page.name, series.cells[0].address, "device", name))


def unname_lone_gains(content: Content) -> None:
    """A gain table names one device, and nothing else in the file names any: the file's powers are that device's."""
    named = {gain.device for gain in content.gains}
    others = (record.device for records in (content.transmitters, content.settings) for record in records)
    if len(named) == 1 and "" not in named and content.transmitters and not any(others):
        first = content.gains[0]
        message = f"The gains of “{first.device}” are used for this file's powers, which name no device: check that."
        content.findings.append(Finding("warning", "gains-of-named-device", message, first.sheet, first.cell))
        content.gains = [gain._replace(device="") for gain in content.gains]


def is_device_sheet(page: Page) -> bool:
    return fold(page.name) == "device"


def describes_devices(table: Table) -> bool:
    """A table with a line per device."""
    about = table.having(*DEVICE_ROLES - {"product", "manufacturer", "category"})
    return (
        table.way != PAIRS
        and bool(table.having("device", "model") and about)
        and not table.having("frequency", "channel")
        and not any("paperwork" in s.tags for s in table.having("ignore"))
        and (bool(table.having("device")) or not table.having("manufacturer"))
    )


def read_device_table(page: Page, table: Table) -> None:
    names = (table.having("device") or table.having("model"))[0]
    for line in table.lines:
        name = names.cells[line].text if line in names.cells else ""
        for series in (
            names,
            *(s for s in table.having("model") if is_hvin(s) and s is not names),
            *table.having(*DEVICE_ROLES, "gain", "tolerance", "duty", "loss"),
        ):
            for entry in entries_of(series, series.cells[line]) if line in series.cells else ():
                keep_setting(page, name, entry)
