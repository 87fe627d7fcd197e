"""How many listeners have each item and each trial, for dealing the least rated first."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from sqlalchemy import Connection, bindparam, select

from mushra.storage.listeners import place_holders
from mushra.storage.schema import steps

# A task and an item, or those and a trial's conditions.
Key = tuple[str, ...]

_LISTENERS_AT_A_TIME = 500
_TRIALS = select(*steps.c["listener_id", "task", "item", "conditions"]).where(
    steps.c.listener_id.in_(bindparam("listeners", expanding=True)), steps.c.trial.is_not(None)
)


class GivenTrials:
    """A running count, so that a new listener does not wait for every plan to be read.

    The database says each time who holds a place, so the count is right in any number of
    processes. Only the plans of those who have come since are read: a plan is final once dealt.
    Use it under the lock on the study's row.
    """

    def __init__(self) -> None:
        self._counts: Counter[Key] = Counter()
        self._counted: dict[int, tuple[Key, ...]] = {}
        self._shared_keys: dict[Key, Key] = {}  # so that each is in memory once

    def counts(self, connection: Connection, idle_minutes: int) -> Mapping[Key, int]:
        """Return the counts. What a dropout rated is not among them, as the analysis omits it."""
        holders = place_holders(connection, idle_minutes)
        for listener in self._counted.keys() - holders:
            self.forget(listener)
        newcomers = list(holders - self._counted.keys())
        for start in range(0, len(newcomers), _LISTENERS_AT_A_TIME):
            self._add(connection, newcomers[start : start + _LISTENERS_AT_A_TIME])
        return self._counts

    def forget(self, listener: int) -> None:
        """Take a listener out of the count. If they hold a place, their plan is read again."""
        self._counts.subtract(self._counted.pop(listener, ()))

    def _add(self, connection: Connection, listeners: list[int]) -> None:
        found: dict[int, set[Key]] = defaultdict(set)
        rows = connection.execute(_TRIALS, {"listeners": listeners})
        for listener, task, item, conditions in rows:
            found[listener] |= {(task, item), (task, item, conditions)}
        for listener, keys in found.items():
            self._counted[listener] = tuple(self._shared_keys.setdefault(key, key) for key in keys)
            self._counts.update(keys)
