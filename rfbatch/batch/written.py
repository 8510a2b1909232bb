"""What a run has done to the output folder, and what it has to say of that."""

from dataclasses import dataclass, field

from ..errors import FileError
from ..report.questions import Question
from .shelf import Shelf


@dataclass
class Written:
    redone: int = 0
    unchanged: int = 0
    exhibits: int = 0  # those that were written
    questions: list[Question] = field(default_factory=list)  # those that are open
    notices: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def notify(self, notice: str) -> None:
        """An empty one is none."""
        if notice:
            self.notices.append(notice)

    def retire(self, shelf: Shelf, name: str, *, for_good: bool = False) -> None:
        """Have a file stop looking current. Unless it is for good, its seal still says whose its inputs were."""
        try:
            if (shelf.folder / name).is_file():
                self.notify(f"{name} is out of date, and was moved to {shelf.set_aside(name, 'OUTDATED')}.")
            if for_good:
                shelf.unseal(name)
        except FileError as error:
            self.failures.append(str(error))

    def fail(self, shelf: Shelf, name: str, failure: str) -> None:
        """A file could not be renewed, so the old one must not stay on show."""
        self.failures.append(failure)
        self.retire(shelf, name)

    def refuse_to_replace(self, shelf: Shelf, name: str) -> None:
        self.failures.append(f"{shelf.folder / name} is an input, and is not replaced: choose another folder with -o.")
