"""One run of max-gain: read, evaluate, work out the gains, write. It leaves all that check has written alone."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import terminal, terminal_gains
from ..core.bands import PLAN, WIDE_WLAN, technologies
from ..errors import FileError
from ..read.roster import Roster
from ..records import BAD_ANSWER, Content
from ..report import phrases
from ..report.data import InputFile, Row, Style, frame_rows
from ..report.max_gain import ModuleData, max_gain_workbook
from . import storage
from .discover import EVALUATED_SUFFIX, Plan, no_inputs
from .pool import Pool, cores
from .reading import as_file, fingerprint, read_sources
from .run import check_json_target, evaluate_files
from .shelf import Shelf, workbook_names
from .writing import Written

if TYPE_CHECKING:
    from ..evaluation.max_gain import MostGain

SUFFIX = ".max-gain.xlsx"
_NAMING = ["radio", "radio_named", "technology", "band", "low_mhz", "high_mhz"]
_OF_CASE = ["sheet", "cell", "mode", "tier", "low_mhz", "high_mhz"]
_UNII = [band for band in PLAN.values() if band.name.startswith("U-NII")]


def _band_name(case: Row) -> str:
    """As in check's workbooks, but with its technology, and with 5 GHz in its parts, which have different caps."""
    name, wide = phrases.band(case), WIDE_WLAN[1].name
    if not (case.radio_named or technologies(name)):
        name = f"{case.technology} {name}".strip()
    part = next((band.name for band in _UNII if band.holds(case.low_mhz, case.high_mhz)), "")
    return name.replace(wide, part) if part and name.endswith(f" {wide}") else name


def _sealed(shelf: Shelf) -> dict[str, dict[str, Any]]:
    """The seals of earlier runs' workbooks, by the workbook's name."""
    return {
        path.stem: seal for path in (shelf.state / "seals").glob(f"*{SUFFIX}.seal") if (seal := shelf.seal(path.stem))
    }


def _blame_devices(plan: Plan, contents: list[Content]) -> None:
    """A file that has become unreadable no longer says whose it is, and its devices must get no figure without it."""
    for source, content in zip(plan.sources, contents, strict=True):
        seals = _sealed(Shelf(plan.options.output)).values() if content.unreadable else ()
        if devices := [
            seal["declared"] for seal in seals if seal.get("declared") and str(source.path) in seal["sources"]
        ]:
            content.findings = [content.findings[0]._replace(device=device) for device in devices]


def _with_its_answer(finding: Row) -> Row:
    """questions.xlsx holds only what check asks, so a finding says itself how it is answered."""
    if not finding.question or finding.code == BAD_ANSWER:
        return finding._replace(question=None)
    choices = " or ".join(f"“{choice}”" for choice in finding.choices)
    how = f'To settle it, add --answer "{finding.question}=…"' + f" with {choices}" * bool(choices)
    return finding._replace(message=f"{finding.message} {how}.", question=None)


def _by_device(rows: list[Row]) -> dict[Any, list[Row]]:
    found: dict[Any, list[Row]] = {}
    for row in rows:
        found.setdefault(row.device, []).append(row)
    return found


def _modules(plan: Plan, roster: Roster, most: "MostGain", findings: list[Row]) -> Iterator[ModuleData]:
    found, options = most.evaluated, {source.path: str(source.options) for source in plan.sources}
    lines = most.rows.join(found.cases[_OF_CASE], on="case")
    lines = lines.iloc[lines.groupby(["device", "band_name"], sort=False).ngroup().argsort(kind="stable")]
    rows, bands, answers = (_by_device(frame_rows(frame)) for frame in (lines, most.bands, found.answers))
    own_findings = _by_device(findings)
    for number, device in enumerate(roster.devices):
        files = [roster.files[index] for index in device.files]
        yield ModuleData(
            device.name,
            found.pairs[number],
            most.classes[number],
            most.groups.get(number, []),
            found.markets,
            rows.get(number, []),
            bands.get(number, []),
            own_findings.get(device.name, []),
            answers.get(number, []),
            [InputFile(file.label, file.content.sha256, [], b"", options[file.path]) for file in files],
            Style(str(plan.options), plan.options.amber),
        )


