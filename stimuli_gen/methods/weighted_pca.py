"""PCA in each bin over 2M + 1 frames, weighted: Ibrahim and Allam (2016)."""

from operator import itemgetter
from typing import Annotated

import numpy as np

from stimuli_gen.methods.blocks import Block
from stimuli_gen.methods.correlations import Correlations
from stimuli_gen.methods.estimation import divide
from stimuli_gen.methods.parameters import Between
from stimuli_gen.methods.spectral_method import spectral

Frames = Annotated[int, Between(1, 32)]

_per_bin = spectral(overlap=4, taper="hamming", context=itemgetter("frames"), uses=())


@_per_bin
def pca_weighted(
    block: Block, *, threshold: Annotated[float, Between(0, 1)] = 0.7, frames: Frames = 5
) -> np.ndarray:
    """The weight ω = 1 − λ2/λ1 where it passes `threshold`, else 0: (10) to (12). M is `frames`."""
    r = Correlations.centred(block, frames)
    larger, smaller = r.eigenvalues
    weight = 1 - divide(smaller, larger)
    return weight * (weight > threshold) * _principal_component(block.x, r)


@_per_bin
def pca_goodwin(block: Block, *, frames: Frames = 5) -> np.ndarray:
    """That paper's baseline, after Goodwin: the weight is the magnitude of the coherence."""
    r = Correlations.centred(block, frames)
    return r.coherence * _principal_component(block.x, r)


def _principal_component(x: np.ndarray, r: Correlations) -> np.ndarray:
    """The centre frame of (Vᴴ·X)·V, through the 2 × 2 projector (R − λ2·I) / (λ1 − λ2)."""
    larger, smaller = r.eigenvalues
    gap = larger - smaller
    cross = divide(r.r01, gap)
    share = np.clip(divide(r.r00 - smaller, gap), 0, 1)
    return np.stack([share * x[0] + cross * x[1], cross.conj() * x[0] + (1 - share) * x[1]])
