"""What a study or a pilot tells a plan: the spread to expect, and how long its items take."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from random import Random
from typing import Any

import pandas as pd

from analysis import StudyInfo, Task, analyze
from analysis.kinds import kind_named
from analysis.planning import Basis, Duration, Plan, make_plan, pilot_basis, published_basis
from analysis.planning.plan import USUAL_ITEMS
from analysis.text.names import count, quoted, resolve
from mushra.authoring.checking.audio import inspect_audio
from mushra.kinds import KINDS, TaskSetup
from mushra.kinds.scale import Scale
from mushra.project import Project
from mushra.reporting import report_input
from mushra.steps.duration import estimate_effort
from mushra.study import Study, read_study

USUAL_CONDITIONS = 6
USUAL_CLIP_SECONDS = 10


@dataclass(frozen=True)
class Outline:
    """All that a plan needs but the difference and the numbers to try."""

    basis: Basis
    duration: Duration | None
    notes: list[str] = field(default_factory=list)
    items: int | None = None
    """How many a study has now."""
    items_per_listener: int | None = None

    def plan(
        self, *, items: Sequence[int] = (), items_per_listener: int | None = None, **options: Any
    ) -> Plan:
        """Make the plan, with the options of `make_plan`."""
        if not items and self.items and self.items > 1:
            items = [*USUAL_ITEMS, self.items]
        return make_plan(
            self.basis,
            items=items,
            items_per_listener=items_per_listener or self.items_per_listener,
            duration=self.duration,
            **options,
        )


def outline_of_kind(test: str, conditions: int | None = None) -> Outline:
    """Outline a test of which only the kind is known."""
    kind = kind_named(test)
    duration = _usual_duration(kind.test, conditions or USUAL_CONDITIONS)
    return Outline(published_basis(kind), duration)


def outline_of_pilot(
    ratings: pd.DataFrame, task: str | None, conditions: int | None, analysing: Mapping[str, Any]
) -> Outline:
    """Outline a test like the pilot. `analysing` has options for `analyze`."""
    results = analyze(ratings, **analysing)
    notes = [*ratings.attrs.get("warnings", [])]
    pilot = results.tasks[_choose(task, list(results.tasks), notes)]
    basis = _from_pilot(pilot, results.simulated, notes)
    if basis is None:
        axis = pilot.item_axis
        basis = published_basis(type(pilot), axis.high - axis.low)
    timed = None if results.simulated or conditions else _measured_duration(ratings, pilot)
    duration = timed or _usual_duration(pilot.test, conditions or max(2, len(pilot.order)))
    return Outline(basis, duration, notes)


def outline_of_study(project: Project, task: str | None, analysing: Mapping[str, Any]) -> Outline:
    """Outline a study, with its real ratings so far as the pilot. Its audio need not exist yet."""
    study = read_study(project.path, check_sources=False).require_sound().study
    notes: list[str] = []
    no_scale: list[Scale | None] = [None]
    scales = {
        f"{name}/{scale.name}" if scale and len(setup.scales) > 1 else name: (setup, scale)
        for name, setup in study.setups.items()
        for scale in [*setup.scales] or no_scale
    }
    if task in study.setups:
        task = next(name for name, (setup, _) in scales.items() if setup.name == task)
    chosen = _choose(task, list(scales), notes)
    setup, scale = scales[chosen]

    basis, duration = None, None
    ratings, info = (pd.DataFrame(), StudyInfo()) if project.is_unserved else report_input(project)
    if not ratings.empty:
        results = analyze(ratings, study=info, **analysing)
        if (pilot := results.tasks.get(chosen)) and (pilot.listeners or pilot.excluded):
            basis = _from_pilot(pilot, results.simulated, notes)
            duration = _measured_duration(ratings, pilot) if basis else None
    span = scale.high - scale.low if scale else None
    return Outline(
        basis or published_basis(kind_named(setup.kind.name), span, setup.repeats),
        duration or _study_duration(project.path, study, setup),
        notes,
        len(setup.items),
        _items_each(setup),
    )


def _items_each(task: TaskSetup) -> int | None:
    """Return how many items a listener gets, or how many items' worth of trials."""
    if not task.trials_per_listener:
        return task.items_per_listener
    versions = next(iter(task.items.values()))
    trials = task.kind.arrange(task, list(task.kind.deal(task, versions, Random(0))), "", 1)
    worth = max(1, round(task.trials_per_listener / len(trials)))
    return min(worth, task.items_per_listener or worth)


