"""What max-gain prints."""

from math import isfinite
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from .records import INPUT_ERROR
from .report import phrases
from .report.causes import by_cause
from .report.data import Row
from .report.max_gain import ModuleData, limited_by
from .report.max_gain_sheet import NO_CAP, shown
from .terminal import (
    UNCHECKED_NOTE,
    cause_line,
    plain,
    say,
    say_some,
    show_errors,
    show_questions,
    table_console,
    table_of,
)

if TYPE_CHECKING:
    from .batch.options import Options
    from .batch.written import Written

_MOST_BANDS = 40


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
        return [[data.name, "", *[plain(INPUT_ERROR, "bold magenta")] * len(data.markets)]]
    by_key = {(band.band_name, band.market): band for band in data.bands}
    return [
        [data.name * (not number), name, *(_figure(by_key.get((name, market.id))) for market in data.markets)]
        for number, name in enumerate(dict.fromkeys(band.band_name for band in data.bands))
    ]


def _show_bands(console: Console, modules: list[ModuleData]) -> None:
    lines, bands = [line for data in modules for line in _lines(data)], [b for data in modules for b in data.bands]
    console.print(table_of(["Device", "Band", *(market.name for market in modules[0].markets)], lines[:_MOST_BANDS]))
    if len(lines) > _MOST_BANDS:
        say(console, f"... and {len(lines) - _MOST_BANDS} more bands.")
    if any(NO_CAP in limited_by(band) for band in bands):
        say(console, "† no power cap is held, so it covers exposure alone")
    if any(band.unchecked for band in bands):
        say(console, UNCHECKED_NOTE)
    if any(band.exceeded for band in bands):
        say(console, "! the gain that is given is above it")


def show_most_gain(modules: list[ModuleData], options: "Options", written: "Written") -> None:
    findings = [finding for data in modules for finding in data.findings]
    if not options.quiet:
        console = table_console(options)
        _show_bands(console, modules)
        warnings = by_cause(finding for finding in findings if finding.severity == "warning")
        say_some(console, list(map(cause_line, warnings)), "warnings: see Findings, or --json", "yellow")
        if written.redone or written.unchanged:
            say(console, f"Workbooks in {options.output}: {written.redone} written, {written.unchanged} unchanged.")
    show_errors(findings, written)
    show_questions(options, written)
