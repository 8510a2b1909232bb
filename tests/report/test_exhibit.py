"""The exhibit: its Word documents, and the sheet that says the same."""

import re
import subprocess
import sys
import zipfile
from math import floor, log10, sqrt

import docx
import pytest
from docx.shared import Mm, Pt

from rfbatch import UsageError
from rfbatch.batch.discover import plan
from rfbatch.batch.options import FileOptions
from rfbatch.batch.run import run
from tests.support import HEAD, ROOT, SAMPLES, cli, correlated, density, sheet_text, sheet_values, write_book

REFERENCE = SAMPLES / "reference-exhibit.xlsx"
COMPLIANCE = ("complies", "conforme", "meets")
RADIOS = ["Radio", *HEAD[1:]]


def tables(path):
    """By caption, each row by its headers."""
    found, caption = {}, ""
    for item in docx.Document(path).iter_inner_content():
        if hasattr(item, "rows") and caption:
            header, *rows = ([cell.text for cell in row.cells] for row in item.rows)
            found[caption] = [dict(zip(header, row, strict=True)) for row in rows]
        elif not hasattr(item, "rows"):
            caption = item.text.partition(". ")[2] if item.style.name == "Caption" else ""
    return found


def powers(path):
    return tables(path)["The worst row of each radio, band and antenna set"]


def figures(rows, header):
    return [float(row[header]) for row in rows]


def details(path):
    return {row.cells[0].text: row.cells[1].text for table in docx.Document(path).tables[:2] for row in table.rows}


def words(element):
    return "\n".join("".join(p.xpath(".//w:t/text()")) for p in element.xpath(".//w:p"))


def text(path):
    return words(docx.Document(path).element)


def header(path):
    return words(docx.Document(path).sections[0].header._element)


@pytest.fixture
def write(tmp_path):
    """Evaluate the folder `in`, with these rows as its dev.xlsx."""

    def again(rows=None, answer=(), **options):
        if rows:
            write_book(tmp_path / "in" / "dev.xlsx", rows)
        given = {"output": tmp_path / "out", "exhibit": True, "jobs": 1} | options
        return run(plan([tmp_path / "in"], given, FileOptions(answer=dict(answer))))

    return again


@pytest.fixture
def fcc(tmp_path):
    return tmp_path / "out" / "dev.fcc.docx"


def one_radio(power_dbm=20, pairs=()):
    return [*map(list, pairs), [], [*HEAD, "Distance (cm)"], ["a", 2437, power_dbm, 0, 20]]


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exhibits")
    assert cli("check", SAMPLES, "-o", folder, "--exhibit", "--jobs", "1").exit_code == 1
    return folder


def test_the_reference_exhibits_printed_figures_come_back(tmp_path):
    cli("check", REFERENCE, "-o", tmp_path, "--exhibit", "--gain", "stated")
    fcc, ised = (tmp_path / f"reference-exhibit.{market}.docx" for market in ("fcc", "ised"))
    assert figures(powers(fcc), "Tune-up maximum (dBm)") == [27.88, 13.42, 15.22, 16.17, 24.35]
    assert figures(powers(fcc), "Gain (dBi)") == [4.58, 5.49, 5.76, 5.44, 5.24]
    densities = figures(tables(fcc)["Power-density limit"], "S (mW/cm²)")
    assert densities == pytest.approx([0.35054, 0.01547, 0.02494, 0.02879, 0.18097], rel=0.0015)
    exempt = tables(ised)["EIRP exemption"]
    assert figures(exempt, "EIRP (mW)") == pytest.approx([1761.98, 77.75, 125.36, 144.72, 909.67], rel=0.0015)
    assert figures(exempt, "Threshold (mW)") == [2703.01, 4537.20, 4584.79, 4761.25, 4880.11]


def test_the_reference_exhibit_with_its_gains_mended(samples):
    fcc, ised = (samples / f"reference-exhibit.{market}.docx" for market in ("fcc", "ised"))
    antennas = tables(ised)["Antennas"]
    assert figures(antennas, "Gain (dBi)") == [6.15, 7.96, 8.51, 7.86, 7.47]
    assert antennas[0]["Antennas (dBi)"] == "ANT 0: 4.30; ANT 1: 1.80"
    assert "reference-exhibit.xlsx, Antenna gain!B3" in antennas[0]["Source of the gain"]
    margin_db = floor(100 * (10 * log10(2703.01) - 27.88 - correlated(4.3, 1.8))) / 100
    assert f"The least margin is +{margin_db} dB (EIRP exemption, row 1)." in text(ised)
    sums = [tables(path)["For information: the sum if all transmitted together"][0] for path in (fcc, ised)]
    assert figures(sums, "Sum") == pytest.approx([0.81, 1.24], abs=0.005)
    assert ["must not transmit together" in text(path) for path in (fcc, ised)] == [False, True]


