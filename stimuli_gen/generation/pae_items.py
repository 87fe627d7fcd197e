"""Items whose source has components: a scene that is mixed here, or a real stereo recording."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, cast

from stimuli_gen.design import (
    MIXTURE,
    PAE_TASKS,
    REFERENCE,
    UPMIX,
    Design,
    Factor,
    Grid,
    Item,
    MixedScene,
    Pair,
    Recording,
    Room,
)
from stimuli_gen.dsp.binaural import Head
from stimuli_gen.dsp.layouts import LAYOUTS
from stimuli_gen.dsp.signals import decibels
from stimuli_gen.errors import AudioFileError, StimulusError
from stimuli_gen.generation import item_plan, lengths, surround
from stimuli_gen.generation.item_plan import ItemPlan, Slot, Source, SourceAudio, Step, Survey
from stimuli_gen.generation.pae_audio import CEILING_DB, UPMIX_LAYOUT, PaeAudio
from stimuli_gen.generation.recordings import file_length
from stimuli_gen.generation.steps import plan_steps
from stimuli_gen.manifest import Role
from stimuli_gen.notes import Note, listing
from stimuli_gen.pae import scenes

STEREO = LAYOUTS[2]


@dataclass(frozen=True, kw_only=True)
class PaeItem(ItemPlan):
    source: MixedScene | Recording

    def read_source(self) -> SourceAudio:
        if isinstance(self.source, Recording):
            return PaeAudio.of(self, scenes.read_recording(self.source, self.frames))
        grid, point = self.source.grid, self.source.point
        files = tuple(self.sources[name] for name in _scene_files(self.source))
        without_levels = Grid((), (), (), duration=grid.duration, rate=grid.rate, seed=grid.seed)
        prepared = _prepared(without_levels, point.pair, point.room, point.spread, files)
        return PaeAudio.of(self, prepared.scene_at(point), grid.told(point))

    def release(self) -> None:
        _prepared.cache_clear()

    def gain_db(self, wanted_db: float, peak: float) -> float:
        return wanted_db - max(0, math.ceil(decibels(peak) + wanted_db - CEILING_DB))


@dataclass(frozen=True)
class _PlannedSource:
    """`identity` is all that decides the mixture's samples."""

    rate: int
    frames: int
    files: dict[str, Source]
    identity: list[Any]
    notes: list[Note]
    factors: dict[str, Factor]
    manifest_settings: dict[str, Any]
    blind: bool = True


def plan_pae_item(item: Item, design: Design, survey: Survey, head: Head | None) -> ItemPlan | None:
    """Plan the item with those of its conditions that can be made; `survey` is told of the rest."""
    assert isinstance(item.source, MixedScene | Recording)
    is_scene = isinstance(item.source, MixedScene)
    rate = item.source.grid.rate if isinstance(item.source, MixedScene) else item.source.rate
    components = {task: _component(task, design) for task in design.tasks_of(item)}
    anchors = [anchor for anchor in item.anchors if _is_usable_anchor(anchor, rate, survey)]
    starts = dict.fromkeys([MIXTURE, REFERENCE] if is_scene else [MIXTURE], (rate, 2))
    steps = plan_steps(item, design, survey, starts)
    if isinstance(item.source, MixedScene):
        source = _plan_scene(item.source, survey)
    else:
        source = _plan_recording(item.source, design, survey)
    if source is None:
        return None

    outputs = {
        item_plan.signal_name(name, component): _output_file(file, source, design, survey)
        for name, step in steps.items()
        for component, file in step.recordings.items()
    }
    roles = {
        name: cast(Role, role)
        for name, role in item.roles.items()
        if name in (REFERENCE, *anchors, *steps)
    }
    has_upmix = UPMIX in components.values()
    head = head if has_upmix else None
    return PaeItem(
        name=item.name,
        rate=rate,
        layout=STEREO,
        channels=UPMIX_LAYOUT.channels if has_upmix and not head else 2,
        frames=source.frames,
        sources=source.files | outputs,
        steps=steps,
        slots=list(_slots(source, design, components, roles, steps, head)),
        notes=[
            *source.notes,
            *item_plan.source_notes(outputs, rate),
            *surround.layout_notes(outputs, STEREO),
            *surround.head_notes(head, UPMIX_LAYOUT),
        ],
        factors=source.factors | dict(item.factors),
        options=design,
        manifest_settings=source.manifest_settings
        | {name: True for name in ("align", "match_loudness") if getattr(design, name)},
        head=head,
        source=item.source,
    )


def _component(task: str, design: Design) -> str:
    if design.components.get(task) not in PAE_TASKS.values():
        raise StimulusError(f"There is no PAE task {task!r}. Use {listing([*PAE_TASKS])}.")
    return design.components[task]


def _is_usable_anchor(anchor: str, rate: int, survey: Survey) -> bool:
    with survey.collecting():
        if anchor != MIXTURE:
            item_plan.check_lowpass_anchor(anchor, rate)
        return True
    return False


