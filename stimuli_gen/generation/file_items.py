"""Items of ready-made audio, changed no more than one trial needs."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stimuli_gen import limits
from stimuli_gen.audio import open_audio, read_audio
from stimuli_gen.design import LOWPASS_ANCHORS, REFERENCE, FileItem, ItemsDesign
from stimuli_gen.dsp import alignment, anchors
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
from stimuli_gen.generation import item_plan
from stimuli_gen.generation.item_plan import ItemPlan, Rendering, Signal, Slot, Source, Survey
from stimuli_gen.manifest import Role
from stimuli_gen.notes import Note

# Codecs add up to a few frames of up to 2048 samples; a greater difference is another recording.
PADDING_SECONDS = 0.25
PADDING_SAMPLES = 4096
NOTICEABLE_DELAY_SECONDS = 0.00025
NOTICEABLE_LU = 1.0
# Files equal in loudness as far as it can be measured are left bit for bit as they are.
NEGLIGIBLE_LU = 0.05

Adjustments = dict[str, int | float]


@dataclass(frozen=True, kw_only=True)
class ReadyMadeItem(ItemPlan):
    align: bool
    match_loudness: bool

    def render(self, slots: Collection[Slot]) -> Rendering:
        notes: list[Note] = []
        reference = excerpt(self._read(REFERENCE, notes), 0, self.frames)
        if is_silent(reference):
            raise silent_reference(self.sources[REFERENCE].path)
        reference_lufs = loudness(reference, self.rate)
        signals = {}
        for slot in {slot.settings: slot for slot in self.slots}.values():
            adjustments: Adjustments = {}
            if slot.role == "reference":
                samples = reference
            elif slot.role == "anchor":
                samples = anchors.lowpass(reference, self.rate, LOWPASS_ANCHORS[slot.condition])
            else:
                samples = self._read(slot.condition, notes)
                samples = self._in_time(slot.condition, samples, reference, adjustments, notes)
                samples = self._in_level(
                    slot.condition, samples, reference_lufs, adjustments, notes
                )
            signals[slot.settings] = Signal(samples, peak(samples), adjustments)
        return Rendering(signals, notes)

    def gain_db(self, wanted_db: float, peak: float) -> float:
        return wanted_db if peak <= 1 else math.floor(-decibels(peak) * 10 - 1) / 10

    def _read(self, condition: str, notes: list[Note]) -> np.ndarray:
        samples, rate = read_audio(self.sources[condition].path)
        if is_clipped(samples):
            message = f"{condition} is clipped. Unless that is meant, export it at a lower level."
            notes.append(Note("warning", message, condition))
        samples = resample(samples, rate, self.rate)
        return np.repeat(samples, self.channels // samples.shape[1], axis=1)

    def _in_time(
        self,
        condition: str,
        samples: np.ndarray,
        reference: np.ndarray,
        adjustments: Adjustments,
        notes: list[Note],
    ) -> np.ndarray:
        """`samples` at the reference's length, and aligned with it if that was asked for."""
        delay = alignment.find_delay(samples, reference, self.rate)
        offset = f"{self._span(delay)} {'late' if delay > 0 else 'early'}" if delay else None
        if self.align and delay is None:
            message = f"{condition} is too unlike the reference to be aligned, and was not moved."
            notes.append(Note("warning", message, condition))
        elif self.align and delay:
            adjustments["delay_samples"] = delay
            notes.append(Note("note", f"{condition} was {offset}, and is aligned.", condition))
        elif delay and abs(delay) >= NOTICEABLE_DELAY_SECONDS * self.rate:
            message = (
                f"{condition} is offset: {offset} against the reference. "
                "Set `audio: {align: true}`."
            )
            notes.append(Note("warning", message, condition))

        start = int(adjustments.get("delay_samples", 0))
        if missing := self.frames - (len(samples) - start):
            adjustments["padded_samples" if missing > 0 else "trimmed_samples"] = abs(missing)
            change = "padded with silence" if missing > 0 else "trimmed"
            message = (
                f"{condition} is {change} by {self._span(missing)}, to the reference's length."
            )
            notes.append(Note("note", message, condition))
        return excerpt(samples, start, self.frames)

    def _in_level(
        self,
        condition: str,
        samples: np.ndarray,
        reference_lufs: float,
        adjustments: Adjustments,
        notes: list[Note],
    ) -> np.ndarray:
        """`samples` at the reference's loudness, if that was asked for."""
        excess = 0.0 if is_silent(samples) else loudness(samples, self.rate) - reference_lufs
        difference = f"{abs(excess):.1f} LU {'louder' if excess > 0 else 'quieter'}"
        if self.match_loudness and NEGLIGIBLE_LU <= abs(excess) < math.inf:
            adjustments["loudness_gain_db"] = round(-excess, 2)
            message = f"{condition} was {difference} than the reference, and is matched to it."
            notes.append(Note("note", message, condition))
            return samples * amplitude(adjustments["loudness_gain_db"])
        if NOTICEABLE_LU <= abs(excess) < math.inf:
            message = (
                f"{condition} is {difference} than the reference. Unless loudness is under "
                "test, set `audio: {match_loudness: true}`."
            )
            notes.append(Note("warning", message, condition))
        return samples

    def _span(self, samples: int) -> str:
        count = abs(samples)
        return f"{count} sample{'s' * (count > 1)} ({1000 * count / self.rate:.1f} ms)"


