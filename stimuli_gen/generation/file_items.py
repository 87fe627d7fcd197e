"""Items of ready-made audio, changed no more than one trial needs."""

import math
import statistics
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from stimuli_gen import limits
from stimuli_gen.audio import read_audio
from stimuli_gen.design import LOWPASS_ANCHORS, REFERENCE, FileItem, ItemsDesign
from stimuli_gen.dsp import alignment, anchors
from stimuli_gen.dsp.binaural import Head
from stimuli_gen.dsp.layouts import Layout
from stimuli_gen.dsp.loudness import loudness
from stimuli_gen.dsp.signals import (
    amplitude,
    decibels,
    excerpt,
    is_clipped,
    is_silent,
    peak,
    resample,
)
from stimuli_gen.errors import AudioFileError, StimulusError
from stimuli_gen.generation import item_plan, lengths, surround
from stimuli_gen.generation.item_plan import ItemPlan, Rendering, Signal, Slot, Source, Survey
from stimuli_gen.generation.lengths import PADDING_SAMPLES as PADDING_SAMPLES
from stimuli_gen.generation.lengths import PADDING_SECONDS as PADDING_SECONDS
from stimuli_gen.generation.recordings import file_length, hash_ahead
from stimuli_gen.manifest import Role, Stimulus
from stimuli_gen.notes import Note
from stimuli_gen.phases import phase

NOTICEABLE_DELAY_SECONDS = 0.00025
NOTICEABLE_LU = 1.0
# Files equal in loudness as far as it can be measured are left bit for bit as they are.
NEGLIGIBLE_LU = 0.05

Adjustments = dict[str, int | float]


