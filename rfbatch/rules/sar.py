"""Limits for measured SAR. The other rules judge what follows from a power; these judge what a lab measured."""

from typing import NamedTuple

import numpy as np

from .base import Exposure, Fact, Mark, Rule, Table
from .physics import Array

UP_TO_MHZ = 6000
NEAR_DB = 2.0  # a SAR stands for powers up to this far above the one that it was measured at
EXTREMITY_MASS_G = 10


class Limits(NamedTuple):
    """In W/kg, for the general population and then for workers."""

    body: tuple[float, float]
    extremity: tuple[float, float]
    body_mass_g: int

    def of(self, extremity: bool, occupational: bool) -> tuple[float, int]:
        """The limit, and the mass that it is averaged over."""
        limits, mass_g = (self.extremity, EXTREMITY_MASS_G) if extremity else (self.body, self.body_mass_g)
        return limits[occupational], mass_g


LIMITS = {
    "fcc": Limits((1.6, 8), (4, 20), 1),
    "ised": Limits((1.6, 8), (4, 20), 1),
    "eu": Limits((2, 10), (4, 20), 10),
}
_FACTS = (
    Fact(
        "Reported SAR is the measured one, times tune-up maximum over measured power, times highest over tested duty. "
        "Neither factor is below 1",
        "secondary",
    ),
    Fact("A reported SAR over the limit fails, whatever exemption holds", "secondary"),
    Fact(
        "The worst reported SAR clears the portable rows of its radio, band and antenna, scaled up to each row's "
        "power, if it was measured at that row's distance or nearer",
        "ours",
    ),
    Fact(f"It clears a row only if it was measured within {NEAR_DB:g} dB of that row's power", "unchecked"),
    Fact("A 1 g figure may stand for a 10 g one, never the reverse. An estimated SAR clears nothing", "ours"),
    Fact("In a sum, a radio that is cleared so adds its SAR over the limit. A sum over 1 needs a test", "secondary"),
)


def _rule(regulator: str, edition: str, clause: str, mark: Mark, *, occupational_unchecked: bool = False) -> Rule:
    limits = LIMITS[regulator]

    def limit(freq_mhz: Array, exposure: Exposure) -> Array:
        body, extremity = (
            np.where(exposure.occupational, occupational, general)
            for general, occupational in (limits.body, limits.extremity)
        )
        applies = (freq_mhz <= UP_TO_MHZ) & ~exposure.implant
        return np.where(applies, np.where(exposure.extremity, extremity, body), np.nan)

    rows = (
        (f"Head and trunk, over {limits.body_mass_g} g", *(f"{value:g}" for value in limits.body)),
        (f"Extremity, over {EXTREMITY_MASS_G} g", *(f"{value:g}" for value in limits.extremity)),
    )
    return Rule(
        id=f"{regulator}-sar",
        title="Measured SAR",
        edition=edition,
        clause=clause,
        mark=mark,
        compares="SAR",
        limit=limit,
        scope=f"up to {UP_TO_MHZ} MHz",
        unit="W/kg",
        tables=(Table("SAR limits (W/kg)", ("Part of the body", "General population", "Occupational"), rows),),
        facts=(Fact("The occupational limits", "unchecked"), *_FACTS) if occupational_unchecked else _FACTS,
        unchecked=(lambda _, exposure: exposure.occupational) if occupational_unchecked else None,
    )


# By regulator. Australia and Japan have none here.
SAR_RULES = {
    "fcc": _rule("fcc", "47 CFR", "§1.1310(b), (c)", "text"),
    "ised": _rule("ised", "RSS-102", "SAR limits", "secondary", occupational_unchecked=True),
    "eu": _rule("eu", "1999/519/EC and 2013/35/EU", "basic restrictions", "secondary"),
}
