"""Collects the findings of an evaluation."""

from string import Formatter

import numpy as np
import pandas as pd

from ..records import SEVERITIES, Finding
from ..rules.physics import Array

COLUMNS = ["severity", "code", "device", "file", "sheet", "cell", "message", "by_row"]


class Findings:
    def __init__(self) -> None:
        self._found: dict[tuple[object, ...], None] = {}

    def keep(self, finding: Finding, device: int, file: int) -> None:
        self._found[
            finding.severity, finding.code, device, file, finding.sheet, finding.cell, finding.message, False
        ] = None

    def add(
        self,
        rows: pd.DataFrame,
        where: Array | pd.Series | bool,
        severity: str,
        code: str,
        message: str,
        cell: str = "cell",
        *,
        by_row: bool = False,
        once: bool = False,
        **extra: Array | pd.Series,
    ) -> None:
        """One finding per flagged row, or with `once` per device. The message's fields name columns, or `extra`.

        An error makes the device an INPUT ERROR in every market, unless `by_row` leaves that to the row's verdict.
        """
        flagged = np.flatnonzero(np.broadcast_to(np.asarray(where), len(rows)))
        if once and len(flagged):
            flagged = flagged[np.unique(rows["device"].to_numpy()[flagged], return_index=True)[1]]
        if not len(flagged):
            return
        names = [name for _, name, _, _ in Formatter().parse(message) if name]
        wanted = ("device", "file", "sheet", cell, "cell", *names)
        columns = [np.asarray(extra[name] if name in extra else rows[name])[flagged].tolist() for name in wanted]
        for device, file, sheet, own_cell, row_cell, *values in zip(*columns, strict=True):
            text = message.format(**dict(zip(names, values, strict=True)))
            self._found[severity, code, device, file, sheet, own_cell or row_cell, text, by_row] = None

    def frame(self) -> pd.DataFrame:
        """By device, gravest first."""
        found = sorted(self._found, key=lambda finding: (finding[2], SEVERITIES.index(str(finding[0]))))
        return pd.DataFrame(found, columns=COLUMNS).astype({"device": int, "file": int, "by_row": bool})
