"""Opening a result in the program that the desktop has for it."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import FileError

if TYPE_CHECKING:
    from ..batch.run import Outcome
    from ..batch.written import Written

_REFUSAL_S = 2.0  # an opener that is still running by then is showing the file


def result_of(outcome: "Outcome") -> Path | None:
    """The one device's workbook, or the product line's, unless `to_open` says otherwise."""
    from ..batch.shelf import PRODUCT_LINE, workbook_names

    devices = list({row.device for row in outcome.verdicts})
    name = workbook_names(devices)[0] if len(devices) == 1 else PRODUCT_LINE
    return to_open(outcome.options.output, outcome.written, name)


def to_open(folder: Path, written: "Written", name: str = "") -> Path | None:
    """The questions if any block; else the file of this name, or with none the folder.

    None if anything could not be written, since what lies in the folder may then be an earlier run's.
    """
    from ..report.questions import BLOCKS, QUESTIONS_FILE

    if written.failures:
        return None
    return folder / (QUESTIONS_FILE if any(question.status == BLOCKS for question in written.questions) else name)


def show(path: Path) -> None:
    """No shell is involved, so any name stays a name."""
    try:
        _start(path.absolute())
    except (OSError, subprocess.CalledProcessError) as error:
        raise FileError(f"{path} is written, but no program could be started for it: open it by hand.") from error


def _start(path: Path) -> None:
    if sys.platform == "win32":
        os.startfile(path)
        return
    command, nowhere = ["open" if sys.platform == "darwin" else "xdg-open", str(path)], subprocess.DEVNULL
    # In a session of its own, so that it outlives the window that rfbatch runs in.
    opener = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere, start_new_session=True)
    with suppress(subprocess.TimeoutExpired):
        if status := opener.wait(_REFUSAL_S):
            raise subprocess.CalledProcessError(status, command)
