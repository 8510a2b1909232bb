"""From the paths that the user gave to the files to read, each with its options."""

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import FileError, UsageError
from ..read.files import SUFFIXES
from ..read.unread import Kind, kind_of
from ..report.questions import QUESTIONS_FILE
from ..rules import MARKETS
from .answers import Stored, read_stored
from .folders import expanded, is_hidden_folder, is_spreadsheet, walk
from .options import CONFIG_NAME, FileOptions, Options, make_options, read_config
from .question_book import stored_in

# An exhibit, or a result that was printed to a file.
_OWN_STEM = re.compile(rf"(?:\.(?:evaluated|max-gain|{'|'.join(MARKETS)})|^product-line)$", re.IGNORECASE)


class Source(NamedTuple):
    path: Path  # absolute
    label: str
    options: FileOptions
    unread: Kind | None = None  # for a file that is only warned of


class Plan(NamedTuple):
    roots: list[Path]
    sources: list[Source]
    options: Options
    passed_over: Sequence[tuple[str, str]] = ()  # the labels of the folders' other files, each with the reason
    fault: str = ""  # what is wrong with the output folder's questions.xlsx


def _why_passed_over(path: Path) -> str:
    """For what was found in a folder. Empty if it is to be read."""
    if path.is_dir():
        return "It is a hidden or system folder." * is_hidden_folder(path)
    if is_spreadsheet(path):
        return ""
    return f"It is {kind.name}." if (kind := kind_of(path)) else "It is no spreadsheet."


def _is_own_document(path: Path, options: Options) -> bool:
    is_letterhead = options.letterhead is not None and path.resolve() == options.letterhead.resolve()
    return is_letterhead or bool(_OWN_STEM.search(path.stem))


def _answers_beside(folder: Path) -> dict[str, str] | None:
    """None if it has no questions.xlsx that can be read. A damaged one is an input, and so its devices' error."""
    path = folder / QUESTIONS_FILE
    try:
        return read_stored(path).answers(_relative(path)) if path.is_file() else None
    except FileError:
        return None


def plan(
    inputs: Sequence[Path],
    given: Mapping[str, Any],
    own: FileOptions,
    *,
    may_be_empty: bool = False,
    has_output: bool = True,
) -> Plan:
    """The command line (`given` and `own`) wins over any rfbatch.toml, and a folder's file over its parent's.

    Answers in the output folder's questions.xlsx come next, and then those in a copy of it beside the inputs.
    """
    roots = expanded(inputs)
    if not may_be_empty and not any(root.exists() for root in roots):
        raise UsageError(f"No such file or folder: {', '.join(map(str, inputs)) or '(none given)'}.")
    run_wide: dict[str, tuple[Any, Path]] = {}
    by_folder: dict[tuple[Path, Path], FileOptions] = {}
    copied: dict[Path, dict[str, str]] = {}  # by folder, the answers in its questions.xlsx

    def inherited(folder: Path, top: Path) -> FileOptions:
        if (folder, top) not in by_folder:
            found = FileOptions() if folder == folder.parent else inherited(folder.parent, top)
            if (answers := _answers_beside(folder)) is not None:
                copied[folder] = answers
            if (config := folder / CONFIG_NAME).is_file():
                settings, local = read_config(config)
                found = local.over(found)
                for key, value in settings.items() if folder.is_relative_to(top) else ():
                    kept, where = run_wide.setdefault(key, (value, config))
                    if kept != value and key not in given:
                        raise UsageError(f"{where} and {config} disagree on “{key}”: give it on the command line.")
            by_folder[folder, top] = found
        return by_folder[folder, top]

    found: dict[str, tuple[Path, str, FileOptions]] = {}
    passed_over: dict[str, str] = {}
    unread: dict[str, tuple[Path, str, FileOptions]] = {}
    for root in roots:
        top = root if root.is_dir() else root.parent
        inherited(top, top)
        skipped = root.name.startswith("~$") and len(roots) > 1
        for path in walk(root) if root.is_dir() else () if skipped else (root,):
            label = path.relative_to(top).as_posix() if path != top else path.name
            reason = _why_passed_over(path) if path != root else ""
            if reason:
                passed_over[label] = reason
            if not reason or (kind_of(path) and path.is_file()):
                local = inherited(path.parent if path != top else top, top)
                (unread if reason else found).setdefault(os.path.realpath(path), (path, label, local))
    options = make_options({key: value for key, (value, _) in run_wide.items()} | dict(given))
    if options.json and str(options.json) != "-" and options.json.is_dir():
        raise UsageError(f"--json {options.json} is a folder: give a file's name.")
    if options.output.is_file() and not options.no_workbooks:
        raise UsageError(f"-o {options.output} is a file: give a folder.")
    stored, fault = stored_in(options.output) if has_output else (Stored(), "")
    kept = stored.answers(_relative(options.output.absolute() / QUESTIONS_FILE))
    for folder in (*copied, options.output):
        found.pop(os.path.realpath(folder / QUESTIONS_FILE), None)
    unread = {key: one for key, one in unread.items() if key not in found and not _is_own_document(one[0], options)}
    found |= unread
    merged: dict[Path, FileOptions] = {}
    for path, _, local in found.values():
        if path.parent not in merged:
            beside = {q: answer for folder in reversed(path.parents) for q, answer in copied.get(folder, {}).items()}
            merged[path.parent] = own.over(local).over(FileOptions(answer=beside | kept))
    labels = Counter(label for _, label, _ in found.values())
    sources = [
        Source(
            path,
            label if labels[label] == 1 else _relative(path),
            merged[path.parent],
            kind_of(path) if key in unread else None,
        )
        for key, (path, label, _) in found.items()
    ]
    return Plan(roots, sources, options, list(passed_over.items()), fault)


def no_inputs(found: Plan) -> UsageError:
    places = ", ".join(map(_relative, found.roots))
    hint = next((f" {s.label} is {s.unread.name}: {s.unread.advice}." for s in found.sources if s.unread), "")
    return UsageError(f"No spreadsheet ({', '.join(SUFFIXES)}) other than rfbatch's own was found in {places}.{hint}")


def _relative(path: Path) -> str:
    return (path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path).as_posix()
