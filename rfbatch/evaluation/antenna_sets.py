"""From rows to cases: one per row and antenna set."""

import pandas as pd

from ..core.names import antenna_keys, name_key

_PORT = r"(?:ant|chain|port|tx)\w{0,2}"


def _names_a_set(pairs: pd.DataFrame, gains: pd.DataFrame) -> pd.Series:
    """Whether what the row gives as its antenna, such as "Dipole", is the name of this set and of no antenna."""
    same = pairs["antennas"] == pairs["antenna_set"].map(lambda name: "+".join(antenna_keys(name)))
    known = pd.MultiIndex.from_frame(gains[["device", "key"]])
    is_antenna = pd.MultiIndex.from_frame(pairs[["device", "antennas"]]).isin(known)
    return same & ~is_antenna & ~pairs["antennas"].str.fullmatch(_PORT)


def _per_set(rows: pd.DataFrame, gains: pd.DataFrame) -> pd.DataFrame:
    sets = gains.loc[gains["antenna_set"] != "", ["device", "antenna_set"]].drop_duplicates()
    pairs = rows[["transmitter", "device", "antennas"]].assign(own=rows["antenna_set"].map(name_key))
    pairs = pairs.merge(sets, on="device")
    pairs["as_antenna"] = _names_a_set(pairs, gains)
    chosen = (pairs["own"] == pairs["antenna_set"].map(name_key)) | pairs["as_antenna"]
    free = (pairs["own"] == "") & ~chosen.groupby(pairs["transmitter"]).transform("any")
    pairs = pairs.loc[chosen | free, ["transmitter", "antenna_set", "as_antenna"]]
    cases = rows.merge(pairs, "left", on="transmitter", suffixes=("_own", ""))
    as_antenna, own = cases.pop("as_antenna").eq(True), cases.pop("antenna_set_own")
    return cases.assign(
        antenna_set=cases["antenna_set"].where(cases["antenna_set"].notna(), own),
        antennas=cases["antennas"].mask(as_antenna, ""),
        chains=cases["chains"].mask(as_antenna),
    )


def expand_sets(rows: pd.DataFrame, gains: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The cases by device, and the gains with one spelling per set. A row that names a set has that one alone."""
    if gains["antenna_set"].to_numpy().astype(bool).any():
        spellings = gains.groupby([gains["device"], gains["antenna_set"].map(name_key)])["antenna_set"]
        gains = gains.assign(antenna_set=spellings.transform("first"))
        rows = _per_set(rows, gains)
    if not rows["device"].is_monotonic_increasing:
        rows = rows.sort_values("device", kind="stable", ignore_index=True)
    return rows, gains
