"""How closely one objective measure follows the listeners' mean scores.

The stimuli of one item are not independent, so errors come from a bootstrap that draws whole items.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from analysis.stats.conventions import ROUNDING, Floats, correlation, t_test

CORRELATIONS = ("pearson", "pearson_by_condition", "within_items")
ERRORS = ("rmse", "rmse_star", "outlier_ratio")
LEAST_STIMULI = 3
LEAST_ITEMS = 5
"""With fewer, the bootstrap's intervals miss too often."""

_LINE_PARAMETERS = 2
_MOST_DRAWS, _LEAST_DRAWS = 1000, 200
_WEIGHTS_AT_ONCE = 200_000
_MOST_JACKKNIFED_ITEMS = 100
_LEAST_DEFINED = 0.9
# Of a measure's magnitude. Averaging equal numbers leaves differences below this.
_RESOLUTION = 1e-14


class Tested(NamedTuple):
    """A 95% interval, and the two-sided p-value against zero."""

    low: float
    high: float
    p: float


@dataclass(frozen=True)
class Points:
    """The stimuli that have a measure. Every array has an entry for each."""

    items: NDArray[np.intp]
    conditions: NDArray[np.intp]
    """Like `items`, numbered from 0 without gaps."""
    scores: Floats
    margins: Floats
    """Half the 95% interval of each mean score; NaN where one listener gave it."""
    values: Floats

    @property
    def n_items(self) -> int:
        return int(self.items.max()) + 1

    @cached_property
    def figures(self) -> dict[str, float | None]:
        """Each of `CORRELATIONS` and `ERRORS`, or None where it is not defined."""
        found = self.weighted_figures(np.ones((1, len(self.scores))))
        return {name: None if np.isnan(value) else float(value) for name, (value,) in found.items()}

    @property
    def spearman(self) -> float | None:
        both = pd.DataFrame({"score": self.scores, "value": standardised(self.values)})
        return correlation(*both.round(10).rank().to_numpy().T)

    def weighted_figures(self, weights: Floats) -> dict[str, Floats]:
        """Compute the figures once for each row of `weights`, of shape (draws, stimuli).

        A weight says how often a stimulus counts, and is the same throughout an item.
        """
        x, y = standardised(self.values), self.scores - self.scores.mean()
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.correlations(x, y, weights) | _errors(x, y, self.margins, weights)

    def correlations(self, x: Floats, y: Floats, weights: Floats) -> dict[str, Floats]:
        """Correlate two values of each stimulus by clip, by condition and within items."""
        condition_x, condition_y = (_group_means(each, self.conditions, weights) for each in (x, y))
        item_x, item_y = (_group_means(each, self.items, weights)[:, self.items] for each in (x, y))
        present = np.sign(weights @ _membership(self.conditions))
        return {
            "pearson": pearson(x, y, weights),
            "pearson_by_condition": pearson(condition_x, condition_y, present),
            "within_items": pearson(x - item_x, y - item_y, weights),
        }

    def draws(self, seed: int) -> Iterator[Floats]:
        """Yield the bootstrap's weights, in batches of shape (draws, stimuli)."""
        random, n_items = np.random.default_rng(seed), self.n_items
        batch = int(np.clip(_WEIGHTS_AT_ONCE // len(self.items), 1, _MOST_DRAWS))
        for _ in range(0, _LEAST_DRAWS, batch):
            counts = random.multinomial(n_items, np.full(n_items, 1 / n_items), batch)
            yield counts[:, self.items].astype(float)

    def without_each_item(self) -> Floats:
        """Return the jackknife's weights, a row for each item; with many items, none."""
        left_out = np.arange(self.n_items if self.n_items <= _MOST_JACKKNIFED_ITEMS else 0)
        return np.where(self.items == left_out[:, None], 0.0, 1.0)


def measure_varies(values: Floats) -> bool:
    """Whether the values differ by more than rounding, however small they are."""
    return bool(np.ptp(values) > _RESOLUTION * np.abs(values).max())


def standardised(values: Floats) -> Floats:
    """Shift and scale values that vary to a mean of 0 and a range of 1."""
    scaled: Floats = (values - values.min()) / np.ptp(values)
    return scaled - scaled.mean()


def pearson(x: Floats, y: Floats, weights: Floats) -> Floats:
    """Pearson's r for each row of `weights`; NaN without three points, or without spread."""
    with np.errstate(divide="ignore", invalid="ignore"):
        x, y = _centred(x, weights), _centred(y, weights)
        spread_x, spread_y = np.sqrt(_mean(x * x, weights)), np.sqrt(_mean(y * y, weights))
        r = _mean(x * y, weights) / (spread_x * spread_y)
    enough = np.count_nonzero(weights, axis=1) >= LEAST_STIMULI
    return np.where(enough & (np.minimum(spread_x, spread_y) > ROUNDING), r.clip(-1, 1), np.nan)


def bootstrap_intervals(points: Points, seed: int) -> dict[str, Tested]:
    """Return the interval of each figure that has one.

    Percentiles of the draws are too narrow for the few items of a listening test. These are t
    intervals with the bootstrap's error, on a scale on which the figure is nearly normal.
    """
    if points.n_items < LEAST_ITEMS:
        return {}
    batches = [points.weighted_figures(weights) for weights in points.draws(seed)]
    jackknife = points.weighted_figures(points.without_each_item())
    found = {}
    for name, value in points.figures.items():
        drawn = np.concatenate([batch[name] for batch in batches])
        # That no stimulus was an outlier does not show that none can be.
        if value is None or (name in ERRORS and not np.nanstd(drawn) > ROUNDING):
            continue
        forth, back = _SCALES[name]
        estimate, drawn = float(forth(value)), forth(drawn)
        if not (tested := _t_interval(estimate, drawn, forth(jackknife[name]), points.n_items)):
            continue
        # The line was fitted to these items, so it fits new ones worse. The draws show how much.
        optimism = max(0, estimate - np.nanmean(drawn)) if name in ERRORS else 0
        found[name] = Tested(float(back(tested.low)), float(back(tested.high + optimism)), tested.p)
    return found


def difference_p(first: Points, second: Points, seed: int) -> float | None:
    """Test whether two measures of the same stimuli correlate equally with the scores, by clip."""
    if first.n_items < LEAST_ITEMS:
        return None

    def lead(weights: Floats) -> Floats:
        a, b = (pearson(standardised(p.values), p.scores, weights) for p in (first, second))
        return np.asarray(_fisher(a) - _fisher(b))

    drawn = np.concatenate([lead(weights) for weights in first.draws(seed)])
    (estimate,) = lead(np.ones((1, len(first.scores))))
    tested = _t_interval(estimate, drawn, lead(first.without_each_item()), first.n_items)
    return tested.p if tested else None


def _errors(x: Floats, y: Floats, margins: Floats, weights: Floats) -> dict[str, Floats]:
    """How far the scores `y` lie from their least-squares line on `x`."""
    x, y = _centred(x, weights), _centred(y, weights)
    slopes = _mean(x * y, weights) / _mean(x * x, weights)
    errors = np.abs(y - slopes[:, None] * x)
    known = ~np.isnan(margins)
    beyond, counted = np.maximum(errors[:, known] - margins[known], 0), weights[:, known]
    return {
        "rmse": _root_mean_square(errors, weights),
        "rmse_star": _root_mean_square(beyond, counted),
        "outlier_ratio": _mean(np.where(beyond > ROUNDING, 1.0, 0.0), counted),
    }


def _root_mean_square(errors: Floats, weights: Floats) -> Floats:
    freedom = weights.sum(axis=1) - _LINE_PARAMETERS
    return np.sqrt((weights * errors**2).sum(axis=1) / np.where(freedom > 0, freedom, np.nan))


def _t_interval(estimate: float, drawn: Floats, jackknife: Floats, n_items: int) -> Tested | None:
    defined = drawn[np.isfinite(drawn)]
    if len(defined) < _LEAST_DEFINED * len(drawn):
        return None
    # The bootstrap's variance has the divisor n, where n − 1 is unbiased.
    error = defined.std() * np.sqrt(n_items / (n_items - 1))
    # With few items it is still too small where single items weigh much. The jackknife's is not.
    if len(others := jackknife[np.isfinite(jackknife)]):
        error = max(error, others.std() * np.sqrt(n_items - 1))
    low, high, _, p = t_test(float(estimate), max(float(error), ROUNDING), n_items - 1)
    return Tested(low, high, p)


def _mean(values: Floats, weights: Floats) -> Floats:
    return np.asarray(np.einsum("...j,...j", weights, values) / weights.sum(axis=1))


def _centred(values: Floats, weights: Floats) -> Floats:
    return values - _mean(values, weights)[:, None]


def _membership(groups: NDArray[np.intp]) -> sparse.csr_array:
    """Ones in a matrix of shape (stimuli, groups)."""
    return sparse.csr_array((np.ones(len(groups)), (np.arange(len(groups)), groups)))


def _group_means(values: Floats, groups: NDArray[np.intp], weights: Floats) -> Floats:
    """Weighted means of shape (draws, groups); 0 for a group without weight."""
    members = _membership(groups)
    sizes = weights @ members
    return np.asarray((weights * values) @ members / np.where(sizes, sizes, 1))


def _fisher(r: Floats | float) -> Floats:
    return np.asarray(np.arctanh(np.clip(r, -0.999999, 0.999999)))


_Transform = Callable[..., Floats]
_SCALES: dict[str, tuple[_Transform, _Transform]] = {
    **dict.fromkeys(CORRELATIONS, (_fisher, np.tanh)),
    "rmse": (lambda rmse: np.log(np.maximum(rmse, ROUNDING)), np.exp),
    "rmse_star": (np.sqrt, lambda root: np.maximum(root, 0) ** 2),
    "outlier_ratio": (
        lambda ratio: np.arcsin(np.sqrt(ratio)),
        lambda angle: np.sin(np.clip(angle, 0, np.pi / 2)) ** 2,
    ),
}
