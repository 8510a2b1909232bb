"""What changed since the last run."""

from math import isnan, nan
from pathlib import Path

from ..records import VERDICTS
from ..report.data import Row
from ..report.product_line import Change
from ..rules import MARKETS
from . import storage

_LEAST_MOVE_DB = 0.005
Verdicts = dict[tuple[str, str], tuple[str, float]]  # verdict and margin, by device and market


def _last(path: Path) -> Verdicts | None:
    try:
        rows = storage.load(path)[0]
        return {
            (device, market): (verdict, float(margin_db))
            for device, market, verdict, margin_db in rows
            if market in MARKETS and verdict in VERDICTS
        }
    except (TypeError, ValueError):
        return None


def remember(path: Path, verdicts: list[Row]) -> None:
    storage.save(path, [[row.device, row.market, row.verdict, row.margin_db] for row in verdicts])


def changes_since(path: Path, verdicts: list[Row]) -> list[Change] | None:
    """None if no run is on record."""
    before = _last(path)
    if before is None:
        return None
    now = {(row.device, row.market): (row.verdict, row.margin_db) for row in verdicts}
    changes = []
    for key in now | before:
        (old, old_db), (new, new_db) = before.get(key, ("", nan)), now.get(key, ("", nan))
        moved = abs(new_db - old_db) >= _LEAST_MOVE_DB or isnan(new_db) != isnan(old_db)
        if old != new or moved:
            what = "new" if not old else "gone" if not new else "verdict changed" if old != new else "margin moved"
            changes.append(Change(key[0], key[1], what, old, new, old_db, new_db))
    return changes
