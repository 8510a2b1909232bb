"""Turn a run's findings into questions, each with a sample of its cells and what its choices would do."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.addresses import position
from ..core.copies import unpack
from ..read.roster import File, Roster
from ..records import BAD_ANSWER
from ..report import phrases
from ..report.data import Row, frame_rows
from ..report.page import link_to_file
from ..report.questions import BLOCKS, LEADS_TO, OPTIONAL, Question

if TYPE_CHECKING:
    from ..evaluation import Evaluated

Effects = Callable[[Row], Sequence[str]]  # what each of a finding's choices would do; empty where that is not known
_ASKS = {
    "header": "What does this label mean? Pick a meaning, or type another with its unit.",
    "cells": "What do these cells hold? Pick a meaning, or type another with its unit.",
    "note": "Does this apply to the device?",
    "distance": "How near does a person come to the antenna? Pick a distance, or type it with its unit.",
    "gain": "What is the antenna's gain? Pick or type it in dBi: it serves every row that has none.",
    "tolerance": "What is the tune-up tolerance? Type it in dB.",
    "frequency": "What is the frequency or range? Type it with its unit.",
    "value": "What should this cell say? Pick, or type it. The lab's file is not changed.",
    "region": "Which market is this region's?",
    "sar-distance": "At what distance was this SAR measured? Pick one, or type it with its unit.",
    "sar-frequency": "At what frequency was this SAR measured? Type it with its unit.",
    "radio": "Which radio is meant?",
    "antennas": "How many antennas transmit this power each? Pick or type their number.",
    "antenna": "Which antennas does this row use?",
    "gain-range": "Does the gain hold beyond the range of its table?",
    "together": "Which radios transmit at the same time? Pick none or all, or type groups: A + B; A + C.",
}
_ASKS_BY_CODE = {"doubtful-credit": "Does this value hold for the radio in use?", "rating": "Is this an RF power?"}
_MEANS = {
    "20 cm": "judged as a mobile or fixed device",
    "5 mm": "judged as a portable device, by the SAR exemptions",
    "0 mm": "judged as touching the body",
    "none": "each radio is judged alone, as now",
    "all": "their sum counts, and is over the limit",
}
_SAMPLE_CELLS = 4


def open_questions(roster: Roster, found: "Evaluated", folder: Path, effects: Effects) -> list[Question]:
    """Those that block come first. Their links lead from `folder`."""
    asked = found.findings[(found.findings["question"] != "") & (found.findings["code"] != BAD_ANSWER)]
    by_id: dict[str, list[Row]] = {}
    for finding in frame_rows(asked):
        by_id.setdefault(finding.question, []).append(finding)
    questions = []
    for findings in sorted(by_id.values(), key=lambda found: all(f.severity != "error" for f in found)):
        first = next((finding for finding in findings if finding.severity == "error"), findings[0])
        questions.append(_question(first, findings, effects(first), roster, folder))
    return questions


def _question(first: Row, findings: list[Row], effects: Sequence[str], roster: Roster, folder: Path) -> Question:
    file, kind = roster.files[first.file], first.question.partition(":")[0]
    asks = _ASKS_BY_CODE.get(first.code) or _ASKS.get(kind, _ASKS["cells"])
    sampled = first.cell and first.code != "assumed-distance"  # no cell holds what the file is silent on
    places = {(finding.file, finding.sheet, finding.cell) for finding in findings}
    place = ", ".join(filter(None, (file.label, f"{first.sheet}!{first.cell}" * bool(first.cell))))
    more = f" One answer settles all {len(places)} cells." * (len(places) > 1)
    described = ((choice, effect or _MEANS.get(choice)) for choice, effect in zip(first.choices, effects, strict=True))
    return Question(
        id=first.question,
        status=BLOCKS if first.severity == "error" else OPTIONAL,
        text=f"{asks}\n{first.message}{more}",
        sample=_sample(file, first.sheet, first.cell, downwards=kind in ("header", "cells")) if sampled else "",
        place=place,
        devices=phrases.some([roster.devices[finding.device].name for finding in findings]),
        choices=tuple(f"{choice}{LEADS_TO}{effect}" if effect else choice for choice, effect in described),
        link=link_to_file(_from(folder, file.path), first.sheet, first.cell),
    )


def _from(folder: Path, path: Path) -> str:
    try:
        return os.path.relpath(path, folder)
    except ValueError:  # on another drive
        return str(path)


def _sample(file: File, sheet: str, cell: str, downwards: bool) -> str:
    """A label with the cells under it; else the cell's row."""
    top, col = position(cell)
    rows = next((copy.rows for copy in unpack(file.content.copies) if copy.name == sheet), [])
    near = [(row, found[0], found[1]) for row, cells in rows if top <= row < top + _SAMPLE_CELLS for found in cells]
    below, beside = [value for _, at, value in near if at == col], [value for row, _, value in near if row == top]
    values = below if downwards and len(below) > 1 else beside[: 2 * _SAMPLE_CELLS]
    return " | ".join(f"{value:g}" if isinstance(value, float) else " ".join(value.split())[:80] for value in values)
