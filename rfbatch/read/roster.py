"""Decide which device each record of each file belongs to."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from ..core.names import fold, name_key
from ..records import Content, Doubt, Finding, Gain, Group, Sar, Setting, Transmitter, Values
from .unread import Kind
from .words.vocabulary import FILE_NAME_WORDS, SUPPORT_FILE_WORDS

_Record = Doubt | Finding | Gain | Group | Sar | Setting | Transmitter
_WORD_EDGE = re.compile(r"(?<![A-Za-z0-9])|(?![A-Za-z0-9+])")
_POOLED = "Its rows are pooled with those of {}, which names the same device. Remove any superseded file."
_STRANGER = "“{}” has no rows. If it is this device, spell both names alike; if not, remove it."


class File(NamedTuple):
    path: Path
    label: str  # as results and findings name it
    content: Content
    sets: Values
    defaults: Values
    answers: Mapping[str, str]
    unread: Kind | None = None


@dataclass(eq=False)
class Device:
    name: str
    declared: bool  # named inside a file, not by one
    folder: Path
    stems: set[str] = field(default_factory=set)  # the names that its tune-up files would give it
    files: dict[int, None] = field(default_factory=dict)  # an ordered set


class Roster:
    """The run's devices. `owners[file][name]` lists those that a record serves, by the name it carries."""

    def __init__(self, files: list[File]) -> None:
        self.files = files
        self.devices: list[Device] = []
        self.owners: list[dict[str, list[Device]]] = [{} for _ in files]
        self.findings: list[tuple[Device, Finding]] = []
        self._whole_file: dict[int, list[Device]] = {}
        self._declared: dict[str, Device] = {}
        self._by_key: dict[str, list[Device]] = {}
        self._by_folder: dict[Path, list[Device]] = {}
        for index, file in sorted(enumerate(files), key=lambda numbered: _is_sar_report(numbered[1])):
            self._add_transmitters(index, file)
        for index, file in enumerate(files):
            if not file.unread:
                self._add_rest(index, file)
        for index, file in enumerate(files):
            if file.unread:
                self._whole_file[index] = self._named_for(file) or self._around(file, file.unread)
                for device in self._whole_file[index]:
                    device.files[index] = None
        self._make_names_unique()

    def _new(self, name: str, declared: bool, file: File) -> Device:
        device = Device(name, declared, file.path.parent)
        self.devices.append(device)
        self._by_key.setdefault(name_key(name), []).append(device)
        return device

    def _add_transmitters(self, index: int, file: File) -> None:
        owners, stem_key, sole = self.owners[index], name_key(name_from_file(file.path)), _sole_name(file.content)
        for carried in dict.fromkeys(row.device for row in file.content.transmitters):
            device = self._owner(carried or sole, file)
            if device.files and index not in device.files and not _is_sar_report(file):
                message = _POOLED.format(self.files[next(iter(device.files))].label)
                self.findings.append((device, Finding("warning", "pooled-files", message, file=file.label)))
            owners[carried] = [device]
            device.files[index] = None
            if stem_key not in device.stems | {name_key(device.name)}:
                self._by_key.setdefault(stem_key, []).append(device)
            device.stems.add(stem_key)
            self._by_folder.setdefault(file.path.parent, []).append(device)
        self.findings += [(devices[0], finding) for finding in _unclaimed(file, sole) for devices in owners.values()]

    def _owner(self, name: str, file: File) -> Device:
        """Rows with one name are one device in all files. Those with none are their file's own, but for SAR tests."""
        if not name:
            tested = self._tested_in(file) if _is_sar_report(file) else None
            return tested or self._new(name_from_file(file.path), False, file)
        if name_key(name) not in self._declared:
            self._declared[name_key(name)] = self._new(name, True, file)
        return self._declared[name_key(name)]

    def _tested_in(self, file: File) -> Device | None:
        """The one device that a SAR report is named for, or else stands beside."""
        bare = _bare(file.path)
        beside = _once(self._by_folder.get(file.path.parent, ())) if not _stem(bare) else []
        found = self._named_as(bare, file) or self._named_for(file) or beside
        return found[0] if len(found) == 1 else None

    def _named(self, name: str, file: File) -> list[Device]:
        """The devices of just that name: those in the file's folder, else all."""
        key = name_key(name)
        found = _once(device for device in self._by_key.get(key, ()) if name_key(device.name) == key)
        return _beside(file, found) or found

    def _named_as(self, path: Path, file: File) -> list[Device]:
        """Those that answer to a file's name: in the file's folder, else in the one folder that has any."""
        found = _once(self._by_key.get(name_key(name_from_file(path)), ()))
        return _beside(file, found) or (found if len({device.folder for device in found}) == 1 else [])

    def _add_rest(self, index: int, file: File) -> None:
        content, owners = file.content, self.owners[index]
        own = _once(device for devices in owners.values() for device in devices)
        self._settle_models(file)
        bare = _bare(file.path)
        by_file = own or self._named_as(file.path, file) or self._named_as(bare, file)
        names = self._place_names(index, own, by_file)
        self._check_strangers(index, own)
        served = own or _once(device for name in names for device in owners[name]) or by_file
        neighbours = _once(self._by_folder.get(file.path.parent, ()))
        faulty = any(finding.severity == "error" for finding in content.findings)
        if not served and (len(neighbours) == 1 or faulty) and not _stem(bare):
            served = neighbours  # "antenna gain.xlsx"
        self._whole_file[index] = served or [self._new(name_from_file(file.path), False, file)]
        for devices in (*owners.values(), self._whole_file[index]):
            for device in devices:
                device.files[index] = None

    def _settle_models(self, file: File) -> None:
        """A gain table's model is a device if the run has one of that name, and else the antenna."""
        gains = file.content.gains
        if any(self._named(model, file) for model in {g.model for g in gains if g.model and not g.device}):
            file.content.gains = [gain._replace(device=gain.device or gain.model) for gain in gains]
        else:
            file.content.gains = [
                g._replace(antenna=g.model, key=name_key(g.model)) if g.model and not g.antenna else g for g in gains
            ]

    def _place_names(self, index: int, own: list[Device], by_file: list[Device]) -> list[str]:
        """Give an owner to each name that its other records carry. One that only a pair gives may be an alias."""
        file, owners, content = self.files[index], self.owners[index], self.files[index].content
        tables: list[_Record] = [*content.sars, *content.gains, *content.groups]
        records: list[_Record] = [*content.doubts, *tables, *content.settings, *content.findings]
        names = list(filter(None, dict.fromkeys(record.device for record in records)))
        unnamed = len(by_file) == len(names) == 1 and not by_file[0].declared
        for name in (name for name in names if name not in owners):
            found = [device for device in own if name_key(device.name) == name_key(name)] or self._named(name, file)
            alias = (unnamed or (len(own) == 1 and _alike(name, own[0].name))) and all(r.device != name for r in tables)
            owners[name] = found or (by_file if alias else [self._new(name, True, file)])
        return names

    def _check_strangers(self, index: int, own: list[Device]) -> None:
        """A name that has pairs, gains or groups but no rows may be a misspelling, and leave a device without them."""
        file, owners = self.files[index], self.owners[index]
        for records in (file.content.settings, file.content.gains, file.content.groups, file.content.sars):
            named = {owners[record.device][0]: record for record in records if record.device}
            if stranger := next((record for device, record in named.items() if not device.stems), None):
                message = _STRANGER.format(stranger.device)
                finding = Finding("error", "two-names", message, stranger.sheet, stranger.cell, file=file.label)
                self.findings += [(device, finding) for device in own if device not in named]

    def _named_for(self, file: File) -> list[Device]:
        """The devices whose name stands in a file's own, or else in that of a folder above it."""
        for text in (file.path.stem, *reversed(file.label.split("/")[:-1])):
            if found := _once(device for key in _keys_in(text, self._by_key) for device in self._by_key[key]):
                return _beside(file, found) or found
        return []

    @cached_property
    def _below(self) -> dict[Path, list[Device]]:
        """By folder, the devices in and under it."""
        below: dict[Path, list[Device]] = {}
        for device in self.devices:
            for folder in (device.folder, *device.folder.parents):
                below.setdefault(folder, []).append(device)
        return below

    def _around(self, file: File, kind: Kind) -> list[Device]:
        """For a file that is named for no device: those of the nearest folder, if it may be about them."""
        devices = next((self._below[folder] for folder in file.path.parents if folder in self._below), [])
        return devices if kind.anyones or len(devices) == 1 or FILE_NAME_WORDS.search(file.path.stem) else []

    def served_by(self, index: int, name: str) -> list[Device]:
        """For a gain, group, pair or finding. One that names no device serves all those of its file."""
        return self.owners[index][name] if name else self._whole_file[index]

    def _make_names_unique(self) -> None:
        for rename in (self._with_folder, lambda _, file: file.path.name, lambda _, file: file.label):
            counts = Counter(device.name.casefold() for device in self.devices)
            clashing = [device for device in self.devices if counts[device.name.casefold()] > 1 and not device.declared]
            for device, name in [(device, rename(device, self.files[next(iter(device.files))])) for device in clashing]:
                device.name = name
        taken: Counter[str] = Counter()
        for device in self.devices:
            taken[device.name.casefold()] += 1
            if taken[device.name.casefold()] > 1:
                device.name += f" ({taken[device.name.casefold()]})"

    def _with_folder(self, device: Device, file: File) -> str:
        """Its name, and its folder's if that tells it from a namesake."""
        folders = {other.folder for other in self._by_key[name_key(device.name)]}
        return f"{device.name} ({file.path.parent.name})" if len(folders) > 1 else device.name


