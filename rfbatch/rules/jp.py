"""Japan: the MIC's radio radiation protection guidelines."""

from .base import Fact, Market, Span, Spans, density_rule, scaled

GENERAL_W_M2: Spans = (Span(30, 300, 2), Span(300, 1500, 1, 1, 150), Span(1500, 300_000, 10))

MPE = density_rule(
    "jp-mpe",
    "MIC radio radiation protection guidelines",
    "(power density)",
    "text",
    GENERAL_W_M2,
    scaled(GENERAL_W_M2, 5),
    facts=(Fact("The occupational level is five times the general one", "unchecked"),),
    unchecked=lambda _, exposure: exposure.occupational,
)
MARKET = Market("jp", "Japan", "Japan", "jp", MPE)
