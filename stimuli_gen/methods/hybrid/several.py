"""Several sources: where two share a bin, the model takes the weaker for ambience."""

import numpy as np

from stimuli_gen.methods.blocks import Block
from stimuli_gen.methods.estimation import Layout
from stimuli_gen.methods.neighbours import in_bins, over_time
from stimuli_gen.methods.survey.patches import Patches

PATCH_FRAMES = 2
# The ambience is about this many times as strong as its floor.
HEADROOM = 5
# Sources alone leave a floor too, by meeting. With this share of the power, it is half theirs.
DRY_FLOOR = 0.02
# A patch's reverberation is this share of its power around so many frames earlier.
ECHO, ECHO_FRAMES = 0.6, 4


def with_overlaps(
    block: Block, source: np.ndarray, misfit: np.ndarray, layout: Layout
) -> np.ndarray:
    """The primary (2, frames, bins), from the model's `source` and its `misfit` (frames, bands).

    As far as the model does not fit, its estimate is averaged with that of a Wiener gain. That
    takes away only the floor, so it keeps all the sources in a bin, and errs the other way.
    """
    patches = Patches(block.x, block.transform.window, PATCH_FRAMES)
    gain = patches.total / (patches.total + HEADROOM * patches.floor)
    return _blend(block, source, 1 - misfit / 2, misfit / 2 * gain, layout)


def in_their_room(block: Block, layout: Layout) -> np.ndarray:
    """The model fails here. Reverberation is what sounded just before, and has no direction."""
    patches = Patches(block.x, block.transform.window, PATCH_FRAMES)
    earlier = np.roll(over_time(patches.total, ECHO_FRAMES), ECHO_FRAMES, axis=0)
    gain = patches.total / (patches.total * (1 + patches.impurity) + ECHO * earlier)
    return _blend(block, block.along, gain / 2, gain / 2, layout)


def _blend(
    block: Block, source: np.ndarray, of_source: np.ndarray, of_mixture: np.ndarray, layout: Layout
) -> np.ndarray:
    """So much of each in every band, but a dry mixture is left whole."""
    wet, bins = layout.floor**2 / (layout.floor**2 + DRY_FLOOR**2), block.transform.bins
    primary = block.panned(source * in_bins(wet * of_source, bins))
    primary += block.x * in_bins(1 - wet + wet * of_mixture, bins)
    return primary
