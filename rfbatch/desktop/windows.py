"""The Windows shell's shortcuts, through its IShellLinkW. Company rules often forbid PowerShell and scripts."""

import ctypes
import sys
from pathlib import Path
from typing import Any
from uuid import UUID

assert sys.platform == "win32"

_SHELL_LINK = UUID("00021401-0000-0000-c000-000000000046").bytes_le
_I_SHELL_LINK = UUID("000214f9-0000-0000-c000-000000000046").bytes_le
_I_PERSIST_FILE = UUID("0000010b-0000-0000-c000-000000000046").bytes_le
# The places of the methods in their interfaces' tables.
_QUERY_INTERFACE, _RELEASE, _SAVE = 0, 2, 6
_SET_DESCRIPTION, _SET_WORKING_DIRECTORY, _SET_ARGUMENTS, _SET_PATH = 7, 9, 11, 20
_IN_PROCESS, _DESKTOP_DIRECTORY, _MAX_PATH = 1, 0x10, 260


def desktop() -> Path:
    """Wherever it is: OneDrive and company rules move it."""
    folder = ctypes.create_unicode_buffer(_MAX_PATH)
    ctypes.OleDLL("shell32").SHGetFolderPathW(None, _DESKTOP_DIRECTORY, None, 0, folder)
    return Path(folder.value)


def _call(interface: ctypes.c_void_p, method: int, *arguments: Any) -> None:
    """Raises OSError if the method fails."""
    prototype = ctypes.WINFUNCTYPE(ctypes.HRESULT, *[ctypes.c_void_p] * len(arguments))
    prototype(method, "method")(interface, *arguments)


def write_link(path: Path, program: str, arguments: str, start_in: Path, description: str) -> None:
    ole, link, file = ctypes.OleDLL("ole32"), ctypes.c_void_p(), ctypes.c_void_p()
    ole.CoInitialize(None)
    try:
        ole.CoCreateInstance(_SHELL_LINK, None, _IN_PROCESS, _I_SHELL_LINK, ctypes.byref(link))
        _call(link, _SET_PATH, program)
        _call(link, _SET_ARGUMENTS, arguments)
        _call(link, _SET_WORKING_DIRECTORY, str(start_in))
        _call(link, _SET_DESCRIPTION, description)
        _call(link, _QUERY_INTERFACE, _I_PERSIST_FILE, ctypes.byref(file))
        _call(file, _SAVE, str(path), 1)
    finally:
        for interface in filter(None, (file, link)):
            _call(interface, _RELEASE)
        ctypes.WinDLL("ole32").CoUninitialize()
