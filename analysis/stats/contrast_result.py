"""The result of one contrast of conditions. `contrasts` computes it."""

from dataclasses import dataclass, replace

from analysis.stats.conventions import ROUNDING, t_test
from analysis.stats.two_way import Mean

ONE_ITEM = "that would rest on a single item"
ONE_LISTENER = "that would rest on a single listener"
NO_SPREAD = "every listener gave the same result on every item"


@dataclass(frozen=True)
class Contrast:
    """A weighted sum of conditions' means, with its two-sided test against 0.

    `reason` says why `se` is missing. If all values are equal, `p` is the sign test's.
    """

    estimate: float | None = None
    se: float | None = None
    df: float | None = None
    p: float | None = None
    p_adjusted: float | None = None
    ci95_low: float | None = None
    ci95_high: float | None = None
    n_listeners: int = 0
    n_items: int = 0
    reason: str = ""
    robust: bool = False
    """Whether `se` is cluster-robust, and not that of a fit with random effects."""

    def tested(self, mean: Mean) -> "Contrast":
        """Return a copy with this estimate and its t-test."""
        if mean.se < ROUNDING:
            return replace(self, estimate=mean.value, reason=NO_SPREAD)
        low, high, _, p = t_test(*mean)
        return replace(
            self, estimate=mean.value, se=mean.se, df=mean.df, p=p, ci95_low=low, ci95_high=high
        )

    def one_sided(self) -> "Contrast":
        """Return a copy whose `p` tests that the contrast is above 0."""
        if self.p is None:
            return self
        return replace(self, p=self.p / 2 if (self.estimate or 0) > 0 else 1 - self.p / 2)

    def negated(self) -> "Contrast":
        """Return the same contrast with the opposite weights."""
        estimate, low, high = (
            None if value is None else 0.0 - value
            for value in (self.estimate, self.ci95_high, self.ci95_low)
        )
        return replace(self, estimate=estimate, ci95_low=low, ci95_high=high)
