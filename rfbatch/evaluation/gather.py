"""Put the records of all files into one frame of each kind."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from ..read.roster import Device, Roster
from ..records import Finding, Gain, Group, Printed, Sar, Setting, Transmitter, Values
from .answers import Answers
from .doubts import Raised
from .findings import Findings
from .sources import Sources

_STRICTEST_WORDS = ("implant", "body", "general", "correlated", "beamforming", "cdd")
_DESCRIPTIVE: tuple[str, ...] = (
    "device",
    "fcc_id",
    "ic_id",
    "category",
    "product",
    "applicant",
    "manufacturer",
    "report_number",
)
_DESCRIPTIVE += ("hvin", "prepared_by", "reviewed_by")
_NO_ROWS = (
    "No transmitter was found for this device.{} Add its tune-up table, under the same device or file name. "
    "`rfbatch inspect FILE` shows what was read."
)


@dataclass
class Inputs:
    rows: pd.DataFrame
    gains: pd.DataFrame
    printed: pd.DataFrame
    groups: list[tuple[int, int, Group]]  # device, file, group
    pairs: list[Values]  # per device
    sources: Sources
    doubts: list[Raised]
    answers: Answers
    sars: list[tuple[int, int, Sar]]  # device, file, measurement


def _frame(kind: Any, records: Sequence[tuple[Any, ...]], **numbers: list[int]) -> pd.DataFrame:
    columns = {}
    for index, (name, annotation) in enumerate(kind.__annotations__.items()):
        dtype = annotation if annotation in (float, int, bool) else object
        if name not in numbers:
            columns[name] = np.fromiter(map(itemgetter(index), records), dtype, len(records))
    if "chain_gains_dbi" in columns:  # the cache gives lists
        columns["chain_gains_dbi"] = np.fromiter(map(tuple, columns["chain_gains_dbi"]), object, len(records))
    return pd.DataFrame(columns | {name: np.array(values, int) for name, values in numbers.items()}, copy=False)


def _strictness(setting: Setting) -> float:
    if isinstance(setting.value, str):
        return -_STRICTEST_WORDS.index(setting.value) if setting.value in _STRICTEST_WORDS else -9
    return -setting.value if setting.name in ("distance", "loss", "antenna_spacing") else setting.value


def _pairs(settings: list[tuple[int, Setting]], device: int, findings: Findings) -> Values:
    """Where a device's pairs disagree, the strictest serves the rows that have none above them."""
    chosen: Values = {}
    for file, setting in sorted(settings, key=lambda item: -_strictness(item[1])):
        kept = chosen.setdefault(setting.name, setting.value)
        if kept != setting.value and setting.name not in _DESCRIPTIVE:
            message = (
                f"The device's {setting.name} is given differently elsewhere. "
                "A table with none above it takes the strictest."
            )
            findings.keep(Finding("note", "pairs-differ", message, setting.sheet, setting.cell), device, file)
    return chosen


def _answers_of(roster: Roster, device: Device) -> Mapping[str, str]:
    first, *others = (roster.files[index].answers for index in device.files)
    return (
        first
        if all(other is first for other in others)
        else {k: v for found in (*others, first) for k, v in found.items()}
    )


def gather(roster: Roster, findings: Findings) -> Inputs:
    number = {device: index for index, device in enumerate(roster.devices)}
    labels = {file.label: index for index, file in enumerate(roster.files)}
    rows: list[Transmitter] = []
    printed: list[Printed] = []
    row_devices, row_files, printed_rows = list[int](), list[int](), list[int]()
    gains, groups = list[tuple[int, int, Gain]](), list[tuple[int, int, Group]]()
    settings: list[list[tuple[int, Setting]]] = [[] for _ in roster.devices]
    failed, doubts, sars = set(), list[Raised](), list[tuple[int, int, Sar]]()
    answers = Answers([_answers_of(roster, device) for device in roster.devices])
    for index, file in enumerate(roster.files):
        content = file.content
        for doubt in content.doubts:
            changes = tuple(
                change._replace(rows=tuple(len(rows) + row for row in change.rows)) for change in doubt.changes
            )
            served = [number[device] for device in roster.served_by(index, doubt.device)]
            owning = {
                number[roster.owners[index][content.transmitters[row].device][0]]
                for c in doubt.changes
                for row in c.rows
            }
            doubts += [Raised(device, index, doubt._replace(changes=changes)) for device in sorted(owning) or served]
            failed |= set(served) if not changes else set()
        for device in {
            device for devices in (*roster.owners[index].values(), roster.served_by(index, "")) for device in devices
        }:
            for question, answer in content.answers:
                answers.note(number[device], question, answer)
        for sar in content.sars:
            own = content.transmitters[sar.transmitter].device if sar.transmitter >= 0 else None
            measured = roster.owners[index].get(sar.device if own is None else own) or roster.served_by(index, "")
            counted = sar._replace(transmitter=len(rows) + sar.transmitter if own is not None else -1)
            sars += [(number[device], index, counted) for device in measured]
        printed += content.printed
        printed_rows += [len(rows) + figure.transmitter for figure in content.printed]
        rows += content.transmitters
        owners = {name: number[devices[0]] for name, devices in roster.owners[index].items()}
        row_devices += [owners[row.device] for row in content.transmitters]
        row_files += [index] * len(content.transmitters)
        gains += [(number[d], index, gain) for gain in content.gains for d in roster.served_by(index, gain.device)]
        groups += [(number[d], index, group) for group in content.groups for d in roster.served_by(index, group.device)]
        for setting in content.settings:
            for device in roster.served_by(index, setting.device):
                settings[number[device]].append((index, setting))
        for finding in content.findings:
            for device in roster.served_by(index, finding.device):
                findings.keep(finding, number[device], index)
                failed |= {number[device]} if finding.severity == "error" else set()
    for device, finding in roster.findings:
        findings.keep(finding, number[device], labels[finding.file])
    for empty in sorted(set(number.values()) - set(row_devices)):
        index = next(iter(roster.devices[empty].files))
        file = roster.files[index]
        spare = [(at, row) for at in roster.devices[empty].files for row in roster.files[at].content.one_per_gain]
        made = [
            (at, row)
            for at, row in spare
            if roster.devices[empty] in roster.served_by(at, row.device * (row.device in roster.owners[at]))
        ]
        rows += [row for _, row in made]
        row_devices += [empty] * len(made)
        row_files += [at for at, _ in made]
        gains = [entry for entry in gains if entry[0] != empty or not made]
        if not made and empty not in failed:
            about = f" It holds {file.content.about}." if file.content.about else ""
            findings.keep(Finding("error", "no-rows", _NO_ROWS.format(about)), empty, index)
    pairs = [_pairs(found, device, findings) for device, found in enumerate(settings)]
    return Inputs(
        _frame(Transmitter, rows, device=row_devices, file=row_files),
        _frame(Gain, [gain for *_, gain in gains], device=[g[0] for g in gains], file=[g[1] for g in gains]),
        _frame(Printed, printed, transmitter=printed_rows),
        groups,
        pairs,
        Sources(
            [f.sets for f in roster.files],
            pairs,
            [f.defaults for f in roster.files],
            [d.name for d in roster.devices],
            answers,
        ),
        doubts,
        answers,
        sars,
    )
