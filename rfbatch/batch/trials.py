"""What each choice of a question would do to its device's verdict, found by trying it."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from ..read.content import read_file
from ..read.roster import File, Roster
from ..records import INPUT_ERROR
from ..report.data import Row
from .discover import Source
from .reading import as_file

if TYPE_CHECKING:
    from ..evaluation import Evaluated

_MOST_TRIALS = 16  # each reads and evaluates a device again
_MOST_TRIED_BYTES = 30_000  # of its packed sheets: about a thousand rows


class Trials:
    def __init__(self, sources: list[Source], roster: Roster, evaluate: Callable[[list[File]], "Evaluated"]) -> None:
        self.sources, self.roster, self.evaluate = sources, roster, evaluate
        self.left = _MOST_TRIALS

    def effects(self, finding: Row) -> list[str]:
        """Those that the evaluation knows. For a question that blocks, the others are tried while trials are left."""
        known = list(finding.effects or [""] * len(finding.choices))
        if finding.severity != "error" or known.count("") > self.left:
            return known
        self.left -= known.count("")
        return [effect or self._try(finding, choice) for effect, choice in zip(known, finding.choices, strict=True)]

    def _try(self, finding: Row, choice: str) -> str:
        """The verdict that the finding's device would get with this answer."""
        from ..evaluation.verdicts import verdicts_in_words  # which loads pandas

        device = self.roster.devices[finding.device]
        own = [self.roster.files[index] for index in device.files]
        if sum(len(file.content.copies) for file in own) > _MOST_TRIED_BYTES:
            return ""
        paths = {file.path for file in own}
        found = self.evaluate([_answered(s, finding.question, choice) for s in self.sources if s.path in paths])
        number = found.devices.index(device.name) if device.name in found.devices else 0
        verdicts = found.verdicts.loc[found.verdicts["device"] == number, "verdict"].tolist()
        if INPUT_ERROR in verdicts:
            return "more is left to settle"
        return verdicts_in_words(verdicts, found.markets) + f" for {device.name}" * (len(self.roster.devices) > 1)


def _answered(source: Source, question: str, choice: str) -> File:
    options = replace(source.options, answer={**source.options.answer, question: choice})
    return as_file(source._replace(options=options), read_file(source.path, options.told))
