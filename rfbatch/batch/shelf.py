"""The output folder: which workbooks and exhibits are current, and setting aside those that are edited or out of date.

Each carries a fingerprint of what it was made from. Its *seal*, kept beside it, has its hash and its inputs.
The seal is also the only record of whose input a file was, so it outlives a workbook that could not be replaced.
"""

import hashlib
import re
import zipfile
from collections import Counter
from contextlib import suppress
from datetime import datetime
from io import BytesIO
from pathlib import Path
from typing import Any

from ..errors import FileError
from ..read.files import output_mark
from . import storage
from .exhibits import EXHIBIT_SUFFIXES
from .folders import EVALUATED_SUFFIX

PRODUCT_LINE = "product-line.xlsx"
SUPERSEDED = "superseded"
_PRODUCT_LINE_RECORD = "product-line"  # in the state folder
_CHECK_SUFFIXES = (EVALUATED_SUFFIX, *EXHIBIT_SUFFIXES)
_RESERVED = re.compile(r"(?:con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]|conin\$|conout\$) *(?:\.|$)", re.IGNORECASE)


def workbook_names(devices: list[str], suffix: str = EVALUATED_SUFFIX) -> list[str]:
    """Names that are safe on Windows, stay inside the folder, and differ in more than case."""
    stems = []
    for device in devices:
        stem = re.sub(r'[<>:"/\\|?*\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]|^[.~]+', "_", device.strip())
        stem = stem[:80].encode()[:160].decode(errors="ignore").rstrip(". ") or "_"
        stems.append(f"_{stem}" if _RESERVED.match(stem) else stem)
    counts = Counter(stem.casefold() for stem in stems)
    # A mark from the device's own name, so that a clash never hands one device's workbook to another.
    marks = [f" {hashlib.sha256(device.encode(errors='replace')).hexdigest()[:6]}" for device in devices]
    return [
        stem + mark * (counts[stem.casefold()] > 1 and stem != device) + suffix
        for stem, mark, device in zip(stems, marks, devices, strict=True)
    ]


def _properties(data: bytes, part: str) -> str:
    """Empty if it is no workbook."""
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            return archive.read(f"docProps/{part}.xml").decode("latin-1")
    except (zipfile.BadZipFile, KeyError):
        return ""


def _created(data: bytes) -> list[str]:
    """When a workbook was first written, which no later saving changes. Empty if it does not say."""
    return re.findall(r"created[^>]*>([\d-]+T[\d:]+)", _properties(data, "core"))


def _as_written(data: bytes) -> bool:
    """For a workbook whose seal is lost: every program that saves one changes its properties."""
    dates = set(re.findall(r"\d{4}-\d\d-\d\dT[\d:]+", _properties(data, "core")))
    return len(dates) == 1 and "<AppVersion>12.0000<" in _properties(data, "app") and bool(output_mark(data))


def _are_other_inputs(earlier: list[str], sources: list[str]) -> bool:
    """They all still exist, and none is among these sources: they give another device of the same name."""
    return bool(earlier) and set(earlier).isdisjoint(sources) and all(Path(path).exists() for path in earlier)


