"""Stage 1: open a file by what it is, whatever it is called, and refuse one that is past the limits."""

import re
import zipfile
from io import BytesIO

from ...errors import FileError
from .package import Package, local
from .sheet import MAX_SMALL_PART_BYTES, MAX_UNPACKED_BYTES, Sheet

TEXT_SUFFIXES = (".csv", ".tsv")
SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xltm", ".xls", ".xlt", ".xlsb", ".ods", ".ots", ".fods", *TEXT_SUFFIXES)
OUTPUT_MARK = "rfbatch-evaluated-output"  # in the properties of every workbook of results
ENCRYPTED = "is encrypted: open it in Excel and save a copy without the password"
_BARE_RECORDS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04-\x14]\x00")  # how a file of Excel 2 to 4 begins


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
        sheets = _open(data, file_name)
    except FileError:
        raise
    except Exception as error:  # the libraries raise anything at all on a damaged file
        raise FileError(
            f"is damaged or cut short ({type(error).__name__}: {str(error)[:100]}): "
            "copy it again, or open it in Excel and save it as .xlsx"
        ) from error
    if not sheets:
        raise FileError("has no sheet of cells that can be found: open it in Excel and save it as .xlsx")
    return sheets


def _open(data: bytes, file_name: str) -> list[Sheet]:
    if data.startswith(b"PK"):
        with zipfile.ZipFile(BytesIO(data)) as archive:
            return _open_package(Package(archive))
    if data.startswith(b"\xd0\xcf\x11\xe0") or _BARE_RECORDS.match(data):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise FileError(ENCRYPTED)
        from . import xls

        return xls.read(data)
    from . import text

    return text.read(data, file_name)


def _refuse_if_too_large(package: Package) -> None:
    sizes = {name: part.file_size for name, part in package.parts.items()}
    tables = [size for name, size in sizes.items() if name.endswith(("sharedstrings.xml", "styles.xml"))]
    if sum(sizes.values()) > MAX_UNPACKED_BYTES or sum(tables) > MAX_SMALL_PART_BYTES:
        raise FileError(
            f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB "
            f"({MAX_SMALL_PART_BYTES // 10**6} MB for its text and styles): split it up"
        )


def _open_package(package: Package) -> list[Sheet]:
    _refuse_if_too_large(package)
    manifest = package.read("META-INF/manifest.xml") if "META-INF/manifest.xml" in package else b""
    if "encrypted-package" in package or b"encryption-data" in manifest:
        raise FileError(ENCRYPTED)
    if "content.xml" in package:
        from . import ods

        return ods.read(package)
    main = package.main_part()
    if main and main.lower().endswith(".bin"):
        from . import xlsb

        return xlsb.read(package, main)
    if not main or local(package.xml(main).tag) != "workbook":
        raise FileError("is a zip archive or a document, not a spreadsheet: save its tables as .xlsx")
    from . import xlsx

    return xlsx.read(package, main)
