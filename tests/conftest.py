import os
import shutil
import subprocess

import pytest
from hypothesis import HealthCheck, settings

import rfbatch
from rfbatch.report.worksheet import QuickWorkbook
from tests.excel import is_as_we_wrote_it, refusals
from tests.support import SAMPLES, cli, write_book

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def workbooks_written():
    """The bytes of those that this process has written, and that have not been checked yet."""
    written, to_bytes = [], QuickWorkbook.to_bytes

    def recording(workbook):
        written.append(data := to_bytes(workbook))
        return data

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(QuickWorkbook, "to_bytes", recording)
        yield written


@pytest.fixture(autouse=True)
def excel_takes_every_workbook(request, workbooks_written):
    """Also those that other processes have left in the test's folder."""
    folder = request.getfixturevalue("tmp_path") if "tmp_path" in request.fixturenames else None
    yield
    left = filter(is_as_we_wrote_it, folder.rglob("*.xlsx")) if folder else ()
    workbooks = {*workbooks_written, *(path.read_bytes() for path in left)}
    workbooks_written.clear()
    assert [fault for data in workbooks for fault in refusals(data)] == []


@pytest.fixture
def check(tmp_path):
    """Evaluate one workbook, given as rows or as {sheet: rows}."""

    def run(sheets, merges=(), **options):
        return rfbatch.evaluate(write_book(tmp_path / "dev.xlsx", sheets, merges), **options)

    return run


@pytest.fixture(scope="session")
def convert(tmp_path_factory):
    """Have LibreOffice open files and save them in another format."""
    program = shutil.which("soffice") or shutil.which("libreoffice")
    if not program:
        (pytest.fail if os.environ.get("RFBATCH_ALL_TESTS") else pytest.skip)("LibreOffice is not installed")
    profile = tmp_path_factory.mktemp("libreoffice").as_uri()

    def run(paths, suffix, folder):
        command = [
            program,
            f"-env:UserInstallation={profile}",
            "--headless",
            "--convert-to",
            suffix,
            "--outdir",
            folder,
        ]
        subprocess.run([*command, *paths], check=True, capture_output=True, timeout=300)
        return [folder / path.with_suffix(f".{suffix}").name for path in paths]

    return run


@pytest.fixture(scope="session")
def evaluated(tmp_path_factory):
    """The folder of the samples' workbooks, for the default markets."""
    folder = tmp_path_factory.mktemp("evaluated")
    assert cli("check", SAMPLES, "-o", folder).exit_code == 1
    return folder
