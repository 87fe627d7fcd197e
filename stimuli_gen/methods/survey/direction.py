"""The direction of the clip's strongest point source.

Recorded ambience is partly correlated, which pulls the channels' principal axis towards the
centre. But a point source gives many patches of the spectrum exactly the same direction, and
ambience does not: the peak of their histogram stays where the source is.
"""

from math import atan2, cos, sin

import numpy as np

from stimuli_gen.dsp.stft import Transform, window_at
from stimuli_gen.methods.base import Mixture
from stimuli_gen.methods.blocks import blocks
from stimuli_gen.methods.estimation import Estimate, divide, power
from stimuli_gen.methods.neighbours import in_bands, over_time

WINDOW = 8192
PATCH_FRAMES = 3
# A patch counts less once more than this share of its power lies off its own direction.
IMPURITY = 0.003
SECTORS = 720
PEAK_SECTORS = 6
# Below this estimate of γ the ambience is hardly correlated, so the axis is right, and the source
# is faint, so the peak may be false.
LEAST_GAMMA = 0.4


def source_direction(mixture: Mixture) -> tuple[float, float]:
    """The unit vector (g0, g1). Angles are doubled here, as g and −g are one direction."""
    faint = mixture.estimate.gamma < LEAST_GAMMA
    return direction_from(np.zeros(SECTORS) if faint else _votes(mixture), mixture.estimate)


def direction_from(votes: np.ndarray, estimate: Estimate) -> tuple[float, float]:
    """The same from `votes`, the axes of the pure patches by sector."""
    g0, g1, gamma = estimate.fields
    peaks = peaks_of(votes)
    # A source that matters draws the axis its way, so peaks count by their nearness to the axis.
    scores = np.real(peaks * complex(g0, -g1) ** 2)
    if gamma < LEAST_GAMMA or scores.max() <= 0:
        return g0, g1
    peak = peaks[scores.argmax()]
    angle = atan2(peak.imag, peak.real) / 2
    return cos(angle), sin(angle)


def peaks_of(votes: np.ndarray) -> np.ndarray:
    """Each sector's votes together with its neighbours'."""
    shifts = range(1 - PEAK_SECTORS, PEAK_SECTORS)
    return np.sum([(PEAK_SECTORS - abs(n)) * np.roll(votes, n) for n in shifts], axis=0)


def in_sectors(axes: np.ndarray) -> np.ndarray:
    """For each sector of the circle, the sum of the axes in it."""
    axes = axes.ravel()
    sector = np.rint(np.angle(axes) * (SECTORS / (2 * np.pi))).astype(int) % SECTORS
    return np.bincount(sector, axes.real, SECTORS) + 1j * np.bincount(sector, axes.imag, SECTORS)


def _votes(mixture: Mixture) -> np.ndarray:
    """The patches' axes, weighted by their purity."""
    window = window_at(mixture.rate, WINDOW)
    context = PATCH_FRAMES - 1
    votes = np.zeros(SECTORS, complex)
    for block, _ in blocks(mixture, Transform(window, window // 2), context, "clip"):
        r00, r11, r01 = (
            over_time(in_bands(product), PATCH_FRAMES)[context:-context].ravel()
            for product in (*power(block.x), (block.x[0] * block.x[1].conj()).real)
        )
        axis = r00 - r11 + 2j * r01
        impurity = np.maximum(1 - divide(np.abs(axis), r00 + r11), 0)
        votes += in_sectors(axis / (1 + impurity / IMPURITY) ** 2)
    return votes
