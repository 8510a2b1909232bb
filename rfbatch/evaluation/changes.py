"""What the worst reading of a doubt does to a device's cases. No change ever lowers exposure."""

from collections.abc import Callable, Iterable

import numpy as np

from ..core.bands import BLE, BLUETOOTH
from ..core.radios import Scope
from ..records import ALL_TOGETHER, WITHOUT, Change
from ..rules.physics import DIPOLE_GAIN_DBI, MOBILE_CM, Array, from_db, to_db

TOGETHER = "together"  # all radios are on at once: no change to a case, but a sum
IN_MARKET = "in market"  # a row counts in a regulator's markets after all
_SAME_DB = 0.06  # a figure this near to one of the rows' only repeats it
_CLASS_TOLERANCE_DB = 2.0  # 3GPP's, above a power class
_POWERS = ("power", "eirp")
MOVED = ("power_dbm", "gain_dbi", "uplift_db", "eirp_dbm", "duty", "distance_cm", "loss_db", "tier", "left_out")
READ = (
    *("transmitter", "technology", "low_mhz", "high_mhz", "maximum_dbm", "nominal_dbm", "measured_dbm", "averaged_dbm"),
    *("tolerance_db", "tolerance_given", "stated_dbi", "best_antenna_dbi", "antenna_count", "gain_combined", "chains"),
    *("per_antenna", "confirmed", "distance_assumed", "distance_own", "radiated_only", "chain_gains_dbi"),
)


class Cases:
    """Some cases' columns, to be changed."""

    def __init__(self, columns: dict[str, Array]) -> None:
        self.given = columns
        self.of = columns | {name: columns[name].copy() for name in MOVED}
        self.moved = False

    def about(self, change: Change) -> Array:
        if change.rows:
            return np.isin(self.of["transmitter"], change.rows)
        scope = Scope(frozenset(change.technologies), tuple(change.spans_mhz))
        radios = list(zip(*(self.of[name].tolist() for name in ("technology", "low_mhz", "high_mhz")), strict=True))
        fits = {r: scope.match(Scope(frozenset(filter(None, r[:1])), (r[1:],) * (r[1] > 0))) >= 0 for r in set(radios)}
        return np.array([fits.get(radio, True) for radio in radios], bool)

    def add(self, name: str, where: Array, step_db: Array | float) -> None:
        step_db = np.where(where, np.fmax(step_db, 0), 0)
        step_db = np.where(step_db > 0.005, step_db, 0)
        self.moved |= bool((step_db * ~np.isnan(self.of[name])).any())
        self.of["eirp_dbm"] += step_db * ~np.isnan(self.of[name])
        self.of[name] = self.of[name] * from_db(step_db) if name == "duty" else self.of[name] + step_db

    def lacks_radio(self, changes: Iterable[Change]) -> bool:
        """Whether a power is given for a radio that has no case."""
        return any(change.name in _POWERS and not self.about(change).any() for change in changes)

    def apply(self, changes: Iterable[Change]) -> "Cases":
        for change in changes:
            if change.name != TOGETHER:
                _CHANGES[change.name](self, self.about(change), change.value)
        return self


def _repeats(level_db: float, where: Array, *quotable: Array) -> bool:
    """Whether a figure only quotes one of the rows'. These are as given, not as another change left them."""
    return any((np.abs(found[where] - level_db) <= _SAME_DB).any() for found in quotable)


def _power(cases: Cases, where: Array, dbm: float) -> None:
    given = cases.given
    powers_dbm = (given[name] for name in ("power_dbm", "nominal_dbm", "measured_dbm", "averaged_dbm"))
    if not _repeats(dbm, where, *powers_dbm, given["power_dbm"] + to_db(given["duty"])):
        cases.add("power_dbm", where, dbm - cases.of["power_dbm"])


