"""Spatial accuracy: the inter-channel cues of He, Tan and Gan (2014), sections II and III.B."""

import numpy as np

from stimuli_gen.measures.framing import Floats, divide, energy, inner, power_db

# The paper sets no limit on the lag. Beyond a millisecond, a delay no longer moves a source.
LONGEST_LAG_SECONDS = 0.001


def spatial_cues(frames: Floats, rate: float) -> dict[str, Floats]:
    """ICC (0 to 1), ICLD (dB) and ICTD (ms) of each frame of a (2, frames, samples) signal.

    ICLD and ICTD are positive where channel 1 is the louder and the earlier one.
    """
    lags, signed = cross_correlations(frames, rate)
    correlations = np.abs(signed)
    energies = energy(frames)
    icc = np.minimum(divide(correlations.max(axis=0), np.sqrt(energies).prod(axis=0)), 1)
    return {
        "icc": icc,
        "icld": power_db(divide(energies[1], energies[0])),
        "ictd": np.where(np.isnan(icc), np.nan, 1000 * lags[correlations.argmax(axis=0)] / rate),
    }


def cross_correlations(frames: Floats, rate: float) -> tuple[np.ndarray, Floats]:
    """Return the lags in samples, and each frame's correlation at them: (lags, frames)."""
    left, right = frames
    size = frames.shape[-1]
    reach = min(round(LONGEST_LAG_SECONDS * rate), size - 1)
    # Nearest zero first, so that a tie goes to the shortest lag.
    lags = np.array(sorted(range(-reach, reach + 1), key=abs))
    return lags, np.array(
        [
            inner(left[:, lag:], right[:, : size - lag])
            if lag >= 0
            else inner(left[:, :lag], right[:, -lag:])
            for lag in lags
        ]
    )
