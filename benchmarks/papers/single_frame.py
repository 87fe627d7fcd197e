"""The setting of He, Gan and Tan's two papers: one frame of 4096 samples, under one plain FFT.

Every bin of the ambience gets a random phase in each channel, so the magnitudes are exactly equal.
The papers use one frame; we repeat the experiment over several, so that no single one decides.
"""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import fft

from benchmarks.recordings import RATE, Recordings
from stimuli_gen.dsp.stft import Transform
from stimuli_gen.measures import component_measures
from stimuli_gen.measures.framing import COMPONENTS
from stimuli_gen.methods import METHODS, Block
from stimuli_gen.pae.extraction import Parts, extract
from stimuli_gen.pae.mixing import Scene, combine

FRAME = 4096
FRAMES_PER_PAIR = 8
KS = (1, 2, 4)
# The papers go "from 0 to 1", but either end leaves one component silent and its ESR undefined.
GAMMAS = tuple(step / 10 for step in range(1, 10))
# The papers' search has D = 100. Masks have short frames of their own.
PARAMETERS: dict[str, dict[str, Any]] = {"apes": {"steps": 100}}
MASKS = ("mask-levels", "mask-coherence")


def frame_pairs(recordings: Recordings) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Mono frames of both sources, spread over the louder half of the primary's frames."""
    for primary, ambient in recordings.pairs():
        length = min(len(primary), len(ambient)) // FRAME * FRAME
        sources, ambiences = (
            x[:length].mean(axis=1).reshape(-1, FRAME) for x in (primary, ambient)
        )
        levels = sources.std(axis=1)
        loud = np.flatnonzero((levels >= np.median(levels)) & (levels > 0) & ambiences.any(axis=1))
        for group in np.array_split(loud, min(FRAMES_PER_PAIR, len(loud))):
            yield sources[group[0]], ambiences[group[0]]


def diffuse(
    ambience: np.ndarray, random: np.random.Generator, variation: np.ndarray | float = 0
) -> np.ndarray:
    """Two channels of random phase, whose magnitudes differ by ν = 10·log10(r1/r0) in each bin."""
    magnitude = np.abs(fft.rfft(ambience))
    magnitude[[0, -1]] = 0  # these two bins are real, and have no phase to draw
    gains = 10 ** (np.array([[-1], [1]]) * variation / 20)
    phases = random.uniform(-np.pi, np.pi, (2, len(magnitude)))
    return fft.irfft(magnitude * gains * np.exp(1j * phases)).T


def frame_scenes(
    recordings: Recordings, ks: tuple[int, ...] = KS, gammas: tuple[float, ...] = GAMMAS
) -> Iterator[tuple[float, float, Scene]]:
    random = np.random.default_rng(1)
    for source, ambience in frame_pairs(recordings):
        stereo = diffuse(ambience, random)
        for k, gamma in product(ks, gammas):
            yield k, gamma, combine(source[:, None], stereo, k=k, gamma=gamma)


def separate(scene: Scene, k: float, method: str, parameters: Mapping[str, Any] = {}) -> Parts:
    """A method's own equations, on the frame's FFT and with the true k."""
    if method in MASKS:
        return extract(scene.mixture, RATE, method)
    level = scene.mixture.std()
    g0, g1 = np.array([1, k]) / np.hypot(1, k)
    spectra = fft.rfft(scene.mixture.T / level)[:, None]
    block = Block(spectra, g0, g1, np.nan, RATE, Transform(FRAME, FRAME // 2))
    source = METHODS[method].function(block, **PARAMETERS.get(method, {}) | dict(parameters))
    primary = level * fft.irfft(block.panned(source)[:, 0]).T
    return Parts(primary, scene.mixture - primary)


def measured(parts: Parts, scene: Scene, **keys: Any) -> list[dict[str, Any]]:
    """A row of measures for each component."""
    return [
        {**keys, "component": name, **component_measures(estimate, scene, name, RATE)}
        for name, estimate in zip(COMPONENTS, parts, strict=True)
    ]


def frame_grid(recordings: Recordings, methods: tuple[str, ...]) -> pd.DataFrame:
    return pd.DataFrame(
        row
        for k, gamma, scene in frame_scenes(recordings)
        for method in methods
        for row in measured(separate(scene, k, method), scene, k=k, gamma=gamma, condition=method)
    )


def means(
    rows: pd.DataFrame, component: str, measure: str, by: tuple[str, ...] = ("k", "gamma")
) -> pd.DataFrame:
    """A column for each condition. A ratio that is missing in every row is zero, or −∞ dB."""
    chosen = rows[rows["component"] == component].astype({measure: float})
    table = chosen.groupby([*by, "condition"])[measure].mean().unstack()
    return table[chosen["condition"].unique()].fillna(-np.inf)
