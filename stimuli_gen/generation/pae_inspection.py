"""What `inspection` does only for mixed scenes."""

from dataclasses import replace
from pathlib import Path

from stimuli_gen import limits
from stimuli_gen.audio import read_audio
from stimuli_gen.design import MixedScene
from stimuli_gen.dsp.signals import is_clipped
from stimuli_gen.generation.item_plan import ItemPlan, Survey
from stimuli_gen.pae.scenes import read_room, read_source, usable_seconds


def clipped_recordings(
    scenes: dict[str, MixedScene], plans: list[ItemPlan], survey: Survey
) -> list[Path]:
    """Read each recording by itself, so that one bad file does not hide the next from `survey`."""
    grid = next(iter(scenes.values())).grid
    frames = {source.path: plan.frames for plan in plans for source in plan.sources.values()}
    pairs = {scene.point.pair for scene in scenes.values()}
    rooms = {room.path for pair in pairs for room in pair.rooms}
    recordings = {path for pair in pairs for path in pair.recordings.values()}
    clipped = []
    for path in (source.path for source in survey.sources):
        with survey.collecting():
            if path in rooms:
                read_room(path, grid.rate, frames.get(path, grid.rate))
            elif path in recordings:
                used = frames.get(path) or round(
                    min(usable_seconds(path, grid.duration), limits.ADVISED_SECONDS) * grid.rate
                )
                read_source(path, grid.rate, max(used, round(limits.MIN_SCENE_SECONDS * grid.rate)))
                if is_clipped(read_audio(path, seconds=used / grid.rate)[0]):
                    clipped.append(path)
    return clipped


def worth_trying(scenes: dict[str, MixedScene], plans: list[ItemPlan]) -> list[ItemPlan]:
    """Leave out all scenes but the first at each k, which stand for the rest."""
    points = [scenes[plan.name].point for plan in plans if plan.name in scenes]
    tried = {point.name for point in points if replace(points[0], k=point.k) == point}
    return [plan for plan in plans if plan.name in tried or plan.name not in scenes]
