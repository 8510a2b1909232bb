"""What a rule and a market are, and the search for the worst frequency of a range."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from .physics import Array

Mark = Literal["text", "secondary", "unchecked", "ours"]
Quantity = Literal[
    "power density", "power", "EIRP", "ERP", "greater of power and ERP", "greater of power and EIRP", "SAR"
]

MARKS: dict[Mark, str] = {
    "text": "checked against a copy of the regulation",
    "secondary": "checked against filings or other quotations of the regulation",
    "unchecked": "not checked against any source",
    "ours": "the regulation is silent, and this is rfbatch's choice",
}


class Fact(NamedTuple):
    text: str
    mark: Mark

    def __str__(self) -> str:
        return f"{self.text} [{self.mark}]"


class Table(NamedTuple):
    """A limit table as it is printed."""

    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


class Exposure(NamedTuple):
    """Who is exposed, and how: one array entry per row."""

    distance_cm: Array
    occupational: Array
    extremity: Array
    implant: Array

    def take(self, rows: Array) -> "Exposure":
        return Exposure(*(column[rows] for column in self))

    def per_frequency(self) -> "Exposure":
        """Shaped to broadcast against a matrix of frequencies."""
        return Exposure(*(column[:, None] for column in self))


LimitFunction = Callable[[Array, Exposure], Array]


class Span(NamedTuple):
    """One row of a limit table: times * f^exponent / over, from low_mhz to high_mhz."""

    low_mhz: float
    high_mhz: float
    times: float
    exponent: float = 0
    over: float = 1

    @property
    def frequencies(self) -> str:
        return f"{self.low_mhz:g} and up" if np.isinf(self.high_mhz) else f"{self.low_mhz:g}–{self.high_mhz:g}"

    @property
    def formula(self) -> str:
        term = {0: "", 1: "f", 2: "f²", 0.5: "√f"}.get(abs(self.exponent), f"f^{abs(self.exponent):g}")
        if self.exponent < 0:
            return f"{self.times:g}/{term}"
        top = (
            term
            if self.times == 1 and term
            else f"{np.format_float_positional(self.times, 8, trim='-')} {term}".strip()
        )
        return top if self.over == 1 else f"{top}/{self.over:g}"


class Worded(NamedTuple):
    """One row of a column that is only printed."""

    low_mhz: float
    high_mhz: float
    formula: str


Spans = tuple[Span, ...]


class Fields(NamedTuple):
    """The columns that stand beside the power density in one tier's table."""

    electric_v_m: Spans = ()
    magnetic_a_m: Spans = ()
    averaging_min: tuple[Span | Worded, ...] = ()


NO_FIELDS = Fields()


def look_up(spans: Spans, freq_mhz: Array, *, upper_row_owns_edge: bool = False) -> Array:
    """The table's value, NaN outside it. A shared edge takes the lower limit unless the text gives it an owner."""
    limit = np.full(np.shape(freq_mhz), np.nan)
    for span in spans:
        inside = (freq_mhz >= span.low_mhz) & (freq_mhz <= span.high_mhz)
        value = span.times * freq_mhz[inside] ** span.exponent / span.over
        limit[inside] = value if upper_row_owns_edge else np.fmin(limit[inside], value)
    return limit


def edges_mhz(*tables: Spans) -> tuple[float, ...]:
    return tuple(sorted({span.low_mhz for spans in tables for span in spans[1:]}))


def span_table(title: str, heading: str, spans: Spans) -> Table:
    return Table(title, ("f (MHz)", heading), tuple((span.frequencies, span.formula) for span in spans))


def levels_table(title: str, unit: str, density: Spans, fields: Fields) -> Table:
    """A tier's columns side by side, with a new row wherever one of them changes."""
    named = {
        "E (V/m)": fields.electric_v_m,
        "H (A/m)": fields.magnetic_a_m,
        f"S ({unit})": density,
        "Averaging time (min)": fields.averaging_min,
    }
    columns = {heading: column for heading, column in named.items() if column}
    edges = sorted({f for column in columns.values() for span in column for f in (span.low_mhz, span.high_mhz)})
    rows = tuple(
        (Span(low, high, 0).frequencies, *(_formula_over(column, low, high) for column in columns.values()))
        for low, high in pairwise(edges)
    )
    return Table(title, ("f (MHz)", *columns), rows)


def _formula_over(column: tuple[Span | Worded, ...], low_mhz: float, high_mhz: float) -> str:
    return next((span.formula for span in column if span.low_mhz <= low_mhz and high_mhz <= span.high_mhz), "–")


