"""The exhibit's section on the product: its radios, how they are used, and their antennas."""

from math import isnan

from .. import phrases
from ..data import DeviceData, Row
from .blocks import HUNDREDTHS, Block, Column, Heading, Paragraph, Table, Value
from .scope import Line, Scope

_TIERS = {"general": "general population"}
_BASES = {
    "stated, and agrees": "Stated, and checked",
    "as given": "Stated",
    "as stated": "Stated",
    "recomputed: stated is lower": "Recomputed",
    "from the antennas": "From the antennas",
}
_ASKED = {
    "distance": "the separation",
    "gain": "the antenna gain",
    "tolerance": "the tune-up tolerance",
    "frequency": "a frequency",
    "together": "which radios transmit together",
    "note": "a note in the input",
}


def product_section(scope: Scope) -> list[Block]:
    if not scope.lines:
        return [Heading("Product"), Paragraph("No radio could be evaluated for this market.")]
    return [Heading("Product"), _radios(scope.lines), *_antennas(scope), *_answers(scope.data)]


def _separations(cases: list[Row]) -> str:
    distances_cm = sorted({case.distance_cm for case in cases if not isnan(case.distance_cm)})
    return " to ".join(dict.fromkeys(f"{distance_cm:.6g}" for distance_cm in distances_cm[:1] + distances_cm[-1:]))


def _radios(lines: list[Line]) -> Table:
    found: dict[tuple[str, bool, str, str], list[Row]] = {}
    for line in lines:
        found.setdefault((line.name, line.case.portable, line.case.tier, line.case.body), []).append(line.case)
    rows = []
    for (name, portable, tier, body), cases in found.items():
        separations = _separations(cases)
        use = "Portable" if portable else "Mobile" if separations else ""
        exposure = _TIERS.get(tier, tier).capitalize() + f", {body}" * (body != "body")
        rows.append([name, phrases.range_mhz(cases), use, exposure, separations])
    columns = [Column("Radio and band", None, 3, "text"), Column("Frequencies (MHz)", None, 2), Column("Use", None, 2)]
    columns += [Column("Exposure", None, 3), Column("Separation (cm)", None, 2)]
    return Table("Radios and their use", columns, rows)


def _at_highest_gain(scope: Scope) -> list[Line]:
    """A line for each set of antennas in each band."""
    names = {need: tuple(entry.antenna for entry in entries) for need, entries in scope.data.antennas.items()}
    highest: dict[tuple[object, ...], Line] = {}
    for line in scope.lines:
        case = line.case
        key = case.radio, line.band, case.antenna_set, case.antenna_count, names.get(case.need, ())
        if not isnan(case.gain_dbi) and (key not in highest or case.gain_dbi > highest[key].case.gain_dbi):
            highest[key] = line
    return list(highest.values())


def _antennas(scope: Scope) -> list[Block]:
    """The highest gains, and every gain that a result uses."""
    used = {line.decision.case: line for line in (*_at_highest_gain(scope), *scope.shown.values())}
    rows: dict[tuple[Value, ...], list[Value]] = {}
    for _, line in sorted(used.items()):
        case, entries = line.case, scope.data.antennas.get(line.case.need, [])
        row = phrases.listed(line.name, case.antenna_set), phrases.each_antenna(case, entries), case.gain_dbi
        if not isnan(case.gain_dbi) and row not in rows:
            rows[row] = [*row, _source(scope.data, case, entries)]
    columns = [Column("Radio and band", None, 3, "text"), Column("Antennas (dBi)", None, 3, "text")]
    columns += [Column("Gain (dBi)", HUNDREDTHS), Column("Source of the gain", None, 7, "text")]
    return [Table("Antennas", columns, list(rows.values())) if rows else Paragraph("No antenna gain is given.")]


def _source(data: DeviceData, case: Row, entries: list[Row]) -> str:
    basis = _BASES.get(case.gain_basis, case.gain_basis) + f" ({case.gain_method})" * bool(case.gain_method)
    elsewhere = [used.source for used in data.rows("defaults") if (used.name, used.value) == ("gain", case.stated_dbi)]
    if "--set" in elsewhere or (elsewhere and not entries and not case.gain_cell):
        return f"{basis} for the whole device"
    file, sheet = (entries[0].file, entries[0].sheet) if entries else (case.file, case.sheet)
    cells = phrases.some(entry.cell for entry in entries if (entry.file, entry.sheet) == (file, sheet))
    return f"{basis}: {data.files[file].label}, {sheet}!{cells or case.gain_cell or case.cell}"


def _answers(data: DeviceData) -> list[Block]:
    given = []
    for row in data.rows("answers"):
        kind, _, subject = row.question.partition(":")
        given.append(f"{_ASKED.get(kind) or f'the meaning of “{subject or kind}”'}: {row.answer}")
    return [Paragraph(f"Declared in addition to the input files: {'; '.join(given)}.", "note")] if given else []
