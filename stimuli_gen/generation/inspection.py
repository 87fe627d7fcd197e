"""Everything that is wrong or odd about a design's audio, found without writing anything."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean

from stimuli_gen import limits
from stimuli_gen.audio import read_audio
from stimuli_gen.design import Design, ItemsDesign, PaeDesign
from stimuli_gen.dsp.signals import is_clipped, is_silent
from stimuli_gen.errors import StimulusError
from stimuli_gen.generation.fairness import fairness_notes
from stimuli_gen.generation.file_items import silent_reference
from stimuli_gen.generation.item_files import Job, MadeItem, make_item
from stimuli_gen.generation.item_plan import ItemPlan, Survey, length_advice
from stimuli_gen.generation.pae_items import PaeItem, forget_prepared_pair
from stimuli_gen.generation.planning import TooLargeError, plan_items
from stimuli_gen.generation.workers import items_at_once
from stimuli_gen.notes import Level, Note, group_notes, sentence
from stimuli_gen.pae.scenes import read_room, read_source, usable_seconds

LEVELS = ("error", "warning", "note")
_TRIED = " (Not every item was tried.)"


@dataclass(frozen=True)
class Finding:
    """`message` is complete in itself; `path` and `item` are set where it is about just one."""

    level: Level
    path: Path | None
    item: str | None
    message: str


@dataclass(frozen=True)
class ItemFacts:
    """Where an item's stimuli differ in length, these are the mean length and the largest size."""

    seconds: float
    rate: int
    channels: int
    bytes_per_stimulus: int
    binaural: bool = False


@dataclass(frozen=True)
class Inspection:
    """Findings with the errors first, and facts about each item that could be planned."""

    findings: list[Finding]
    items: dict[str, ItemFacts]


def inspect(design: Design, progress: Callable[[int, int, str], None] | None = None) -> Inspection:
    """Check the recordings' headers, their samples and the stimuli they give.

    PAE methods are tried on the first usable scene and the first γ only, at each k.
    """
    survey = Survey()
    plans = plan_items(design, survey)
    notes = {plan.name: plan.notes for plan in plans}
    findings, stimuli = [], []
    too_large = any(isinstance(problem, TooLargeError) for _, problem in survey.problems.values())
    if not too_large:
        if isinstance(design, PaeDesign):
            findings += _read_pairs(design, plans, survey)
        worth = _worth_making(design, plans, survey)
        for done, (plan, made) in enumerate(_attempts(worth), 1):
            with survey.collecting(plan.name):
                if isinstance(made, StimulusError):
                    raise made
                notes[plan.name] = made.record.notes
                stimuli += made.stimuli
            if progress:
                progress(done, len(worth), plan.name)
        forget_prepared_pair()
        if isinstance(design, ItemsDesign):
            _read_files(design, survey, but={stimulus.item for stimulus in stimuli})

    findings += [
        Finding("error", getattr(problem, "path", None), item, str(problem))
        for item, problem in survey.problems.values()
    ]
    tried = {stimulus.item for stimulus in stimuli}
    by_name = {plan.name: plan for plan in plans}
    grouped = group_notes(
        (plan.name, note)
        for plan in plans
        for note in (*length_advice(plan, design.bs1534_tasks), *notes[plan.name])
    )
    findings += [
        _finding(note, [by_name[n] for n in names], len(plans)) for note, names in grouped.items()
    ]
    findings += [
        Finding(note.level, None, None, note.message + _TRIED * (len(tried) < len(plans)))
        for note in fairness_notes(stimuli, len(plans))
    ]
    facts = {
        plan.name: ItemFacts(
            fmean(plan.lengths) / plan.rate,
            plan.rate,
            plan.channels,
            plan.bytes_per_stimulus,
            plan.head is not None,
        )
        for plan in plans
    }
    return Inspection(sorted(findings, key=lambda finding: LEVELS.index(finding.level)), facts)


def _attempts(plans: list[ItemPlan]) -> Iterator[tuple[ItemPlan, MadeItem | StimulusError]]:
    """On all cores, except for PAE methods: a user's own may not be safe in threads."""
    if not plans or isinstance(plans[0], PaeItem):
        yield from map(_attempt, plans)
        return
    with ThreadPoolExecutor(items_at_once(max(plan.total_bytes for plan in plans))) as pool:
        yield from pool.map(_attempt, plans)


def _attempt(plan: ItemPlan) -> tuple[ItemPlan, MadeItem | StimulusError]:
    try:
        return plan, make_item(Job(plan, {}, {}))[0]
    except StimulusError as error:
        return plan, error


def _finding(note: Note, plans: list[ItemPlan], total: int) -> Finding:
    paths = {plan.sources[note.source].path for plan in plans if note.source in plan.sources}
    return Finding(
        note.level,
        paths.pop() if len(paths) == 1 else None,
        plans[0].name if len(plans) == 1 else None,
        sentence(note, [plan.name for plan in plans], total),
    )


def _read_pairs(design: PaeDesign, plans: list[ItemPlan], survey: Survey) -> list[Finding]:
    """Read each recording by itself, so that one bad file does not hide the next."""
    frames = {source.path: plan.frames for plan in plans for source in plan.sources.values()}
    rooms = {room.path for pair in design.pairs for room in pair.rooms}
    findings = []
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
                message = f"{path} is clipped. Use a cleaner recording if you have one."
                findings.append(Finding("warning", path, None, message))
    return findings


def _read_files(design: ItemsDesign, survey: Survey, but: set[str]) -> None:
    """Read each file of the items that failed, so that one bad file does not hide the next."""
    readable = {source.path for source in survey.sources}
    for item in (item for item in design.items if item.name not in but):
        for path in filter(readable.__contains__, item.files.values()):
            with survey.collecting(item.name):
                samples, _ = read_audio(path)
                if path == item.reference and is_silent(samples):
                    raise silent_reference(path)


def _worth_making(design: Design, plans: list[ItemPlan], survey: Survey) -> list[ItemPlan]:
    bad = {getattr(problem, "path", None) for _, problem in survey.problems.values()}
    sound = [p for p in plans if all(source.path not in bad for source in p.sources.values())]
    if isinstance(design, PaeDesign):
        points = [plan.point for plan in sound if isinstance(plan, PaeItem)]
        tried = {point.name for point in points if replace(points[0], k=point.k) == point}
        return [plan for plan in sound if plan.name in tried]
    return sound