@dataclass(frozen=True, eq=False)
class Rule:
    """A limit or an exemption. The calculation, `rfbatch rules`, the workbooks and the docs all read this."""

    id: str
    title: str
    edition: str
    clause: str
    mark: Mark
    compares: Quantity
    limit: LimitFunction  # NaN where the rule does not apply
    scope: str  # where it applies: the reason beside an N/A
    unit: str = "mW"
    breakpoints_mhz: tuple[float, ...] = ()
    tables: tuple[Table, ...] = ()
    facts: tuple[Fact, ...] = ()
    unchecked: LimitFunction | None = None  # true where the limit rests on an unchecked figure
    turning_point_mhz: Callable[[Exposure], Array] | None = None  # a minimum between two breakpoints
    cutoff: LimitFunction | None = None  # where rounding decides: the least value that is not exempt, else NaN
    counts_in_sums: bool = True
    field_limit_v_m: LimitFunction | None = None  # the electric field's limit, NaN where the table gives none

    @property
    def is_limit(self) -> bool:
        return self.compares == "power density"

    @property
    def citation(self) -> str:
        return f"{self.edition} {self.clause}"

    @property
    def units_per_mw_cm2(self) -> int:
        return 10 if self.unit == "W/m²" else 1

    def is_unchecked(self, freq_mhz: Array, exposure: Exposure) -> Array:
        return self.unchecked(freq_mhz, exposure) if self.unchecked else np.zeros(len(freq_mhz), bool)

    def candidates_mhz(self, low_mhz: Array, high_mhz: Array, exposure: Exposure) -> Array:
        """Each range's frequencies at which the limit can be lowest: its edges, and both sides of a breakpoint."""
        if not (high_mhz > low_mhz).any():
            return low_mhz[:, None]
        inner = [np.full_like(low_mhz, f) for edge in self.breakpoints_mhz for f in (edge, np.nextafter(edge, 0))]
        if self.turning_point_mhz:
            inner.append(self.turning_point_mhz(exposure))
        return np.clip(np.column_stack([low_mhz, high_mhz, *inner]), low_mhz[:, None], high_mhz[:, None])

    def worst(self, low_mhz: Array, high_mhz: Array, exposure: Exposure) -> tuple[Array, Array, Array]:
        """Per range: the worst frequency, the limit there (NaN unless all the range is covered), and the cutoff."""
        freq_mhz = self.candidates_mhz(low_mhz, high_mhz, exposure)
        limits = self.limit(freq_mhz, exposure.per_frequency())
        limit = limits.min(axis=1)
        pick = (limits <= limit[:, None] * (1 + 1e-12)).argmax(axis=1)
        cutoff = np.full_like(limit, np.nan)
        if self.cutoff:
            cutoffs = self.cutoff(freq_mhz, exposure.per_frequency())
            lowest = np.where(np.isnan(cutoffs), limits, cutoffs).min(axis=1)
            cutoff = np.where(np.isfinite(cutoffs).any(axis=1), lowest, np.nan)
        return freq_mhz[np.arange(len(pick)), pick], limit, cutoff


def by_tier(general: Spans, occupational: Spans) -> LimitFunction:
    def limit(freq_mhz: Array, exposure: Exposure) -> Array:
        return np.where(exposure.occupational, look_up(occupational, freq_mhz), look_up(general, freq_mhz))

    return limit


def density_rule(
    id: str,
    edition: str,
    clause: str,
    mark: Mark,
    general: Spans,
    occupational: Spans,
    *,
    unit: str = "W/m²",
    general_fields: Fields = NO_FIELDS,
    occupational_fields: Fields = NO_FIELDS,
    tables: tuple[Table, ...] = (),
    facts: tuple[Fact, ...] = (),
    unchecked: LimitFunction | None = None,
) -> Rule:
    """A power-density limit with a table for each tier."""
    return Rule(
        id=id,
        title="Power-density limit",
        edition=edition,
        clause=clause,
        mark=mark,
        compares="power density",
        limit=by_tier(general, occupational),
        scope=f"{general[0].low_mhz:g} to {general[-1].high_mhz:g} MHz, at 20 cm or more",
        unit=unit,
        breakpoints_mhz=edges_mhz(general, occupational),
        tables=tables
        or (
            levels_table("General population", unit, general, general_fields),
            levels_table("Occupational", unit, occupational, occupational_fields),
        ),
        facts=facts,
        unchecked=unchecked,
        field_limit_v_m=by_tier(general_fields.electric_v_m, occupational_fields.electric_v_m),
    )


def scaled(spans: Spans, factor: float) -> Spans:
    return tuple(span._replace(times=span.times * factor) for span in spans)


@dataclass(frozen=True, eq=False)
class Market:
    """The rules that one regulator applies."""

    id: str
    name: str  # also the name of its sheet
    region: str
    regulator: str  # as a lab's table would name it; editions of one market share it
    limit: Rule  # decides a mobile row, and gives its margin
    mobile_exemptions: tuple[Rule, ...] = ()
    portable_exemptions: tuple[Rule, ...] = ()
    limit_decides: bool = False  # a mobile row's exemptions count only where the limit cannot clear it
    nerve_stimulation_mhz: tuple[float, float] | None = None  # always NEEDS TEST in this range
    portable_share: Callable[[Array, Array, Array, Exposure], Array] | None = None  # of power_mw, low_mhz, high_mhz
    portable_share_unchecked: bool = False
    group_exempt_mw: float | None = None  # a group whose powers total less passes
    languages: tuple[str, ...] = ("en",)
    facts: tuple[Fact, ...] = ()

    def applies(self, rule: Rule, portable: Array) -> Array:
        """Whether one of its rules is for each row's kind."""
        for_mobile = rule is self.limit or rule in self.mobile_exemptions
        return np.where(portable, rule in self.portable_exemptions, for_mobile)

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        rules = (self.limit, *self.mobile_exemptions, *self.portable_exemptions)
        return tuple({rule.id: rule for rule in rules}.values())
