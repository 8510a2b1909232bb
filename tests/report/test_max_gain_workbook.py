"""The most-gain workbook: its formulas as LibreOffice works them out, and its life in the output folder."""

import re
import runpy

import openpyxl
import pytest
from pytest import approx

from tests.support import HEAD, ROOT, SAMPLES, cli, sheet_text, sheet_values, write_book

MODULE = ROOT / "samples-module"
BANDS = [["Band", "Max tune-up power (dBm)"], ["LTE B13", 24], ["LTE B66", 24]]
ODD_ROWS = [
    ["Radio", "Frequency (MHz)", "Max tune-up power (dBm)", "Distance (cm)", "Antennas", "Cable loss (dB)"],
    ["=1+1", 2450, 4, 0.5, 1, 0],
    ["Loud", 2437, 31, 20, 1, 0.5],
    ["Near", 1880, 24, 1, 1, 0],
    ["Faint", 60_000, -1, 0.5, 1, 0],
    ["Coil", 6.78, 10, 20, 1, 0],
    ["MIMO", 5500, 20, 30, 4, 1],
]


def table(path):
    """Per band, what stands after its frequency and distance."""
    return {row[0]: row[3:] for row in sheet_values(path, "Most gain") if row[3] is not None and row[0]}


def edited(path, target, sheet="FCC", **cells):
    """Saved without the formulas' results, so that LibreOffice has to work them out."""
    book = openpyxl.load_workbook(path)
    for address, value in cells.items():
        book[sheet][address] = value
    book.save(target)
    return target


def test_the_sample_is_current_and_gives_its_table(tmp_path):
    runpy.run_path(str(SAMPLES / "build_module.py"))["build"](tmp_path / "in")
    assert sheet_values(tmp_path / "in" / "CM-600.xlsx", "Tune-up") == sheet_values(MODULE / "CM-600.xlsx", "Tune-up")
    done = cli("max-gain", MODULE, "-o", tmp_path)
    assert (done.exit_code, "6.0 dBi power cap" in done.stdout) == (0, True)
    found = table(tmp_path / "CM-600.max-gain.xlsx")
    assert found["LTE B13"][:2] == (10.1, "exposure")  # 10.156, less the share of Bluetooth, and rounded down
    assert found["LTE B66"] == (6, "power cap", 9.2, "exposure, no cap held")


def test_rules_go_by_their_names(tmp_path):
    cli("max-gain", MODULE, write_book(tmp_path / "odd.xlsx", ODD_ROWS), "-o", tmp_path / "out", "--market", "all")
    for name in ("CM-600", "odd"):
        for sheet in openpyxl.load_workbook(tmp_path / "out" / f"{name}.max-gain.xlsx", data_only=True):
            assert not re.search(r"\b(fcc|ised|eu|au|jp)(:|-(mpe|sar|1mw|erp|eirp|low))", str(list(sheet.values)))
    assert "Power-density limit" in sheet_text(tmp_path / "out" / "CM-600.max-gain.xlsx", "ISED")


def test_libreoffice_finds_the_stored_figures_and_follows_an_edit(convert, tmp_path):
    sources = MODULE, write_book(tmp_path / "odd.xlsx", ODD_ROWS), write_book(tmp_path / "lte.xlsx", BANDS)
    assert cli("max-gain", *sources, "-o", tmp_path / "out", "--market", "all,fcc-v06").exit_code == 1
    books = sorted((tmp_path / "out").glob("*.xlsx"))
    changed = edited(tmp_path / "out" / "lte.max-gain.xlsx", tmp_path / "changed.xlsx", F5=0.25, E6=21, G6=1)
    nearer = edited(tmp_path / "out" / "lte.max-gain.xlsx", tmp_path / "nearer.xlsx", J5=19, E6="high")
    bare = [edited(path, tmp_path / path.name) for path in books]
    *fresh, changed, nearer = convert([*bare, changed, nearer], "xlsx", tmp_path / "fresh")
    for ours, theirs in zip(books, fresh, strict=True):
        for sheet in openpyxl.load_workbook(ours).sheetnames[:7]:
            for stored, found in zip(sheet_values(ours, sheet), sheet_values(theirs, sheet), strict=False):
                assert found == approx(stored, abs=1e-9)
    assert [table(changed)[band][:2] for band in ("LTE B13", "LTE B66")] == [(12.9, "power cap"), (10, "power cap")]
    assert [table(nearer)[band][0] for band in ("LTE B13", "LTE B66")] == ["none", "none"]


