"""Speed and memory, beside a plain pandas script: python tests/benchmark/run.py [REPEATS]

Every figure is of a whole process and its workers. Times are medians of the repeats, which are interleaved.
"""

import os
import platform
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from itertools import product
from pathlib import Path

import psutil
import xlsxwriter

READ_EXCEL = "import sys, pandas; pandas.read_excel(sys.argv[1], sheet_name=None, engine='openpyxl')"
HERE = Path(__file__).parent
POWER, ROW = ("Mode", "Frequency (MHz)", "Max tune-up power (dBm)", "Gain (dBi)"), ("802.11b", 2437, 20, 2)
CHANNELS = {
    "2.4 GHz": (1, 6, 11),
    "U-NII-1": (36, 40, 48),
    "U-NII-2A": (52, 56, 64),
    "U-NII-2C": (100, 116, 140),
    "U-NII-3": (149, 157, 165),
}


def write_device(path, rows, seed):
    """A made-up two-antenna access point, with `rows` modes and channels."""
    draw = random.Random(seed).uniform
    tuned = [(band, (2407 if n < 15 else 5000) + 5 * n) for band, channels in CHANNELS.items() for n in channels]
    powers = [(f"MCS{n // len(tuned)}", *tuned[n % len(tuned)], round(draw(10, 26), 2), 1.5) for n in range(rows)]
    gains = [(f"ANT{n}", band, round(draw(1, 5), 2)) for n in range(2) for band in CHANNELS]
    header = ("Mode", "Band", "Frequency (MHz)", "Target power (dBm)", "Tolerance (dB)")
    write_sheets(path, {"Tune-up": [header, *powers], "Antenna gain": [("Antenna", "Band", "Gain (dBi)"), *gains]})


def write_sheets(path, sheets):
    path.parent.mkdir(exist_ok=True)
    with xlsxwriter.Workbook(path) as book:
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(table):
                sheet.write_row(number, 0, row)


def write_sweep(path):
    """A made-up chamber's export: 72,000 gains by two angles and frequency."""
    draw, points = random.Random(0).uniform, product(range(2400, 2500, 10), range(0, 180, 3), range(0, 360, 3))
    gains = [(theta, phi, mhz, round(draw(-20, 3), 3)) for mhz, theta, phi in points]
    write_sheets(
        path, {"Power": [POWER[:3], ROW[:3]], "Gain": [("Theta (deg)", "Phi (deg)", POWER[1], POWER[3]), *gains]}
    )


def write_log(path, cells):
    """One good row, and a sheet of distinct texts."""
    draw = random.Random(0).sample
    words = ["board", "cable", "sample", "unit", "report", "check", "result", "fixture", "probe", "bench"]
    log = [[f"{' '.join(draw(words, 3))} item{row}c{col}" for col in range(10)] for row in range(cells // 10)]
    write_sheets(path, {"Power": [POWER, ROW], "Log": log})


def measure(arguments, memory):
    """Seconds, and the peak of the summed resident memory in MiB, sampled every 50 ms."""
    started, peak = time.perf_counter(), 0
    child = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    process, done = psutil.Process(child.pid), threading.Event()

    def sample():
        nonlocal peak
        while memory and not done.wait(0.05):
            with suppress(psutil.Error):
                peak = max(
                    peak, sum(member.memory_info().rss for member in (process, *process.children(recursive=True)))
                )

    threading.Thread(target=sample).start()
    status = child.wait()
    seconds = time.perf_counter() - started
    done.set()
    if status not in (0, 1):
        sys.exit(f"{arguments} ended with status {status}")
    return seconds, peak / 2**20


def main(repeats):
    results = {}
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        for folder, devices, rows in (("200", 200, 60), ("2000", 2000, 60), ("short", 1, 2000), ("long", 1, 20_000)):
            for number in range(devices):
                write_device(root / folder / f"AP-{number:04}.xlsx", rows, number)

        write_device(root / "largest" / "AP.xlsx", 199_900, 0)
        write_sweep(root / "sweep" / "AP.xlsx")
        write_log(root / "texts" / "AP.xlsx", 100_000)
        write_log(root / "fewer texts" / "AP.xlsx", 10_000)

        def run(name, arguments, fresh=True, memory=False):
            if fresh:
                shutil.rmtree(root / "out", ignore_errors=True)
            results.setdefault(name, []).append(measure(arguments, memory))

        def check(source):
            return ["-m", "rfbatch", "check", source, "-o", root / "out", "--jobs", "2"]

        for repeat in range(repeats):
            for _ in range(3):
                run("script", [HERE / "plain_pandas.py", root / "200", root / "out"])
                run("200", check(root / "200"))
            write_device(root / "200" / "AP-0007.xlsx", 60, -1 - repeat)
            run("changed", check(root / "200"), fresh=False)
            for _ in range(4):
                run("imports", ["-c", "import pandas, openpyxl, xlsxwriter"])
                run("sample", check(HERE.parent.parent / "samples" / "reference-exhibit.xlsx"))
            for name in ("2000", "short", "long"):
                run(name, check(root / name), memory=name != "short")
            run("read_excel", ["-c", READ_EXCEL, root / "sweep" / "AP.xlsx"])
            for name in ("sweep", "texts", "fewer texts"):
                run(name, check(root / name))
        run("largest", check(root / "largest"), memory=True)
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Time | Against | Ratio | Peak memory |\n|---|---|---|---|---|")
    for work, name, against, other in (
        ("200 devices of 60 rows", "200", "the plain script", "script"),
        ("the same, one file changed", "changed", "the plain script", "script"),
        ("the reference sample", "sample", "importing pandas, openpyxl and XlsxWriter", "imports"),
        ("2,000 devices", "2000", "200 devices", "200"),
        ("one workbook of 20,000 rows", "long", "2,000 rows", "short"),
        ("one of 199,900 rows", "largest", "20,000 rows", "long"),
        ("a sweep of 72,000 gains", "sweep", "`pandas.read_excel`", "read_excel"),
        ("100,000 distinct texts", "texts", "10,000", "fewer texts"),
    ):
        ours, theirs = (statistics.median(seconds for seconds, _ in results[key]) for key in (name, other))
        peak = max(mib for _, mib in results[name])
        print(
            f"| {work} | {ours:.2f} s | {against}, "
            f"{theirs:.2f} s | {ours / theirs:.2f} | {f'{peak:.0f} MiB' if peak else ''} |"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3)
