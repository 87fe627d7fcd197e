"""Several sources: where two share a bin, the model takes the weaker for ambience."""

import numpy as np

from stimuli_gen.methods.blocks import Block
from stimuli_gen.methods.estimation import Layout
from stimuli_gen.methods.hybrid.correlated import patches_of, truly_primary
from stimuli_gen.methods.neighbours import in_bins, over_time

# The ambience is about this many times as strong as its floor.
HEADROOM = 5
# Sources alone leave a floor too, by meeting. With this share of the power, it is half theirs.
DRY_FLOOR = 0.02
# A patch's reverberation is this share of its power around so many frames earlier.
ECHO, ECHO_FRAMES = 0.6, 2


def with_overlaps(
    block: Block, source: np.ndarray, misfit: np.ndarray, layout: Layout
) -> np.ndarray:
    """The primary (2, frames, bins), from the model's `source` and its `misfit` (frames, bands).

    As far as the model does not fit, its estimate is averaged with that of a Wiener gain. That
    takes away only the floor, so it keeps all the sources in a bin, and errs the other way.
    """
    patches = patches_of(block)
    gain = patches.total / (patches.total + HEADROOM * patches.floor)
    kept = truly_primary(patches, misfit, layout) if layout.correlated else 1
    primary = _unless_dry(block, kept * gain * misfit / 2, layout)
    weight = _wetness(layout) * kept * (1 - misfit / 2)
    primary += block.panned(source * in_bins(weight, block.transform.bins))
    return primary


def in_their_room(block: Block, layout: Layout) -> np.ndarray:
    """The model fails here. Reverberation is what sounded just before, and has no direction."""
    patches = patches_of(block)
    earlier = np.roll(over_time(patches.total, ECHO_FRAMES), ECHO_FRAMES, axis=0)
    gain = patches.total / (patches.total * (1 + patches.impurity) + ECHO * earlier)
    return _unless_dry(block, gain, layout)


def _unless_dry(block: Block, gain: np.ndarray, layout: Layout) -> np.ndarray:
    """The mixture times the gain of each band, but a dry mixture is left whole."""
    return block.x * in_bins(1 - _wetness(layout) * (1 - gain), block.transform.bins)


def _wetness(layout: Layout) -> float:
    return layout.floor**2 / (layout.floor**2 + DRY_FLOOR**2)
