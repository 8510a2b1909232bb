"""Put the records of all files into one frame of each kind."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..read.roster import Device, Roster
from ..records import Finding, Gain, Group, Printed, Sar, Setting, Transmitter, Values
from .answers import Answers
from .doubts import Raised
from .findings import Findings
from .frames import frame_of
from .sources import Sources

_STRICTEST_WORDS = ("implant", "body", "general", "correlated", "beamforming", "cdd")
_DESCRIPTIVE = (
    *("device", "fcc_id", "ic_id", "hvin", "category", "product"),
    *("applicant", "manufacturer", "report_number", "prepared_by", "reviewed_by"),
)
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
    if all(other is first for other in others):
        return first
    return {question: answer for found in (*others, first) for question, answer in found.items()}


class _Pile:
    """The records of the files so far. Devices and files are numbers, and transmitters are counted over all files."""

    def __init__(self, roster: Roster, findings: Findings) -> None:
        self.roster, self.findings = roster, findings
        self.number = {device: index for index, device in enumerate(roster.devices)}
        self.answers = Answers([_answers_of(roster, device) for device in roster.devices])
        self.rows, self.row_devices, self.row_files = list[Transmitter](), list[int](), list[int]()
        self.printed, self.printed_rows = list[Printed](), list[int]()
        self.gains: list[tuple[int, int, Gain]] = []
        self.groups: list[tuple[int, int, Group]] = []
        self.sars: list[tuple[int, int, Sar]] = []
        self.doubts: list[Raised] = []
        self.settings: list[list[tuple[int, Setting]]] = [[] for _ in roster.devices]
        self.explained: set[int] = set()  # the devices with an error, which says why they may have no rows

    def _served(self, file: int, name: str) -> list[int]:
        return [self.number[device] for device in self.roster.served_by(file, name)]

    def _owners(self, file: int, name: str) -> list[int]:
        return [self.number[device] for device in self.roster.owners[file].get(name, ())]

    def _doubts(self, file: int, first_row: int) -> Iterator[Raised]:
        """One about rows belongs to their devices."""
        content = self.roster.files[file].content
        for doubt in content.doubts:
            names = {content.transmitters[row].device for change in doubt.changes for row in change.rows}
            devices = sorted({self._owners(file, name)[0] for name in names}) or self._served(file, doubt.device)
            changes = tuple(one._replace(rows=tuple(first_row + row for row in one.rows)) for one in doubt.changes)
            yield from (Raised(device, file, doubt._replace(changes=changes)) for device in devices)

    def _sars(self, file: int, first_row: int) -> Iterator[tuple[int, int, Sar]]:
        content = self.roster.files[file].content
        for sar in content.sars:
            name = sar.device
            if sar.transmitter >= 0:
                name = content.transmitters[sar.transmitter].device
                sar = sar._replace(transmitter=first_row + sar.transmitter)
            yield from ((device, file, sar) for device in self._owners(file, name) or self._served(file, ""))

    def add_file(self, file: int) -> None:
        content, first_row = self.roster.files[file].content, len(self.rows)
        owners = {name: self._owners(file, name) for name in self.roster.owners[file]}
        self.rows += content.transmitters
        self.row_devices += [owners[row.device][0] for row in content.transmitters]
        self.row_files += [file] * len(content.transmitters)
        self.printed += content.printed
        self.printed_rows += [first_row + figure.transmitter for figure in content.printed]
        self.gains += [(device, file, gain) for gain in content.gains for device in self._served(file, gain.device)]
        self.groups += [(device, file, one) for one in content.groups for device in self._served(file, one.device)]
        self.sars += self._sars(file, first_row)
        self.doubts += self._doubts(file, first_row)
        for device in sorted(set(self._served(file, "")).union(*owners.values())):
            for question, answer in content.answers:
                self.answers.note(device, question, answer)
        for setting in content.settings:
            for device in self._served(file, setting.device):
                self.settings[device].append((file, setting))
        for finding in content.findings:
            for device in self._served(file, finding.device):
                self.findings.keep(finding, device, file)
                if finding.severity == "error":
                    self.explained.add(device)

    def add_rows_from_gains(self, device: int) -> bool:
        """To a device that has no rows: one per gain, in place of its gain table. Says whether there were any."""
        made = [
            (file, row)
            for file in self.roster.devices[device].files
            for row in self.roster.files[file].content.one_per_gain
            if device in self._served(file, row.device if row.device in self.roster.owners[file] else "")
        ]
        if made:
            self.rows += [row for _, row in made]
            self.row_devices += [device] * len(made)
            self.row_files += [file for file, _ in made]
            self.gains = [entry for entry in self.gains if entry[0] != device]
        return bool(made)

    def frames(self) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
        """The rows, the gains and the printed figures."""
        chain_gains = (tuple(row.chain_gains_dbi) for row in self.rows)  # the cache gives lists
        rows = frame_of(
            Transmitter,
            self.rows,
            chain_gains_dbi=np.fromiter(chain_gains, object, len(self.rows)),
            device=np.array(self.row_devices, int),
            file=np.array(self.row_files, int),
        )
        gains = frame_of(
            Gain,
            [gain for _, _, gain in self.gains],
            device=np.array([device for device, _, _ in self.gains], int),
            file=np.array([file for _, file, _ in self.gains], int),
        )
        return rows, gains, frame_of(Printed, self.printed, transmitter=np.array(self.printed_rows, int))


def gather(roster: Roster, findings: Findings) -> Inputs:
    pile, files = _Pile(roster, findings), roster.files
    for index in range(len(files)):
        pile.add_file(index)
    labels = {file.label: index for index, file in enumerate(files)}
    for device, finding in roster.findings:
        findings.keep(finding, pile.number[device], labels[finding.file])
    explained = pile.explained | {raised.device for raised in pile.doubts if not raised.doubt.changes}
    for empty in sorted(set(range(len(roster.devices))) - set(pile.row_devices)):
        if not pile.add_rows_from_gains(empty) and empty not in explained:
            index = next(iter(roster.devices[empty].files))
            about = files[index].content.about
            findings.keep(Finding("error", "no-rows", _NO_ROWS.format(about and f" It holds {about}.")), empty, index)
    pairs = [_pairs(found, device, findings) for device, found in enumerate(pile.settings)]
    names = [device.name for device in roster.devices]
    sources = Sources([file.sets for file in files], pairs, [file.defaults for file in files], names, pile.answers)
    return Inputs(*pile.frames(), pile.groups, pairs, sources, pile.doubts, pile.answers, pile.sars)
