"""The rules of `neighbours.py` that say which series are powers, and which kind of power each is."""

import re
from dataclasses import replace
from itertools import pairwise, permutations, product
from math import inf

from ...core.names import fold
from ...core.units import DIPOLE_DBI, dimension, to_decibels
from ..layout.tables import PAIRS, Series, Table
from ..words.labels import label_key, parse, role_of
from ..words.looks import look
from ..words.meanings import CONTEXT, EVIDENCE
from ..words.numbers import scan
from ..words.vocabulary import CONDUCTED, POWERS, QUANTITIES, RESULTS

_LARGEST_PLAIN_TOLERANCE_DB = 6
_MOST_ANTENNA_DB, _LEAST_SYSTEM_DB = 45, 30
_NAMED_POWERS = POWERS - {"unnamed_power"}
_OTHER_QUANTITIES = frozenset(("irrelevant", "setting", "receive", "count", "bandwidth"))
_RADIO_RULES_DBM = {21, 24, 30}  # FCC Part 15's caps on conducted power
_LOW_POWER_LIMITS = {20, 40, 100, 200, 13, 13.01}  # EN 62479, in mW and dBm


def channels_beside_a_tune_up_limit_are_measured(table: Table) -> None:
    declared = table.having("tuneup", "tuneup_or_target", "target")
    keyed = [series for series in table.unsettled("") if series.keys and series.sizes(1)]
    for series in keyed if declared and len(keyed) > 1 else ():
        series.mean("measured", declared[0].meaning.unit, EVIDENCE)


def chains_beside_a_total_are_powers(table: Table) -> None:
    totals = [series for series in table.having(*POWERS) if "total" in series.tags or series.meaning.label.summed]
    for series in table.unsettled("", "unnamed_power"):
        if not series.meaning.label.chains or series.meaning.label.unknown:
            continue
        if totals:
            series.mean(totals[0].role, series.meaning.unit or totals[0].meaning.unit, EVIDENCE)
        elif series.role:
            series.mean("power")


def a_name_under_a_powers_label_dismisses_nothing(table: Table) -> None:
    """Under "Output power", "Battery" and "Option 2" may be conditions of that power. And no supply is in dBm."""
    nested = (series for series in table.having(*POWERS) if len(series.heads) > 1)
    units = {s.heads[0].cell: s.unit() for s in nested if role_of(parse(s.heads[0].cell.text)) in POWERS}
    for series in table.series:
        if _is_dismissed_by_a_name(series):
            outer = series.heads[0].cell
            if (outer in units and len(series.heads) > 1) or ("supply" in series.tags and series.unit() == "dBm"):
                series.mean("", series.unit() or units[outer])


def _is_dismissed_by_a_name(series: Series) -> bool:
    """It has figures, and its own label names no quantity, be that a needless one such as a setting or a back-off."""
    if series.given or not series.heads or not series.sizes(1) or series.role in QUANTITIES | {"", "channel"}:
        return False
    own = series.heads[-1].cell.text
    return not parse(own).tags & _OTHER_QUANTITIES or bool(re.search(r" \d+$", own))


def a_title_names_the_only_figures(table: Table) -> None:
    """Under "Tune-up power (dBm)", columns headed by names that we do not know hold that power."""
    title = parse(table.titles[0])
    role = role_of(title._replace(head_unknown=False))
    if table.way == PAIRS or role not in _NAMED_POWERS or table.having(*_NAMED_POWERS):
        return
    for series in table.unsettled("", "unnamed_power"):
        headed_figures = series.sizes(1) and series.heads and series is not table.series[0]
        if headed_figures and (series.role or title.unit):
            series.mean(role, series.meaning.unit or title.unit, EVIDENCE)


