"""What a series' neighbours say of it. Each rule is for one kind of table, and they run in the order of RULES."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise, permutations

from ...core.names import fold
from ...core.units import dimension
from ..files.sheet import Cell
from ..layout.tables import PAIRS, UPRIGHT, Series, Table
from ..words.keys import Key
from ..words.labels import agrees, label_key, parse, role_of
from ..words.looks import FIGURE, look
from ..words.meanings import EVIDENCE
from ..words.numbers import scan
from ..words.vocabulary import CONDUCTED, POWERS, RESULTS, cue

_LARGEST_PLAIN_TOLERANCE_DB = 6
_MOST_ANTENNA_DB = 45
_NEAR_DB = 8  # a power with no unit is in dBm if it stays this near to one that is
_LOW_POWER_LIMITS = {20, 40, 100, 200, 13, 13.01}  # EN 62479, in mW and dBm


def _open(table: Table, *roles: str) -> list[Series]:
    return [series for series in table.having(*roles) if not series.given]


def a_unit_alone_goes_on_from_its_neighbour(table: Table) -> None:
    """ "Power (dBm)", "(mW)"; and so does a polarisation: "Gain H", "V"."""
    for before, series in pairwise(table.series):
        if before.role == "gain" and fold(series.label) in ("h", "v") and not series.given and not series.carried():
            series.meaning, series.keys = before.meaning, before.keys
        bare = series.meaning.label.is_unit and len(series.label) < 14 and not series.given and len(series.heads) == 1
        if bare and series.role == "unnamed_power" and before.role in POWERS | {"limit"}:
            series.meaning = before.meaning._replace(unit=series.meaning.label.unit)
            series.keys = series.keys or before.keys


def channels_beside_a_tune_up_limit_are_measured(table: Table) -> None:
    declared = table.having("tuneup", "tuneup_or_target", "target")
    keyed = [series for series in _open(table, "") if series.keys and series.sizes(1)]
    for series in keyed if declared and len(keyed) > 1 else ():
        series.mean("measured", declared[0].meaning.unit, EVIDENCE)


def chains_beside_a_total_are_powers(table: Table) -> None:
    totals = [series for series in table.having(*POWERS) if "total" in series.tags or series.meaning.label.summed]
    for series in _open(table, "", "unnamed_power"):
        if not series.meaning.label.chains or series.meaning.label.unknown:
            continue
        if totals:
            series.mean(totals[0].role, series.meaning.unit or totals[0].meaning.unit, EVIDENCE)
        elif series.role:
            series.mean("power")


def a_title_names_the_only_figures(table: Table) -> None:
    """Under "Tune-up power (dBm)", columns headed by names that we do not know hold that power."""
    title = parse(table.titles[0])
    role = role_of(title._replace(head_unknown=False))
    if table.way != PAIRS and role in POWERS - {"unnamed_power"} and not table.having(*POWERS - {"unnamed_power"}):
        for series in _open(table, "", "unnamed_power"):
            if series.sizes(1) and series.heads and (series.role or title.unit) and series is not table.series[0]:
                series.mean(role, series.meaning.unit or title.unit, EVIDENCE)


def a_maximum_beside_a_target_is_the_tune_up_limit(table: Table) -> None:
    """Also Min, Typ and Max, where the maximum leaves no tolerance to ask for."""
    for series in _open(table, "", "power"):
        others = [s for s in table.having("target", "power") if s is not series and s.keys == series.keys]
        lesser = [s for s in others if s.role == "target" or s.tags & {"typical", "low"}]
        under_one_label = series.heads[:-1] and any(s.heads[:-1] == series.heads[:-1] for s in lesser)
        alike = under_one_label if series.role else not series.meaning.label.unknown
        if "max" in series.tags and lesser and alike:
            series.mean("tuneup", series.meaning.unit or lesser[0].meaning.unit)


def a_power_plus_its_tolerance_is_the_tune_up_limit(table: Table) -> None:
    tolerances = [abs(size) for series in table.having("tolerance") for size in series.sizes(1)]
    tops = [size + db for series in table.having(*CONDUCTED) for size in series.sizes(1) for db in tolerances if db]
    found = [
        series
        for series in _open(table, "power", "tuneup_or_target")
        if any(abs(size - top) < 0.006 for size in series.sizes(1) for top in tops)
    ]
    for series in (series for series in found if series.tags & {"max", "tuneup"} and not series.meaning.label.chains):
        series.mean("tuneup")


def an_amplifiers_sheet_has_more_gains_and_powers_than_count(table: Table) -> None:
    """Beside an output power, neither the input power nor a gain of many dB that names no antenna bears on exposure."""
    if any(series.tags & {"output", "transmit"} for series in table.having(*POWERS)):
        for series in _open(table, "gain", "amplifier_gain"):
            if _is_in_db(series) and "antenna" not in series.tags and min(series.sizes(), default=0) > _MOST_ANTENNA_DB:
                series.mean("ignore", basis=EVIDENCE)
        for series in _open(table, "power"):
            if series.tags & {"input", "antenna", "output"} == {"input"} and _is_below_output(series, table):
                series.mean("ignore", basis=EVIDENCE)


def a_second_gain_beside_an_input_power_is_the_amplifiers(table: Table) -> None:
    powers, gains = table.having(*POWERS), _open(table, "gain")
    driven = powers and all(series.tags & {"input", "antenna"} == {"input"} for series in powers)
    for series in gains if driven and any("antenna" in other.tags for other in gains) else ():
        if _is_in_db(series) and not series.tags & {"antenna", "combined"}:
            series.mean("amplifier_gain", basis=EVIDENCE)


def a_lone_allowed_gain_is_the_most_that_may_be_fitted(table: Table) -> None:
    if table.way != UPRIGHT and not table.having("gain", "limit", "density"):
        for series in _open(table, "allowed_gain"):
            series.mean("gain")


def _is_in_db(series: Series) -> bool:
    return series.meaning.unit == "dB" or series.carried() == {"decibel"}


def _is_below_output(series: Series, table: Table) -> bool:
    outputs = [size for other in table.having(*POWERS) if "output" in other.tags for size in other.sizes()]
    units = {(other.meaning.unit, look(cell).dimensions) for other in table.having(*POWERS) for cell in other.filled(1)}
    return len(units) == 1 and max(series.sizes(), default=0) <= max(outputs, default=0)


def a_title_or_a_neighbour_gives_the_unit(table: Table) -> None:
    for series in _open(table, *POWERS, "gain", "distance", "frequency"):
        if series.meaning.unit == "dB" and series.role in POWERS:
            series.mean(series.role, "")
        if series.meaning.unit or series.carried():
            continue
        titled = (unit for title in map(parse, table.titles) for unit in title.units if role_of(title) not in RESULTS)
        unit = next((unit for unit in titled if unit != "dB" and agrees(series.role, dimension(unit))), "")
        near = series.role in POWERS and any(_is_near_dbm(series, other) for other in table.having(*POWERS))
        series.mean(series.role, unit or "dBm" * (near or (series.role in POWERS and _is_surely_decibels(series))))


def _is_near_dbm(series: Series, other: Series) -> bool:
    ours, theirs = series.sizes(), other.sizes()
    in_dbm = other.meaning.unit == "dBm" or any("dbm" in fold(cell.text) for cell in other.filled(1))
    return in_dbm and bool(ours and theirs) and -_NEAR_DB <= max(ours) - max(theirs) <= 3


def _is_surely_decibels(series: Series) -> bool:
    """No power in watts is negative, and none has a tolerance in dB."""
    return any(size < 0 for size in series.sizes()) or (
        "dB" in series.meaning.label.units and min(series.sizes(), default=0) > 6
    )


def a_second_limit_belongs_to_the_frame_average(table: Table) -> None:
    """Burst power, tune-up limit, frame-averaged power, tune-up limit."""
    for before, series in pairwise(table.series):
        follows = series.role == "tuneup" and before.role in CONDUCTED and "time_averaged" in before.tags
        if follows and sum(label_key(other.label) == label_key(series.label) for other in table.series) > 1:
            series.tag("time_averaged")


def a_tolerance_may_be_the_power(table: Table) -> None:
    """ "Tune-up tolerance" over 17±1, or over 18 dBm. Of two tolerances, the lower is of no account."""
    for series in _open(table, "tolerance"):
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
    for series in _open(table, "tuneup_or_target", "power"):
        if _is_in_db(series) and all(abs(size) <= _LARGEST_PLAIN_TOLERANCE_DB for size in series.sizes()):
            plain = series.role == "tuneup_or_target" and len(table.having(*POWERS)) > 1
            series.mean("tolerance" if plain else "", "dB")


def some_powers_are_results(table: Table) -> None:
    """The threshold Pmax, the greater of power and ERP, and a field strength in V/m beside a power."""
    powers = table.having(*POWERS - {"field", "unnamed_power"})
    for series in _open(table, *POWERS):
        others = [other for other in powers if other is not series]
        if "pmax" in series.tags and set(series.sizes()) <= _LOW_POWER_LIMITS and (others or table.having("tier")):
            series.mean("limit")
        elif series.role == "field" and (others or table.having("limit", "density")) and _may_be_in_v_m(series):
            series.mean("e_field")
        elif _is_worked_from(series, others):
            series.mean("result")
        elif series.tags >= {"eirp", "erp"}:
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


def beside_a_field_strength_whole_metres_are_the_test_site(table: Table) -> None:
    for series in _open(table, "distance", "unnamed_length", "field_distance"):
        of_test = cue("other_distance_credit").search(fold(series.label)) and set(series.sizes()) <= {3, 10, 30}
        if of_test and _in_whole_metres(series) and not table.having("density"):
            series.mean("field_distance")
        elif not table.having("field"):
            if series.role == "field_distance" and not _in_whole_metres(series):
                series.mean("distance")
        elif _in_whole_metres(series) and not re.search("separation|prediction|evaluation", fold(series.label)):
            series.mean("field_distance")


def _in_whole_metres(series: Series) -> bool:
    numbers = [
        number for cell in series.filled() if isinstance(cell.value, float | str) for number in scan(cell).numbers
    ]
    return bool(numbers) and all(
        (number.unit or series.meaning.unit) == "m" and number.value >= 1 for number in numbers
    )


def a_test_bench_corrects_its_readings(table: Table) -> None:
    """The loss beside a meter reading is the test cable's. A duty factor in dB is already in the total."""
    powers = table.having(*CONDUCTED)
    for series in _open(table, "loss") if any("reading" in power.tags for power in powers) else ():
        series.mean("amplifier_gain" if len(powers) == 1 else "ignore")
    firsts = [size for power in powers if power.unit() in ("", "dBm") for size in power.sizes(1)]
    for series in _open(table, "duty"):
        added = any(
            abs(a - b - size) < 0.006 for size in series.sizes(1) if 0 < size < 1 for a, b in permutations(firsts, 2)
        )
        if (added and not series.meaning.unit) or (
            series.meaning.unit == "dB" and min(series.sizes(), default=-1) >= 0
        ):
            for tested in _open(table, "duty"):
                tested.mean("ignore")
            series.mean("ignore" if len(powers) > 1 else "amplifier_gain")


