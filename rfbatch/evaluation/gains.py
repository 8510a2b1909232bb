"""Give each case its antenna gain, and check the lab's combined gain against the formulas."""

import numpy as np
import pandas as pd

from ..rules.antennas import CDD_FREE_ANTENNAS, Antennas, by_correlation, directional_gains_dbi
from ..rules.physics import Array
from .antenna_questions import HOW_FAR, WHICH, AntennaQuestions
from .antenna_sets import expand_sets
from .findings import Findings
from .gain_slips import matches, report_differences
from .gain_tables import Listed, look_up_gains
from .gather import Inputs
from .sources import BUILT, PAIR, ROW, SET, Sources

# How far in frequency a range may reach past its gain table: without a warning, and at all.
_QUIET_SHORTFALL, _MOST_SHORTFALL = 1.03, 1.10


def _from_row(cases: pd.DataFrame) -> Antennas:
    codes, distinct = pd.factorize(cases["chain_gains_dbi"].to_numpy())
    widest = max(map(len, distinct), default=0) + 1
    gains_dbi = np.array([(*gains, *[np.nan] * (widest - len(gains))) for gains in distinct]).reshape(-1, widest)
    return Antennas.of(gains_dbi).take(codes)


def _choose(where: Array, these: Antennas, those: Antennas) -> Antennas:
    return Antennas(*(np.where(where, ours, theirs) for ours, theirs in zip(these, those, strict=True)))


def _row_gain_dbi(cases: pd.DataFrame, sources: Sources) -> Array:
    """One that is carried over from another row is only a guess, which a higher --default beats."""
    default_dbi = np.where(cases["gain_carried"].to_numpy(), sources.default("gain", cases), np.nan)
    return np.fmax(cases["gain_dbi"].to_numpy(), default_dbi)


def _names_unknown_antennas(cases: pd.DataFrame, listed: Listed, self_sufficient: Array | bool = False) -> Array:
    names_them = (cases["antennas"].to_numpy() != "") & ~cases["antennas_loose"].to_numpy()
    return names_them & listed.has_names & ~listed.all_named & ~np.asarray(self_sufficient)


def _unknown_antennas(
    cases: pd.DataFrame, listed: Listed, self_sufficient: Array, questions: AntennaQuestions, findings: Findings
) -> Array:
    """A row with a gain of its own may name antennas that the table does not have, unless it has some of them."""
    unknown = _names_unknown_antennas(cases, listed, self_sufficient)
    message = (
        "The gain table has no antenna by each of these names ({antennas}) at this frequency: add it, "
        "or correct the name."
    )
    asked = questions.ask(WHICH, cases, flagged := unknown & ~cases["broken"].to_numpy())
    findings.add(cases, flagged, "error", "unknown-antenna", message, "antennas_cell", **asked)
    return unknown


def _uncovered(cases: pd.DataFrame, shortfall: Array, questions: AntennaQuestions, findings: Findings) -> Array:
    short = shortfall > _MOST_SHORTFALL
    short &= ~questions.agreed(HOW_FAR, cases, short)
    message = (
        "The gain table covers only a part of {low_mhz:g}–{high_mhz:g} MHz: add the rest, or narrow the row's range."
    )
    asked = questions.ask(HOW_FAR, cases, flagged := short & ~cases["broken"].to_numpy())
    findings.add(cases, flagged, "error", "missing-gain", message, "frequency_cell", **asked)
    findings.add(cases, (shortfall > _QUIET_SHORTFALL) & ~short, "warning", "gain-shortfall", message, "frequency_cell")
    return short


def _look_up(
    cases: pd.DataFrame, gains: pd.DataFrame, questions: AntennaQuestions
) -> tuple[pd.DataFrame, Listed, pd.DataFrame]:
    """Once more, without the names that the user has set aside."""
    listed, used = look_up_gains(cases, gains)
    unnamed = questions.agreed(WHICH, cases, _names_unknown_antennas(cases, listed))
    if not unnamed.any():
        return cases, listed, used
    cases = cases.assign(antennas=cases["antennas"].mask(unnamed, ""))
    return cases, *look_up_gains(cases, gains)


