"""Rebuild the module sample: python samples/build_module.py

It has no antenna, which is an error for `rfbatch check samples`. So it is kept beside that folder, in samples-module/.
"""

import runpy
import sys
from pathlib import Path

SAMPLES = Path(__file__).parent
shared = runpy.run_path(str(SAMPLES / "build.py"))

# A cellular module with no antenna yet, and Bluetooth with a chip antenna of its own.
MODULE = {
    "Tune-up": [
        *shared["about"]("CM-600", ["Distance:", "20 cm"], ["Device class:", "client"]),
        ["Mode", "Band", "Max tune-up power (dBm)", "Duty cycle (%)", "Antenna gain (dBi)"],
        ["GPRS", "GSM 850", 33, 12.5],
        ["GPRS", "GSM 1900", 30, 12.5],
        *(["LTE", f"LTE B{band}", 24, 100] for band in (2, 4, 5, 12, 13, 66)),
        ["LTE", "LTE B41", 26, 63.3],
        ["BLE", "2.4 GHz", 8, 100, 2],
    ],
    "Simultaneous": [["Group", "Radios"], ["Cellular and Bluetooth", "WWAN + BLE"]],
}


def build(folder: Path) -> None:
    shared["write"](folder / "CM-600.xlsx", MODULE)


if __name__ == "__main__":
    build(Path(sys.argv[1]) if len(sys.argv) > 1 else SAMPLES.parent / "samples-module")
