"""This package's exceptions."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from stimuli_gen.limits import MAX_STIMULI


class StimulusError(ValueError):
    """A mistake in audio, a method or a parameter; the message gives the place and the cure."""


class AudioFileError(StimulusError):
    """The audio file at `path` cannot be used; `problem` goes on from its name: "is empty…"."""

    def __init__(self, path: Path, problem: str) -> None:
        super().__init__(path, problem)  # both, so that it unpickles after leaving a worker
        self.path = path
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.path} {self.problem}"


class ConditionError(StimulusError):
    """A `condition` of an `item` cannot be made."""

    def __init__(self, item: str, condition: str, message: str) -> None:
        super().__init__(item, condition, message)  # so that it unpickles after leaving a worker
        self.item, self.condition, self.message = item, condition, message

    def __str__(self) -> str:
        return self.message


class CodeNotRunError(ConditionError):
    """Only the user's own command or function could make a condition, and none was to be run."""


class TooLargeError(StimulusError):
    """An item or a study is past a limit, so its audio should not even be read."""

    @classmethod
    def of_stimuli(cls, count: int) -> "TooLargeError":
        return cls(
            f"The study has {count:,} stimuli (tasks × items × conditions), and the limit is "
            f"{MAX_STIMULI:,}. Split it into several studies."
        )


class ProtectedStimuliError(StimulusError):
    """Generating would change or drop audio that listeners were given.

    `keys` holds the (task, item, condition) of each such stimulus.
    """

    def __init__(self, keys: Iterable[tuple[str, str, str]]) -> None:
        self.keys = sorted(keys)
        super().__init__(self.keys)

    def __str__(self) -> str:
        named = "; ".join(
            f"{condition} of {item} in the task {task}" for task, item, condition in self.keys[:3]
        )
        more = f"; and {len(self.keys) - 3} more" if len(self.keys) > 3 else ""
        return (
            f"This would change or drop stimuli that listeners were given ({named}{more}), so "
            "nothing was written. Undo the change, or run the changed study in a new folder."
        )


class MethodChangedError(StimulusError):
    """A rated study's `items` would get `conditions` from another version of their methods."""

    def __init__(self, conditions: list[str], items: list[str]) -> None:
        super().__init__(conditions, items)
        self.conditions, self.items = conditions, items

    def __str__(self) -> str:
        more = f" and {len(self.items) - 1} more" * (len(self.items) > 1)
        return (
            f"This version of mushra-lab computes {', '.join(self.conditions)} differently from "
            f"the one that made the rated stimuli, so {self.items[0]}{more} cannot be made: "
            "one condition would be two methods. Nothing was written. Take out the items that you "
            "added, or restore the stimuli that are missing; or install the version that the "
            "study began with; or start a new run with `--workdir NEW_FOLDER`."
        )


def require_distinct(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise StimulusError(
                f"The {kind} {name!r} occurs {count} times. Give each its own name."
            )