def test_a_document_speaks_of_one_market_and_names_no_rule_by_its_id(samples):
    for market, others in (("fcc", "ISED|RSS-102|Canada|HVIN"), ("ised", "FCC|CFR|United States")):
        for path in samples.glob(f"*.{market}.docx"):
            assert not re.search(f"{others}|advice|{market}-[a-z1]", text(path)), path
    assert details(samples / "EB-10.fcc.docx")["Standard"] == "47 CFR §2.1093"
    assert details(samples / "AP-200.fcc.docx")["Standard"] == "47 CFR §2.1091"
    assert details(samples / "AP-200.ised.docx")["Standard"] == "RSS-102 Issue 6"


def test_a_document_has_real_styles_formulas_and_page_numbers(samples):
    path = samples / "reference-exhibit.fcc.docx"
    document = docx.Document(path)
    sections = [paragraph.text for paragraph in document.paragraphs if paragraph.style.name == "Heading 1"]
    assert sections == ["Product", "Requirement and method", "Results", "Simultaneous transmission", "Conclusion"]
    assert document.styles["Heading 2"].element.xpath("w:pPr/w:numPr/w:ilvl/@w:val") == ["1"]
    assert "4πR2" in ["".join(den.itertext()) for den in document.element.xpath("//m:oMath//m:f/m:den")]
    assert document.sections[0].footer._element.xpath(".//@w:instr") == [" PAGE ", " NUMPAGES "]
    assert "reference-exhibit" in header(path)


@pytest.mark.parametrize("device", ["reference-exhibit", "GW-400", "WT-20"])
def test_the_sheet_says_what_the_documents_say(samples, device):
    rows = [[cell for cell in row if cell] for row in sheet_values(samples / f"{device}.evaluated.xlsx", "Exhibit")]
    on_sheet = sheet_text(samples / f"{device}.evaluated.xlsx", "Exhibit")
    margins = []
    for market in ("fcc", "ised"):
        path = samples / f"{device}.{market}.docx"
        for paragraph in docx.Document(path).paragraphs:
            assert paragraph.style.name == "Caption" or paragraph.text in on_sheet
        margins += [
            (row.get("Group") or int(row["Row"]), float(row["Margin (dB)"]), row["Result"])
            for table in tables(path).values()
            for row in table
            if "Margin (dB)" in row
        ]
    results = ("PASS", "FAIL", "EXEMPT", "NOT EXEMPT")
    assert [(row[0], *row[-2:]) for row in rows if row and row[-1] in results and type(row[-2]) is not str] == margins


def test_only_a_pass_gets_a_statement_of_compliance(samples, write, fcc):
    assert "au moins 25 cm" in text(samples / "AP-200.ised.docx")
    assert "complies with the FCC limits" in text(samples / "BR-300.fcc.docx")
    write([HEAD, ["a", 2437, 20, 0], ["b", 2437, "TBD", 0]])
    unpassed = {samples / "BR-300.ised.docx": "FAIL", samples / "WT-20.fcc.docx": "NEEDS TEST", fcc: "INPUT ERROR"}
    for path, verdict in unpassed.items():
        assert details(path)["Verdict"] == verdict
        assert not any(word in text(path) for word in COMPLIANCE)
    assert "DRAFT" in header(fcc)


def test_a_file_that_cannot_be_read_still_gets_its_verdict(write, tmp_path, fcc):
    write(one_radio())
    (tmp_path / "in" / "dev.xlsx").write_bytes(b"PK")
    assert write().written.failures == []
    assert details(fcc)["Verdict"] == "INPUT ERROR"


def test_it_is_a_draft_until_its_questions_are_answered(write, fcc):
    write([RADIOS, ["A", 2437, 35, 0], ["B", 5500, 35, 0]], market="fcc")
    assert "DRAFT" in header(fcc)
    assert all(reason in text(fcc) for reason in ("20 cm is assumed", "declares no group"))
    write(answer={"distance:dev": "20 cm"}, market="fcc")
    assert "DRAFT" in header(fcc)
    assert "is assumed" not in text(fcc)
    write(answer={"distance:dev": "20 cm", "together:dev": "none"}, market="fcc")
    assert "DRAFT" not in header(fcc) + text(fcc) + sheet_text(fcc.with_name("dev.evaluated.xlsx"), "Exhibit")
    assert "which radios transmit together: none" in text(fcc)


