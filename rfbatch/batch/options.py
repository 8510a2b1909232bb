"""The options of a run, from the command line and from rfbatch.toml."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from math import isfinite
from pathlib import Path
from typing import Any

from ..errors import UsageError
from ..read.options import parse_options
from ..read.told import Told, bears_on_reading
from ..read.words.lexicon import Lexicon
from ..rules import MARKETS, current_markets

CONFIG_NAME = "rfbatch.toml"
FILE_OPTIONS = ("column", "default", "set", "answer")
PATH_OPTIONS = ("output", "letterhead", "json")
GAIN_MODES = ("checked", "stated")


@dataclass(frozen=True)
class FileOptions:
    """What can differ from folder to folder."""

    column: Mapping[str, str] = field(default_factory=dict)
    default: Mapping[str, str] = field(default_factory=dict)
    set: Mapping[str, str] = field(default_factory=dict)
    answer: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        Lexicon(self.column)
        parse_options(self.default, "--default")
        parse_options(self.set, "--set")

    @cached_property
    def told(self) -> Told:
        """What bears on reading a file."""
        layouts = {q: answer for q, answer in self.answer.items() if bears_on_reading(q)}
        return Told(self.column, frozenset(self.set), layouts, "power" in {*self.set, *self.default})

    def over(self, other: "FileOptions") -> "FileOptions":
        return FileOptions(*({**getattr(other, f.name), **getattr(self, f.name)} for f in fields(self)))

    def __str__(self) -> str:
        return " ".join(
            f'--{f.name} "{name}={value}"'
            for f in fields(self)[:-1]  # a workbook records the answers that it rests on, and no others
            for name, value in sorted(getattr(self, f.name).items())
        )


@dataclass(frozen=True)
class Options:
    """What holds for the whole run. The names are those of the flags."""

    output: Path = Path("evaluated")
    market: tuple[str, ...] = ("fcc", "ised")
    gain: str = "checked"
    amber: float = 3.0
    exhibit: bool = False
    letterhead: Path | None = None
    json: Path | None = None
    no_workbooks: bool = False
    jobs: int | None = None
    force: bool = False
    quiet: bool = False

    def __str__(self) -> str:
        """Those that bear on a workbook."""
        return f"--market {','.join(self.market)} --gain {self.gain} --amber {self.amber:g}"


def _markets(names: str | Iterable[str]) -> tuple[str, ...]:
    several = isinstance(names, Iterable) and not isinstance(names, str)
    listed = [part.strip().lower() for name in (names if several else [names]) for part in str(name).split(",")]
    markets = [market for name in listed if name for market in (current_markets() if name == "all" else (name,))]
    if not markets or not MARKETS.keys() >= set(markets):
        raise UsageError(f"--market {','.join(listed)}: choose from {', '.join(MARKETS)}, or all.")
    return tuple(dict.fromkeys(markets))


def make_options(given: Mapping[str, Any]) -> Options:
    options = replace(Options(), **given)
    if options.gain not in GAIN_MODES:
        raise UsageError(f"--gain {options.gain}: choose {' or '.join(GAIN_MODES)}.")
    if not (isfinite(options.amber) and options.amber >= 0):
        raise UsageError("--amber is a margin in dB, 0 or more.")
    if options.jobs is not None and options.jobs < 1:
        raise UsageError("--jobs is 1 or more.")
    return replace(options, market=_markets(options.market))


def _spelled(option: str, name: str) -> str:
    """A header and a question's id keep their case."""
    return name if option in ("column", "answer") else name.lower()


def assignments(option: str, texts: Iterable[str]) -> dict[str, str]:
    """From NAME=VALUE. A header may hold an = of its own, so --column splits at the last."""
    found = {}
    for text in texts:
        name, sign, value = text.rpartition("=") if option == "column" else text.partition("=")
        if not (name.strip() and sign and value.strip()):
            raise UsageError(f"--{option} {text}: write it as NAME=VALUE.")
        found[_spelled(option, name.strip())] = value.strip()
    return found


def as_texts(option: str, values: Mapping[str, Any]) -> dict[str, str]:
    return {_spelled(option, str(name)): str(value) for name, value in values.items()}


_KINDS: dict[str, Any] = {
    "output": str,
    "market": str | list,
    "gain": str,
    "amber": int | float,
    "letterhead": str,
    "json": str,
    "jobs": int,
}
_KINDS |= dict.fromkeys(("exhibit", "no_workbooks", "force", "quiet"), bool) | dict.fromkeys(FILE_OPTIONS, dict | list)
_ALIASES = {"columns": "column", "defaults": "default", "markets": "market", "answers": "answer"}


def _settings(data: bytes) -> dict[str, Any]:
    """By the names of the options."""
    settings = tomllib.loads(data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    settings = {_ALIASES.get(key, key.replace("-", "_")): value for key, value in settings.items()}
    for key, value in settings.items():
        if key not in _KINDS or not isinstance(value, _KINDS[key]):
            raise UsageError(
                f"“{key}” is no option, or has the wrong kind of value. The options are {', '.join(_KINDS)}."
            )
    return settings


def _texts(option: str, table: dict[str, Any] | list[Any]) -> dict[str, str]:
    return as_texts(option, table) if isinstance(table, dict) else assignments(option, map(str, table))


def read_config(path: Path) -> tuple[dict[str, Any], FileOptions]:
    """An rfbatch.toml: its options for the run, and those for the files in and below its folder."""
    try:
        settings = _settings(path.read_bytes())
        texts = [_texts(option, settings.pop(option, {})) for option in FILE_OPTIONS]
        for key in settings.keys() & PATH_OPTIONS:
            settings[key] = Path("-") if (key, settings[key]) == ("json", "-") else path.parent / settings[key]
        make_options(settings)
        return settings, FileOptions(*texts)
    except (OSError, ValueError) as error:
        raise UsageError(f"{path}: {error}") from error
