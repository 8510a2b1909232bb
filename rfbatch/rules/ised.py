"""Canada: RSS-102 Issues 6 and 5, and the reference levels of Safety Code 6."""

from dataclasses import replace

import numpy as np

from .base import Exposure, Fact, Fields, Market, Rule, Span, Spans, Table, density_rule, edges_mhz, look_up, span_table
from .physics import Array

GENERAL_W_M2: Spans = (
    Span(10, 20, 2),
    Span(20, 48, 8.944, -0.5),
    Span(48, 300, 1.291),
    Span(300, 6000, 0.02619, 0.6834),
    Span(6000, 150_000, 10),
    Span(150_000, 300_000, 6.67e-5, 1),
)
GENERAL_FIELDS = Fields(
    (
        Span(10, 20, 27.46),
        Span(20, 48, 58.07, -0.25),
        Span(48, 300, 22.06),
        Span(300, 6000, 3.142, 0.3417),
        Span(6000, 150_000, 61.4),
    ),
    (
        Span(10, 20, 0.0728),
        Span(20, 48, 0.154, -0.25),
        Span(48, 300, 0.05852),
        Span(300, 6000, 0.008335, 0.3417),
        Span(6000, 150_000, 0.163),
    ),
    (Span(10, 15_000, 6), Span(15_000, 300_000, 616_000, -1.2)),
)
OCCUPATIONAL_W_M2: Spans = (
    Span(10, 20, 10),
    Span(20, 48, 44.72, -0.5),
    Span(48, 100, 6.455),
    Span(100, 6000, 0.6455, 0.5),
    Span(6000, 150_000, 50),
    Span(150_000, 300_000, 3.33e-4, 1),
)
EIRP_W: Spans = (
    Span(0.003, 20, 1),
    Span(20, 48, 4.49, -0.5),
    Span(48, 300, 0.6),
    Span(300, 6000, 0.0131, 0.6834),
    Span(6000, 300_000, 5),
)
ONE_MW: Spans = (Span(6000, 30_000, 1),)

SAR_DISTANCES_MM = (5, 10, 15, 20, 25, 30, 35, 40, 45, 50)
ISSUE_6_MW: dict[int, tuple[int, ...]] = {
    300: (45, 116, 139, 163, 189, 216, 246, 280, 319, 362),
    450: (32, 71, 87, 104, 124, 147, 175, 208, 248, 296),
    835: (21, 32, 41, 54, 72, 96, 129, 172, 228, 298),
    1900: (6, 10, 18, 33, 57, 92, 138, 194, 257, 323),
    2450: (3, 7, 16, 32, 56, 89, 128, 170, 209, 245),
    3500: (2, 6, 15, 29, 50, 72, 94, 114, 134, 158),
    5800: (1, 5, 13, 23, 32, 41, 54, 74, 102, 128),
}
ISSUE_5_MW: dict[int, tuple[int, ...]] = {
    300: (71, 101, 132, 162, 193, 223, 254, 284, 315, 345),
    450: (52, 70, 88, 106, 123, 141, 159, 177, 195, 213),
    835: (17, 30, 42, 55, 67, 80, 92, 105, 117, 130),
    1900: (7, 10, 18, 34, 60, 99, 153, 225, 316, 431),
    2450: (4, 7, 15, 30, 52, 83, 123, 173, 235, 309),
    3500: (2, 6, 16, 32, 55, 86, 124, 170, 225, 290),
    5800: (1, 6, 15, 27, 41, 56, 71, 85, 97, 106),
}
SAR_HIGHEST_MHZ = 6000
EXTREMITY_FACTOR, OCCUPATIONAL_FACTOR, IMPLANT_MW = 2.5, 5, 1


def _column(exposure: Exposure) -> Array:
    """The table's column at or below the distance."""
    distance_mm = np.round(exposure.distance_cm * 10, 9)
    return np.maximum(np.searchsorted(SAR_DISTANCES_MM, distance_mm, side="right") - 1, 0)


