"""Which files of a folder are read, which are warned of, and how names travel on Windows."""

import ctypes
import json
import os
import sys

import pytest

import rfbatch
from tests.support import HEAD, cli, process, sheet_text, verdicts, write_book


def device(path, name, power_dbm=20):
    return write_book(path, [["Device", *HEAD], [name, "a", 2437, power_dbm, 3]])


def warned(folder, file):
    (folder / file).parent.mkdir(parents=True, exist_ok=True)
    (folder / file).write_bytes(b"%PDF-1.4")
    found = rfbatch.evaluate(folder, markets="fcc")
    assert set(verdicts(found)) == {"PASS"}
    warnings = found.findings.query("severity == 'warning'")
    assert set(warnings["file"]) <= {file}
    return sorted(warnings["device"])


@pytest.mark.parametrize(
    ("file", "devices"),
    [
        ("AP-1 LTE tune-up.pdf", ["AP-1"]),
        ("Report_ap1_v2.DOCX", ["AP-1"]),
        ("AP-10天线报告.pdf", ["AP-10"]),
        ("AP-1 Pro report.doc", ["AP-1 Pro"]),
        ("AP-1 and AP-10.zip", ["AP-1", "AP-10"]),
        ("AP-10/scans/page.pdf", ["AP-10"]),
        ("RE figures.msg", ["AP-1", "AP-1 Pro", "AP-10"]),
        ("antenna gains.pdf", ["AP-1", "AP-1 Pro", "AP-10"]),
        ("Invoice.pdf", []),
        ("AP-1 photo.jpg", []),
        ("evaluated/AP-1.fcc.docx", []),
        ("AP-1.evaluated.pdf", []),
    ],
)
def test_which_devices_are_warned_of_a_file_that_is_not_read(tmp_path, file, devices):
    for number, name in enumerate(("AP-1", "AP-10", "AP-1 Pro")):
        device(tmp_path / f"lab{number}.xlsx", name)
    assert warned(tmp_path, file) == devices


def test_a_document_beside_one_device_is_about_it(tmp_path):
    device(tmp_path / "a" / "one.xlsx", "X")
    device(tmp_path / "b" / "two.xlsx", "Y")
    assert warned(tmp_path, "b/LTE.pdf") == ["Y"]


def test_the_warning_comes_and_goes_with_the_file(tmp_path):
    device(tmp_path / "one.xlsx", "X")
    mail, out = tmp_path / "X LTE.eml", tmp_path / "out"
    for is_there in (False, True, False):
        mail.write_text("Subject: LTE") if is_there else mail.unlink(missing_ok=True)
        assert cli("check", tmp_path, "-o", out).exit_code == 0
        for name in ("X.evaluated.xlsx", "product-line.xlsx"):
            assert ("save its attachments" in sheet_text(out / name, "Findings")) == is_there


def test_a_folder_with_only_an_archive_says_what_to_do(tmp_path):
    (tmp_path / "lab.zip").write_bytes(b"PK")
    with pytest.raises(rfbatch.UsageError, match=r"lab\.zip is an archive: unpack it"):
        rfbatch.evaluate(tmp_path)


def test_the_recycle_bin_feeds_no_device(tmp_path):
    device(tmp_path / "x.xlsx", "X")
    device(tmp_path / "$RECYCLE.BIN" / "$R1.xlsx", "X", 45)
    for path in (tmp_path, tmp_path / "*"):
        assert verdicts(rfbatch.evaluate(path, markets="fcc")) == ["PASS"]


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has these attributes")
def test_a_hidden_folder_is_listed_and_searched_only_when_named(tmp_path):
    device(tmp_path / "x.xlsx", "X")
    hidden = device(tmp_path / "old" / "x.xlsx", "X", 45).parent
    assert ctypes.windll.kernel32.SetFileAttributesW(str(hidden), 2)
    assert [verdicts(rfbatch.evaluate(path, markets="fcc")) for path in (tmp_path, hidden)] == [["PASS"], ["FAIL"]]
    assert "old is passed over" in cli("inspect", tmp_path).stdout


def test_a_name_is_no_pattern(tmp_path):
    names = {"AP [v2].xlsx": "NEW", "AP 2.xlsx": "OLD", "%PATH% $PATH.xlsx": "ODD", "lab [1]/a.xlsx": "INSIDE"}
    for file, name in names.items():
        device(tmp_path / file, name)
    given = (tmp_path / name for name in ("AP [v2].xlsx", "%PATH% $PATH.xlsx", "lab [1]/*.xlsx"))
    done = process("check", *given, "--no-workbooks", "--json", "-")
    assert {row["device"] for row in json.loads(done.stdout)["verdicts"]} == {"NEW", "ODD", "INSIDE"}
    with pytest.raises(rfbatch.UsageError, match="No such file"):
        rfbatch.evaluate(tmp_path / "AP [12].xlsx")


def test_a_pipe_gets_utf_8_whatever_the_code_page(tmp_path):
    plain = {name: value for name, value in os.environ.items() if name != "PYTHONIOENCODING"}
    plain |= {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    assert "路由器" in process("check", device(tmp_path / "x.xlsx", "路由器"), "--no-workbooks", env=plain).stdout
