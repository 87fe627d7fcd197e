"""Several sources: where two share a bin, the model takes the weaker for ambience."""

import numpy as np

from stimuli_gen.methods.blocks import Block
from stimuli_gen.methods.estimation import divide, power
from stimuli_gen.methods.linear import least_error_gain
from stimuli_gen.methods.neighbours import in_bands, in_bins, over_time
from stimuli_gen.methods.survey.patches import SILENCE, Patches

PATCH_FRAMES = 2
FLOOR_SPAN = 18, 14  # frames, bands
# An ambience this many times as strong as the floor is halved.
HEADROOM = 8


def with_overlaps(block: Block, source: np.ndarray, misfit: np.ndarray) -> np.ndarray:
    """The primary (2, frames, bins), from the model's `source` and its `misfit` (frames, bands).

    As far as the model does not fit, its estimate is averaged with that of `ls`, and what the two
    leave is ambience only down to the floor.
    """
    bins = block.transform.bins
    fallback = least_error_gain(block.gamma) * block.along
    ambient = block.x - block.panned(source + in_bins(misfit / 2, bins) * (fallback - source))
    level = over_time(in_bands(power(ambient[0]) + power(ambient[1])), PATCH_FRAMES + 1) / 2
    excess = divide(level, level + HEADROOM * _floor(block))
    return block.x - ambient * in_bins(1 - misfit * excess, bins)


def _floor(block: Block) -> np.ndarray:
    """The power that no direction explains, where it is least nearby.

    Ambience leaves some in every patch, and sources only where they meet. A harmonic mean follows
    the least values. It is taken over time and over frequency, and the greater counts, as an
    ambience may be a steady tone or a click.
    """
    patches = Patches(block.x, slice(None), PATCH_FRAMES)
    inverse = 2 / (patches.total * patches.impurity(np.abs(patches.axis)) + SILENCE)
    frames, bands = FLOOR_SPAN
    return 1 / np.minimum(over_time(inverse, frames), over_time(inverse.T, bands).T)