def a_model_among_antennas_is_an_antennas(table: Table) -> None:
    about_antennas = table.having("antenna_model") or any("antenna" in parse(title).tags for title in table.titles[:1])
    for series in _open(table, "model") if table.way != PAIRS and table.having("gain") and about_antennas else ():
        if "device" not in series.tags and not table.having("fcc_id", "distance"):
            series.mean("antenna_model")


def a_grants_tolerance_is_of_the_frequency(table: Table) -> None:
    """It stands beside an emission designator, in ppm, Hz or %."""
    if any(re.search("emission|designator", fold(series.label)) for series in table.series):
        for series in _open(table, "tolerance"):
            if not re.search("db", fold(" ".join((series.label, *(cell.text for cell in series.filled(5)))))):
                series.mean("ignore")


def a_name_may_carry_the_gain(table: Table) -> None:
    """ "Dipole, 5 dBi" under Antenna, where no other series gives gains."""
    for series in _open(table, "gain") if table.way != PAIRS and len(table.having("gain")) > 1 else ():
        if (
            role_of(series.meaning.label) == "antenna"
            and not series.sizes(1)
            and not all(look(c).dimensions for c in series.filled())
        ):
            series.mean("antenna", "")
    for series in _open(table, "antenna", "antenna_model", "antenna_set", "antennas", "mode", ""):
        cells = series.filled()
        carried = [cell for cell in cells if "gain" in look(cell).dimensions]
        if not table.having("gain") and cells and len(carried) == len(cells) and series.role.startswith("antenna"):
            table.series.append(
                twin := Series(series.heads, dict(series.cells), series.place, series.meaning, series.keys)
            )
            twin.mean("gain", "", EVIDENCE)


