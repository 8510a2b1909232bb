"""A DataFrame as a sheet: its column names are the header, in row 1."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .package import unescaped
from .sheet import Sheet, Value, date_value, truth_value


def _value(value: Any) -> Value | None:
    if isinstance(value, str):
        return unescaped(value)  # pandas.read_excel leaves the escapes in
    if isinstance(value, bool | np.bool_):
        return truth_value(value)
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    if isinstance(value, Real):
        return float(value)
    return date_value(str(value)) if hasattr(value, "isoformat") else str(value)


def read(frame: pd.DataFrame) -> list[Sheet]:
    if any(name is not None and name not in frame for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    sheet, depth = Sheet("DataFrame"), frame.columns.nlevels
    header = [frame.columns.get_level_values(level) for level in range(depth)]
    for row, values in enumerate([*header, *frame.itertuples(index=False, name=None)]):
        for col, value in enumerate(values):
            sheet.put(row, col, _value(value))
    return [sheet]
