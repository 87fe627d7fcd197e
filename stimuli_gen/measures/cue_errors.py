"""How far a stereo clip's inter-channel cues are from its reference's."""

import numpy as np

from stimuli_gen.measures.base import Measure, UnmeasurableError
from stimuli_gen.measures.framing import energy, power_db
from stimuli_gen.measures.spatial import cross_correlations, spatial_cues


def icc_error(reference: np.ndarray, samples: np.ndarray, rate: int) -> float:
    """Return the error of the correlation's largest magnitude, or of its largest value if greater.

    The magnitude alone would not show that a channel is inverted.
    """

    def peaks(signal: np.ndarray) -> np.ndarray:
        frame = _as_one_frame(signal)
        correlations = cross_correlations(frame, rate)[1] / np.sqrt(energy(frame).prod())
        return np.array([np.abs(correlations).max(), correlations.max()])

    return float(np.abs(peaks(samples) - peaks(reference)).max())


def icld_error(reference: np.ndarray, samples: np.ndarray, rate: int) -> float:
    """Return the error of the level difference, in dB."""
    clean, changed = (power_db(energy(_as_one_frame(each))) for each in (reference, samples))
    return abs(np.diff(changed - clean, axis=0).item())


def ictd_error(reference: np.ndarray, samples: np.ndarray, rate: int) -> float:
    """Return the error of the time difference, in ms."""
    clean, changed = (spatial_cues(_as_one_frame(each), rate) for each in (reference, samples))
    return abs((changed["ictd"] - clean["ictd"]).item())


def _as_one_frame(signal: np.ndarray) -> np.ndarray:
    frame = np.ascontiguousarray(signal.T)[:, None]
    if not frame.any(axis=-1).all():
        raise UnmeasurableError("a channel is silent")
    return frame


ICC_ERROR = Measure(
    name="icc-error",
    function=icc_error,
    title="ICC error",
    description="error of the inter-channel correlation",
    higher_is_better=False,
    channels="stereo",
)
ICLD_ERROR = Measure(
    name="icld-error",
    function=icld_error,
    title="ICLD error",
    description="error of the inter-channel level difference",
    unit="dB",
    higher_is_better=False,
    channels="stereo",
)
ICTD_ERROR = Measure(
    name="ictd-error",
    function=ictd_error,
    title="ICTD error",
    description="error of the inter-channel time difference",
    unit="ms",
    higher_is_better=False,
    channels="stereo",
)
