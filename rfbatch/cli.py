"""The command line: options in, exit status out. The heavy imports wait until a command runs."""

import io
import os
import sys
import traceback
from collections.abc import Callable
from contextlib import chdir, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .batch import garbage
from .errors import FileError, RfbatchError, UsageError
from .version import __version__

if TYPE_CHECKING:
    from .batch.discover import Plan

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

_NAMES = "frequency, power, tolerance, gain, duty, loss, distance, tier, body, correlation or role"
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="DIR", help="Where the workbooks go. [default: evaluated]")
]
Markets = Annotated[
    list[str] | None,
    typer.Option(
        "--market", metavar="LIST", help="Any of fcc, fcc-v06, ised, ised-5, eu, au and jp, or all. [default: fcc,ised]"
    ),
]
Gain = Annotated[
    str | None,
    typer.Option(metavar="checked|stated", help="With stated, the lab's combined gain is used even if wrong."),
]
Defaults = Annotated[
    list[str] | None, typer.Option("--default", metavar="NAME=VALUE", help=f"For rows that give no {_NAMES}.")
]
Sets = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="The same, for every row whatever it gives.")
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="HEADER=MEANING", help='What a header or a range holds: "Sheet1!C5:E40=power dBm".'
    ),
]
Answers = Annotated[
    list[str] | None, typer.Option("--answer", metavar="ID=CHOICE", help="An answer, as in questions.xlsx.")
]
Amber = Annotated[float | None, typer.Option(metavar="DB", help="A margin below this is amber. [default: 3]")]
Exhibit = Annotated[bool, typer.Option("--exhibit", help="Also write a Word document for each device and market.")]
Letterhead = Annotated[
    Path | None, typer.Option(metavar="FILE.docx", help="A document whose styles, header and footer the exhibits take.")
]
Json = Annotated[
    Path | None, typer.Option("--json", metavar="FILE", help="Write the four result tables here; - is standard output.")
]
NoWorkbooks = Annotated[bool, typer.Option("--no-workbooks", help="Write no workbooks.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="How many processes. [default: one per core]")]
Force = Annotated[bool, typer.Option("--force", help="Redo the devices that have not changed, too.")]
Open = Annotated[bool, typer.Option("--open", help="Open the result, or the questions if any block.")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only errors and notices.")]


def _version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"rfbatch {__version__}")
        raise typer.Exit


@app.callback()
def rfbatch(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """RF-exposure evaluation: a lab's spreadsheets in, evaluated workbooks out."""


def _planner(inputs: list[Path], flags: dict[str, Any], may_be_empty: bool = False) -> Callable[[], "Plan"]:
    from .batch.discover import plan
    from .batch.options import FILE_OPTIONS, FileOptions, assignments

    own = FileOptions(*(assignments(name, flags.pop(name, None) or ()) for name in FILE_OPTIONS))
    given = {name: value for name, value in flags.items() if value is not None and value is not False and value != ()}
    return lambda: plan(inputs, given, own, may_be_empty=may_be_empty)


def _path(text: str) -> Path:
    """The Windows shells leave ~ to the program."""
    return Path(text).expanduser() if Path(text).parts[:1] == ("~",) else Path(text)


def _flags(context: typer.Context) -> dict[str, Any]:
    from .batch.options import PATH_OPTIONS

    flags = {name.rstrip("_"): value for name, value in context.params.items() if name not in ("inputs", "open_")}
    return flags | {name: _path(flags[name]) for name in PATH_OPTIONS if flags.get(name)}


@app.command("max-gain", short_help="Work out the most antenna gain that a module may use.")
@app.command("watch", short_help="Evaluate a folder again whenever its files change.")
@app.command("check", short_help="Evaluate files and folders.")
def check(
    context: typer.Context,
    inputs: Annotated[list[Path], typer.Argument(metavar="INPUT...", help="Files and folders; for watch, one folder.")],
    output: Output = None,
    market: Markets = None,
    gain: Gain = None,
    default: Defaults = None,
    set_: Sets = None,
    column: Columns = None,
    answer: Answers = None,
    amber: Amber = None,
    exhibit: Exhibit = False,
    letterhead: Letterhead = None,
    json: Json = None,
    no_workbooks: NoWorkbooks = False,
    jobs: Jobs = None,
    force: Force = False,
    quiet: Quiet = False,
    open_: Open = False,
) -> None:
    """Write a workbook for each device, and product-line.xlsx. Folders are searched in depth.

    check runs once, and exits with 0 if all pass, 1 if any fails or needs a test, and 2 on an input error.
    watch runs again whenever a file is added, changed or removed, until Ctrl-C.
    max-gain writes, for a device with no antenna yet, the most gain per band and market.
    """
    if context.info_name == "watch":
        if open_:
            raise UsageError("--open does not go with watch: a workbook that is open cannot be renewed.")
        _watch(inputs, _flags(context))
        return
    plan = _planner(inputs, _flags(context))()
    if open_ and plan.options.no_workbooks:
        raise UsageError("--open has nothing to open with --no-workbooks.")
    status, result = _max_gain(plan) if context.info_name == "max-gain" else _check(plan)
    if open_:
        _open(result)
    raise typer.Exit(status)


def _max_gain(plan: "Plan") -> tuple[int, Path | None]:
    """The exit status, and what there is to open."""
    from .batch.max_gain import run_max_gain
    from .desktop.opening import to_open

    outcome = run_max_gain(plan)
    return outcome.exit_status, to_open(plan.options.output, outcome.written)


def _check(plan: "Plan") -> tuple[int, Path | None]:
    """The exit status, and what there is to open."""
    from . import terminal
    from .batch.run import run
    from .desktop.opening import result_of

    with terminal.progress_bar(plan.options.quiet) as progress:
        outcome = run(plan, progress)
    terminal.show_outcome(outcome)
    return outcome.exit_status, result_of(outcome)


def _open(result: Path | None) -> bool:
    """Say whether it opened. The exit status stays that of the verdicts."""
    from . import terminal
    from .desktop.opening import show

    try:
        if not result:
            raise FileError("Nothing is opened, since not all could be written.")
        show(result)
    except FileError as error:
        terminal.tell(str(error), "yellow")
        return False
    return True


@app.command(hidden=True)
def drop(inputs: Annotated[list[Path] | None, typer.Argument()] = None) -> None:
    """What the desktop's icon runs. Its window closes when this ends, so it waits if there is a failure to read."""
    from . import terminal

    status, opened = 2, False
    try:
        status, opened = _evaluate_dropped([path.absolute() for path in inputs or ()])
    except (RfbatchError, OSError) as error:
        terminal.tell(f"error: {error}", "red")
    except Exception:  # a fault of ours
        traceback.print_exc()
    if status == 2 or not opened:
        with suppress(EOFError):
            input("\nPress Enter to close this window.")
    raise typer.Exit(status)


def _evaluate_dropped(paths: list[Path]) -> tuple[int, bool]:
    """As `check --open` would in their folder. Returns the exit status, and whether the result opened."""
    from . import terminal

    if not paths:
        raise UsageError("Nothing was dropped. Drag a lab's spreadsheets, or their folder, onto the rfbatch icon.")
    folder = paths[0] if len(paths) == 1 and paths[0].is_dir() else paths[0].parent
    terminal.tell(f"Evaluating in {folder}", errors=False)
    with chdir(folder):
        plan = _planner(paths, {})()
        status, result = _check(plan)
        return status, not plan.options.no_workbooks and _open(result)


@app.command()
def shortcut(folder: Annotated[Path | None, typer.Argument(metavar="[DIR]")] = None) -> None:
    """Put an icon on the desktop, or in DIR, to drop files on."""
    from . import terminal
    from .desktop.shortcut import make_shortcut

    terminal.tell(f"Wrote {make_shortcut(folder)}. Drop a lab's spreadsheets, or their folder, on it.", errors=False)


def _watch(inputs: list[Path], flags: dict[str, Any]) -> None:
    if len(inputs) != 1 or not inputs[0].is_dir():
        raise UsageError("watch takes one folder, which must exist.")
    make_plan = _planner(inputs, flags, may_be_empty=True)
    quiet = make_plan().options.quiet

    from . import terminal
    from .batch.watch import watch_folder

    if not quiet:
        terminal.tell(f"Watching {inputs[0]}. Press Ctrl-C to stop.")
    try:
        with terminal.progress_bar(quiet) as progress:
            for outcome in watch_folder(inputs[0], make_plan, progress):
                if isinstance(outcome, RfbatchError):
                    terminal.tell(f"error: {outcome}", "red")
                else:
                    terminal.show_outcome(outcome)
    except KeyboardInterrupt:
        raise typer.Exit from None


@app.command()
def inspect(
    inputs: Annotated[list[Path], typer.Argument(metavar="FILE...")], column: Columns = None, answer: Answers = None
) -> None:
    """Show what is read in a file, and what is passed over."""
    from . import terminal
    from .batch.discover import no_inputs
    from .read.content import read_file

    faulty = False
    plan = _planner(inputs, {"column": column, "answer": answer})()
    sources = [source for source in plan.sources if not source.unread]
    if not sources:
        raise no_inputs(plan)
    for source in sources:
        content = read_file(source.path, source.options.told)
        terminal.show_content(source.label, content)
        faulty |= any(finding.severity == "error" for finding in content.findings)
        faulty |= any(not doubt.changes for doubt in content.doubts)  # no verdict can outweigh it
    for label, reason in plan.passed_over:
        terminal.tell(f"{label} is passed over. {reason}", errors=False)
    raise typer.Exit(2 if faulty else 0)


@app.command()
def template(folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path("templates")) -> None:
    """Write blank input workbooks. Existing files are left alone."""
    from . import terminal
    from .batch.storage import write_whole
    from .report.template import templates

    for name, workbook in templates().items():
        if (folder / name).exists():
            terminal.tell(f"{folder / name} is already there, and is left alone.", errors=False)
        else:
            write_whole(folder / name, [workbook])
            terminal.tell(f"Wrote {folder / name}", errors=False)


@app.command()
def rules(
    market: Markets = None, markdown: Annotated[bool, typer.Option("--markdown", help="As Markdown.")] = False
) -> None:
    """Show every limit, its source, and how well it is checked."""
    from . import terminal
    from .batch.options import make_options
    from .report.rulebook import as_markdown, rulebook
    from .rules import MARKETS

    markets = [MARKETS[name] for name in (make_options({"market": market}).market if market else MARKETS)]
    if markdown:
        sys.stdout.buffer.write(as_markdown(markets).encode())
    else:
        terminal.show_rules(rulebook(markets))


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here multiplies matrices, and its threads spin
    garbage.collect_seldom()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A pipe would get the system's code page, which lacks some of the signs and most of the world's names.
            chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="replace")
    try:
        app(prog_name="rfbatch", windows_expand_args=False)  # it would take [v2] and %NAME% in a name for patterns
    except (RfbatchError, OSError) as error:
        from . import terminal

        terminal.tell(f"error: {error}", "red")
        sys.exit(2)
