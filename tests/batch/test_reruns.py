"""Running again: the cache, workbooks that are stale or edited, faults, and the drop folder."""

import errno
import os
import signal
import subprocess
import sys
import threading
import time
import zipfile
from contextlib import contextmanager
from pathlib import Path

import openpyxl
import pytest

from rfbatch import UsageError
from rfbatch.batch import cache, storage, watch
from rfbatch.batch.discover import plan
from rfbatch.batch.options import FileOptions
from rfbatch.batch.pool import Pool
from rfbatch.batch.run import no_progress, run
from tests.support import GAINS, HEAD, ROOT, SAMPLES, cli, sheet_values, write_book


def device(folder, name, power_dbm=20):
    return write_book(folder / f"{name}.xlsx", [HEAD, ["a", 2437, power_dbm, 0]])


@pytest.fixture
def line(tmp_path):
    """Two devices, with the output inside the input folder."""
    device(tmp_path, "A")
    device(tmp_path, "B")

    def again(inputs=tmp_path, **options):
        return run(plan([inputs], {"output": tmp_path / "out"} | options, FileOptions()))

    assert again().written.redone == 2
    return again


def on_show(folder):
    return sorted(path.name.split(".")[0] for path in (folder / "out").glob("*.evaluated.xlsx"))


def test_only_what_changed_is_redone(line, tmp_path, monkeypatch):
    assert line().written.redone == 0
    device(tmp_path, "A", 21)
    assert line().written.redone == 1
    (tmp_path / "out" / "B.evaluated.xlsx").unlink()
    assert line().written.redone == 1
    assert line(force=True).written.redone == 2
    assert line(amber=6).written.redone == 2
    monkeypatch.setattr(cache, "build", lambda: "another version")
    assert line(amber=6).written.redone == 2


def test_results_are_the_same_fresh_cached_damaged_and_in_parallel(tmp_path):
    for number in range(12):
        device(tmp_path / "in", f"D{number}", 20 + number)

    def results(*options):
        cli("check", SAMPLES, tmp_path / "in", "-o", tmp_path / "out", "--json", tmp_path / "r.json", *options)
        return (tmp_path / "r.json").read_text(), sheet_values(
            tmp_path / "out" / "GW-400.evaluated.xlsx", "Simultaneous"
        )

    first = results("--jobs", "1")
    assert results() == first
    for number, path in enumerate(path for path in (tmp_path / "out" / ".rfbatch").rglob("*") if path.is_file()):
        path.write_bytes(path.read_bytes()[:-number] + b"x")
    assert results("--jobs", "1") == first
    assert results("--force", "--jobs", "2") == first
    assert not (tmp_path / "out" / "superseded").exists()


def test_changes_since_the_last_run(line, tmp_path):
    device(tmp_path, "A", 45)
    device(tmp_path, "B", 21)
    device(tmp_path, "C")
    line()
    rows = [row for row in sheet_values(tmp_path / "out" / "product-line.xlsx", "Changes") if row[1] == "FCC"]
    assert [row[:5] for row in rows] == [
        ("A", "FCC", "verdict changed", "PASS", "FAIL"),
        ("B", "FCC", "margin moved", "PASS", "PASS"),
        ("C", "FCC", "new", None, "PASS"),
    ]
    assert rows[1][7] == pytest.approx(-1)


def test_a_device_that_is_broken_or_gone_stops_looking_like_a_pass(line, tmp_path):
    (tmp_path / "A.xlsx").write_bytes(b"PK")
    (tmp_path / "B.xlsx").unlink()
    line()
    assert on_show(tmp_path) == ["A"]
    assert sheet_values(tmp_path / "out" / "A.evaluated.xlsx", "Summary")[4][1] == "INPUT ERROR"
    assert [path.name.split()[0] for path in (tmp_path / "out" / "superseded").iterdir()] == ["OUTDATED"]


def test_an_emptied_folder_is_a_wrong_call_and_leaves_no_pass_on_show(line, tmp_path):
    for name in "AB":
        (tmp_path / f"{name}.xlsx").unlink()
    with pytest.raises(UsageError, match="No spreadsheet"):
        line()
    assert on_show(tmp_path) == []


def test_a_device_does_not_pass_without_a_file_that_has_become_unreadable(line, tmp_path):
    for name, power_dbm in (("first", 20), ("second", 45)):
        write_book(tmp_path / f"{name}.xlsx", [["Model:", "X"], [], HEAD, ["a", 2437, power_dbm, 0]])
    line()
    (tmp_path / "second.xlsx").write_bytes(b"PK")
    for _ in range(2):
        assert {row.device: row.verdict for row in line().verdicts} == {"A": "PASS", "B": "PASS", "X": "INPUT ERROR"}


