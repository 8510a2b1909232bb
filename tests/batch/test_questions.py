"""The round of questions and answers. All the devices are made up."""

import json
import shutil
import threading
from pathlib import Path

import openpyxl
import pytest

import rfbatch
from rfbatch.batch import discover, run, storage, watch
from rfbatch.batch.options import FileOptions
from rfbatch.errors import FileError
from tests.support import HEAD, ROOT, SAMPLES, cli, column, density, sheet_text, sheet_values, verdicts, write_book

PLAIN = [HEAD, ["WLAN", 2437, 20, 3]]
ZORK = "header:zork"


def strange(power_dbm):
    return [["Mode", "Frequency (MHz)", "Zork", "Gain (dBi)", "Distance (cm)"], ["WLAN", 2437, power_dbm, 3, 25]]


class Project:
    def __init__(self, root):
        self.lab, self.out = root / "lab", root / "out"
        self.book = self.out / "questions.xlsx"

    def add(self, name, sheets):
        write_book(self.lab / f"{name}.xlsx", sheets)

    def check(self, *options):
        self.done = cli("check", self.lab, "-o", self.out, "--market", "fcc", "--json", self.out / "r.json", *options)
        self.found = json.loads((self.out / "r.json").read_text("utf-8"))
        return [row["verdict"] for row in self.found["verdicts"]]

    def max_gain(self, *options):
        self.done = cli("max-gain", self.lab, "-o", self.out, "--market", "fcc", "--json", "-", *options)
        return [band["max_gain_dbi"] for band in json.loads(self.done.stdout)["max_gain"]]

    def rows(self):
        header, *rows = sheet_values(self.book, "Questions")[3:]
        return {row["Id"]: row for row in (dict(zip(header, row, strict=True)) for row in rows) if row["Id"]}

    def answer(self, question, answer):
        """As a user would: in the question's row, or in a spare one. Returns the cell."""
        book = openpyxl.load_workbook(self.book)
        sheet = book["Questions"]
        cols = {cell.value: cell.column for cell in sheet[4]}
        ids = [sheet.cell(row, cols["Id"]).value for row in range(5, sheet.max_row + 1)]
        row = 5 + ids.index(question if question in ids else None)
        sheet.cell(row, cols["Id"], question)
        cell = sheet.cell(row, cols["Answer"], answer)
        book.save(self.book)
        return cell.coordinate

    def choices(self, question):
        return next([c for c in row[1:] if c] for row in sheet_values(self.book, "Choices") if row[0] == question)


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def test_one_answer_serves_every_file_of_a_lab(project):
    for number in range(3):
        project.add(f"D{number}", strange(20 + number))
    assert project.check() == ["INPUT ERROR"] * 3
    assert project.done.stderr.count("error:") == 1
    ((question, row),) = project.rows().items()
    assert (row["Status"], row["Devices"], row["The cells hold"]) == ("blocks", "D0, D1, D2", "Zork | 20")
    assert project.choices(question)[0] == "power dBm → PASS for D0"
    project.answer(question, project.choices(question)[0])
    assert project.check() == ["PASS"] * 3
    project.add("D3", strange(23))
    assert project.check() == ["PASS"] * 4
    values = [row["value"] for row in project.found["results"] if row["rule"] == "fcc-mpe"]
    assert values == pytest.approx([density(23 + number, 25) for number in range(4)])
    assert project.rows()[question]["Status"] == "answered" and len(project.choices(question)) > 1
    assert "power dBm" in sheet_text(project.out / "D3.evaluated.xlsx", "Inputs")


def test_blocking_questions_come_first(project):
    project.add("A", PLAIN)
    project.add("B", strange(20))
    project.check()
    assert [row["Status"] for row in project.rows().values()] == ["blocks", "optional"]


def test_the_same_answer_by_flag_toml_and_api(project):
    project.add("A", strange(20))
    assert project.check("--answer", f"{ZORK}=power dBm") == ["PASS"]
    assert verdicts(rfbatch.evaluate(project.lab, markets="fcc", answers={ZORK: "power W"})) == ["FAIL"]
    (project.lab / "rfbatch.toml").write_text(f'[answer]\n"{ZORK}" = "power dBm"\n')
    assert project.check() == ["PASS"]


