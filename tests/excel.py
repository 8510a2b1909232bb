"""What makes Excel offer to repair a workbook: parts out of order, and figures past its stated limits."""

import re
import zipfile
from io import BytesIO
from itertools import pairwise
from math import isfinite
from xml.etree.ElementTree import ParseError, fromstring

from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
ROWS, COLUMNS = 1_048_576, 16_384


def is_as_we_wrote_it(path):
    """A whole workbook of results, which no other program has saved since."""
    try:
        with zipfile.ZipFile(path) as archive:
            marked = b"rfbatch-evaluated-output" in archive.read("docProps/core.xml")
            return marked and b"<AppVersion>12.0000<" in archive.read("docProps/app.xml") and not archive.testzip()
    except Exception:  # tests damage workbooks in every way
        return False


def refusals(data):
    with zipfile.ZipFile(BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist() if name.endswith((".xml", ".rels", ".vml"))}
    try:
        roots = {name: fromstring(part) for name, part in parts.items()}
    except ParseError as error:
        return [f"ill-formed XML: {error}"]
    styles = len(roots["xl/styles.xml"].find(f"{MAIN}cellXfs"))
    found = list(_of_workbook(roots))
    for name, root in roots.items():
        if root.tag == f"{MAIN}worksheet":
            found += [f"{name}: {fault}" for fault in (*_of_cells(root, styles), *_of_merges(root), *_of_layout(root))]
    return found


def _all(root, tag):
    return [] if root is None else list(root.iter(MAIN + tag))


def _over(what, sizes, most):
    if (size := max(sizes, default=0)) > most:
        yield f"{what}: {size}, over {most}"


def _length(text):
    return len((text or "").encode("utf-16-le")) // 2


def _rises(numbers):
    return all(first < second for first, second in pairwise(numbers))


def _of_workbook(roots):
    book, styles = roots["xl/workbook.xml"], roots["xl/styles.xml"]
    names = [sheet.get("name") for sheet in _all(book, "sheet")]
    yield from (f"sheet name {name}" for name in names if re.search(r"[\[\]:*?/\\]|^'|'$|^$|(?i:^history$)", name))
    if len({name.lower() for name in names}) < len(names):
        yield "a sheet name twice"
    yield from _over("sheet name", map(_length, names), 31)
    yield from _over("defined name", (_length(name.text) for name in _all(book, "definedName")), 8192)
    codes = {code.get("formatCode") for code in _all(styles, "numFmt")}
    yield from _over("number formats", [len(codes)], 200)
    yield from _over("number format", map(_length, codes), 255)
    yield from _over("cell formats", [len(styles.find(f"{MAIN}cellXfs"))], 65_490)
    yield from _over("fonts", [len(styles.find(f"{MAIN}fonts"))], 512)
    yield from _over("text", (_length(text.text) for text in _all(roots.get("xl/sharedStrings.xml"), "t")), 32_767)


def _of_cells(root, styles):
    rows = _all(root, "row")
    if not _rises([0, *(int(row.get("r")) for row in rows), ROWS + 1]):
        yield "rows out of order"
    for row in rows:
        places = [coordinate_to_tuple(cell.get("r")) for cell in row]
        if not _rises([0, *(col for _, col in places), COLUMNS + 1]) or {r for r, _ in places} - {int(row.get("r"))}:
            yield f"cells out of order in row {row.get('r')}"
        for cell in row:
            if int(cell.get("s", 0)) >= styles or not (
                cell.get("t") or isfinite(float(cell.findtext(f"{MAIN}v") or 0))
            ):
                yield f"no such style or number in {cell.get('r')}"
    formulas = [formula.text or "" for formula in (*_all(root, "f"), *_all(root, "formula"))]
    yield from _over("formula", map(len, formulas), 8192)
    yield from _over("text in a formula", (len(t) for f in formulas for t in re.findall('"([^"]*)"', f)), 255)
    yield from _over("row height", (float(row.get("ht", 0)) for row in rows), 409.5)


def _of_merges(root):
    reaching = []
    for left, top, right, bottom in sorted(
        (range_boundaries(merge.get("ref")) for merge in _all(root, "mergeCell")), key=lambda area: area[1]
    ):
        reaching = [other for other in reaching if other[0] >= top]
        if not (top <= bottom <= ROWS and left <= right <= COLUMNS) or (top, left) == (bottom, right):
            yield f"a merge in row {top} is no area"
        if any(left <= last and first <= right for _, first, last in reaching):
            yield f"merges overlap in row {top}"
        reaching.append((bottom, left, right))


def _of_layout(root):
    columns = _all(root, "col")
    if not _rises([0, *(edge for c in columns for edge in (int(c.get("min")), int(c.get("max")) + 0.5)), COLUMNS + 1]):
        yield "columns out of order"
    yield from _over("column width", (float(column.get("width", 0)) for column in columns), 255)
    yield from _over("links", [len(_all(root, "hyperlink"))], 65_530)
    yield from _over("page breaks", [len(_all(root, "brk"))], 1026)
    yield from _over(
        "page header", (_length(t.text) for t in (*_all(root, "oddHeader"), *_all(root, "oddFooter"))), 255
    )
