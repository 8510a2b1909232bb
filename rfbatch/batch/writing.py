"""Write the workbooks and exhibits that are not current, on every core."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..errors import FileError
from ..read.roster import Roster
from ..records import by_device
from ..report.data import DeviceData, InputFile, Row, Style, device_data, frame_rows
from ..report.device import device_workbook
from ..report.product_line import ProductLine, product_line_workbook
from ..rules import MARKETS
from . import changes, storage
from .cache import fingerprint
from .discover import Plan
from .exhibits import exhibit_mark, exhibit_name
from .options import Options
from .pool import Pool
from .reading import Progress
from .shelf import PRODUCT_LINE, Shelf, workbook_names
from .written import Written

if TYPE_CHECKING:
    from ..evaluation import Evaluated

_POOL_FROM_DEVICES, _POOL_FROM_CASES = 12, 3000
_QUICK_BELOW_CASES = 500  # of the average device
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


def input_files(plan: Plan, roster: Roster) -> list[InputFile]:
    """Each of the roster's files, as a workbook's record lists it."""
    options = {source.path: str(source.options) for source in plan.sources}
    return [InputFile(file.label, file.content.sha256, [], b"", options[file.path]) for file in roster.files]


def record_of(files: Iterable[InputFile]) -> list[tuple[str, str, str]]:
    """Their part of a fingerprint."""
    return [(file.label, file.sha256, file.options) for file in files]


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


def _outputs(options: Options, workbook: str, made_from: str, letterhead: bytes) -> list[Output]:
    markets = options.market if options.exhibit else ()
    mark = exhibit_mark(letterhead, made_from) if markets else ""
    return [Output(workbook, made_from), *(Output(exhibit_name(workbook, market), mark, market) for market in markets)]


class Writer:
    """Brings the output folder up to date with one evaluation."""

    def __init__(
        self, plan: Plan, roster: Roster, found: "Evaluated", verdicts: list[Row], findings: list[Row]
    ) -> None:
        self.plan, self.roster, self.found, self.verdicts, self.findings = plan, roster, found, verdicts, findings
        self.options, self.shelf, self.written = plan.options, Shelf(plan.options.output), Written()
        self.style, self.files = Style(str(plan.options), plan.options.amber), input_files(plan, roster)
        self.own_verdicts = by_device(verdicts)
        self.names = workbook_names(found.devices)
        self.made_from = self._fingerprints()

    def write(self, pool: Pool, progress: Progress, letterhead: bytes) -> Written:
        storage.remove_partials(self.shelf.folder)
        self._retire_stale()
        failed = self._write_devices(pool, progress, letterhead)
        pairs = zip(self.found.devices, self.names, strict=True)
        workbooks = {device: name for device, name in pairs if name not in failed}
        self.written.unchanged = len(workbooks) - self.written.redone
        self._write_product_line(workbooks)
        return self.written

    def _fingerprints(self) -> list[str]:
        """What each device's files are made from. Findings and verdicts too: another file can change what it owns."""
        findings, answers = by_device(self.findings), by_device(frame_rows(self.found.answers))
        return [
            fingerprint(
                device.name,
                self.style,
                self.own_verdicts[device.name],
                findings.get(device.name),
                [(row.question, row.answer) for row in answers.get(number, ())],
                record_of(self.files[index] for index in device.files),
            )
            for number, device in enumerate(self.roster.devices)
        ]

    def _retire_stale(self) -> None:
        """An exhibit that this run does not write stays only while it matches its workbook."""
        shelf, marks = self.shelf, dict(zip(self.names, self.made_from, strict=True))
        redone = self.options.market if self.options.exhibit else ()
        exhibits = {exhibit_name(name, market): (market, mark) for name, mark in marks.items() for market in MARKETS}
        stale = shelf.left_over(marks | {name: mark for name, (_, mark) in exhibits.items()}, self.plan.roots)
        for name in filter(exhibits.__contains__, shelf.on_show()):
            market, mark = exhibits[name]
            if market not in redone and shelf.is_outdated(name, mark):
                stale.append(name)
        for name in stale:
            self.written.retire(shelf, name, for_good=True)

    def _due(self, letterhead: bytes) -> dict[int, list[Output]]:
        """By device, its files that are to be written."""
        due: dict[int, list[Output]] = {}
        for number, (name, mark) in enumerate(zip(self.names, self.made_from, strict=True)):
            for output in _outputs(self.options, name, mark, letterhead):
                if self.options.force or not self.shelf.is_current(output.name, output.made_from):
                    due.setdefault(number, []).append(output)
        return due

    def _tasks(self, due: dict[int, list[Output]], letterhead: bytes) -> Iterator[Task]:
        parts = device_data(self.found, self.roster, list(due), self.style, [file.options for file in self.files])
        for (number, outputs), data in zip(due.items(), parts, strict=True):
            sources = [str(self.roster.files[index].path) for index in data.files]
            declared = data.name * self.roster.devices[number].declared
            yield Task(data, self.shelf.folder, outputs, sources, declared, letterhead)

    def _is_worth(self, pool: Pool, devices: int) -> bool:
        """Whether so many devices are written sooner by the pool."""
        if devices < 2:
            return False
        cases = len(self.found.cases) * devices / len(self.names)
        return pool.started or devices >= _POOL_FROM_DEVICES or cases >= _POOL_FROM_CASES

    def _write_devices(self, pool: Pool, progress: Progress, letterhead: bytes) -> set[str]:
        """Returns the names of the files that could not be written."""
        due = self._due(letterhead)
        outputs, failed = list(due.values()), set()
        quick = len(due) if len(self.found.cases) < _QUICK_BELOW_CASES * len(self.names) else 0
        finished = pool.run(_write, self._tasks(due, letterhead), self._is_worth(pool, len(due)), quick=quick)
        for done, (index, results) in enumerate(finished, 1):
            for output, result in zip_longest(outputs[index], results or ()):
                if not self._note(output, result):
                    failed.add(output.name)
            progress("Writing", done, len(due))
        return failed

    def _note(self, output: Output, result: tuple[str, str] | None) -> bool:
        """Whether it was written."""
        died = f"{output.name} could not be written: the process that was writing it died. Run again."
        notice, failure = result or ("", died)
        self.written.notify(notice)
        if failure:
            self.written.fail(self.shelf, output.name, failure)
        elif output.market:
            self.written.exhibits += 1
        else:
            self.written.redone += 1
        return not failure

    def _write_product_line(self, workbooks: dict[str, str]) -> None:
        shelf, passed_over = self.shelf, list(self.plan.passed_over)
        made_from = fingerprint(self.made_from, workbooks, record_of(self.files), passed_over)
        if storage.is_among(shelf.folder / PRODUCT_LINE, (file.path for file in self.roster.files)):
            self.written.refuse_to_replace(shelf, PRODUCT_LINE)
        elif self.options.force or not shelf.product_line_is_current(made_from):
            changed = changes.changes_since(shelf.state / _LAST_RUN, self.verdicts)
            line = ProductLine(
                self.options.market,
                self.own_verdicts,
                workbooks,
                self.findings,
                changed,
                self.files,
                self.style,
                passed_over,
            )
            try:
                self.written.notify(shelf.put_product_line(product_line_workbook(line), made_from))
                changes.remember(shelf.state / _LAST_RUN, self.verdicts)
            except FileError as error:
                self.written.fail(shelf, PRODUCT_LINE, str(error))