def test_radios_that_share_a_band_each_have_a_row(write, fcc):
    rows = [
        ["Radio", "Band", *HEAD],
        *(["WLAN", "2.4 GHz", mode, 2437, dbm, 0] for mode, dbm in (("b", 20), ("g", 23))),
    ]
    write([*rows, ["WLAN 2", "2.4 GHz", "b", 2437, 10, 0], ["Zigbee", "2.4 GHz", "O-QPSK", 2440, 5, 0]])
    assert figures(powers(fcc), "Tune-up maximum (dBm)") == [23, 10, 5]


def test_an_exemption_does_not_show_a_bands_lesser_row_alone(write, tmp_path):
    write([[*HEAD, "Distance (cm)"], ["a", 2437, 30, 0, 40], ["b", 2437, 36, 0, 40]], market="ised")
    found = tables(tmp_path / "out" / "dev.ised.docx")
    assert [row["Result"] for row in found["EIRP exemption"]] == ["EXEMPT", "NOT EXEMPT"]
    assert [row["Result"] for row in found["Power-density limit"]] == ["PASS", "PASS"]
    assert "cleared by another rule: row 2 (Power-density limit)." in text(tmp_path / "out" / "dev.ised.docx")


def test_a_sum_has_its_terms(write, fcc):
    radios = [RADIOS, ["A", 2437, 30, 0], ["B", 5500, 33, 0]]
    write({"Power": radios, "Simultaneous": [["Group", "Radios"], ["G", "A + B"]]})
    (row,) = tables(fcc)["Sums of the ratios, against a limit of 1"]
    assert row["Ratios"] == f"{density(30):.3f} (A, row 1) + {density(33):.3f} (B, row 2)"
    assert (float(row["Sum"]), row["Result"]) == (pytest.approx(density(30) + density(33), abs=0.001), "PASS")
    margin_db = floor(-1000 * log10(density(30) + density(33))) / 100
    assert float(row["Margin (dB)"]) == margin_db
    assert f"The least margin is {margin_db:+.2f} dB (Sum of ratios, group “G”)." in text(fcc)


def test_a_term_of_a_sum_has_its_table_though_another_rule_clears_its_row(write, fcc):
    radios = [[*RADIOS, "Distance (mm)", "Body"], *([name, 2480, -1, 0, 5, "extremity"] for name in "AB")]
    write({"Power": radios, "Simultaneous": [["Group", "Radios"], ["G", "A + B"]]}, market="fcc")
    found = tables(fcc)
    threshold_mw = 2.5 * 3060 * (0.5 / 20) ** -log10(60 / (3060 * sqrt(2.48)))
    assert [row["Result"] for row in found["1 mW exemption"]] == ["EXEMPT", "EXEMPT"]
    assert figures(found["SAR-based exemption"], "Threshold (mW)") == pytest.approx([threshold_mw] * 2, abs=0.001)
    assert f"{10**-0.1 / threshold_mw:.3f} (A, row 1)" in text(fcc)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("BR-300.ised", "Row 1, WLAN 2.4 GHz: FAIL (Power-density limit, -0.70 dB)."),
        ("GW-400.fcc", "Group “Gateway”, transmitting together: FAIL (Sum of ratios, -0.28 dB)."),
        ("WT-20.fcc", "Row 2, WLAN 2.4 GHz: NEEDS TEST (SAR)."),
    ],
)
def test_the_conclusion_says_what_does_not_pass(samples, name, reason):
    assert reason in text(samples / f"{name}.docx").partition("\nConclusion\n")[2]


def test_an_unchecked_figure_is_marked_where_the_verdict_rests_on_it(samples):
    marked = {
        "WT-20.fcc": "(KDB 447498 D04) [unchecked]",
        "EB-10.ised": "Threshold (mW) [unchecked]",
        "TB-30.fcc": "within 2 dB of that row's power [unchecked]",
    }
    for name, figure in marked.items():
        body, _, conclusion = text(samples / f"{name}.docx").partition("\nConclusion\n")
        assert (figure in body, "marks [unchecked]" in conclusion) == (True, True)
    assert "unchecked" not in text(samples / "EB-10.fcc.docx") + text(samples / "AP-200.ised.docx")


