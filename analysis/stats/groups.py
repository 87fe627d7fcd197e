"""Which conditions cannot be told apart, as groups that a table marks with letters."""

from collections.abc import Iterable, Sequence
from itertools import combinations_with_replacement

from analysis.stats.conventions import significant
from analysis.stats.pairs import Pair


def alike_groups(names: Sequence[str], pairs: Iterable[Pair]) -> list[list[str]]:
    """Two conditions share a group exactly if their adjusted test shows no difference.

    A pair without a test shows none. Every name is in a group, and the groups follow `names`.
    """
    differing = {frozenset((pair.a, pair.b)) for pair in pairs if significant(pair.p_adjusted)}
    groups: list[set[str]] = []
    for a, b in combinations_with_replacement(names, 2):
        if frozenset((a, b)) in differing or any({a, b} <= group for group in groups):
            continue
        group = {a, b}
        for name in names:
            if all(frozenset((name, member)) not in differing for member in group):
                group.add(name)
        groups.append(group)
    places = sorted([i for i, name in enumerate(names) if name in group] for group in groups)
    return [[names[place] for place in group] for group in places]
