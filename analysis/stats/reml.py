"""The restricted likelihood of crossed listener and item effects, without an n × n matrix.

The scores' covariance is V = A + E G Eᵀ. A holds the effects of one factor (`block`, usually the
listener) and the residual, so it is block diagonal, and blocks with the same pattern of ratings
share one inverse. E maps each rating to its cell, a condition on one level of the other factor
(`across`, usually the item), and G is the covariance of the cells. Woodbury's identity then
leaves one dense inverse, of the size of the number of cells.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy import optimize, sparse

from analysis.stats.conventions import Floats

Codes = np.ndarray

# Variances come in this order: the first four belong to A, the last two to G.
TERMS = (
    ("block", "across", "condition"),
    ("block",),
    ("block", "condition"),
    ("block", "across"),
    ("across",),
    ("across", "condition"),
)
START = (0.3, 0.1, 0.1, 0.1, 0.1, 0.1)
NO_VARIANCE = 1e-10
"""Up to this, a variance is zero but for rounding."""
_LEAST_RESIDUAL = 1e-7
_MOST_STEPS = 200
# These keep a fit to about a minute. Its time grows with the cube of the cells.
MOST_CELLS = 2500
_MOST_BLOCK_ENTRIES = 6_000_000


class TooLargeError(Exception):
    """The design is past a limit, which the message names."""


@dataclass(frozen=True)
class Point:
    """The model at one set of variances. Derivatives are those of the log-likelihood."""

    variances: Floats
    log_likelihood: float
    gradient: Floats
    average_information: Floats
    means: Floats
    covariance: Floats
    weights: Callable[[], Floats]


@dataclass(frozen=True)
class Solution:
    """A fitted model, with what Satterthwaite's degrees of freedom need."""

    variances: Floats
    means: Floats
    covariance: Floats
    slopes: Floats
    """The derivative of `covariance` by each variance that is not zero."""
    uncertainty: Floats
    """The covariance of those variances' estimates."""
    weights: Floats
    """Of shape (ratings, conditions): each mean is this weighted sum of the scores."""

    def freedom(self, contrast: Floats) -> float:
        used = np.flatnonzero(contrast)  # Most contrasts are of two among many conditions.
        gradient = self.slopes[:, used] @ contrast @ contrast[used]
        return float(2 * self.variance(contrast) ** 2 / (gradient @ self.uncertainty @ gradient))

    def variance(self, contrast: Floats) -> float:
        used = np.flatnonzero(contrast)
        return float(contrast[used] @ self.covariance[used] @ contrast)


@dataclass(frozen=True)
class _Pattern:
    """The blocks of A that are equal."""

    kernels: np.ndarray
    """For each of A's terms, which of a block's ratings share it."""
    rows: Codes
    """Of shape (blocks, ratings)."""
    places: list[tuple[tuple[Codes, ...], int]]
    """Where the blocks lie in a matrix of cells, and how many lie there."""