def test_a_draft_gives_the_cell_of_each_error(write, fcc):
    write([HEAD, ["a", 2437, 20, 0], ["b", 2437, "TBD", 0]], market="fcc")
    assert re.search(r"\nSheet1!C3: .*cannot be read\.\n", text(fcc))


@pytest.mark.parametrize(
    ("headers", "values", "name", "dbm"),
    [
        (["Max tune-up power (dBm)", "Gain (dBi)"], [20, 0], "Tune-up maximum", 20),
        (["Target power (dBm)", "Tolerance (dB)", "Gain (dBi)"], [20, 1.5, 0], "Tune-up maximum", 21.5),
        (["Measured power (dBm)", "Gain (dBi)"], [20, 0], "Measured power", 20),
        (["Max tune-up power (dBm)", "Measured power (dBm)", "Gain (dBi)"], [20, 21, 0], "Measured power", 21),
        (["Tune-up (dBm)", "Gain (dBi)"], [20, 0], "Tune-up power", 20),
        (["Output power (dBm)", "Gain (dBi)"], [20, 0], "Stated power", 20),
        (["EIRP (dBm)"], [20], "EIRP", 20),
        (["EIRP (dBm)", "Gain (dBi)"], [20, 3], "EIRP less gain", 17),
    ],
)
def test_a_power_goes_under_its_true_name(write, fcc, headers, values, name, dbm):
    write([[*HEAD[:2], *headers], ["a", 2437, *values]], market="fcc")
    assert figures(powers(fcc), f"{name} (dBm)") == [dbm]


def test_powers_of_several_kinds_are_named_row_by_row(write, fcc):
    write([[*RADIOS, "Measured power (dBm)"], ["A", 2437, 20, 0, 19], ["B", 915, 20, 0, 22]], market="fcc")
    assert [row["Kind of power"] for row in powers(fcc)] == ["Tune-up maximum", "Measured power"]


def test_europe_gets_the_field_strength_of_a_published_report(write, tmp_path):
    write([HEAD, ["a", 703, 27.5, 0]], market="eu")
    (row,) = tables(tmp_path / "out" / "dev.eu.docx")["Power-density limit"]
    assert (row["E (V/m)"], row["Limit (V/m)"]) == ("20.54", "36.46")
    assert sqrt(377 * float(row["S (W/m²)"])) == pytest.approx(20.54, abs=0.01)
    assert details(tmp_path / "out" / "dev.eu.docx")["Standard"] == "EN 62311"


def test_the_older_fcc_procedure_shows_its_index(write, tmp_path):
    write([[*HEAD, "Distance (mm)"], ["a", 2450, 9.7, 0, 5]], market="fcc-v06")
    (row,) = tables(tmp_path / "out" / "dev.fcc-v06.docx")["The exclusion index, whose rounded value decides"]
    expected = f"{10**0.97 / 5 * sqrt(2.45):.3f}", f"{9 / 5 * sqrt(2.45):.1f}", "3.0"
    assert (row["Index"], row["Rounded index"], row["Limit N"]) == expected


def test_a_market_shows_only_its_own_powers(write, fcc, tmp_path):
    rows = [["US", "A", 2437, 30, 5], ["EU", "A", 2437, 17, 2], ["US", "B", 915, 20, 1]]
    write([["Region", *RADIOS], *rows], market="fcc,eu")
    eu = tmp_path / "out" / "dev.eu.docx"
    assert [figures(powers(path), "Tune-up maximum (dBm)") for path in (fcc, eu)] == [[30, 20], [17]]
    assert figures(tables(eu)["Antennas"], "Gain (dBi)") == [2]
    assert "915" not in text(eu)


def test_measured_sar_is_shown_with_its_cell(write, fcc):
    power = [[*RADIOS[:3], "Distance (mm)"], ["WLAN", 2437, 17.5, 5]]
    measured = ["Measured power (dBm)", "Tune-up limit (dBm)", "Distance (mm)", "Measured SAR 1g (W/kg)"]
    write({"Power": power, "SAR": [[*RADIOS[:2], *measured], ["WLAN", 2437, 17.05, 17.5, 5, 0.167]]}, market="fcc")
    (row,) = tables(fcc)["Measured SAR"]
    assert (row["SAR (W/kg)"], row["Limit (W/kg)"]) == (f"{0.167 * 10**0.045:.3f}", "1.600")
    assert (row["Source"], details(fcc)["Verdict"]) == ("Measured at SAR!F2", "PASS")


