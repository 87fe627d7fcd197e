"""Bringing what a way made into line with its item: in rate, channels, delay and length."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stimuli_gen import limits
from stimuli_gen.design import MIXTURE, REFERENCE
from stimuli_gen.dsp import alignment
from stimuli_gen.dsp.channels import misplaced_channels
from stimuli_gen.dsp.layouts import LAYOUTS
from stimuli_gen.dsp.signals import excerpt, resample
from stimuli_gen.errors import StimulusError
from stimuli_gen.generation import lengths
from stimuli_gen.generation.item_plan import Adjustments, ItemPlan
from stimuli_gen.notes import Level, Note, listing
from stimuli_gen.ways import Made

NOTICEABLE_DELAY_SECONDS = 0.00025


@dataclass
class Remarks:
    """Collects the notes on one signal, which messages call `label`, and its adjustments.

    `delay_left` is a delay in samples that was found and not removed.
    """

    label: str
    notes: list[Note]
    adjustments: Adjustments
    delay_left: int = 0

    def say(self, level: Level, message: str) -> None:
        self.notes.append(Note(level, f"{self.label} {message}", self.label))


def placed(plan: ItemPlan, made: Made) -> np.ndarray:
    """Return the audio at the item's rate and in its channels, or as its head hears those."""
    samples = _in_layout(plan, made)
    if plan.head and plan.layout.channels > 2:
        return plan.head.render(samples, plan.rate)
    return samples


def _in_layout(plan: ItemPlan, made: Made) -> np.ndarray:
    samples = resample(made.samples, made.rate, plan.rate)
    return plan.layout.place(samples, made.speakers or LAYOUTS[samples.shape[1]].speakers)


def warn_of_misplaced_channels(
    plan: ItemPlan, made: Made, reference: Made, remarks: Remarks
) -> None:
    """Warn where a channel holds another one of the reference, before any head mixes them."""
    if made.samples.shape[1] == 1 or reference.samples.shape[1] == 1:
        return
    found = misplaced_channels(_in_layout(plan, made), _in_layout(plan, reference), plan.rate)
    if found:
        names = plan.layout.speakers
        places = listing([f"{names[source]} in {names[place]}" for place, source in found.items()])
        remarks.say(
            "warning",
            f"seems to have swapped channels: it has the reference's {places}. "
            "Unless that is meant, check the channel order of the program that made it.",
        )


def require_usable(plan: ItemPlan, made: Made) -> None:
    """Refuse audio that a way should not have made. Files are checked from their headers."""
    frames, channels = made.samples.shape
    if not (frames and channels):
        raise StimulusError("it gave no samples.")
    if not np.isfinite(made.samples).all():
        raise StimulusError("it gave NaN or infinite samples. Guard its divisions against zero.")
    known = channels == 1 or (
        channels in LAYOUTS and set(LAYOUTS[channels].speakers) <= set(plan.layout.speakers)
    )
    if not known:
        raise StimulusError(
            f"it gave {channels} channels, and the item has {plan.layout.channels}. "
            f"If that is meant, give the condition `channels: {channels}`."
        )
    seconds, expected = frames / made.rate, plan.frames / plan.rate
    if plan.own_frames:
        if seconds > limits.MAX_SECONDS:
            raise StimulusError(f"it gave {seconds:.0f} s; the limit is {limits.MAX_SECONDS} s.")
    elif abs(seconds - expected) > lengths.allowed_seconds(made.rate, plan.options.align):
        raise StimulusError(
            f"it gave {seconds:.2f} s for an item of {expected:.2f} s, which is more than a "
            "codec's padding explains. Check the rate of its output. If lengths are meant to "
            f"differ, set {lengths.OWN_LENGTHS}."
        )


@dataclass(frozen=True, eq=False)
class LineUp:
    """The `guide` sets the timing: the reference, the mixture, or else the first condition."""

    plan: ItemPlan
    guide_name: str
    guide: np.ndarray

    def fit(self, made: Made, remarks: Remarks, *, find_delay: bool) -> np.ndarray:
        """Return the audio in line with the item, but at its own level."""
        samples = placed(self.plan, made)
        if self.plan.own_frames:
            return samples
        start = self._start(self._finder(samples), remarks) if find_delay else 0
        return self._in_length(samples, start, remarks)

    @cached_property
    def _finder(self) -> alignment.DelayFinder:
        # Where a delay is only pointed out, no stimulus depends on its last sample.
        precision = np.float64 if self.plan.options.align else np.float32
        return alignment.DelayFinder(self.guide, self.plan.rate, precision)

    @property
    def _guide_called(self) -> str:
        is_source = self.guide_name in (REFERENCE, MIXTURE)
        return f"the {self.guide_name}" if is_source else self.guide_name

    def _start(self, delay: int | None, remarks: Remarks) -> int:
        """Return where the stimulus starts in its audio: after its delay, if that was asked for."""
        align = self.plan.options.align
        if delay is None and align:
            message = f"is too unlike {self._guide_called} to be aligned, and was not moved."
            remarks.say("warning", message)
        if not delay:
            return 0
        offset = f"{self._span(delay)} {'late' if delay > 0 else 'early'}"
        if align:
            remarks.adjustments["delay_samples"] = delay
            remarks.say("note", f"was {offset}, and is aligned.")
            return delay
        remarks.delay_left = delay
        # One sample is enough to spoil a component's remainder and its measures.
        if self.guide_name == MIXTURE or abs(delay) >= NOTICEABLE_DELAY_SECONDS * self.plan.rate:
            cure = "Set `audio: {align: true}`."
            remarks.say("warning", f"is offset: {offset} against {self._guide_called}. {cure}")
        return 0

    def _in_length(self, samples: np.ndarray, start: int, remarks: Remarks) -> np.ndarray:
        """Return the item's length of `samples`, from `start`."""
        frames = self.plan.frames
        changes = []
        if missing := frames - (len(samples) - start):
            adjustment = "padded_samples" if missing > 0 else "trimmed_samples"
            remarks.adjustments[adjustment] = abs(missing)
            change = "padded with silence" if missing > 0 else "trimmed"
            whose = self.guide_name if self.guide_name in (REFERENCE, MIXTURE) else "longest file"
            changes.append(f"is {change} by {self._span(missing)}, to the {whose}'s length")
        if lengths.cuts_sound(samples, start, frames, self.plan.rate):
            cut = " and ".join(["is aligned", *changes] if start else changes)
            cure = f"To keep every file whole, set {lengths.OWN_LENGTHS}."
            if self.guide_name == MIXTURE:
                cure = "Check that it was made from this mixture."
            remarks.say("warning", f"{cut}, which cuts off audible sound. {cure}")
        elif changes:
            remarks.say("note", f"{changes[0]}.")
        return excerpt(samples, start, frames)

    def _span(self, samples: int) -> str:
        count = abs(samples)
        unit = "samples" if count > 1 else "sample"
        return f"{count} {unit} ({1000 * count / self.plan.rate:.1f} ms)"