def _choose(task: str | None, tasks: list[str], notes: list[str]) -> str:
    if task:
        return resolve(task, tasks, "task", "--task")
    if len(tasks) > 1:
        notes.append(f"The plan is for “{tasks[0]}”. Give --task for {quoted(tasks[1:])}.")
    return tasks[0]


def _from_pilot(pilot: Task, simulated: bool, notes: list[str]) -> Basis | None:
    basis = "they are simulated" if simulated else pilot_basis(pilot)
    if isinstance(basis, str):
        notes.append(f"The ratings are not used: {basis}. Real studies stand in for them.")
        return None
    return basis


def _measured_duration(ratings: pd.DataFrame, pilot: Task) -> Duration | None:
    """From the seconds that the export gives each trial."""
    if not {"seconds", "trial", "task"} <= set(ratings):
        return None
    task = pilot.name.removesuffix(f"/{pilot.scale_name}")
    rows = ratings[(ratings["task"] == task) & ratings["listener"].isin(pilot.listeners)]
    trials = rows.dropna(subset="seconds").drop_duplicates(["listener", "item", "trial"])
    seconds = trials.groupby(["listener", "item"])["seconds"].sum().groupby("listener").mean()
    if seconds.empty:
        return None
    minutes = float(seconds.median()) / 60
    return Duration(
        lambda items: items * minutes,
        f"at the pilot's {minutes:.1f} minutes an item, without training and other pages",
    )


def _study_duration(path: Path, study: Study, task: TaskSetup) -> Duration:
    """As `mushra check` estimates it, with the clips' lengths where the audio is there."""
    file = read_study(path)
    facts = {} if file.problems else inspect_audio(file)[1]
    seconds = {item: found.seconds for item, found in facts.items()}
    source = "for the whole study, as mushra check estimates them"
    if not set(study.item_names) <= set(seconds):
        source += f", with {USUAL_CLIP_SECONDS} s for each clip that cannot be read"
    return _estimated_duration(study, task, seconds, source)


def _usual_duration(test: str, conditions: int) -> Duration | None:
    """That of a study with the kind's defaults. None for a kind that only the analysis knows."""
    if test not in KINDS:
        return None
    systems = {f"c{number}": f"c{number}.wav" for number in range(conditions - 1)}
    item = {"reference": "reference.wav", "conditions": systems}
    text = json.dumps({"test": test, "anchors": [], "items": {"item": item}})
    study = read_study(Path("study.yaml"), text=text, check_sources=False).study
    source = (
        f"estimated for {count(conditions, 'condition')}, clips of {USUAL_CLIP_SECONDS} s and "
        f"{test} trials"
    )
    return _estimated_duration(study, next(iter(study.setups.values())), {}, source)


def _estimated_duration(
    study: Study, task: TaskSetup, seconds: Mapping[str, float], source: str
) -> Duration:
    conditions: dict[str, set[str]] = {}
    for setup in study.setups.values():
        for item, versions in {**setup.check_items, **setup.practice_items, **setup.items}.items():
            conditions.setdefault(item, set()).update(versions)
    clips = {item: (seconds.get(item, USUAL_CLIP_SECONDS), 0) for item in conditions}

    def minutes(items: int) -> float:
        tasks = {**study.setups, task.name: replace(task, items_per_listener=items)}
        return estimate_effort(study, conditions, clips, tasks.values()).minutes

    return Duration(minutes, source)
