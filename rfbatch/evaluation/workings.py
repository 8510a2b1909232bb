"""What follows from the lab's own figures, step by step, and the slips that would explain another result.

Each step may start from the lab's inputs or from what it printed for the step before, so that one mistake is
reported once.
"""

from functools import cached_property, reduce
from operator import or_

import numpy as np
import pandas as pd

from ..rules import MARKETS, fcc_v06
from ..rules.base import Exposure, Market, Rule
from ..rules.physics import DIPOLE_GAIN_DBI, Array, field_v_m, from_db, to_db
from .figures import Figures
from .grouping import ranks
from .results import Subject

INPUT_SLACK_DB = 0.005
_FOUR_PI_DB = 10 * np.log10(4 * np.pi)
Slips = dict[str, Figures]


def _rounded_input(level_db: Array) -> Figures:
    """An input given to one decimal may have been rounded to it; a whole number is a setting."""
    one_decimal = (np.abs(level_db - np.round(level_db, 1)) < 1e-9) & (np.abs(level_db - np.round(level_db)) > 1e-9)
    return Figures.about(level_db, np.where(one_decimal, 0.05, INPUT_SLACK_DB))


def _any_between(levels_db: Array) -> Figures:
    """Per row, anything from its lowest level to its highest; the lowest is the one to expect."""
    lowest, highest = np.fmin.reduce(levels_db, axis=1), np.fmax.reduce(levels_db, axis=1)
    return Figures(np.stack([lowest, lowest, highest], axis=-1)[:, None])


