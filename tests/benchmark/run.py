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
from pathlib import Path

import psutil
import xlsxwriter

HERE = Path(__file__).parent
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
    path.parent.mkdir(exist_ok=True)
    with xlsxwriter.Workbook(path) as book:
        for name, table in {
            "Tune-up": [("Mode", "Band", "Frequency (MHz)", "Target power (dBm)", "Tolerance (dB)"), *powers],
            "Antenna gain": [("Antenna", "Band", "Gain (dBi)"), *gains],
        }.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(table):
                sheet.write_row(number, 0, row)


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
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Time | Against | Ratio | Peak memory |\n|---|---|---|---|---|")
    for work, name, against, other in (
        ("200 devices of 60 rows", "200", "the plain script", "script"),
        ("the same, one file changed", "changed", "the plain script", "script"),
        ("the reference sample", "sample", "importing pandas, openpyxl and XlsxWriter", "imports"),
        ("2,000 devices", "2000", "200 devices", "200"),
        ("one workbook of 20,000 rows", "long", "2,000 rows", "short"),
    ):
        ours, theirs = (statistics.median(seconds for seconds, _ in results[key]) for key in (name, other))
        peak = max(mib for _, mib in results[name])
        print(
            f"| {work} | {ours:.2f} s | {against}, "
            f"{theirs:.2f} s | {ours / theirs:.2f} | {f'{peak:.0f} MiB' if peak else ''} |"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3)
