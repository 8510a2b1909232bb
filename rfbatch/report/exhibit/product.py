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


def name_of(line: Line) -> str:
    """The radio and its band, with no word twice where they meet: “WLAN 5” at “5 GHz” is “WLAN 5 GHz”."""
    radio = line.case.radio
    name = line.band if radio in line.band else f"{radio} {line.band}"
    return name.replace(f"{radio} {radio.rpartition(' ')[2]} ", f"{radio} ", 1)


def _range(cases: list[Row]) -> str:
    known = [case for case in cases if not isnan(case.low_mhz)]
    edges_mhz = (min(case.low_mhz for case in known), max(case.high_mhz for case in known)) if known else ()
    return "–".join(dict.fromkeys(f"{edge_mhz:.9g}" for edge_mhz in edges_mhz))


def _separations(cases: list[Row]) -> str:
    distances_cm = sorted({case.distance_cm for case in cases if not isnan(case.distance_cm)})
    return " to ".join(dict.fromkeys(f"{distance_cm:.6g}" for distance_cm in distances_cm[:1] + distances_cm[-1:]))


def _radios(lines: list[Line]) -> Table:
    found: dict[tuple[str, bool, str, str], list[Row]] = {}
    for line in lines:
        found.setdefault((name_of(line), line.case.portable, line.case.tier, line.case.body), []).append(line.case)
    rows = []
    for (name, portable, tier, body), cases in found.items():
        separations = _separations(cases)
        use = "Portable" if portable else "Mobile" if separations else ""
        exposure = _TIERS.get(tier, tier).capitalize() + f", {body}" * (body != "body")
        rows.append([name, _range(cases), use, exposure, separations])
    columns = [Column("Radio and band", None, 3, "text"), Column("Frequencies (MHz)", None, 2), Column("Use", None, 2)]
    columns += [Column("Exposure", None, 3), Column("Separation (cm)", None, 2)]
    return Table("Radios and their use", columns, rows)


def _antennas(scope: Scope) -> list[Block]:
    """Each set of antennas at its highest gain in each band, and every gain that a result uses."""
    entries: dict[int, list[Row]] = {}
    for entry in scope.data.rows("antennas"):
        entries.setdefault(entry.need, []).append(entry)
    highest: dict[tuple[object, ...], Line] = {}
    for line in scope.lines:
        case = line.case
        names = tuple(entry.antenna for entry in entries.get(case.need, ()))
        key = case.radio, line.band, case.antenna_set, case.antenna_count, names
        if not isnan(case.gain_dbi) and (key not in highest or case.gain_dbi > highest[key].case.gain_dbi):
            highest[key] = line
    used = {line.decision.case for line in (*highest.values(), *scope.shown.values())}
    rows: dict[tuple[object, ...], list[Value]] = {}
    for line in scope.lines:
        if line.decision.case in used and not isnan((case := line.case).gain_dbi):
            own = entries.get(case.need, [])
            row = [phrases.listed(name_of(line), case.antenna_set), _each_antenna(case, own), case.gain_dbi]
            rows.setdefault(tuple(row), [*row, _source(scope.data, case, own)])
    columns = [Column("Radio and band", None, 3, "text"), Column("Antennas (dBi)", None, 3, "text")]
    columns += [Column("Gain (dBi)", HUNDREDTHS), Column("Source of the gain", None, 7, "text")]
    return [Table("Antennas", columns, list(rows.values())) if rows else Paragraph("No antenna gain is given.")]


def _each_antenna(case: Row, entries: list[Row]) -> str:
    named = [(entry.antenna or "Antenna", entry.gain_dbi) for entry in entries if not entry.combined]
    named = named or [(f"Antenna {number}", gain_dbi) for number, gain_dbi in enumerate(case.chain_gains_dbi, 1)]
    parts = [f"{name}: {gain_dbi:.2f}" for name, gain_dbi in named]
    if case.antenna_count > max(len(named), 1):
        parts.append(f"{case.antenna_count:g} antennas in all")
    return "; ".join(parts) or "Not named"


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
