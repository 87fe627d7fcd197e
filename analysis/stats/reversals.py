"""Whether the order of two conditions changes from item to item."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from analysis.stats.contrasts import ItemMeans
from analysis.stats.conventions import ALPHA, ROUNDING


@dataclass(frozen=True)
class Reversal:
    """`a` leads on some items and `b` on others. `differences` are a − b."""

    a: str
    b: str
    differences: ItemMeans


def find_reversals(pairs: Sequence[tuple[str, str, ItemMeans | None]]) -> list[Reversal]:
    """Return the pairs whose order depends on the item, in the order given.

    Two things must hold. The difference varies between items, by an F test with Bonferroni's
    adjustment over the pairs. And it has both signs even after each item's mean is shrunk towards
    the overall one, as far as chance explains its distance.
    """
    testable = [(a, b, found) for a, b, found in pairs if found and len(found.items) > 1]
    return [
        Reversal(a, b, found) for a, b, found in testable if _reverses(found, ALPHA / len(testable))
    ]


def _reverses(found: ItemMeans, level: float) -> bool:
    means, errors = found.means, np.maximum(found.errors, ROUNDING) ** 2
    centre = np.average(means, weights=1 / errors)
    df = len(means) - 1
    f = np.sum((means - centre) ** 2 / errors) / df
    if special.fdtrc(df, found.df, f) >= level:
        return False
    # DerSimonian and Laird's estimate of the variance between items.
    between = (f - 1) * df / (np.sum(1 / errors) - np.sum(errors**-2.0) / np.sum(1 / errors))
    shrunk = centre + (means - centre) * between / (between + errors)
    # An item on which the two are level must not pass for a reversal by chance.
    doubt = np.sqrt(errors * between / (between + errors))
    return bool((shrunk > doubt).any() and (shrunk < -doubt).any())
