"""How long a study takes a listener."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache
from math import inf
from random import Random
from statistics import fmean
from typing import NamedTuple

from mushra.kinds import TaskSetup
from mushra.steps.catalogue import Catalogue
from mushra.steps.plan import MAX_EXAMPLES
from mushra.study import Study
from mushra.study.known_answers import count_checks
from stimuli_gen.design import REFERENCE

# Assumptions, not measurements. Each kind of test says how often a signal is played.
SECONDS_TO_RATE = 3
SECONDS_A_PAGE = 20
HEADPHONE_SECONDS = 60
# Of a long clip, listeners compare a part.
LONGEST_PLAY = 20
BYTES_A_SAMPLE = 3


@dataclass(frozen=True)
class Effort:
    """What one listener does. `trials` leaves out training, and the other figures include it."""

    trials: int
    minutes: int
    download_bytes: int
    conditions: int


class _Cost(NamedTuple):
    trials: float
    seconds: float
    size: float


def estimate_effort(
    study: Study,
    conditions: Mapping[str, Collection[str]],
    clips: Mapping[str, tuple[float, int]],
    tasks: Collection[TaskSetup] = (),
) -> Effort:
    """`conditions` gives each item's conditions; `clips` the seconds and bytes of one stimulus.

    Where listeners get a subset of the items, the figures are for an average one. `tasks`
    stand in for the study's own.
    """
    heard: set[str] = set()
    tasks = tasks or study.setups.values()
    costs = [_task_cost(study, task, conditions, clips, heard) for task in tasks]
    trials, seconds, size = _Cost(*map(sum, zip(*costs, strict=True)))
    pages = (
        1
        + bool(study.consent)
        + bool(study.level)
        + sum(q.when != "each-trial" for q in study.questions) / 2
    )
    seconds += SECONDS_A_PAGE * pages + HEADPHONE_SECONDS * bool(study.headphone_check)
    if study.breaks:
        seconds += (trials - 1) // study.breaks.every * study.breaks.seconds
    return Effort(round(trials), max(1, round(seconds / 60)), round(size), len(heard))


def _task_cost(
    study: Study,
    task: TaskSetup,
    conditions: Mapping[str, Collection[str]],
    clips: Mapping[str, tuple[float, int]],
    heard: set[str],
) -> _Cost:
    """Adds the conditions that the task's trials hold to `heard`."""

    kind, questions = task.kind, len(study.questions_for(task.name))
    plays = min(kind.plays, task.player.max_plays or kind.plays)
    whole = task.rating.require_heard == "to-the-end"

    @cache
    def count(versions: tuple[tuple[str, str], ...], is_rated: bool) -> tuple[int, int, int]:
        """An item's trials, stimuli and answers. Most items have the same versions."""
        trials = kind.arrange(task, list(kind.deal(task, dict(versions), Random(0))), "", 1)
        heard.update(*trials if is_rated else ())
        votes = sum(kind.votes(task, len(trial)) + questions for trial in trials)
        return len(trials), sum(map(len, trials)), votes

    def cost(item: str) -> _Cost:
        versions = {c: role for c, role in task.versions(item).items() if c in conditions[item]}
        trials, stimuli, votes = count(tuple(versions.items()), item in task.items)
        signals = stimuli + trials * (task.player.open_reference and REFERENCE in versions)
        seconds, size = clips[item]
        listening = max(plays * min(seconds, LONGEST_PLAY), seconds * whole)
        return _Cost(trials, signals * listening + votes * SECONDS_TO_RATE, signals * size)

    mean = _Cost(*map(fmean, zip(*map(cost, task.items), strict=True)))
    items = min(
        task.items_per_listener or len(task.items), (task.trials_per_listener or inf) / mean.trials
    )
    trials, seconds, size = (each * items * task.repeats for each in mean)
    checks = count_checks(study, task)
    trials, seconds, size = (
        total + checks * each / mean.trials
        for total, each in zip((trials, seconds, size), mean, strict=True)
    )
    if task.training:
        practice = list(map(cost, task.practice_items))
        drawn = items if task.training == "all" else (not practice) / mean.trials
        seconds += sum(each.seconds for each in practice) + drawn * mean.seconds
        size += sum(each.size for each in practice) + drawn * mean.size
        example_seconds, example_size = clips[next(iter(task.items))]
        seconds += MAX_EXAMPLES * min(LONGEST_PLAY, example_seconds)
        size += MAX_EXAMPLES * example_size
    seconds += SECONDS_A_PAGE * sum(entry.is_page for entry in task.order.walk())
    return _Cost(trials, seconds, size)


def served_effort(study: Study, catalogue: Catalogue) -> Effort:
    conditions: dict[str, set[str]] = defaultdict(set)
    seconds: dict[str, list[float]] = defaultdict(list)
    largest: dict[str, int] = defaultdict(int)
    for each in catalogue.stimuli.values():
        conditions[each.item].add(each.condition)
        seconds[each.item].append(each.frames / each.rate)
        largest[each.item] = max(largest[each.item], each.frames * each.channels * BYTES_A_SAMPLE)
    clips = {item: (fmean(seconds[item]), size) for item, size in largest.items()}
    return estimate_effort(study, conditions, clips)