@dataclass(frozen=True, kw_only=True)
class ReadyMadeItem(ItemPlan):
    """Without a reference, the first condition sets the timing and the median the loudness.

    With a `head`, the loudspeakers of `layout` are rendered before anything else is measured.
    """

    layout: Layout
    align: bool
    match_loudness: bool

    @property
    def _guide(self) -> str:
        return next(iter(self.sources))

    def render(self, slots: Collection[Slot]) -> Rendering:
        notes: list[Note] = []
        guide = self._read(self._guide, notes)
        if self._guide == REFERENCE and not self.own_frames:
            guide = excerpt(guide, 0, self.frames)
        if self._guide == REFERENCE and is_silent(guide):
            raise silent_reference(self.sources[REFERENCE].path)
        target_lufs = loudness(guide, self.rate) if self._guide == REFERENCE else self._median()
        # Where a delay is only pointed out, no stimulus depends on its last sample.
        finder = alignment.DelayFinder(guide, self.rate, np.float64 if self.align else np.float32)
        signals = {}
        for slot in {slot.settings: slot for slot in self.slots}.values():
            name = slot.condition
            adjustments: Adjustments = {}
            if slot.role == "reference":
                samples = guide
            elif slot.role == "anchor":
                samples = anchors.lowpass(guide, self.rate, LOWPASS_ANCHORS[name])
            else:
                samples = guide if name == self._guide else self._read(name, notes)
                if not self.own_frames:
                    delay = 0 if samples is guide else finder(samples)
                    start = self._start(name, delay, adjustments, notes)
                    samples = self._in_length(name, samples, start, adjustments, notes)
                samples = self._in_level(name, samples, target_lufs, adjustments, notes)
            signals[slot.settings] = Signal(samples, peak(samples), adjustments)
        return Rendering(signals, notes)

    def repeat(self, stimuli: Collection[Stimulus]) -> dict[str, np.ndarray]:
        audio, reference = {}, np.empty(0)
        for settings, stimulus in {each.recipe.settings: each for each in stimuli}.items():
            name, adjustments = stimulus.condition, stimulus.adjustments
            if stimulus.role == "anchor":
                samples = anchors.lowpass(reference, self.rate, LOWPASS_ANCHORS[name])
            else:
                samples = self._placed(name, *read_audio(self.sources[name].path))
                if not self.own_frames:
                    samples = excerpt(
                        samples, int(adjustments.get("delay_samples", 0)), self.frames
                    )
                if "loudness_gain_db" in adjustments:
                    samples = samples * amplitude(adjustments["loudness_gain_db"])
            reference = samples if stimulus.role == "reference" else reference
            audio[settings] = samples
        return audio

    def gain_db(self, wanted_db: float, peak: float) -> float:
        return wanted_db if peak <= 1 else math.floor(-decibels(peak) * 10 - 1) / 10

    def _read(self, condition: str, notes: list[Note]) -> np.ndarray:
        samples, rate = read_audio(self.sources[condition].path)
        if is_clipped(samples):
            message = f"{condition} is clipped. Unless that is meant, export it at a lower level."
            notes.append(Note("warning", message, condition))
        return self._placed(condition, samples, rate)

    def _placed(self, condition: str, samples: np.ndarray, rate: int) -> np.ndarray:
        """At the item's rate, and in its channels."""
        samples = resample(samples, rate, self.rate)
        samples = self.layout.place(samples, self.sources[condition].speakers)
        return self.head.render(samples, self.rate) if self.head else samples

    def _median(self) -> float:
        """The median loudness of the conditions that are not silent."""
        versions = (self._read(condition, []) for condition in self.sources)
        levels = [loudness(samples, self.rate) for samples in versions if not is_silent(samples)]
        return statistics.median(levels or [-math.inf])

    def _start(
        self, condition: str, delay: int | None, adjustments: Adjustments, notes: list[Note]
    ) -> int:
        """Where the stimulus starts in its file: after its delay, if that was asked for."""
        offset = f"{self._span(delay)} {'late' if delay > 0 else 'early'}" if delay else None
        against = _called(self._guide)
        if self.align and delay is None:
            message = f"{condition} is too unlike {against} to be aligned, and was not moved."
            notes.append(Note("warning", message, condition))
        elif self.align and delay:
            adjustments["delay_samples"] = delay
            notes.append(Note("note", f"{condition} was {offset}, and is aligned.", condition))
            return delay
        elif delay and abs(delay) >= NOTICEABLE_DELAY_SECONDS * self.rate:
            message = (
                f"{condition} is offset: {offset} against {against}. Set `audio: {{align: true}}`."
            )
            notes.append(Note("warning", message, condition))
        return 0

    def _in_length(
        self,
        condition: str,
        samples: np.ndarray,
        start: int,
        adjustments: Adjustments,
        notes: list[Note],
    ) -> np.ndarray:
        """The item's length of `samples`, from `start`."""
        changes = []
        if missing := self.frames - (len(samples) - start):
            adjustments["padded_samples" if missing > 0 else "trimmed_samples"] = abs(missing)
            change = "padded with silence" if missing > 0 else "trimmed"
            whose = "reference's" if self._guide == REFERENCE else "longest file's"
            changes.append(f"is {change} by {self._span(missing)}, to the {whose} length")
        if lengths.cuts_sound(samples, start, self.frames, self.rate):
            cut = " and ".join(["is aligned"] * bool(start) + changes)
            message = (
                f"{condition} {cut}, which cuts off audible sound. "
                f"To keep every file whole, set {lengths.OWN_LENGTHS}."
            )
            notes.append(Note("warning", message, condition))
        elif changes:
            notes.append(Note("note", f"{condition} {changes[0]}.", condition))
        return excerpt(samples, start, self.frames)

    def _in_level(
        self,
        condition: str,
        samples: np.ndarray,
        target_lufs: float,
        adjustments: Adjustments,
        notes: list[Note],
    ) -> np.ndarray:
        """`samples` at the item's loudness, if that was asked for."""
        excess = 0.0 if is_silent(samples) else loudness(samples, self.rate) - target_lufs
        target = "the reference" if self._guide == REFERENCE else "the item's median"
        difference = f"{abs(excess):.1f} LU {'louder' if excess > 0 else 'quieter'} than {target}"
        if self.match_loudness and NEGLIGIBLE_LU <= abs(excess) < math.inf:
            adjustments["loudness_gain_db"] = round(-excess, 2)
            message = f"{condition} was {difference}, and is matched to it."
            notes.append(Note("note", message, condition))
            return samples * amplitude(adjustments["loudness_gain_db"])
        if NOTICEABLE_LU <= abs(excess) < math.inf:
            message = (
                f"{condition} is {difference}. Unless loudness is under test, "
                "set `audio: {match_loudness: true}`."
            )
            notes.append(Note("warning", message, condition))
        return samples

    def _span(self, samples: int) -> str:
        count = abs(samples)
        return f"{count} sample{'s' * (count > 1)} ({1000 * count / self.rate:.1f} ms)"


