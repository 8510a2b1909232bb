"""Files that are no spreadsheets, but may hold a device's other radio."""

from pathlib import PurePath
from typing import NamedTuple

from ..records import Content, Finding


class Kind(NamedTuple):
    name: str
    advice: str
    suffixes: str
    anyones: bool  # one that is named for no device may be about any


_COPY = "copy its tables into a spreadsheet"
DOCUMENT = Kind(
    "a document",
    _COPY,
    ".pdf .doc .docx .docm .rtf .odt .fodt .wps .pages .ppt .pptx .odp .xps .oxps .txt .htm .html .mht .mhtml",
    anyones=False,
)
_KINDS = (
    DOCUMENT,
    Kind("a spreadsheet of another program", "save it as .xlsx", ".numbers .et .gsheet .slk .dif .sxc .xlw", True),
    Kind("an archive", "unpack it", ".zip .zipx .7z .rar .tar .gz .tgz .bz2 .xz .lzh .cab .alz", True),
    Kind("a mail file", "save its attachments", ".msg .eml .emlx .mbox .pst", True),
)
_BY_SUFFIX = {suffix: kind for kind in _KINDS for suffix in kind.suffixes.split()}


def kind_of(path: PurePath) -> Kind | None:
    return _BY_SUFFIX.get(path.suffix.lower())


def warning_of(kind: Kind) -> Content:
    """What stands for the file's content."""
    message = f"This file is {kind.name}, and is not read. If it holds a radio, a power or a gain, {kind.advice}."
    return Content(findings=[Finding("warning", "file-not-read", message)])
