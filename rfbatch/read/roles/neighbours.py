"""What a series' neighbours say of it. Each rule is for one kind of table, and they run in the order of RULES."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from ...core.names import fold
from ..files.sheet import Cell
from ..layout.tables import PAIRS, UPRIGHT, Series, Table
from ..words.keys import Key
from ..words.labels import label_key, parse, role_of
from ..words.looks import is_figure, look
from ..words.meanings import EVIDENCE
from ..words.numbers import scan
from ..words.vocabulary import POWERS, cue
from . import powers, units

_METRES = re.compile(r"(?<![\d.,])(?:[5-9]|[1-9]\d+) ?(?:m|meters?|metres?|ft|feet)\b")
_MOST_PORTS = 8
_SURELY_OTHER = frozenset(("irrelevant", "paperwork", "receive", "supply"))


def a_lone_allowed_gain_is_the_most_that_may_be_fitted(table: Table) -> None:
    if table.way != UPRIGHT and not table.having("gain", "limit", "density"):
        for series in table.unsettled("allowed_gain"):
            series.mean("gain")


def beside_a_field_strength_whole_metres_are_the_test_site(table: Table) -> None:
    for series in table.unsettled("ignore") if table.having("field") else ():
        if "range" in series.tags and _in_whole_metres(series):
            series.mean("field_distance")
    for series in table.unsettled("distance", "unnamed_length", "field_distance"):
        of_test = cue("other_distance_credit").search(fold(series.label)) and set(series.sizes()) <= {3, 10, 30}
        if of_test and _in_whole_metres(series) and not table.having("density"):
            series.mean("field_distance")
        elif not table.having("field"):
            if series.role == "field_distance" and not _in_whole_metres(series):
                series.mean("distance")
        elif _in_whole_metres(series) and not re.search("separation|prediction|evaluation", fold(series.label)):
            series.mean("field_distance")


def _in_whole_metres(series: Series) -> bool:
    cells = (cell for cell in series.filled() if isinstance(cell.value, float | str))
    numbers = [number for cell in cells for number in scan(cell).numbers]
    return bool(numbers) and all((one.unit or series.meaning.unit) == "m" and one.value >= 1 for one in numbers)


def a_reach_in_words_is_no_separation(table: Table) -> None:
    """ "Range: up to 300 m outdoors". Its words are still heard as a note."""
    for series in table.unsettled("distance", "unnamed_length"):
        far = series.filled(1) and all(_METRES.search(fold(cell.text)) for cell in series.filled())
        if far and not series.sizes(1) and not series.tags & {"separation", "to_user", "person", "low"}:
            series.mean("note")


def figures_under_a_name_may_be_gains(table: Table) -> None:
    """Beside powers, "External antenna" or "Option" over 14.5. Antennas and options count up from 0 or 1."""
    beside_powers = table.way != PAIRS and table.having(*POWERS)
    for series in table.unsettled("antenna", "antenna_set", "antenna_model") if beside_powers else ():
        sizes, cells = series.sizes(), series.filled()
        bare = len(sizes) == len(cells) and all(isinstance(cell.value, float) for cell in cells)
        if bare and sizes and (min(sizes) > _MOST_PORTS or any(size % 1 for size in sizes)) and max(sizes) < 60:
            series.mean("")


def millimetres_beside_a_sar_threshold_are_the_separation(table: Table) -> None:
    """ "Calculated distance (mm)" is the one that the exclusion was calculated with."""
    of_sar = any("sar" in series.tags for series in table.having("limit", "index")) and not table.having("distance")
    for series in table.unsettled("safe_distance") if of_sar else ():
        if series.unit() == "mm" and all(size.is_integer() for size in series.sizes()):
            series.mean("distance")


def x_and_y_are_a_place(table: Table) -> None:
    for series in table.unsettled("unnamed_length"):
        if series.meaning.label.unknown in (("x",), ("y",), ("z",)):
            series.mean("ignore", basis=EVIDENCE)


def a_model_among_antennas_is_an_antennas(table: Table) -> None:
    about_antennas = table.having("antenna_model") or parse(table.titles[0]).tags & {"antenna", "antennas"}
    for series in table.unsettled("model") if table.way != PAIRS and table.having("gain") and about_antennas else ():
        if "device" not in series.tags and not table.having("fcc_id", "distance"):
            series.mean("antenna_model")


def a_models_column_of_figures_is_no_name(table: Table) -> None:
    """Under "Model XR-2" stand that model's values."""
    for series in table.unsettled("model", "device") if table.way == UPRIGHT else ():
        if re.search(r"\d", series.label) and len(series.sizes()) == len(series.filled()):
            series.mean("")


def a_grants_tolerance_is_of_the_frequency(table: Table) -> None:
    """It stands beside an emission designator, in ppm, Hz or %."""
    if any(re.search("emission|designator", fold(series.label)) for series in table.series):
        for series in table.unsettled("tolerance"):
            if not re.search("db", fold(" ".join((series.label, *(cell.text for cell in series.filled(5)))))):
                series.mean("ignore")


