"""The levels and tolerances that all statistics share."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

Floats = NDArray[np.float64]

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
    half = stats.t.isf(ALPHA / 2, len(values) - 1) * values.std(ddof=1) / np.sqrt(len(values))
    return float(values.mean() - half), float(values.mean() + half)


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
