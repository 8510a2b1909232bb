"""A chamber's export gives each frequency at thousands of angles. Only the extremes can matter."""

from dataclasses import replace

from ...core.addresses import address
from ...records import PASSED_OVER, Understood
from ..layout.tables import UPRIGHT, Table
from ..ledger.account import Account
from ..words.vocabulary import POWERS

_FROM_LINES = 2000


def thin_sweep(account: Account, table: Table) -> None:
    """Take the lines of plain numbers that hold no highest or lowest gain out of the table, and out of the sheet."""
    gains = table.having("gain")
    if table.way != UPRIGHT or len(table.lines) < _FROM_LINES or not gains or table.having(*POWERS):
        return
    angles = [series for series in table.series if series.role == "ignore" or not (series.role or series.meaning.unit)]
    keys = [series.cells for series in table.series if series not in gains and series not in angles]
    rows, alike = account.sheet.rows, dict[tuple[object, ...], list[int]]()
    for line in table.lines:
        cells = rows.get(line, {})
        if len(cells) == len(table.series) and all(
            type(s.cells[line].value) is float for s in (*gains, *angles) if line in s.cells
        ):
            said = tuple(found[line][::3] if line in found else None for found in (*keys, table.sections))
            alike.setdefault(said, []).append(line)
    dropped: set[int] = set()
    for lines in alike.values():
        if all(line in series.cells for series in table.series for line in lines):
            sizes = [[(series.cells[line].value, line) for line in lines] for series in gains]
            dropped |= set(lines) - {
                pick(found)[1] for found in sizes for pick in (min, max)
            }  # the lowest may be a fault
    if not dropped:
        return
    _, left, bottom, right = table.extent
    area = f"{address(table.lines[0], left)}:{address(bottom, right)}"
    reason = f"{len(dropped)} of these lines, whose gain is below another's at the same frequency"
    account.content.understood.append(Understood(account.sheet.name, area, PASSED_OVER, gains[0].label, reason))
    table.lines = [line for line in table.lines if line not in dropped]
    for series in table.series:
        series.cells = {line: series.cells[line] for line in table.lines if line in series.cells}
    account.sheet = replace(account.sheet, rows={row: cells for row, cells in rows.items() if row not in dropped})