def a_name_may_carry_the_gain(table: Table) -> None:
    """ "Dipole, 5 dBi" under Antenna, where no other series gives gains."""
    for series in table.unsettled("gain") if table.way != PAIRS and len(table.having("gain")) > 1 else ():
        some_lack_it = not series.sizes(1) and not all(look(cell).dimensions for cell in series.filled())
        if role_of(series.meaning.label) == "antenna" and some_lack_it:
            series.mean("antenna", "")
    for series in table.unsettled("antenna", "antenna_model", "antenna_set", "antennas"):
        cells = series.filled()
        if not table.having("gain") and cells and all("gain" in look(cell).dimensions for cell in cells):
            table.series.append(twin := replace(series, cells=dict(series.cells)))
            twin.mean("gain", "", EVIDENCE)


def like_parts_side_by_side_are_kept_apart(table: Table) -> None:
    """Frequency, Power, Frequency, Power."""
    names = [(label_key(s.cell.text) * bool(s.heads), s.keys, s.role, s.meaning.label.chains) for s in table.series]
    counts = Counter(names)
    repeated = [(series, name) for series, name in zip(table.series, names, strict=True) if counts[name] > 1]
    roles = {series.role for series, _ in repeated}
    has_level = roles & (POWERS | {"gain"})
    if table.way != PAIRS and has_level and roles & {"frequency", "channel", "band", "mode", "tolerance"}:
        seen: Counter[object] = Counter()
        for series, name in repeated:
            seen[name] += 1
            series.keys += (Key("part", Cell(f"#{seen[name]}", 0, 0)),)


def figures_are_dismissed_lightly_only_beside_a_power(table: Table) -> None:
    """A bare "Level" or a "Maximum power level" may be the power that a table lacks. Beside gains, so may any setting,
    and any figures under a label that we know only in part."""
    beside_gains = table.way != PAIRS and bool(table.having("gain"))
    for series in table.unsettled("ignore") if not table.having(*POWERS) else ():
        a_level = series.tags - {"filler"} == {"level"} or series.tags >= {"setting", "max", "power"}
        if a_level or (beside_gains and _is_lightly_dismissed(series)):
            series.mean("")


def _is_lightly_dismissed(series: Series) -> bool:
    own = parse(series.label)
    unsure = "setting" in series.tags or (own.unknown and not own.tags & _SURELY_OTHER)
    return bool(unsure and series.sizes(1)) and not series.unit()


def kilohertz_beside_megahertz_are_no_carrier(table: Table) -> None:
    """In a data sheet, a deviation or an offset under a label that we know only in part."""
    tuned = table.unsettled("frequency") if table.way != UPRIGHT else []
    for series in tuned if any(other.unit() in ("MHz", "GHz") for other in tuned) else ():
        if series.unit() in ("kHz", "Hz") and series.meaning.label.unknown and not series.keys:
            series.mean("ignore", basis=EVIDENCE)


def a_counter_is_no_figure(table: Table) -> None:
    """1, 2, 3 in the first series."""
    first = table.series[0]
    if not first.role and not first.given and all(map(is_figure, first.filled())):
        sizes = first.sizes()
        if sizes == [1] or (len(sizes) > 1 and sizes[0] in (0, 1) and all(b - a == 1 for a, b in pairwise(sizes))):
            first.mean("ignore")


RULES: tuple[Callable[[Table], None], ...] = (
    a_counter_is_no_figure,
    kilohertz_beside_megahertz_are_no_carrier,
    figures_are_dismissed_lightly_only_beside_a_power,
    units.a_band_with_decimals_is_in_gigahertz,
    units.a_duty_below_zero_is_in_decibels,
    units.a_unit_alone_goes_on_from_its_neighbour,
    a_grants_tolerance_is_of_the_frequency,
    powers.a_tolerance_may_be_the_power,
    powers.a_power_of_a_few_db_may_be_the_tolerance,
    powers.channels_beside_a_tune_up_limit_are_measured,
    powers.chains_beside_a_total_are_powers,
    powers.a_name_under_a_powers_label_dismisses_nothing,
    powers.a_title_names_the_only_figures,
    powers.a_maximum_beside_a_target_is_the_tune_up_limit,
    powers.a_power_plus_its_tolerance_is_the_tune_up_limit,
    powers.a_gain_of_many_db_is_in_the_output_power,
    powers.an_input_power_is_of_no_account_beside_the_output,
    a_lone_allowed_gain_is_the_most_that_may_be_fitted,
    powers.a_second_gain_beside_an_input_power_is_the_amplifiers,
    powers.a_lower_gain_in_db_may_come_on_top,
    powers.a_difference_in_gain_comes_on_top,
    powers.a_radio_rules_cap_is_no_tune_up_limit,
    powers.a_frequency_may_carry_the_power,
    powers.a_limit_or_result_that_is_barely_named_may_be_a_power,
    units.a_matrix_shares_its_unit,
    units.a_title_or_a_neighbour_gives_the_unit,
    powers.a_second_limit_belongs_to_the_frame_average,
    powers.some_powers_are_results,
    beside_a_field_strength_whole_metres_are_the_test_site,
    powers.a_test_bench_corrects_its_readings,
    powers.a_step_from_a_reading_to_its_result_is_in_the_result,
    a_reach_in_words_is_no_separation,
    x_and_y_are_a_place,
    millimetres_beside_a_sar_threshold_are_the_separation,
    figures_under_a_name_may_be_gains,
    a_models_column_of_figures_is_no_name,
    a_model_among_antennas_is_an_antennas,
    a_name_may_carry_the_gain,
    like_parts_side_by_side_are_kept_apart,
)