def _eirp(cases: Cases, where: Array, dbm: float) -> None:
    given, of = cases.given, cases.of
    eirps_dbm = given["eirp_dbm"], given["eirp_dbm"] - to_db(given["duty"]), given["measured_dbm"] + given["gain_dbi"]
    if not _repeats(dbm, where, *eirps_dbm, *(eirp_dbm - DIPOLE_GAIN_DBI for eirp_dbm in eirps_dbm)):
        step_db = dbm - (of["eirp_dbm"] - to_db(of["duty"]))
        cases.add("uplift_db", where & ~of["radiated_only"], step_db)
        cases.add("power_dbm", where & of["radiated_only"], step_db)


def _gain(cases: Cases, where: Array, dbi: float) -> None:
    """A row with an EIRP and no gain has the gain that takes its power to that EIRP, which is its uplift."""
    given, of = cases.given, cases.of
    listed = any(abs(gain - dbi) <= _SAME_DB for gains in set(given["chain_gains_dbi"][where]) for gain in gains)
    if not listed and not _repeats(dbi, where, given["gain_dbi"], given["stated_dbi"], given["best_antenna_dbi"]):
        each_dbi = np.where(of["antenna_count"] > 1, np.fmin(of["best_antenna_dbi"], of["gain_dbi"]), of["gain_dbi"])
        cases.add("gain_dbi", where, dbi - each_dbi)
        cases.add("uplift_db", where & np.isnan(of["gain_dbi"]) & ~np.isnan(of["eirp_dbm"]), dbi - of["uplift_db"])


def _duty(cases: Cases, where: Array, duty: float) -> None:
    if duty == 1 or not _repeats(float(to_db(np.array(duty))), where, to_db(cases.given["duty"])):
        cases.add("duty", where, to_db(duty / cases.of["duty"]))


def _move_to(cases: Cases, where: Array, distance_cm: float) -> None:
    nearer = where & (cases.of["distance_cm"] > distance_cm)
    cases.of["distance_cm"][nearer] = distance_cm
    cases.moved |= bool(nearer.any())


def _distance(cases: Cases, where: Array, distance_cm: float) -> None:
    """One that some rows state is theirs, and says nothing of rows that state another."""
    stated = (where & cases.of["distance_own"] & (cases.of["distance_cm"] == distance_cm)).any()
    _move_to(cases, where & (cases.of["distance_assumed"] | ~stated), distance_cm)


def _worn(cases: Cases, where: Array, distance_cm: float) -> None:
    known = (cases.of["distance_cm"] < MOBILE_CM).any()
    _move_to(cases, where & (cases.of["distance_assumed"] | ~known), distance_cm)


def _power_class(cases: Cases, where: Array, dbm: float) -> None:
    if not (cases.of["power_dbm"][where] >= dbm - 0.5).any():
        cases.add("power_dbm", where, dbm + _CLASS_TOLERANCE_DB - cases.of["power_dbm"])


def _chains(cases: Cases, where: Array, number: float) -> None:
    """The power is one chain's; and so is the gain, unless it was worked out from several antennas."""
    of = cases.of
    where = where & ~(of["chains"] > 1) & ~of["per_antenna"] & ~np.isin(of["technology"], (BLUETOOTH, BLE, "NFC"))
    cases.add("power_dbm", where, to_db(np.where(of["antenna_count"] > 1, of["antenna_count"], number)))
    cases.add("gain_dbi", where & ~(of["antenna_count"] > 1) & ~of["gain_combined"], to_db(np.array(number)))


def _array(cases: Cases, where: Array, number: float) -> None:
    """ "4x4" says nothing new of rows that are evaluated with several antennas, or whose results follow as they are."""
    of = cases.of
    if not (where & ((of["antenna_count"] > 1) | of["gain_combined"] | (of["chains"] > 1))).any():
        _chains(cases, where & ~of["confirmed"], number)


def _having(cases: Cases, where: Array, name: str, value: float) -> Array:
    return where & (np.isclose(cases.given[name], value) | np.isnan(value))


