"""What the commands print. Users' text is never taken for markup, and never reaches the terminal as a control code."""

import re
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from math import isnan
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from .records import FAIL, INPUT_ERROR, NEEDS_TEST, PASS, VERDICTS, Content
from .report import phrases
from .report.causes import Cause, by_cause
from .report.data import Row, badness
from .report.questions import BLOCKS, QUESTIONS_FILE
from .report.rulebook import Block, Heading
from .rules import MARKETS
from .rules.physics import MOBILE_CM

if TYPE_CHECKING:
    from rich.progress import Progress as Bar

    from .batch.options import Options
    from .batch.reading import Progress
    from .batch.run import Outcome
    from .batch.written import Written

_COLOURS = {
    PASS: "green",
    FAIL: "bold red",
    NEEDS_TEST: "yellow",
    INPUT_ERROR: "bold magenta",
    "error": "red",
    "warning": "yellow",
}
_MOST_DEVICES, _MOST_LINES = 20, 10
UNCHECKED_NOTE = "* rests on a figure marked [unchecked]: see `rfbatch rules`"
_BAR_AFTER_S = 0.7


def plain(text: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]", "?", text), style)


def say(console: Console, text: str, style: str = "") -> None:
    """Unwrapped, so that a line can be copied."""
    console.print(plain(text, style), soft_wrap=True)


def tell(text: str, style: str = "", *, errors: bool = True) -> None:
    say(Console(stderr=errors), text, style)


def say_some(console: Console, lines: list[str], what: str, style: str) -> None:
    for line in lines[:_MOST_LINES]:
        say(console, line, style)
    if len(lines) > _MOST_LINES:
        say(console, f"... and {len(lines) - _MOST_LINES} more {what}.", style)


def table_console(options: "Options") -> Console:
    """The table goes to standard output unless the JSON does."""
    return Console(stderr=str(options.json) == "-")


def table_of(headers: Sequence[str], rows: Iterable[Sequence[str | Text]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, int(len(headers) < 7)))
    for header in headers:
        table.add_column(plain(header), overflow="fold")
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else plain(cell) for cell in row))
    return table


def _verdict(row: Row) -> Text:
    margin = "" if isnan(row.margin_db) or row.verdict == INPUT_ERROR else f" {phrases.down(row.margin_db):+.2f} dB"
    return plain(row.verdict + margin + " *" * row.unchecked, _COLOURS[row.verdict])


def _finding(file: str, finding: Row) -> str:
    place = ", ".join(
        filter(None, (file, finding.sheet and f"sheet {finding.sheet}", finding.cell and f"cell {finding.cell}"))
    )
    return f"{finding.severity}: {place}: {finding.message}"


def cause_line(cause: Cause) -> str:
    """The first of its cells, and then the rest."""
    line, files = _finding(cause.first.file, cause.first), {file for file, _, _ in cause.places}
    more = f" In all {len(cause.places)} cells{f' of {len(files)} files' * (len(files) > 1)}: {cause.cells}."
    return line + more * (len(cause.places) > 1 and bool(cause.cells))


def error_lines(findings: list[Row]) -> list[str]:
    """Each file's first comes before any file's second."""
    causes = by_cause(finding for finding in findings if finding.severity == "error")
    firsts = {cause.first.file: cause_line(cause) for cause in reversed(causes)}
    return list(dict.fromkeys([*reversed(firsts.values()), *map(cause_line, causes)]))


def show_errors(findings: list[Row], written: "Written") -> None:
    """Always on standard error, with the notices and what could not be written."""
    console = Console(stderr=True)
    say_some(console, error_lines(findings), "errors: see Findings, or --json", "red")
    for notice in written.notices:
        say(console, notice, "yellow")
    say_some(console, [f"error: {failure}" for failure in written.failures], "errors", "red")


def show_questions(options: "Options", written: "Written") -> None:
    statuses, path = [question.status for question in written.questions], options.output / QUESTIONS_FILE
    if statuses and not options.quiet:
        blocking = statuses.count(BLOCKS)
        asked = f"{phrases.count(blocking, 'question')} to answer in {path}: pick, save, and run again."
        assumed = f"{phrases.count(len(statuses), 'assumption')} can be settled in {path}."
        say(table_console(options), asked if blocking else assumed, "bold")


