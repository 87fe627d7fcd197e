"""Keeping what one report computed for the next, as a server does while ratings come in."""

import hashlib
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
import pandas as pd

Part = TypeVar("Part")


class Reuse:
    """Give the same one to `analyze` and `Results.html` each time. It serves one thread at a time.

    It holds the last report's tasks and figures, each under a key that says what it was made from.
    """

    def __init__(self) -> None:
        self.tasks: dict[Hashable, Any] = {}
        self.figures: dict[Hashable, Any] = {}
        self._parts: dict[int, dict[str, Any]] = {}

    def keep_tasks(self, tasks: dict[Hashable, Any]) -> None:
        """These replace the last report's."""
        self._parts = {id(task): self._parts.get(id(task), {}) for task in tasks.values()}
        self.tasks = tasks

    def part(self, task: object, name: str, make: Callable[[], Part]) -> Part:
        """Something that follows from a task alone, and is made once while the task is kept."""
        parts = self._parts.get(id(task), {})
        if name not in parts:
            parts[name] = make()
        found: Part = parts[name]
        return found


def digest(ratings: pd.DataFrame) -> str:
    """The same for equal tables. Trials are numbered afresh, as other tasks shift their numbers."""
    if "trial" in ratings:
        ratings = ratings.assign(trial=pd.factorize(ratings["trial"])[0])
    found = hashlib.sha256(repr(list(ratings)).encode())
    for _, column in ratings.items():
        values = np.asarray(column.values)  # `to_numpy` would make an object of each time
        if values.dtype == object:
            values, distinct = pd.factorize(values)
            found.update(repr(distinct.tolist()).encode())
        found.update(values.dtype.str.encode() + values.tobytes())
    return found.hexdigest()
