"""United States: the limits of 47 CFR 1.1310 and the exemptions of 1.1307(b)(3)."""

import numpy as np

from .base import Exposure, Fact, Fields, Market, Rule, Span, Spans, density_rule, edges_mhz, look_up, span_table
from .physics import MOBILE_CM, Array, near_field_cm

GENERAL_MW_CM2: Spans = (
    Span(0.3, 1.34, 100),
    Span(1.34, 30, 180, -2),
    Span(30, 300, 0.2),
    Span(300, 1500, 1, 1, 1500),
    Span(1500, 100_000, 1),
)
GENERAL_FIELDS = Fields(
    (Span(0.3, 1.34, 614), Span(1.34, 30, 824, -1), Span(30, 300, 27.5)),
    (Span(0.3, 1.34, 1.63), Span(1.34, 30, 2.19, -1), Span(30, 300, 0.073)),
    (Span(0.3, 100_000, 30),),
)
OCCUPATIONAL_MW_CM2: Spans = (
    Span(0.3, 3, 100),
    Span(3, 30, 900, -2),
    Span(30, 300, 1),
    Span(300, 1500, 1, 1, 300),
    Span(1500, 100_000, 5),
)
OCCUPATIONAL_FIELDS = Fields(
    (Span(0.3, 3, 614), Span(3, 30, 1842, -1), Span(30, 300, 61.4)),
    (Span(0.3, 3, 1.63), Span(3, 30, 4.89, -1), Span(30, 300, 0.163)),
    (Span(0.3, 100_000, 6),),
)
ONE_MW: Spans = (Span(0.1, 100_000, 1),)
ERP_20CM_MW: Spans = (Span(300, 1500, 2.04, 1), Span(1500, 6000, 3060))
SAR_NEAREST_CM, SAR_FARTHEST_CM, SAR_EXTREMITY_FACTOR = 0.5, 40.0, 2.5
ERP_W_PER_M2: Spans = (
    Span(0.3, 1.34, 1920),
    Span(1.34, 30, 3450, -2),
    Span(30, 300, 3.83),
    Span(300, 1500, 0.0128, 1),
    Span(1500, 100_000, 19.2),
)
EDITION = "47 CFR"


def sar_threshold_mw(freq_mhz: Array, exposure: Exposure) -> Array:
    """P_th = ERP20 (d/20)^x, with x = -log(60 / (ERP20 sqrt(f in GHz))). 47 CFR 1.1307(b)(3)(i)(B)."""
    erp_20cm_mw = look_up(ERP_20CM_MW, freq_mhz)
    exponent = -np.log10(60 / (erp_20cm_mw * np.sqrt(freq_mhz / 1000)))
    distance_cm = np.clip(exposure.distance_cm, SAR_NEAREST_CM, MOBILE_CM)
    threshold_mw = erp_20cm_mw * (distance_cm / MOBILE_CM) ** exponent
    applies = (exposure.distance_cm <= SAR_FARTHEST_CM) & ~exposure.implant
    return np.where(applies, threshold_mw * np.where(exposure.extremity, SAR_EXTREMITY_FACTOR, 1), np.nan)


def erp_threshold_mw(freq_mhz: Array, exposure: Exposure) -> Array:
    """The table's figure times R², outside the reactive near field. 47 CFR 1.1307(b)(3)(i)(C)."""
    threshold_mw = 1000 * look_up(ERP_W_PER_M2, freq_mhz) * (exposure.distance_cm / 100) ** 2
    return np.where((exposure.distance_cm >= near_field_cm(freq_mhz)) & ~exposure.implant, threshold_mw, np.nan)


MPE = density_rule(
    "fcc-mpe",
    EDITION,
    "§1.1310(e)(1) Table 1",
    "text",
    GENERAL_MW_CM2,
    OCCUPATIONAL_MW_CM2,
    unit="mW/cm²",
    general_fields=GENERAL_FIELDS,
    occupational_fields=OCCUPATIONAL_FIELDS,
)
MILLIWATT = Rule(
    id="fcc-1mw",
    title="1 mW exemption",
    edition=EDITION,
    clause="§1.1307(b)(3)(i)(A)",
    mark="secondary",
    compares="power",
    limit=lambda freq_mhz, _: look_up(ONE_MW, freq_mhz),
    scope=f"{ONE_MW[0].frequencies} MHz, at any distance",
    tables=(span_table("Threshold", "Power (mW)", ONE_MW),),
    counts_in_sums=False,
)
SAR_EXEMPTION = Rule(
    id="fcc-sar-exemption",
    title="SAR-based exemption",
    edition=EDITION,
    clause="§1.1307(b)(3)(i)(B)",
    mark="secondary",
    compares="greater of power and ERP",
    limit=sar_threshold_mw,
    scope=f"300 to 6000 MHz, up to {SAR_FARTHEST_CM:g} cm, not for an implant",
    breakpoints_mhz=edges_mhz(ERP_20CM_MW),
    tables=(span_table("Threshold at 20 cm", "ERP20 (mW)", ERP_20CM_MW),),
    facts=(
        Fact("Pth = ERP20 (d/20 cm)^x to 20 cm, then ERP20; x = −log(60 / (ERP20 √(f in GHz)))", "secondary"),
        Fact(f"A distance under {SAR_NEAREST_CM:g} cm counts as {SAR_NEAREST_CM:g} cm, as in filings", "secondary"),
        Fact(f"Extremity: × {SAR_EXTREMITY_FACTOR:g} (KDB 447498 D04)", "unchecked"),
    ),
    unchecked=lambda _, exposure: exposure.extremity,
)
ERP_EXEMPTION = Rule(
    id="fcc-erp-exemption",
    title="ERP-based exemption",
    edition=EDITION,
    clause="§1.1307(b)(3)(i)(C)",
    mark="secondary",
    compares="ERP",
    limit=erp_threshold_mw,
    scope="0.3 to 100000 MHz, at λ/2π or more, not for an implant",
    breakpoints_mhz=edges_mhz(ERP_W_PER_M2),
    tables=(span_table("Threshold, to be multiplied by R² (R in m)", "ERP (W)", ERP_W_PER_M2),),
)
EXEMPTIONS = (MILLIWATT, SAR_EXEMPTION, ERP_EXEMPTION)

MARKET = Market(
    id="fcc",
    name="FCC",
    region="United States",
    regulator="fcc",
    limit=MPE,
    mobile_exemptions=EXEMPTIONS,
    portable_exemptions=EXEMPTIONS,
    limit_decides=True,
    group_exempt_mw=1,
    facts=(
        Fact("The exemptions are those in force since 2021-05-03, and are the same for both tiers", "secondary"),
        Fact("§1.1307(b)(3)(ii): in a sum a portable radio adds the smaller of its (B) and (C) ratios", "secondary"),
        Fact(
            "Whatever its sum, a group passes if its powers total less than 1 mW, "
            "or if none is above 1 mW and the antennas are at least 2 cm apart",
            "secondary",
        ),
    ),
)