class CrossedModel:
    """A mean for each condition and the random effects of `TERMS`, for scores of unit variance."""

    def __init__(self, scores: Floats, block: Codes, across: Codes, condition: Codes) -> None:
        order = np.lexsort((condition, across, block))
        self._scores, self._places = scores[order], order.argsort()
        factors = {"block": block[order], "across": across[order], "condition": condition[order]}
        self._groups = [combine(*(factors[name] for name in term)) for term in TERMS]
        self._cell = self._groups[-1]
        if self._cell.max() >= MOST_CELLS:
            raise TooLargeError(
                f"the design has more than the {MOST_CELLS:,} cells that it can fit"
            )
        first_of_cell = np.unique(self._cell, return_index=True)[1]
        self._design = np.eye(condition.max() + 1)[factors["condition"][first_of_cell]]
        self._level = factors["across"][first_of_cell]
        self._to_cells, self._to_levels = indicator(self._cell).T, indicator(self._level).T
        self._patterns = _patterns(self._cell, **factors)
        self.estimable = estimable_terms(self._groups, factors["condition"])

    def solve(self) -> Solution | None:
        if (fit := self.fit()) is None:
            return None
        positive = np.flatnonzero(fit.variances > NO_VARIANCE)
        slopes, curvature = [], []
        for index in positive:
            step = 1e-5 * max(fit.variances[index], 0.01 * fit.variances[0])
            moved = self.at(fit.variances + step * np.eye(len(TERMS))[index])
            slopes.append((moved.covariance - fit.covariance) / step)
            curvature.append((fit.gradient - moved.gradient)[positive] / step)
        information = (np.array(curvature) + np.array(curvature).T) / 2
        # A flat direction means that the scores cannot tell two variances apart.
        relative = information * np.outer(fit.variances[positive], fit.variances[positive])
        if np.linalg.eigvalsh(relative)[0] <= 0:
            return None
        uncertainty = np.linalg.inv(information)
        return Solution(
            fit.variances, fit.means, fit.covariance, np.array(slopes), uncertainty, fit.weights()
        )

    def fit(self) -> Point | None:
        """Maximise by average-information steps. None if no residual variance is left."""
        floor = np.array([_LEAST_RESIDUAL, 0, 0, 0, 0, 0])
        free = self.estimable
        point = self.at(np.where(free, START, 0))
        for _ in range(_MOST_STEPS):
            step = np.zeros(len(TERMS))
            step[free] = bounded_newton_step(
                point.average_information[np.ix_(free, free)],
                point.gradient[free],
                (point.variances - floor)[free],
            )
            # The residual shrinks gradually: at zero the blocks could not be inverted.
            step *= min(1, 0.9 * point.variances[0] / max(-step[0], _LEAST_RESIDUAL / 10))
            if point.variances[0] < 10 * _LEAST_RESIDUAL:
                return None
            if point.gradient @ step < 1e-10:
                return point
            for length in 0.5 ** np.arange(12):
                trial = self.at(np.maximum(point.variances + length * step, floor))
                if trial.log_likelihood > point.log_likelihood:
                    break
            else:  # Rounding hides any further gain.
                return point if point.gradient @ step < 1e-4 else None
            point = trial
        return None

    def at(self, variances: Floats) -> Point:
        inverses, log_determinant = [], 0.0
        precision = np.zeros((len(self._design),) * 2)  # Eᵀ A⁻¹ E
        for pattern in self._patterns:
            block = np.einsum("k,kij->ij", variances[:4], pattern.kernels)
            inverses.append(np.linalg.inv(block))
            log_determinant += len(pattern.rows) * np.linalg.slogdet(block)[1]
            for place, blocks in pattern.places:
                precision[place] += blocks * inverses[-1]

        def level_sums(matrix: Floats) -> Floats:
            return (self._to_levels @ matrix)[self._level]

        def g_times(matrix: np.ndarray) -> Floats:
            return variances[4] * level_sums(matrix) + variances[5] * matrix

        inner = np.eye(len(precision)) + g_times(precision)
        shrink = np.linalg.inv(inner)  # V⁻¹ E = A⁻¹ E · shrink
        cell_precision = precision @ shrink  # Eᵀ V⁻¹ E
        information = self._design.T @ cell_precision @ self._design
        covariance = np.linalg.inv(information)
        log_determinant += np.linalg.slogdet(inner)[1] + np.linalg.slogdet(information)[1]
        loadings = shrink @ self._design
        # REML's projection is P = A⁻¹ − A⁻¹ E · explained · Eᵀ A⁻¹.
        explained = g_times(shrink.T).T + loadings @ covariance @ loadings.T

        def solve_blocks(vectors: Floats) -> Floats:
            solved = np.empty_like(vectors)
            for pattern, inverse in zip(self._patterns, inverses, strict=True):
                solved[..., pattern.rows] = vectors.take(pattern.rows, axis=-1) @ inverse
            return solved

        def cell_sums(vectors: Floats) -> Floats:
            return self._to_cells @ solve_blocks(vectors).T  # Eᵀ A⁻¹ y

        def project(vectors: Floats) -> Floats:
            return solve_blocks(vectors - (explained @ cell_sums(vectors))[self._cell].T)

        traces = np.zeros(len(TERMS))  # tr(P ∂V) for each variance
        for pattern, inverse in zip(self._patterns, inverses, strict=True):
            gathered = sum(blocks * explained[place] for place, blocks in pattern.places)
            diagonal_blocks = len(pattern.rows) * inverse - inverse @ gathered @ inverse
            traces[:4] += np.einsum("kij,ij->k", pattern.kernels, diagonal_blocks)
        weights = cell_precision @ self._design
        projected_cells = cell_precision - weights @ covariance @ weights.T
        traces[4:] = level_sums(projected_cells).trace(), projected_cells.trace()

        residuals = project(self._scores)
        working = np.array([np.bincount(z, residuals)[z] for z in self._groups])  # ∂V P y
        return Point(
            variances=variances,
            log_likelihood=float(-(log_determinant + self._scores @ residuals) / 2),
            gradient=(working @ residuals - traces) / 2,
            average_information=working @ project(working).T / 2,
            means=covariance @ loadings.T @ cell_sums(self._scores),
            covariance=covariance,
            weights=lambda: solve_blocks((covariance @ loadings.T)[:, self._cell]).T[self._places],
        )


