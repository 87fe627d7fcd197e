"""Our own method: between the equal magnitudes of `apes` and the Wiener gain of `ls`.

`apes` gives a first estimate of the source. Twice over, the powers of the source and the ambience
around each bin are read from the estimate so far, and the source is estimated again as its
posterior mean. docs/hybrid.md has the model, and benchmarks/hybrid.md the scenes it was fitted to.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stimuli_gen.methods.ambient_spectrum import sparsest_source
from stimuli_gen.methods.base import Mixture, Parts
from stimuli_gen.methods.blocks import Block
from stimuli_gen.methods.estimation import power
from stimuli_gen.methods.hybrid.ambience import Ambience, read_ambience
from stimuli_gen.methods.hybrid.correlated import patches_of, truly_primary
from stimuli_gen.methods.hybrid.onsets import without_pre_echo
from stimuli_gen.methods.hybrid.posterior import posterior_source
from stimuli_gen.methods.hybrid.room import split_in_room
from stimuli_gen.methods.hybrid.several import in_their_room, with_overlaps
from stimuli_gen.methods.neighbours import in_bands, in_bins, nearby, over_time
from stimuli_gen.methods.spectral_method import SpectralMethod, spectral
from stimuli_gen.methods.survey.direction import source_direction


@dataclass(frozen=True)
class Pass:
    """How the last estimate and its remainder become the powers of the source and the ambience."""

    source_weight: float
    ambient_weight: float
    source_frames: float
    context: int  # the frames at each end of a block in which later steps read its result


# The first pass is generous, as `apes` misses half of a source in the centre. The second is strict.
PASSES = (Pass(4.5, 1.1, 2, 8), Pass(1.35, 3.6, 3.5, 2))
AMBIENT_SPAN = 3, 4  # frames, bands

# How far one frame can affect another: 20 frames in `read_ambience`, 3 in `_consistent` and 3 in
# the last pass's averages. `with_overlaps` reaches 2 further, by weights too small to matter.
CONTEXT = 26
# At higher rates, two blocks at once would take over 500 MB.
MOST_RATE_IN_THREADS = 48_000


class Hybrid(SpectralMethod):
    """With `estimate: auto`, the mixture's layout says how far the model can be trusted."""

    adds_up = True

    def threads(self, mixture: Mixture) -> int:
        """Threads get shorter blocks, which would change the last bits of the other estimates."""
        return 2 if mixture.layout and mixture.rate <= MOST_RATE_IN_THREADS else 1

    def run(self, mixture: Mixture, settings: Mapping[str, Any]) -> Iterator[Parts]:
        if mixture.layout is None:
            return super().run(mixture, settings)
        if mixture.layout.room and mixture.k is not None:
            return split_in_room(mixture)
        estimate = "adaptive" if mixture.k is None else "clip"
        return without_pre_echo(super().run(mixture, {**settings, "estimate": estimate}), mixture)


def _prepare(mixture: Mixture, settings: Mapping[str, Any]) -> dict[str, Any]:
    state: dict[str, Any] = {"context": CONTEXT}
    if mixture.k is None and settings["estimate"] == "clip":
        state["direction"] = source_direction(mixture)
    return state | {"layout": mixture.layout}


@spectral(window=8192, overlap=4, context=CONTEXT, prepare=_prepare, kind=Hybrid)
def hybrid(block: Block) -> np.ndarray:
    """The source's posterior mean, with the ambient channels as equal as they prove to be."""
    if "direction" in block.state:
        g0, g1 = block.state["direction"]
        turned = replace(block, g0=g0, g1=g1)
        return turned.panned(_source(turned)[0])
    layout = block.state.get("layout")
    if layout and layout.room:
        return in_their_room(block, layout)
    source, ambience = _source(block)
    if layout and layout.k is None:
        return with_overlaps(block, source, ambience.misfit, layout)
    if layout and layout.correlated:
        kept = truly_primary(patches_of(block), ambience.misfit, layout)
        source *= in_bins(kept, block.transform.bins)
    return source


def _source(block: Block) -> tuple[np.ndarray, Ambience]:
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
        unread = max(0, block.state.get("context", 0) - step.context)
        inner = slice(unread, len(along) - unread)
        fields = along, across, block.g0, block.g1, source_power, ambient_power, ambience.equality
        source[inner] = posterior_source(*(f[inner] if np.ndim(f) else f for f in fields))
    return source, ambience


def _consistent(source: np.ndarray, block: Block) -> np.ndarray:
    """The nearest spectra that a signal can have: errors on which frames disagree cancel."""
    transform = block.transform
    if not np.ndim(block.g0):
        return transform.analyse(transform.synthesise(source))
    left, right = transform.analyse(transform.synthesise(block.panned(source)))
    return block.g0 * left + block.g1 * right