def plan_file_items(design: ItemsDesign, survey: Survey) -> Iterator[ItemPlan]:
    """The items, with those of their files that can be used; `survey` is told of the rest."""
    head = surround.find_head(design.binaural, survey)
    items = list(filter(design.tasks_of, design.items))
    paths = (path for item in items for path in item.files.values())
    hash_ahead("Hashing the recordings", map(survey.measured, dict.fromkeys(paths)))
    for item in phase("Reading the headers", items):
        _check_names(design, item)
        sources: dict[str, Source] = {}
        seconds: dict[str, float] = {}
        own = item.own_lengths
        for condition, path in item.files.items():
            with survey.collecting(item.name):
                length, source = file_length(survey.measured(path)).seconds, survey.source(path)
                guide = REFERENCE if item.reference else next(iter(sources), None)
                allowed = lengths.padding_seconds(source.rate)
                allowed += alignment.MAX_DELAY_SECONDS * design.align
                if not own and guide in seconds and abs(length - seconds[guide]) > allowed:
                    if not item.own_lengths_if_needed:
                        raise _unequal(path, length, guide, seconds[guide])
                    own = True
                sources[condition], seconds[condition] = source, length
        if REFERENCE in sources or (sources and not item.reference):
            with survey.collecting(item.name):
                yield _plan(design, replace(item, own_lengths=own), sources, seconds, head)


def silent_reference(path: Path) -> AudioFileError:
    return AudioFileError(path, "is silent, so nothing can be rated against it. Use another file.")


def _called(condition: str) -> str:
    return "the reference" if condition == REFERENCE else condition


def _check_names(design: ItemsDesign, item: FileItem) -> None:
    if REFERENCE in item.conditions:
        raise StimulusError(f"A condition of {item.name} is called {REFERENCE}. Rename it.")
    if not item.files:
        raise StimulusError(f"The item {item.name} has no audio. Give it a condition.")
    for task in design.tasks_of(item):
        if task not in design.tasks:
            raise StimulusError(f"The item {item.name} is in {task!r}, which is not a task.")


def _unequal(path: Path, seconds: float, guide: str, expected: float) -> AudioFileError:
    other = "its reference" if guide == REFERENCE else f"the condition {guide}"
    return AudioFileError(
        path,
        f"lasts {seconds:.2f} s and {other} {expected:.2f} s, which is more than a codec's "
        "padding explains. If lengths are meant to differ, as in synthetic speech, set "
        f"{lengths.OWN_LENGTHS}. If not, check that it is the right file and complete.",
    )


def _plan(
    design: ItemsDesign,
    item: FileItem,
    sources: dict[str, Source],
    seconds: dict[str, float],
    head: Head | None,
) -> ReadyMadeItem:
    highest_rate = max(source.rate for source in sources.values())
    rate = design.rate or min(max(highest_rate, limits.MIN_RATE), limits.MAX_RATE)
    layout = surround.item_layout(sources)
    head = head if layout.channels > 2 else None
    frames = {condition: max(1, round(length * rate)) for condition, length in seconds.items()}
    roles: list[tuple[str, Role]] = []
    if item.reference:
        roles.append((REFERENCE, "reference"))
        for anchor in item.anchors:
            item_plan.check_lowpass_anchor(anchor, min(rate, sources[REFERENCE].rate))
            roles.append((anchor, "anchor"))
            frames.setdefault(anchor, frames[REFERENCE])
    roles += [(condition, "system") for condition in sources if condition != REFERENCE]
    trimmed = item.reference and not item.own_lengths
    longest = frames[REFERENCE] if trimmed else max(frames.values())

    hashes = {condition: source.sha256 for condition, source in sources.items()}
    # Each file of an item without a reference bears on the others' length and loudness.
    basis = hashes[REFERENCE] if item.reference else list(hashes.items())
    # Stimuli of earlier releases are recognised by this list, so it grows only for new options.
    common = [basis, rate, layout.channels, design.align, design.match_loudness]
    common += ["own lengths"] * item.own_lengths
    common += [head.fingerprint] if head else []
    return ReadyMadeItem(
        name=item.name,
        rate=rate,
        channels=2 if head else layout.channels,
        frames=longest,
        own_frames=frames if item.own_lengths else {},
        sources=sources,
        slots=[
            Slot(task, name, role, item_plan.settings_hash(common, name, hashes.get(name)))
            for task in design.tasks_of(item)
            for name, role in roles
        ],
        notes=[
            *item_plan.source_notes(sources, rate),
            *surround.layout_notes(sources, layout),
            *surround.head_notes(head, layout),
            *_notes(design, item),
        ],
        layout=layout,
        head=head,
        align=design.align,
        match_loudness=design.match_loudness,
    )


def _notes(design: ItemsDesign, item: FileItem) -> list[Note]:
    notes = []
    if item.anchors and not item.reference:
        notes.append(Note("warning", "there is no reference, so no anchor can be made."))
    if design.align and item.own_lengths:
        notes.append(Note("note", "nothing is aligned, as every file keeps its own length."))
    return notes
