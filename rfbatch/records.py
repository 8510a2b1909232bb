"""What the reader hands on: plain records that keep their sheet and cell. A missing number is NaN."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf, nan
from typing import Any, NamedTuple, Protocol, TypeVar

PASS, NEEDS_TEST, INPUT_ERROR, FAIL = "PASS", "NEEDS TEST", "INPUT ERROR", "FAIL"
VERDICTS = (FAIL, INPUT_ERROR, NEEDS_TEST, PASS)  # worst first
EXEMPT, NOT_EXEMPT, NOT_APPLICABLE = "EXEMPT", "NOT EXEMPT", "N/A"
SEVERITIES = ("error", "warning", "note")
INPUT, KEY, RESULT, PASSED_OVER, UNEXPLAINED = FATES = ("input", "key", "lab's result", "passed over", "unexplained")
Values = dict[str, float | str]  # of --set, --default or a device's pairs, by name


APPLIES, DOES_NOT_APPLY = "it applies", "it does not apply"  # answers to a doubt
BAD_ANSWER, REMARK_NOT_USED = "bad-answer", "remark-not-used"  # findings' codes


class Answer(str):
    """One that is stored in a workbook, and knows where."""

    place = ("", "", "")  # file, sheet and cell

    @classmethod
    def at(cls, text: str, file: str, sheet: str, cell: str) -> "Answer":
        answer = cls(text)
        answer.place = file, sheet, cell
        return answer


class Finding(NamedTuple):
    severity: str
    code: str
    message: str
    sheet: str = ""
    cell: str = ""
    device: str = ""  # from the reader, empty means every device of the file
    file: str = ""
    cause: str = ""  # the same for all that share one; the message, if empty
    question: str = ""  # the id of the question that would settle it
    choices: tuple[str, ...] = ()


class Change(NamedTuple):
    """One step of a doubt's worst reading. evaluation/changes.py says what each name does."""

    name: str
    value: float = nan
    rows: tuple[int, ...] = ()  # the transmitters that it is about, by their index in the file; none means all
    technologies: tuple[str, ...] = ()  # or the radios that it is about
    spans_mhz: tuple[tuple[float, float], ...] = ()


ALL_TOGETHER = Change("together", 1)  # said of all radios in so many words, and so beyond any declared groups
WITHOUT = {
    role: f"without {role}" for role in ("distance", "duty", "loss", "tier")
}  # on rows with that value; with NaN, any
HAS_ROW = "power"


def needs_row(technologies: Iterable[str], spans_mhz: tuple[tuple[float, float], ...] = ()) -> Change:
    """It changes no row, but some row must be for one of these."""
    return Change(HAS_ROW, -inf, (), tuple(sorted(technologies)), spans_mhz)


class Doubt(NamedTuple):
    """Another possible reading. With no changes, it cannot be bounded."""

    code: str
    message: str
    sheet: str
    cell: str
    changes: tuple[Change, ...] = ()
    device: str = ""
    question: str = ""  # for one about a layout; one about a value is known by its device and message
    choices: tuple[str, ...] = ()  # for one about a value: its own words for the worst reading, and for ours
    area: str = ""  # the cells that an answer gives a meaning to


class Transmitter(NamedTuple):
    """One row of a tune-up table, or one cell of a matrix, before defaults and gain tables are applied."""

    device: str
    sheet: str
    row: int  # counted from 1
    cell: str  # the power's
    hidden: bool = False
    broken: bool = False  # a finding says why
    radio: str = ""
    radio_named: bool = False
    technology: str = ""
    mode: str = ""
    band: str = ""
    channel: str = ""
    regulator: str = ""  # the one that the lab's table names
    regions: str = ""  # the regulators that it is marked for, parted by spaces; none means all
    left_out_of: str = ""  # those that have a figure of their own in its line, or a dash
    region_by_title: bool = False  # only a title marks it
    region_cell: str = ""  # in a Region column
    strange_region: str = ""  # what that cell says, if it is no region that we know
    from_sar_table: bool = False
    confirmed: bool = False  # the lab's results follow from its table as it is read
    guessed: bool = False  # its table holds figures that are not understood, so its results cannot be audited

    low_mhz: float = nan
    high_mhz: float = nan
    base_low_mhz: float = nan  # the same for a base station
    base_high_mhz: float = nan
    frequency_cell: str = ""

    maximum_dbm: float = nan  # takes no tolerance
    nominal_dbm: float = nan  # takes one
    tolerance_db: float = nan
    needs_tolerance: bool = False
    measured_dbm: float = nan
    measured_cell: str = ""
    measured_only: bool = False  # its table declares no maximum
    power_averaged: bool = False  # those three take no duty
    averaged_dbm: float = nan  # printed beside them, and takes no duty
    averaged_step_db: float = 0.0  # how far its rounding may have raised it
    per_antenna: bool = False
    chain_sum_db: float = nan
    added_db: float = 0.0  # by an amplifier, or by several carriers
    radiated_dbm: float = nan  # as EIRP
    radiated_step_db: float = 0.0
    radiated_averaged: bool = False
    radiated_open: bool = False  # takes a tolerance, and has been given none
    radiated_cell: str = ""

    gain_dbi: float = nan
    gain_combined: bool = False
    gain_carried: bool = False  # from another row of the same radio
    gain_cell: str = ""
    chain_gains_dbi: tuple[float, ...] = ()
    array_gain_db: float = nan
    antennas: str = ""  # their keys, joined by +
    antennas_loose: bool = False  # taken from column headers, so they need not match the gain table
    antennas_cell: str = ""
    chains: float = nan
    antenna_set: str = ""
    streams: float = nan
    correlation: str = ""

    loss_db: float = nan
    duty: float = nan  # 0 to 1
    distance_cm: float = nan
    distance_cell: str = ""
    doubtful_cm: float = nan  # the separation, or perhaps the lab's safe distance
    doubtful_header: str = ""
    portable_hint: str = ""  # why 20 cm may not be assumed
    tier: str = ""
    body: str = ""
    role: str = ""


