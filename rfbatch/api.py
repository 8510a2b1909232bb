"""The Python API. It imports the rest only when called, so that `import rfbatch` and `--help` stay quick."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from .errors import UsageError

if TYPE_CHECKING:
    from pandas import DataFrame


class Evaluation(NamedTuple):
    """The four tables of a run. docs/output.md lists their columns."""

    verdicts: "DataFrame"
    results: "DataFrame"
    simultaneous: "DataFrame"
    findings: "DataFrame"


def _paths(given: Any) -> list[Path]:
    paths = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(path, str | PathLike) for path in paths):
        raise UsageError("Give a path, several paths, or one DataFrame.")
    return list(map(Path, paths))


def evaluate(
    paths_or_dataframe: "str | PathLike[str] | Iterable[str | PathLike[str]] | DataFrame",
    *,
    markets: str | Iterable[str] | None = None,
    gain: Literal["checked", "stated"] | None = None,
    defaults: Mapping[str, str | float] | None = None,
    overrides: Mapping[str, str | float] | None = None,
    columns: Mapping[str, str] | None = None,
    answers: Mapping[str, str] | None = None,
) -> Evaluation:
    """Evaluate files and folders, or one tune-up table given as a DataFrame. Writes nothing, and starts no process.

    The keywords are the command line's --market, --gain, --default, --set, --column and --answer, and like those they
    win over an rfbatch.toml. A DataFrame is read as a sheet with its column names in row 1; without a Device column its
    device is called "DataFrame".

    Bad input is reported in `findings` and `verdicts`. Only a wrong call raises, and then UsageError.
    """
    from pandas import DataFrame

    from .batch import discover, reading, run
    from .batch.options import FileOptions, as_texts, make_options
    from .batch.pool import Pool
    from .evaluation import tables
    from .read.content import read_frame

    given = {name: value for name, value in (("market", markets), ("gain", gain)) if value is not None}
    mappings = {"column": columns or {}, "default": defaults or {}, "set": overrides or {}, "answer": answers or {}}
    if not all(isinstance(values, Mapping) for values in mappings.values()):
        raise UsageError("defaults, overrides, columns and answers are dictionaries.")
    own = FileOptions(**{flag: as_texts(flag, values) for flag, values in mappings.items()})
    if isinstance(paths_or_dataframe, DataFrame):
        plan = discover.Plan([], [discover.Source(Path("DataFrame"), "DataFrame", own)], make_options(given))
        contents = [read_frame(paths_or_dataframe, own.told)]
    else:
        plan = discover.plan(_paths(paths_or_dataframe), given, own, has_output=False)
        contents = reading.read_sources(plan.sources, Pool(1))
    _, found = run.evaluate_files(list(map(reading.as_file, plan.sources, contents)), plan.options)
    if not found.devices:
        raise discover.no_inputs(plan)
    return Evaluation(tables.verdicts(found), tables.results(found), tables.simultaneous(found), tables.findings(found))