class Shelf:
    def __init__(self, folder: Path, suffixes: tuple[str, ...] = _CHECK_SUFFIXES) -> None:
        """`suffixes` are those of a command's files for one device, its workbook's first. Others are left alone."""
        self.folder, self.suffixes = folder, suffixes
        self.state = folder / storage.STATE_FOLDER

    def _seal_path(self, name: str) -> Path:
        return self.state / "seals" / f"{name}.seal"

    def has_been_used(self) -> bool:
        return (self.state / "seals").is_dir()

    def seal(self, name: str) -> dict[str, Any]:
        record, _ = storage.load(self._seal_path(name))
        return record if isinstance(record, dict) and {"sha256", "sources"} <= record.keys() else {}

    def _bytes(self, name: str) -> bytes | None:
        try:
            return (self.folder / name).read_bytes()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise FileError(
                f"{self.folder / name} could not be opened ({error.strerror}): close it, and run again."
            ) from error

    def is_current(self, name: str, made_from: str) -> bool:
        """There, whole, and made from these very inputs. The user's edits to such a workbook are left alone."""
        try:
            return output_mark(self._bytes(name) or b"").endswith(made_from) and bool(self.seal(name))
        except FileError:
            return False

    def is_outdated(self, name: str, *made_from: str) -> bool:
        """One of ours, made from none of these. One that cannot be opened is taken to be."""
        try:
            mark = output_mark(self._bytes(name) or b"")
        except FileError:
            return True
        return bool(mark) and not mark.endswith(made_from)

    def on_show(self) -> list[str]:
        """The files that are named as a device's workbook or exhibit is."""
        names = (path.name for path in self.folder.glob("*.*.*"))
        return sorted(name for name in names if name.endswith(self.suffixes) and not name.startswith("~$"))

    def product_line_is_current(self, made_from: str) -> bool:
        """It carries no fingerprint, so its record knows it by its date."""
        record, _ = storage.load(self.state / _PRODUCT_LINE_RECORD)
        try:
            return bool(record == [made_from, _created(self._bytes(PRODUCT_LINE) or b"")])
        except FileError:
            return False

    def put_product_line(self, workbook: bytes, made_from: str) -> str:
        notice = self.put(PRODUCT_LINE, workbook, [])
        storage.save(self.state / _PRODUCT_LINE_RECORD, [made_from, _created(workbook)])
        return notice

    def _sealed(self, *suffixes: str) -> list[str]:
        return sorted(path.stem for path in (self.state / "seals").glob("*.seal") if path.stem.endswith(suffixes))

    def declared_in(self, paths: set[Path]) -> dict[Path, list[str]]:
        """The devices that each of these files named, when it was last read."""
        found: dict[Path, list[str]] = {}
        for seal in map(self.seal, self._sealed(self.suffixes[0])) if paths else ():
            for source in paths.intersection(map(Path, seal["sources"])) if seal.get("declared") else ():
                found.setdefault(source, []).append(seal["declared"])
        return found

    def keep_copy(self, name: str, why: str) -> Path:
        """Of a file that must never be missing, not even between two steps."""
        target = self._free_name(name, why)
        storage.write_whole(target, [self._bytes(name) or b""])
        return target

    def _free_name(self, name: str, why: str) -> Path:
        ending = name if name.endswith(_CHECK_SUFFIXES) else name.removesuffix(".xlsx") + EVALUATED_SUFFIX
        stamp = datetime.now().strftime("%Y-%m-%d %H%M%S")
        names = (f"{why} {stamp}{f' ({n})' * (n > 1)} {ending}" for n in range(1, 10_000))
        return next(path for found in names if not (path := self.folder / SUPERSEDED / found).exists())

    def set_aside(self, name: str, why: str) -> Path:
        target = self._free_name(name, why)
        try:
            target.parent.mkdir(exist_ok=True)
            (self.folder / name).rename(target)
        except OSError as error:
            raise FileError(
                f"{self.folder / name} is out of date, and could not be moved ({error.strerror}): close it, "
                "and run again."
            ) from error
        return target

    def unseal(self, name: str) -> None:
        with suppress(OSError):
            self._seal_path(name).unlink()

    def put(self, name: str, content: bytes, sources: list[str], declared: str = "") -> str:
        """Write a file. Returns a notice if one that the user had edited, or another device's, was in the way."""
        old, seal, notice = self._bytes(name), self.seal(name), ""
        old_sha256 = hashlib.sha256(old or b"").hexdigest()
        if old is not None and not (old_sha256 in (seal["sha256"], seal.get("before")) if seal else _as_written(old)):
            old_sha256 = ""
            notice = f"{name} had been edited, and is kept as {self.set_aside(name, 'EDITED')}."
        elif old is not None and _are_other_inputs(seal.get("sources", []), sources):
            notice = f"{name} was made from {seal['sources'][0]}, and is kept as {self.set_aside(name, 'REPLACED')}."
        # The seal goes first and fits both files, so that it holds whether or not the replacement succeeds.
        hashes = {"sha256": hashlib.sha256(content).hexdigest(), "before": old_sha256}
        storage.save(self._seal_path(name), hashes | {"sources": sources, "declared": declared})
        storage.write_whole(self.folder / name, [content])
        return notice

    def left_over(self, current: dict[str, str], roots: list[Path]) -> list[str]:
        """Files of devices that these inputs no longer give. `current` says what each of theirs is made from.

        Those of other inputs that still exist stay, and so does a user's copy of a current one.
        """
        found = []
        for name in sorted({*self.on_show(), *self._sealed(*self.suffixes)} - current.keys()):
            if sources := list(map(Path, self.seal(name).get("sources", []))):
                stale = any(not source.exists() or any(map(source.is_relative_to, roots)) for source in sources)
            else:
                stale = self.is_outdated(name, *current.values())
            found += [name] * stale
        return found
