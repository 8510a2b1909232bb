"""The icon that files are dropped on. It starts `rfbatch drop` with their names, which no shell gets to interpret."""

import re
import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from ..errors import FileError

_ARGUMENTS = ("-m", "rfbatch", "drop")
_DESCRIPTION = "Drop a lab's spreadsheets, or their folder, here to evaluate them"
# `python -m` imports from the folder that it starts in, which therefore must not be the lab's.
_START_IN = Path(__file__).absolute().parents[2]
_DROPLET = """
on open dropped
    set command to "{command}"
    repeat with one in dropped
        set command to command & " " & quoted form of POSIX path of one
    end repeat
    tell application "Terminal"
        activate
        do script command
    end tell
end open
"""


def make_shortcut(folder: Path | None) -> Path:
    """On the desktop, unless a folder is given. An earlier one is replaced."""
    folder = (folder or _desktop()).absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return _write(folder)
    except (OSError, subprocess.CalledProcessError) as error:
        raise FileError(f"No shortcut could be made in {folder} ({error}): name another folder for it.") from error


def _desktop() -> Path:
    if sys.platform == "win32":
        from .windows import desktop

        return desktop()
    with suppress(OSError):  # on Linux it has a name in the user's language
        if found := subprocess.run(["xdg-user-dir", "DESKTOP"], capture_output=True, text=True).stdout.strip():
            return Path(found)
    return Path.home() / "Desktop"


def _write(folder: Path) -> Path:
    if sys.platform == "win32":
        from .windows import write_link

        write_link(path := folder / "rfbatch.lnk", sys.executable, " ".join(_ARGUMENTS), _START_IN, _DESCRIPTION)
    elif sys.platform == "darwin":
        path, script = folder / "rfbatch.app", droplet_script(sys.executable)
        subprocess.run(["osacompile", "-o", path], input=script, text=True, capture_output=True, check=True)
    else:
        path = folder / "rfbatch.desktop"
        path.write_text(desktop_entry(sys.executable), "utf-8")
        path.chmod(0o755)
    return path


def droplet_script(python: str) -> str:
    """For macOS, in AppleScript."""
    command = f"cd {shlex.quote(str(_START_IN))} && {shlex.join([python, *_ARGUMENTS])}"
    return _DROPLET.format(command=re.sub(r'["\\]', r"\\\g<0>", command))


def desktop_entry(python: str) -> str:
    """By freedesktop.org's Desktop Entry Specification, which escapes once for an argument and again for a value."""
    program = re.sub(r'["`$\\]', r"\\\g<0>", python).replace("%", "%%")
    keys = {
        "Type": "Application",
        "Name": "rfbatch",
        "Comment": _DESCRIPTION,
        "Exec": f'"{program}" {" ".join(_ARGUMENTS)} %F',
        "Path": str(_START_IN),
        "Icon": "x-office-spreadsheet",
        "Terminal": "true",
    }
    return "[Desktop Entry]\n" + "".join(f"{key}={value}\n".replace("\\", "\\\\") for key, value in keys.items())
