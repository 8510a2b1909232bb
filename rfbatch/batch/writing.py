"""Write the workbooks that are not current, on every core."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from xlsxwriter.exceptions import FileCreateError

from ..errors import FileError
from ..read.roster import Roster
from ..records import BAD_ANSWER
from ..report.data import DeviceData, InputFile, Row, Style, device_data
from ..report.device import device_workbook
from ..report.product_line import ProductLine, product_line_workbook
from ..report.questions import QUESTIONS_FILE, SHEET, Question
from . import changes, question_book, storage
from .discover import Plan
from .pool import Pool
from .reading import Progress, fingerprint
from .shelf import PRODUCT_LINE, Shelf, workbook_names

if TYPE_CHECKING:
    from ..evaluation import Evaluated

_POOL_FROM_DEVICES, _POOL_FROM_CASES = 12, 3000


class Task(NamedTuple):
    data: DeviceData
    folder: Path
    name: str
    made_from: str
    sources: list[str]
    declared: str  # the device's name, if its files give it


@dataclass
class Written:
    redone: int = 0
    unchanged: int = 0
    questions: list[Question] = field(default_factory=list)  # those that are open
    notices: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


def _write(task: Task) -> tuple[str, str]:
    """A notice and a failure, either of which may be empty."""
    try:
        return Shelf(task.folder).put(
            task.name, device_workbook(task.data, task.made_from), task.sources, task.declared
        ), ""
    except FileError as error:
        return "", str(error)
    except (OSError, FileCreateError) as error:  # from the temporary files of a large workbook
        return "", f"{task.folder / task.name} could not be written ({error}): free some disk space, and run again."
    except Exception as error:  # a fault of ours must cost no more than this workbook
        return "", f"{task.name} could not be written, through a fault in rfbatch ({error!r:.200}): please report it."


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


def write_workbooks(
    plan: Plan,
    roster: Roster,
    found: "Evaluated",
    verdicts: list[Row],
    findings: list[Row],
    pool: Pool,
    progress: Progress,
) -> Written:
    options, shelf, written = plan.options, Shelf(plan.options.output), Written()
    style, names = Style(str(options), options.amber), workbook_names(found.devices)
    by_path = {source.path: str(source.options) for source in plan.sources}
    file_options = [by_path[file.path] for file in roster.files]
    own_findings: dict[str, list[Row]] = {}
    for finding in findings:
        own_findings.setdefault(finding.device, []).append(finding)
    answers: dict[int, list[tuple[str, str]]] = {}
    for number, question, answer, _ in found.answers.itertuples(index=False):
        answers.setdefault(number, []).append((question, answer))
    size = len(options.market)
    by_device = {device: verdicts[number * size : (number + 1) * size] for number, device in enumerate(found.devices)}
    made_from = [
        # Findings and verdicts too, since another file can change which records are this device's.
        fingerprint(
            device.name,
            style,
            by_device[device.name],
            own_findings.get(device.name),
            answers.get(number),
            [(roster.files[i].label, roster.files[i].content.sha256, file_options[i]) for i in device.files],
        )
        for number, device in enumerate(roster.devices)
    ]
    storage.remove_partials(shelf.folder)
    for name in shelf.left_over(dict(zip(names, made_from, strict=True)), plan.roots):
        _retire(shelf, name, written, for_good=True)
    wanted = [
        number for number, name in enumerate(names) if options.force or not shelf.is_current(name, made_from[number])
    ]
    tasks = (
        Task(
            data,
            shelf.folder,
            names[number],
            made_from[number],
            [str(roster.files[i].path) for i in data.files],
            data.name * roster.devices[number].declared,
        )
        for number, data in zip(wanted, device_data(found, roster, wanted, style, file_options), strict=True)
    )
    large = len(wanted) > 1 and (pool.started or len(found.cases) * len(wanted) >= _POOL_FROM_CASES * len(names))
    workbooks = dict(zip(found.devices, names, strict=True))
    for done, (index, result) in enumerate(pool.run(_write, tasks, large or len(wanted) >= _POOL_FROM_DEVICES), 1):
        number = wanted[index]
        notice, failure = result or (
            "",
            f"{names[number]} could not be written: the process that was writing it died. Run again.",
        )
        written.notices += [notice] * bool(notice)
        written.redone += not failure
        if failure:
            written.failures.append(failure)
            del workbooks[found.devices[number]]
            _retire(shelf, names[number], written)
        progress("Writing", done, len(wanted))
    written.unchanged = len(names) - len(wanted)
    files = [
        InputFile(file.label, file.content.sha256, [], b"", text)
        for file, text in zip(roster.files, file_options, strict=True)
    ]
    last_run = shelf.state / "last-run"
    changed = changes.changes_since(last_run, verdicts)
    line = ProductLine(options.market, by_device, workbooks, findings, changed, files, style, list(plan.passed_over))
    if _is_among(shelf.folder / PRODUCT_LINE, roster):
        written.failures.append(
            f"{shelf.folder / PRODUCT_LINE} is an input, and is not replaced: choose another folder with -o."
        )
        return written
    line_from = fingerprint(made_from, workbooks, [(f.label, f.sha256, f.options) for f in files], line.passed_over)
    if not options.force and shelf.product_line_is_current(line_from):
        return written
    try:
        written.notices += filter(None, [shelf.put_product_line(product_line_workbook(line), line_from)])
        changes.remember(last_run, verdicts)
    except FileError as error:
        written.failures.append(str(error))
        _retire(shelf, PRODUCT_LINE, written)
    return written
