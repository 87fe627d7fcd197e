"""Making the files of one item in memory. Nothing here writes, so a worker may die at any time."""

import hashlib
import math
import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from pydantic import ConfigDict, with_config

from stimuli_gen.audio.writing import FULL_SCALE, wav_bytes, wav_samples
from stimuli_gen.dsp.signals import amplitude, energy, is_silent, peak
from stimuli_gen.dsp.similarity import same_audio
from stimuli_gen.errors import StimulusError
from stimuli_gen.generation.fairness import assessed
from stimuli_gen.generation.item_plan import ItemPlan, Rendering, Slot
from stimuli_gen.manifest import ItemRecord, Recipe, Stimulus
from stimuli_gen.notes import Note, listing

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

    They were made at `kept_gain_db`, and their intact files are at `paths`, by hash. `known` has
    the records that the same plan gave before, whose files are not at hand.
    """

    plan: ItemPlan
    kept: Mapping[tuple[str, str], Stimulus]
    paths: Mapping[str, Path]
    kept_gain_db: float | None = None
    known: MadeItem | None = None


def make_item(job: Job) -> tuple[MadeItem, dict[str, bytes]]:
    """The item's records, and the content of its new files by hash."""
    plan = job.plan
    if job.known and (files := _repeated(plan, job.known)):
        return job.known, files
    rendering = plan.render([s for s in plan.slots if (s.settings, s.task) not in job.kept])
    peaks = [signal.peak for signal in rendering.signals.values()]
    peaks += [stimulus.recipe.peak for stimulus in job.kept.values()]
    gain_db = round(plan.gain_db(rendering.wanted_gain_db, max(peaks)), 1) + 0.0
    if job.kept and gain_db != job.kept_gain_db:
        del rendering
        return make_item(Job(plan, {}, {}))

    contents = {
        settings: job.paths[kept.sha256].read_bytes() for (settings, _), kept in job.kept.items()
    }
    for settings, signal in rendering.signals.items():
        if settings not in contents:
            contents[settings] = _wav(signal.samples, gain_db, plan.rate)
    hashes = {settings: hashlib.sha256(wav).hexdigest() for settings, wav in contents.items()}
    stimuli = [
        job.kept.get((slot.settings, slot.task))
        or _record(plan, slot, rendering, hashes[slot.settings])
        for slot in plan.slots
    ]
    notes = plan.notes + rendering.notes
    if lowered := round(rendering.wanted_gain_db - gain_db, 1):
        loudest = max(stimuli, key=lambda stimulus: stimulus.recipe.peak).condition
        message = f"all stimuli are turned down by {lowered:g} dB, or {loudest} would clip."
        notes.append(Note("warning", message, loudest))
    mixture = rendering.mixture
    del rendering

    audio = {settings: wav_samples(wav) for settings, wav in contents.items()}
    stimuli = _compared(stimuli, audio)
    if mixture is not None:
        stimuli = assessed(stimuli, audio, mixture * amplitude(gain_db))
    notes += _comparison_notes(plan.slots, stimuli)
    new = {hashes[name]: wav for name, wav in contents.items() if hashes[name] not in job.paths}
    return MadeItem(ItemRecord(gain_db, notes), stimuli), new


def _repeated(plan: ItemPlan, known: MadeItem) -> dict[str, bytes]:
    """The files of `known`, made without measuring anything, or none unless all have its hashes."""
    files = {}
    with suppress(StimulusError):  # a recording has changed since, and `render` will say how
        for samples in plan.repeat(known.stimuli).values():
            wav = _wav(samples, known.record.gain_db, plan.rate)
            files[hashlib.sha256(wav).hexdigest()] = wav
    return files if files.keys() == {stimulus.sha256 for stimulus in known.stimuli} else {}


def _wav(samples: np.ndarray, gain_db: float, rate: int) -> bytes:
    return wav_bytes(samples * amplitude(gain_db) if gain_db else samples, rate)


def _record(plan: ItemPlan, slot: Slot, rendering: Rendering, sha256: str) -> Stimulus:
    signal = rendering.signals[slot.settings]
    # With its hash in its name, a new file never takes the place of one that is in use.
    name = "-".join(filter(None, [slot.component, _safe(slot.condition), sha256[:HASH_DIGITS]]))
    return Stimulus(
        task=slot.task,
        item=plan.name,
        condition=slot.condition,
        file=f"{_safe(plan.name)}/{name}.wav",
        role=slot.role,
        sha256=sha256,
        rate=plan.rate,
        channels=signal.samples.shape[1],
        frames=len(signal.samples),
        measures=rendering.measures.get((slot.settings, slot.task), {}),
        method=slot.method,
        parameters=slot.parameters,
        adjustments=signal.adjustments,
        recipe=Recipe(slot.settings, slot.code, signal.peak),
        **plan.coordinates,
    )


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


def _comparison_notes(slots: list[Slot], stimuli: list[Stimulus]) -> list[Note]:
    components = {slot.task: slot.component for slot in slots if slot.role == "reference"}
    notes = []
    for stimulus in stimuli:
        component = components.get(stimulus.task)
        if stimulus.silent:
            what = f"gives a silent {component} stimulus" if component else "is silent"
            notes.append(Note("warning", f"{stimulus.condition} {what}.", stimulus.condition))
        elif stimulus.same_as:
            group = sorted([stimulus.condition, *stimulus.same_as])
            what = f"give the same {component} stimulus" if component else "are identical"
            notes.append(Note("warning", f"{listing(group)} {what}."))
    return list(dict.fromkeys(notes))
