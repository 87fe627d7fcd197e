"""Recorded ambience is correlated, so part of it looks like a source in the centre."""

import numpy as np

from stimuli_gen.methods.blocks import Block
from stimuli_gen.methods.estimation import Layout
from stimuli_gen.methods.neighbours import nearby
from stimuli_gen.methods.survey.patches import SURROUNDINGS, Patches

PATCH_FRAMES = 2
# Where no direction explains this share of the power, half of what looks like a source is none.
# Sources that merely meet leave less, so the switch is steep.
HALF_AMBIENT = 0.24


def patches_of(block: Block) -> Patches:
    return Patches(block.x, block.transform.window, PATCH_FRAMES)


def truly_primary(patches: Patches, misfit: np.ndarray, layout: Layout) -> np.ndarray:
    """The share to keep of the primary, (frames, bands). It is 1 where the model fits."""
    unexplained = nearby(patches.total * patches.impurity, *SURROUNDINGS)
    share = unexplained / nearby(patches.total, *SURROUNDINGS)
    return 1 / (1 + layout.correlated * misfit * np.square(np.square(share / HALF_AMBIENT)))