def _once(devices: Iterable[Device]) -> list[Device]:
    return list(dict.fromkeys(devices))


def _beside(file: File, devices: list[Device]) -> list[Device]:
    return [device for device in devices if device.folder == file.path.parent]


def _unclaimed(file: File, sole: str) -> Iterator[Finding]:
    """Among rows that name their device: the first that names none, and the first SAR whose name no other row has."""
    rows = file.content.transmitters
    nameless = next((row for row in rows if not row.device), None)
    if nameless and not sole and any(row.device for row in rows):
        message = "This row names no device, though others in the file do: say which it belongs to."
        yield Finding("error", "no-device", message, nameless.sheet, nameless.cell, file=file.label)
    declared = set(map(name_key, {row.device for row in rows if not row.from_sar_table}))
    stray = next((row for row in rows if row.device and name_key(row.device) not in declared), None)
    if stray and any(declared):
        message = f"“{stray.device}” has a SAR and no tune-up rows. Spell its name as they do, a device to a row."
        yield Finding("error", "two-names", message, stray.sheet, stray.cell, file=file.label)


def _is_sar_report(file: File) -> bool:
    """Its powers are only those of its tests, so it adds to a device's tune-up file and supersedes nothing."""
    return bool(file.content.sars) and all(row.from_sar_table for row in file.content.transmitters)


