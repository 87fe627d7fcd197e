"""Everything that is wrong or odd about a design's audio, found without writing anything."""

from collections.abc import Callable, Collection, Generator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean

from stimuli_gen.audio import read_audio
from stimuli_gen.design import Design, DesignLike, MixedScene
from stimuli_gen.dsp.signals import is_silent
from stimuli_gen.errors import StimulusError
from stimuli_gen.file_cache import FileCache
from stimuli_gen.generation.fairness import fairness_notes, level_notes
from stimuli_gen.generation.file_items import silent_reference
from stimuli_gen.generation.item_files import Job, MadeItem, make_item
from stimuli_gen.generation.item_plan import ItemPlan, Survey, length_advice
from stimuli_gen.generation.known_items import recall, remember
from stimuli_gen.generation.planning import TooLargeError, plan_items
from stimuli_gen.generation.workers import work_through
from stimuli_gen.notes import Level, Note, group_notes, sentence
from stimuli_gen.phases import phase

LEVELS = ("error", "warning", "note")
_CLIPPED = "is clipped. Use a cleaner recording if you have one."
_TRIED = " (Not every item was tried.)"


@dataclass(frozen=True)
class Finding:
    """`message` is complete in itself; the other fields are set where it is about just one."""

    level: Level
    path: Path | None
    item: str | None
    message: str
    condition: str | None = None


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


def inspect(
    design: DesignLike,
    progress: Callable[[int, int, str], None] | None = None,
    *,
    cache: FileCache | None = None,
) -> Inspection:
    """Check the recordings' headers, their samples and the stimuli they give.

    Of the mixed scenes only the first usable one is tried, at each k. Commands and functions are
    not run. Nothing that `cache` knows is measured again.
    """
    try:
        design = design.in_full()
    except StimulusError as error:
        return Inspection([Finding("error", None, None, str(error))], {})
    survey = Survey(cache)
    plans = plan_items(design, survey)
    findings: list[Finding] = []
    tried: dict[str, MadeItem] = {}
    if not any(isinstance(problem, TooLargeError) for _, problem in survey.problems.values()):
        findings, worth = _worth_trying(design, plans, survey)
        with closing(_attempts(worth, survey.cache)) as attempts:
            for done, (plan, made) in enumerate(attempts, 1):
                with survey.collecting(plan.name):
                    if isinstance(made, StimulusError):
                        raise made
                    tried[plan.name] = made
                if progress:
                    progress(done, len(worth), plan.name)
        _read_files(design, survey, but=tried.keys())

    findings += [
        Finding(
            "error",
            getattr(problem, "path", None),
            item,
            str(problem),
            getattr(problem, "condition", None),
        )
        for item, problem in survey.problems.values()
    ]
    records = {name: made.record for name, made in tried.items()}
    notes = {plan.name: records.get(plan.name, plan).notes for plan in plans}
    stimuli = [stimulus for made in tried.values() for stimulus in made.stimuli]
    by_name = {plan.name: plan for plan in plans}
    grouped = group_notes(
        (plan.name, note)
        for plan in plans
        for note in (*length_advice(plan, design.bs1534_tasks), *notes[plan.name])
    )
    findings += [
        _finding(note, [by_name[n] for n in names], len(plans)) for note, names in grouped.items()
    ]
    for note in (*fairness_notes(stimuli, len(plans)), *level_notes(records, design.loudness)):
        message = note.message + _TRIED if len(tried) < len(plans) else note.message
        findings.append(Finding(note.level, None, None, message))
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


def _worth_trying(
    design: Design, plans: list[ItemPlan], survey: Survey
) -> tuple[list[Finding], list[ItemPlan]]:
    """Return what the recordings of the scenes show by themselves, and the items to make."""
    scenes = {
        item.name: item.source for item in design.items if isinstance(item.source, MixedScene)
    }
    if not scenes:
        return [], _with_sound_sources(plans, survey)
    from stimuli_gen.generation.pae_inspection import clipped_recordings, worth_trying

    clipped = clipped_recordings(scenes, plans, survey)
    findings = [Finding("warning", path, None, f"{path} {_CLIPPED}") for path in clipped]
    return findings, worth_trying(scenes, _with_sound_sources(plans, survey))


def _attempts(
    plans: list[ItemPlan], cache: FileCache
) -> Generator[tuple[ItemPlan, MadeItem | StimulusError]]:
    jobs = [Job(plan) for plan in map(_without_outside_code, plans) if plan.slots]
    known = [recall(job, cache) for job in jobs]
    unknown = [job for job, made in zip(jobs, known, strict=True) if made is None]
    with closing(work_through(_attempt, unknown)) as results:
        for job, recalled in zip(jobs, known, strict=True):
            made = recalled or next(results)
            if isinstance(made, MadeItem) and not recalled:
                remember(job, made, cache)
            yield job.plan, made


def _without_outside_code(plan: ItemPlan) -> ItemPlan:
    left_out = {name for name, step in plan.steps.items() if not step.tried_in_check}
    return replace(
        plan,
        steps={name: step for name, step in plan.steps.items() if name not in left_out},
        slots=[slot for slot in plan.slots if slot.condition not in left_out],
    )


def _attempt(job: Job) -> MadeItem | StimulusError:
    try:
        return make_item(job)[0]
    except StimulusError as error:
        return error


def _finding(note: Note, plans: list[ItemPlan], total: int) -> Finding:
    paths = {plan.sources[note.source].path for plan in plans if note.source in plan.sources}
    return Finding(
        note.level,
        paths.pop() if len(paths) == 1 else None,
        plans[0].name if len(plans) == 1 else None,
        sentence(note, [plan.name for plan in plans], total),
        note.source if note.source in plans[0].steps else None,
    )


def _read_files(design: Design, survey: Survey, but: Collection[str]) -> None:
    """Read each file of the items that failed, so that one bad file does not hide the next."""
    readable = {source.path for source in survey.sources}
    for item in phase(
        "Reading faulty items",
        [each for each in design.items if each.files and each.name not in but],
    ):
        for path in filter(readable.__contains__, item.files.values()):
            with survey.collecting(item.name):
                samples, _ = read_audio(path)
                if path == item.reference and is_silent(samples):
                    raise silent_reference(path)


def _with_sound_sources(plans: list[ItemPlan], survey: Survey) -> list[ItemPlan]:
    bad = {getattr(problem, "path", None) for _, problem in survey.problems.values()}
    return [p for p in plans if all(source.path not in bad for source in p.sources.values())]
