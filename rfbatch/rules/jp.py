"""Japan: the MIC's radio radiation protection guidelines."""

from .base import Fact, Fields, Market, Rule, Span, Spans, density_rule, look_up, scaled, span_table

EDITION = "MIC radio radiation protection guidelines"
GENERAL_W_M2: Spans = (Span(30, 300, 2), Span(300, 1500, 1, 1, 150), Span(1500, 300_000, 10))
GENERAL_FIELDS = Fields(
    (Span(30, 300, 27.5), Span(300, 1500, 1.585, 0.5), Span(1500, 300_000, 61.4)),
    (Span(30, 300, 0.0728), Span(300, 1500, 1, 0.5, 237.8), Span(1500, 300_000, 0.163)),
    (Span(30, 300_000, 6),),
)
LOW_POWER_MW: Spans = (Span(0.1, 6000, 20),)

MPE = density_rule(
    "jp-mpe",
    EDITION,
    "(power density)",
    "text",
    GENERAL_W_M2,
    scaled(GENERAL_W_M2, 5),
    general_fields=GENERAL_FIELDS,
    facts=(Fact("The occupational level is five times the general one", "unchecked"),),
    unchecked=lambda _, exposure: exposure.occupational,
)
LOW_POWER = Rule(
    id="jp-low-power",
    title="Low-power exclusion",
    edition=EDITION,
    clause="(low-power exclusion)",
    mark="secondary",
    compares="greater of power and EIRP",
    limit=lambda freq_mhz, _: look_up(LOW_POWER_MW, freq_mhz),
    scope=f"{LOW_POWER_MW[0].frequencies} MHz, at any distance",
    tables=(span_table("Threshold", "Power (mW)", LOW_POWER_MW),),
    facts=(Fact("The greater of power and EIRP is compared, alike for both tiers and for an extremity", "ours"),),
)

MARKET = Market("jp", "Japan", "Japan", "jp", MPE, (LOW_POWER,), (LOW_POWER,))
