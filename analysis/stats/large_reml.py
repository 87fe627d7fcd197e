"""The model of `reml` for designs that are too large for its dense matrices.

Nothing is inverted: REML's projection P is applied by conjugate gradients, so time and memory are
linear in the ratings. Two things are approximate. The traces in the likelihood's gradient are
estimated from a few random vectors (Hutchinson's method), and the variances' uncertainty comes
from the average information. Given the variances, the means and their covariance are exact.
"""

import numpy as np
from scipy import linalg, sparse

from analysis.stats import reml
from analysis.stats.conventions import Floats
from analysis.stats.reml import TERMS, Codes, Solution, TooLargeError

_PROBES = 4
_MOST_STEPS = 40
_MOST_ITERATIONS = 1000
_BATCH = 10
_ENTRIES_AT_ONCE = 50_000
MOST_WEIGHTS = 100_000_000  # 800 MB
# Solving for listeners and items together fills a dense matrix as large as the fewer of them.
_MOST_CROSSED_LEVELS = 1000
# The squared error at which conjugate gradients stop. The error of a quadratic form, as in the
# information, is that squared error itself; the traces are only estimates to begin with.
_EXACT, _FOR_TRACES, _FOR_INFORMATION = 1e-12, 1e-10, 1e-6


class LargeModel:
    """Takes what `reml.CrossedModel` takes."""

    def __init__(self, scores: Floats, block: Codes, across: Codes, condition: Codes) -> None:
        if len(scores) * (condition.max() + 1) > MOST_WEIGHTS:
            raise TooLargeError(f"ratings × conditions are more than {MOST_WEIGHTS:,}")
        # Levels are numbered by their scores, so that renaming one changes no random vector.
        factors = {
            name: np.bincount(codes, scores**3).round(9).argsort().argsort()[codes]
            for name, codes in (("block", block), ("across", across), ("condition", condition))
        }
        order = np.lexsort((factors["condition"], factors["across"], factors["block"]))
        groups = [reml.combine(*(factors[name][order] for name in term)) for term in TERMS]
        self._scores, self._places = scores[order], order.argsort()
        self._fixed = reml.indicator(condition[order])
        self._groups, self._terms = groups, [reml.indicator(group) for group in groups]
        self._random = sparse.hstack(self._terms[1:], format="csr")
        # The terms of the listeners and of the items, the one with fewer levels first.
        self._guided = sorted([1, 4], key=lambda k: self._terms[k].shape[1])
        if self._terms[self._guided[0]].shape[1] > _MOST_CROSSED_LEVELS:
            del self._guided[1]
        main = [self._fixed, *(self._terms[k] for k in self._guided)]
        self._main = sparse.hstack(main, format="csr")
        self._main_products = (self._main.T @ self._main).tocsr()
        self.estimable = reml.estimable_terms(groups, condition[order])

    def solve(self) -> Solution | None:
        """Average-information steps until the estimated gradient vanishes."""
        generator = np.random.default_rng(1)
        free = np.flatnonzero(self.estimable)
        probes = (self._terms[k] @ _signs(self._terms[k].shape[1], generator) for k in free[1:])
        targets = np.asfortranarray(np.column_stack([self._scores, *probes]))
        solved = np.zeros_like(targets)
        variances = np.where(self.estimable, reml.START, 0)
        for _ in range(_MOST_STEPS):
            system = _System(self, variances)
            solved = system.project(targets, _FOR_TRACES, solved)
            residuals = solved[:, 0]
            traces = np.einsum("ij,ij->j", targets, solved)[1:].reshape(-1, _PROBES).mean(axis=1)
            # The residual's trace follows from the others, as tr(PV) = n − conditions.
            rest = len(residuals) - self._fixed.shape[1] - variances[free[1:]] @ traces
            working = np.array([np.bincount(z, residuals)[z] for z in self._groups])[free]
            gradient = (working @ residuals - [rest / variances[0], *traces]) / 2
            information = working @ system.project(working.T, _FOR_INFORMATION) / 2
            step = reml.bounded_newton_step(information, gradient, variances[free])
            if gradient @ step < 1e-3:
                positive = variances[free] > reml.NO_VARIANCE
                return self._solution(system, free[positive], information[positive][:, positive])
            step *= min(1, 0.9 * variances[0] / max(-step[0], 1e-12))
            variances[free] = np.maximum(variances[free] + step, 0)
            if variances[0] < 1e-4:
                return None
        return None

    def _solution(self, system: "_System", positive: np.ndarray, information: Floats) -> Solution:
        # Each condition's plain mean, less the part that the other ratings predict.
        weights = self._fixed.toarray()
        weights /= weights.sum(axis=0)
        slopes = np.zeros((len(positive), weights.shape[1], weights.shape[1]))
        batches = _batches(weights.shape[1], _BATCH)
        for batch in batches:
            weights[:, batch] -= system.project(system.covariance_times(weights[:, batch]), _EXACT)
        for slope, k in zip(slopes, positive, strict=True):
            for batch in batches:
                slope[:, batch] = weights.T @ (
                    self._terms[k] @ (self._terms[k].T @ weights[:, batch])
                )
        covariance = np.tensordot(system.variances[positive], slopes, axes=1)
        means = self._scores @ weights
        uncertainty = np.linalg.pinv(information).astype(float)
        for batch in batches:  # In place, as a second copy may not fit.
            weights[:, batch] = weights[self._places, batch]
        return Solution(system.variances, means, covariance, slopes, uncertainty, weights)