def _bare(path: Path) -> Path:
    """Without words such as "SAR" and "report", which a file with no powers may add to its device's name."""
    return path.with_stem(SUPPORT_FILE_WORDS.sub("", path.stem) or "_")


def _stem(path: Path) -> str:
    spaced = re.sub(r"\s{2,}|(?<=[ _-])[ _-]+|\(\s*\)", " ", FILE_NAME_WORDS.sub("", path.stem))
    return spaced.strip(" _-.&,").removesuffix(" +").strip()


def _keys_in(text: str, known: Container[str]) -> list[str]:
    """The longest known names that stand in a text as whole words. AP-1 is in "AP1_LTE", but not in "AP-10"."""
    spans = combinations([edge.start() for edge in _WORD_EDGE.finditer(text)], 2)
    found = [(start, end, key) for start, end in spans if (key := name_key(text[start:end])) in known]
    return [key for start, end, key in found if all(other == key for a, b, other in found if a <= start and end <= b)]


def name_from_file(path: Path) -> str:
    """The file's name less words such as "tune-up"; if nothing is left, its folder's."""
    return _stem(path) or path.parent.name or path.stem


def _sole_name(content: Content) -> str:
    """The name for rows that carry none, where the whole file names just one device."""
    records: list[_Record] = [*content.settings, *content.transmitters, *content.gains, *content.groups]
    names = {name_key(record.device): record.device for record in reversed(records) if record.device}
    return next(iter(names.values())) if len(names) == 1 else ""


def _alike(first: str, second: str) -> bool:
    """A cover sheet may say "X-1 (rev B)" where the table says "X-1"; X-10 is another device."""
    shorter, longer = sorted((fold(first), fold(second)), key=len)
    return bool(re.search(rf"(?<!\w){re.escape(shorter)}(?![\w+-])", longer))
