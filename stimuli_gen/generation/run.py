"""One run of `generate`: decide what can stay, make the rest, and commit."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

from stimuli_gen.design import Design, DesignLike
from stimuli_gen.errors import CodeNotRunError, ProtectedStimuliError
from stimuli_gen.file_cache import FileCache
from stimuli_gen.generation import surround
from stimuli_gen.generation.fairness import fairness_notes, level_notes
from stimuli_gen.generation.folder import StimulusFolder, open_folder
from stimuli_gen.generation.item_files import Job, MadeItem, labelled, make_item
from stimuli_gen.generation.item_plan import ItemPlan, Survey, length_advice
from stimuli_gen.generation.known_items import recall, remember
from stimuli_gen.generation.method_versions import require_same_methods
from stimuli_gen.generation.planning import plan_items
from stimuli_gen.generation.workers import work_through
from stimuli_gen.manifest import Manifest, SourceRecord, lowest_format
from stimuli_gen.notes import Note, group_notes, sentence
from stimuli_gen.phases import phase

Key = tuple[str, str, str]  # task, item, condition


@dataclass(frozen=True)
class Generated:
    """The manifest, and the names of the items that this run made and that it found made.

    `notes` are the manifest's, each with its level.
    """

    manifest: Manifest
    built: list[str]
    reused: list[str]
    notes: list[Note] = field(default_factory=list)


def generate(
    design: DesignLike,
    folder: str | Path,
    *,
    progress: Callable[[int, int, str], None] | None = None,
    protected: Mapping[Key, str] | None = None,
    jobs: int | None = None,
    cache: FileCache | None = None,
) -> Generated:
    """Bring the stimuli and manifest in `folder` up to date with `design`.

    `progress(done, total, item)` is called before the first item is made and after each.
    `protected` maps (task, item, condition) to the SHA-256 of audio that listeners were given:
    if one would change or go, nothing is written and `ProtectedStimuliError` is raised.
    With any, no stimulus is made again because of an upgrade, and `MethodChangedError` is raised
    if a new one would come from another version of its method.
    `jobs` is a number of processes; by default all cores are used where that pays.
    No file that `cache` knows is hashed again.
    """
    report = progress or (lambda done, total, item: None)
    protected = protected or {}
    cache = cache or FileCache()
    design = design.in_full()
    plans = _plans(design, cache)

    waiting = partial(report, 0, len(plans), "waiting for another run")
    with open_folder(Path(folder), waiting, cache) as out:
        made, todo = _take_stock(plans, out, rated=bool(protected))
        require_same_methods(plans, made, todo, jobs)
        reused = list(made)
        if todo:
            report(0, len(todo), todo[0].plan.name)
        with closing(work_through(make_item, todo, jobs)) as results:
            for done, (item, contents) in enumerate(results, 1):
                remember(todo[done - 1], item, cache)
                out.add(item, contents)
                made[item.name] = item
                report(done, len(todo), item.name)

        if changed := _changed(protected, made.values()):
            out.discard()
            raise ProtectedStimuliError(changed)
        notes = _notes(design, plans, made)
        manifest = _manifest(design, plans, made, notes)
        out.commit(manifest, _source_paths(plans))
    return Generated(manifest, [job.plan.name for job in todo], reused, notes)


def endangered(
    design: DesignLike,
    folder: str | Path,
    protected: Mapping[Key, str],
    *,
    cache: FileCache | None = None,
) -> list[Key]:
    """The protected stimuli for whose sake `generate` would refuse, found without writing.

    It raises `MethodChangedError` as `generate` would. No command or function of the user's is run:
    where only that could tell, it raises `CodeNotRunError`.
    """
    rated = {item for _, item, _ in protected}
    cache = cache or FileCache()
    plans = [replace(plan, check_only=True) for plan in _plans(design.in_full(), cache)]
    made, todo = _take_stock(plans, StimulusFolder(Path(folder), cache), rated=bool(protected))
    require_same_methods(plans, made, todo, None)
    known = {job.plan.name: recall(job, cache) for job in todo if job.plan.name in rated}
    unknown = [job for job in todo if job.plan.name in rated and not known[job.plan.name]]
    items = [*made.values(), *filter(None, known.values())]
    not_run = {}
    for result in phase("Comparing with what was rated", work_through(_try, unknown), len(unknown)):
        if isinstance(result, CodeNotRunError):
            not_run[result.item] = result
        else:
            items.append(result)
    changed = [key for key in _changed(protected, items) if key[1] not in not_run]
    if not_run and not changed:
        raise next(iter(not_run.values()))
    return changed


def _try(job: Job) -> MadeItem | CodeNotRunError:
    try:
        return make_item(job)[0]
    except CodeNotRunError as error:
        return error


def _plans(design: Design, cache: FileCache) -> list[ItemPlan]:
    survey = Survey(cache)
    plans = plan_items(design, survey)
    survey.raise_first_problem()
    return plans


def _changed(protected: Mapping[Key, str], items: Iterable[MadeItem]) -> list[Key]:
    hashes = {(s.task, s.item, s.condition): s.sha256 for item in items for s in item.stimuli}
    return sorted(key for key, sha256 in protected.items() if hashes.get(key) != sha256)


def _take_stock(
    plans: list[ItemPlan], folder: StimulusFolder, *, rated: bool
) -> tuple[dict[str, MadeItem], list[Job]]:
    """The items that are up to date, and a job for each of the others."""
    earlier = defaultdict(list)
    for name, item in folder.earlier_items():
        earlier[name].append(item)
    made, todo = {}, []
    for plan in phase("Looking for changes", plans):
        wanted = [(slot.settings, slot.task) for slot in plan.slots]
        best = Job(plan)
        for item in earlier[plan.name]:
            job = _job(plan, item, folder, rated=rated)
            if len(item.stimuli) == len(wanted) and list(job.kept) == wanted:
                made[plan.name] = replace(item, stimuli=labelled(item.stimuli, plan))
                break
            best = max(best, job, key=lambda job: len(job.kept))
        else:
            todo.append(best)
    return made, todo


def _job(plan: ItemPlan, earlier: MadeItem, folder: StimulusFolder, *, rated: bool) -> Job:
    codes = {(slot.settings, slot.task): slot.code for slot in plan.slots}
    kept, paths = {}, {}
    for stimulus in earlier.stimuli:
        key = (stimulus.recipe.settings, stimulus.task)
        # Once a study is rated, all its stimuli outlive an upgrade: one condition is one method.
        holds = key in codes and (rated or stimulus.recipe.code == codes[key])
        if holds and (path := folder.locate(stimulus)):
            kept[key], paths[stimulus.sha256] = stimulus, path
    return Job(plan, kept, paths, earlier.record.gain_db)


def _notes(design: Design, plans: list[ItemPlan], made: dict[str, MadeItem]) -> list[Note]:
    """Each note once, as a sentence that names its items."""
    grouped = group_notes(
        (plan.name, note)
        for plan in plans
        # An earlier release kept the advice in the record too.
        for note in dict.fromkeys(
            length_advice(plan, design.bs1534_tasks) + made[plan.name].record.notes
        )
    )
    notes = [Note(note.level, sentence(note, about, len(plans))) for note, about in grouped.items()]
    stimuli = [stimulus for plan in plans for stimulus in made[plan.name].stimuli]
    records = {plan.name: made[plan.name].record for plan in plans}
    return [*notes, *fairness_notes(stimuli, len(plans)), *level_notes(records, design.loudness)]


def _manifest(
    design: Design, plans: list[ItemPlan], made: dict[str, MadeItem], notes: list[Note]
) -> Manifest:
    names = _portable_names(_source_paths(plans))
    items = {
        plan.name: replace(
            made[plan.name].record,
            sources={
                name: SourceRecord(names[source.path], source.sha256, source.rate, source.channels)
                for name, source in plan.sources.items()
            },
        )
        for plan in plans
    }
    stimuli = [stimulus for plan in plans for stimulus in made[plan.name].stimuli]
    return Manifest(
        format=lowest_format(stimuli),
        version=metadata.version("mushra-lab"),
        settings=_settings(design, plans),
        notes=[note.message for note in notes],
        warnings=[note.message for note in notes if note.level == "warning"],
        items=items,
        stimuli=sorted(stimuli, key=lambda stimulus: design.tasks.index(stimulus.task)),
    )


def _settings(design: Design, plans: list[ItemPlan]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for plan in plans:
        settings = plan.manifest_settings | settings
    if design.loudness is not None:
        settings["loudness"] = design.loudness
    return settings | surround.head_settings(plans)


def _source_paths(plans: list[ItemPlan]) -> set[Path]:
    return {source.path for plan in plans for source in plan.sources.values()}


def _portable_names(paths: set[Path]) -> dict[Path, str]:
    """Each path from the folder that holds them all, so that the study can be moved."""
    # As text, since pathlib takes a second for a large study.
    absolute = {path: os.path.abspath(path) for path in paths}  # noqa: PTH100
    try:
        root = os.path.commonpath(list(set(map(os.path.dirname, absolute.values()))))
    except ValueError:  # on several drives
        return {path: path.name for path in paths}
    return {
        path: text[len(root) :].lstrip(os.sep).replace(os.sep, "/")
        for path, text in absolute.items()
    }
