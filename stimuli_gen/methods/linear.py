"""Linear estimation: He, Tan and Gan (2014). Equation numbers are that paper's.

With (g0, g1) = (1, k) / √(1 + k²), its weights 1/(1 + k²), k/(1 + k²) and k²/(1 + k²) are
g0², g0·g1 and g1².
"""

from typing import Annotated

import numpy as np

from stimuli_gen.methods.blocks import Block
from stimuli_gen.methods.estimation import Field, divide
from stimuli_gen.methods.parameters import Between
from stimuli_gen.methods.spectral_method import spectral

# `als` is exact from 1/k to k for this k, the widest in any of the papers.
ALS_WIDEST_K = 10

Components = tuple[np.ndarray, np.ndarray]


@spectral(linear=True, uses=("k",))
def pca(block: Block) -> np.ndarray:
    """Principal component analysis, (22) and (23)."""
    return block.along


@spectral(linear=True)
def ls(block: Block) -> np.ndarray:
    """Least squares, (28) and (29)."""
    return least_error_gain(block.gamma) * block.along


@spectral(linear=True)
def mlls(block: Block) -> Components:
    """Minimum-leakage least squares, (35) to (37)."""
    return least_error_gain(block.gamma) * block.along, block.x - block.panned(block.along)


@spectral(linear=True)
def mdls(block: Block) -> Components:
    """Minimum-distortion least squares, (38) and (39)."""
    (x0, x1), g0, g1, gamma = block.x, block.g0, block.g1, block.gamma
    a0 = x0 - divide(2 * gamma * g0 * g1, 1 - gamma + 2 * gamma * g1**2) * x1
    a1 = x1 - divide(2 * gamma * g0 * g1, 1 - gamma + 2 * gamma * g0**2) * x0
    return block.along, np.stack([a0, a1])


@spectral(linear=True)
def als(block: Block, *, beta: Annotated[float, Between(0, 1)] = 0.5) -> Components:
    """Adjustable least squares, (42) and (43): no distortion at β = 0, least error at β = 1."""
    g0, g1, gamma, across = block.g0, block.g1, block.gamma, block.across
    source = (1 - beta * (1 - gamma) / (1 + gamma)) * block.along
    a0 = -(g1 + (1 - beta) * g0**2 * _bounded_inverse(g1)) * across
    a1 = (g0 + (1 - beta) * g1**2 * _bounded_inverse(g0)) * across
    return source, np.stack([a0, a1])


def least_error_gain(gamma: Field) -> Field:
    return 2 * gamma / (1 + gamma)


def _bounded_inverse(gain: Field) -> Field:
    """1 / gain, but falling back to 0 toward a hard pan, where (43) grows without limit."""
    return gain / np.maximum(gain**2, 1 / (1 + ALS_WIDEST_K**2))
