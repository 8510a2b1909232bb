"""The regulations: limit tables and pure functions over arrays. Nothing here knows a spreadsheet."""

from . import au, eu, fcc, fcc_v06, ised, jp
from .base import Fact, Market, Rule
from .sar import SAR_RULES

MARKETS: dict[str, Market] = {
    market.id: market
    for market in (fcc.MARKET, fcc_v06.MARKET, ised.ISSUE_6, ised.ISSUE_5, eu.MARKET, au.MARKET, jp.MARKET)
}


def current_markets() -> tuple[str, ...]:
    """What `--market all` means: each regulator's first-listed edition."""
    return tuple(market.id for market in MARKETS.values() if market.id == market.regulator)


METHOD = (
    Fact("Power is the tune-up maximum, summed in mW over the chains, times the duty factor", "secondary"),
    Fact("EIRP = power − cable loss + gain; ERP = EIRP − 2.15 dB", "secondary"),
    Fact("S = EIRP / (4πR²) (OET Bulletin 65, ed. 97-01, eq. 3 and 4); 1 mW/cm² = 10 W/m²", "secondary"),
    Fact("From field strength: EIRP (dBm) = E (dBµV/m) + 20 log d (m) − 104.77, at 3 m unless given", "secondary"),
    Fact("E = √(30 EIRP) / r, in V/m with W and m", "secondary"),
    Fact("The power density decides. The tables round their E and H, which are shown beside it", "ours"),
    Fact("20 cm or more is mobile; less, and any implant, is portable", "ours"),
    Fact("A value at the limit passes, unrounded. Distances are shown rounded up; margins and gains down", "ours"),
    Fact("An edge that two rows of a table share takes the lower limit, unless the text gives it an owner", "ours"),
    Fact("A frequency range is judged at its worst frequency, and only by a rule that covers all of it", "ours"),
    Fact("Closer than λ/2π and below 30 MHz, a power-density limit can fail a row but cannot clear it", "ours"),
    Fact("A market takes its own power for a radio and band; with no figures of its own, the others' highest", "ours"),
    Fact("Radios that transmit together add their worst rows' ratios, and pass at a sum of 1 or less", "secondary"),
    Fact("In a sum a portable radio adds its power over its exemption threshold, unless its market differs", "ours"),
)


def rule_named(market: Market, rule_id: str) -> Rule:
    """One of the market's own rules, or its limit for measured SAR."""
    return next((rule for rule in market.rules if rule.id == rule_id), None) or SAR_RULES[market.regulator]
