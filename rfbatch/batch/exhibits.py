"""The exhibits of a run: their names, their marks and their letterhead."""

import hashlib
from pathlib import Path

from ..errors import UsageError
from ..rules import MARKETS
from . import storage
from .folders import EVALUATED_SUFFIX
from .options import Options

EXHIBIT_SUFFIXES = tuple(f".{market}.docx" for market in MARKETS)


def exhibit_name(workbook: str, market: str) -> str:
    return f"{workbook.removesuffix(EVALUATED_SUFFIX)}.{market}.docx"


def exhibit_mark(letterhead: bytes, made_from: str) -> str:
    """It ends as its workbook's does, so that a run with no letterhead can still tell whether it is out of date."""
    return hashlib.sha256(letterhead).hexdigest()[:8] + made_from


def _is_an_output(path: Path, folder: Path) -> bool:
    return path.name.lower().endswith(EXHIBIT_SUFFIXES) and storage.is_among(path, [folder / path.name])


def read_letterhead(options: Options) -> bytes:
    """Empty if none is wanted. It is tried at once, so that a bad one stops the run before anything is written."""
    path = options.letterhead
    if not (path and options.exhibit) or options.no_workbooks:
        return b""
    try:
        letterhead = path.read_bytes()
    except OSError as error:
        raise UsageError(f"--letterhead {path} could not be opened ({error.strerror}): give a .docx file.") from error
    if _is_an_output(path, options.output):
        raise UsageError(f"--letterhead {path} is named as an exhibit, and could be replaced: move or rename it.")
    from ..report.exhibit.letterhead import A4_MM, empty_document

    try:
        empty_document(letterhead or b"empty", A4_MM)
    except Exception as error:  # python-docx has no one error for a file that it cannot read
        raise UsageError(
            f"--letterhead {path} cannot be read as a Word document: open it in Word, and save it without a "
            "password as “Word Document (.docx)”."
        ) from error
    return letterhead
