"""What holds for any layout."""

import datetime

from hypothesis import given, settings
from hypothesis import strategies as st

import rfbatch
from rfbatch.core.addresses import position
from rfbatch.core.copies import unpack
from rfbatch.read.content import Told, read_file
from rfbatch.records import FATES, INPUT, VERDICTS
from tests.read.test_kinds import PAPERWORK
from tests.support import HEAD, verdicts, write_book

LABELS = {
    "frequency": ["Frequency (MHz)", "Freq. [MHz]", "频率(MHz)", "Frequenz (MHz)"],
    "power": ["Max tune-up power (dBm)", "Output power (dBm)", "Pout [dBm]", "送信出力(dBm)", "Zork (dBm)"],
    "gain": ["Antenna gain (dBi)", "G (dBi)", "안테나 이득(dBi)", "Gain d'antenne (dBi)"],
    "distance": ["Distance (cm)", "Separation (cm)", "Abstand (cm)"],
}
# Each fails alone, whatever the others are drawn as: 46 dBm EIRP at 40 cm is twice the limit.
FAILING = {"power": 46, "gain": 46, "distance": 0.1}
LAYOUTS = ("upright", "transposed", "pairs", "written pairs", "side by side", "matrix")


@st.composite
def devices(draw):
    names = draw(st.permutations(list(LABELS)))
    labels = {name: draw(st.sampled_from(LABELS[name])) for name in names}
    line = {
        "power": st.integers(100, 200).map(lambda tenths: tenths / 10),
        "gain": st.integers(0, 50).map(lambda tenths: tenths / 10),
        "distance": st.sampled_from([20, 25, 40]),
    }
    lines = draw(st.lists(st.fixed_dictionaries(line), min_size=1, max_size=3))
    lines = [values | {"frequency": mhz} for values, mhz in zip(lines, (2437, 5180, 5745), strict=False)]
    around = draw(st.sampled_from([[], [["RF exposure"]], [["Table 3"], []]])), draw(st.integers(0, 2))
    return labels, lines, draw(st.sampled_from(LAYOUTS)), around


def lay_out(labels, lines, layout, around):
    header, body = list(labels.values()), [[line[name] for name in labels] for line in lines]
    if layout == "upright":
        rows = [header, *body]
    elif layout == "transposed":
        rows = list(map(list, zip(header, *body, strict=True)))
    elif layout == "side by side":
        rows = [[cell for _ in body for cell in (*header, None)], [cell for line in body for cell in (*line, None)]]
    elif layout == "matrix":
        rows = [[None, *(f"{line['frequency']} MHz" for line in lines)]]
        rows += [[labels[name], *(line[name] for line in lines)] for name in labels if name != "frequency"]
    else:
        pairs = [pair for line in body for pair in (*zip(header, line, strict=True), ())]
        rows = [[f"{pair[0]}: {pair[1]}"] if pair and layout == "written pairs" else list(pair) for pair in pairs]
    above, indent = around
    return [*above, *([None] * indent + row for row in rows)]


def judged(folder, sheets):
    return rfbatch.evaluate(write_book(folder / "dev.xlsx", sheets), markets="fcc")


STRAYS = st.lists(
    st.lists(st.sampled_from([None, 7, -3.5, 2437, "9 dBm", "Gain", "Rev. B", "5 mm", "-"]), max_size=5), max_size=4
)


@given(devices(), STRAYS)
def test_every_figure_has_one_fate(tmp_path_factory, device, strays):
    rows = [*lay_out(*device), [], *strays]
    content = read_file(write_book(tmp_path_factory.mktemp("fates") / "dev.xlsx", rows), Told())
    figures = {(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if isinstance(cell, int | float)}
    fates = [((row, cell[0]), cell[4]) for copy in unpack(content.copies) for row, found in copy.rows for cell in found]
    assert len(fates) == len(dict(fates))
    assert all(dict(fates)[place] in (*FATES, "") for place in figures)  # a figure among the labels has no tint
    assert all(dict(fates)[position(row.cell)] == INPUT for row in content.transmitters if not row.broken)
    areas = [[position(end) for end in line.cell.split(":")] for line in content.understood if line.kind in FATES]
    for r, c in figures:
        assert any(area[0][0] <= r <= area[-1][0] and area[0][1] <= c <= area[-1][1] for area in areas)


@settings(max_examples=100)
@given(devices(), st.sampled_from(list(FAILING)), st.integers(0, 2), st.booleans())
def test_raising_a_true_input_until_the_device_must_fail_never_leaves_a_pass(
    tmp_path_factory, device, name, at, beside_a_good_table
):
    labels, lines, *layout = device
    lines[at % len(lines)][name] = FAILING[name]
    sheets = {"Lab": lay_out(labels, lines, *layout)} | (
        {"More": [HEAD, ["BLE", 2440, -5, 0]]} if beside_a_good_table else {}
    )
    assert verdicts(judged(tmp_path_factory.mktemp("raised"), sheets)) != ["PASS"]


EXTRAS = [*PAPERWORK.values(), [[datetime.date(2031, 5, 6)]], [HEAD, ["BLE", 2440, -5, 0]]]


@given(devices(), st.sampled_from(EXTRAS), st.booleans(), st.booleans())
def test_paperwork_a_date_or_a_good_table_never_lowers_a_result(tmp_path_factory, device, extra, first, failing):
    device[1][0]["power"] += 30 * failing
    folder, sheets = tmp_path_factory.mktemp("added"), [("Lab", lay_out(*device)), ("More", extra)]
    before, after = judged(folder, dict(sheets[:1])), judged(folder, dict(sheets[::-1] if first else sheets))
    assert VERDICTS.index(*verdicts(after)) <= VERDICTS.index(*verdicts(before))
    assert not after.results["ratio"].max() < before.results["ratio"].max()
    assert verdicts(before) != ["PASS"] or verdicts(after) == ["PASS"]