def _sar_exemption(
    edition: str, clause: str, table_mw: dict[int, tuple[int, ...]], checked_mhz: list[int], checked_to_mm: int
) -> Rule:
    """The cells of the rows `checked_mhz` are checked, up to the column `checked_to_mm`."""
    rows_mhz, cells_mw = np.array(list(table_mw), float), np.array(list(table_mw.values()), float)

    def threshold_mw(freq_mhz: Array, exposure: Exposure) -> Array:
        """The table, linear in frequency, with its first and last rows held."""
        position = np.nan_to_num(np.interp(freq_mhz, rows_mhz, np.arange(len(rows_mhz))))
        below, column = np.minimum(position.astype(int), len(rows_mhz) - 2), _column(exposure)
        start_mw, end_mw = cells_mw[below, column], cells_mw[below + 1, column]
        factor = np.where(exposure.occupational, OCCUPATIONAL_FACTOR, np.where(exposure.extremity, EXTREMITY_FACTOR, 1))
        limit_mw = np.where(
            exposure.implant, IMPLANT_MW, factor * (start_mw + (position - below) * (end_mw - start_mw))
        )
        return np.where(freq_mhz <= SAR_HIGHEST_MHZ, limit_mw, np.nan)

    def unchecked(freq_mhz: Array, exposure: Exposure) -> Array:
        checked = np.isin(freq_mhz, checked_mhz) & (np.take(SAR_DISTANCES_MM, _column(exposure)) <= checked_to_mm)
        return ~checked | exposure.occupational | exposure.extremity | exposure.implant

    header = ("f (MHz)", *(f"{distance_mm} mm" for distance_mm in SAR_DISTANCES_MM))
    rows = tuple((str(freq_mhz), *map(str, cells)) for freq_mhz, cells in table_mw.items())
    return Rule(
        id="ised-sar-exemption",
        title="SAR exemption",
        edition=edition,
        clause=clause,
        mark="unchecked",
        compares="greater of power and EIRP",
        limit=threshold_mw,
        scope=f"up to {SAR_HIGHEST_MHZ} MHz, under 20 cm",
        breakpoints_mhz=tuple(table_mw),
        tables=(Table("Threshold (mW)", header, rows),),
        facts=(
            Fact(
                f"Only the cells of {' and '.join(map(str, checked_mhz))} MHz up to {checked_to_mm} mm are checked",
                "secondary",
            ),
            Fact("Linear in frequency; the first and last rows and columns are held", "unchecked"),
            Fact("Between two distances the smaller one's column is used", "ours"),
            Fact(
                f"Extremity × {EXTREMITY_FACTOR}; occupational × {OCCUPATIONAL_FACTOR}; implant {IMPLANT_MW} mW",
                "unchecked",
            ),
            Fact(f"An occupational extremity gets × {OCCUPATIONAL_FACTOR} alone", "ours"),
        ),
        unchecked=unchecked,
    )


MPE = density_rule(
    "ised-mpe",
    "Safety Code 6",
    "reference levels",
    "secondary",
    GENERAL_W_M2,
    OCCUPATIONAL_W_M2,
    general_fields=GENERAL_FIELDS,
    facts=(Fact("H, the averaging times, and E outside 20–6000 MHz; no verdict rests on them", "unchecked"),),
)
EIRP_EXEMPTION_5 = Rule(
    id="ised-eirp-exemption",
    title="EIRP exemption",
    edition="RSS-102 Issue 5",
    clause="§2.5.2",
    mark="secondary",
    compares="EIRP",
    limit=lambda freq_mhz, _: 1000 * look_up(EIRP_W, freq_mhz, upper_row_owns_edge=True),
    scope="3 kHz to 300 GHz, at 20 cm or more",
    breakpoints_mhz=edges_mhz(EIRP_W),
    tables=(span_table("Threshold; each row includes its lower edge", "EIRP (W)", EIRP_W),),
)
EIRP_EXEMPTION_6 = replace(
    EIRP_EXEMPTION_5,
    edition="RSS-102 Issue 6",
    clause="§6.6",
    facts=(Fact("The section number (the figures are those of Issue 5 §2.5.2)", "unchecked"),),
)
MILLIWATT = Rule(
    id="ised-1mw",
    title="1 mW exemption",
    edition="ISED Notice",
    clause="2021-DRS0005",
    mark="text",
    compares="greater of power and EIRP",
    limit=lambda freq_mhz, _: look_up(ONE_MW, freq_mhz),
    scope=f"{ONE_MW[0].frequencies} MHz, under 20 cm",
    tables=(span_table("Threshold", "Power (mW)", ONE_MW),),
)
NERVE_STIMULATION = Fact("From 3 kHz to 10 MHz nerve stimulation must be assessed too: always NEEDS TEST", "secondary")

ISSUE_6 = Market(
    id="ised",
    name="ISED",
    region="Canada",
    regulator="ised",
    limit=MPE,
    mobile_exemptions=(EIRP_EXEMPTION_6,),
    portable_exemptions=(_sar_exemption("RSS-102 Issue 6", "§6.3 Table 11", ISSUE_6_MW, [2450, 5800], 25), MILLIWATT),
    nerve_stimulation_mhz=(0.003, 10),
    languages=("en", "fr"),
    facts=(Fact("Issue 6 is the only one accepted since 2024-12-15", "secondary"), NERVE_STIMULATION),
)
ISSUE_5 = replace(
    ISSUE_6,
    id="ised-5",
    name="ISED Issue 5",
    mobile_exemptions=(EIRP_EXEMPTION_5,),
    portable_exemptions=(_sar_exemption("RSS-102 Issue 5", "Table 1", ISSUE_5_MW, [2450], 10), MILLIWATT),
    facts=(Fact("For checking older filings only", "secondary"), NERVE_STIMULATION),
)