def test_a_copy_beside_the_inputs_counts(project):
    project.add("A", strange(20))
    project.check()
    project.answer(ZORK, "power dBm")
    shutil.move(project.book, project.lab)
    shutil.rmtree(project.out)
    assert project.check() == ["PASS"] == verdicts(rfbatch.evaluate(project.lab, markets="fcc"))
    (project.lab / "questions.xlsx").write_bytes(b"PK cut short")
    assert project.check("--answer", f"{ZORK}=power dBm") == ["INPUT ERROR"]


def test_an_assumed_distance_is_said_and_can_be_settled(project):
    project.add("A", PLAIN)
    assert project.check() == ["PASS"] and "20 cm assumed" in project.done.stdout
    assert "20 cm" in sheet_text(project.out / "product-line.xlsx", "Product line")
    project.answer("distance:A", "8 mm")
    assert project.check() == ["NEEDS TEST"] and "20 cm assumed" not in project.done.stdout
    assert {row["distance_cm"] for row in project.found["results"]} == {0.8}


@pytest.mark.parametrize(("answer", "verdict"), [("none", "PASS"), ("all", "FAIL"), ("WLAN + LoRa", "FAIL")])
def test_which_radios_transmit_together(check, answer, verdict):
    rows = [["Radio", *HEAD[1:]], ["WLAN", 2437, 32, 3], ["LoRa", 915, 30, 3]]  # 0.63 and 0.65 of their limits
    assert "together:dev" in check(rows, markets="fcc").findings["question"].tolist()
    found = check(rows, markets="fcc", answers={"together:dev": answer})
    assert verdicts(found) == [verdict] and "undeclared-simultaneous" not in found.findings["code"].tolist()


@pytest.mark.parametrize(("sheets", "question", "answer"), [(PLAIN, "distance:A", 5), (strange(20), ZORK, "maybe")])
def test_an_answer_that_is_not_valid_names_its_cell(project, sheets, question, answer):
    project.add("A", sheets)
    project.check()
    cell = project.answer(question, answer)
    project.add("B", [["Frequency (MHz)", "Blip", "Gain (dBi)"], [2437, 20, 0]])
    assert project.check()[0] == "INPUT ERROR"
    (refusal,) = (row for row in project.found["findings"] if row["code"] == "bad-answer")
    assert (Path(refusal["file"]).name, refusal["sheet"], refusal["cell"]) == ("questions.xlsx", "Questions", cell)
    assert project.rows()[question]["Status"] == "not valid"
    assert openpyxl.load_workbook(project.book)["Questions"][cell].value == str(answer)


def test_an_answer_that_is_not_asked_for_is_kept(project):
    project.add("A", strange(20))
    project.check()
    project.answer(ZORK, "power dBm")
    project.add("A", PLAIN)
    project.check()
    assert (project.rows()[ZORK]["Status"], project.rows()[ZORK]["Answer"]) == ("not used", "power dBm")
    project.add("A", strange(20))
    assert project.check() == ["PASS"]


def test_a_damaged_file_is_set_aside_and_its_answers_are_not_lost(project):
    project.add("A", PLAIN)
    project.check()
    project.answer("distance:A", "5 mm")
    project.check()
    project.book.write_bytes(b"PK cut short")
    assert project.check() == ["NEEDS TEST"] and project.done.exit_code == 2 and "questions.xlsx" in project.done.stderr
    assert [path.read_bytes() for path in project.out.glob("superseded/DAMAGED*")] == [b"PK cut short"]
    assert project.rows()["distance:A"]["Answer"] == "5 mm"


def test_a_file_that_is_open_in_excel_is_read_and_left_alone(project, monkeypatch):
    project.add("A", strange(20))
    project.check()
    project.answer(ZORK, "power dBm")
    before, write_whole = project.book.read_bytes(), storage.write_whole

    def locked(path, chunks):
        if path == project.book:
            raise FileError(f"{path} could not be written: close it in Excel, and run again.")
        write_whole(path, chunks)

    monkeypatch.setattr(storage, "write_whole", locked)
    assert project.check() == ["PASS"] and project.done.exit_code == 0 and project.book.read_bytes() == before


