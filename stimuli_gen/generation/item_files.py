"""Making the files of one item in memory. Nothing here writes, so a worker may die at any time."""

import hashlib
import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ConfigDict, with_config

from stimuli_gen.audio.writing import FULL_SCALE, wav_bytes, wav_samples
from stimuli_gen.design import COORDINATES
from stimuli_gen.dsp.signals import amplitude, energy, is_silent, peak
from stimuli_gen.dsp.similarity import same_audio
from stimuli_gen.generation.fairness import assessed, unequal_methods
from stimuli_gen.generation.item_plan import ItemPlan, Slot, Step
from stimuli_gen.generation.rendering import Rendering, render
from stimuli_gen.manifest import ItemRecord, Recipe, Stimulus
from stimuli_gen.notes import Note, listing
from stimuli_gen.ways.method import Method

WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d")
LONGEST_NAME = 48
HASH_DIGITS = 12


@with_config(ConfigDict(ser_json_inf_nan="constants"))
@dataclass(frozen=True)
class MadeItem:
    record: ItemRecord
    stimuli: list[Stimulus]

    @property
    def name(self) -> str:
        return self.stimuli[0].item


@dataclass(frozen=True)
class Job:
    """An item to make. `kept` has, by `settings` and task, earlier stimuli that still hold.

    They were made at `kept_gain_db`, and their intact files are at `paths`, by hash.
    """

    plan: ItemPlan
    kept: Mapping[tuple[str, str], Stimulus] = field(default_factory=dict)
    paths: Mapping[str, Path] = field(default_factory=dict)
    kept_gain_db: float | None = None


def make_item(job: Job) -> tuple[MadeItem, dict[str, bytes]]:
    """Return the item's records, and the content of its new files by hash."""
    plan = job.plan
    rendering = render(plan, [slot for slot in plan.slots if _needs_audio(slot, job)])
    peaks = [signal.peak for signal in rendering.signals.values()]
    peaks += [stimulus.recipe.peak for stimulus in job.kept.values()]
    gain_db = round(plan.gain_db(rendering.wanted_gain_db, max(peaks)), 1) + 0.0
    if job.kept and gain_db != job.kept_gain_db:
        del rendering
        return make_item(Job(plan))

    contents = {
        settings: job.paths[kept.sha256].read_bytes() for (settings, _), kept in job.kept.items()
    }
    for settings, signal in rendering.signals.items():
        if settings not in contents:
            samples = signal.samples * amplitude(gain_db) if gain_db else signal.samples
            contents[settings] = wav_bytes(samples, plan.rate)
    hashes = {settings: hashlib.sha256(wav).hexdigest() for settings, wav in contents.items()}
    stimuli = [
        job.kept.get((slot.settings, slot.task))
        or _record(plan, slot, rendering, hashes[slot.settings])
        for slot in plan.slots
    ]
    notes = list(plan.notes)
    for condition, stimulus in {each.condition: each for each in stimuli}.items():
        notes += rendering.notes.get(condition, stimulus.notes)
    if lowered := round(rendering.wanted_gain_db - gain_db, 1):
        loudest = max(stimuli, key=lambda stimulus: stimulus.recipe.peak).condition
        message = f"all stimuli are turned down by {lowered:g} dB, or {loudest} would clip."
        notes.append(Note("warning", message, loudest))
    lufs = round(rendering.lufs + gain_db, 1) if math.isfinite(rendering.lufs) else None
    mixture = rendering.mixture
    del rendering

    audio = {settings: wav_samples(wav) for settings, wav in contents.items()}
    stimuli = _compared(labelled(stimuli, plan), audio)
    if mixture is not None:
        stimuli = assessed(stimuli, audio, mixture * amplitude(gain_db))
        notes += unequal_methods(stimuli, audio)
    notes += _comparison_notes(stimuli)
    new = {hashes[name]: wav for name, wav in contents.items() if hashes[name] not in job.paths}
    return MadeItem(ItemRecord(gain_db, notes, lufs=lufs), stimuli), new


