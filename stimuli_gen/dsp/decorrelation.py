"""A diffuse stereo ambience from a mono one, through two seeded all-pass filters.

Each filter has magnitude 1 at every frequency. Its phase is a random walk over frequency, so
its group delay is random within the spread, ±11.6 ms by default, and zero on average. A constant
may be added to either phase, a "turn", and the filter is still all-pass.
"""

import math

import numpy as np
from scipy import fft

from stimuli_gen.dsp.signals import energy, fade, inner
from stimuli_gen.errors import StimulusError
from stimuli_gen.limits import MAX_SPREAD_MS, MIN_SPREAD_MS

MAX_DELAY_SECONDS = 512 / 44100
DRAWS = 32
EAR_LAG_SECONDS = 0.001  # the lags over which hearing compares the two ears
POINTS_PER_STEP = 16  # how finely spectra are pooled, between steps of the walk, to rank the draws
# A chance correlation with the primary moves its share of the mixture by up to half as much.
HARMLESS_CORRELATION = 0.012


def decorrelate(
    mono: np.ndarray,
    primary: np.ndarray,
    rate: int,
    *,
    seed: int,
    fade_length: int = 0,
    spread: float | None = None,
) -> np.ndarray:
    """Two equally strong channels with the spectrum of `mono`, unlike each other and `primary`.

    Both inputs have shape (samples, 1). The ends are faded here, as fading afterwards would
    bring some correlation back. `spread` is the filters' largest group delay, in milliseconds. The
    channels' magnitudes are equal only in frames much longer than that.
    """
    if spread is not None and not MIN_SPREAD_MS <= spread <= MAX_SPREAD_MS:
        raise StimulusError(
            f"The spread must be from {MIN_SPREAD_MS} to {MAX_SPREAD_MS} ms, not {spread:g}."
        )
    seconds = MAX_DELAY_SECONDS if spread is None else spread / 1000
    frames = len(mono)
    size = fft.next_fast_len(frames + math.ceil(8 * seconds * rate), real=True)
    # An offset has no phase to turn, and would stay common to both channels.
    spectrum = fft.rfft(fade(mono - mono.mean(), fade_length)[:, 0], size)
    steps = math.ceil(seconds * rate)
    position = np.linspace(0, steps, len(spectrum))
    power, cross = _pooled(spectrum, fft.rfft(primary[:, 0], size), position)

    walks = np.random.default_rng(seed).uniform(-np.pi, np.pi, (DRAWS, 2, steps + 1)).cumsum(axis=2)
    _, phases = min(
        (_turned(pair, power, cross, rate) for pair in walks), key=lambda ranked: ranked[0]
    )
    left, right = spectrum * _responses(phases, position)
    channels = fft.irfft(np.stack([left, right, 1j * right]), size)[:, :frames]
    first, second, quadrature = fade(channels.T, fade_length).T

    # Pooling, cutting and fading left a little correlation, which a last turn cancels.
    angle = math.atan2(-inner(first, second), inner(first, quadrature))
    second = math.cos(angle) * second + math.sin(angle) * quadrature
    return np.column_stack([first, second * math.sqrt(energy(first) / energy(second))])


def _responses(phases: np.ndarray, position: np.ndarray) -> np.ndarray:
    """Both filters at frequencies given in steps of the walk."""
    steps = np.arange(phases.shape[1])
    return np.exp(1j * np.array([np.interp(position, steps, phase) for phase in phases]))


def _pooled(
    ambience: np.ndarray, primary: np.ndarray, position: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The ambience's power and its cross spectrum with the primary, scaled as correlations."""
    point = np.rint(position * POINTS_PER_STEP).astype(int)
    power = np.bincount(point, np.abs(ambience) ** 2)
    product = ambience * primary.conj()
    cross = np.bincount(point, product.real) + 1j * np.bincount(point, product.imag)
    return power / power.sum(), cross / math.sqrt(power.sum() * energy(np.abs(primary)))


def _turned(
    phases: np.ndarray, power: np.ndarray, cross: np.ndarray, rate: int
) -> tuple[tuple[float, float], np.ndarray]:
    """A draw at its best turns, after its rank: correlation with the primary, then coherence."""
    responses = _responses(phases, np.arange(len(power)) / POINTS_PER_STEP)
    between = fft.ifft(
        power * responses[1] * responses[0].conj(), 2 * (len(power) - 1), norm="forward"
    )
    reach = round(EAR_LAG_SECONDS * rate)
    coherence = np.abs(np.roll(between, reach)[: 2 * reach + 1]).max()

    # No draw decorrelates a hum or a rumble, which is too narrow to meet many phases, but a turn
    # of one channel puts the two in quadrature.
    turns = np.array([0, np.pi / 2 - np.angle(between[0])])
    # A turn of both is still free: Σ Re(d·e^jθ)² over the channels is least at 2θ = π − arg Σ d².
    with_primary = np.sum(cross * responses, axis=1)
    turns += (np.pi - np.angle(np.sum((with_primary * np.exp(1j * turns)) ** 2))) / 2
    left_over = math.hypot(*(with_primary * np.exp(1j * turns)).real)
    return (max(left_over, HARMLESS_CORRELATION), coherence), phases + turns[:, None]