def plan_file_items(design: ItemsDesign, survey: Survey) -> Iterator[ItemPlan]:
    """The items, with those of their files that can be used; `survey` is told of the rest."""
    for item in design.items:
        if REFERENCE in item.conditions:
            raise StimulusError(f"A condition of {item.name} is called {REFERENCE}. Rename it.")
        paths = {REFERENCE: item.reference, **item.conditions}
        sources, seconds = {}, {}
        for condition, path in paths.items():
            with survey.collecting(item.name):
                seconds[condition] = _seconds(path)
                source = survey.source(path)
                if REFERENCE in sources:
                    _check_length(source, seconds[condition], seconds[REFERENCE], design.align)
                sources[condition] = source
        if REFERENCE in sources:
            with survey.collecting(item.name):
                yield _plan(design, item, sources, seconds[REFERENCE])


def silent_reference(path: Path) -> AudioFileError:
    return AudioFileError(path, "is silent, so nothing can be rated against it. Use another file.")


def _seconds(path: Path) -> float:
    with open_audio(path) as file:
        seconds = file.frames_up_to(limits.MAX_SECONDS * file.rate + 1) / file.rate
    if seconds > limits.MAX_SECONDS:
        raise AudioFileError(
            path,
            f"lasts more than {limits.MAX_SECONDS // 60} minutes, which is the limit. "
            "Cut out a passage; about 10 s is best.",
        )
    return seconds


def _check_length(source: Source, seconds: float, expected: float, align: bool) -> None:
    allowed = max(PADDING_SECONDS, PADDING_SAMPLES / source.rate)
    if abs(seconds - expected) > allowed + alignment.MAX_DELAY_SECONDS * align:
        raise AudioFileError(
            source.path,
            f"lasts {seconds:.2f} s and its reference {expected:.2f} s, which is more than a "
            "codec's padding explains. Check that it is the right file and complete, or cut "
            "both to one length.",
        )


def _plan(
    design: ItemsDesign, item: FileItem, sources: dict[str, Source], seconds: float
) -> ReadyMadeItem:
    highest_rate = max(source.rate for source in sources.values())
    rate = design.rate or min(max(highest_rate, limits.MIN_RATE), limits.MAX_RATE)
    channels = max(source.channels for source in sources.values())
    for anchor in item.anchors:
        item_plan.check_lowpass_anchor(anchor, min(rate, sources[REFERENCE].rate))

    notes = item_plan.source_notes(sources, rate) + item_plan.length_notes(seconds)
    notes += [
        Note("note", f"{condition} is mono, and is played in both channels.", condition)
        for condition, source in sources.items()
        if source.channels < channels
    ]
    roles: list[tuple[str, Role]] = [(REFERENCE, "reference")]
    roles += [(anchor, "anchor") for anchor in item.anchors]
    roles += [(condition, "system") for condition in sources if condition != REFERENCE]
    common = [sources[REFERENCE].sha256, rate, channels, design.align, design.match_loudness]
    hashes = {condition: source.sha256 for condition, source in sources.items()}
    return ReadyMadeItem(
        name=item.name,
        rate=rate,
        channels=channels,
        frames=max(1, round(seconds * rate)),
        sources=sources,
        slots=[
            Slot(task, name, role, item_plan.settings_hash(common, name, hashes.get(name)))
            for task in design.tasks
            for name, role in roles
        ],
        notes=notes,
        align=design.align,
        match_loudness=design.match_loudness,
    )