def _retire_others(shelf: Shelf, current: list[str], roots: list[Path], written: Written) -> None:
    """The workbooks of devices that these inputs no longer give must stop looking current."""
    for name, seal in sorted(_sealed(shelf).items()):
        sources = list(map(Path, seal["sources"]))
        if name in current or all(path.exists() and not any(map(path.is_relative_to, roots)) for path in sources):
            continue
        try:
            if (shelf.folder / name).is_file():
                written.notices.append(f"{name} is out of date, and was moved to {shelf.set_aside(name, 'OUTDATED')}.")
            shelf.unseal(name)
        except FileError as error:
            written.failures.append(str(error))


def _write_workbooks(plan: Plan, roster: Roster, modules: list[ModuleData], written: Written) -> None:
    shelf, inputs = Shelf(plan.options.output), {storage.identity(file.path) for file in roster.files} - {None}
    names = [name.removesuffix(EVALUATED_SUFFIX) + SUFFIX for name in workbook_names([data.name for data in modules])]
    _retire_others(shelf, names, plan.roots, written)
    for name, data, device in zip(names, modules, roster.devices, strict=True):
        files = [(file.label, file.sha256, file.options) for file in data.files]
        figures = [band.max_gain_dbi for band in data.bands]
        made_from = fingerprint(data.name, data.style, files, figures, data.findings, [row[1:] for row in data.answers])
        if not plan.options.force and shelf.is_current(name, made_from):
            written.unchanged += 1
        elif storage.identity(shelf.folder / name) in inputs:
            written.failures.append(
                f"{shelf.folder / name} is an input, and is not replaced: choose another folder with -o."
            )
        else:
            sources = [str(roster.files[index].path) for index in device.files]
            try:
                notice = shelf.put(name, max_gain_workbook(data, made_from), sources, data.name * device.declared)
                written.notices += [notice] * bool(notice)
                written.redone += 1
            except FileError as error:
                written.failures.append(str(error))


def run_max_gain(plan: Plan) -> int:
    """The exit status: 2 on an error, 1 if a band has no most gain or is given more, and else 0."""
    options, written = plan.options, Written()
    check_json_target(plan)
    with Pool(options.jobs or cores()) as pool, terminal.progress_bar(options.quiet) as progress:
        contents = read_sources(plan.sources, pool, progress)
    if not options.no_workbooks:
        _blame_devices(plan, contents)
    from ..evaluation import max_gain, tables
    from .export import write_json

    roster, found = evaluate_files(list(map(as_file, plan.sources, contents)), options)
    if not found.devices:
        raise no_inputs(plan)
    band_names = list(map(_band_name, frame_rows(found.cases[_NAMING])))
    most = max_gain.most_gain(roster, found, band_names)
    public_findings = tables.findings(most.evaluated)
    findings = list(map(_with_its_answer, frame_rows(public_findings)))
    modules = list(_modules(plan, roster, most, findings))
    if not options.no_workbooks:
        _write_workbooks(plan, roster, modules, written)
    if options.json:
        parts = {"max_gain": [max_gain.max_gain_table(most)], "findings": [public_findings]}
        written.failures += write_json(options.json, parts)
    written.failures += [f"{plan.fault} The answers that it last held are used."] * bool(plan.fault)
    written.notices += ["max-gain writes no exhibit: use check, once the antenna is chosen."] * options.exhibit
    terminal_gains.show_most_gain(modules, options, written)
    if written.failures or any(finding.severity == "error" for finding in findings):
        return 2
    return int(any(band.reason or band.exceeded for data in modules for band in data.bands))