def _slots(
    source: _PlannedSource,
    design: Design,
    components: Mapping[str, str],
    roles: Mapping[str, Role],
    steps: Mapping[str, Step],
    head: Head | None,
) -> Iterator[Slot]:
    # Stimuli of earlier releases are recognised by these lists, which grow only for new options.
    of_item = list(source.identity)
    if design.match_loudness:
        of_item.append("matched loudness")
    if design.loudness is not None:
        of_item.append(design.loudness)
    for task, component in components.items():
        common = [*of_item, head.fingerprint] if head and component == UPMIX else of_item
        is_usual = component == PAE_TASKS.get(task) != UPMIX
        for name, role in roles.items():
            shared = (name, role) == (MIXTURE, "anchor") and is_usual and not design.match_loudness
            recipe: list[Any] = [None if shared else component]
            if step := steps.get(name):
                recipe.append([*step.fingerprint, source.blind])
                if design.align and not (step.splits and step.way.in_line):
                    recipe.append("aligned")
            settings = item_plan.settings_hash(common, name, *recipe)
            yield Slot(
                task, name, role, settings, item_plan.code_of(name, steps), component, shared
            )


def _output_file(file: Source, source: _PlannedSource, design: Design, survey: Survey) -> Source:
    """Return a file that a method gave, unless its header shows that it is not of this mixture."""
    seconds, expected = file_length(survey.measured(file.path)).seconds, source.frames / source.rate
    if abs(seconds - expected) > lengths.allowed_seconds(file.rate, design.align):
        raise AudioFileError(
            file.path,
            f"lasts {seconds:.2f} s and its mixture {expected:.2f} s. Make it from the file that "
            "`mushra generate --inputs FOLDER` writes.",
        )
    if file.channels > 2:
        raise AudioFileError(file.path, f"has {file.channels} channels. A component is stereo.")
    return file


def _plan_scene(scene: MixedScene, survey: Survey) -> _PlannedSource | None:
    grid, point = scene.grid, scene.point
    key = (point.pair, grid.duration, grid.rate)
    frames = survey.once(key, lambda: _pair_frames(grid, point.pair, survey))
    if frames is None:
        return None
    files = {name: survey.source(path) for name, path in _scene_files(scene).items()}
    hashes = [file.sha256 for file in files.values()]
    identity = [hashes, point.pair.keep_stereo, grid.rate, frames, grid.seed]
    identity += [*point.ks, float(point.gamma)]
    if point.factors:
        identity += [point.factors, point.delays]
    settings = {name: getattr(grid, name) for name in ("rate", "duration", "seed", "blind")}
    settings["keep_stereo"] = [pair.name for pair in grid.pairs if pair.keep_stereo]
    notes = list(_scene_notes(scene, files))
    factors = point.coordinates | point.factors
    return _PlannedSource(grid.rate, frames, files, identity, notes, factors, settings, grid.blind)


def _scene_files(scene: MixedScene) -> dict[str, Path]:
    point = scene.point
    return point.pair.recordings | ({"room": point.room.path} if point.room else {})


def _pair_frames(grid: Grid, pair: Pair, survey: Survey) -> int | None:
    """Return the length of a pair's scenes, or None after telling `survey` of each faulty file."""
    wanted = {*pair.recordings.values(), *(room.path for room in pair.rooms)}
    usable = set()
    for path in [*pair.recordings.values(), *(room.path for room in pair.rooms)]:
        with survey.collecting():
            if path in pair.recordings.values():
                scenes.usable_seconds(path, grid.duration)
            if (channels := survey.source(path).channels) > 2:
                problem = f"has {channels} channels, and a pair needs mono or stereo. Mix it down."
                raise AudioFileError(path, problem)
            usable.add(path)
    if usable == wanted:
        with survey.collecting():
            return scenes.pair_frames(grid, pair)
    return None


def _scene_notes(scene: MixedScene, files: dict[str, Source]) -> Iterator[Note]:
    grid, point = scene.grid, scene.point
    yield from item_plan.source_notes(files, grid.rate, "the {} source")
    *primaries, (ambience, recording) = files.items()
    for name, source in primaries:
        if source.channels == 2:
            yield Note("note", f"the {name} source is mixed down to mono.", name)
    if point.pair.keep_stereo and recording.channels == 1:
        message = f"the {ambience} source is mono, so it is decorrelated, not kept as it is."
        yield Note("warning", message, ambience)
    if point.spread and (point.pair.keep_stereo or point.room) and recording.channels == 2:
        message = f"the {ambience} source keeps its two channels, so `spread` changes nothing."
        yield Note("warning" if len(grid.spread) > 1 else "note", message, ambience)
    if not grid.blind and "k" not in grid.told(point):
        yield Note("note", "the primaries differ in k, so the methods are told only γ.")


def _plan_recording(recording: Recording, design: Design, survey: Survey) -> _PlannedSource:
    file = survey.source(recording.path)
    if file.channels != 2:
        found = "is mono" if file.channels == 1 else f"has {file.channels} channels"
        raise AudioFileError(file.path, f"{found}, and extraction needs stereo. Use another file.")
    frames = scenes.recording_frames(recording)
    files = {"recording": file}
    return _PlannedSource(
        rate=recording.rate,
        frames=frames,
        files=files,
        identity=[file.sha256, recording.rate, frames, float(recording.start), design.seed],
        notes=item_plan.source_notes(files, recording.rate, "the {}"),
        factors={},
        manifest_settings={"rate": recording.rate},
    )


@lru_cache(maxsize=1)
def _prepared(
    grid: Grid, pair: Pair, room: Room | None, spread: float | None, files: tuple[Source, ...]
) -> scenes.PreparedPair:
    """Shared by a pair's items, which follow each other. `files` ties it to their bytes."""
    return scenes.prepare_pair(grid, pair, room, spread)
