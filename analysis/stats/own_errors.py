"""Give each estimate of the joint model the error that its own conditions' votes show.

The joint model pools its variances. A condition in the middle of a scale varies more than one at
its end, so a pooled interval is too narrow for the first and too wide for the second. The pooled
error stays only where a condition's own votes cannot tell one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from analysis.stats.contrast_result import Contrast
from analysis.stats.contrasts import Contrasts, Weights
from analysis.stats.conventions import ALPHA, t_test, with_adjustment
from analysis.stats.mixed import Estimate
from analysis.stats.pairs import Pair, adjusted


def own_estimates(joint: Mapping[str, Estimate], contrasts: Contrasts) -> dict[str, Estimate]:
    """Return the same means, each with its own error."""
    found = dict(joint)
    for name, pooled in joint.items():
        own = _own_test(contrasts, {name: 1}, contrasts.of({name: 1}))
        if own.se is not None and own.df is not None:
            low, high, _, _ = t_test(pooled.mean, own.se, own.df)
            found[name] = Estimate(pooled.mean, own.se, own.df, low, high)
    return found


def own_pairs(joint: Sequence[Pair], contrasts: Contrasts) -> list[Pair]:
    """Return the same differences, each with its own test, and with `new_items`."""
    new_items = with_adjustment({(p.a, p.b): contrasts.of({p.a: 1, p.b: -1}) for p in joint})
    pairs = []
    for pair in joint:
        own = _own_test(contrasts, {pair.a: 1, pair.b: -1}, new_items[pair.a, pair.b])
        tested = pair if own.se is None or own.df is None else pair.tested(own.se, own.df)
        pairs.append(replace(tested, new_items=new_items[pair.a, pair.b]))
    return adjusted(pairs)


def _own_test(contrasts: Contrasts, weights: Weights, for_new_items: Contrast) -> Contrast:
    """A test of a single item is over its listeners alone."""
    return for_new_items if contrasts.n_items > 1 else contrasts.on_these_items(weights)


def unanimous_interval(vote: float, n: int, low: float, high: float) -> tuple[float, float]:
    """Return the exact 95% interval of a mean whose votes, on a scale, were all the same.

    Clopper and Pearson's bound gives the share of listeners who could have differed from these
    `n`, and each of those could vote at an end of the scale.
    """
    differing = 1 - (ALPHA / 2) ** (1 / n)
    return vote - differing * max(0, vote - low), vote + differing * max(0, high - vote)


def simes(p_values: Sequence[float | None]) -> float | None:
    """Return Simes's p-value for "none of these null hypotheses is false"."""
    ranked = sorted(p for p in p_values if p is not None)
    return min((len(ranked) * p / rank for rank, p in enumerate(ranked, 1)), default=None)
