"""Stage 1: open a file by what it is, whatever it is called, and refuse one that is past the limits."""

import re
import zipfile
from io import BytesIO

from ...errors import FileError
from .sheet import MAX_SMALL_PART_BYTES, MAX_UNPACKED_BYTES, Sheet

TEXT_SUFFIXES = (".csv", ".tsv")
SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xls", ".xlsb", ".ods", *TEXT_SUFFIXES)
OUTPUT_MARK = "rfbatch-evaluated-output"  # in the properties of every workbook of results
ENCRYPTED = "is encrypted: open it in Excel and save a copy without the password"


def output_mark(data: bytes) -> str:
    """For a workbook of results, also one that Excel has saved since: its mark, and what it was made from."""
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive, archive.open("docProps/core.xml") as part:
            found = re.search(rf"{OUTPUT_MARK} ?\w*", part.read(100_000).decode(errors="replace"))
    except Exception:  # whatever is wrong with it, `open_sheets` will say
        return ""
    return found[0] if found else ""


def open_sheets(data: bytes, file_name: str) -> list[Sheet]:
    """The file's sheets, or a FileError that says what is wrong with it."""
    if not data.strip():
        raise FileError("is empty: copy it again")
    try:
        if data.startswith(b"PK"):
            return _open_archive(data)
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            if "EncryptedPackage".encode("utf-16-le") in data:
                raise FileError(ENCRYPTED)
            from . import xls

            return xls.read(data)
        from . import text

        return text.read(data, file_name)
    except FileError:
        raise
    except Exception as error:  # the libraries raise anything at all on a damaged file
        raise FileError(
            f"is damaged or cut short ({type(error).__name__}: {str(error)[:100]}): "
            "copy it again, or open it in Excel and save it as .xlsx"
        ) from error


def _open_archive(data: bytes) -> list[Sheet]:
    with zipfile.ZipFile(BytesIO(data)) as archive:
        sizes = {part.filename: part.file_size for part in archive.infolist()}
        tables = [size for name, size in sizes.items() if name.endswith(("sharedStrings.xml", "styles.xml"))]
        if sum(sizes.values()) > MAX_UNPACKED_BYTES or sum(tables) > MAX_SMALL_PART_BYTES:
            raise FileError(
                f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB "
                f"({MAX_SMALL_PART_BYTES // 10**6} MB for its text and styles): split it up"
            )
        if "xl/workbook.bin" in sizes:
            from . import xlsb

            return xlsb.read(archive)
        if "content.xml" in sizes:
            if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                raise FileError(ENCRYPTED)
            from . import ods

            return ods.read(archive)
        if "encrypted-package" in sizes:
            raise FileError(ENCRYPTED)
        if not any(name.startswith("xl/") for name in sizes):
            raise FileError("is a zip archive or a document, not a spreadsheet: save its tables as .xlsx")
        from . import xlsx

        return xlsx.read(archive)
