"""F0-estimation-based extraction: Zhu, Shi and Wang. Equation numbers are that paper's."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np

from stimuli_gen.methods import pitch
from stimuli_gen.methods.ambient_spectrum import Channels, Steps, on_phase_grid, sparsest_source
from stimuli_gen.methods.base import Mixture
from stimuli_gen.methods.blocks import Block
from stimuli_gen.methods.estimation import power
from stimuli_gen.methods.parameters import Between
from stimuli_gen.methods.spectral_method import spectral

Hertz = Annotated[float, Between(20, 5000)]


def _track_pitch(mixture: Mixture, settings: Mapping[str, Any]) -> dict[str, Any]:
    if settings["f0"]:
        return {}
    limits = settings["lowest"], settings["highest"]
    return {"pitch": pitch.track(mixture, settings["estimate"], *limits)}


@spectral(uses=("k",), context=1, prepare=_track_pitch)
def paef(
    block: Block,
    *,
    width: Annotated[float, Between(0, 100)] = 3,
    drift: Annotated[float, Between(0, 1)] = 0.02,
    prominence: Annotated[float, Between(0, 1000)] = 1.5,
    steps: Steps = None,
    f0: Annotated[float | None, Between(20, 5000)] = None,
    lowest: Hertz = pitch.LOWEST_HZ,
    highest: Hertz = pitch.HIGHEST_HZ,
) -> np.ndarray:
    """The smallest ambience on the harmonics of F0 and the smallest primary elsewhere, (12).

    The paper leaves open which bins are "f = r·f0". Here they lie within `width` bins and the
    share `drift` of a multiple of F0, and stand out from the ambience by `prominence`. F0 is
    tracked between `lowest` and `highest`, unless `f0` fixes it.
    """
    source = sparsest_source(block)
    fundamental = np.array([f0]) if f0 else block.state["pitch"].at(block.times)
    harmonic = _near_multiples(block.frequencies, fundamental[:, None], width, drift)
    harmonic = harmonic & _stands_out(block, source, prominence)
    source = np.where(harmonic, _fullest_source(block), source)
    return source if steps is None else on_phase_grid(block, source, steps, harmonic)


def _fullest_source(block: Block) -> np.ndarray:
    """(10): the smallest ambience is A1 = (X1 − k·X0) / (k + 1) = −A0."""
    sign0, sign1 = (np.copysign(1, gain, dtype=np.float32) for gain in (block.g0, block.g1))
    return (sign0 * block.x[0] + sign1 * block.x[1]) * (1 / (abs(block.g0) + abs(block.g1)))


def _near_multiples(f: np.ndarray, f0: np.ndarray, width: float, drift: float) -> np.ndarray:
    multiple = f0 * np.maximum(1, np.rint(f / np.maximum(f0, 1)))
    return (f0 > 0) & (np.abs(f - multiple) <= width * f[1] + drift * f)


def _stands_out(block: Block, source: np.ndarray, prominence: float) -> np.ndarray:
    """Whether the primary of `apes` has `prominence` · √k times the power of the ambience.

    A harmonic buried in ambience would only let that ambience through. `apes` is the better the
    wider the pan, so the bar rises with k; near the centre its single bins are erratic, so their
    neighbours count instead.
    """
    rho, primary = Channels.of(block).rho, power(source)
    primary = rho * pitch.local_mean(primary, 3) + (1 - rho) * primary
    across = pitch.local_mean(power(block.across), 21)
    ambient = 0.8 * across + 0.2 * pitch.ambient_power(block, source)
    return rho**0.5 * primary >= prominence * ambient
