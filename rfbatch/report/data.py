"""One device's part of an evaluation, as plain lists that are cheap to hand to another process."""

from collections import namedtuple
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..read.roster import Roster
from ..records import NOT_APPLICABLE, VERDICTS, Understood, Values
from ..rules import MARKETS
from ..rules.base import Market, Rule
from ..rules.sar import SAR_RULES

if TYPE_CHECKING:
    from ..evaluation import Evaluated

Row = Any  # a named tuple, with the columns of its frame

CASE_COLUMNS = (
    *("file", "sheet", "row", "cell", "hidden", "broken", "radio", "radio_named", "mode", "band", "antenna_set"),
    *("low_mhz", "high_mhz", "power_dbm", "duty", "loss_db", "gain_dbi", "uplift_db", "eirp_dbm", "power_mw"),
    *("eirp_mw", "distance_cm", "tier", "body", "portable", "need", "chain_gains_dbi", "stated_dbi", "formula_dbi"),
    *("antenna_count", "gain_method", "gain_basis", "gain_cell", "power_averaged", "radiated_only"),
    *("maximum_dbm", "nominal_dbm", "tolerance_db", "tolerance_given", "measured_dbm", "measured_only"),
)
_FRAMES = (
    *("cases", "antennas", "results", "decisions", "groups", "members"),
    *("verdicts", "defaults", "findings", "answers"),
)
_MOST_LISTED = 20_000  # rows of one device in one frame


class InputFile(NamedTuple):
    label: str
    sha256: str
    understood: list[Understood]
    copies: bytes
    options: str  # those of its rfbatch.toml and the command line


class Style(NamedTuple):
    """What a workbook says of the run, and how it colours margins."""

    options: str
    amber_db: float


@cache
def _row_type(columns: tuple[str, ...]) -> Any:
    return namedtuple("_row_type", columns)


def _views(columns: dict[str, Any]) -> list[Row]:
    """Rows that are only their number, and look each field up in its array: a tenth of the memory of tuples."""
    fields = {name: property(getattr(values, "item", values.__getitem__)) for name, values in columns.items()}
    view = type("View", (int,), fields | {"__slots__": (), "__bool__": lambda _: True})
    return list(map(view, range(len(next(iter(columns.values()))))))


def _part(values: Any, picks: Any) -> Any:
    """A list, or if it is long an array, which is no copy where its rows lie together."""
    if len(picks) <= _MOST_LISTED:
        return values[picks].tolist()
    return values[picks[0] : picks[-1] + 1] if picks[-1] - picks[0] + 1 == len(picks) else values[picks]


def rows_of(columns: dict[str, Any]) -> list[Row]:
    if isinstance(next(iter(columns.values())), np.ndarray):
        return _views(columns)
    return list(map(_row_type(tuple(columns))._make, zip(*columns.values(), strict=True)))


def frame_rows(frame: Any) -> list[Row]:
    return rows_of({name: frame[name].tolist() for name in frame})


def badness(row: Row) -> tuple[int, float]:
    """Sorts whatever has a verdict and a margin, worst first."""
    return (*VERDICTS, NOT_APPLICABLE).index(row.verdict), row.margin_db if row.margin_db == row.margin_db else -np.inf


def rules_of(market: Market) -> tuple[Rule, ...]:
    """With its measured SAR."""
    sar = SAR_RULES.get(market.regulator)
    return (*market.rules, sar) if sar else market.rules


class Sum(NamedTuple):
    group: Row
    members: list[Row]


@dataclass
class DeviceData:
    name: str
    pairs: Values
    files: dict[int, InputFile]
    market_ids: tuple[str, ...]
    style: Style
    frames: dict[str, dict[str, list[Any]]]
    first_case: int
    first_sum: int

    @cached_property
    def _rows(self) -> dict[str, list[Row]]:
        return {name: rows_of(self.frames.pop(name)) for name in list(self.frames)}

    def rows(self, frame: str) -> list[Row]:
        return self._rows[frame]

    @property
    def markets(self) -> list[Market]:
        return [MARKETS[market] for market in self.market_ids]

    def file_of(self, finding: Row) -> str:
        return str(finding.elsewhere or self.files[finding.file].label)

    def verdict(self, market: Market) -> Row:
        return self.rows("verdicts")[self.market_ids.index(market.id)]

    def decisions(self, market: Market) -> list[Row]:
        """One per case, in their order."""
        return self.rows("decisions")[self.market_ids.index(market.id) :: len(self.market_ids)]

    @cached_property
    def results(self) -> dict[tuple[str, str], dict[int, Row]]:
        """By market and rule, then by case."""
        found: dict[tuple[str, str], dict[int, Row]] = {}
        for result in self.rows("results"):
            found.setdefault((result.market, result.rule), {})[result.case] = result
        return found

    @cached_property
    def antennas(self) -> dict[int, list[Row]]:
        """The entries of the gain tables, by the `need` of the cases that use them."""
        found: dict[int, list[Row]] = {}
        for entry in self.rows("antennas"):
            found.setdefault(entry.need, []).append(entry)
        return found

    @cached_property
    def _sums(self) -> list[Sum]:
        found = [Sum(group, []) for group in self.rows("groups")]
        for member in self.rows("members"):
            found[member.sum - self.first_sum].members.append(member)
        return found

    def sums(self, market: Market) -> list[Sum]:
        return [one for one in self._sums if one.group.market == market.id]

    def ratio_rule(self, market: Market, member: Row) -> Rule | None:
        """The rule whose ratio a member adds to its sum. None where it adds an estimated SAR, or has no ratio."""
        for rule in rules_of(market):
            result = self.results.get((market.id, rule.id), {}).get(member.case)
            if result and result.ratio == member.share:
                return rule
        return None


def device_data(
    found: "Evaluated", roster: Roster, wanted: list[int], style: Style, options: list[str]
) -> Iterator[DeviceData]:
    """`options` has an entry per file."""
    arrays, bounds = {}, {}
    for name in _FRAMES:
        frame = getattr(found, name)
        arrays[name] = {column: frame[column].to_numpy() for column in (CASE_COLUMNS if name == "cases" else frame)}
        order = np.argsort(frame["device"].to_numpy(int), kind="stable")
        bounds[name] = order, np.searchsorted(frame["device"].to_numpy(int)[order], np.arange(len(found.devices) + 1))
    for device in wanted:
        picks = {name: order[edges[device] : edges[device + 1]] for name, (order, edges) in bounds.items()}
        own = roster.devices[device]
        files = {index: roster.files[index] for index in own.files}
        yield DeviceData(
            found.devices[device],
            found.pairs[device] | ({"device": own.name} if own.declared else {}),
            {
                i: InputFile(f.label, f.content.sha256, f.content.understood, f.content.copies, options[i])
                for i, f in files.items()
            },
            tuple(market.id for market in found.markets),
            style,
            {name: {column: _part(values, picks[name]) for column, values in arrays[name].items()} for name in _FRAMES},
            int(bounds["cases"][1][device]),
            int(bounds["groups"][1][device]),
        )