class Gain(NamedTuple):
    """One antenna's gain over a range, or at one point of a sweep."""

    device: str
    sheet: str
    cell: str
    model: str  # names the device or the antenna: only the run's other files can tell
    antenna_set: str
    antenna: str
    key: str  # the antenna's name, folded; for a combined row, its members' joined by +
    combined: bool
    low_mhz: float
    high_mhz: float
    base_low_mhz: float
    base_high_mhz: float
    gain_dbi: float  # NaN where the cell is unreadable
    loss_db: float
    chains: float = nan  # of a combined row, where it says
    technology: str = ""


class Sar(NamedTuple):
    """A SAR that a lab has measured, over one mass."""

    device: str
    sheet: str
    line: str = ""  # the same for the figures of one measurement
    cell: str = ""
    label: str = ""
    transmitter: int = -1  # the index in the file of the one that its line gives, with the powers
    radio: str = ""
    radio_named: bool = False
    technology: str = ""
    mode: str = ""
    band: str = ""
    low_mhz: float = nan
    high_mhz: float = nan
    antennas: str = ""
    antenna_set: str = ""
    mimo: bool = False
    distance_cm: float = nan
    position: str = ""  # extremity, head, or body; empty if it is not said
    mass_g: float = 0.0  # 0 if it is not said
    tested_duty: float = nan
    duty_factor: float = nan  # as the lab prints them
    power_factor: float = nan
    measured_w_kg: float = nan
    measured_reach_w_kg: float = 0.0  # of its rounding
    reported_w_kg: float = nan
    reported_reach_w_kg: float = 0.0
    reported_cell: str = ""
    unsure: bool = False  # it may be an estimate


class Group(NamedTuple):
    device: str
    sheet: str
    cell: str
    name: str
    members: tuple[str, ...]
    spoken: bool = False  # from a sentence or a sum, where each member is one term whatever its bands
    optional: bool = False  # a band combination, which may name bands that the device only receives
    ruled_out: bool = False  # they are never on together; with no members, no radios are


class Setting(NamedTuple):
    """A label and value pair that holds for a whole device."""

    device: str
    sheet: str
    cell: str
    name: str
    value: float | str


class Printed(NamedTuple):
    """A figure as the lab printed it, kept for the audit. The level is in dB, whatever the unit printed."""

    transmitter: int  # its index in the file
    quantity: str
    cell: str
    text: str
    unit: str
    level_db: float
    low_db: float  # the least and the most that would be printed so
    high_db: float
    basis_db: float = nan  # the lab's figure that it restates or totals
    regulator: str = ""
    at_cm: float = nan
    label: str = ""
    vague: bool = False  # its label leaves open what it is


class Understood(NamedTuple):
    """One line of the ledger: a table, or some cells and their fate."""

    sheet: str
    cell: str
    kind: str  # table, or one of FATES
    text: str
    meaning: str
    unit: str = ""


@dataclass
class Content:
    """All that one file says."""

    transmitters: list[Transmitter] = field(default_factory=list)
    gains: list[Gain] = field(default_factory=list)
    one_per_gain: list[Transmitter] = field(default_factory=list)  # for a device whose only power is an option's
    sars: list[Sar] = field(default_factory=list)
    groups: list[Group] = field(default_factory=list)
    settings: list[Setting] = field(default_factory=list)
    printed: list[Printed] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    understood: list[Understood] = field(default_factory=list)
    answers: list[tuple[str, str]] = field(default_factory=list)  # those about its layout that it was read with
    copies: bytes = b""  # the sheets that were read, packed by core.copies
    sha256: str = ""
    about: str = ""  # what its tables are about, where none is about a radio
    own_output: bool = False
    unreadable: bool = False


class _OfDevice(Protocol):
    @property
    def device(self) -> Any: ...


_Record = TypeVar("_Record", bound=_OfDevice)


def by_device(records: Iterable[_Record]) -> dict[Any, list[_Record]]:
    """By its name or its number, whichever the records have."""
    found: dict[Any, list[_Record]] = {}
    for record in records:
        found.setdefault(record.device, []).append(record)
    return found