def labelled(stimuli: list[Stimulus], plan: ItemPlan) -> list[Stimulus]:
    """Return the stimuli of a plan's slots with its factors, which change no audio."""
    result = []
    for stimulus, slot in zip(stimuli, plan.slots, strict=True):
        factors = plan.factors_of(slot.condition)
        labels: dict[str, Any] = {name: factors.pop(name, None) for name in COORDINATES}
        labels |= {"factors": factors, "component": slot.component}
        is_current = all(getattr(stimulus, name) == value for name, value in labels.items())
        result.append(stimulus if is_current else replace(stimulus, **labels))
    return result


def _needs_audio(slot: Slot, job: Job) -> bool:
    """Files are read again for their notes. What a way made has its notes in its record."""
    if (slot.settings, slot.task) not in job.kept or slot.condition in job.plan.sources:
        return True
    step = job.plan.steps.get(slot.condition)
    return bool(step and step.recordings)


def _record(plan: ItemPlan, slot: Slot, rendering: Rendering, sha256: str) -> Stimulus:
    signal = rendering.signals[slot.settings]
    # With its hash in its name, a new file never takes the place of one that is in use.
    parts = [None if slot.shared else slot.component, _safe(slot.condition), sha256[:HASH_DIGITS]]
    return Stimulus(
        task=slot.task,
        item=plan.name,
        condition=slot.condition,
        file=f"{_safe(plan.name)}/{'-'.join(filter(None, parts))}.wav",
        role=slot.role,
        sha256=sha256,
        rate=plan.rate,
        channels=signal.samples.shape[1],
        frames=len(signal.samples),
        measures=rendering.measures[slot.settings, slot.task],
        details=signal.details,
        adjustments=signal.adjustments,
        recipe=Recipe(slot.settings, slot.code, signal.peak),
        **_origin(plan.steps.get(slot.condition), rendering.notes[slot.condition]),
    )


def _origin(step: Step | None, notes: list[Note]) -> dict[str, Any]:
    """Return what the manifest says of how a condition was made."""
    if step is None or step.recordings:
        return {}
    if isinstance(step.way, Method):
        return {"method": step.way.name, "parameters": step.way.settings()}
    settings = step.way.settings()
    return {"way": step.way_name, "input": step.input, "parameters": settings, "notes": notes}


def _safe(name: str) -> str:
    """`name` as any file system takes it. Where that changes it, a hash keeps it distinct."""
    letters = unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore").decode()
    safe = re.sub(r"[^a-z0-9_.-]+", "-", letters)[:LONGEST_NAME].strip(".-")
    if WINDOWS_DEVICES.fullmatch(safe.partition(".")[0]) or safe == "manifest.json":
        safe = f"_{safe}"
    if safe == name:
        return name
    return f"{safe}+{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:6]}".lstrip("+")


def _compared(stimuli: list[Stimulus], audio: dict[str, np.ndarray]) -> list[Stimulus]:
    """With `same_as` and `silent`, from the files themselves, as that is what listeners get."""
    energies = {settings: energy(samples) for settings, samples in audio.items()}
    silent = {settings: is_silent(samples) for settings, samples in audio.items()}

    @cache
    def same(a: str, b: str) -> bool:
        if len(audio[a]) != len(audio[b]) or not math.isclose(
            energies[a], energies[b], rel_tol=1e-3
        ):
            return False
        # In a quiet stimulus, the file's own last bit is more than `same_audio` allows.
        return same_audio(audio[a], audio[b]) or peak(audio[a] - audio[b]) <= 1 / FULL_SCALE

    return [
        replace(
            stimulus,
            silent=silent[stimulus.recipe.settings],
            same_as=[
                other.condition
                for other in stimuli
                if other.task == stimulus.task
                and other is not stimulus
                and same(*sorted([stimulus.recipe.settings, other.recipe.settings]))
            ],
        )
        for stimulus in stimuli
    ]


def _comparison_notes(stimuli: list[Stimulus]) -> list[Note]:
    notes = []
    for stimulus in stimuli:
        component = stimulus.component
        if stimulus.silent:
            what = f"gives a silent {component} stimulus" if component else "is silent"
            notes.append(Note("warning", f"{stimulus.condition} {what}.", stimulus.condition))
        elif stimulus.same_as:
            group = sorted([stimulus.condition, *stimulus.same_as])
            what = f"give the same {component} stimulus" if component else "are identical"
            notes.append(Note("warning", f"{listing(group)} {what}."))
    return list(dict.fromkeys(notes))
