import configparser
import os
import shlex
import subprocess
import sys
import time

import pytest
from typer.testing import CliRunner

from rfbatch.cli import app
from rfbatch.desktop import opening, shortcut
from rfbatch.errors import UsageError
from tests.support import HEAD, ROOT, cli, write_book

ODD = "R&D 100% %PATH% ^(1)"
PASSES, FAILS, ASKS = ([HEAD, ["a", 2437, 20, 3]], [HEAD, ["a", 2437, 45, 3]], [HEAD[:3], ["a", 2437, 20]])
WAITS = "Press Enter"


@pytest.fixture
def opened(monkeypatch):
    """The files that were handed to the desktop."""
    paths = []
    monkeypatch.setattr(opening, "_start", paths.append)
    return paths


def drop(*paths):
    return CliRunner().invoke(app, ["drop", *map(str, paths)], input="\n", catch_exceptions=False)


@pytest.mark.parametrize(
    ("books", "name", "status"),
    [
        ([PASSES], "D0.evaluated.xlsx", 0),
        ([PASSES, FAILS], "product-line.xlsx", 1),
        ([PASSES, ASKS], "questions.xlsx", 2),
    ],
)
def test_what_opens(tmp_path, opened, books, name, status):
    inputs = [write_book(tmp_path / f"D{number}.xlsx", rows) for number, rows in enumerate(books)]
    assert cli("check", *inputs, "-o", tmp_path / "out").exit_code == status
    assert cli("check", *inputs, "-o", tmp_path / "out", "--open").exit_code == status
    assert (opened, opened[0].is_file()) == ([tmp_path / "out" / name], True)


@pytest.mark.parametrize(("note", "name"), [("", ""), ("Note: an external amplifier adds 3 dB.", "questions.xlsx")])
def test_what_opens_after_max_gain(tmp_path, opened, note, name):
    cli("max-gain", write_book(tmp_path / "D.xlsx", [*ASKS, [], [note]]), "-o", tmp_path / "out", "--open")
    assert opened == [tmp_path / "out" / name]


def test_nothing_opens_if_a_workbook_could_not_be_written(tmp_path, opened):
    (tmp_path / "out" / "D.evaluated.xlsx").mkdir(parents=True)
    done = cli("check", write_book(tmp_path / "D.xlsx", PASSES), "-o", tmp_path / "out", "--open")
    assert (done.exit_code, opened, "Nothing is opened" in done.output) == (2, [], True)


@pytest.mark.parametrize("arguments", [["watch"], ["check", "--no-workbooks"]])
def test_open_with_nothing_to_open(tmp_path, arguments):
    with pytest.raises(UsageError, match="--open"):
        cli(*arguments, tmp_path, "--open")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows needs no program to open a file")
@pytest.mark.parametrize("status", [0, 3])
def test_the_opener_gets_the_name_whole_and_its_refusal_is_told(tmp_path, monkeypatch, status):
    for name in ("xdg-open", "open"):
        (tmp_path / name).write_text(f'#!/bin/sh\nprintf %s "$1" > "$0.got"\nexit {status}\n')
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setattr(opening, "_REFUSAL_S", 60)
    done = cli("check", write_book(tmp_path / "D.xlsx", PASSES), "-o", tmp_path / ODD, "--open")
    assert next(tmp_path.glob("*.got")).read_text() == str(tmp_path / ODD / "D.evaluated.xlsx")
    assert (done.exit_code, "open it by hand" in done.output) == (0, bool(status))


@pytest.mark.parametrize("as_folder", [False, True])
def test_what_is_dropped_is_evaluated_where_it_lies(tmp_path, opened, as_folder):
    path = write_book(tmp_path / ODD / "A&B.xlsx", FAILS)
    for _ in range(2):
        done = drop(path.parent if as_folder else path)
        assert (done.exit_code, WAITS in done.output) == (1, False)
    assert opened == [tmp_path / ODD / "evaluated" / "A&B.evaluated.xlsx"] * 2


def test_a_failure_stays_on_the_screen(tmp_path, opened, monkeypatch):
    (tmp_path / "bad.xlsx").write_bytes(b"PK")
    runs = {"Nothing was dropped": drop(), "No such file": drop(tmp_path / "gone"), "damaged": drop(tmp_path)}
    monkeypatch.setattr("rfbatch.batch.run.run", lambda *_: 1 / 0)
    for words, done in (runs | {"ZeroDivisionError": drop(tmp_path)}).items():
        assert (done.exit_code, words in done.output, WAITS in done.output) == (2, True, True)


@pytest.mark.skipif(sys.platform != "linux", reason="for the desktops of Linux")
def test_the_desktop_entry_runs_a_drop(tmp_path):
    assert cli("shortcut", tmp_path / "desk").exit_code == 0
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(tmp_path / "desk" / "rfbatch.desktop")
    *command, files = shlex.split(entry["Desktop Entry"]["Exec"])
    path, start_in = write_book(tmp_path / ODD / "D.xlsx", PASSES), entry["Desktop Entry"]["Path"]
    no_opener = os.environ | {"PATH": str(tmp_path)}
    done = subprocess.run([*command, path], cwd=start_in, env=no_opener, input="\n", capture_output=True, text=True)
    assert (files, done.returncode, WAITS in done.stdout) == ("%F", 0, True)
    assert (tmp_path / ODD / "evaluated" / "D.evaluated.xlsx").is_file()


def test_an_odd_path_to_python_is_quoted():
    assert 'Exec="/a b/50%%/\\\\$x/python" -m rfbatch drop %F\n' in shortcut.desktop_entry("/a b/50%/$x/python")
    assert '&& \'/a \\"b\\"/python\' -m rfbatch drop"' in shortcut.droplet_script('/a "b"/python')


@pytest.mark.skipif(sys.platform != "win32", reason="for the shell of Windows")
def test_the_windows_shortcut_starts_python_with_the_name_whole(tmp_path, monkeypatch):
    """A script stands in for rfbatch, which would need a window."""
    script, got = tmp_path / "record.py", tmp_path / "record.py.got"
    script.write_text(
        "import os, pathlib, sys\n"
        "(noted := pathlib.Path(__file__ + '.new')).write_text('|'.join([os.getcwd(), *sys.argv[1:]]))\n"
        "noted.rename(__file__ + '.got')"
    )
    monkeypatch.setattr(shortcut, "_ARGUMENTS", (f'"{script}"', "drop"))
    assert cli("shortcut", tmp_path / "desk").exit_code == 0
    dropped = tmp_path / "R&D 100% ^(1)" / "D.xlsx"
    os.startfile(tmp_path / "desk" / "rfbatch.lnk", arguments=f'"{dropped}"')
    give_up = time.monotonic() + 60
    while not got.exists() and time.monotonic() < give_up:
        time.sleep(0.2)
    assert got.read_text().split("|") == [str(ROOT), "drop", str(dropped)]
