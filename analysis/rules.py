"""Rules on listeners that the report shares with the running test and its dashboard.

The server imports this when it starts, so it uses no library.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

MOST_CONDITIONS = 300
"""In a task that is to be analysed."""
NEARLY_PERFECT = 90
"""BS.1534-3: the hidden reference below this, or the 7 kHz anchor above it, is a slip."""
PERCENT_OF_SLIPS = 15
ONE_SLIP_ITEMS = 100 // PERCENT_OF_SLIPS
"""With this many items or fewer, a single slip is too many."""

FEWEST_TO_VARY = 8
"""Fewer equal answers than this can be a coincidence."""
SHORTEST_LISTEN = 0.5


def too_many_slips(slips: int, items: int) -> bool:
    return 100 * slips > PERCENT_OF_SLIPS * items


def listened_little(seconds: Sequence[float]) -> bool:
    """Whether over a quarter of a task's answers came after too short a listen.

    An answer about several stimuli counts with the one that was heard least.
    """
    return 4 * sum(each < SHORTEST_LISTEN for each in seconds) > len(seconds)


def never_varies(answers: Iterable[tuple[Hashable, Hashable]]) -> bool:
    """Whether a listener always answers alike on one scale of a task, or does so in each place.

    Each answer comes after its place on the page, such as the number of its slider.
    """
    by_place = defaultdict(list)
    for place, answer in answers:
        by_place[place].append(answer)
    pooled = [answer for each in by_place.values() for answer in each]
    enough = [each for each in by_place.values() if len(each) >= FEWEST_TO_VARY] or [pooled]
    return len(pooled) >= FEWEST_TO_VARY and all(len(set(each)) == 1 for each in enough)
