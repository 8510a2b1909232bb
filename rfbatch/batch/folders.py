"""Which files lie under the paths that the user gave, and which of them are spreadsheets."""

import glob
import os
import stat
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..read.files import SUFFIXES
from .options import CONFIG_NAME

EVALUATED_SUFFIX = ".evaluated.xlsx"
# Of Windows, macOS and file servers, whose attributes do not show from another system.
_SYSTEM_FOLDERS = {
    "$recycle.bin",
    "recycler",
    "system volume information",
    "__macosx",
    "#recycle",
    "@recycle",
    "@eadir",
}
_XML_HEAD_BYTES = 4096


def _is_noise(name: str) -> bool:
    """A lock file, a hidden file, or one of rfbatch's own."""
    return name.startswith(("~$", ".")) or name.lower().endswith(EVALUATED_SUFFIX) or name == CONFIG_NAME


def _is_system_name(name: str) -> bool:
    return name.startswith(".") or name.lower() in _SYSTEM_FOLDERS


def is_hidden_folder(path: Path) -> bool:
    """Windows marks it as hidden, or as the system's."""
    try:
        attributes = getattr(path.stat(), "st_file_attributes", None) or 0
    except OSError:
        return False
    return bool(attributes & (stat.FILE_ATTRIBUTE_HIDDEN | stat.FILE_ATTRIBUTE_SYSTEM)) and path.is_dir()


def is_spreadsheet(path: Path) -> bool:
    if path.suffix.lower() != ".xml" or not path.is_file():
        return path.suffix.lower() in SUFFIXES
    from ..read.files.text import is_xml_spreadsheet

    try:
        with path.open("rb") as stream:
            return is_xml_spreadsheet(stream.read(_XML_HEAD_BYTES))
    except OSError:
        return True  # reading it will say what is wrong


def walk(root: Path) -> Iterator[Path]:
    """The files, and the folders that are not searched: the hidden ones, and those that cannot be opened."""
    seen, unreadable = set(), list[OSError]()
    for folder, subfolders, names in os.walk(root, onerror=unreadable.append, followlinks=True):
        if (real := os.path.realpath(folder)) in seen:
            subfolders.clear()
            continue
        seen.add(real)
        below = [Path(folder, name) for name in sorted(subfolders) if not _is_system_name(name)]
        hidden = list(filter(is_hidden_folder, below))
        subfolders[:] = [path.name for path in below if path not in hidden]
        yield from (Path(folder, name) for name in sorted(names) if not _is_noise(name))
        yield from hidden
    yield from (Path(error.filename) for error in unreadable)  # each becomes an error of its own


def _matches(path: Path) -> list[str]:
    """Only * and ? are wildcards. Brackets are part of a name, so that AP [v2].xlsx never stands for AP 2.xlsx."""
    pattern = os.path.expanduser(path).replace("[", "[[]")  # noqa: PTH111
    found = map(Path, sorted(glob.glob(pattern)))  # noqa: PTH207
    return [str(match) for match in found if not (_is_system_name(match.name) or is_hidden_folder(match))]


def expanded(inputs: Sequence[Path]) -> list[Path]:
    """As absolute paths. The Windows shells leave wildcards to the program; a name that exists is never one."""
    roots = []
    for path in inputs:
        matches = [] if path.exists() else _matches(path)
        roots += [Path(os.path.abspath(match)) for match in matches or [str(path)]]  # noqa: PTH100
    return list(dict.fromkeys(roots))
