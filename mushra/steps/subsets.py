"""Which trials a listener gets, where there are too many for one."""

import heapq
from collections import Counter
from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple


class Trial(NamedTuple):
    item: str
    conditions: list[str]


def choose_trials(
    trials: Sequence[Trial], wanted: int, times_given: Callable[[Trial], int], random: Random
) -> list[Trial]:
    """First whatever brings in a new condition or links two, and then the least rated.

    So a listener meets every condition if `wanted` allows, and comparisons form one chain.
    Between equals, the listener's conditions and items are kept even.
    """
    groups: dict[str, set[str]] = {}
    heard: Counter[str] = Counter()
    items: Counter[str] = Counter()
    given = [times_given(trial) for trial in trials]

    def rank(index: int) -> tuple[bool, int, int, int]:
        item, conditions = trials[index]
        known = groups.get(conditions[0], set()).issuperset(conditions)
        return known, given[index], sum(heard[name] for name in conditions), items[item]

    # A rank only ever worsens, so one that is still true at the top of the heap is the best.
    heap = [(rank(index), random.random(), index) for index in range(len(trials))]
    heapq.heapify(heap)
    chosen: list[Trial] = []
    while heap and len(chosen) < wanted:
        ranked, lot, index = heapq.heappop(heap)
        if (current := rank(index)) != ranked:
            heapq.heappush(heap, (current, lot, index))
            continue
        item, conditions = trials[index]
        chosen.append(trials[index])
        linked = set(conditions).union(*(groups.get(name, ()) for name in conditions))
        groups |= dict.fromkeys(linked, linked)
        heard.update(conditions)
        items[item] += 1
    return chosen
