"""Files that are whole or not there, and the small records that rfbatch keeps between runs."""

import json
import os
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import FileError

STATE_FOLDER = ".rfbatch"
_PARTIAL = ".rfbatch-partial"


def write_whole(path: Path, chunks: Iterable[bytes]) -> None:
    """Write beside the file, then replace it."""
    partial = path.with_name(f".{os.getpid()}{_PARTIAL}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as stream:
            stream.writelines(chunks)
        partial.replace(path)
    except OSError as error:
        close = f"close it in {'Word' if path.suffix == '.docx' else 'Excel'}"
        advice = close if isinstance(error, PermissionError) else "check the folder and the space on its disk"
        raise FileError(f"{path} could not be written ({error.strerror}): {advice}, and run again.") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def identity(path: Path) -> tuple[object, ...] | None:
    """The same for all the names of one file; None if it is not there. Some drives give every file the inode 0."""
    try:
        status = path.stat()
    except OSError:
        return None
    if status.st_ino:
        return status.st_dev, status.st_ino
    return path.resolve().name.casefold(), status.st_size, status.st_mtime_ns


def is_among(path: Path, others: Iterable[Path]) -> bool:
    """Whether it is one of them, under whatever name."""
    return (own := identity(path)) is not None and own in map(identity, others)


def remove_partials(folder: Path) -> None:
    """Those that a killed run left behind."""
    for partial in folder.glob(f".*{_PARTIAL}"):
        with suppress(OSError):
            partial.unlink()


def save(path: Path, record: Any, attachment: bytes = b"") -> None:
    """A record only saves work, so failing to keep one is no error."""
    with suppress(FileError):
        write_whole(path, [zlib.compress(json.dumps(record).encode() + b"\n" + attachment, 1)])


def load(path: Path) -> tuple[Any, bytes]:
    """None if it is missing or damaged, which zlib's checksum shows. Never a pickle: the folder may be a shared one."""
    try:
        record, _, attachment = zlib.decompress(path.read_bytes()).partition(b"\n")
        return json.loads(record), attachment
    except (OSError, ValueError, zlib.error):
        return None, b""
