import pytest

import rfbatch
from rfbatch.batch.shelf import workbook_names
from tests.support import GAINS, HEAD, cells, column, write_book

POWERS = [HEAD[:3], ["a", 2437, 20]]


def gain(dbi):
    return [GAINS, ["A", "2.4 GHz", dbi]]


def named(name, rows):
    return [["Model:", name], [], *rows]


def gains_by_device(folder, files):
    for name, sheets in files.items():
        write_book(folder / name, sheets)
    found = rfbatch.evaluate(folder, markets="fcc")
    judged = dict(zip(column(found, "device"), column(found, "gain_dbi"), strict=True))
    return {
        row.device: judged[row.device] if row.verdict == "PASS" else row.verdict for row in found.verdicts.itertuples()
    }


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (
            {"X1_TuneUp.xlsx": POWERS, "x1-antenna-gain.xlsx": gain(1), "X10 tune-up.xlsx": POWERS},
            {"X1": 1, "X10": "INPUT ERROR"},
        ),
        (
            {"a/tuneup.xlsx": POWERS, "a/gain.xlsx": gain(1), "b/tuneup.xlsx": POWERS, "b/gain.xlsx": gain(2)},
            {"a": 1, "b": 2},
        ),
        ({"a/X.xlsx": {"P": POWERS, "G": gain(1)}, "b/X.xlsx": {"P": POWERS, "G": gain(2)}}, {"X (a)": 1, "X (b)": 2}),
        (
            {"X1-1.xlsx": {"P": POWERS, "G": gain(1)}, "X11 tune-up.xlsx": POWERS, "X11 gain.xlsx": gain(2)},
            {"X1-1": 1, "X11": 2},
        ),
        ({"X+ tune-up.xlsx": POWERS, "X tune-up.xlsx": POWERS, "X gain.xlsx": gain(1)}, {"X": 1, "X+": "INPUT ERROR"}),
        ({"powers/X tune-up.xlsx": POWERS, "antennas/X gain.xlsx": gain(1)}, {"X": 1}),
        ({"X tune-up.xlsx": named("Y-7", POWERS), "X gain.xlsx": named("FPC-antenna-3", gain(1))}, {"Y-7": 1}),
        ({"one.xlsx": named("Y-7", POWERS), "two.xlsx": named("y 7", gain(1))}, {"Y-7": 1}),
        ({"X.xlsx": {"P": POWERS, "G": gain(1)}, "Z gain.xlsx": gain(9)}, {"X": 1, "Z": "INPUT ERROR"}),
        (
            {
                "line.xlsx": {
                    "P": [["Device", *POWERS[0]], ["NA", *POWERS[1]], ["None", *POWERS[1]]],
                    "G": [["Device", *GAINS], ["NA", "A", "2.4 GHz", 1], ["None", "A", "2.4 GHz", 2]],
                }
            },
            {"NA": 1, "None": 2},
        ),
        (
            {"line.xlsx": {"P": [["Device", *POWERS[0]], ["A", *POWERS[1]], ["B", *POWERS[1]]], "G": gain(3)}},
            {"A": 3, "B": 3},
        ),
    ],
)
def test_which_gains_serve_which_device(tmp_path, files, expected):
    assert gains_by_device(tmp_path, files) == expected


def test_files_are_pooled_only_when_they_name_the_device(tmp_path):
    for name in ("wifi", "lte"):
        write_book(tmp_path / f"{name}.xlsx", named("X", [HEAD, ["a", 2437, 20, 0]]))
    found = rfbatch.evaluate(tmp_path)
    assert (column(found, "device"), len(cells(found, "pooled-files"))) == (["X", "X"], 1)


def test_a_misspelt_name_does_not_leave_a_device_at_the_default_distance(tmp_path):
    devices = [["Device", "FCC ID", "Distance (cm)"], ["EB Pro", "", 0.5], ["AP", "", 30], ["Later", "ID-3"]]
    rows = [["Device", *HEAD], ["EB", "a", 2437, 20, 0], ["AP", "a", 2437, 20, 0]]
    found = gains_by_device(tmp_path, {"line.xlsx": {"Devices": devices, "Tune-up": rows}})
    assert found == {"AP": 0, **dict.fromkeys(("EB", "EB Pro", "Later"), "INPUT ERROR")}


def test_a_broken_gain_file_is_its_devices_error(tmp_path):
    (tmp_path / "X antenna gain.xlsx").write_bytes(b"PK")
    assert gains_by_device(tmp_path, {"X tune-up.xlsx": [HEAD, ["a", 2437, 20, 0]]}) == {"X": "INPUT ERROR"}


def test_workbook_names_are_safe_and_distinct():
    names = workbook_names(["../../up", "C:\\x", "a/b", "a_b", "CON", "nul.txt", "..", "x" * 300, "x" * 301])
    assert len({name.casefold() for name in names}) == len(names)
    assert names[3] == "a_b.evaluated.xlsx"
    for name in names:
        assert not set(name) & set('/\\:*?"<>|')
        assert name.split(".")[0].lower() not in ("", "con", "nul")
        assert len(name) < 120


@pytest.mark.parametrize("name", ["CM-700", "MW-20", "W-100", "G5", "AAX27QN9", "Power hub", "FT-2"])
@pytest.mark.parametrize("label", ["Model:", "Model"])
def test_a_model_whose_name_looks_like_a_unit(check, label, name):
    found = check([[label, name], ["Distance:", "25 cm"], [], HEAD, ["BLE", 2440, 0, 0]], markets="fcc")
    assert (column(found, "device"), column(found, "distance_cm")) == ([name], [25])