def a_maximum_beside_a_target_is_the_tune_up_limit(table: Table) -> None:
    """Also Min, Typ and Max, where the maximum leaves no tolerance to ask for."""
    for series in table.unsettled("", "power"):
        others = [s for s in table.having("target", "power") if s is not series and s.keys == series.keys]
        lesser = [s for s in others if s.role == "target" or s.tags & {"typical", "low"}]
        under_one_label = series.heads[:-1] and any(s.heads[:-1] == series.heads[:-1] for s in lesser)
        alike = under_one_label if series.role else not series.meaning.label.unknown
        if "max" in series.tags and lesser and alike:
            series.mean("tuneup", series.meaning.unit or lesser[0].meaning.unit)


def a_power_plus_its_tolerance_is_the_tune_up_limit(table: Table) -> None:
    tolerances = [abs(size) for series in table.having("tolerance") for size in series.sizes(1)]
    tops = [size + db for series in table.having(*CONDUCTED) for size in series.sizes(1) for db in tolerances if db]
    for series in table.unsettled("power", "tuneup_or_target"):
        at_top = any(abs(size - top) < 0.006 for size in series.sizes(1) for top in tops)
        if at_top and series.tags & {"max", "tuneup"} and not series.meaning.label.chains:
            series.mean("tuneup")


def _input_and_other_powers(table: Table) -> tuple[list[Series], list[Series]]:
    inputs = [one for one in table.unsettled("power") if one.tags & {"input", "antenna", "output"} == {"input"}]
    return inputs, [series for series in table.having(*POWERS) if series not in inputs]


def _has_an_output(powers: list[Series]) -> bool:
    return any(series.tags & {"output", "transmit"} for series in powers)


def a_gain_of_many_db_is_in_the_output_power(table: Table) -> None:
    """If it names no antenna, it is an amplifier's or a link's."""
    inputs, others = _input_and_other_powers(table)
    for series in table.unsettled("gain", "amplifier_gain"):
        of_a_system = "system_gain" in series.tags and (others or not inputs)
        most_db = _LEAST_SYSTEM_DB if of_a_system else _MOST_ANTENNA_DB if _has_an_output(others) else inf
        if series.is_in_db() and "antenna" not in series.tags and min(series.sizes(), default=0) > most_db:
            series.mean("ignore", basis=EVIDENCE)


def an_input_power_is_of_no_account_beside_the_output(table: Table) -> None:
    """If it is the lower, or only what the input can stand."""
    inputs, others = _input_and_other_powers(table)
    rated = _has_an_output(others) and any("absolute maximum" in fold(title) for title in table.titles)
    for series in inputs:
        lower = _top_dbm(series) <= max(map(_top_dbm, others), default=-inf)
        if rated or (lower and (_has_an_output(others) or series.unit() == "dBm")):
            series.mean("ignore", basis=EVIDENCE)


def a_second_gain_beside_an_input_power_is_the_amplifiers(table: Table) -> None:
    powers, gains = table.having(*POWERS), table.unsettled("gain")
    driven = powers and all(series.tags & {"input", "antenna"} == {"input"} for series in powers)
    for series in gains if driven and any("antenna" in other.tags for other in gains) else ():
        if series.is_in_db() and not series.tags & {"antenna", "combined"}:
            series.mean("amplifier_gain", basis=EVIDENCE)


def a_lower_gain_in_db_may_come_on_top(table: Table) -> None:
    """As another antenna's, "Reflector gain (dB)" would change nothing; and no "MIMO gain" is below one antenna's."""
    in_dbi = [size for series in table.having("gain") if series.unit() == "dBi" for size in series.sizes()]
    for series in table.unsettled("gain") if in_dbi and table.having(*POWERS) else ():
        worded = series.meaning.label.unknown or series.tags & {"combined", "further"}
        qualified = worded and not series.tags & {"antenna", "loss"}
        if qualified and series.is_in_db() and 0 < max(series.sizes(), default=0) < max(in_dbi):
            series.mean("", "dB")