def like_parts_side_by_side_are_kept_apart(table: Table) -> None:
    """Frequency, Power, Frequency, Power."""
    names = [(label_key(s.cell.text) * bool(s.heads), s.keys, s.role, s.meaning.label.chains) for s in table.series]
    counts = Counter(names)
    repeated = [(series, name) for series, name in zip(table.series, names, strict=True) if counts[name] > 1]
    roles = {series.role for series, _ in repeated}
    if (
        roles & {"frequency", "channel", "band", "mode", "tolerance"}
        and roles & (POWERS | {"gain"})
        and table.way != PAIRS
    ):
        seen: Counter[object] = Counter()
        for series, name in repeated:
            seen[name] += 1
            series.keys += (Key("part", Cell(f"#{seen[name]}", 0, 0)),)


def a_bare_level_is_a_setting_only_beside_a_power(table: Table) -> None:
    for series in _open(table, "ignore") if not table.having(*POWERS) else ():
        if series.tags - {"filler"} == {"level"}:
            series.mean("")


def kilohertz_beside_megahertz_are_no_carrier(table: Table) -> None:
    """In a data sheet, a deviation or an offset under a label that we know only in part."""
    tuned = _open(table, "frequency") if table.way != UPRIGHT else []
    for series in tuned if any(other.unit() in ("MHz", "GHz") for other in tuned) else ():
        if series.unit() in ("kHz", "Hz") and series.meaning.label.unknown and not series.keys:
            series.mean("ignore", basis=EVIDENCE)


