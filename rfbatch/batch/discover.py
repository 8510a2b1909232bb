"""From the paths that the user gave to the files to read, each with its options."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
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


class _Folders:
    """What the inputs' folders, and those above them, say in an rfbatch.toml or in a copy of questions.xlsx."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.given = given
        self.copied: dict[Path, dict[str, str]] = {}  # by folder, the answers in its questions.xlsx
        self._run_wide: dict[str, tuple[Any, Path]] = {}  # each with the file that gives it
        self._inherited: dict[tuple[Path, Path], FileOptions] = {}

    def visit(self, folder: Path, top: Path) -> FileOptions:
        """The options of its files. Those for the whole run are taken only from `top` and below."""
        if (folder, top) not in self._inherited:
            found = FileOptions() if folder == folder.parent else self.visit(folder.parent, top)
            if (answers := _answers_beside(folder)) is not None:
                self.copied[folder] = answers
            if (config := folder / CONFIG_NAME).is_file():
                settings, local = read_config(config)
                found = local.over(found)
                if folder.is_relative_to(top):
                    self._agree_on(settings, config)
            self._inherited[folder, top] = found
        return self._inherited[folder, top]

    def _agree_on(self, settings: dict[str, Any], config: Path) -> None:
        for key, value in settings.items():
            kept, where = self._run_wide.setdefault(key, (value, config))
            if kept != value and key not in self.given:
                raise UsageError(f"{where} and {config} disagree on “{key}”: give it on the command line.")

    def run_options(self) -> Options:
        return make_options({key: value for key, (value, _) in self._run_wide.items()} | dict(self.given))

    def answers_above(self, path: Path) -> dict[str, str]:
        return {q: answer for folder in reversed(path.parents) for q, answer in self.copied.get(folder, {}).items()}


class _Found:
    """The files under the inputs, by their real path, each with the options of its folder."""

    def __init__(self, roots: list[Path], folders: _Folders) -> None:
        self.to_read: dict[str, Source] = {}
        self.unread: dict[str, Source] = {}
        self.passed_over: dict[str, str] = {}  # by label, the reason
        for root in roots:
            top = root if root.is_dir() else root.parent
            folders.visit(top, top)
            is_stray_lock_file = root.name.startswith("~$") and len(roots) > 1
            for path in walk(root) if root.is_dir() else () if is_stray_lock_file else (root,):
                self._add(path, top, "" if path == root else _why_passed_over(path), folders)

    def _add(self, path: Path, top: Path, reason: str, folders: _Folders) -> None:
        label, folder = (path.name, top) if path == top else (path.relative_to(top).as_posix(), path.parent)
        if not reason:
            self.to_read.setdefault(os.path.realpath(path), Source(path, label, folders.visit(folder, top)))
            return
        self.passed_over[label] = reason
        if (kind := kind_of(path)) and path.is_file():
            self.unread.setdefault(os.path.realpath(path), Source(path, label, folders.visit(folder, top), kind))

    def sources(self, options: Options, answer_folders: Iterable[Path]) -> list[Source]:
        """Without the questions.xlsx of these folders, and without the documents that are rfbatch's own."""
        books = {os.path.realpath(folder / QUESTIONS_FILE) for folder in answer_folders}
        to_read = {real: source for real, source in self.to_read.items() if real not in books}
        unread = (source for real, source in self.unread.items() if real not in to_read)
        return [*to_read.values(), *(source for source in unread if not _is_own_document(source.path, options))]


def _check_targets(options: Options) -> None:
    if options.json and str(options.json) != "-" and options.json.is_dir():
        raise UsageError(f"--json {options.json} is a folder: give a file's name.")
    if options.output.is_file() and not options.no_workbooks:
        raise UsageError(f"-o {options.output} is a file: give a folder.")


def _labelled_apart(sources: list[Source]) -> list[Source]:
    labels = Counter(source.label for source in sources)
    return [s if labels[s.label] == 1 else s._replace(label=_relative(s.path)) for s in sources]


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
    folders = _Folders(given)
    found = _Found(roots, folders)
    options = folders.run_options()
    _check_targets(options)
    stored, fault = stored_in(options.output) if has_output else (Stored(), "")
    kept = stored.answers(_relative(options.output.absolute() / QUESTIONS_FILE))
    sources = found.sources(options, (*folders.copied, options.output))
    by_folder: dict[Path, FileOptions] = {}
    for path, _, local, _ in sources:
        if path.parent not in by_folder:
            by_folder[path.parent] = own.over(local).over(FileOptions(answer=folders.answers_above(path) | kept))
    sources = [source._replace(options=by_folder[source.path.parent]) for source in sources]
    return Plan(roots, _labelled_apart(sources), options, list(found.passed_over.items()), fault)


def no_inputs(found: Plan) -> UsageError:
    places = ", ".join(map(_relative, found.roots))
    hint = next((f" {s.label} is {s.unread.name}: {s.unread.advice}." for s in found.sources if s.unread), "")
    return UsageError(f"No spreadsheet ({', '.join(SUFFIXES)}) other than rfbatch's own was found in {places}.{hint}")


def _relative(path: Path) -> str:
    return (path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path).as_posix()
