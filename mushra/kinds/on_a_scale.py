"""What the kinds share in which each stimulus gets a score of its own, on one scale or several."""

import math
from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import Any, ClassVar

from pydantic import Field

from mushra.bodies import Json, TrialBody, invalid
from mushra.keys.flow import RatingRules
from mushra.kinds.kind import KindOfTest, Scores, TaskSetup, Versions, shuffled, with_role
from mushra.kinds.scale import Scale
from mushra.languages import phrase

# A score, or one for each scale by its name.
Verdict = float | dict[str, float]


class SliderRules(RatingRules):
    require_rated: bool = True
    """Every stimulus must be rated before the next trial."""
    only_playing: bool = True
    """Only the slider of the stimulus that is playing moves."""


class HiddenReference(RatingRules):
    hidden_reference: bool = Field(default=True, exclude=True)
    """Whether an item's reference is also judged, as the condition `reference`."""


class Verdicts(TrialBody):
    scores: dict[str, Verdict]


class OnAScale(KindOfTest):
    Answer: ClassVar[type[TrialBody]] = Verdicts
    if_incomplete = "; the mixed model allows for that"

    def scores(self, task: TaskSetup, stimuli: Mapping[str, int], answer: Any) -> Scores:
        verdicts = {key: by_scale(task.scales, each) for key, each in answer.scores.items()}
        letters = dict(zip(stimuli, self.letters(len(stimuli)), strict=True))
        unrated = [letters[key] for key in stimuli if len(verdicts.get(key, ())) < len(task.scales)]
        if unrated and getattr(task.rating, "require_rated", True):
            raise invalid(phrase("There is no score for {list}.", list=unrated))
        return {
            scale.name: {
                key: self.on_scale(scale, verdict[scale.name])
                for key, verdict in verdicts.items()
                if scale.name in verdict
            }
            for scale in task.scales
        }

    def on_scale(self, scale: Scale, score: float) -> float:
        return on_scale(scale, score)

    def pretend(self, task: TaskSetup, impressions: Mapping[str, float], random: Random) -> Json:
        return {"scores": {key: verdict(task, each, random) for key, each in impressions.items()}}


def by_scale(scales: Sequence[Scale], sent: Verdict) -> dict[str, float]:
    named = sent if isinstance(sent, dict) else {"": sent}
    names = [scale.name for scale in scales]
    if not set(named) <= set(names):
        raise invalid(
            phrase("Each answer in this trial is a score for each of {list}.", list=names)
            if any(names)
            else phrase("Each answer in this trial is one number.")
        )
    return named


def on_scale(scale: Scale, score: float) -> float:
    """The score without a browser's rounding error; or raises `invalid`."""
    if not math.isclose(nearest := scale.nearest(score), score, abs_tol=scale.step / 1000):
        numbers = {"score": score, "min": scale.low, "max": scale.high}
        raise invalid(phrase("{score} is not a score on the scale from {min} to {max}.", **numbers))
    return nearest


def verdict(task: TaskSetup, percent: float, random: Random) -> Verdict:
    """A simulated listener's answer, which varies a little from scale to scale."""
    if len(task.scales) == 1:
        return task.scales[0].at(percent)
    return {scale.name: scale.at(random.gauss(percent, 8)) for scale in task.scales}


def judged(task: TaskSetup, versions: Versions) -> list[str]:
    """An item's conditions, without the reference where the task does not hide one."""
    roles = ("system", "anchor", *["reference"] * task.rating.hidden_reference)
    return with_role(versions, *roles)


def split_evenly(
    constants: list[str], systems: list[str], most: int, random: Random
) -> Iterator[list[str]]:
    """As few trials as fit, nearly equal in size, each with all of `constants`.

    They are dealt anew for each listener, so that no system is always heard among the same.
    """
    systems = shuffled(systems, random)
    count = math.ceil(len(systems) / (most - len(constants)))
    for start in range(count):
        yield shuffled(constants + systems[start::count], random)