def test_details_are_given_or_marked_blank(write, fcc):
    write(one_radio(pairs=[("FCC ID:", "MADE-UP-1"), ("Applicant:", "Made-up Ltd"), ("Report number:", 20260001)]))
    found = details(fcc)
    assert [found[label] for label in ("FCC ID", "Applicant", "Report number")] == [
        "MADE-UP-1",
        "Made-up Ltd",
        "20260001",
    ]
    marked = docx.Document(fcc).element.xpath("//w:r[w:rPr/w:highlight]/w:t/text()")
    assert marked == [
        f"[{label}: not given]" for label in ("Product", "Model", "Manufacturer", "Prepared by", "Reviewed by")
    ]


def test_users_text_stays_text(write, tmp_path):
    name, mode = "A&B <p/> {0}", '=HYPERLINK("x") f^2 ]]> { PAGE } 路由'
    pairs = [["Model:", name], ["FCC ID:", "a\x01b" + "c" * 20]]
    assert write([*pairs, [], ["Radio", *HEAD], ["<R>", mode, 2437, 20, 0]]).written.failures == []
    (path,) = (tmp_path / "out").glob("*.fcc.docx")
    assert details(path)["Model"] == name
    assert name in header(path)
    assert powers(path)[0]["Radio, band and mode"].endswith(mode)
    assert {code.split()[0] for code in docx.Document(path).element.xpath("//@w:instr")} == {"SEQ"}
    assert mode in sheet_text(next((tmp_path / "out").glob("*.evaluated.xlsx")), "Exhibit")


def on_show(tmp_path):
    return sorted(path.name for path in (tmp_path / "out").glob("*.docx"))


def superseded(tmp_path):
    return sorted((path.name.split()[0], path.name.split()[-1]) for path in tmp_path.glob("out/superseded/*.docx"))


def test_only_the_documents_that_changed_are_redone(write, fcc, tmp_path):
    write(one_radio(), exhibit=False)
    assert on_show(tmp_path) == []
    written = write().written
    assert (written.exhibits, written.redone, written.unchanged) == (2, 0, 1)
    assert write().written.exhibits == 0
    fcc.unlink()
    assert write().written.exhibits == 1
    assert write(force=True).written.exhibits == 2
    write(one_radio(45))
    assert (details(fcc)["Verdict"], superseded(tmp_path)) == ("FAIL", [])


@pytest.mark.parametrize("seals_lost", [False, True])
def test_without_the_option_a_document_stays_only_while_it_is_current(write, fcc, tmp_path, seals_lost):
    write(one_radio())
    for seal in tmp_path.rglob("*.seal") if seals_lost else ():
        seal.unlink()
    fcc.with_name("signed.fcc.docx").write_bytes(fcc.read_bytes())
    docx.Document().save(fcc.with_name("dev.eu.docx"))
    assert write(exhibit=False).written.notices == []
    assert len(on_show(tmp_path)) == 4
    write(one_radio(45), exhibit=False)
    assert on_show(tmp_path) == ["dev.eu.docx"]
    assert superseded(tmp_path) == [("OUTDATED", f"{name}.docx") for name in ("dev.fcc", "dev.ised", "signed.fcc")]


def test_the_documents_of_a_market_or_a_device_that_is_gone_are_moved(write, tmp_path):
    write(one_radio())
    write(one_radio(45), market="fcc")
    assert on_show(tmp_path) == ["dev.fcc.docx"]
    (tmp_path / "in" / "dev.xlsx").rename(tmp_path / "in" / "new.xlsx")
    write(exhibit=False)
    assert on_show(tmp_path) == []


def test_a_namesake_from_other_inputs_outdates_a_document(write, tmp_path):
    write(one_radio())
    cli("check", write_book(tmp_path / "other" / "dev.xlsx", one_radio(45)), "-o", tmp_path / "out")
    assert on_show(tmp_path) == []


def test_an_edited_document_is_left_alone_and_then_kept(write, fcc, tmp_path):
    write(one_radio())
    document = docx.Document(fcc)
    document.add_paragraph("my remark")
    document.save(fcc)
    assert write().written.exhibits == 0
    assert "had been edited" in write(one_radio(21)).written.notices[0]
    assert superseded(tmp_path) == [("EDITED", "dev.fcc.docx")]
    assert "my remark" in text(next(tmp_path.glob("out/superseded/*.docx")))
    assert "my remark" not in text(fcc)


