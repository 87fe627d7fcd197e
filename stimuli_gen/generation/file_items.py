"""Items whose source is a reference file, or that have none. They are changed only as needed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import numpy as np

from stimuli_gen import limits
from stimuli_gen.design import REFERENCE, Design, Item
from stimuli_gen.dsp.binaural import Head
from stimuli_gen.dsp.layouts import LAYOUTS, Layout, smallest_layout
from stimuli_gen.dsp.loudness import loudness
from stimuli_gen.dsp.signals import amplitude, decibels, is_silent
from stimuli_gen.errors import AudioFileError, StimulusError
from stimuli_gen.generation import item_plan, lengths, surround
from stimuli_gen.generation.item_plan import ItemPlan, Slot, Source, SourceAudio, Step, Survey
from stimuli_gen.generation.recordings import file_length
from stimuli_gen.generation.steps import plan_steps
from stimuli_gen.manifest import Role
from stimuli_gen.notes import Note
from stimuli_gen.ways.files import read_file

NOTICEABLE_LU = 1.0
# Files equal in loudness as far as it can be measured are left bit for bit as they are.
NEGLIGIBLE_LU = 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class ReadyMadeAudio(SourceAudio):
    plan: ItemPlan

    def match_loudness(
        self, slot: Slot, samples: np.ndarray, item_lufs: float, notes: list[Note]
    ) -> float | None:
        if slot.role != "system" or is_silent(samples):
            return None
        excess = loudness(samples, self.plan.rate) - item_lufs
        target = "the reference" if REFERENCE in self.audio else "the item's median"
        difference = f"{abs(excess):.1f} LU {'louder' if excess > 0 else 'quieter'} than {target}"
        if self.plan.options.match_loudness and NEGLIGIBLE_LU <= abs(excess) < math.inf:
            message = f"{slot.condition} was {difference}, and is matched to it."
            notes.append(Note("note", message, slot.condition))
            return round(-excess, 2)
        if NOTICEABLE_LU <= abs(excess) < math.inf:
            message = (
                f"{slot.condition} is {difference}. Unless loudness is under test, "
                "set `audio: {match_loudness: true}`."
            )
            notes.append(Note("warning", message, slot.condition))
        return None


@dataclass(frozen=True, kw_only=True)
class ReadyMadeItem(ItemPlan):
    """Without a reference, the first condition sets the timing and the median the loudness."""

    def read_source(self) -> SourceAudio:
        if REFERENCE not in self.sources:
            return ReadyMadeAudio({}, plan=self)
        path = self.sources[REFERENCE].path
        reference = read_file(path)
        if is_silent(reference.samples):
            raise silent_reference(path)
        return ReadyMadeAudio({REFERENCE: {None: reference}}, plan=self)

    def gain_db(self, wanted_db: float, peak: float) -> float:
        if peak * amplitude(wanted_db) <= 1:
            return wanted_db
        return math.floor(-decibels(peak) * 10 - 1) / 10


def plan_file_item(
    item: Item, design: Design, survey: Survey, head: Head | None
) -> ItemPlan | None:
    """Plan the item with those of its conditions that can be made; `survey` is told of the rest."""
    if not (item.reference or item.conditions):
        raise StimulusError(f"The item {item.name} has no audio. Give it a condition.")
    sources, seconds, own_lengths = _usable_files(item, design, survey)
    if not sources or (item.reference and REFERENCE not in sources):
        if not item.files:
            plan_steps(item, design, survey, {})  # which says what each condition lacks
        return None
    starts = {}
    if item.reference:
        layout = surround.item_layout({REFERENCE: sources[REFERENCE]})
        starts[REFERENCE] = (sources[REFERENCE].rate, layout.channels)
    faulty = item.files.keys() - sources.keys()
    steps = plan_steps(item, design, survey, starts, leave_out=faulty)

    highest_rate = max(source.rate for source in sources.values())
    rate = design.rate or min(max(highest_rate, limits.MIN_RATE), limits.MAX_RATE)
    layout = _layout(sources, steps)
    head = head if layout.channels > 2 else None
    frames = {name: max(1, round(length * rate)) for name, length in seconds.items()}
    longest = frames[REFERENCE] if item.reference and not own_lengths else max(frames.values())
    for anchor in item.anchors if item.reference else ():
        item_plan.check_lowpass_anchor(anchor, min(rate, sources[REFERENCE].rate))
    roles = {
        name: cast(Role, role)
        for name, role in item.roles.items()
        if role != "system" or name in steps
    }
    frames = {name: frames.get(name, frames.get(REFERENCE, longest)) for name in roles}

    fingerprints: dict[str, list[Any]] = {name: step.fingerprint for name, step in steps.items()}
    # Each condition of an item without a reference bears on the others' length and loudness.
    basis: object = [[name, *fingerprint] for name, fingerprint in fingerprints.items()]
    if item.reference:
        basis = sources[REFERENCE].sha256
        fingerprints[REFERENCE] = [basis]
    # Stimuli of earlier releases are recognised by this list, so it grows only for new options.
    common = [basis, rate, layout.channels, design.align, design.match_loudness]
    if own_lengths:
        common.append("own lengths")
    if head:
        common.append(head.fingerprint)
    if design.loudness is not None:
        common.append(design.loudness)
    settings = {
        name: item_plan.settings_hash(common, name, *fingerprints.get(name, [None]))
        for name in roles
    }
    return ReadyMadeItem(
        name=item.name,
        rate=rate,
        layout=layout,
        channels=2 if head else layout.channels,
        frames=longest,
        own_frames=frames if own_lengths else {},
        sources=sources,
        steps=steps,
        slots=[
            Slot(task, name, role, settings[name], item_plan.code_of(name, steps))
            for task in design.tasks_of(item)
            for name, role in roles.items()
        ],
        notes=[
            *item_plan.source_notes(sources, rate),
            *surround.layout_notes(sources, layout),
            *surround.head_notes(head, layout),
            *_notes(item, design, own_lengths),
        ],
        factors=item.factors,
        options=design,
        manifest_settings={
            "rate": design.rate,
            "align": design.align,
            "match_loudness": design.match_loudness,
        },
        head=head,
    )


def silent_reference(path: Path) -> AudioFileError:
    return AudioFileError(path, "is silent, so nothing can be rated against it. Use another file.")


def _usable_files(
    item: Item, design: Design, survey: Survey
) -> tuple[dict[str, Source], dict[str, float], bool]:
    """Return the files that are in order, their seconds, and whether each keeps its own length."""
    sources: dict[str, Source] = {}
    seconds: dict[str, float] = {}
    own_lengths = item.own_lengths
    for condition, path in item.files.items():
        with survey.collecting(item.name):
            length, source = file_length(survey.measured(path)).seconds, survey.source(path)
            guide = REFERENCE if item.reference else next(iter(sources), None)
            allowed = lengths.allowed_seconds(source.rate, design.align)
            if not own_lengths and guide in seconds and abs(length - seconds[guide]) > allowed:
                if not item.own_lengths_if_needed:
                    raise _unequal(path, length, guide, seconds[guide])
                own_lengths = True
            sources[condition], seconds[condition] = source, length
    return sources, seconds, own_lengths


def _unequal(path: Path, seconds: float, guide: str, expected: float) -> AudioFileError:
    other = "its reference" if guide == REFERENCE else f"the condition {guide}"
    return AudioFileError(
        path,
        f"lasts {seconds:.2f} s and {other} {expected:.2f} s, which is more than a codec's "
        "padding explains. If lengths are meant to differ, as in synthetic speech, set "
        f"{lengths.OWN_LENGTHS}. If not, check that it is the right file and complete.",
    )


def _layout(sources: Mapping[str, Source], steps: Mapping[str, Step]) -> Layout:
    """Return the smallest layout with the loudspeakers of the files and of what the ways make."""
    of_files = surround.item_layout(sources)
    made = [LAYOUTS[step.channels] for step in steps.values() if not step.recordings]
    return smallest_layout(layout.speakers for layout in (of_files, *made)) or of_files


def _notes(item: Item, design: Design, own_lengths: bool) -> list[Note]:
    notes = []
    if item.anchors and not item.reference:
        notes.append(Note("warning", "there is no reference, so no anchor can be made."))
    if design.align and own_lengths:
        notes.append(Note("note", "nothing is aligned, as every file keeps its own length."))
    return notes
