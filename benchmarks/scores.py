"""How near an extracted primary is to the true one: by its error, and by a model of hearing."""

import numpy as np
import zimtohrli

from benchmarks.recordings import RATE
from stimuli_gen import Scene
from stimuli_gen.dsp.signals import peak, resample

ZIMTOHRLI_RATE = 48_000


def esr(primary: np.ndarray, scene: Scene) -> float:
    """Return the ESR of `component_measures` in dB, without the time that the others take."""
    ratios = np.sum((primary - scene.primary) ** 2, axis=0) / np.sum(scene.primary**2, axis=0)
    return float(10 * np.log10(ratios.mean()))


def grade(primary: np.ndarray, scene: Scene) -> float:
    """Return Zimtohrli's grade, from 1 to 5, as the mean of the two channels'.

    It depends on the level, so one gain for the scene brings the mixture's peak to full scale.
    """
    gain = 1 / peak(scene.mixture)
    true, found = (resample(gain * x, RATE, ZIMTOHRLI_RATE).T for x in (scene.primary, primary))
    return float(
        np.mean([zimtohrli.mos_from_signals(*pair) for pair in zip(true, found, strict=True)])
    )
