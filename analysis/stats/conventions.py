"""The levels and tolerances that all statistics share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]
Key = TypeVar("Key")

ALPHA = 0.05
DRAWS = 10_000
# Scores are at most 100, so a spread below this is rounding error.
ROUNDING = 1e-9


def varies(values: ArrayLike) -> bool:
    values = np.asarray(values)
    return values.size > 1 and bool(np.ptp(values) > ROUNDING)


def significant(p: float | None) -> bool:
    return p is not None and p < ALPHA


def t_interval(values: Floats) -> tuple[float, float] | tuple[None, None]:
    """The 95% interval of the mean."""
    if len(values) < 2:
        return None, None
    half = -special.stdtrit(len(values) - 1, ALPHA / 2) * values.std(ddof=1) / np.sqrt(len(values))
    return float(values.mean() - half), float(values.mean() + half)


def t_test(estimate: float, se: float, df: float) -> tuple[float, float, float, float]:
    """The ends of the 95% interval, t, and the two-sided p-value against zero."""
    half, t = float(-special.stdtrit(df, ALPHA / 2)) * se, estimate / se
    return estimate - half, estimate + half, t, float(2 * special.stdtr(df, -abs(t)))


def correlation(x: ArrayLike, y: ArrayLike) -> float | None:
    """Pearson's r, from three points on."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    return float(np.corrcoef(x, y)[0, 1]) if len(x) > 2 and varies(x) and varies(y) else None


def hochberg(p_values: Sequence[float | None]) -> list[float | None]:
    """Hochberg's step-up adjustment over the tests that exist."""
    from statsmodels.stats.multitest import multipletests  # Screening starts faster without.

    defined = [p for p in p_values if p is not None]
    adjusted = iter(multipletests(defined, method="simes-hochberg")[1] if defined else [])
    return [None if p is None else float(next(adjusted)) for p in p_values]


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down adjustment over the tests that exist."""
    # statsmodels' runs the garbage collector, which takes longer than the rest of an analysis.
    ranked = sorted(p for p in p_values if p is not None)
    steps = accumulate(((len(ranked) - rank) * p for rank, p in enumerate(ranked)), max)
    adjusted = dict(zip(ranked, steps, strict=True))
    return [None if p is None else min(1.0, adjusted[p]) for p in p_values]


def with_adjustment(tests: Mapping[Key, Any]) -> dict[Key, Any]:
    """Copies of records that have a `p`, with `p_adjusted` over them all."""
    adjusted = hochberg([test.p for test in tests.values()])
    return {key: replace(tests[key], p_adjusted=p) for key, p in zip(tests, adjusted, strict=True)}