def test_a_document_that_cannot_be_written_costs_no_other_file(write, fcc, tmp_path):
    fcc.mkdir(parents=True)
    outcome = write(one_radio())
    assert (outcome.exit_status, outcome.written.redone, outcome.written.exhibits) == (2, 1, 1)
    assert "dev.fcc.docx" in outcome.written.failures[0]


def test_documents_in_the_input_folder_are_not_taken_for_the_labs(write, tmp_path):
    write(one_radio(), output=tmp_path / "in")
    outcome = write(output=tmp_path / "in")
    assert (outcome.findings, outcome.written.redone, outcome.written.exhibits) == ([], 0, 0)


def letterhead(path, company="Made-up Labs", bare=False):
    """A bare one has no styles and no numbering of its own."""
    document = docx.Document()
    section = document.sections[0]
    section.page_width, section.different_first_page_header_footer = Mm(200), True
    section.header.paragraphs[0].text = section.first_page_header.paragraphs[0].text = company
    section.footer.paragraphs[0].text = "1 Made-up Street"
    document.styles["Heading 1"].font.size = Pt(21)
    document.add_paragraph("Dear reader")
    document.add_section()
    for style in document.styles.element.xpath("w:style") if bare else ():
        style.getparent().remove(style)
    for key in [key for key, rel in document.part.rels.items() if bare and rel.reltype.endswith("numbering")]:
        del document.part.rels[key]
    document.save(path)
    return path


@pytest.mark.parametrize("bare", [False, True])
def test_a_letterhead_gives_its_styles_header_and_footer(write, fcc, tmp_path, bare):
    before = letterhead(tmp_path / "head.docx", bare=bare).read_bytes()
    write([HEAD, ["a", 2437, 20, 0]], letterhead=tmp_path / "head.docx")
    document = docx.Document(fcc)
    (section,) = document.sections
    for part in (section.header, section.first_page_header):
        assert re.match("Made-up Labs\nDRAFT.*dev", words(part._element))
    assert words(section.footer._element) == "1 Made-up Street\nPage 1 of 1"
    assert (round(section.page_width.mm), document.styles["Heading 1"].font.size.pt) == (200, 14 if bare else 21)
    assert "Dear reader" not in text(fcc)
    assert figures(powers(fcc), "EIRP (mW)") == [100]
    assert (tmp_path / "head.docx").read_bytes() == before


def test_a_letterhead_from_the_settings_and_a_change_of_it(write, fcc, tmp_path):
    write(one_radio(), exhibit=False)
    (tmp_path / "in" / "rfbatch.toml").write_text('exhibit = true\nletterhead = "../head.docx"')
    for company in ("First", "Second"):
        letterhead(tmp_path / "head.docx", company)
        assert cli("check", tmp_path / "in", "-o", tmp_path / "out").exit_code == 0
        assert header(fcc).startswith(company)
    assert write(exhibit=False).written.notices == ["The letterhead is not used without --exhibit."]
    assert fcc.exists()


def test_an_exhibit_as_letterhead_hands_on_nothing_of_its_device(samples, write, fcc):
    write(one_radio(), letterhead=samples / "GW-400.fcc.docx")
    with zipfile.ZipFile(fcc) as archive:
        assert not any(b"GW-400" in archive.read(name) for name in archive.namelist())
    with pytest.raises(UsageError, match="named as an exhibit"):
        write(letterhead=fcc)


@pytest.mark.parametrize(
    "content", [None, b"", b"Dear reader", REFERENCE.read_bytes()], ids=["gone", "empty", "text", "xlsx"]
)
def test_a_bad_letterhead_is_a_clear_error(write, tmp_path, content):
    if content is not None:
        (tmp_path / "head.docx").write_bytes(content)
    with pytest.raises(UsageError, match=r"--letterhead .*head\.docx .*\.docx"):
        write(one_radio(), letterhead=tmp_path / "head.docx")
    assert not (tmp_path / "out").exists()


def test_python_docx_is_loaded_only_for_documents(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "rfbatch", "check", REFERENCE, "-o", tmp_path]
    imported = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stderr.split()
    assert (b"xlsxwriter" in imported, b"docx" in imported) == (True, False)


def test_libreoffice_numbers_the_sections(samples, convert, tmp_path):
    (path,) = convert([samples / "AP-200.ised.docx"], "txt", tmp_path)
    assert re.search(r"5\s+Conclusion.*5\.1\s+Statement", path.read_text("utf-8", "replace"), re.DOTALL)
