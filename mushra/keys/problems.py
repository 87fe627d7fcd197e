"""What is wrong with a study file, and on which line."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from mushra.errors import MushraError
from mushra.messages import printable

# The keys and list indices that lead to a value, such as ("pae", "gamma", 0).
Place = tuple[str | int, ...]

# Mistakes, each with its place.
Findings = Iterator[tuple[Place, str]]
# Advice: "warning" or "note", the place, and the message.
Remarks = Iterator[tuple[str, Place, str]]

_LONGEST_MESSAGE = 1000


@dataclass(frozen=True, order=True)
class Problem:
    """One mistake; `line` counts from 1, and is 0 where it concerns the whole file."""

    line: int
    message: str

    def describe(self, path: Path) -> str:
        place = f"{path}, line {self.line}" if self.line else path
        message, half = self.message, _LONGEST_MESSAGE // 2
        if len(message) > _LONGEST_MESSAGE:
            message = f"{message[:half]} … {message[-half:]}"
        return printable(f"{place}: {message}")


class StudyError(MushraError):
    """A study file cannot be used as it is."""

    def __init__(self, path: Path, problems: Sequence[Problem]) -> None:
        super().__init__(path, problems)  # both, so that it survives pickling
        self.path = path
        self.problems = sorted(problems)

    def __str__(self) -> str:
        lines = [problem.describe(self.path) for problem in self.problems]
        if len(lines) > 1:
            lines.insert(0, f"{len(lines)} problems")
        return "\n".join(lines)
