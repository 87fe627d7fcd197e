"""An item's audio in memory: each condition is made, brought into line and measured."""

import math
import statistics
import time
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from stimuli_gen.design import LOWPASS_ANCHORS, MIXTURE, REFERENCE
from stimuli_gen.dsp import anchors
from stimuli_gen.dsp.layouts import smallest_layout
from stimuli_gen.dsp.loudness import loudness
from stimuli_gen.dsp.signals import amplitude, excerpt, is_silent, peak
from stimuli_gen.errors import AudioFileError, CodeNotRunError, ConditionError, StimulusError
from stimuli_gen.generation.components import level_doubt, with_remainder
from stimuli_gen.generation.item_plan import (
    Adjustments,
    ItemPlan,
    Slot,
    Step,
    Versions,
    signal_name,
)
from stimuli_gen.generation.lengths import allowed_seconds
from stimuli_gen.generation.line_up import (
    LineUp,
    Remarks,
    placed,
    require_usable,
    warn_of_misplaced_channels,
)
from stimuli_gen.notes import Note
from stimuli_gen.ways import Given, Made

Outputs = dict[str | None, Made]


@dataclass(frozen=True, eq=False)
class Signal:
    """A slot's audio before the item's gain; `peak` covers the condition's other signals too."""

    samples: np.ndarray
    peak: float
    adjustments: Adjustments = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Rendering:
    """Signals by their slot's `settings`, measures by `settings` and task, notes by condition.

    `lufs` is the item's loudness before any gain, and `mixture` what PAE methods were given.
    """

    wanted_gain_db: float
    lufs: float
    mixture: np.ndarray | None
    signals: dict[str, Signal] = field(default_factory=dict)
    measures: dict[tuple[str, str], dict[str, float | None]] = field(default_factory=dict)
    notes: dict[str, list[Note]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class LinedUp:
    """A condition in line with its item, at its own level. The rest is by component too."""

    versions: Versions
    notes: list[Note] = field(default_factory=list)
    adjustments: dict[str | None, Adjustments] = field(default_factory=dict)
    details: dict[str | None, dict[str, Any]] = field(default_factory=dict)


def render(plan: ItemPlan, slots: Collection[Slot]) -> Rendering:
    """Return the audio of `slots`. No other condition is made, unless one of these needs it."""
    audio = ItemAudio(plan)
    wanted_gain_db = audio.source.usual_gain_db
    if plan.options.loudness is not None and math.isfinite(audio.lufs):
        wanted_gain_db = round(plan.options.loudness - audio.lufs, 1)
    mixture = audio.guide if MIXTURE in audio.source.audio else None
    rendering = Rendering(wanted_gain_db, audio.lufs, mixture)
    by_condition = defaultdict(list)
    for slot in slots:
        by_condition[slot.condition].append(slot)
    for condition, its_slots in by_condition.items():
        _add(rendering, audio, audio.lined_up(condition), its_slots)
    return rendering


def _add(rendering: Rendering, audio: "ItemAudio", lined_up: LinedUp, slots: list[Slot]) -> None:
    """Add the signals, measures and notes of one condition."""
    source, condition, versions = audio.source, slots[0].condition, lined_up.versions
    notes = rendering.notes[condition] = list(lined_up.notes)
    played: dict[str | None, Signal] = {}
    # Every component counts for the peak, so that the item's gain is the same in any task.
    for component in dict.fromkeys([*versions, *(slot.component for slot in slots)]):
        samples = source.play(condition, component, versions)
        adjustments = dict(lined_up.adjustments.get(component, {}))
        slot = replace(slots[0], component=component)
        gain_db = source.match_loudness(slot, samples, audio.lufs, notes)
        if gain_db is not None:
            adjustments["loudness_gain_db"] = gain_db
            samples = samples * amplitude(gain_db)
        details = lined_up.details.get(component) or next(iter(lined_up.details.values()), {})
        played[component] = Signal(samples, peak(samples), adjustments, details)
    highest = max(played[component].peak for component in versions)
    measures = {
        component: source.measure(condition, component, versions)
        for component in {slot.component for slot in slots}
    }
    for slot in slots:
        signal = played[slot.component]
        rendering.signals[slot.settings] = replace(signal, peak=max(signal.peak, highest))
        rendering.measures[slot.settings, slot.task] = measures[slot.component]


class ItemAudio:
    """An item's source, and its conditions as they are asked for. No way runs twice."""

    def __init__(self, plan: ItemPlan) -> None:
        self.plan = plan
        self.source = plan.read_source()
        self._outputs = {n: each for n, each in self.source.audio.items() if n not in plan.steps}
        self._shared: dict[str, Any] = {}
        starts = [name for name in (MIXTURE, REFERENCE) if name in self.source.audio]
        self._guide_name = next(iter([*starts, *plan.steps]))
        self._has_source = bool(starts)

    @cached_property
    def guide(self) -> np.ndarray:
        """What sets the timing: the mixture, the reference, or else the first condition."""
        outputs = self.source.audio.get(self._guide_name) or self.outputs(self._guide_name)
        samples = placed(self.plan, next(iter(outputs.values())))
        if self._has_source and not self.plan.own_frames:
            return excerpt(samples, 0, self.plan.frames)
        return samples

    @cached_property
    def lufs(self) -> float:
        """The loudness of the source, or else the median of the conditions that are not silent."""
        if self._has_source:
            return loudness(self.guide, self.plan.rate)
        versions = (placed(self.plan, self.outputs(name)[None]) for name in self.plan.steps)
        levels = [loudness(each, self.plan.rate) for each in versions if not is_silent(each)]
        return statistics.median(levels or [-math.inf])

    def lined_up(self, condition: str) -> LinedUp:
        if condition in self.plan.steps:
            return self._step_lined_up(condition, self.plan.steps[condition])
        if condition in self.source.audio:
            return self._source_lined_up(condition)
        reference, cutoff = self._source_lined_up(REFERENCE).versions, LOWPASS_ANCHORS[condition]
        return LinedUp(
            {
                component: anchors.lowpass(samples, self.plan.rate, cutoff)
                for component, samples in reference.items()
            }
        )

    def outputs(self, condition: str) -> Outputs:
        """Return a condition as its way gave it, by component."""
        if condition in self._outputs:
            return self._outputs[condition]
        step = self.plan.steps[condition]
        if self.plan.check_only and not step.way.tried_in_check:
            message = f"In {self.plan.name}, {condition} has to be made again by its own code."
            raise CodeNotRunError(self.plan.name, condition, message)
        inputs = {} if step.recordings or step.splits else self.as_input(str(step.input))
        try:
            outputs = self._split(step) if step.splits else self._make(step, inputs)
            for made in () if step.recordings else outputs.values():
                require_usable(self.plan, made)
        except AudioFileError:
            raise
        except StimulusError as error:
            message = f"In {self.plan.name}, {condition} could not be made: {error}"
            raise ConditionError(self.plan.name, condition, message) from error
        is_input = any(other.input == condition for other in self.plan.steps.values())
        if is_input or not self._has_source:
            self._outputs[condition] = outputs
        return outputs

    def make_alone(self, condition: str) -> float:
        """Make a condition without any work that others have done, and return the seconds taken.

        That is NaN for ready-made files, and for whatever is no PAE method.
        """
        step = self.plan.steps[condition]
        self._shared.clear()
        start = time.perf_counter()
        self._outputs[condition] = self.outputs(condition)
        return math.nan if step.recordings or not step.splits else time.perf_counter() - start

    def as_input(self, condition: str) -> Outputs:
        """Return a condition as the next way gets it, with its channels in the usual order."""
        step = self.plan.steps.get(condition)
        if step and step.splits:
            versions = self.lined_up(condition).versions
            return {name: Made(samples, self.plan.rate) for name, samples in versions.items()}
        return {name: _in_usual_order(made) for name, made in self.outputs(condition).items()}

    def _make(self, step: Step, inputs: Outputs) -> Outputs:
        if step.recordings:
            made = step.way.make(self._given(np.empty((0, 1)), self.plan.rate))
            components = next(iter(self.source.audio.values()), [None])
            return dict.fromkeys(components, self._from_outside(made))
        outputs = {}
        for component, made in inputs.items():
            given = self._given(self._for_outside(made.samples), made.rate)
            outputs[component] = self._from_outside(step.way.make(given))
        return outputs

    def _split(self, step: Step) -> Outputs:
        if step.way.in_line:
            return dict(step.way.split(self._given(self.guide, self.plan.rate)).items())
        outputs = step.way.split(self._given(self._for_outside(self.guide), self.plan.rate))
        return {component: self._from_outside(made) for component, made in outputs.items()}

    def _for_outside(self, samples: np.ndarray) -> np.ndarray:
        """A scene may pass full scale before its gain, which a codec or a program would clip."""
        gain_db = self.source.usual_gain_db
        return samples * amplitude(gain_db) if gain_db else samples

    def _from_outside(self, made: Made) -> Made:
        gain_db = self.source.usual_gain_db
        return replace(made, samples=made.samples / amplitude(gain_db)) if gain_db else made

    def _given(self, samples: np.ndarray, rate: int) -> Given:
        view = samples.view()
        view.flags.writeable = False
        options, known = self.plan.options, self.source.known
        tolerance = math.inf if self.plan.own_frames else allowed_seconds(rate, options.align)
        return Given(
            view, rate, self.plan.name, options.seed, options.folder, known, self._shared, tolerance
        )

    def _source_lined_up(self, name: str) -> LinedUp:
        outputs = self.source.audio[name]
        warnings = (warning for made in outputs.values() for warning in made.warnings)
        return LinedUp(
            {
                component: self.guide if name == self._guide_name else made.samples
                for component, made in outputs.items()
            },
            [Note("warning", f"{name} {warning}", name) for warning in warnings],
        )

    def _step_lined_up(self, name: str, step: Step) -> LinedUp:
        lined_up = LinedUp({})
        is_guide = name == self._guide_name and not self._has_source
        find_delay = not (is_guide or self._keeps_timing(step))
        delays = {}
        for component, made in self.outputs(name).items():
            remarks = Remarks(signal_name(name, component), lined_up.notes, {})
            for warning in made.warnings:
                remarks.say("warning", warning)
            if not step.recordings and made.samples.shape[1] < step.channels:
                remarks.say("note", "has fewer channels than its input.")
            reference = self.source.audio.get(REFERENCE, {}).get(component)
            if reference and not step.way.in_line:
                warn_of_misplaced_channels(self.plan, made, reference, remarks)
            lined_up.versions[component] = self._line_up.fit(made, remarks, find_delay=find_delay)
            lined_up.adjustments[component] = remarks.adjustments
            lined_up.details[component] = dict(made.details)
            delays[component] = remarks.delay_left
        if step.splits and not step.way.in_line:
            return self._completed(name, lined_up, delays)
        return lined_up

    def _completed(self, name: str, lined_up: LinedUp, delays: dict[str | None, int]) -> LinedUp:
        """Return both components of an outside method, with any doubt about their level."""
        remarks = Remarks(name, lined_up.notes, {})
        on_time = {
            component: excerpt(samples, delays[component], len(samples))
            for component, samples in lined_up.versions.items()
        }
        truth = {each: made.samples for each, made in self.source.audio.get(REFERENCE, {}).items()}
        if doubt := level_doubt(on_time, self.guide, truth):
            remarks.say("warning", doubt)
        if len(lined_up.versions) == 1:
            [component] = lined_up.versions
            remarks.say("note", f"gives only the {component}, so the other is the remainder.")
        return replace(lined_up, versions=with_remainder(lined_up.versions, self.guide))

    def _keeps_timing(self, step: Step) -> bool:
        earlier = self.plan.steps.get(str(step.input))
        return step.way.in_line and (not earlier or earlier.splits or self._keeps_timing(earlier))

    @cached_property
    def _line_up(self) -> LineUp:
        return LineUp(self.plan, self._guide_name, self.guide)


def _in_usual_order(made: Made) -> Made:
    layout = smallest_layout([made.speakers]) if made.speakers else None
    if layout is None or made.speakers is None:
        return made
    return Made(layout.place(made.samples, made.speakers), made.rate)