class _System:
    """The scores' covariance V at one set of variances."""

    def __init__(self, model: LargeModel, variances: Floats) -> None:
        self.variances = variances
        self._random, self._main = model._random, model._main
        self._to_random, self._to_main = self._random.T, self._main.T
        levels = [term.shape[1] for term in model._terms]
        self._spreads = np.repeat(variances[1:], levels[1:])[:, None]
        # The model without interactions is solved directly, and guides the iteration.
        noise = variances[[0, 2, 3, 5]].sum()
        shrinkage = [0, *(noise / np.maximum(variances[model._guided], 1e-10))]
        penalty = np.repeat(shrinkage, [model._fixed.shape[1], *(levels[k] for k in model._guided)])
        equations = model._main_products + sparse.diags_array(penalty)
        self._guide = _DiagonalEnd(equations.tocsr(), levels[model._guided[-1]])

    def covariance_times(self, vectors: Floats) -> Floats:
        shared = self._random @ (self._spreads * (self._to_random @ vectors))
        shared += self.variances[0] * vectors
        return shared

    def project(self, targets: Floats, tolerance: float, guess: Floats | None = None) -> Floats:
        """P times each column. Short columns go quickest together, and long ones one by one."""
        solved = np.empty(targets.shape, order="F")
        for batch in _batches(targets.shape[1], max(1, _ENTRIES_AT_ONCE // len(targets))):
            start = None if guess is None else guess[:, batch]
            solved[:, batch] = self._iterate(targets[:, batch].copy(), tolerance, start)
        return solved

    def _iterate(self, targets: Floats, tolerance: float, guess: Floats | None) -> Floats:
        """Every step stays orthogonal to the conditions, as P's result is."""

        def guided(vectors: Floats) -> Floats:
            return vectors - self._main @ self._guide.solve(self._to_main @ vectors)

        def dot(first: Floats, second: Floats) -> Floats:
            return np.maximum(np.einsum("ij,ij->j", first, second), 1e-300)

        if guess is None:
            solution, remainder = np.zeros(targets.shape), targets.copy()
        else:
            solution = guess.copy()
            remainder = targets - self.covariance_times(solution)
        direction = guided(remainder)
        size, enough = dot(remainder, direction), tolerance * dot(targets, targets)
        for _ in range(_MOST_ITERATIONS):
            if not (active := size > enough).any():
                return solution
            change = self.covariance_times(direction)
            length = np.where(active, size, 0) / dot(direction, change)
            solution += length * direction
            remainder -= length * change
            steepest, last = guided(remainder), size
            size = dot(remainder, steepest)
            direction *= np.where(active, size, 0) / last
            direction += steepest
        raise TooLargeError("its equations could not be solved")


class _DiagonalEnd:
    """Symmetric equations whose last `size` unknowns do not meet each other.

    Those are eliminated, which leaves the Schur complement of the few others as a dense matrix.
    """

    def __init__(self, equations: sparse.csr_array, size: int) -> None:
        self._few = few = equations.shape[0] - size
        self._diagonal = equations.diagonal()[few:, None]
        self._border = equations[few:, :few]
        eliminated = self._border.T @ self._border.multiply(1 / self._diagonal)
        self._factors = linalg.lu_factor((equations[:few, :few] - eliminated).toarray())

    def solve(self, targets: Floats) -> Floats:
        first, last = targets[: self._few], targets[self._few :]
        rest = first - self._border.T @ (last / self._diagonal)
        few = linalg.lu_solve(self._factors, rest, check_finite=False)
        return np.vstack([few, (last - self._border @ few) / self._diagonal])


def _batches(columns: int, width: int) -> list[slice]:
    return [slice(start, start + width) for start in range(0, columns, width)]


def _signs(levels: int, generator: np.random.Generator) -> Floats:
    """Random vectors that sum to zero: P ignores a constant, which would only add noise."""
    signs = np.arange(levels) % 2.0
    signs = (signs - signs.mean()) / signs.std(ddof=1)
    return generator.permuted(np.tile(signs[:, None], _PROBES), axis=0)