def _without_loss(cases: Cases, where: Array, loss_db: float) -> None:
    """Where the lab's stated EIRP is the higher, its uplift has a part of the loss back already."""
    of, where = cases.of, _having(cases, where, "loss_db", loss_db)
    cases.add("uplift_db", where, of["loss_db"] - np.fmax(cases.given["uplift_db"], 0))
    of["uplift_db"][where] -= of["loss_db"][where]
    of["loss_db"][where] = 0


def _general_tier(cases: Cases, where: Array, _: float) -> None:
    where = where & (cases.of["tier"] != "general")
    cases.of["tier"][where] = "general"
    cases.moved |= bool(where.any())


def _in_market(cases: Cases, where: Array, bit: float) -> None:
    cases.of["left_out"][where] &= ~int(bit)
    cases.moved = True


_CHANGES: dict[str, Callable[[Cases, Array, float], None]] = {
    "power": _power,
    "eirp": _eirp,
    "gain": _gain,
    "duty": _duty,
    "distance": _distance,
    "worn": _worn,
    "assumed distance": lambda cases, where, cm: _move_to(cases, where & cases.of["distance_assumed"], cm),
    "added": lambda cases, where, db: cases.add("power_dbm", where, db),
    "tolerance": lambda cases, where, db: cases.add(
        "power_dbm", where & np.isnan(cases.of["maximum_dbm"]), db - cases.of["tolerance_db"]
    ),
    "tolerance on top": lambda cases, where, db: cases.add(
        "power_dbm", where, db - cases.of["tolerance_db"] * np.isnan(cases.of["maximum_dbm"])
    ),
    "missing tolerance": lambda cases, where, db: cases.add("power_dbm", where & ~cases.of["tolerance_given"], db),
    "power class": _power_class,
    "chains": _chains,
    "array": _array,
    WITHOUT["distance"]: lambda cases, where, cm: _move_to(cases, _having(cases, where, "distance_cm", cm), MOBILE_CM),
    WITHOUT["duty"]: lambda cases, where, duty: _duty(cases, _having(cases, where, "duty", duty), 1),
    WITHOUT["loss"]: _without_loss,
    WITHOUT["tier"]: _general_tier,
    IN_MARKET: _in_market,
}
_WORDS = {
    "power": "a power of {:.4g} dBm",
    "eirp": "an EIRP of {:.4g} dBm",
    "gain": "a gain of {:.4g} dBi",
    "duty": "a duty cycle of {:.0%}",
    **dict.fromkeys(("distance", "worn", "assumed distance"), "a distance of {:.4g} cm"),
    **dict.fromkeys(("added", "tolerance", "tolerance on top", "missing tolerance"), "{:.3g} dB more"),
    "power class": "a power class of {:g} dBm",
    **dict.fromkeys(("chains", "array"), "{:g} chains"),
    WITHOUT["distance"]: f"{MOBILE_CM:g} cm",
    WITHOUT["duty"]: "a duty cycle of 100%",
    WITHOUT["loss"]: "no loss",
    WITHOUT["tier"]: "the limits for the general population",
    IN_MARKET: "it in that market too",
    TOGETHER: "all radios on together",
}


def in_words(changes: Iterable[Change]) -> str:
    """ "a gain of 12 dBi and 4 chains"."""
    worst: dict[str, float] = {}
    for change in changes:
        pick = min if "distance" in _WORDS[change.name] else max
        worst[change.name] = pick(worst.get(change.name, change.value), change.value)
    return " and ".join(dict.fromkeys(_WORDS[name].format(value) for name, value in worst.items()))


def puts_together(changes: Iterable[Change]) -> bool:
    return any(change.name == TOGETHER for change in changes)


def speaks_of_all(changes: Iterable[Change]) -> bool:
    return ALL_TOGETHER in changes


def comes_on_top(changes: Iterable[Change]) -> bool:
    """Whether they only add to the rows' figures, and name no power or gain in their place."""
    return not any(change.name in (*_POWERS, "power class", "gain") for change in changes)
