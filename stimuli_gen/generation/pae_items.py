"""The items of a PAE study: a scene, its clean components, and what each method makes of it."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path, PureWindowsPath
from typing import Any, Literal

import numpy as np

from stimuli_gen import methods
from stimuli_gen.design import (
    LOWPASS_ANCHORS,
    MIXTURE,
    PAE_TASKS,
    REFERENCE,
    UPMIX,
    GridPoint,
    PaeDesign,
    Pair,
    Room,
)
from stimuli_gen.dsp import anchors
from stimuli_gen.dsp.binaural import Head
from stimuli_gen.dsp.loudness import loudness
from stimuli_gen.dsp.signals import amplitude, decibels, is_silent, peak
from stimuli_gen.errors import AudioFileError, StimulusError
from stimuli_gen.generation import item_plan, surround
from stimuli_gen.generation.item_plan import ItemPlan, Rendering, Signal, Slot, Source, Survey
from stimuli_gen.generation.upmix_task import LAYOUT, UpmixTask
from stimuli_gen.manifest import Role
from stimuli_gen.measures import component_measures
from stimuli_gen.notes import Note, listing
from stimuli_gen.pae.extraction import extract_each
from stimuli_gen.pae.mixing import Scene
from stimuli_gen.pae.scenes import PreparedPair, pair_frames, prepare_pair, usable_seconds

MIXTURE_LUFS = -23  # EBU R 128
CEILING_DB = -1
# Left for the methods' outputs, so that adding a method seldom changes the item's gain.
HEADROOM_DB = 3

Versions = dict[str, np.ndarray]
_COMPONENTS: tuple[Literal["primary", "ambient"], ...] = ("primary", "ambient")


@dataclass(frozen=True, kw_only=True)
class PaeItem(ItemPlan):
    design: PaeDesign
    point: GridPoint

    @property
    def coordinates(self) -> dict[str, Any]:
        return self.point.coordinates | {"factors": self.point.factors}

    def render(self, slots: Collection[Slot]) -> Rendering:
        design, point = self.design, self.point
        hashable = PaeDesign(
            (), (), (), (), duration=design.duration, rate=self.rate, seed=design.seed
        )
        prepared = _prepared(
            hashable, point.pair, point.room, point.spread, tuple(self.sources.values())
        )
        scene = prepared.scene_at(point)
        rendering = Rendering({}, [], _level(scene, self.rate), mixture=scene.mixture)
        targets: dict[str, float] = {
            component: loudness(getattr(scene, component), self.rate)
            for component in _COMPONENTS * design.match_loudness
        }
        upmix = UpmixTask(scene, self.rate, self.head, design.match_loudness)
        for condition, versions in self._conditions(scene, {slot.condition for slot in slots}):
            gains = {} if condition == REFERENCE else _matching_gains(versions, targets, self.rate)
            played = versions | {name: versions[name] * amplitude(db) for name, db in gains.items()}
            highest = max(map(peak, played.values()))
            for component in _COMPONENTS:
                heard = [
                    slot
                    for slot in slots
                    if slot.condition == condition and PAE_TASKS[slot.task] == component
                ]
                if heard:
                    # The measures are the method's, so they are taken before any matching.
                    measures = component_measures(versions[component], scene, component, self.rate)
                    made = {"loudness_gain_db": gains[component]} if component in gains else {}
                    rendering.signals[heard[0].settings] = Signal(played[component], highest, made)
                    for slot in heard:
                        rendering.measures[slot.settings, slot.task] = _rounded(measures)
            for slot in slots:
                if (slot.condition, slot.task) == (condition, UPMIX):
                    feeds = upmix.feeds(condition, **versions)
                    rendering.signals[slot.settings] = upmix.signal(feeds, highest)
                    rendering.measures[slot.settings, slot.task] = _rounded(upmix.measures(feeds))
        return rendering

    def release(self) -> None:
        forget_prepared_pair()

    def gain_db(self, wanted_db: float, peak: float) -> float:
        return wanted_db - max(0, math.ceil(decibels(peak) + wanted_db - CEILING_DB))

    def _conditions(self, scene: Scene, wanted: set[str]) -> Iterator[tuple[str, Versions]]:
        clean: Versions = {"primary": scene.primary, "ambient": scene.ambient}
        yield REFERENCE, clean
        yield MIXTURE, dict.fromkeys(clean, scene.mixture)
        for anchor in wanted & LOWPASS_ANCHORS.keys():
            cutoff = LOWPASS_ANCHORS[anchor]
            yield anchor, {name: anchors.lowpass(clean[name], self.rate, cutoff) for name in clean}
        choices = [choice for choice in self.design.methods if choice.label in wanted]
        told = self.design.told(self.point)
        results = extract_each(scene.mixture, self.rate, choices, seed=self.design.seed, **told)
        for choice, parts in zip(choices, results, strict=True):
            yield choice.label, {"primary": parts.primary, "ambient": parts.ambient}


def plan_pae_items(design: PaeDesign, survey: Survey) -> Iterator[ItemPlan]:
    """The items whose recordings can be used; `survey` is told about all that cannot."""
    design = _usable_part(design, survey)
    # A user's method is part of their settings; the version of ours is not.
    fingerprints = {
        choice.name: methods.method_fingerprint(choice.name).removeprefix(methods.VERSION)
        for choice in design.methods
    }
    head = surround.find_head(design.binaural, survey)
    head = head if UPMIX in design.tasks else None
    for pair in design.pairs:
        wanted = [*pair.recordings.values(), *(room.path for room in pair.rooms)]
        found = {}
        for path in wanted:
            with survey.collecting():
                if path in pair.recordings.values():
                    usable_seconds(path, design.duration)
                found[path] = _at_most_stereo(survey.source(path))
        if found.keys() == set(wanted):
            with survey.collecting():
                yield from _items_of(design, pair, found, fingerprints, head)


def _at_most_stereo(source: Source) -> Source:
    if source.channels > 2:
        problem = f"has {source.channels} channels, and a pair needs mono or stereo. Mix it down."
        raise AudioFileError(source.path, problem)
    return source


def forget_prepared_pair() -> None:
    _prepared.cache_clear()


@lru_cache(maxsize=1)
def _prepared(
    design: PaeDesign,
    pair: Pair,
    room: Room | None,
    spread: float | None,
    sources: tuple[Source, ...],
) -> PreparedPair:
    """Shared by a pair's items, which follow each other. `sources` ties it to the files' bytes."""
    return prepare_pair(design, pair, room, spread)


def _usable_part(design: PaeDesign, survey: Survey) -> PaeDesign:
    """The design without its faulty anchors and methods, so that the rest can be looked at."""
    for task in design.tasks:
        if task not in PAE_TASKS:
            raise StimulusError(f"There is no PAE task {task!r}. Use {listing([*PAE_TASKS])}.")
    usable_anchors, usable_methods = [], []
    for anchor in design.anchors:
        with survey.collecting():
            if anchor != MIXTURE:
                item_plan.check_lowpass_anchor(anchor, design.rate)
            usable_anchors.append(anchor)
    for choice in design.methods:
        with survey.collecting():
            methods.check_method(choice.name, choice.parameters)
            usable_methods.append(choice)
    return replace(design, anchors=tuple(usable_anchors), methods=tuple(usable_methods))


def _items_of(
    design: PaeDesign,
    pair: Pair,
    found: dict[Path, Source],
    fingerprints: dict[str, str],
    head: Head | None,
) -> Iterator[PaeItem]:
    frames = pair_frames(design, pair)
    for point in design.points(pair):
        files = pair.recordings | ({"room": point.room.path} if point.room else {})
        sources = {name: found[path] for name, path in files.items()}
        hashes = [source.sha256 for source in sources.values()]
        # Stimuli of earlier releases are recognised by this list, so it grows only for new scenes.
        scene = [hashes, pair.keep_stereo, design.rate, frames, design.seed]
        scene += [*point.ks, float(point.gamma)]
        scene += [point.factors, point.delays] if point.factors else []
        yield PaeItem(
            name=point.name,
            rate=design.rate,
            channels=LAYOUT.channels if UPMIX in design.tasks and not head else 2,
            frames=frames,
            sources=sources,
            slots=list(_slots(design, scene, fingerprints, head)),
            head=head,
            notes=[*_notes(design, point, sources), *surround.head_notes(head, LAYOUT)],
            design=design,
            point=point,
        )


def _slots(
    design: PaeDesign, scene: list[Any], fingerprints: dict[str, str], head: Head | None
) -> Iterator[Slot]:
    matched = [*scene, "matched loudness"] if design.match_loudness else scene
    for task in design.tasks:
        component = PAE_TASKS[task]
        common = [*matched, head.fingerprint] if head and task == UPMIX else matched
        shares_mixture = task != UPMIX and not design.match_loudness
        for condition in (REFERENCE, *design.anchors):
            role: Role = "reference" if condition == REFERENCE else "anchor"
            heard = None if condition == MIXTURE and shares_mixture else component
            settings = item_plan.settings_hash(common, condition, heard)
            yield Slot(task, condition, role, settings, component=heard)
        for choice in design.methods:
            name = PureWindowsPath(choice.name).name  # of `folder/file.py:function`, which may move
            parameters = dict(choice.parameters)
            method = [name, fingerprints[choice.name], parameters, design.blind]
            settings = item_plan.settings_hash(common, choice.label, component, method)
            yield Slot(
                task,
                choice.label,
                "system",
                settings,
                code=f"{item_plan.REVISION}.{methods.VERSION}",
                component=component,
                method=name,
                parameters=parameters,
                own_method=bool(fingerprints[choice.name]),
            )


def _notes(design: PaeDesign, point: GridPoint, sources: dict[str, Source]) -> Iterator[Note]:
    yield from item_plan.source_notes(sources, design.rate, "the {} source")
    *primaries, (ambience, recording) = sources.items()
    for name, source in primaries:
        if source.channels == 2:
            yield Note("note", f"the {name} source is mixed down to mono.", name)
    if point.pair.keep_stereo and recording.channels == 1:
        message = f"the {ambience} source is mono, so it is decorrelated, not kept as it is."
        yield Note("warning", message, ambience)
    if point.spread and (point.pair.keep_stereo or point.room) and recording.channels == 2:
        message = f"the {ambience} source keeps its two channels, so `spread` changes nothing."
        yield Note("warning" if len(design.spread) > 1 else "note", message, ambience)
    if not design.blind and "k" not in design.told(point):
        yield Note("note", "the primaries differ in k, so the methods are told only γ.")


def _matching_gains(versions: Versions, lufs: Mapping[str, float], rate: int) -> dict[str, float]:
    """The dB that bring each component in `lufs` to that loudness. Silence stays silent."""
    audible = (name for name in lufs if not is_silent(versions[name]))
    gains = {name: lufs[name] - loudness(versions[name], rate) for name in audible}
    return {name: round(db, 2) + 0.0 for name, db in gains.items() if math.isfinite(db)}


def _level(scene: Scene, rate: int) -> float:
    """The gain in dB that gives the mixture its loudness, as far as the headroom allows."""
    highest = max(peak(scene.mixture), peak(scene.primary), peak(scene.ambient))
    gain = min(
        MIXTURE_LUFS - loudness(scene.mixture, rate), CEILING_DB - HEADROOM_DB - decibels(highest)
    )
    return math.floor(gain * 10) / 10


def _rounded(measures: dict[str, float | None]) -> dict[str, float | None]:
    return {name: value and round(value, 6) + 0.0 for name, value in measures.items()}
