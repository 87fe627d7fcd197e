"""How long a study takes a listener."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from mushra.steps import trial_kind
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
    items, practice = study.item_names, study.training_item_names
    costs = {item: _item_cost(study, item, len(conditions[item]), *clips[item]) for item in clips}
    mean = _Cost(*map(fmean, zip(*(costs[item] for item in items), strict=True)))
    trials, seconds, size = (each * (study.items_per_listener or len(items)) for each in mean)
    if study.training:
        seconds += sum(costs[item].seconds for item in practice) or mean.seconds / mean.trials
        size += sum(costs[item].size for item in practice) or mean.size / mean.trials
        example_seconds, example_size = clips[items[0]]
        seconds += MAX_EXAMPLES * min(LONGEST_PLAY, example_seconds)
        size += MAX_EXAMPLES * example_size
    seconds += SECONDS_A_PAGE * sum(entry.is_page for entry in study.order.walk())
    trials, seconds, size = (each * len(study.task_names) for each in (trials, seconds, size))

    pages = 1 + bool(study.consent) + bool(study.level) + len(study.questions) / 2
    seconds += SECONDS_A_PAGE * pages + HEADPHONE_SECONDS * bool(study.headphone_check)
    if study.breaks:
        seconds += (trials - 1) // study.breaks.every * study.breaks.seconds
    return Effort(round(trials), max(1, round(seconds / 60)), round(size))


def _item_cost(study: Study, item: str, conditions: int, seconds: float, size: int) -> _Cost:
    """Of one item in one task."""
    anchors = len(study.anchors_for(study.items.get(item)))
    sizes = trial_kind(study.test).sizes(study, conditions - 1 - anchors, anchors)
    trials, stimuli = len(sizes), sum(sizes)
    signals = stimuli + trials * study.player.open_reference
    listening = signals * PLAYS * min(seconds, LONGEST_PLAY) + stimuli * SECONDS_TO_RATE
    return _Cost(trials, listening, signals * size)


def served_effort(study: Study, catalogue: Catalogue) -> Effort:
    conditions: dict[str, set[str]] = defaultdict(set)
    clips = {}
    for stimulus in catalogue.stimuli.values():
        conditions[stimulus.item].add(stimulus.condition)
        size = stimulus.frames * stimulus.channels * BYTES_A_SAMPLE
        clips[stimulus.item] = (stimulus.frames / stimulus.rate, size)
    return estimate_effort(study, conditions, clips)
