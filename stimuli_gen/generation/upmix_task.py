"""The task `upmix` of a PAE study: each condition's two components, played as 5.1."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stimuli_gen.design import MIXTURE, REFERENCE
from stimuli_gen.dsp.binaural import Head
from stimuli_gen.dsp.layouts import LAYOUTS
from stimuli_gen.dsp.loudness import loudness
from stimuli_gen.dsp.signals import amplitude, energy, is_silent, peak
from stimuli_gen.generation.item_plan import Signal
from stimuli_gen.pae.mixing import Scene
from stimuli_gen.pae.upmix import upmix_51

LAYOUT = LAYOUTS[6]


@dataclass(frozen=True, eq=False)
class UpmixTask:
    """A scene's stimuli. Their `feeds` are the loudspeakers' signals, which a `head` renders."""

    scene: Scene
    rate: int
    head: Head | None
    match_loudness: bool

    @cached_property
    def reference(self) -> np.ndarray:
        return upmix_51(self.scene.primary, self.scene.ambient)

    def feeds(self, condition: str, primary: np.ndarray, ambient: np.ndarray) -> np.ndarray:
        """The mixture is not upmixed: it plays from the front pair."""
        if condition == MIXTURE:
            return LAYOUT.place(self.scene.mixture, LAYOUTS[2].speakers)
        return self.reference if condition == REFERENCE else upmix_51(primary, ambient)

    def signal(self, feeds: np.ndarray, other_peak: float) -> Signal:
        """`other_peak` is the condition's highest sample in the other tasks."""
        samples, adjustments = self._heard(feeds), {}
        if self.match_loudness and feeds is not self.reference and not is_silent(samples):
            gain = round(self._reference_lufs - loudness(samples, self.rate), 2) + 0.0
            if math.isfinite(gain):
                samples, adjustments = samples * amplitude(gain), {"loudness_gain_db": gain}
        return Signal(samples, max(peak(samples), other_peak), dict(adjustments))

    def measures(self, feeds: np.ndarray) -> dict[str, float | None]:
        """The error of all loudspeakers over the whole clip, against the reference, in dB."""
        ratio = energy(feeds - self.reference) / energy(self.reference)
        return {"esr": 10 * math.log10(ratio) if ratio else None}

    @cached_property
    def _reference_lufs(self) -> float:
        return loudness(self._heard(self.reference), self.rate)

    def _heard(self, feeds: np.ndarray) -> np.ndarray:
        return self.head.render(feeds, self.rate) if self.head else feeds
