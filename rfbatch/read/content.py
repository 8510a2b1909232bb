"""Read one file, through all the stages."""

import hashlib
from pathlib import Path
from typing import Any

from ..errors import FileError
from ..records import Content, Finding
from .files import open_sheets, output_mark
from .files.sheet import MAX_FILE_BYTES
from .told import Told, read_sheets


def load(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise FileError("is not there, or is no ordinary file: check its name")
        if path.stat().st_size > MAX_FILE_BYTES:
            raise FileError(f"is larger than the limit of {MAX_FILE_BYTES // 10**6} MB: split it up")
        return path.read_bytes()
    except OSError as error:
        raise FileError(
            f"cannot be opened ({error.strerror}): close it in other programs, and check its permissions"
        ) from error


def unreadable(reason: str) -> Content:
    return Content(findings=[Finding("error", "unreadable-file", f"The file {reason}.")], unreadable=True)


def read_file(path: Path, told: Told) -> Content:
    """Never raises: whatever is wrong with the file is among its findings."""
    data = b""
    try:
        data = load(path)
        if output_mark(data):
            return Content(own_output=True)
        content = read_sheets(open_sheets(data, path.name), told, path.name)
    except FileError as error:
        content = unreadable(str(error))
    except Exception as error:  # a fault of ours must cost no more than this file
        content = unreadable(f"could not be read, through a fault in rfbatch ({error!r:.200}): please report it")
    content.sha256 = hashlib.sha256(data).hexdigest() if data else ""
    return content


def read_frame(frame: Any, told: Told) -> Content:
    from .files import frame as frames  # the one format that needs pandas

    try:
        return read_sheets(frames.read(frame), told, "DataFrame")
    except FileError as error:
        return unreadable(str(error))
