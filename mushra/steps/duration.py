"""How long a study takes a listener."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from random import Random
from statistics import fmean
from typing import NamedTuple

from mushra.kinds import TaskSetup
from mushra.steps.catalogue import Catalogue
from mushra.steps.plan import MAX_EXAMPLES
from mushra.study import Study

# An assumption, not a measurement: each signal is heard twice, and a score takes a moment.
PLAYS = 2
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
    study: Study, conditions: Mapping[str, Collection[str]], clips: Mapping[str, tuple[float, int]]
) -> Effort:
    """`conditions` gives each item's conditions; `clips` the seconds and bytes of one stimulus.

    Where listeners get a subset of the items, the figures are for an average one.
    """
    heard: set[str] = set()
    costs = [_task_cost(task, conditions, clips, heard) for task in study.setups.values()]
    trials, seconds, size = _Cost(*map(sum, zip(*costs, strict=True)))
    pages = 1 + bool(study.consent) + bool(study.level) + len(study.questions) / 2
    seconds += SECONDS_A_PAGE * pages + HEADPHONE_SECONDS * bool(study.headphone_check)
    if study.breaks:
        seconds += (trials - 1) // study.breaks.every * study.breaks.seconds
    return Effort(round(trials), max(1, round(seconds / 60)), round(size), len(heard))


def _task_cost(
    task: TaskSetup,
    conditions: Mapping[str, Collection[str]],
    clips: Mapping[str, tuple[float, int]],
    heard: set[str],
) -> _Cost:
    """Adds the conditions that the task's trials hold to `heard`."""

    def cost(item: str) -> _Cost:
        versions = {c: role for c, role in task.versions(item).items() if c in conditions[item]}
        trials = list(task.kind.deal(task, versions, Random(0)))
        heard.update(*trials if item in task.items else ())
        stimuli, (seconds, size) = sum(map(len, trials)), clips[item]
        signals = stimuli + len(trials) * task.player.open_reference
        listening = signals * PLAYS * min(seconds, LONGEST_PLAY) + stimuli * SECONDS_TO_RATE
        return _Cost(len(trials), listening, signals * size)

    mean = _Cost(*map(fmean, zip(*map(cost, task.items), strict=True)))
    trials, seconds, size = (each * (task.items_per_listener or len(task.items)) for each in mean)
    if task.training:
        practice = list(map(cost, task.practice_items))
        seconds += sum(each.seconds for each in practice) or mean.seconds / mean.trials
        size += sum(each.size for each in practice) or mean.size / mean.trials
        example_seconds, example_size = clips[next(iter(task.items))]
        seconds += MAX_EXAMPLES * min(LONGEST_PLAY, example_seconds)
        size += MAX_EXAMPLES * example_size
    seconds += SECONDS_A_PAGE * sum(entry.is_page for entry in task.order.walk())
    return _Cost(trials, seconds, size)


def served_effort(study: Study, catalogue: Catalogue) -> Effort:
    conditions: dict[str, set[str]] = defaultdict(set)
    clips = {}
    for stimulus in catalogue.stimuli.values():
        conditions[stimulus.item].add(stimulus.condition)
        size = stimulus.frames * stimulus.channels * BYTES_A_SAMPLE
        clips[stimulus.item] = (stimulus.frames / stimulus.rate, size)
    return estimate_effort(study, conditions, clips)
