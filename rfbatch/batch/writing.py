"""Write the workbooks and exhibits that are not current, on every core."""

from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..errors import FileError
from ..read.roster import Roster
from ..records import BAD_ANSWER
from ..report.data import DeviceData, InputFile, Row, Style, device_data
from ..report.device import device_workbook
from ..report.product_line import ProductLine, product_line_workbook
from ..report.questions import QUESTIONS_FILE, SHEET, Question
from ..rules import MARKETS
from . import changes, question_book, storage
from .discover import Plan
from .exhibits import exhibit_mark, exhibit_name
from .options import Options
from .pool import Pool
from .reading import Progress, fingerprint
from .shelf import PRODUCT_LINE, Shelf, workbook_names

if TYPE_CHECKING:
    from ..evaluation import Evaluated

_POOL_FROM_DEVICES, _POOL_FROM_CASES = 12, 3000
_LAST_RUN = "last-run"  # in the state folder


class Output(NamedTuple):
    name: str
    made_from: str
    market: str = ""  # of an exhibit


class Task(NamedTuple):
    data: DeviceData
    folder: Path
    outputs: list[Output]
    sources: list[str]
    declared: str  # the device's name, if its files give it
    letterhead: bytes


@dataclass
class Written:
    redone: int = 0
    unchanged: int = 0
    exhibits: int = 0  # those that were written
    questions: list[Question] = field(default_factory=list)  # those that are open
    notices: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


def _write(task: Task) -> list[tuple[str, str]]:
    return [_write_one(task, output) for output in task.outputs]


def _content(task: Task, output: Output) -> bytes:
    if not output.market:
        return device_workbook(task.data, output.made_from)
    from ..report.exhibit.document import exhibit_document

    return exhibit_document(task.data, MARKETS[output.market], task.letterhead, output.made_from)


def _write_one(task: Task, output: Output) -> tuple[str, str]:
    """A notice and a failure, either of which may be empty."""
    name = output.name
    try:
        return Shelf(task.folder).put(name, _content(task, output), task.sources, task.declared), ""
    except FileError as error:
        return "", str(error)
    except Exception as error:  # a fault of ours must cost no more than this file
        return "", f"{name} could not be written, through a fault in rfbatch ({error!r:.200}): please report it."


def _retire(shelf: Shelf, name: str, written: Written, *, for_good: bool = False) -> None:
    try:
        if (shelf.folder / name).is_file():
            written.notices.append(f"{name} is out of date, and was moved to {shelf.set_aside(name, 'OUTDATED')}.")
        if for_good:
            shelf.unseal(name)
    except FileError as error:
        written.failures.append(str(error))


def update_questions(plan: Plan, asked: list[Question], used: set[str], findings: list[Row], written: Written) -> None:
    """It is read again just before it is replaced, since the user may have saved it during the run."""
    shelf, path = Shelf(plan.options.output), plan.options.output / QUESTIONS_FILE
    written.questions, (stored, fault) = asked, question_book.stored_in(shelf.folder)
    if not (asked or path.exists() or any(finding.severity == "error" for finding in findings)):
        return
    refused = {f.question: f.cell for f in findings if f.code == BAD_ANSWER and f.sheet == SHEET}
    rows = question_book.merged(asked, stored, used, refused)
    written.failures += [f"{fault} The answers that it last held are used: check them."] * bool(fault)
    try:
        if fault or stored.has_more:
            kept = shelf.keep_copy(QUESTIONS_FILE, "DAMAGED" if fault else "EDITED")
            written.notices.append(f"{QUESTIONS_FILE} is written anew, and the old one is kept as {kept}.")
        question_book.write(shelf.folder, rows, stored, fingerprint(rows), force=bool(fault or stored.has_more))
    except FileError as error:
        written.notices.append(f"{error} Your answers were read, but its questions are those of an earlier run.")


def _is_among(path: Path, roster: Roster) -> bool:
    return (own := storage.identity(path)) is not None and any(storage.identity(f.path) == own for f in roster.files)


def _fingerprints(
    roster: Roster,
    found: "Evaluated",
    by_device: dict[str, list[Row]],
    findings: list[Row],
    style: Style,
    files: list[InputFile],
) -> list[str]:
    """What each device's files are made from. Findings and verdicts too: another file can change whose a record is."""
    own_findings: dict[str, list[Row]] = {}
    for finding in findings:
        own_findings.setdefault(finding.device, []).append(finding)
    answers: dict[int, list[tuple[str, str]]] = {}
    for number, question, answer, _ in found.answers.itertuples(index=False):
        answers.setdefault(number, []).append((question, answer))
    return [
        fingerprint(
            device.name,
            style,
            by_device[device.name],
            own_findings.get(device.name),
            answers.get(number),
            [(files[i].label, files[i].sha256, files[i].options) for i in device.files],
        )
        for number, device in enumerate(roster.devices)
    ]


