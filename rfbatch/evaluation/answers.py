"""The user's answers to questions about a device's values, and a record of those that were used."""

from collections.abc import Callable, Mapping
from typing import TypeVar

import pandas as pd

from ..errors import UsageError
from ..read.options import parse_options
from ..records import Values

T = TypeVar("T")


def question_id(kind: str, *subject: str) -> str:
    return ":".join((kind, *filter(None, subject))).replace("=", "-")


class Answers:
    def __init__(self, by_device: list[Mapping[str, str]]) -> None:
        self._by_device = by_device
        self._used: dict[tuple[int, str], str] = {}
        self.about: dict[str, str] = {}  # by question, what an id does not say
        self.invalid: dict[str, str] = {}  # by question, what is wrong with its answer

    def any_of(self, kind: str) -> bool:
        distinct = {id(answers): answers for answers in self._by_device}
        return any(question.startswith(f"{kind}:") for answers in distinct.values() for question in answers)

    def take(self, device: int, question: str, parse: Callable[[str], T]) -> T | None:
        """`parse` raises UsageError for an answer that is no valid one. Its question then stays open."""
        answer = self._by_device[device].get(question)
        if answer is None:
            return None
        try:
            value = parse(answer)
        except UsageError as error:
            self.invalid[question] = str(error)
            return None
        self.note(device, question, answer)
        return value

    def values(self, device: int, question: str, kind: str) -> Values | None:
        """Of an answer that is typed as an option's value is, such as a distance."""
        return self.take(device, question, lambda text: parse_options({kind: text}, "The"))

    def choice(self, device: int, question: str, choices: tuple[str, ...]) -> str | None:
        def parse(answer: str) -> str:
            chosen = next((choice for choice in choices if choice.lower() == answer.strip().lower()), None)
            if chosen is None:
                raise UsageError(f"choose {' or '.join(f'“{choice}”' for choice in choices)}.")
            return chosen

        return self.take(device, question, parse)

    def unused(self, device: int, question: str) -> str | None:
        return None if (device, question) in self._used else self._by_device[device].get(question)

    def note(self, device: int, question: str, answer: str) -> None:
        self._used[device, question] = str(answer)

    def used(self) -> pd.DataFrame:
        rows = [(*key, answer, f"{key[1]} {self.about.get(key[1], '')}".strip()) for key, answer in self._used.items()]
        return pd.DataFrame(rows, columns=["device", "question", "answer", "about"], dtype=object)
