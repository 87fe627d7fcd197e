"""The rate at which a family of conditions scores as high as one other condition.

Between two neighbouring rates, with the scores B₁ and B₂, the family is taken as a straight line.
It meets the score A at ρ = (A − B₁) / (B₂ − B₁). Fieller's interval holds every ρ at which
A − (1 − ρ)·B₁ − ρ·B₂ is not significant.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from scipy import optimize

from analysis.stats.contrasts import Contrast, Weights
from analysis.stats.conventions import ALPHA, ROUNDING, significant

_FARTHEST = 64
"""In steps from one rate to the next. A limit beyond it is as good as none."""


@dataclass(frozen=True)
class EqualQuality:
    """Where `family` scores as `condition` does. `reason` says why a figure is missing."""

    condition: str
    family: str
    between: tuple[str, str] | None = None
    """The family's two conditions through which the line is drawn."""
    rho: float | None = None
    rho_low: float | None = None
    rho_high: float | None = None
    value: float | None = None
    ci95_low: float | None = None
    ci95_high: float | None = None
    extrapolated: bool = False
    """Whether `value` lies outside the family's tested rates."""
    unbounded: bool = False
    """Whether the interval has no ends, as the two conditions do not differ significantly."""
    crossings: int = 0
    """How often the family's line meets the condition's score. The lowest rate is taken."""
    reason: str = ""


def equal_quality(
    condition: str,
    family: str,
    rates: Mapping[str, float],
    estimate: Callable[[Weights], Contrast],
    *,
    logarithmic: bool,
) -> EqualQuality:
    """Find the rate, given those of at least two of the family's conditions in rising order."""
    found = EqualQuality(condition, family)
    leads = {}
    for name in rates:
        lead = estimate({condition: 1, name: -1})
        if lead.estimate is None:
            return replace(found, reason=lead.reason)
        leads[name] = lead.estimate

    steps = list(pairwise(rates))
    crossings = [(a, b) for a, b in steps if (leads[a] > 0) != (leads[b] > 0)]
    nearer_the_start = abs(leads[steps[0][0]]) < abs(leads[steps[-1][1]])
    lower, upper = crossings[0] if crossings else steps[0 if nearer_the_start else -1]
    found = replace(found, between=(lower, upper), crossings=len(crossings))
    rise = leads[lower] - leads[upper]
    if abs(rise) < ROUNDING:
        return replace(found, unbounded=True, reason=f"“{lower}” and “{upper}” score the same")
    rho = leads[lower] / rise
    extrapolated = not -ROUNDING <= rho <= 1 + ROUNDING
    # The line must leave the tested rates at an end, and not run back over them.
    outwards = (rho < 0 and lower == steps[0][0]) or (rho > 1 and upper == steps[-1][1])
    if extrapolated and not outwards:
        return replace(found, reason=f"the line of “{family}” turns away before it gets there")

    def rate(rho: float | None) -> float | None:
        if rho is None or abs(rho) > _FARTHEST:
            return None
        if logarithmic:
            power = math.log(rates[lower]) + rho * math.log(rates[upper] / rates[lower])
            return math.exp(power) if power < 700 else None
        return rates[lower] + rho * (rates[upper] - rates[lower])

    found = replace(found, rho=rho, value=rate(rho), extrapolated=extrapolated)
    slope = estimate({upper: 1, lower: -1})

    def gap(rho: float) -> Contrast:
        return estimate({condition: 1, lower: rho - 1, upper: -rho})

    if reason := slope.reason or gap(rho).reason:
        return replace(found, reason=reason)
    low, high = (_limit(gap, rho, side) if significant(slope.p) else None for side in (-1, 1))
    if rate(low) is None or rate(high) is None:
        how = "only just differ" if significant(slope.p) else "do not differ"
        reason = f"“{lower}” and “{upper}” {how} significantly"
        return replace(found, unbounded=True, reason=reason)
    return replace(found, rho_low=low, rho_high=high, ci95_low=rate(low), ci95_high=rate(high))


def _limit(gap: Callable[[float], Contrast], start: float, side: int) -> float | None:
    """Go from `start` to one side, and return the first ρ at which the gap is significant."""

    def margin(rho: float) -> float:
        p = gap(rho).p
        return (1.0 if p is None else p) - ALPHA

    if margin(start) <= 0:
        return None
    inside, step = start, 0.25
    while step <= _FARTHEST:
        outside = start + side * step
        if margin(outside) < 0:
            return float(optimize.brentq(margin, inside, outside, xtol=1e-4))
        inside, step = outside, 2 * step
    return None
