"""A mixture as a source: what each task plays of its components, how loud, and how it measures."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, cast

import numpy as np

from stimuli_gen.design import COMPONENTS, MIXTURE, REFERENCE, UPMIX
from stimuli_gen.dsp.layouts import LAYOUTS
from stimuli_gen.dsp.loudness import loudness
from stimuli_gen.dsp.signals import decibels, energy, is_silent, peak
from stimuli_gen.generation.item_plan import ItemPlan, Slot, SourceAudio, Versions
from stimuli_gen.measures import component_measures
from stimuli_gen.notes import Note
from stimuli_gen.pae.mixing import Scene
from stimuli_gen.pae.upmix import upmix_51
from stimuli_gen.ways import Made

MIXTURE_LUFS = -23  # EBU R 128
CEILING_DB = -1
# Left for the methods' outputs, so that adding a method seldom changes the item's gain.
HEADROOM_DB = 3
UPMIX_LAYOUT = LAYOUTS[6]


@dataclass(frozen=True, eq=False, kw_only=True)
class PaeAudio(SourceAudio):
    """A `mixture`, and the `scene` with its true components unless it is a real recording."""

    plan: ItemPlan
    mixture: np.ndarray
    scene: Scene | None
    _target_lufs: dict[str | None, float] = field(default_factory=dict)

    @classmethod
    def of(
        cls, plan: ItemPlan, source: Scene | np.ndarray, known: dict[str, float] | None = None
    ) -> "PaeAudio":
        scene = source if isinstance(source, Scene) else None
        mixture = source.mixture if isinstance(source, Scene) else source
        audio: dict[str, dict[str | None, Made]] = {
            MIXTURE: dict.fromkeys(COMPONENTS, Made(mixture, plan.rate))
        }
        if scene:
            audio[REFERENCE] = {name: Made(getattr(scene, name), plan.rate) for name in COMPONENTS}
        return cls(audio, known or {}, plan=plan, mixture=mixture, scene=scene)

    @cached_property
    def usual_gain_db(self) -> float:
        """The gain that gives the mixture its loudness, as far as the headroom allows."""
        highest = max(peak(made.samples) for each in self.audio.values() for made in each.values())
        gain = min(
            MIXTURE_LUFS - loudness(self.mixture, self.plan.rate),
            CEILING_DB - HEADROOM_DB - decibels(highest),
        )
        return math.floor(gain * 10) / 10

    def play(self, condition: str, component: str | None, versions: Versions) -> np.ndarray:
        if component != UPMIX:
            return versions[component]
        feeds, head = self._feeds(condition, versions), self.plan.head
        return head.render(feeds, self.plan.rate) if head else feeds

    def measure(
        self, condition: str, component: str | None, versions: Versions
    ) -> dict[str, float | None]:
        """Measure a method's own output, before any matching. An upmix has only its error."""
        if self.scene is None:
            return {}
        if component == UPMIX:
            reference = upmix_51(self.scene.primary, self.scene.ambient)
            ratio = energy(self._feeds(condition, versions) - reference) / energy(reference)
            measures = {"esr": 10 * math.log10(ratio) if ratio else None}
        else:
            name = cast(Literal["primary", "ambient"], component)
            measures = component_measures(versions[name], self.scene, name, self.plan.rate)
        return {name: value and round(value, 6) + 0.0 for name, value in measures.items()}

    def match_loudness(
        self, slot: Slot, samples: np.ndarray, item_lufs: float, notes: list[Note]
    ) -> float | None:
        """Match a stimulus to the true component, or without one to the whole recording."""
        if not self.plan.options.match_loudness or slot.role == "reference" or is_silent(samples):
            return None
        if self.scene and slot.component not in self._target_lufs:
            clean = {name: made.samples for name, made in self.audio[REFERENCE].items()}
            reference = self.play(REFERENCE, slot.component, clean)
            self._target_lufs[slot.component] = loudness(reference, self.plan.rate)
        target = self._target_lufs.get(slot.component, item_lufs)
        gain = target - loudness(samples, self.plan.rate)
        return round(gain, 2) + 0.0 if math.isfinite(gain) else None

    def _feeds(self, condition: str, versions: Versions) -> np.ndarray:
        """Return the loudspeakers' signals. The mixture is not upmixed: it plays from the front."""
        if condition == MIXTURE:
            return UPMIX_LAYOUT.place(self.mixture, LAYOUTS[2].speakers)
        return upmix_51(versions["primary"], versions["ambient"])
