"""Give each row its antenna gain, once per antenna set, and check the lab's combined gain against the formulas."""

from typing import Any

import numpy as np
import pandas as pd

from ..core.names import antenna_keys, name_key
from ..rules.antennas import CDD_FREE_ANTENNAS, Antennas, directional_gains_dbi
from ..rules.physics import Array, to_db
from .coverage import NEED, antennas_in_use, covering_entries
from .findings import Findings
from .gather import Inputs
from .sources import BUILT, PAIR, ROW, SET

MATCH_DB = 0.05 + 1e-9
# How far in frequency a range may reach past its gain table: without a warning, and at all.
_QUIET_SHORTFALL, _MOST_SHORTFALL = 1.03, 1.10


def _expand_sets(rows: pd.DataFrame, gains: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One case per row and set; a row that names a set is evaluated with that one alone."""
    if (gains["antenna_set"] != "").any():
        keys = gains["antenna_set"].map(name_key)
        gains = gains.assign(antenna_set=gains.groupby([gains["device"], keys])["antenna_set"].transform("first"))
        sets = gains.loc[gains["antenna_set"] != "", ["device", "antenna_set"]].drop_duplicates()
        pairs = (
            rows[["transmitter", "device", "antennas"]]
            .assign(own=rows["antenna_set"].map(name_key))
            .merge(sets, on="device")
        )
        as_antenna = pairs["antennas"] == pairs["antenna_set"].map(lambda name: "+".join(antenna_keys(name)))
        known = pd.MultiIndex.from_frame(pairs[["device", "antennas"]]).isin(
            pd.MultiIndex.from_frame(gains[["device", "key"]])
        )
        as_antenna &= ~known & ~pairs["antennas"].str.fullmatch(
            r"(?:ant|chain|port|tx)\w{0,2}"
        )  # "Dipole" may be a set
        chosen = (pairs["own"] == pairs["antenna_set"].map(name_key)) | as_antenna
        free = (pairs["own"] == "") & ~chosen.groupby(pairs["transmitter"]).transform("any")
        pairs = pairs.assign(as_antenna=as_antenna)[chosen | free]
        rows = rows.merge(
            pairs[["transmitter", "antenna_set", "as_antenna"]], "left", on="transmitter", suffixes=("_own", "")
        )
        as_antenna = rows.pop("as_antenna").eq(True)
        own = rows.pop("antenna_set_own")
        rows = rows.assign(
            antenna_set=rows["antenna_set"].where(rows["antenna_set"].notna(), own),
            antennas=rows["antennas"].mask(as_antenna, ""),
            chains=rows["chains"].mask(as_antenna),
        )
    return rows.sort_values("device", kind="stable", ignore_index=True), gains


def _at(entries: pd.DataFrame, column: str, need: Array, missing: object) -> Array:
    """A column of a frame that has at most one row per need, for each case."""
    values = np.full(need.max(initial=0) + 1, missing, float if missing is np.nan else object)
    values[entries["need"].to_numpy()] = entries[column].to_numpy()
    return values[need]


def _from_table(single: pd.DataFrame, need: Array) -> tuple[Antennas, Array]:
    """Each case's antennas in the gain table, and their least cable loss."""
    rank = single.groupby("need").cumcount().to_numpy()
    gains_dbi = np.full((need.max(initial=0) + 1, rank.max(initial=0) + 1), np.nan)
    gains_dbi[single["need"], rank] = np.where(np.isinf(single["gain_dbi"]), np.nan, single["gain_dbi"])
    stated = single.drop_duplicates("need")
    return Antennas(*(column[need] for column in Antennas.of(gains_dbi))), _at(stated, "loss_db", need, np.nan)


def _from_row(cases: pd.DataFrame) -> Antennas:
    codes, distinct = pd.factorize(cases["chain_gains_dbi"])
    widest = max(map(len, distinct), default=0) + 1
    gains_dbi = np.array([(*gains, *[np.nan] * (widest - len(gains))) for gains in distinct]).reshape(-1, widest)
    return Antennas(*(column[codes] for column in Antennas.of(gains_dbi)))


def _choose(where: Array, these: Antennas, those: Antennas) -> Antennas:
    return Antennas(*(np.where(where, ours, theirs) for ours, theirs in zip(these, those, strict=True)))


def _by_name(names: Array, formulas: dict[str, Array]) -> Array:
    return np.select([names == name for name in formulas], list(formulas.values()), np.nan)


def settle_gains(
    rows: pd.DataFrame, inputs: Inputs, stated_only: bool, findings: Findings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cases, and the gain-table entries that they use."""
    cases, gains = _expand_sets(rows, inputs.gains)
    if cases["gain_carried"].any():  # another row's gain is only a guess, which a higher --default beats
        default_dbi = np.where(cases["gain_carried"], inputs.sources.default("gain", cases), np.nan)
        cases = cases.assign(gain_dbi=np.fmax(cases["gain_dbi"], default_dbi))
    need = cases.groupby(NEED, sort=False, dropna=False).ngroup().to_numpy()
    needs = (
        cases[NEED]
        .assign(need=need)
        .drop_duplicates("need")
        .set_index("need", drop=False)
        .rename_axis(None)
        .sort_index()
    )
    single, combined, named, none_found = antennas_in_use(needs, covering_entries(needs, gains))
    used = pd.concat([single, combined]).sort_values(["need", "combined", "key"], kind="stable", ignore_index=True)
    chains, streams = cases["chains"].to_numpy(), cases["streams"].fillna(1).to_numpy()
    correlation, correlation_source = inputs.sources.pick("correlation", cases, cases["correlation"])

    table, table_loss_db = _from_table(single, need)
    own, combined_dbi = _from_row(cases), _at(combined, "gain_dbi", need, np.nan)
    from_row = (own.number > 0) & ~(table.amplitude_sum**2 / table.number >= own.amplitude_sum**2 / own.number)
    antennas = _choose(from_row, own, table).padded_to(chains)
    lab_dbi = np.fmax(cases["gain_dbi"].to_numpy(), np.where(np.isinf(combined_dbi), np.nan, combined_dbi))
    given_dbi, source = inputs.sources.pick("gain", cases, np.fmax(lab_dbi, antennas.best_dbi))
    inputs.sources.note("gain", cases, given_dbi, source)
    stated_dbi = np.where(source == ROW, lab_dbi, given_dbi)
    is_combined = (source == ROW) & (cases["gain_combined"].to_numpy() | (combined_dbi >= stated_dbi))

    # With no antennas to go by, a plain gain is each antenna's.
    each = ((antennas.number == 0) | (source == SET)) & ~is_combined & ~np.isnan(stated_dbi)
    antennas = _choose(each, Antennas.of(stated_dbi[:, None]).padded_to(chains), antennas)
    formulas = directional_gains_dbi(antennas, streams)
    switchable = ~named[need] & ~from_row
    floor_dbi = np.where(switchable, antennas.best_dbi, np.nan)
    formula_dbi = np.fmax(_by_name(correlation, formulas), floor_dbi)

    checked = ~each & (antennas.number > is_combined) & ~np.isnan(stated_dbi)
    fits = {name: np.abs(stated_dbi - gain_dbi) <= MATCH_DB for name, gain_dbi in formulas.items()}
    own_fit = (_by_name(correlation, fits) > 0) | (np.abs(stated_dbi - formula_dbi) <= MATCH_DB)
    match = np.select([own_fit, *fits.values()], [correlation, *(np.array(name, object) for name in fits)], "")
    accepted = checked & (own_fit | ((match != "") & (correlation_source == BUILT)))
    as_stated = accepted | (stated_only & ~np.isnan(stated_dbi))
    gain_dbi = np.where(as_stated, stated_dbi, np.fmax(stated_dbi, formula_dbi))
    with_array_dbi = np.where(each, stated_dbi, antennas.best_dbi) + cases["array_gain_db"].to_numpy()
    gain_dbi = np.round(np.fmax(gain_dbi, with_array_dbi), 12)
    differs = checked & ~accepted & ~(np.abs(stated_dbi - with_array_dbi) <= MATCH_DB)
    method = np.where(antennas.number > 1, np.where(accepted, match, correlation), "")
    inputs.sources.note("correlation", cases, correlation, correlation_source, (antennas.number > 1) & ~as_stated)

    faulty = np.bincount(used["need"], np.isinf(used["gain_dbi"]), len(needs))[need] > 0
    shortfall = _at(used.groupby("need")["shortfall"].max().reset_index(), "shortfall", need, np.nan)
    short = (shortfall > _MOST_SHORTFALL) & (source != SET)
    has_names = np.bincount(single["need"], single["key"] != "", len(needs))[need] > 0
    lost = (cases["antennas"] != "") & ~cases["antennas_loose"] & ~named[need] & has_names & ~from_row
    lost = lost.to_numpy() & ~(none_found[need] & ~np.isnan(cases["gain_dbi"].to_numpy()))
    message = (
        "The gain table has no antenna by each of these names ({antennas}) at this frequency: add it, "
        "or correct the name."
    )
    findings.add(cases, lost & ~cases["broken"], "error", "unknown-antenna", message, "antennas_cell")
    message = (
        "The gain table covers only a part of {low_mhz:g}–{high_mhz:g} MHz: add the rest, or narrow the row's range."
    )
    findings.add(cases, short & ~cases["broken"], "error", "missing-gain", message, "frequency_cell")

    findings.add(
        cases,
        (shortfall > _QUIET_SHORTFALL) & ~short & (source != SET),
        "warning",
        "gain-shortfall",
        message,
        "frequency_cell",
    )

    cases = cases.assign(
        need=need,
        row_gain_stated=cases["gain_dbi"].notna(),
        gain_dbi=np.where(faulty | lost | short, np.nan, gain_dbi),
        stated_dbi=stated_dbi,
        formula_dbi=formula_dbi,
        correlated_dbi=np.where(accepted, np.fmax(formulas["correlated"], floor_dbi), np.nan),
        best_antenna_dbi=antennas.best_dbi,
        antenna_count=antennas.number,
        antennas_counted=~each & (antennas.number > is_combined),
        gain_method=method,
        gain_basis=np.select(
            [np.isnan(gain_dbi), accepted, each, differs & (gain_dbi > stated_dbi), ~np.isnan(stated_dbi)],
            ["none given", "stated, and agrees", "as given", "recomputed: stated is lower", "as stated"],
            "from the antennas",
        ).astype(object),
        gain_unchecked=(method == "cdd") & (antennas.number > CDD_FREE_ANTENNAS),
        table_loss_db=table_loss_db,
        gain_from_file=(source == ROW) | (source == PAIR),
        broken=cases["broken"] | faulty | lost | short,
    )
    if differs.any():
        _report_differences(cases, differs, combined, antennas, match, correlation, findings)
    return cases, used


def _report_differences(
    cases: pd.DataFrame,
    differs: Array,
    combined: pd.DataFrame,
    antennas: Antennas,
    match: Array,
    correlation: Array,
    findings: Findings,
) -> None:
    stated_dbi, need = cases["stated_dbi"].to_numpy(), cases["need"].to_numpy()
    slips = {
        "the square and the division by N were left out": to_db(antennas.amplitude_sum),
        "the division by N was left out": to_db(antennas.amplitude_sum**2),
        "the square was left out": to_db(antennas.amplitude_sum / antennas.number),
        "the numeric gains were added up": to_db(antennas.power_sum),
        "it is the best gain plus 10 log N": antennas.best_dbi + to_db(antennas.number),
    }
    cause = np.select(
        [
            match != "",
            *((np.abs(stated_dbi - slip_dbi) <= MATCH_DB) & (antennas.number > 1) for slip_dbi in slips.values()),
        ],
        [
            " Likely cause: it is the " + match + " gain.",
            *(np.array(f" Likely cause: {slip}.", object) for slip in slips),
        ],
        "",
    )
    formula = np.where(antennas.number > 1, "the " + correlation + " formula gives", "the antenna's own gain is")
    extra: dict[str, Any] = {
        "why": cause,
        "cause": "The lab's combined gain fits no formula over its antennas.{why}",
        "formula": formula,
        "way": np.where(stated_dbi < cases["formula_dbi"], "lenient", "strict"),
    }
    in_table = np.abs(_at(combined, "gain_dbi", need, np.nan) - stated_dbi) <= MATCH_DB
    table_place = {name: _at(combined, name, need, "") for name in ("file", "sheet", "cell")}
    at_table = cases.assign(**table_place)
    in_row = cases["gain_cell"].ne("").to_numpy() & ~(in_table & ~cases["row_gain_stated"].to_numpy())
    used = (
        "The stated gain is {stated_dbi:.2f} dBi, but {formula} {formula_dbi:.2f} dBi: {gain_dbi:.2f} dBi is used.{why}"
    )
    findings.add(cases, differs & in_row, "warning", "gain-differs", used, "gain_cell", **extra)
    findings.add(at_table, differs & ~in_row & in_table, "warning", "gain-differs", used, **extra)
    printed = (
        "Directional gain: the lab printed {stated_dbi:.2f} dBi, but {formula} {formula_dbi:.2f} dBi. "
        "Its figure is {way}.{why}"
    )
    findings.add(at_table, differs & in_table, "warning", "lab-value-differs", printed, **extra)
    findings.add(
        cases,
        differs & ~in_table & cases["gain_combined"],
        "warning",
        "lab-value-differs",
        printed,
        "gain_cell",
        **extra,
    )
