"""One run: read, evaluate, write. pandas is imported late, while the workers are starting."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..errors import UsageError
from ..read.roster import File, Roster
from ..records import PASS, Content
from ..report.data import CASE_COLUMNS, Row, frame_rows
from ..rules import MARKETS
from . import question_book, writing
from .asking import open_questions
from .discover import Plan, no_inputs
from .exhibits import read_letterhead
from .options import Options
from .pool import Pool, cores
from .reading import Progress, as_file, no_progress, read_sources
from .shelf import Shelf
from .trials import Trials
from .written import Written

if TYPE_CHECKING:
    from ..evaluation import Evaluated

_READ_CACHE = "read"  # in the state folder


@dataclass
class Outcome:
    options: Options
    verdicts: list[Row]
    findings: list[Row]
    written: Written

    @property
    def exit_status(self) -> int:
        if self.written.failures or any(finding.severity == "error" for finding in self.findings):
            return 2
        return int(any(row.verdict != PASS for row in self.verdicts))


def evaluate_files(files: list[File], options: Options) -> tuple[Roster, "Evaluated"]:
    from ..evaluation import evaluate_roster

    roster = Roster([file for file in files if not file.content.own_output])
    return roster, evaluate_roster(
        roster, tuple(MARKETS[market] for market in options.market), options.gain == "stated"
    )


def blame_devices(plan: Plan, shelf: Shelf, contents: list[Content]) -> None:
    """A file that has become unreadable no longer says whose it is, and its devices must not pass without it."""
    pairs = zip(plan.sources, contents, strict=True)
    broken = {source.path: content for source, content in pairs if content.unreadable}
    for path, devices in shelf.declared_in(set(broken)).items():
        broken[path].findings = [broken[path].findings[0]._replace(device=device) for device in devices]


def _write_questions(plan: Plan, roster: Roster, found: "Evaluated", findings: list[Row], written: Written) -> None:
    trials = Trials(plan.sources, roster, lambda files: evaluate_files(files, plan.options)[1])
    asked = open_questions(roster, found, plan.options.output, trials.effects)
    question_book.update(plan.options.output, asked, set(found.answers["question"]), findings, written)


def nothing_written(plan: Plan) -> Written:
    """For a run that leaves the output folder alone, and so cannot mend its questions.xlsx."""
    return Written(failures=[f"{plan.fault} The answers that it last held are used."] if plan.fault else [])


def _idle_options(options: Options) -> list[str]:
    if options.exhibit:
        return ["No exhibit is written with --no-workbooks."] * options.no_workbooks
    return ["The letterhead is not used without --exhibit."] * bool(options.letterhead)


def _let_go(contents: list[Content], found: "Evaluated") -> None:
    """Of what no output shows, which for a large file is a fifth of a run's memory."""
    found.cases = found.cases[["device", *CASE_COLUMNS]].copy()
    for content in contents:
        content.transmitters, content.printed = [], []


def check_json_target(plan: Plan) -> None:
    options = plan.options
    if options.json and any(options.json.resolve() == source.path.resolve() for source in plan.sources):
        raise UsageError(f"--json {options.json} is one of the inputs: choose another name.")


def run(plan: Plan, progress: Progress = no_progress, *, may_be_empty: bool = False) -> Outcome:
    options = plan.options
    check_json_target(plan)
    letterhead = read_letterhead(options)
    shelf = Shelf(options.output)
    with Pool(options.jobs or cores()) as pool:
        if options.no_workbooks:
            contents = read_sources(plan.sources, pool, progress)
        else:
            contents = read_sources(plan.sources, pool, progress, shelf.state / _READ_CACHE, options.force)
            pool.prepare(writing.__name__)
            blame_devices(plan, shelf, contents)
        from ..evaluation import tables
        from .export import result_tables, write_json

        roster, found = evaluate_files(list(map(as_file, plan.sources, contents)), options)
        _let_go(contents, found)
        verdicts, findings = frame_rows(tables.verdicts(found)), frame_rows(tables.findings(found))
        # With no devices there is nothing to write, unless an earlier run's workbooks have to stop looking current.
        if not options.no_workbooks and (verdicts or shelf.has_been_used()):
            written = writing.Writer(plan, roster, found, verdicts, findings).write(pool, progress, letterhead)
            _write_questions(plan, roster, found, findings, written)
        else:
            written = nothing_written(plan)
    written.notices += _idle_options(options)
    if not verdicts and not may_be_empty:
        raise no_inputs(plan)
    if options.json:
        written.failures += write_json(options.json, result_tables(found))
    return Outcome(options, verdicts, findings, written)
