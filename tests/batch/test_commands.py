import json
import os
import subprocess
import sys

import pandas as pd
import pytest

import rfbatch
from tests.support import HEAD, ROOT, SAMPLES, cli, column, errors, process, sheet_text, write_book

CONTRACT = {
    "verdicts": "device market verdict margin_db",
    "results": (
        "device file sheet row radio mode antenna_set market rule freq_mhz power_dbm gain_dbi eirp_dbm distance_cm "
        "value limit unit ratio margin_db status min_distance_cm max_gain_dbi"
    ),
    "simultaneous": "device group antenna_set market total_ratio verdict",
    "findings": "severity code device file sheet cell message",
}


def test_the_samples_show_what_they_are_meant_to():
    found = rfbatch.evaluate(SAMPLES)
    assert found.verdicts.groupby("device")["verdict"].agg(" / ".join).to_dict() == {
        **dict.fromkeys(("reference-exhibit", "AP-100", "AP-200", "EB-10", "LM-500", "SN-40", "TB-30"), "PASS / PASS"),
        "BR-300": "PASS / FAIL",
        "GW-400": "FAIL / FAIL",
        "WT-20": "NEEDS TEST / NEEDS TEST",
    }
    assert set(found.results.query("device == 'GW-400'")["verdict"]) == {"PASS"}


def test_json_on_standard_output_is_alone_there_and_matches_the_api():
    done = process("check", SAMPLES, "--no-workbooks", "--json", "-")
    tables = json.loads(done.stdout, parse_constant=pytest.fail)
    for name, frame in rfbatch.evaluate(SAMPLES)._asdict().items():
        assert set(CONTRACT[name].split()) <= set(frame)
        from_json = pd.DataFrame(tables[name]).astype(object)
        ours, theirs = (table.astype(object).where(table.notna(), None) for table in (from_json, frame))
        pd.testing.assert_frame_equal(ours, theirs)


@pytest.mark.parametrize(("powers", "status"), [([20], 0), ([20, 45], 1), ([45, "TBD"], 2)])
def test_exit_status_and_every_workbook_written(tmp_path, powers, status):
    inputs = [write_book(tmp_path / f"D{n}.xlsx", [HEAD, ["a", 2437, power, 0]]) for n, power in enumerate(powers)]
    before = [path.read_bytes() for path in inputs]
    assert cli("check", tmp_path, "-o", tmp_path / "out").exit_code == status
    assert len(list((tmp_path / "out").glob("*.xlsx"))) == len(powers) + 2  # product-line.xlsx and questions.xlsx
    assert [path.read_bytes() for path in inputs] == before


@pytest.mark.parametrize(
    "arguments",
    [
        ["nowhere"],
        [SAMPLES, "--market", "mars"],
        [SAMPLES, "--set", "distance=20"],
        [SAMPLES, "--column", "A=nonsense"],
        [SAMPLES, "--jobs", "x"],
        [SAMPLES, "--json", "."],
    ],
)
def test_a_wrong_call_exits_with_2_and_no_traceback(arguments):
    done = process("check", *arguments, "--no-workbooks")
    assert (done.returncode, "Traceback" in done.stderr, "rror" in done.stderr) == (2, False, True)


def test_a_dataframe():
    frame = pd.DataFrame({"freq_mhz": [2437, 915], "power_dbm": [20, None], "gain_dbi": [3, 3]})
    found = rfbatch.evaluate(frame, markets=["fcc"])
    assert (column(found, "eirp_dbm")[0], errors(found)) == (23, ["B3"])
    with pytest.raises(rfbatch.UsageError):
        rfbatch.evaluate(frame, defaults={"colour": "red"})


def test_rfbatch_toml_and_the_command_line_over_it(tmp_path):
    for lab in ("one", "two"):
        write_book(tmp_path / lab / f"{lab}.xlsx", [["Frequency (MHz)", "Lvl"], [2437, 10]])
    (tmp_path / "rfbatch.toml").write_text(
        'market = "fcc"\namber = 6\noutput = "out"\n[column]\nLvl = "power dBm"\n[default]\ngain = "1dBi"\n'
    )
    (tmp_path / "two" / "rfbatch.toml").write_text('[column]\nLvl = "power W"\n')
    assert column(rfbatch.evaluate(tmp_path), "eirp_dbm") == [11, 41]
    assert column(rfbatch.evaluate(tmp_path, defaults={"gain": "2dBi"}), "eirp_dbm") == [12, 42]
    assert column(rfbatch.evaluate(tmp_path / "two" / "two.xlsx"), "eirp_dbm") == [41]
    cli("check", tmp_path)
    assert "--market fcc --gain checked --amber 6" in sheet_text(tmp_path / "out" / "one.evaluated.xlsx", "Inputs")
    (tmp_path / "rfbatch.toml").write_text("markte = 1")
    with pytest.raises(rfbatch.UsageError, match="markte"):
        rfbatch.evaluate(tmp_path)


def test_inspect_lists_columns_and_what_was_passed_over(tmp_path):
    path = write_book(tmp_path / "dev.xlsx", [["A title\x1b[2J"], [*HEAD, "Serial"], ["a", 2437, 20, 0, 7]])
    output = " ".join(cli("inspect", path).stdout.split())
    assert all(words in output for words in ("tune-up maximum dBm", "passed over A title", "1 transmitter row"))
    assert "\x1b" not in output


def test_rules_prints_on_a_windows_code_page():
    done = process("rules", env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert (done.returncode, "f/1500" in done.stdout, "[unchecked]" in done.stdout) == (0, True, True)


def test_help_imports_no_pandas():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "rfbatch", "--help"], capture_output=True, text=True, cwd=ROOT
    )
    assert ("check" in done.stdout, "pandas" in done.stderr, "numpy" in done.stderr) == (True, False, False)


@pytest.mark.skipif(
    not os.environ.get("RFBATCH_ALL_TESTS"), reason="needs git and a package index: set RFBATCH_ALL_TESTS=1"
)
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout(tmp_path, source):
    pip = [sys.executable, "-m", "pip", "--quiet"]
    package = f"git+{ROOT.resolve().as_uri()}"
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, ROOT], check=True)
        package = next(tmp_path.glob("*.whl"))
    subprocess.run([*pip, "install", "--no-deps", "--target", tmp_path / "site", package], check=True)
    where = {
        "cwd": tmp_path,
        "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        "capture_output": True,
        "text": True,
    }
    assert (
        str(tmp_path)
        in subprocess.run([sys.executable, "-c", "import rfbatch; print(rfbatch.__file__)"], **where).stdout
    )
    assert subprocess.run([sys.executable, "-m", "rfbatch", "check", SAMPLES], **where).returncode == 1
    assert subprocess.run([sys.executable, "-m", "rfbatch", "template"], **where).returncode == 0
    assert (len(list(tmp_path.glob("evaluated/*.xlsx"))), len(list(tmp_path.glob("templates/*.xlsx")))) == (12, 2)