def a_radio_rules_cap_is_no_tune_up_limit(table: Table) -> None:
    """A "Max. limit" of 30 dBm that each line complies with. A factory's limit has a lower one beside it."""
    limits = [
        series for series in table.unsettled("tuneup") if series.tags & {"high_limit", "tuneup"} == {"high_limit"}
    ]
    judged = any(fold(c.text).startswith("compl") for s in table.having("result", "verdict") for c in s.filled(1))
    if judged and not any("low" in series.tags for series in table.series) and len(table.having(*POWERS)) > len(limits):
        for series in (series for series in limits if round(_top_dbm(series)) in _RADIO_RULES_DBM):
            series.mean("limit")


def a_frequency_may_carry_the_power(table: Table) -> None:
    """ "2.4 GHz @ 9 dBm", where no other series gives powers."""
    for series in table.unsettled("frequency") if table.way != PAIRS and not table.having(*POWERS) else ():
        if (
            "frequency" in series.tags
            and series.filled(1)
            and all({"frequency", "power"} == set(look(cell).dimensions) for cell in series.filled())
        ):
            table.series.append(twin := replace(series, cells=dict(series.cells)))
            twin.mean("power", "", EVIDENCE)


def a_difference_in_gain_comes_on_top(table: Table) -> None:
    for series in table.unsettled("gain"):
        if series.is_in_db() and fold(series.label).startswith(("δ", "∆")):
            series.mean("", "dB")


def a_limit_or_result_that_is_barely_named_may_be_a_power(table: Table) -> None:
    """Beside powers: an "Upper limit", and a "Max" that only a title makes a result. Arithmetic may yet show it."""
    for series in table.unsettled(*RESULTS) if table.having(*CONDUCTED) else ():
        upper = series.role == "limit" and series.tags & {"upper", "high_limit", "high"}
        barely = upper or (series.meaning.basis == CONTEXT and series.role != "limit")
        if barely and series.unit() in ("", "dBm") and series.sizes(1):
            series.mean("")


def _top_dbm(series: Series) -> float:
    return to_decibels(max(series.sizes(), default=0), series.unit() or "dBm")


def a_second_limit_belongs_to_the_frame_average(table: Table) -> None:
    """Burst power, tune-up limit, frame-averaged power, tune-up limit."""
    for before, series in pairwise(table.series):
        follows = series.role == "tuneup" and before.role in CONDUCTED and "time_averaged" in before.tags
        if follows and sum(label_key(other.label) == label_key(series.label) for other in table.series) > 1:
            series.tag("time_averaged")


def a_tolerance_may_be_the_power(table: Table) -> None:
    """ "Tune-up tolerance" over 17±1, or over 18 dBm. Of two tolerances, the lower is of no account."""
    for series in table.unsettled("tolerance"):
        if series.tags & {"low", "high"} == {"low"} and len(table.having("tolerance")) > 1:
            series.mean("ignore")
        elif _holds_powers(series, table):
            series.mean("tuneup", series.meaning.unit if dimension(series.meaning.unit) == "power" else "dBm")


def _holds_powers(series: Series, table: Table) -> bool:
    shapes = {scan(cell).shape for cell in series.filled(20) if isinstance(cell.value, float | str)}
    in_dbm, of_tune_up = "power" in (dimension(series.meaning.unit), *series.carried()), "tuneup" in series.tags
    if shapes & {"N±N", "N+N/N", "N+N-N"}:
        return True
    if any(abs(size) > _LARGEST_PLAIN_TOLERANCE_DB for size in series.sizes()):
        return in_dbm or of_tune_up
    return in_dbm and of_tune_up and not table.having(*POWERS) and "±N" not in shapes


def a_power_of_a_few_db_may_be_the_tolerance(table: Table) -> None:
    for series in table.unsettled("tuneup_or_target", "power"):
        if series.is_in_db() and all(abs(size) <= _LARGEST_PLAIN_TOLERANCE_DB for size in series.sizes()):
            plain = series.role == "tuneup_or_target" and len(table.having(*POWERS)) > 1
            series.mean("tolerance" if plain else "", "dB")