def settle_gains(
    rows: pd.DataFrame, inputs: Inputs, stated_only: bool, questions: AntennaQuestions, findings: Findings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cases, and the gain-table entries that they use."""
    cases, listed, used = _look_up(*expand_sets(rows, inputs.gains), questions)
    answered = questions.counts(cases)
    sources, chains = inputs.sources, np.fmax(cases["chains"].to_numpy(), answered)

    # The antennas are the row's or the table's, whichever give more. The stated gain is likewise the higher one.
    own, table, row_dbi = _from_row(cases), listed.antennas, _row_gain_dbi(cases, sources)
    from_row = (own.number > 0) & ~(table.correlated >= own.correlated)
    antennas = _choose(from_row, own, table).padded_to(chains)
    lab_dbi = np.fmax(row_dbi, listed.combined_dbi)
    given_dbi, source = sources.pick("gain", cases, np.fmax(lab_dbi, antennas.best_dbi))
    sources.note("gain", cases, given_dbi, source)
    stated_dbi = np.where(source == ROW, lab_dbi, given_dbi)
    is_stated = ~np.isnan(stated_dbi)
    is_combined = (source == ROW) & (cases["gain_combined"].to_numpy() | (listed.combined_dbi >= stated_dbi))

    # With no antennas to go by, a plain gain is each antenna's.
    each = ((antennas.number == 0) | (source == SET)) & ~is_combined & is_stated
    antennas = _choose(each, Antennas.of(stated_dbi[:, None]).padded_to(chains), antennas)
    counted, several = ~each & (antennas.number > is_combined), antennas.number > 1

    # A row that does not name its antennas may use the best one alone.
    correlation, correlation_source = sources.pick("correlation", cases, cases["correlation"])
    formulas = directional_gains_dbi(antennas, np.nan_to_num(cases["streams"].to_numpy(), nan=1))
    floor_dbi = np.where(listed.all_named | from_row, np.nan, antennas.best_dbi)
    own_formula_dbi = by_correlation(correlation, formulas)
    formula_dbi = np.fmax(own_formula_dbi, floor_dbi)

    # A stated gain is accepted if it fits the row's correlation, or any formula where none is given.
    own_fit = matches(stated_dbi, own_formula_dbi) | matches(stated_dbi, formula_dbi)
    fits = [own_fit, *(matches(stated_dbi, gain_dbi) for gain_dbi in formulas.values())]
    match = np.select(fits, [correlation, *(np.array(name, object) for name in formulas)], "")
    accepted = counted & (own_fit | ((match != "") & (correlation_source == BUILT)))
    as_stated = accepted | (stated_only & is_stated)
    with_array_dbi = np.where(each, stated_dbi, antennas.best_dbi) + cases["array_gain_db"].to_numpy()
    gain_dbi = np.where(as_stated, stated_dbi, np.fmax(stated_dbi, formula_dbi))
    gain_dbi = np.round(np.fmax(gain_dbi, with_array_dbi), 12)
    differs = counted & is_stated & ~accepted & ~matches(stated_dbi, with_array_dbi)
    method = np.where(several, np.where(accepted, match, correlation), "")
    sources.note("correlation", cases, correlation, correlation_source, several & ~as_stated)

    self_sufficient = from_row | (listed.none_named & ~np.isnan(row_dbi))
    failed = listed.unreadable | _unknown_antennas(cases, listed, self_sufficient, questions, findings)
    failed |= _uncovered(cases, np.where(source == SET, np.nan, listed.shortfall), questions, findings)
    bases = {
        "none given": np.isnan(gain_dbi),
        "stated, and agrees": accepted,
        "as given": each,
        "recomputed: stated is lower": differs & (gain_dbi > stated_dbi),
        "as stated": is_stated,
    }
    cases = cases.assign(
        need=listed.need,
        gain_dbi=np.where(failed, np.nan, gain_dbi),
        stated_dbi=stated_dbi,
        formula_dbi=formula_dbi,
        correlated_dbi=np.where(accepted, np.fmax(formulas["correlated"], floor_dbi), np.nan),
        best_antenna_dbi=antennas.best_dbi,
        antenna_count=antennas.number,
        antennas_counted=np.fmax(np.where(counted, antennas.number, np.nan), answered),
        gain_method=method,
        gain_basis=np.select(list(bases.values()), [np.array(name, object) for name in bases], "from the antennas"),
        gain_unchecked=(method == "cdd") & (antennas.number > CDD_FREE_ANTENNAS),
        table_loss_db=listed.loss_db,
        gain_from_file=(source == ROW) | (source == PAIR),
        broken=cases["broken"].to_numpy() | failed,
    )
    if differs.any():
        report_differences(cases, differs, ~np.isnan(row_dbi), listed, antennas, match, correlation, findings)
    return cases, used
