"""The comments, shapes and pictures that hang on a sheet of an .xlsx or .xlsb."""

from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element

from ...core.addresses import position
from .asides import COMMENT, TEXT_BOX, add_comment, add_picture, add_text, sparing_the_cells
from .package import Package, child_text, children, linked, links_part, local
from .sheet import Sheet

Note = tuple[str, int, int, list[str]]  # text, row, column, and the authors who may have signed it
NoteReader = Callable[[Package, str], Iterator[Note]]


def _cell_of(comment: Element) -> tuple[int, int]:
    return position(comment.attrib["ref"].partition(":")[0].replace("$", "").upper())


def xml_notes(package: Package, part: str) -> Iterator[Note]:
    root = package.xml(part)
    if local(root.tag) != "comments":
        raise ValueError(f"{part} holds no comments")
    authors = [author.text or "" for author in children(root, "authors", "author")]
    for note in children(root, "commentList", "comment"):
        yield child_text(note, "text", "t") + child_text(note, "text", "r", "t"), *_cell_of(note), authors


def read_attachments(package: Package, sheet_part: str, sheet: Sheet, notes: NoteReader) -> None:
    links, threads = {}, set()
    with sparing_the_cells(sheet, links_part(sheet_part)):
        links = package.links(sheet_part)
    for part in linked(links, "threadedComment"):
        with sparing_the_cells(sheet, part):
            for comment in children(package.xml(part), "threadedComment"):
                add_text(sheet, COMMENT, child_text(comment, "text"), *_cell_of(comment))
                threads.add(_cell_of(comment))
    for part in linked(links, "comments"):
        with sparing_the_cells(sheet, part):
            for text, row, col, authors in notes(package, part):
                if (row, col) not in threads:  # a thread has a note too, for older programs
                    add_comment(sheet, text, row, col, authors)
    for part in linked(links, "drawing"):
        with sparing_the_cells(sheet, part):
            read_shapes(package.xml(part), sheet)


def read_shapes(element: Element, sheet: Sheet, row: int = 0, col: int = 0) -> None:
    """Add the shapes, pictures and objects in an element, however they are grouped."""
    name = local(element.tag)
    if name.endswith("CellAnchor"):
        row, col = _corner(element)
    if name == "oleObject":
        add_picture(sheet, *_corner(next(children(element, "objectPr", "anchor"), element)))
    elif name in ("pic", "graphicFrame", "contentPart"):
        add_picture(sheet, row, col)
    elif name == "sp":
        add_text(sheet, TEXT_BOX, "\n".join(map(_paragraph, children(element, "txBody", "p"))), row, col)
        if list(children(element, "spPr", "blipFill")):
            add_picture(sheet, row, col)
    else:
        for child in element[:1] if name == "AlternateContent" else element:  # the others show the same thing
            read_shapes(child, sheet, row, col)


def _corner(anchor: Element) -> tuple[int, int]:
    return int(child_text(anchor, "from", "row") or 0), int(child_text(anchor, "from", "col") or 0)


def _paragraph(paragraph: Element) -> str:
    texts = ((local(part.tag), part.text or "") for part in paragraph.iter())
    return "".join(text if name == "t" else "\n" for name, text in texts if name in ("t", "br"))
