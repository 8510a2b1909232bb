import runpy

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import rfbatch
from rfbatch.read.content import Told, read_file
from tests.support import ROOT, SAMPLES, cli, column, correlated, density, sheet_values


def fill(sheet, **columns):
    headers = [cell.value.split(" (")[0].replace(" ", "_").replace("-", "_") for cell in sheet[1]]
    for name, values in columns.items():
        for row, value in enumerate(values, 2):
            sheet.cell(row, headers.index(name) + 1, value)


def fill_in(path, target):
    book = openpyxl.load_workbook(path)
    named = {"Device": ["Made-up hub"]} if "Devices" in book else {}
    if named:
        fill(book["Devices"], **named, Distance=[30])
    else:
        book["Device"]["B1"], book["Device"]["B4"] = "Made-up hub", 30
    fill(book["Tune-up"], **named, Radio=["WLAN", "LoRa"], Band=["2.4 GHz"], Channel=["6"], Frequency=[None, "902-928"])
    fill(
        book["Tune-up"],
        Target_power=[18],
        Tolerance=[2],
        Max_tune_up_power=[None, 27],
        Antenna_gain=[None, 3],
        Duty_cycle=[None, 10],
    )
    fill(book["Antenna gain"], **named, Antenna=["ANT0", "ANT1"], Band=["2.4 GHz"] * 2, Gain=[2, 4])
    fill(book["Simultaneous"], **named, Group=["Both"], Radios=["WLAN + LoRa"])
    book.save(target)
    return target


def assert_read_whole(path):
    found = rfbatch.evaluate(path, markets="fcc")
    expected = [density(20 + correlated(2, 4), 30), density(20, 30)]
    assert found.findings["message"].tolist() == []
    assert (column(found, "device"), column(found, "value")) == (["Made-up hub"] * 2, approx(expected))
    assert found.simultaneous["total_ratio"].tolist() == approx([expected[0] + expected[1] * 1500 / 902])


@pytest.mark.parametrize("name", ["one-device.xlsx", "many-devices.xlsx"])
def test_a_filled_in_template_evaluates(tmp_path, name):
    cli("template", tmp_path)
    assert openpyxl.load_workbook(tmp_path / name)["Tune-up"].data_validations.count > 15
    assert_read_whole(fill_in(tmp_path / name, tmp_path / "filled.xlsx"))


@pytest.mark.parametrize("path", sorted((ROOT / "tests" / "data").glob("filled-*.xlsx")), ids=lambda path: path.name)
def test_templates_filled_in_with_earlier_releases_still_open_whole(path):
    """These files are never rebuilt. When the templates change, add new ones beside them."""
    assert_read_whole(path)


@given(
    st.sampled_from(["one-device.xlsx", "many-devices.xlsx"]),
    st.sampled_from(["Body sensor", "Power hub", "Model 3", "Radio", "Test unit 1W"]),
    st.sampled_from([("Radio 1", "Radio 2"), ("Wi-Fi", "Sub-GHz"), ("High power", "Low power"), ("Main", "Aux")]),
    st.sampled_from(["Note 3", "Max", "Channel 1", "Gain mode", None]),
    st.sampled_from(["Case 1", "Group A", "Worst case", None]),
)
def test_names_that_look_like_headers_are_still_names(tmp_path_factory, template, name, radios, mode, group):
    book = openpyxl.load_workbook(ROOT / "templates" / template)
    named = {"Device": [name]} if "Devices" in book else {}
    if named:
        fill(book["Devices"], **named, Distance=[30], Body=["body"], Role=["device"])
    else:
        for cell, value in (("B1", name), ("B4", 30), ("B6", "body"), ("B8", "device")):
            book["Device"][cell] = value
    fill(
        book["Tune-up"],
        **named,
        Radio=radios,
        Mode=[mode] * 2,
        Frequency=[2437, 5500],
        Max_tune_up_power=[20, 10],
        Antenna_gain=[0, 0],
    )
    fill(book["Simultaneous"], **named, Group=[group], Radios=[" + ".join(radios)])
    book.save(path := tmp_path_factory.mktemp("names") / "filled.xlsx")
    found = rfbatch.evaluate(path, markets="fcc")
    assert (found.findings["message"].tolist(), column(found, "device")) == ([], [name] * 2)
    assert found.simultaneous["total_ratio"].tolist() == approx([density(20, 30) + density(10, 30)])


def test_an_existing_file_is_left_alone(tmp_path):
    (tmp_path / "one-device.xlsx").write_text("mine")
    assert cli("template", tmp_path).exit_code == 0
    assert (tmp_path / "one-device.xlsx").read_text() == "mine"


def test_the_checked_in_templates_samples_and_limits_are_current(tmp_path):
    cli("template", tmp_path / "templates")
    runpy.run_path(str(SAMPLES / "build.py"))["build"](tmp_path / "samples")
    for fresh in tmp_path.rglob("*.xlsx"):
        for sheet in openpyxl.load_workbook(fresh).sheetnames:
            assert sheet_values(ROOT / fresh.relative_to(tmp_path), sheet) == sheet_values(fresh, sheet)
    assert (ROOT / "docs" / "limits.md").read_text("utf-8") == cli("rules", "--markdown").stdout_bytes.decode()


def fill_in_regions_and_sar(path, target):
    book = openpyxl.load_workbook(path)
    named = {"Device": ["Made-up tablet"]} if "Devices" in book else {}
    about = {"Distance": 0.5, "HVIN": "T-1", "Applicant": "Made-up Co.", "Report_number": "R-7", "Prepared_by": "Q. A."}
    if named:
        fill(book["Devices"], **named, **{name: [value] for name, value in about.items()})
    else:
        cells = {row[0].value.split(" (")[0].replace(" ", "_"): row[1] for row in book["Device"]}
        for name, value in (about | {"Device": "Made-up tablet"}).items():
            cells[name].value = value
    powers = {"Max_tune_up_power": [18, 12], "Antenna_gain": [0, 0], "Region": ["US/Canada", "EU"]}
    fill(book["Tune-up"], **named, Radio=["WLAN"], Frequency=[2412, 2412], **powers)
    test = {"Position": ["Back"], "Distance": [5], "Reported_SAR_1g": [0.8]}
    fill(book["SAR"], **named, Radio=["WLAN"], Frequency=[2437], **test)
    book.save(target)
    return target


def assert_regions_and_sar_read_whole(path):
    found = rfbatch.evaluate(path, markets="fcc,eu")
    assert found.findings["message"].tolist() == [] and set(found.verdicts["device"]) == {"Made-up tablet"}
    assert (column(found, "value", "fcc-sar"), column(found, "power_dbm", "eu-low-power")) == ([0.8], [12])
    settings = {setting.name: setting.value for setting in read_file(path, Told()).settings}
    assert [settings[name] for name in ("hvin", "applicant", "report_number", "prepared_by")] == [
        "T-1",
        "Made-up Co.",
        "R-7",
        "Q. A.",
    ]


@pytest.mark.parametrize("name", ["one-device.xlsx", "many-devices.xlsx"])
def test_regions_sar_and_the_exhibits_details(tmp_path, name):
    """The files of format 2 in tests/data are never rebuilt."""
    assert_regions_and_sar_read_whole(fill_in_regions_and_sar(ROOT / "templates" / name, tmp_path / "filled.xlsx"))
    assert_regions_and_sar_read_whole(ROOT / "tests" / "data" / f"format-2-{name}")
