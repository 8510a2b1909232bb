"""Every text is a note: a remark, a title, a name, a comment. One that could raise exposure is a doubt."""

import re
from typing import NamedTuple

from ...core.addresses import address
from ...core.names import fold
from ...records import (
    ALL_TOGETHER,
    DOES_NOT_APPLY,
    PASSED_OVER,
    REMARK_NOT_USED,
    UNEXPLAINED,
    Change,
    Group,
    Understood,
)
from ..files.asides import COMMENT, PICTURE, UNREADABLE
from ..words.keys import scope_in
from ..words.looks import is_remark
from ..words.sentences import UNBOUNDED, claims, quotes_a_rule, sentences
from ..words.together import combinations, named_twice, together_in
from ..words.vocabulary import cue
from .account import Account, area_of
from .guesses import TENFOLD, guesses

LABEL = "A label"  # a kind of note
_SHOWN, _TWICE_DB = 110, 3.01
_MOST_REMARKS = 100  # of one sheet
# By marks, by commas with no space after them, or by runs of spaces.
_PASTED_ROW = re.compile(
    r"[^;\t|]*(?:[;\t|] ?[-+]?\d[\d.,]* ?){2,}|[^,]*,\d{3,5}(?:\.\d+)?(?:,[-+]?\d\d?(?:\.\d+)?){2,}"
    r"|\D*\d*(?: {2,}[-+]?\d[\d.,]*){3,}"
)


class Note(NamedTuple):
    text: str
    cell: str
    kind: str = "This text"
    rows: tuple[int, ...] = ()  # the transmitters that it stands beside
    context: str = ""  # its labels and titles
    device: str = ""
    is_name: bool = False  # of a transmitter, which so declares no group
    beside_a_value: bool = False  # its cell was read as one, and so is no free text


def asides(account: Account) -> list[Note]:
    """The texts that stand in no cell. What is struck through, a picture and a damaged part are only pointed out."""
    sheet, notes = account.sheet, []
    for aside in sheet.asides:
        where = address(aside.row, aside.col)
        if aside.kind == PICTURE:
            message = (
                "The sheet has a picture or a chart, which is not read. Check that it gives no power, gain or distance."
            )
            account.report("note", "picture", where, message)
        elif aside.kind == UNREADABLE:
            account.doubt(
                "unread-part", where, f"The sheet's comments or drawings ({aside.text}) are damaged, and were not read."
            )
        else:
            notes.append(Note(aside.text, where, f"A {aside.kind}"))
        fate = UNEXPLAINED if aside.kind == UNREADABLE else PASSED_OVER
        account.content.understood.append(Understood(sheet.name, where, fate, aside.text[:120], f"a {aside.kind}"))
    if struck := list(sheet.struck.values()):
        message = "Struck-through text is taken to be superseded, and is left out. If it holds, remove the line."
        for cell in {cell.row: cell for cell in reversed(struck)}.values():
            account.report("warning", "struck-through", cell.address, message)
        texts = " | ".join(cell.text for cell in struck[:8])[:120]
        account.content.understood.append(Understood(sheet.name, area_of(struck), PASSED_OVER, texts, "struck through"))
    return notes


def hear(account: Account, note: Note, radios: tuple[str, ...]) -> bool:
    """Record the doubts and groups that a note gives rise to, and say whether there were any."""
    content, text = account.content, " ".join(note.text.split())
    before = len(content.doubts), len(content.groups)
    quoted = f"{note.kind} says “{(text if len(text) <= _SHOWN else _excerpt(note.text)).rstrip('.。')}”."
    changes = [
        Change(claim.name, claim.value, note.rows, tuple(sorted(claim.scope.technologies)), claim.scope.spans_mhz)
        for claim in claims(note.text)
        if claim.name
    ]
    combined = combinations(note.text) if not cue("downlink").search(fold(f"{note.context} {note.text}")) else ()
    where = note.device, account.sheet.name, note.cell
    content.groups += [Group(*where, " + ".join(members), members, spoken=True, optional=True) for members in combined]
    for said in together_in(note.text, radios, _is_about_sums(note.context)) if not combined else ():
        if said.certain and not note.is_name:
            content.groups.append(
                Group(*where, " + ".join(said.members), said.members, spoken=True, ruled_out=said.ruled_out)
            )
        elif not said.ruled_out:
            changes.append(ALL_TOGETHER if cue("all_radios").search(fold(text)) else Change("together"))
    for scope in map(scope_in, named_twice(note.text)) if "+" in text and not radios else ():
        changes.append(Change("added", _TWICE_DB, (), tuple(sorted(scope.technologies)), scope.spans_mhz))
    if any(change.name == UNBOUNDED for change in changes):
        account.doubt("value-in-text", note.cell, f"{quoted} Its effect cannot be worked out.", device=note.device)
    elif _PASTED_ROW.fullmatch(note.text):
        account.doubt(
            "unread-table", note.cell, f"{quoted} That looks like a row in a single cell.", device=note.device
        )
    elif changes:
        account.doubt("value-in-text", note.cell, quoted, *dict.fromkeys(changes), device=note.device)
    _doubt_guesses(account, note)
    return before != (len(content.doubts), len(content.groups))


def _doubt_guesses(account: Account, note: Note) -> None:
    """A guess at a figure is only weighed: no answer can put it into the results."""
    free_text = not note.is_name and note.kind != LABEL and not note.beside_a_value
    for guess in dict.fromkeys(guesses(note.text)) if free_text and not _is_instructions(account) else ():
        message = f"{_quoted(note, 2 * _SHOWN)} It may mean that {guess.meaning}."
        choices = (DOES_NOT_APPLY,) * (TENFOLD in guess.changes)
        account.doubt("remark-in-doubt", note.cell, message, *guess.changes, device=note.device, choices=choices)


def _quoted(note: Note, most_letters: int) -> str:
    text = " ".join(note.text.split())
    return f"{note.kind} says “{text[:most_letters].rstrip('.。')}{'…' * (len(text) > most_letters)}”."


def _is_instructions(account: Account) -> bool:
    return bool(cue("instructions").fullmatch(fold(account.sheet.name)))


def point_out(account: Account, note: Note, by_rows: bool) -> None:
    """A remark may say more than any pattern finds in it. `by_rows` says that it stands by or under transmitters."""
    text = " ".join(note.text.split())
    spoken = is_remark(text) or note.kind == f"A {COMMENT}"
    if not spoken or account.remarks >= _MOST_REMARKS or _is_instructions(account):
        return
    own = [sentence for sentence in sentences(text) if not quotes_a_rule(sentence)]
    if any(by_rows or cue("about_radio").search(sentence) for sentence in own):
        cause = "A remark may say more than was taken from it: read it before you sign."
        message = f"{_quoted(note, 2 * _SHOWN)} Check that the rows allow for it."
        account.remarks += 1
        account.report("note", REMARK_NOT_USED, note.cell, message, note.device, cause=cause)


def _is_about_sums(context: str) -> bool:
    return bool(cue("together").search(fold(context)) or cue("summed").search(fold(context)))


def _excerpt(text: str) -> str:
    """The sentences that matter."""
    telling = [part for part in re.split(r"(?<=[.;。])\s+|\n", text) if claims(part) or together_in(part, (), False)]
    shown = " … ".join(" ".join(part.split()) for part in telling or [text])
    return shown if len(shown) <= 3 * _SHOWN else shown[: 3 * _SHOWN] + "…"
