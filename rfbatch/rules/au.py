"""Australia: the whole-body reference levels of ARPANSA RPS S-1, which follow ICNIRP 2020."""

from .base import Market, Span, Spans, density_rule, scaled

GENERAL_W_M2: Spans = (Span(30, 400, 2), Span(400, 2000, 1, 1, 200), Span(2000, 300_000, 10))

MPE = density_rule(
    "au-mpe", "ARPANSA RPS S-1", "whole-body reference levels", "secondary", GENERAL_W_M2, scaled(GENERAL_W_M2, 5)
)
MARKET = Market("au", "Australia", "Australia", "au", MPE)
