"""The values of --set and --default, which are spelled as in a cell."""

import re
from collections.abc import Mapping

from ..core.bands import bands_in
from ..core.names import fold
from ..errors import CellError, UsageError
from ..records import Values
from .files.sheet import Cell
from .words import figures
from .words.vocabulary import CHOICES, POWERS

OPTION_NAMES = ("frequency", "power", "tolerance", "gain", "duty", "loss", "distance", *CHOICES)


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
                spans = [band[1:3] for band in named] if named else figures.spans_mhz(cell, "")
                parsed |= {"low_mhz": min(low for low, _ in spans), "high_mhz": max(high for _, high in spans)}
            elif name == "power":
                parsed[name] = figures.highest(figures.levels(cell, "power", "", "")).top_db
            else:
                parsed[name] = figures.setting(name, cell, "")
        except CellError as error:
            raise UsageError(f"{flag} {name} {error}. Spell it as in a cell: 5mm, 20dBm, 25%, 217-222MHz.") from error
    return parsed


def overridden_roles(names: frozenset[str]) -> frozenset[str]:
    """The roles that --set makes it needless to read."""
    return names | POWERS | {"tolerance"} if "power" in names else names
