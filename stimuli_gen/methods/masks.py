"""Time-frequency masks: each channel's ambience is that channel times a gain."""

from typing import Annotated

import numpy as np

from stimuli_gen.methods.blocks import Block
from stimuli_gen.methods.correlations import Correlations
from stimuli_gen.methods.estimation import divide
from stimuli_gen.methods.parameters import Between
from stimuli_gen.methods.spectral_method import spectral

Share = Annotated[float, Between(0, 1)]
Forgetting = Annotated[float, Between(0, 0.9999)]


@spectral(window=64, uses=())
def mask_levels(block: Block, *, forgetting: Forgetting = 0.9) -> np.ndarray:
    """Equal ambient levels, after Merimaa, Goodwin and Jot (2007): A_c = X_c · √(λ2 / r_cc)."""
    r = Correlations.recursive(block, forgetting)
    _, ambient_power = r.eigenvalues
    return block.x * (1 - np.sqrt(divide(ambient_power, np.stack([r.r00, r.r11]))))


@spectral(window=1024, overlap=4, uses=())
def mask_coherence(
    block: Block,
    *,
    forgetting: Forgetting = 0.85,
    threshold: Share = 0.5,
    slope: Annotated[float, Between(0, 1000)] = 8,
    floor: Share = 0.1,
    ceiling: Share = 1,
) -> np.ndarray:
    """Low coherence φ is ambience, after Avendano and Jot (2004).

    A_c = X_c · [(μ1 − μ0)/2 · tanh(σπ(φ0 − φ)) + (μ1 + μ0)/2], with φ0 the `threshold`, σ the
    `slope`, μ0 the `floor` and μ1 the `ceiling`.
    """
    coherence = Correlations.recursive(block, forgetting).coherence
    step = np.tanh(slope * np.pi * (threshold - coherence))
    return block.x * (1 - ((ceiling - floor) / 2 * step + (ceiling + floor) / 2))
