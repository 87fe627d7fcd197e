"""MUSHRA (ITU-R BS.1534-3): every version gets 0 to 100, among a hidden reference and anchors."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import Annotated, Any

from pydantic import Field

from mushra.bodies import Json, TrialBody, invalid
from mushra.keys.fields import Text
from mushra.keys.flow import RatingRules
from mushra.keys.problems import Findings, Place, Remarks
from mushra.kinds.kind import KindOfTest, TaskSetup, Versions, shuffled, with_role
from mushra.messages import listing
from stimuli_gen.design import LOWPASS_ANCHORS, MIXTURE

STANDARD = "ITU-R BS.1534-3"
FEWEST_ITEMS = 5
LABELS = ["Bad", "Poor", "Fair", "Good", "Excellent"]

# Keys that the standard needs to be true, and what it asks for.
_RULES = {
    ("player", "open_reference"): "has an open reference to compare with",
    ("player", "loop"): "lets listeners loop a part of the clip",
    ("rating", "require_heard"): "has every stimulus heard",
    ("rating", "require_rated"): "has every stimulus rated",
    ("rating", "require_100"): "asks for at least one score of 100",
    ("rating", "only_playing"): "moves only the slider of the stimulus that is playing",
}
_OWN_ANCHOR = re.compile(r"anchor|low.?pass|^lp.?\d|hidden.?ref", re.IGNORECASE)


class MushraKeys(RatingRules):
    labels: list[Text] = Field(default=LABELS, min_length=2, max_length=10)
    """The scale's equal parts, from lowest to highest."""
    require_rated: bool = True
    """Every stimulus must be rated before the next trial."""
    require_100: bool = True
    """At least one score must be 100."""
    only_playing: bool = True
    """Only the slider of the stimulus that is playing moves."""


class Scores(TrialBody):
    scores: dict[str, Annotated[float, Field(ge=0, le=100)]]


class MushraKind(KindOfTest):
    name = "mushra"
    Keys = MushraKeys
    fixed_keys = ("require_100",)
    Answer = Scores
    pae_anchors = (MIXTURE,)
    screens = True
    if_incomplete = ", so the analysis uses a mixed model instead of the ANOVA"
    webmushra_file = "mushra.csv"

    def check_item(self, task: TaskSetup, place: Place, versions: Versions) -> Findings:
        if (least := len(with_role(versions, "anchor")) + 2) > task.max_signals:
            message = "The hidden reference and anchors fill the whole trial."
            yield task.place("max_signals"), f"{message} Raise it to {least} or more."

    def advise(self, task: TaskSetup) -> Remarks:
        yield from _size(task)
        yield from _departures(task)
        yield from _anchors(task)
        yield from _own_anchors(task)

    def welcome(self, task: TaskSetup) -> str:
        return (
            "You will hear several versions of the same sound and rate each one from 0 to 100. "
            "Switch between them as often as you like."
        )

    def request(self, task: TaskSetup) -> str:
        if not task.player.open_reference:
            return "Rate each version."
        return (
            "Rate how close each version comes to the reference. "
            "One of them is the reference itself."
        )

    def deal(self, task: TaskSetup, versions: Versions, random: Random) -> Iterator[list[str]]:
        """As few trials as fit, nearly equal in size, each with the reference and the anchors.

        They are dealt anew for each listener, so that no system is always heard among the same.
        """
        constants = with_role(versions, "reference", "anchor")
        systems = shuffled(with_role(versions, "system"), random)
        count = math.ceil(len(systems) / (task.max_signals - len(constants)))
        for start in range(count):
            yield shuffled(constants + systems[start::count], random)

    def scores(self, task: TaskSetup, keys: Sequence[str], answer: Any) -> Mapping[str, float]:
        unrated = [chr(ord("A") + n) for n, key in enumerate(keys) if key not in answer.scores]
        if unrated and task.rating.require_rated:
            raise invalid(f"There is no score for {', '.join(unrated)}.")
        return answer.scores

    def pretend(self, task: TaskSetup, impressions: Mapping[str, float]) -> Json:
        scores = {key: round(min(100, max(0, value))) for key, value in impressions.items()}
        return {"scores": scores | {max(impressions, key=impressions.__getitem__): 100}}


