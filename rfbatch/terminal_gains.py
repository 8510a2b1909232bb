"""What max-gain prints."""

from math import isfinite
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from .report import phrases
from .report.causes import by_cause
from .report.data import Row
from .report.max_gain import ModuleData, limited_by
from .report.max_gain_sheet import NO_CAP, shown
from .terminal import cause_line, error_lines, plain, say, table_of

if TYPE_CHECKING:
    from .batch.options import Options
    from .batch.writing import Written

_MOST_LINES, _MOST_FINDINGS = 40, 10


def _figure(band: Row | None) -> Text:
    if band is None:
        return plain("–")
    gain_dbi = band.max_gain_dbi
    figure = f"{phrases.down(gain_dbi, 1):4.1f} dBi" if isfinite(gain_dbi) else str(shown(gain_dbi))
    marks = " †" * (NO_CAP in limited_by(band)) + " *" * band.unchecked + " !" * band.exceeded
    return plain(
        figure + f" {band.limited_by}" * isfinite(gain_dbi) + marks, "yellow" if band.reason or band.exceeded else ""
    )


def _lines(data: ModuleData) -> list[list[str | Text]]:
    if any(finding.severity == "error" for finding in data.findings):
        return [[data.name, "", *[plain("INPUT ERROR", "bold magenta")] * len(data.markets)]]
    by_key = {(band.band_name, band.market): band for band in data.bands}
    return [
        [data.name * (not number), name, *(_figure(by_key.get((name, market.id))) for market in data.markets)]
        for number, name in enumerate(dict.fromkeys(band.band_name for band in data.bands))
    ]


def _say_some(console: Console, lines: list[str], kind: str, style: str) -> None:
    for line in lines[:_MOST_FINDINGS]:
        say(console, line, style)
    if len(lines) > _MOST_FINDINGS:
        say(console, f"... and {len(lines) - _MOST_FINDINGS} more {kind}: see Findings, or --json.", style)


def show_most_gain(modules: list[ModuleData], options: "Options", written: "Written") -> None:
    """The table goes to standard output unless the JSON does. Errors always go to standard error."""
    errors = Console(stderr=True)
    console = errors if str(options.json) == "-" else Console()
    findings = [finding for data in modules for finding in data.findings]
    if not options.quiet:
        lines, bands = [line for data in modules for line in _lines(data)], [b for data in modules for b in data.bands]
        console.print(
            table_of(["Device", "Band", *(market.name for market in modules[0].markets)], lines[:_MOST_LINES])
        )
        if len(lines) > _MOST_LINES:
            say(console, f"... and {len(lines) - _MOST_LINES} more bands.")
        if any(NO_CAP in limited_by(band) for band in bands):
            say(console, "† no power cap is held, so it covers exposure alone")
        if any(band.unchecked for band in bands):
            say(console, "* rests on a figure marked [unchecked]: see `rfbatch rules`")
        if any(band.exceeded for band in bands):
            say(console, "! the gain that is given is above it")
        warnings = by_cause(finding for finding in findings if finding.severity == "warning")
        _say_some(console, list(map(cause_line, warnings)), "warnings", "yellow")
        if written.redone or written.unchanged:
            say(console, f"Workbooks in {options.output}: {written.redone} written, {written.unchanged} unchanged.")
    _say_some(errors, error_lines(findings), "errors", "red")
    for notice in written.notices:
        say(errors, notice, "yellow")
    _say_some(errors, [f"error: {failure}" for failure in written.failures], "errors", "red")