@contextmanager
def held(name, methods=("replace", "rename")):
    """As on Windows, where a file that is open can be read, but not replaced or moved."""

    def refusing(method):
        def move(self, target):
            if name in (self.name, target.name):
                raise PermissionError(errno.EACCES, "in use")
            return method(self, target)

        return move

    with pytest.MonkeyPatch.context() as patch:
        for method in methods:
            patch.setattr(Path, method, refusing(getattr(Path, method)))
        yield


@pytest.mark.parametrize("methods", [("replace", "rename"), ("replace",)], ids=["open", "moved away"])
@pytest.mark.parametrize("known_before", [True, False])
def test_a_workbook_that_was_not_replaced_still_says_whose_a_broken_file_was(line, tmp_path, methods, known_before):
    for name, power_dbm in (("first", 20), ("second", 45)):
        line()
        write_book(tmp_path / f"{name}.xlsx", [["Model:", "X"], [], HEAD, ["a", 2437, power_dbm, 0]])
    if known_before:
        line()
        (tmp_path / "second.xlsx").write_bytes(b"PK")
    with held("X.evaluated.xlsx", methods):
        assert line().written.failures
    (tmp_path / "second.xlsx").write_bytes(b"PK")
    outcome = line()
    assert {row.device: row.verdict for row in outcome.verdicts}["X"] == "INPUT ERROR"
    assert outcome.written.notices == []


def test_a_file_is_not_blamed_on_a_device_that_it_no_longer_names(line, tmp_path):
    for model in "XY":
        (tmp_path / "out" / "X.evaluated.xlsx").unlink(missing_ok=True)
        write_book(tmp_path / "C.xlsx", [["Model:", model], [], HEAD, ["a", 2437, 20, 0]])
        line()
    (tmp_path / "C.xlsx").write_bytes(b"PK")
    assert {row.device for row in line().verdicts} == {"A", "B", "Y"}


@pytest.mark.parametrize("saved", [False, True])
def test_an_open_product_line_matters_only_when_something_has_changed(line, tmp_path, saved):
    path = tmp_path / "out" / "product-line.xlsx"
    if saved:
        openpyxl.load_workbook(path).save(path)
    with held(path.name):
        assert line().exit_status == 0
        device(tmp_path, "A", 21)
        assert [line().exit_status for _ in range(2)] == [2, 2]
    assert line().exit_status == 0
    assert ("A", "FCC", "margin moved") in [row[:3] for row in sheet_values(path, "Changes")]
    path.unlink()
    line()
    assert path.exists()


def test_files_are_told_apart_on_a_drive_without_inodes(line, tmp_path, monkeypatch):
    stat = Path.stat

    def without_inode(self, **options):
        status = stat(self, **options)
        return os.stat_result((status[0], 0, *status[2:]), {"st_mtime_ns": status.st_mtime_ns})

    monkeypatch.setattr(Path, "stat", without_inode)
    device(tmp_path, "A", 21)
    assert line().exit_status == 0
    assert storage.identity(tmp_path / "A.xlsx") == storage.identity(tmp_path / "out" / ".." / "A.xlsx")
    before = device(tmp_path / "out", "product-line").read_bytes()
    assert "is an input" in line().written.failures[0]
    assert (tmp_path / "out" / "product-line.xlsx").read_bytes() == before


def test_an_old_workbook_that_is_copied_back_is_not_current(line, tmp_path):
    path = tmp_path / "out" / "A.evaluated.xlsx"
    old = path.read_bytes()
    device(tmp_path, "A", 45)
    line()
    path.write_bytes(old)
    assert (line().written.redone, sheet_values(path, "Summary")[4][1]) == (1, "FAIL")


def test_a_copy_of_a_current_workbook_stays(line, tmp_path):
    (tmp_path / "out" / "A signed.evaluated.xlsx").write_bytes((tmp_path / "out" / "A.evaluated.xlsx").read_bytes())
    assert line().written.notices == []


def test_a_namesake_from_other_inputs_does_not_overwrite_in_silence(line, tmp_path):
    assert "was made from" in line(device(tmp_path / "other", "A", 21)).written.notices[0]


def test_a_run_on_one_file_leaves_the_others_workbooks(line, tmp_path):
    line(tmp_path / "A.xlsx")
    assert on_show(tmp_path) == ["A", "B"]


@pytest.mark.parametrize("seals_lost", [False, True])
def test_an_edited_workbook_is_kept(line, tmp_path, seals_lost):
    path = tmp_path / "out" / "A.evaluated.xlsx"
    book = openpyxl.load_workbook(path)
    book["Summary"]["A30"] = "my remark"
    book.save(path)
    assert line().written.redone == 0
    for seal in (tmp_path / "out").rglob("*.seal") if seals_lost else ():
        seal.unlink()
    device(tmp_path, "A", 21)
    assert "had been edited" in line().written.notices[0]
    (kept,) = (tmp_path / "out" / "superseded").iterdir()
    assert openpyxl.load_workbook(kept)["Summary"]["A30"].value == "my remark"


