"""From records to a frame, with the types that the records declare."""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from ..rules.physics import Array


def frame_of(kind: Any, records: Sequence[tuple[Any, ...]], **given: Array) -> pd.DataFrame:
    """`kind` is their named tuple. The columns that are `given` are added, or take the place of its own."""
    columns = {}
    for index, (name, annotation) in enumerate(kind.__annotations__.items()):
        if name not in given:
            dtype = annotation if annotation in (float, int, bool) else object
            columns[name] = np.fromiter(map(itemgetter(index), records), dtype, len(records))
    return pd.DataFrame(columns | given, copy=False)