def _show_verdicts(console: Console, outcome: "Outcome") -> None:
    devices: dict[str, list[Row]] = {}
    for row in outcome.verdicts:
        devices.setdefault(row.device, []).append(row)
    causes = {(finding.device, finding.cause) for finding in outcome.findings if finding.severity != "note"}
    counts, assuming = Counter(device for device, _ in causes), any(row.assumed_distance for row in outcome.verdicts)
    worst = sorted(devices, key=lambda device: min(map(badness, devices[device])))
    headers = ["Device", *(MARKETS[market].name for market in outcome.options.market), *["Distance"] * assuming]
    rows: list[list[str | Text]] = [
        [
            device,
            *map(_verdict, devices[device]),
            *[f"{MOBILE_CM:g} cm assumed" * devices[device][0].assumed_distance] * assuming,
            str(counts[device] or ""),
        ]
        for device in worst[:_MOST_DEVICES]
    ]
    table = table_of([*headers, "Findings"], rows)
    table.columns[0].no_wrap = max(map(len, worst[:_MOST_DEVICES])) < console.width // 4
    console.print(table)
    if any(row.unchecked for row in outcome.verdicts):
        say(console, UNCHECKED_NOTE)
    tally = Counter(min(rows, key=badness).verdict for rows in devices.values())
    shown = f" (the worst {_MOST_DEVICES} are shown)" * (len(devices) > _MOST_DEVICES)
    counted = ", ".join(f"{tally[verdict]} {verdict}" for verdict in VERDICTS if tally[verdict])
    say(console, f"{phrases.count(len(devices), 'device')}{shown}: {counted}.")


def show_outcome(outcome: "Outcome") -> None:
    options, written, console = outcome.options, outcome.written, table_console(outcome.options)
    if not options.quiet and outcome.verdicts:
        _show_verdicts(console, outcome)
        if written.redone or written.unchanged:
            counts = f"{written.redone} written, {written.unchanged} unchanged"
            say(console, f"Workbooks in {options.output}: {counts}. Start with product-line.xlsx.")
        if written.exhibits:
            say(console, f"{phrases.count(written.exhibits, 'exhibit')} written there too, as Word documents.")
    show_errors(outcome.findings, written)
    show_questions(options, written)


def show_content(label: str, content: Content) -> None:
    console = Console()
    say(console, label, "bold")
    if content.own_output:
        say(console, "A workbook that rfbatch wrote: passed over.")
        return
    for sheet in dict.fromkeys(line.sheet for line in content.understood):
        console.print()
        say(console, f"Sheet {sheet}", "bold")
        rows = (
            [line.cell, line.kind, line.text, line.meaning, line.unit]
            for line in content.understood
            if line.sheet == sheet
        )
        console.print(table_of(["Where", "Fate", "It says", "Read as, or why not", "Unit"], rows))
    sizes = (len(content.transmitters), "transmitter row"), (len(content.gains), "gain"), (len(content.groups), "group")
    console.print()
    say(console, f"{', '.join(phrases.count(*size) for size in sizes)}.")
    for finding in content.findings:
        say(console, _finding(label, finding), _COLOURS.get(finding.severity, ""))
    for doubt in content.doubts:
        say(console, f"doubt: {label}, sheet {doubt.sheet}, cell {doubt.cell}: {doubt.message}", "yellow")
    if content.doubts:
        say(console, "`rfbatch check` weighs each doubt, and asks only about those that could change a verdict.")


def show_rules(blocks: Iterable[Block]) -> None:
    console = Console()
    for block in blocks:
        if isinstance(block, Heading):
            console.print()
            say(console, block.text, "bold underline" if block.level == 1 else "bold")
        elif isinstance(block, str):
            console.print(plain(block, "yellow" if "[unchecked]" in block else ""))
        else:
            say(console, block.title, "italic")
            console.print(table_of(block.header, block.rows))


@contextmanager
def progress_bar(quiet: bool) -> Iterator["Progress"]:
    """On a terminal, and only once a stage has taken a moment."""
    console, started = Console(stderr=True), time.monotonic()
    wanted = console.is_terminal and not quiet
    bars: list[Bar] = []

    def advance(stage: str, done: int, total: int) -> None:
        is_slow = done < total and time.monotonic() - started > _BAR_AFTER_S
        if wanted and is_slow and not bars:
            from rich import progress

            bars.append(progress.Progress(console=console, transient=True, redirect_stdout=False))
            bars[0].add_task(stage)
            bars[0].start()
        if bars:
            bars[0].update(bars[0].task_ids[0], description=stage, completed=done, total=total)
            if done == total:
                bars.pop().stop()

    try:
        yield advance
    finally:
        for bar in bars:
            bar.stop()