def bounded_newton_step(information: Floats, gradient: Floats, room: Floats) -> Floats:
    """Maximise the quadratic model while no variance falls by more than its `room`."""
    scale = np.sqrt(np.maximum(np.diag(information), 1e-12))
    curvatures, axes = np.linalg.eigh(information / np.outer(scale, scale))
    roots = np.sqrt(np.maximum(curvatures, 1e-8))
    factor = (axes * roots).T
    target = factor @ (room * scale) + (gradient / scale) @ axes / roots
    return optimize.nnls(factor, target, maxiter=1000)[0] / scale - room


def _patterns(cell: Codes, block: Codes, across: Codes, condition: Codes) -> list[_Pattern]:
    members = defaultdict(list)
    for rows in np.split(np.arange(len(block)), np.flatnonzero(np.diff(block)) + 1):
        members[(np.diff(across[rows]) > 0).tobytes(), condition[rows].tobytes()].append(rows)
    if sum(len(blocks[0]) ** 2 for blocks in members.values()) > _MOST_BLOCK_ENTRIES:
        raise TooLargeError("ratings are missing in too many different patterns")
    patterns = []
    for blocks in members.values():
        same_condition, same_level = (
            np.equal.outer(codes[blocks[0]], codes[blocks[0]]) for codes in (condition, across)
        )
        kernels = [
            same_condition & same_level,
            np.ones_like(same_level),
            same_condition,
            same_level,
        ]
        uses = Counter(tuple(cell[rows].tolist()) for rows in blocks)
        places = [(np.ix_(cells, cells), count) for cells, count in uses.items()]
        patterns.append(_Pattern(np.array(kernels), np.array(blocks), places))
    return patterns


def estimable_terms(groups: list[Codes], condition: Codes) -> np.ndarray:
    """Which terms the design can tell from the fixed means and from the terms before them."""
    groupings = [np.zeros_like(condition), condition, *groups]
    # The inner product of two terms' covariance patterns counts the pairs that share both.
    gram = np.empty((len(groupings),) * 2)
    for (i, a), (j, b) in combinations_with_replacement(enumerate(groupings), 2):
        sizes = np.unique(a * (b.max() + 1) + b, return_counts=True)[1]
        gram[i, j] = gram[j, i] = sizes @ sizes
    gram /= np.sqrt(np.outer(np.diag(gram), np.diag(gram)))
    ranks = [np.linalg.matrix_rank(gram[:n, :n], tol=1e-10) for n in range(2, len(gram) + 1)]
    return np.diff(ranks) > 0


def combine(*factors: Codes) -> Codes:
    joint = np.ravel_multi_index(factors, [codes.max() + 1 for codes in factors])
    return np.unique(joint, return_inverse=True)[1]


def indicator(codes: Codes) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(codes)), codes, np.arange(len(codes) + 1)), copy=True)