def some_powers_are_results(table: Table) -> None:
    """The threshold Pmax, the greater of power and ERP, and a field strength in V/m beside a power."""
    powers = table.having(*POWERS - {"field", "unnamed_power"})
    for series in table.unsettled(*POWERS):
        others = [other for other in powers if other is not series]
        if "pmax" in series.tags and set(series.sizes()) <= _LOW_POWER_LIMITS and (others or table.having("tier")):
            series.mean("limit")
        elif series.role == "field" and (others or table.having("limit", "density")) and _may_be_in_v_m(series):
            series.mean("e_field")
        elif _is_worked_from(series, others):
            series.mean("result")
        elif series.tags >= {"eirp", "erp"} or re.search(
            r"radiated.*\b(?:re|ref|over|to)\b.*dipole", fold(series.label)
        ):
            series.mean("erp")


def _may_be_in_v_m(series: Series) -> bool:
    carried = [fold(cell.text) for cell in series.filled(1) if look(cell).dimensions]
    in_v_m = series.meaning.unit == "V/m" or any(re.search(r"\d ?v/m", text) for text in carried)
    return in_v_m or not (series.meaning.unit or carried)


def _is_worked_from(series: Series, others: list[Series]) -> bool:
    picks = series.tags >= {"eirp", "erp"} or re.search(r"higher|greater|larger|max ?\(p", fold(series.label))
    if picks and any(other.role in CONDUCTED for other in others):
        return True
    calculated = series.role == "power" and series.tags & {"calculated", "total"} == {"calculated"}
    return calculated and bool(others) and series.meaning.unit in ("mW", "W")


def a_test_bench_corrects_its_readings(table: Table) -> None:
    """The loss beside a meter reading is the test cable's. A duty factor in dB is already in the total."""
    powers = table.having(*CONDUCTED)
    for series in table.unsettled("loss") if any("reading" in power.tags for power in powers) else ():
        series.mean("amplifier_gain" if len(powers) == 1 else "ignore")
    for series in table.unsettled("duty"):
        if _is_a_duty_factor(series, powers):
            for tested in table.unsettled("duty"):
                tested.mean("ignore")
            series.mean("ignore" if len(powers) > 1 else "amplifier_gain")


def a_step_from_a_reading_to_its_result_is_in_the_result(table: Table) -> None:
    """Reading + factor = power, whatever the factor is called. From an EIRP to an ERP, 2.15 dB come off."""
    results = [series for series in table.having(*_NAMED_POWERS) if series.unit() == "dBm"]
    readings = [series for series in table.having("", "measured", "unnamed_power") if series.unit() == "dBm"]
    steps = [series for series in table.unsettled("") if series.is_in_db()] if table.way != PAIRS else []
    for step, reading, result in product(steps, readings, results):
        columns = step.sizes(), reading.sizes(), result.sizes()
        offsets_db = (0, DIPOLE_DBI * (result.role == "erp"))
        if (
            reading is not result
            and len(set(map(len, columns))) == 1
            and any(_add_up(*columns, db) for db in offsets_db)
        ):
            step.mean("ignore", basis=EVIDENCE)
            reading.mean(reading.role if reading.role == "measured" or reading.given else "ignore", basis=EVIDENCE)


def _add_up(steps_db: list[float], readings_dbm: list[float], results_dbm: list[float], less_db: float) -> bool:
    lines = zip(steps_db, readings_dbm, results_dbm, strict=True)
    return any(steps_db) and all(abs(reading + step - less_db - result) < 0.06 for step, reading, result in lines)


def _is_a_duty_factor(duty: Series, powers: list[Series]) -> bool:
    """It is in dB and not negative, or has no unit and is the small step from one power to another."""
    if duty.meaning.unit:
        return duty.meaning.unit == "dB" and min(duty.sizes(), default=-1) >= 0
    firsts = [size for power in powers if power.unit() in ("", "dBm") for size in power.sizes(1)]
    return any(abs(a - b - size) < 0.006 for size in duty.sizes(1) if 0 < size < 1 for a, b in permutations(firsts, 2))
