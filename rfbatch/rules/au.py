"""Australia: the whole-body reference levels of ARPANSA RPS S-1, which follow ICNIRP 2020, and its low-power levels."""

import numpy as np

from .base import Exposure, Fact, Fields, Market, Rule, Span, Spans, Table, density_rule, edges_mhz, look_up, scaled
from .physics import Array

EDITION = "ARPANSA RPS S-1"
GENERAL_W_M2: Spans = (Span(30, 400, 2), Span(400, 2000, 1, 1, 200), Span(2000, 300_000, 10))
GENERAL_FIELDS = Fields(
    (Span(30, 400, 27.7), Span(400, 2000, 1.375, 0.5)),
    (Span(30, 400, 0.073), Span(400, 2000, 0.0037, 0.5)),
    (Span(30, 300_000, 30),),
)
OCCUPATIONAL_MW: Spans = (Span(0.1, 6000, 100), Span(6000, 30_000, 40), Span(30_000, 300_000, 20))
OCCUPATIONAL_FACTOR = 5


def low_power_threshold_mw(freq_mhz: Array, exposure: Exposure) -> Array:
    """Each row includes its upper edge, so the table is looked up from its last row."""
    occupational_mw = look_up(OCCUPATIONAL_MW[::-1], freq_mhz, upper_row_owns_edge=True)
    return np.where(exposure.occupational, occupational_mw, occupational_mw / OCCUPATIONAL_FACTOR)


MPE = density_rule(
    "au-mpe",
    EDITION,
    "whole-body reference levels",
    "secondary",
    GENERAL_W_M2,
    scaled(GENERAL_W_M2, OCCUPATIONAL_FACTOR),
    general_fields=GENERAL_FIELDS,
)
LOW_POWER = Rule(
    id="au-low-power",
    title="Low-power exclusion",
    edition=EDITION,
    clause="low-power exclusion levels",
    mark="text",
    compares="greater of power and EIRP",
    limit=low_power_threshold_mw,
    scope="0.1–300000 MHz, at any distance",
    breakpoints_mhz=edges_mhz(OCCUPATIONAL_MW),
    tables=(
        Table(
            "Threshold; each row includes its upper edge",
            ("f (MHz)", "General population (mW)", "Occupational (mW)"),
            tuple(
                (span.frequencies, f"{span.times / OCCUPATIONAL_FACTOR:g}", span.formula) for span in OCCUPATIONAL_MW
            ),
        ),
    ),
    facts=(
        Fact("The general level is a fifth of the occupational one", "unchecked"),
        Fact("The greater of power and EIRP is compared, and an extremity gets no more", "ours"),
    ),
    unchecked=lambda _, exposure: ~exposure.occupational,
)

MARKET = Market("au", "Australia", "Australia", "au", MPE, (LOW_POWER,), (LOW_POWER,))
