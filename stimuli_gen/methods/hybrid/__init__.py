"""Our own method: between the equal magnitudes of `apes` and the Wiener gain of `ls`.

`apes` gives a first estimate of the source. Twice over, the powers of the source and the ambience
around each bin are read from the estimate so far, and the source is estimated again as its
posterior mean. docs/hybrid.md has the model, and says how the constants were tuned.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stimuli_gen.methods.ambient_spectrum import sparsest_source
from stimuli_gen.methods.base import Mixture
from stimuli_gen.methods.blocks import Block
from stimuli_gen.methods.estimation import power
from stimuli_gen.methods.hybrid.ambience import read_ambience
from stimuli_gen.methods.hybrid.direction import source_direction
from stimuli_gen.methods.hybrid.neighbours import in_bands, in_bins, nearby, over_time
from stimuli_gen.methods.hybrid.posterior import posterior_source
from stimuli_gen.methods.spectral_method import spectral


@dataclass(frozen=True)
class Pass:
    """How the last estimate and its remainder become the powers of the source and the ambience."""

    source_weight: float
    ambient_weight: float
    source_frames: float


# The first pass is generous, as `apes` misses half of a source in the centre. The second is strict.
PASSES = (Pass(4.5, 1.1, 2), Pass(1.35, 3.6, 3.5))
AMBIENT_SPAN = 3, 4  # frames, bands

# How far one frame can affect another: 20 frames in `read_ambience`, 3 in `_consistent` and 3 in
# the last pass's averages.
CONTEXT = 26


def _find_direction(mixture: Mixture, settings: Mapping[str, Any]) -> dict[str, Any]:
    if mixture.k is not None or settings["estimate"] == "adaptive":
        return {}
    return {"direction": source_direction(mixture)}


@spectral(window=8192, overlap=4, context=CONTEXT, prepare=_find_direction)
def hybrid(block: Block) -> np.ndarray:
    """The source's posterior mean, with the ambient channels as equal as they prove to be."""
    if "direction" not in block.state:
        return _source(block)
    g0, g1 = block.state["direction"]
    turned = replace(block, g0=g0, g1=g1)
    return turned.panned(_source(turned))


def _source(block: Block) -> np.ndarray:
    along, across = block.along, block.across
    across_power = in_bands(power(across))
    ambience = read_ambience(block.x, in_bands(power(along)), across_power)
    source = sparsest_source(block)
    for step in PASSES:
        source = _consistent(source, block)
        source_power = np.square(over_time(np.abs(source), step.source_frames))
        source_power *= in_bins(step.source_weight * ambience.trust, block.transform.bins)
        remainder = (in_bands(power(along - source)) + across_power) / 2
        ambient_power = step.ambient_weight * nearby(remainder, *AMBIENT_SPAN)
        source = posterior_source(
            along, across, block.g0, block.g1, source_power, ambient_power, ambience.equality
        )
    return source


def _consistent(source: np.ndarray, block: Block) -> np.ndarray:
    """The nearest spectra that a signal can have: errors on which frames disagree cancel."""
    transform = block.transform
    if not np.ndim(block.g0):
        return transform.analyse(transform.synthesise(source))
    left, right = transform.analyse(transform.synthesise(block.panned(source)))
    return block.g0 * left + block.g1 * right