class Workings:
    """`printed` has a `row` that points into `cases`."""

    def __init__(self, printed: pd.DataFrame, cases: pd.DataFrame, markets: tuple[Market, ...]) -> None:
        self.printed, self.cases, self.subject = printed, cases, Subject.of(cases)
        self.regulators = {"fcc", "ised", *(market.regulator for market in markets)}
        self.nothing = Figures.about(np.full(len(cases), np.nan))
        self.zero = Figures.about(np.zeros(len(cases)))
        self._limits: dict[tuple[Rule, bool], Figures] = {}

    def column(self, name: str) -> Array:
        return self.cases[name].to_numpy()

    def lab(self, *quantities: str, basis: bool = False, where: Array | bool = True) -> Figures:
        """What the lab printed, or with `basis` the inputs that it restates."""
        found = np.flatnonzero(np.isin(self.printed["quantity"].to_numpy(), quantities) & where)
        if not len(found):
            return self.nothing
        rows = self.printed["row"].to_numpy()
        found = found[np.argsort(rows[found], kind="stable")]
        slot, names = ranks(rows[found]), ["basis_db"] * 3 if basis else ["level_db", "low_db", "high_db"]
        levels_db = np.full((len(self.cases), slot.max() + 1, 3), np.nan)
        levels_db[rows[found], slot] = np.column_stack([self.printed[name].to_numpy()[found] for name in names])
        return Figures(np.maximum(levels_db, -300))

    @cached_property
    def lab_density_limit(self) -> Figures:
        return self.lab("limit", where=self.printed["is_density"].to_numpy())

    @cached_property
    def lab_threshold(self) -> Figures:
        """A limit that the lab printed as a power."""
        return self.lab("limit", where=self.printed["is_power"].to_numpy())

    @cached_property
    def reductions(self) -> Figures:
        """A lab may leave out duty and loss, which is on the safe side."""
        duty, loss = Figures.about(to_db(self.column("duty"))), Figures.about(-self.column("loss_db"))
        return (duty | self.zero) + (loss | self.zero)

    @cached_property
    def power(self) -> Figures:
        own = self.lab("power", basis=True) | _rounded_input(self.column("power_dbm")) | self.lab("power")
        return own | Figures.about(self.column("averaged_dbm"), self.column("averaged_step_db"))

    @cached_property
    def gain(self) -> Figures:
        stated = self.lab("gain", basis=True) | _rounded_input(self.column("stated_dbi")) | self.lab("gain")
        return (
            stated
            | _rounded_input(self.column("gain_dbi"))
            | _rounded_input(self.column("best_antenna_dbi")).where(~stated.known)
        )

    @cached_property
    def computed_eirp(self) -> Figures:
        return (self.power + self.gain + self.reductions).where(~self.column("radiated_only"))

    @cached_property
    def eirp(self) -> Figures:
        return (self.lab("eirp", "erp") + self.reductions) | self.computed_eirp

    def eirp_slips(self) -> Slips:
        power, gain = Figures.about(self.power.first_db), Figures.about(self.gain.first_db)
        whole = power + gain + self.reductions
        return {
            "the tune-up tolerance was left out": (whole - self.column("tolerance_db")).where(
                self.column("tolerance_db") > 0
            ),
            "the measured power was used, not the tune-up maximum": Figures.about(self.column("measured_dbm")) + gain,
            "ERP was used as EIRP": self.eirp - DIPOLE_GAIN_DBI,
            "EIRP was used as ERP": self.eirp + DIPOLE_GAIN_DBI,
            "the antenna gain was left out": power + self.reductions,
            "the power in dBm was used as mW": Figures.about(to_db(self.power.first_db)) + gain,
            "the gain in dBi was used as a numeric gain": power + Figures.about(to_db(self.gain.first_db)),
        }

    def area_db(self, at_cm: Array | float = np.nan) -> Array:
        return _FOUR_PI_DB + 2 * to_db(np.where(np.isnan(at_cm), self.column("distance_cm"), at_cm))

    def density(self, at_cm: Array | float = np.nan) -> Figures:
        return self.eirp - self.area_db(at_cm)

    def rules(self, regulator: str, limits: bool) -> list[Rule]:
        """The limits or the exemptions of the regulator that the lab names; else of any that it may mean."""
        wanted = {regulator} if regulator else self.regulators
        found = (rule for market in MARKETS.values() if market.regulator in wanted for rule in market.rules)
        return [rule for rule in dict.fromkeys(found) if rule.is_limit == limits]

    def _candidates(self, rule: Rule, other_tier: bool) -> tuple[Array, Exposure]:
        """What the rule's limit functions take, for each frequency of a range at which the limit may turn."""
        exposure = self.subject.exposure._replace(occupational=self.subject.exposure.occupational ^ other_tier)
        return rule.candidates_mhz(self.subject.low_mhz, self.subject.high_mhz, exposure), exposure.per_frequency()

    def limit_of(self, rule: Rule, other_tier: bool = False) -> Figures:
        """In mW/cm² or mW. Over a range, any frequency in it will do."""
        if (rule, other_tier) not in self._limits:
            limits = rule.limit(*self._candidates(rule, other_tier)) / rule.units_per_mw_cm2
            self._limits[rule, other_tier] = _any_between(to_db(limits))
        return self._limits[rule, other_tier]

    def field_limits(self, regulator: str, other_tier: bool = False) -> Figures:
        """In dBµV/m, of any market unless the lab names one. Over a range, any frequency in it will do."""
        found = self.nothing
        for rule in (market.limit for market in MARKETS.values() if regulator in ("", market.regulator)):
            at = self._candidates(rule, other_tier)
            tabled = [rule.field_limit_v_m(*at)] if rule.field_limit_v_m else []
            for limits_v_m in (*tabled, field_v_m(rule.limit(*at) / rule.units_per_mw_cm2)):
                found |= _any_between(120 + 2 * to_db(limits_v_m))
        return found

    def applies(self, rule: Rule) -> Array:
        mobile = any(rule is market.limit or rule in market.mobile_exemptions for market in MARKETS.values())
        portable = any(rule in market.portable_exemptions for market in MARKETS.values())
        return np.where(self.column("portable"), portable or rule.is_limit, mobile)

    def limits(self, regulator: str, limits: bool, other_tier: bool = False) -> Figures:
        found = (self.limit_of(rule, other_tier).where(self.applies(rule)) for rule in self.rules(regulator, limits))
        return reduce(or_, found, self.nothing)

    def density_limit(self, regulator: str) -> Figures:
        """The lab's own, where it prints one; and the right one, in case it worked from that."""
        rights = (self.limit_of(rule).where(self.meant(rule, regulator)) for rule in self.rules(regulator, True))
        return reduce(or_, rights, self.lab_density_limit)

    def meant(self, rule: Rule, regulator: str) -> Array:
        """Whether the lab may mean this rule: by the limit that it prints, else by its columns and the distance."""
        density, power = self.lab_density_limit, self.lab_threshold
        printed, others = (density, power) if rule.is_limit else (power, density)
        fits = {other: printed.meets(self.limit_of(other), 0.05) for other in self.rules(regulator, rule.is_limit)}
        by_limit = fits[rule] | ~np.any(list(fits.values()), axis=0)
        densities = self.lab("density").known
        by_columns = (densities | ~self.column("portable") if rule.is_limit else ~densities) & ~others.known
        return self.applies(rule) & np.where(printed.known, by_limit, by_columns)

    def compared(self, rule: Rule) -> Figures:
        """What an exemption compares."""
        power, radiated = self.power + self.reductions, self.eirp - DIPOLE_GAIN_DBI * rule.compares.endswith("ERP")
        if "greater" not in rule.compares:
            return power if rule.compares == "power" else radiated
        excess_db = power.first_db - radiated.first_db
        return power.where(~(excess_db < -0.1)) | radiated.where(excess_db < 0.1)

    @cached_property
    def index(self) -> Figures:
        """The SAR exclusion index, unrounded or by the KDB's rounding, from conducted power or EIRP."""
        power, distance_cm = self.power + self.reductions | self.eirp, self.column("distance_cm")
        found = self.nothing
        for freq_mhz in (self.subject.high_mhz, self.subject.low_mhz):
            powers_mw = from_db(power.levels_db[:, :, [0, 0, 0]])
            rounded = fcc_v06.rounded_index(powers_mw, freq_mhz[:, None, None], distance_cm[:, None, None])
            per_mw_db = to_db(fcc_v06.index(np.ones(1), freq_mhz, distance_cm))
            found |= (power | Figures(to_db(np.round(powers_mw)))) + per_mw_db | Figures(to_db(rounded))
        return found.where(self.column("portable"))

    @cached_property
    def index_limit(self) -> Figures:
        return Figures.about(to_db(fcc_v06.index_limit(self.subject.exposure))).where(self.column("portable"))

    def density_ratio(self, regulator: str) -> Figures:
        printed, no_unit = self.lab("density"), self.printed["unit"].to_numpy() == ""
        if (no_unit & (self.printed["quantity"].to_numpy() == "density")).any():
            printed |= printed - 10  # it may be in W/m²
        density = printed | self.density()
        unitless = self.lab("density", "result", "index") - self.lab("limit", where=no_unit)
        return (density - self.density_limit(regulator)) | unitless

    def ratio(self, regulator: str) -> Figures:
        """Any value over its limit that the lab could rightly have meant."""
        threshold, found = self.lab_threshold, self.density_ratio(regulator)
        for rule in self.rules(regulator, False):
            found |= (self.compared(rule) - threshold.otherwise(self.limit_of(rule))).where(self.meant(rule, regulator))
        indexes = (self.lab("index", "result").where(self.column("portable")) | self.index) - self.index_limit
        return found | indexes.where(~threshold.known & ~self.lab("density").known)

    def ratio_slips(self) -> Slips:
        lower = self.power + self.reductions | self.eirp | self.eirp - DIPOLE_GAIN_DBI
        return {"the lower of conducted and radiated power was compared": lower - self.lab_threshold}

    @cached_property
    def printed_ratio(self) -> Figures:
        """From the lab's ratio or margin."""
        return self.lab("ratio") | -self.lab("margin", where=(self.printed["unit"] == "dB").to_numpy())
