"""A market's sheet of the most-gain workbook: a line per row of the lab's table, in live formulas."""

from collections.abc import Sequence
from math import inf, isfinite, isnan

from ..rules.base import Market, Rule
from ..rules.physics import DIPOLE_GAIN_DBI, FLOAT_TOLERANCE, MOBILE_CM
from .data import Row
from .page import Col, Page, fitted
from .styles import DECIBELS, FREQUENCY, PERCENT
from .worksheet import Formula

NONE, ANY, NO_CAP = "none", "any", "no cap held"
DISTANCE_COL, EXPOSURE_COL, CAP_COL = 9, 14, 18
_POWER, _DUTY, _LOSS, _ARRAY, _DISTANCE, _SHARE, _LIMIT = "E@", "F@", "G@", "H@", "J@", "K@", "M@"
_BURST, _CAP = "Q@", "R@"
_GROUPS = (("From the lab's table", 9), ("Exposure", 6), ("Power cap", 4))
_COLUMNS = (
    Col("Band"),
    Col("Mode"),
    Col("Lab's cell"),
    Col("Worst frequency (MHz)", "number", FREQUENCY),
    Col("Power (dBm)", "input", DECIBELS),
    Col("Duty cycle", "input", PERCENT),
    Col("Cable loss (dB)", "input", DECIBELS),
    Col("Array gain (dB)", "input", DECIBELS),
    Col("Gain given (dBi)", "number", DECIBELS),
    Col("Distance (cm)", "input", "General"),
    Col("Share of the limit", "input", PERCENT),
    Col("Rule"),
    Col("Limit", "number", "[<100]0.0000;0.0"),
    Col("Unit", "centre"),
    Col("Gain allowed (dBi)", "total", "0.000"),
    Col("Cap, and its clause"),
    Col("Burst above power (dB)", "number", DECIBELS),
    Col("Cap as EIRP (dBm)", "number", DECIBELS),
    Col("Gain allowed (dBi)", "total", "0.000"),
)
_EXPLAINED = (
    "Gain by exposure = 10 log(the EIRP at its share of the limit) − power − 10 log(duty) + loss − array gain. "
    "Gain by the cap = cap − burst power + loss − array gain. "
    "Change a yellow cell, and this sheet and Most gain follow. "
    f"Limits, rules and other rows' shares do not: for another frequency, or a distance under {MOBILE_CM:g} cm, "
    "change the input and run again."
)


def shown(gain_dbi: float, unbounded: str = ANY) -> float | str:
    return gain_dbi if isfinite(gain_dbi) else unbounded if gain_dbi > 0 else NONE


def _allowed_dbm(rule: Rule) -> str:
    """The time-averaged EIRP that a line's share of the limit allows."""
    if rule.is_limit:
        return f"10*LOG10({_LIMIT}/{rule.units_per_mw_cm2}*{_SHARE}*4*PI()*{_DISTANCE}^2)"
    return f"10*LOG10({_LIMIT}*{_SHARE})" + f"+{DIPOLE_GAIN_DBI}" * rule.compares.endswith("ERP")


def _by_exposure(rule: Rule, row: Row) -> Formula:
    """A threshold may depend on the distance, so an exemption gives no figure at any other than the row's."""
    gain = f"{_allowed_dbm(rule)}-{_POWER}-10*LOG10({_DUTY})+{_LOSS}-{_ARRAY}"
    holds = [f"{_DISTANCE}>={MOBILE_CM:g}" if rule.is_limit else f"ABS({_DISTANCE}-{row.distance_cm:.15G})<1E-9"]
    if "power" in rule.compares and not rule.is_limit:
        holds.append(f"10^({_POWER}/10)*{_DUTY}<={_LIMIT}*{_SHARE}*(1+{FLOAT_TOLERANCE:G})")
    value = f'"{ANY}"' if rule.compares == "power" else gain
    text = f'IFERROR(IF(AND(COUNT({_POWER},{_DUTY},{_SHARE})=3,{",".join(holds)}),{value},"{NONE}"),"{NONE}")'
    return Formula(text, shown(row.exposure_gain_dbi))


def _by_cap(row: Row) -> Formula | float | str:
    if row.cap_eirp_dbm == inf or row.radiated_only or isnan(row.burst_db):
        return shown(row.cap_gain_dbi, NO_CAP)
    fed = f"{_POWER}+{_BURST}-{_LOSS}"
    gain = f"{_CAP}-({fed})-{_ARRAY}"
    if isfinite(row.cap_conducted_dbm):
        gain = f'IF({fed}<={row.cap_conducted_dbm + FLOAT_TOLERANCE:.15G},{gain},"{NONE}")'
    return Formula(f'IFERROR({gain},"{NONE}")', shown(row.cap_gain_dbi))


def _line(row: Row, rule: Rule | None) -> list[object]:
    lab = [row.band_name, row.mode, f"{row.sheet}!{row.cell}", row.freq_mhz]
    levels = [None if row.radiated_only else row.power_dbm, row.duty, row.loss_db, row.array_db, row.given_dbi]
    exposure = [row.share, rule.title, row.limit, rule.unit, _by_exposure(rule, row)] if rule else [None] * 4 + [NONE]
    cap = [row.cap, row.burst_db if row.cap else None, row.cap_eirp_dbm, _by_cap(row)]
    return [*lab, *levels, row.distance_cm, *exposure, *cap]


def write_workings(page: Page, device: str, market: Market, rows: Sequence[Row]) -> range:
    """Returns the lines that the rows are on."""
    bands, modes = fitted((row.band_name for row in rows), 10, 26), fitted((row.mode for row in rows), 8, 24)
    cap_width = fitted((row.cap for row in rows), 11, 32)
    page.set_widths([bands, modes, 14, 11, 8, 8, 9, 9, 8, 10, 9, 21, 9, 9, 10, cap_width, 9, 9, 12])
    page.title(f"{device}: the most gain in {market.name}")
    page.paragraph(_EXPLAINED, "quiet")
    col = 0
    for label, span in _GROUPS:
        page.spread(col, span, label, page.book.style("group"))
        col += span
    page.advance()
    rules = {rule.id: rule for rule in market.rules}
    body = page.table(_COLUMNS, [_line(row, rules.get(row.rule)) for row in rows])
    page.sheet.freeze_panes(body.start, 1)  # and no filter: sorting would part a band from the range of its figure
    page.sheet.repeat_rows(body.start - 2, body.start - 1)
    first = body.start + 1
    too_high = f"AND(ISNUMBER(I{first}),I{first}>MIN(O{first},S{first},1E9)+1E-6)"
    page.when((body.start, 8, body.stop - 1, 8), too_high, "red")
    return body
