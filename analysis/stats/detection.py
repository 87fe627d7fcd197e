"""Whether one listener tells two sounds apart more often than by guessing, and how well."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from scipy import optimize, special

from analysis.stats.conventions import ALPHA

Strategy = Literal["independent", "differencing"]
"""Whether the listener judges each sound alone, or compares the differences between them."""

LEAST_TRIALS = 5
"""With fewer, even a perfect score has p above 0.05."""


@dataclass(frozen=True)
class Detection:
    """`n` counts every trial. An undecided one is half right in `share`, and is not tested."""

    correct: int
    undecided: int
    n: int
    share: float
    ci95_low: float
    ci95_high: float
    p: float
    d_prime_independent: float | None
    d_prime_differencing: float | None
    p_adjusted: float | None = None


def exact_test(correct: int, wrong: int, undecided: int = 0) -> Detection:
    """The one-sided binomial test against ½, and Clopper and Pearson's interval."""
    decided, n = correct + wrong, correct + wrong + undecided
    low = special.betaincinv(correct, wrong + 1, ALPHA / 2) if correct else 0
    high = special.betaincinv(correct + 1, wrong, 1 - ALPHA / 2) if wrong else 1
    share, low, high = (
        float((hits + undecided / 2) / n) for hits in (correct, low * decided, high * decided)
    )
    sensitivities = d_prime(share, "independent"), d_prime(share, "differencing")
    p = _at_least(correct, decided, 0.5)
    return Detection(correct, undecided, n, share, low, high, p, *sensitivities)


@lru_cache(maxsize=1024)
def d_prime(share: float, strategy: Strategy) -> float | None:
    """The sensitivity of an unbiased listener in ABX: 0 up to chance, and none at 100%."""
    if share <= 0.5:
        return 0.0
    if share >= 1:
        return None
    spread = 2 if strategy == "independent" else 6**0.5

    def excess(d: float) -> float:
        first, second = special.ndtr(d / 2**0.5), special.ndtr(d / spread)
        return float(first * second + (1 - first) * (1 - second) - share)

    return float(optimize.brentq(excess, 0, 40, xtol=1e-12))


def chance_to_pass(trials: int, share: float) -> float:
    """How often a listener who is right in `share` of all trials reaches p < 0.05."""
    needed = next(k for k in range(trials + 2) if _at_least(k, trials, 0.5) < ALPHA)
    return _at_least(needed, trials, share)


def _at_least(hits: int, trials: int, share: float) -> float:
    return float(special.bdtrc(hits - 1, trials, share)) if hits else 1.0