def test_an_input_called_product_line_is_read_and_never_replaced(tmp_path):
    before = device(tmp_path, "product-line").read_bytes()
    assert cli("check", tmp_path, "-o", tmp_path / ".." / tmp_path.name).exit_code == 2
    assert (tmp_path / "product-line.xlsx").read_bytes() == before
    assert (tmp_path / "product-line.evaluated.xlsx").exists()


@pytest.mark.parametrize("error", [PermissionError(errno.EACCES, "in use"), OSError(errno.ENOSPC, "No space left")])
def test_a_workbook_that_cannot_be_written_is_named_and_the_next_run_finishes(line, tmp_path, monkeypatch, error):
    replace = Path.replace

    def failing(self, target):
        if target.name == "A.evaluated.xlsx":
            raise error
        return replace(self, target)

    device(tmp_path, "A", 45)
    device(tmp_path, "B", 21)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", failing)
        outcome = line()
    assert (outcome.exit_status, outcome.written.redone, on_show(tmp_path)) == (2, 1, ["B"])
    assert "A.evaluated.xlsx" in outcome.written.failures[0]
    assert not list((tmp_path / "out").glob(".*partial"))
    assert line().written.redone == 1


def square_or_die(number):
    if number == 5:
        os._exit(1)
    return number**2


@pytest.mark.parametrize("quick", [0, 40])
def test_a_worker_that_dies_costs_only_its_own_task(quick):
    with Pool(2) as pool:
        found = sorted(pool.run(square_or_die, range(40), True, quick=quick))
    assert found == [(n, None if n == 5 else n**2) for n in range(40)]


def test_a_single_small_file_starts_no_pool(tmp_path, monkeypatch):
    monkeypatch.setattr(Pool, "_submit", pytest.fail)
    assert cli("check", device(tmp_path, "A"), "-o", tmp_path, "--jobs", "8").exit_code == 0


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_an_interrupted_run_leaves_whole_workbooks_and_the_next_finishes(tmp_path, name):
    for number in range(60):
        device(tmp_path, f"D{number}")
    command = [sys.executable, "-m", "rfbatch", "check", tmp_path, "-o", tmp_path / "out", "--jobs", "2"]
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, start_new_session=True) as running:
        while len(on_show(tmp_path)) < 3 and running.poll() is None:
            time.sleep(0.005)
        (os.killpg if name == "SIGINT" else os.kill)(running.pid, getattr(signal, name))
        assert b"Traceback" not in running.communicate(timeout=60)[1]  # returns only once the workers have gone too
    assert all(zipfile.ZipFile(path).testzip() is None for path in (tmp_path / "out").glob("*.xlsx"))
    assert cli("check", tmp_path, "-o", tmp_path / "out", "--jobs", "1").exit_code == 0
    assert len(on_show(tmp_path)) == 60
    assert {path.name for path in (tmp_path / "out").iterdir() if path.suffix != ".xlsx"} == {".rfbatch"}


def test_the_drop_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(watch, "QUIET_S", 0.05)
    monkeypatch.setattr(watch, "LOOK_AGAIN_S", 0.1)
    stop = threading.Event()
    runs = watch.watch_folder(
        tmp_path,
        lambda: plan([tmp_path], {"output": tmp_path / "out", "market": "fcc"}, FileOptions(), may_be_empty=True),
        no_progress,
        stop,
    )

    def verdicts():
        return {row.device: row.verdict for row in next(runs).verdicts}

    assert verdicts() == {}
    write_book(tmp_path / "X tune-up.xlsx", [HEAD[:3], ["a", 2437, 20]])
    assert verdicts() == {"X": "INPUT ERROR"}

    whole = write_book(tmp_path / ".copy", [GAINS, ["A", "2.4 GHz", 2]]).read_bytes()
    rest = [whole[:2000], whole]
    (tmp_path / "X gain.xlsx").write_bytes(whole[:1000])
    with monkeypatch.context() as patch:  # the copy goes on during each wait
        patch.setattr(watch.time, "sleep", lambda _: rest and (tmp_path / "X gain.xlsx").write_bytes(rest.pop(0)))
        assert verdicts() == {"X": "PASS"}

    (tmp_path / "rfbatch.toml").write_text("[")
    assert "rfbatch.toml" in str(next(runs))
    (tmp_path / "rfbatch.toml").unlink()
    (tmp_path / "bad.xlsx").write_bytes(b"PK")
    assert verdicts() == {"X": "PASS", "bad": "INPUT ERROR"}

    (tmp_path / "out" / "X.evaluated.xlsx").unlink()
    assert next(runs).written.redone == 1

    (tmp_path / "~$X gain.xlsx").write_text("lock")
    threading.Timer(0.5, stop.set).start()
    assert list(runs) == []
