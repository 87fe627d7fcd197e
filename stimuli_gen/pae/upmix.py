"""Stereo to 5.1, after Ibrahim and Allam (2016), section 2.3.

Each side's primary plays from its front speaker and the centre, and the ambience from all five.
The paper gives no gains. These keep the power of a centred primary and of a diffuse ambience,
which every speaker gets alike.
"""

from math import sqrt

import numpy as np
from numpy.typing import ArrayLike

from stimuli_gen.errors import StimulusError

_FRONT, _CENTRE = sqrt(3 / 4), sqrt(1 / 8)
_SIDE, _BOTH = sqrt(2 / 5), sqrt(1 / 5)

# Columns: left and right primary, left and right ambience. Rows: the order of WAV and FLAC.
_GAINS = np.array(
    [
        [_FRONT, 0, _SIDE, 0],  # front left
        [0, _FRONT, 0, _SIDE],  # front right
        [_CENTRE, _CENTRE, _BOTH, _BOTH],  # centre
        [0, 0, 0, 0],  # low-frequency effects
        [0, 0, _SIDE, 0],  # left surround
        [0, 0, 0, _SIDE],  # right surround
    ]
)


def upmix_51(primary: ArrayLike, ambient: ArrayLike) -> np.ndarray:
    """Two components (samples, 2) as (samples, 6): L, R, C, LFE (silent), Ls, Rs."""
    primary, ambient = np.asarray(primary), np.asarray(ambient)
    if primary.shape != ambient.shape or primary.shape[1:] != (2,):
        raise StimulusError(
            "The primary and the ambience must have one shape, (samples, 2), "
            f"not {primary.shape} and {ambient.shape}."
        )
    return np.column_stack([*primary.T, *ambient.T]) @ _GAINS.T
