"""Ambient spectrum estimation: He, Gan and Tan (2015, TASLP). Equation numbers are that paper's.

Equal ambient magnitudes, |X0 − P1/k| = |X1 − P1|, put P1 on a circle. Every method here picks
one point of it in each bin.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from stimuli_gen.methods.blocks import Block
from stimuli_gen.methods.estimation import Field, divide, power
from stimuli_gen.methods.parameters import Between, ParameterError
from stimuli_gen.methods.spectral_method import spectral

# Relative differences below this are the rounding of single precision.
ROUNDING = 1e-6
# Added to a divisor that may be 0, leaving room to square the quotient.
TINY = 1e-12
MOST_STEPS = 1_000_000
ANNEALING_STEPS, MOST_ANNEALING_STEPS = 500, 10_000

Seed = Annotated[int, Between(0)]
Steps = Annotated[int | None, Between(3, MOST_STEPS)]
# From 1/centre to centre the paper's rules for k = 1 apply. At 1.25 `apex` does as well by either.
Centre = Annotated[float, Between(1, 2)]
CENTRE = 1.25


@spectral(uses=("k",))
def apes(
    block: Block, *, steps: Steps = None, annealing: bool = False, seed: Seed = 1
) -> np.ndarray:
    """The ambient phase that makes the primary smallest, (12): exact, or the best of `steps`.

    With `annealing`, it is where a random walk of so many steps ends.
    """
    if annealing:
        random = block.state.setdefault("random", np.random.default_rng(seed))
        return _annealed(Channels.of(block), steps or ANNEALING_STEPS, random)
    source = sparsest_source(block)
    return source if steps is None else on_phase_grid(block, source, steps)


@spectral(uses=("k",))
def ames(
    block: Block, *, steps: Annotated[int, Between(2, MOST_STEPS)] = 100, centre: Centre = CENTRE
) -> np.ndarray:
    """The best of `steps` ambient magnitudes, (13) to (17): a neighbour of the exact one.

    The upper bound |BC| / (k − 1) spreads the steps ever wider as k nears 1, so within `centre`
    the bound for k = 1 holds too. `centre=1` is the paper's rule.
    """
    channels = Channels.of(block)
    rho, top = channels.rho, 1 / (1 - channels.rho + TINY)
    if np.any(central := channels.within(centre)):
        bound = (1 + rho) * channels.largest_magnitude / (np.abs(channels.v) + TINY)
        top = np.where(central, np.minimum(top, (bound - 1) / np.maximum(2 * rho, 1)), top)
    spacing = top / (steps - 1)
    exact = channels.excess(channels.x1 - channels.g1 * sparsest_source(block))
    below = np.clip(np.floor(divide(exact, spacing)), 0, steps - 2)
    a1, other = (channels.ambience(d * spacing) for d in (below, below + 1))
    return channels.source(
        np.where(np.abs(channels.x1 - other) < np.abs(channels.x1 - a1), other, a1)
    )


def sparsest_source(block: Block) -> np.ndarray:
    """The circle's point nearest the origin: P1 = k · u/|u| · (|X1|² − |X0|²) / (|u| + |v|).

    Here u = k·X1 − X0 and v = X1 − k·X0. Both vanish where the channels are equal at k = 1;
    (4) then leaves no ambience.
    """
    x0, x1 = block.x
    u = block.g1 * x1 - block.g0 * x0
    size0, size1, size_u = np.abs(x0), np.abs(x1), np.abs(u)
    total, spread = size0 + size1, size_u + np.abs(block.across)
    source = u * divide((size1 - size0) * total, size_u * spread)
    equal = spread < ROUNDING * total
    return np.where(equal, block.along, source) if equal.any() else source


def on_phase_grid(
    block: Block, source: np.ndarray, steps: int, least_ambience: Field = False
) -> np.ndarray:
    """What a search of the phases 2πd/D − π finds, given the exact `source`.

    |P1| has one minimum on the circle, so the best phase is one of the two beside the exact one.
    So has |A|, which is the cost in the bins marked `least_ambience`.
    """
    channels = Channels.of(block)
    exact = np.angle(channels.x1 - channels.g1 * source)
    below = np.floor((exact + np.pi) * steps / (2 * np.pi))
    phasors = (_phasor(2 * np.pi * d / steps - np.pi) for d in (below, below + 1))
    a1, other = (channels.magnitude(w) * w for w in phasors)
    goal = np.where(least_ambience, 0, channels.x1)
    return channels.source(np.where(np.abs(goal - other) < np.abs(goal - a1), other, a1))


def _annealed(channels: "Channels", steps: int, random: np.random.Generator) -> np.ndarray:
    """Simulated annealing, as in Table II of He, Gan and Tan (2015, SPL), who give no schedule.

    The sum of |P1| is separable, so each bin has its own walk. Its strides shrink from π to a
    thousandth of that, and the temperature with their square.
    """
    if steps > MOST_ANNEALING_STEPS:
        problem = f"apes: annealing takes at most {MOST_ANNEALING_STEPS} steps, not {steps}."
        raise ParameterError(problem, "steps")

    def ambience(phase: np.ndarray) -> np.ndarray:
        w = _phasor(phase)
        return channels.magnitude(w) * w

    shape, scale = channels.x1.shape, np.abs(channels.v)
    # From the smallest ambience: near k = 1, a random start may need an unbounded one.
    phase = np.angle(channels.v)
    cost = np.abs(channels.x1 - ambience(phase))
    for cooling in np.geomspace(1, 1e-3, steps).tolist():
        trial = phase + np.pi * cooling * random.standard_normal(shape, np.float32)
        trial_cost = np.abs(channels.x1 - ambience(trial))
        allowance = scale * cooling**2 * random.standard_exponential(shape, np.float32)
        taken = trial_cost - cost < allowance
        phase, cost = np.where(taken, trial, phase), np.where(taken, trial_cost, cost)
    return channels.source(ambience(phase))


@spectral(uses=("k",))
def apex(block: Block, *, centre: Centre = CENTRE) -> np.ndarray:
    """The approximation (21): θ1 = ∠X1, and PCA for a primary in the centre.

    The first rule grows without limit as k nears 1, so the centre reaches from 1/`centre` to
    `centre`. `centre=1` is the paper's rule.
    """
    channels = Channels.of(block)
    central = channels.within(centre)
    if np.all(central):
        return block.along
    inverse = divide(1, np.abs(channels.x1))
    source = channels.x1 * ((1 - channels.magnitude(channels.x1 * inverse) * inverse) / channels.g1)
    if np.any(central):
        np.copyto(source, block.along, where=central)
    return source


@spectral(uses=("k",))
def apeu(block: Block, *, seed: Seed = 1) -> np.ndarray:
    """A uniformly random ambient phase: the control of He, Gan and Tan (2015, SPL), section III.

    Near k = 1 half of all phases need an unbounded ambience, so its magnitude is limited.
    """
    channels = Channels.of(block)
    random = block.state.setdefault("random", np.random.default_rng(seed))
    w = _phasor(random.uniform(-np.pi, np.pi, channels.x1.shape).astype(np.float32))
    return channels.source(np.minimum(channels.magnitude(w), channels.largest_magnitude) * w)


@dataclass(frozen=True)
class Channels:
    """The channels as the paper has them: in phase, and the primary stronger in channel 1.

    `rho` is 1/k, from 0 to 1, and `v` is (X1 − k·X0) / k, so a hard pan needs no special case.
    """

    x1: np.ndarray
    g1: Field
    rho: Field
    v: np.ndarray

    @classmethod
    def of(cls, block: Block) -> "Channels":
        left = abs(block.g0) > abs(block.g1) * (1 + ROUNDING)
        # Swapping the channels turns `across` round, hence the minus.
        weaker, g1 = _either(left, -block.g1, block.g0), _either(left, block.g0, block.g1)
        scale = np.divide(1, abs(g1), dtype=np.float32)
        rho = np.minimum(abs(weaker / g1), 1, dtype=np.float32)
        v = block.across * _either(np.signbit(weaker), -scale, scale)
        return cls(_either(left, *block.x), g1, rho, v)

    def within(self, centre: float) -> Field:
        return self.rho * centre > 1 - ROUNDING

    def magnitude(self, w: np.ndarray) -> np.ndarray:
        """|A| where A1 has the phase of `w`: (4) and (5) without trigonometry."""
        b = self.rho * (self.v * w.conj()).real
        distance, opening = power(self.v), 1 - self.rho**2
        root = np.sqrt(b**2 + opening * distance) + np.abs(b)
        # Two forms of one root of a quadratic, each where it subtracts nothing. The signs of b
        # are random, which makes multiplying by them much faster than `np.where`.
        return (b >= 0) * divide(distance, root) + (b < 0) * root / (opening + TINY)

    def ambience(self, excess: np.ndarray) -> np.ndarray:
        """(16): the A1 that leaves the smaller primary, of magnitude r_lb · (1 + 2·`excess`/k).

        The triangle with sides r, k·r and |BC| gives the angle between A1 and v. `excess` runs
        from 0 to k / (k − 1), and still tells the points apart at a hard pan, where r cannot.
        """
        rho = self.rho
        shrink = (1 + rho) / (1 + 2 * rho * excess)  # |v| / r
        one_minus_cosine = excess * (1 - rho + shrink)
        one_plus_cosine = np.maximum(1 - (1 - rho) * excess, 0) * (1 + shrink / (1 + rho))
        side = (self.x1 * self.v.conj()).imag
        sine = np.copysign(np.sqrt(np.abs(one_minus_cosine) * one_plus_cosine), side)
        return self.v * _complex((1 - one_minus_cosine) / shrink, sine / shrink)

    def excess(self, a1: np.ndarray) -> np.ndarray:
        """The inverse of `ambience`."""
        r, distance = np.abs(a1), np.abs(self.v)
        cosine = divide((a1 * self.v.conj()).real, r * distance)
        return divide((1 - cosine) * r, (1 - self.rho) * r + distance)

    @property
    def largest_magnitude(self) -> np.ndarray:
        """|OB| + |OC|, the paper's bound on |A| at k = 1; from k = 2 on no point exceeds it."""
        return np.abs(self.rho * self.x1 - self.v) / (self.rho + TINY) + np.abs(self.x1)

    def source(self, a1: np.ndarray) -> np.ndarray:
        return (self.x1 - a1) * (1 / self.g1)


def _either(first_holds: Field, first: Field, second: Field) -> Field:
    """`np.where`, without its copy where all bins agree."""
    if np.all(first_holds):
        return first
    return np.where(first_holds, first, second) if np.any(first_holds) else second


def _phasor(angle: np.ndarray) -> np.ndarray:
    """exp(j·angle), several times faster than NumPy's complex exponential."""
    return _complex(np.cos(angle), np.sin(angle))


def _complex(real: np.ndarray, imaginary: np.ndarray) -> np.ndarray:
    number = np.empty(real.shape, np.complex64)
    number.real, number.imag = real, imaginary
    return number