def test_an_answer_that_is_saved_during_a_run_is_kept(project):
    project.add("A", strange(20))
    project.check()
    plan = discover.plan([project.lab], {"output": project.out}, FileOptions())
    project.answer(ZORK, "power dBm")
    run.run(plan)
    assert project.rows()[ZORK]["Answer"] == "power dBm"


def test_what_a_user_adds_to_the_file_is_kept_aside(project):
    project.add("A", PLAIN)
    project.check()
    book = openpyxl.load_workbook(project.book)
    book.create_sheet("Mine")["A1"] = "Ask the lab."
    book.save(project.book)
    project.check()
    (kept,) = project.out.glob("superseded/EDITED*")
    assert sheet_text(kept, "Mine") == "Ask the lab."


def test_under_watch_saving_is_enough(project, monkeypatch):
    monkeypatch.setattr(watch, "QUIET_S", 0.01)
    monkeypatch.setattr(watch, "LOOK_AGAIN_S", 0.05)
    project.add("A", strange(20))
    given = {"output": project.out, "market": "fcc"}
    outcomes = watch.watch_folder(
        project.lab, lambda: discover.plan([project.lab], given, FileOptions()), run.no_progress, threading.Event()
    )
    assert next(outcomes).exit_status == 2
    project.answer(ZORK, "power dBm")
    assert next(outcomes).exit_status == 0


LOST = [["zip", None, 2412, 2462], [None, None, None, None], ["one", None, 17, 18], ["two", None, 21, 19], [], [4.5]]
MARKS = {"Sheet1!C1:D1": "frequency MHz", "Sheet1!C3:D4": "power dBm", "Sheet1!A6": "gain dBi"}


def test_any_layout_can_be_marked_up(check):
    assert verdicts(check(LOST, markets="fcc")) == ["INPUT ERROR"]
    found = check(LOST, markets="fcc", columns=MARKS)
    read = sorted(zip(column(found, "freq_mhz"), column(found, "eirp_dbm"), strict=True))
    assert verdicts(found) == ["PASS"] and read == [(2412, 21.5), (2412, 25.5), (2462, 22.5), (2462, 23.5)]


def test_marks_as_rows_of_the_workbook_can_name_their_file(project):
    project.add("A", LOST)
    project.add("B", LOST)
    project.check()
    for cells, meaning in MARKS.items():
        project.answer(f"[A.xlsx]{cells}", meaning)
    assert project.check() == ["PASS", "INPUT ERROR"]
    project.answer("[A.xlsx]Sheet1!A6", "gian of sorts")
    assert project.check()[0] == "INPUT ERROR" and "bad-answer" in [row["code"] for row in project.found["findings"]]


def test_findings_are_grouped_by_cause(evaluated):
    rows = sheet_values(evaluated / "reference-exhibit.evaluated.xlsx", "Findings")[3:]
    assert sorted(row[4] for row in rows) == [1, 5, 10]
    assert len(rfbatch.evaluate(SAMPLES / "reference-exhibit.xlsx").findings) == 16


def test_a_filled_in_file_of_format_1_opens_whole(project):
    """tests/data/answered-questions.xlsx is never rebuilt."""
    project.add("A", strange(20))
    project.add("B", PLAIN)
    project.add("C", LOST)
    project.out.mkdir()
    shutil.copy(ROOT / "tests" / "data" / "answered-questions.xlsx", project.book)
    assert project.check() == ["PASS", "NEEDS TEST", "PASS"]
    assert project.rows()["distance:B"]["Your remark"] == "Worn in a pocket"


def test_a_cell_that_cannot_be_read_is_answered_in_its_place(check):
    rows = [HEAD, ["a", 2437, "> 17 dBm", 0], ["b", 2437, "TBD", 0], ["c", 2437, "TBD", 0]]
    asked = check(rows, markets="fcc").findings.query("severity == 'error'")
    assert asked["choices"].tolist() == [["17 dbm", "not used"], ["not used"], ["not used"]]
    answers = dict(zip(asked["question"], ["20.01 dBm", "12", "soon"], strict=True))
    found = check(rows, markets="fcc", answers=answers)
    assert column(found, "power_dbm")[:2] == [20.01, 12] and "bad-answer" in found.findings["code"].tolist()
    assert verdicts(check(rows, markets="fcc", answers=answers | {asked["question"].iloc[2]: "not used"})) == ["PASS"]


