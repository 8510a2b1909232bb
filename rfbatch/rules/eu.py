"""European Union: reference and action levels, and the low-power exclusion."""

import numpy as np

from .base import Exposure, Fact, Fields, Market, Rule, Span, Spans, Worded, density_rule, look_up, span_table
from .physics import Array

FREE_SPACE_OHM = 377
GENERAL_W_M2: Spans = (Span(10, 400, 2), Span(400, 2000, 1, 1, 200), Span(2000, 300_000, 10))
OCCUPATIONAL_W_M2: Spans = (
    Span(10, 400, 61**2, 0, FREE_SPACE_OHM),
    Span(400, 2000, 3**2, 1, FREE_SPACE_OHM),
    Span(2000, 6000, 140**2, 0, FREE_SPACE_OHM),
    Span(6000, 300_000, 50),
)
GENERAL_FIELDS = Fields(
    (Span(10, 400, 28), Span(400, 2000, 1.375, 0.5), Span(2000, 300_000, 61)),
    (Span(10, 400, 0.073), Span(400, 2000, 0.0037, 0.5), Span(2000, 300_000, 0.16)),
    (Span(10, 10_000, 6), Worded(10_000, 300_000, "68/(f in GHz)^1.05")),
)
OCCUPATIONAL_FIELDS = Fields((Span(10, 400, 61), Span(400, 2000, 3, 0.5), Span(2000, 6000, 140)))
LOW_POWER_MW: Spans = (Span(10, 300_000, 20),)
EXTREMITY_FACTOR, OCCUPATIONAL_FACTOR = 2, 5


def low_power_threshold_mw(freq_mhz: Array, exposure: Exposure) -> Array:
    """The low-power exclusion level of EN 62479."""
    factor = np.where(exposure.extremity, EXTREMITY_FACTOR, 1) * np.where(exposure.occupational, OCCUPATIONAL_FACTOR, 1)
    return look_up(LOW_POWER_MW, freq_mhz) * factor


MPE = density_rule(
    "eu-mpe",
    "1999/519/EC and 2013/35/EU",
    "Annex III",
    "secondary",
    GENERAL_W_M2,
    OCCUPATIONAL_W_M2,
    general_fields=GENERAL_FIELDS,
    occupational_fields=OCCUPATIONAL_FIELDS,
    facts=(Fact(f"Occupational, to 6000 MHz: S is E²/{FREE_SPACE_OHM}", "secondary"),),
)
LOW_POWER = Rule(
    id="eu-low-power",
    title="Low-power exclusion",
    edition="EN 62479 / EN 50663",
    clause="low-power exclusion level",
    mark="secondary",
    compares="greater of power and EIRP",
    limit=low_power_threshold_mw,
    scope=f"{LOW_POWER_MW[0].frequencies} MHz, at any distance",
    tables=(span_table("Threshold", "Power (mW)", LOW_POWER_MW),),
    facts=(
        Fact("The greater of power and EIRP is compared", "ours"),
        Fact(f"Extremity × {EXTREMITY_FACTOR}; occupational × {OCCUPATIONAL_FACTOR}; the two multiply", "secondary"),
    ),
)

MARKET = Market("eu", "EU", "European Union", "eu", MPE, (LOW_POWER,), (LOW_POWER,))