@pytest.fixture
def folder(tmp_path):
    write_book(tmp_path / "dev.xlsx", BANDS)
    assert cli("max-gain", tmp_path, "-o", tmp_path / "out").exit_code == 0
    return tmp_path


def test_its_own_output_is_no_input_and_checks_workbooks_are_left_alone(folder):
    write_book(folder / "other.xlsx", [HEAD, ["BLE", 2440, 0, 0]])
    cli("check", folder, "-o", folder / "out")
    before = {path: path.read_bytes() for path in (folder / "out").glob("*.xlsx")}
    assert {path.name for path in before} >= {"dev.max-gain.xlsx", "dev.evaluated.xlsx", "questions.xlsx"}
    done = cli("max-gain", folder, "-o", folder / "out")
    assert (done.exit_code, "1 written, 1 unchanged" in done.stdout) == (0, True)
    assert all(path.read_bytes() == data for path, data in before.items() if path.name != "questions.xlsx")


def test_an_edited_workbook_is_kept(folder):
    path = folder / "out" / "dev.max-gain.xlsx"
    mine = edited(path, path, E5=20).read_bytes()
    cli("max-gain", folder, "-o", folder / "out")
    assert path.read_bytes() == mine
    write_book(folder / "dev.xlsx", BANDS[:2])
    assert "had been edited" in cli("max-gain", folder, "-o", folder / "out").stderr
    assert [kept.read_bytes() for kept in (folder / "out" / "superseded").iterdir()] == [mine]


def test_an_error_takes_the_earlier_figures_away(folder):
    write_book(folder / "dev.xlsx", [*BANDS, ["LTE B2", "TBD"]])
    assert cli("max-gain", folder, "-o", folder / "out").exit_code == 2
    text = sheet_text(folder / "out" / "dev.max-gain.xlsx", "Most gain")
    assert ("No figure is given" in text, "Sheet1!B4" in text, "10.1" in text) == (True, True, False)


def test_the_workbook_of_a_device_that_is_gone_is_set_aside(folder):
    (folder / "dev.xlsx").rename(folder / "new.xlsx")
    cli("max-gain", folder, "-o", folder / "out")
    assert {path.name for path in (folder / "out").glob("*.xlsx")} == {"new.max-gain.xlsx", "questions.xlsx"}


def test_a_device_gets_no_figure_once_one_of_its_files_is_unreadable(tmp_path):
    for name, row in (("first", BANDS[1]), ("second", BANDS[2])):
        write_book(tmp_path / f"{name}.xlsx", [["Device", *BANDS[0]], ["CM-700", *row]])
    assert cli("max-gain", tmp_path, "-o", tmp_path / "out").exit_code == 0
    (tmp_path / "second.xlsx").write_bytes(b"PK cut short")
    assert cli("max-gain", tmp_path, "-o", tmp_path / "out").exit_code == 2
    assert "No figure is given" in sheet_text(tmp_path / "out" / "CM-700.max-gain.xlsx", "Most gain")


def test_rules_shows_the_caps_and_the_sar_limits():
    assert "| B4, B66, B70 | 1 W EIRP | §27.50(d)(4) |" in cli("rules", "--markdown").stdout
    assert "### eu-sar: Measured SAR" in cli("rules", "--markdown", "--market", "eu").stdout
    assert "Power caps" not in cli("rules", "--market", "eu").stdout
