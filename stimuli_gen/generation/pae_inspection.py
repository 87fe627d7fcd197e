"""What `inspection` does for a PAE study only, and loads the methods for."""

from dataclasses import replace
from pathlib import Path

from stimuli_gen import limits
from stimuli_gen.audio import read_audio
from stimuli_gen.design import PaeDesign
from stimuli_gen.dsp.signals import is_clipped
from stimuli_gen.generation.item_plan import ItemPlan, Survey
from stimuli_gen.generation.pae_items import PaeItem
from stimuli_gen.pae.scenes import read_room, read_source, usable_seconds


def clipped_recordings(design: PaeDesign, plans: list[ItemPlan], survey: Survey) -> list[Path]:
    """Reads each recording by itself, so that one bad file does not hide the next from `survey`."""
    frames = {source.path: plan.frames for plan in plans for source in plan.sources.values()}
    rooms = {room.path for pair in design.pairs for room in pair.rooms}
    clipped = []
    for source in survey.sources:
        path = source.path
        with survey.collecting():
            if path in rooms:
                read_room(path, design.rate, frames.get(path, design.rate))
                continue
            used = frames.get(path) or round(
                min(usable_seconds(path, design.duration), limits.ADVISED_SECONDS) * design.rate
            )
            read_source(path, design.rate, max(used, round(limits.MIN_SCENE_SECONDS * design.rate)))
            if is_clipped(read_audio(path, seconds=used / design.rate)[0]):
                clipped.append(path)
    return clipped


def first_scene(plans: list[ItemPlan]) -> list[ItemPlan]:
    """The items of the first scene and the first γ, at each k."""
    points = [plan.point for plan in plans if isinstance(plan, PaeItem)]
    tried = {point.name for point in points if replace(points[0], k=point.k) == point}
    return [plan for plan in plans if plan.name in tried]