def _size(task: TaskSetup) -> Remarks:
    from analysis.kinds.mushra import ONE_SLIP_ITEMS

    place, items = task.place("items"), len(task.items)
    if items < FEWEST_ITEMS:
        message = f"{STANDARD} asks for at least {FEWEST_ITEMS} items, and the study has {items}."
        yield "warning", place, message
    if task.items_per_listener:
        place, items = task.place("items_per_listener"), task.items_per_listener
    if items <= ONE_SLIP_ITEMS:
        message = (
            f"With {ONE_SLIP_ITEMS} items or fewer for each listener (here {items}), one slip "
            "excludes a listener: a single hidden reference below 90 is over the 15% that "
            "screening allows. Use more items if you can."
        )
        yield "warning", place, message
    if (most := max(map(len, task.items.values()))) > task.max_signals:
        message = (
            f"Items have up to {most} stimuli, so they are split into trials of at most "
            f"{task.max_signals}, each with the hidden reference and the anchors."
        )
        yield "note", task.place("max_signals"), message


def _departures(task: TaskSetup) -> Remarks:
    if not task.training:
        message = f"{STANDARD} requires training. Set `training: true`."
        yield "warning", task.place("training"), message
    if (task.items_per_listener or len(task.items)) > 1 and not task.order.shuffles(task.items):
        message = f"Every listener gets the items in the same order; {STANDARD} randomises it."
        yield "warning", task.place("order"), message
    for (section, key), rule in _RULES.items():
        if not getattr(getattr(task, section), key):
            yield "warning", task.place(section, key), f"`{key}` is off, but {STANDARD} {rule}."
    if task.player.restart_on_switch:
        message = "Each switch restarts the clip, whereas MUSHRA usually keeps the position."
        yield "note", task.place("player", "restart_on_switch"), message
    if [label.capitalize() for label in task.rating.labels] != LABELS:
        level = "note" if len(task.rating.labels) == len(LABELS) else "warning"
        message = f"The scale of {STANDARD} has the five parts {', '.join(LABELS)}."
        yield level, task.place("rating", "labels"), message


def _anchors(task: TaskSetup) -> Remarks:
    first = with_role(next(iter(task.items.values())), "anchor")
    if MIXTURE in first:
        if not set(LOWPASS_ANCHORS) <= set(first):
            message = (
                f"As is usual in PAE tests, the mixture stands in for the low-pass anchors of "
                f"{STANDARD}."
            )
            yield "note", task.place("anchors"), message
        return
    for anchor in LOWPASS_ANCHORS:
        if lacking := [name for name, item in task.items.items() if item.get(anchor) != "anchor"]:
            where = "the study" if len(lacking) == len(task.items) else listing(lacking)
            effect = " Screening uses it." * (anchor == "lowpass-7000")
            message = f"{STANDARD} asks for the anchor {anchor}, which is not in {where}.{effect}"
            place = task.places.get(("items", lacking[0], "anchors"), task.place("anchors"))
            yield "warning", place, message


def _own_anchors(task: TaskSetup) -> Remarks:
    """Conditions that are named like an anchor or a hidden reference."""
    from analysis.ratings.roles import is_called_anchor

    rated = reversed(list(task.items.items()))
    first_items = {each: name for name, item in rated for each in with_role(item, "system")}
    for condition, item in first_items.items():
        place = ("items", item, "conditions", condition)
        if is_called_anchor(condition):
            yield "note", place, f"By its name, '{condition}' is analysed as an anchor."
        elif _OWN_ANCHOR.search(condition):
            cure = "If it is not one, give it to `mushra analyze` as --anchor."
            yield "note", place, f"'{condition}' is analysed as a system under test. {cure}"