def test_a_missing_value_is_offered_from_the_file_alone(check):
    rows = [HEAD[:3], ["a", 2437, 20]]
    assert check(rows).findings.query("code == 'missing-gain'")["choices"].tolist() == [[]]
    found = check([*rows, [], ["A 25 dBi dish may be fitted."]])
    assert found.findings.query("code == 'missing-gain'")["choices"].tolist() == [["25 dBi"]]


def test_lost_merges_are_mended_by_one_answer_for_each_column(check):
    rows = [HEAD, ["GFSK", 915, 20, 3], ["2FSK", None, 21, None], ["4FSK", None, 22, None], ["Receiver", 88, None, 0]]
    asked = check(rows, markets="fcc").findings.query("severity == 'error'").drop_duplicates("question")
    assert asked["choices"].tolist() == [["as above"], ["as above", "not used"]]
    answers = dict(zip(asked["question"], ["as above", "not used"], strict=True))
    (gains,) = set(check(rows, markets="fcc", answers=answers).findings.query("severity == 'error'")["question"])
    found = check(rows, markets="fcc", answers=answers | {gains: "as above"})
    assert verdicts(found) == ["PASS"] and column(found, "eirp_dbm") == [23, 24, 25]


@pytest.mark.parametrize("lacking", ["TBD", None])
def test_a_typed_value_never_moves_to_another_radio(check, lacking):
    rows = [HEAD, ["BLE", 2440, 0, 0], ["WLAN", 2437, lacking, 0]]
    answers = {check(rows).findings["question"][0]: "10 dBm"}
    assert verdicts(check(rows, answers=answers)) == ["PASS"] * 2
    rows[2] = ["LTE B5", 836, lacking, 0]
    assert verdicts(check(rows, answers=answers)) == ["INPUT ERROR"] * 2


AMPLIFIED = [HEAD[:3], ["WLAN", 2437, 20], [], ["Note: an external amplifier adds 3 dB."]]
CAP_DBM = 36  # 1 W into 6 dBi, by §15.247(b)


def test_max_gain_asks_in_the_same_file_and_takes_its_answers(project):
    project.add("M", AMPLIFIED)
    assert (project.max_gain("--no-workbooks"), project.out.exists()) == ([], False)
    assert "questions.xlsx" not in project.done.stderr
    assert (project.max_gain(), project.done.exit_code, "questions.xlsx" in project.done.stderr) == ([], 2, True)
    (question,) = (question for question, row in project.rows().items() if row["Status"] == "blocks")
    assert project.choices(question) == ["it applies", "it does not apply"]
    assert "gain:M" not in project.rows()
    project.answer(question, "it applies")
    assert project.max_gain() == pytest.approx([CAP_DBM - 23])
    assert project.rows()[question]["Status"] == "answered"


def test_max_gain_and_check_keep_each_others_answers(project):
    project.add("A", strange(20))
    project.check()
    answers = {ZORK: "power dBm", "distance:elsewhere": "5 mm"}
    for question, answer in answers.items():
        project.answer(question, answer)
    project.check()
    (project.lab / "A.xlsx").unlink()
    project.add("M", AMPLIFIED)
    project.max_gain()
    (question,) = (question for question in project.rows() if question.startswith("note:M"))
    project.answer(question, "it does not apply")
    answers[question] = "it does not apply"
    assert project.max_gain() == pytest.approx([CAP_DBM - 20])
    project.book.write_bytes(b"PK cut short")
    assert (project.max_gain(), project.done.exit_code) == (pytest.approx([CAP_DBM - 20]), 2)
    (project.lab / "M.xlsx").unlink()
    project.add("A", strange(20))
    assert project.check() == ["PASS"]
    assert {question: row["Answer"] for question, row in project.rows().items() if row["Answer"]} == answers


def test_max_gain_says_which_stored_answer_is_not_valid(project):
    project.add("A", strange(20))
    project.max_gain()
    project.answer(ZORK, "perhaps")
    assert project.max_gain() == []
    assert (project.rows()[ZORK]["Status"], project.rows()[ZORK]["Answer"]) == ("not valid", "perhaps")
