"""Which trials a listener gets, where there are too many for one."""

import heapq
from collections import Counter, defaultdict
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
    # Trials of the same conditions worsen together, so only the best of each queue competes.
    queues: dict[tuple[str, ...], list[tuple[int, int, float, int]]] = defaultdict(list)
    for index, trial in enumerate(trials):
        entry = (times_given(trial), 0, random.random(), index)
        heapq.heappush(queues[tuple(sorted(trial.conditions))], entry)

    # A rank only ever worsens, so one that is still true at the top of a heap is the best.
    def best(conditions: tuple[str, ...]) -> tuple[bool, int, int, int, float, int]:
        while True:
            given, met, lot, index = queues[conditions][0]
            if met == (now := items[trials[index].item]):
                break
            heapq.heapreplace(queues[conditions], (given, now, lot, index))
        known = groups.get(conditions[0], set()).issuperset(conditions)
        return known, given, sum(heard[name] for name in conditions), met, lot, index

    heap = sorted((best(conditions), conditions) for conditions in queues)
    chosen: list[Trial] = []
    while heap and len(chosen) < wanted:
        ranked, conditions = heap[0]
        if (current := best(conditions)) != ranked:
            heapq.heapreplace(heap, (current, conditions))
            continue
        chosen.append(trials[heapq.heappop(queues[conditions])[-1]])
        if not queues[conditions]:
            heapq.heappop(heap)
        linked = set(conditions).union(*(groups.get(name, ()) for name in conditions))
        groups |= dict.fromkeys(linked, linked)
        heard.update(conditions)
        items[chosen[-1].item] += 1
    return chosen