def _retire_stale(shelf: Shelf, plan: Plan, made_from: dict[str, str], written: Written) -> None:
    """`made_from` is by workbook. An exhibit that this run does not write stays only while it matches its workbook."""
    redone = plan.options.market if plan.options.exhibit else ()
    exhibits = {exhibit_name(name, market): (market, mark) for name, mark in made_from.items() for market in MARKETS}
    stale = shelf.left_over(made_from | {name: mark for name, (_, mark) in exhibits.items()}, plan.roots)
    for name in filter(exhibits.__contains__, shelf.on_show()):
        market, mark = exhibits[name]
        stale += [name] * (market not in redone and shelf.is_outdated(name, mark))
    for name in stale:
        _retire(shelf, name, written, for_good=True)


def _outputs(options: Options, workbook: str, made_from: str, letterhead: bytes) -> list[Output]:
    markets = options.market if options.exhibit else ()
    mark = exhibit_mark(letterhead, made_from) if markets else ""
    return [Output(workbook, made_from), *(Output(exhibit_name(workbook, market), mark, market) for market in markets)]


def _note(shelf: Shelf, output: Output, result: tuple[str, str] | None, written: Written) -> bool:
    """Whether it was written."""
    died = f"{output.name} could not be written: the process that was writing it died. Run again."
    notice, failure = result or ("", died)
    written.notices += [notice] * bool(notice)
    if failure:
        written.failures.append(failure)
        _retire(shelf, output.name, written)
    elif output.market:
        written.exhibits += 1
    else:
        written.redone += 1
    return not failure


def write_workbooks(
    plan: Plan,
    roster: Roster,
    found: "Evaluated",
    verdicts: list[Row],
    findings: list[Row],
    pool: Pool,
    progress: Progress,
    letterhead: bytes = b"",
) -> Written:
    options, shelf, written = plan.options, Shelf(plan.options.output), Written()
    style, names = Style(str(options), options.amber), workbook_names(found.devices)
    by_path = {source.path: str(source.options) for source in plan.sources}
    files = [InputFile(file.label, file.content.sha256, [], b"", by_path[file.path]) for file in roster.files]
    size = len(options.market)
    by_device = {device: verdicts[number * size : (number + 1) * size] for number, device in enumerate(found.devices)}
    made_from = _fingerprints(roster, found, by_device, findings, style, files)
    storage.remove_partials(shelf.folder)
    _retire_stale(shelf, plan, dict(zip(names, made_from, strict=True)), written)
    due = [
        [o for o in _outputs(options, name, mark, letterhead) if options.force or not shelf.is_current(*o[:2])]
        for name, mark in zip(names, made_from, strict=True)
    ]
    wanted = [number for number, outputs in enumerate(due) if outputs]
    tasks = (
        Task(
            data,
            shelf.folder,
            due[number],
            [str(roster.files[i].path) for i in data.files],
            data.name * roster.devices[number].declared,
            letterhead,
        )
        for number, data in zip(
            wanted, device_data(found, roster, wanted, style, [file.options for file in files]), strict=True
        )
    )
    large = len(wanted) > 1 and (pool.started or len(found.cases) * len(wanted) >= _POOL_FROM_CASES * len(names))
    workbooks = dict(zip(found.devices, names, strict=True))
    for done, (index, results) in enumerate(pool.run(_write, tasks, large or len(wanted) >= _POOL_FROM_DEVICES), 1):
        for output, result in zip_longest(due[wanted[index]], results or ()):
            if not _note(shelf, output, result, written) and not output.market:
                del workbooks[found.devices[wanted[index]]]
        progress("Writing", done, len(wanted))
    written.unchanged = len(workbooks) - written.redone
    changed = changes.changes_since(shelf.state / _LAST_RUN, verdicts)
    line = ProductLine(options.market, by_device, workbooks, findings, changed, files, style, list(plan.passed_over))
    line_from = fingerprint(made_from, workbooks, [(f.label, f.sha256, f.options) for f in files], line.passed_over)
    if _is_among(shelf.folder / PRODUCT_LINE, roster):
        written.failures.append(
            f"{shelf.folder / PRODUCT_LINE} is an input, and is not replaced: choose another folder with -o."
        )
    elif options.force or not shelf.product_line_is_current(line_from):
        _write_product_line(shelf, line, line_from, verdicts, written)
    return written


def _write_product_line(shelf: Shelf, line: ProductLine, made_from: str, verdicts: list[Row], written: Written) -> None:
    try:
        written.notices += filter(None, [shelf.put_product_line(product_line_workbook(line), made_from)])
        changes.remember(shelf.state / _LAST_RUN, verdicts)
    except FileError as error:
        written.failures.append(str(error))
        _retire(shelf, PRODUCT_LINE, written)