def a_counter_is_no_figure(table: Table) -> None:
    for series in _open(table, ""):
        sizes = series.sizes()
        counts = len(sizes) > 1 and all(b - a == 1 for a, b in pairwise(sizes)) and sizes[0] in (0, 1)
        if (
            (counts or sizes == [1])
            and series is table.series[0]
            and all(look(c).kind == FIGURE for c in series.filled())
        ):
            series.mean("ignore")


RULES: tuple[Callable[[Table], None], ...] = (
    a_counter_is_no_figure,
    kilohertz_beside_megahertz_are_no_carrier,
    a_bare_level_is_a_setting_only_beside_a_power,
    a_unit_alone_goes_on_from_its_neighbour,
    a_grants_tolerance_is_of_the_frequency,
    a_tolerance_may_be_the_power,
    a_power_of_a_few_db_may_be_the_tolerance,
    channels_beside_a_tune_up_limit_are_measured,
    chains_beside_a_total_are_powers,
    a_title_names_the_only_figures,
    a_maximum_beside_a_target_is_the_tune_up_limit,
    a_power_plus_its_tolerance_is_the_tune_up_limit,
    an_amplifiers_sheet_has_more_gains_and_powers_than_count,
    a_lone_allowed_gain_is_the_most_that_may_be_fitted,
    a_second_gain_beside_an_input_power_is_the_amplifiers,
    a_title_or_a_neighbour_gives_the_unit,
    a_second_limit_belongs_to_the_frame_average,
    some_powers_are_results,
    beside_a_field_strength_whole_metres_are_the_test_site,
    a_test_bench_corrects_its_readings,
    a_model_among_antennas_is_an_antennas,
    a_name_may_carry_the_gain,
    like_parts_side_by_side_are_kept_apart,
)
