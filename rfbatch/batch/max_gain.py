"""One run of max-gain: read, evaluate, work out the gains, write. Of check's files it renews only the questions."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from .. import terminal, terminal_gains
from ..core.bands import PLAN, WIDE_WLAN, technologies
from ..errors import FileError
from ..read.roster import Roster
from ..records import BAD_ANSWER, by_device
from ..report import phrases
from ..report.data import Row, Style, frame_rows
from ..report.max_gain import ModuleData, max_gain_workbook
from ..report.questions import QUESTIONS_FILE
from . import question_book, storage
from .asking import open_questions
from .cache import fingerprint
from .discover import Plan, no_inputs
from .pool import Pool, cores
from .reading import as_file, read_sources
from .run import blame_devices, check_json_target, evaluate_files, nothing_written
from .shelf import Shelf, workbook_names
from .writing import input_files, record_of
from .written import Written

if TYPE_CHECKING:
    from ..evaluation.max_gain import MostGain

SUFFIX = ".max-gain.xlsx"
_NAMING = ["radio", "radio_named", "technology", "band", "low_mhz", "high_mhz"]
_OF_CASE = ["sheet", "cell", "mode", "tier", "low_mhz", "high_mhz"]
_UNII = [band for band in PLAN.values() if band.name.startswith("U-NII")]
_EFFECTS = {"all": "the radios share the limit, so each may have less gain"}


class GainOutcome(NamedTuple):
    exit_status: int  # 2 on an error, 1 if a band has no most gain or is given more, and else 0
    written: Written


def _band_name(case: Row) -> str:
    """As in check's workbooks, but with its technology, and with 5 GHz in its parts, which have different caps."""
    name, wide = phrases.band(case), WIDE_WLAN[1].name
    if not (case.radio_named or technologies(name)):
        name = f"{case.technology} {name}".strip()
    part = next((band.name for band in _UNII if band.holds(case.low_mhz, case.high_mhz)), "")
    return name.replace(wide, part) if part and name.endswith(f" {wide}") else name


def _with_its_answer(finding: Row, has_book: bool) -> Row:
    """It says how it is answered, since that is all that the terminal shows of its question."""
    if not finding.question or finding.code == BAD_ANSWER:
        return finding._replace(question=None)
    choices = " or ".join(f"“{choice}”" for choice in finding.choices)
    how = f'To settle it, add --answer "{finding.question}=…"' + f" with {choices}" * bool(choices)
    how += f", or answer it in {QUESTIONS_FILE}" * has_book
    return finding._replace(message=f"{finding.message} {how}.", question=None)


def _effects(finding: Row) -> list[str]:
    """Those that the evaluation knows are verdicts, which say nothing of a most gain."""
    return [_EFFECTS.get(choice, "") for choice in finding.choices]


def _modules(plan: Plan, roster: Roster, most: "MostGain", findings: list[Row]) -> Iterator[ModuleData]:
    found, files = most.evaluated, input_files(plan, roster)
    lines = most.rows.join(found.cases[_OF_CASE], on="case")
    lines = lines.iloc[lines.groupby(["device", "band_name"], sort=False).ngroup().argsort(kind="stable")]
    rows, bands, answers = (by_device(frame_rows(frame)) for frame in (lines, most.bands, found.answers))
    own_findings = by_device(findings)
    for number, device in enumerate(roster.devices):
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
            [files[index] for index in device.files],
            Style(str(plan.options), plan.options.amber),
        )


def _made_from(data: ModuleData) -> str:
    figures, answers = [band.max_gain_dbi for band in data.bands], [row[1:] for row in data.answers]
    return fingerprint(data.name, data.style, record_of(data.files), figures, data.findings, answers)


def _write_workbooks(plan: Plan, shelf: Shelf, roster: Roster, modules: list[ModuleData]) -> Written:
    written, inputs = Written(), {storage.identity(file.path) for file in roster.files} - {None}
    made_from = dict(
        zip(workbook_names([data.name for data in modules], SUFFIX), map(_made_from, modules), strict=True)
    )
    for name in shelf.left_over(made_from, plan.roots):
        written.retire(shelf, name, for_good=True)
    for (name, mark), data, device in zip(made_from.items(), modules, roster.devices, strict=True):
        if not plan.options.force and shelf.is_current(name, mark):
            written.unchanged += 1
        elif storage.identity(shelf.folder / name) in inputs:
            written.refuse_to_replace(shelf, name)
        else:
            sources = [str(roster.files[index].path) for index in device.files]
            try:
                written.notify(shelf.put(name, max_gain_workbook(data, mark), sources, data.name * device.declared))
                written.redone += 1
            except FileError as error:
                written.fail(shelf, name, str(error))
    return written


def _work_out(plan: Plan, shelf: Shelf) -> tuple[Roster, "MostGain"]:
    options = plan.options
    with Pool(options.jobs or cores()) as pool, terminal.progress_bar(options.quiet) as progress:
        contents = read_sources(plan.sources, pool, progress)
    if not options.no_workbooks:
        blame_devices(plan, shelf, contents)
    from ..evaluation.max_gain import most_gain

    roster, found = evaluate_files(list(map(as_file, plan.sources, contents)), options)
    if not found.devices:
        raise no_inputs(plan)
    return roster, most_gain(roster, found, list(map(_band_name, frame_rows(found.cases[_NAMING]))))


def _exit_status(modules: list[ModuleData], findings: list[Row], written: Written) -> int:
    if written.failures or any(finding.severity == "error" for finding in findings):
        return 2
    return int(any(band.reason or band.exceeded for data in modules for band in data.bands))


def run_max_gain(plan: Plan) -> GainOutcome:
    options, shelf = plan.options, Shelf(plan.options.output, (SUFFIX,))
    check_json_target(plan)
    roster, most = _work_out(plan, shelf)
    from ..evaluation import max_gain, tables
    from .export import write_json

    public_findings = tables.findings(most.evaluated)
    findings = frame_rows(public_findings)
    modules = list(_modules(plan, roster, most, [_with_its_answer(f, not options.no_workbooks) for f in findings]))
    if options.no_workbooks:
        written = nothing_written(plan)
    else:
        written = _write_workbooks(plan, shelf, roster, modules)
        asked = open_questions(roster, most.evaluated, shelf.folder, _effects)
        question_book.update(shelf.folder, asked, set(most.evaluated.answers["question"]), findings, written)
    if options.json:
        parts = {"max_gain": [max_gain.max_gain_table(most)], "findings": [public_findings]}
        written.failures += write_json(options.json, parts)
    if options.exhibit:
        written.notify("max-gain writes no exhibit: use check, once the antenna is chosen.")
    terminal_gains.show_most_gain(modules, options, written)
    return GainOutcome(_exit_status(modules, findings, written), written)
