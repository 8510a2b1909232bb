"""The zip that .xlsx and .xlsb share: its parts, and the relationships between them."""

import posixpath
import re
from collections.abc import Iterator
from typing import IO, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile, ZipInfo

from ...errors import FileError
from .sheet import MAX_SMALL_PART_BYTES

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


class Link(NamedTuple):
    kind: str  # the last word of the relationship's type, such as worksheet or comments
    part: str


class Package:
    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        self.parts = {_key(part.filename): part for part in archive.infolist()}

    def __contains__(self, name: str) -> bool:
        return _key(name) in self.parts or _key(unquote(name)) in self.parts

    def info(self, name: str) -> ZipInfo:
        return self.parts.get(_key(name)) or self.parts[_key(unquote(name))]

    def open(self, name: str) -> IO[bytes]:
        return self.archive.open(self.info(name))

    def open_small(self, name: str) -> IO[bytes]:
        """Open a part that will be held in memory whole."""
        if self.info(name).file_size > MAX_SMALL_PART_BYTES:
            raise FileError(
                f"unpacks to more than the limit of {MAX_SMALL_PART_BYTES // 10**6} MB in {name}: split it up"
            )
        return self.open(name)

    def read(self, name: str) -> bytes:
        with self.open_small(name) as stream:
            return stream.read()

    def xml(self, name: str) -> Element:
        return fromstring(self.read(name))

    def links(self, name: str) -> dict[str, Link]:
        """What a part points to inside the package, by id. The package itself has the name ""."""
        if links_part(name) not in self:
            return {}
        return {
            link.get("Id", ""): Link(link.get("Type", "").rpartition("/")[2], _resolve(name, link.get("Target", "")))
            for link in self.xml(links_part(name))
            if link.get("TargetMode") != "External"
        }

    def main_part(self) -> str | None:
        """The workbook, or whatever else the package holds: where it says, or else at its usual place."""
        places = (*linked(self.links(""), "officeDocument"), "xl/workbook.xml", "xl/workbook.bin")
        return next((part for part in places if part in self), None)

    def table(self, workbook: str, kind: str) -> str | None:
        """The workbook's styles or sharedStrings, if it has any: where it says, or else beside it."""
        beside = posixpath.join(posixpath.dirname(workbook), kind + posixpath.splitext(workbook)[1])
        return next((part for part in (*linked(self.links(workbook), kind), beside) if part in self), None)


def _key(name: str) -> str:
    """A part's name has no case, and some programs write it as a Windows path."""
    return name.replace("\\", "/").lstrip("/").lower()


def unescaped(text: str) -> str:
    """Excel writes a character that XML would lose as _x000D_, and an underscore before such text as _x005F_."""
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def links_part(name: str) -> str:
    folder, file = posixpath.split(name)
    return posixpath.join(folder, "_rels", f"{file}.rels")


def _resolve(source: str, target: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(source), target.replace("\\", "/"))).lstrip("/")


def linked(links: dict[str, Link], kind: str) -> list[str]:
    return [link.part for link in links.values() if link.kind == kind]


def local(name: str) -> str:
    """A tag or attribute without its namespace, which differs between transitional and strict files."""
    return name.rpartition("}")[2]


def children(element: Element, *path: str) -> Iterator[Element]:
    """The elements at the end of a path of local names."""
    for child in element:
        if local(child.tag) == path[0]:
            yield from children(child, *path[1:]) if path[1:] else (child,)


def child_text(element: Element, *path: str) -> str:
    return "".join(child.text or "" for child in children(element, *path))
