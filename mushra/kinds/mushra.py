"""MUSHRA (ITU-R BS.1534-3): every version gets 0 to 100, among a hidden reference and anchors."""

import re
from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import Annotated

from pydantic import Field

from analysis.rules import NEARLY_PERFECT, ONE_SLIP_ITEMS, PERCENT_OF_SLIPS, too_many_slips
from analysis.text.role_names import is_called_anchor
from mushra.bodies import Json, TrialBody
from mushra.keys.problems import Findings, Place, Remarks
from mushra.keys.scales import Labels
from mushra.kinds import standards
from mushra.kinds.kind import Expected, TaskSetup, Versions, with_role
from mushra.kinds.on_a_scale import OnAScale, SliderRules, split_evenly
from mushra.kinds.scale import CONTINUOUS_QUALITY, QUALITY, Scale
from mushra.languages import phrase
from mushra.messages import listing
from stimuli_gen.design import LOWPASS_ANCHORS, MIXTURE, REFERENCE

STANDARD = "ITU-R BS.1534-3"
LABELS = list(QUALITY)
MOST_LABELS = 10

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


class MushraKeys(SliderRules):
    labels: Labels = LABELS
    """The scale's words, from lowest to highest."""
    require_100: bool = True
    """At least one score must be 100."""


class Percentages(TrialBody):
    scores: dict[str, Annotated[float, Field(ge=0, le=100)]]


class MushraKind(OnAScale):
    name = "mushra"
    summary = "Listeners rate several versions from 0 to 100 against the reference."
    Answer = Percentages
    Keys = MushraKeys
    fixed_keys = ("require_100",)
    suggested = {"anchors": list(LOWPASS_ANCHORS)}
    scales = (CONTINUOUS_QUALITY,)
    needs_reference = True
    pae_anchors = (MIXTURE,)
    short_clips = True
    screens = True
    if_incomplete = ", so the analysis uses a mixed model instead of the ANOVA"
    webmushra_file = "mushra.csv"

    def refuse_key(self, key: str) -> str:
        return f"A MUSHRA test has no use for `{key}`. Delete it, or set `test: rating`."

    def check(self, task: TaskSetup) -> Findings:
        if len(task.rating.labels) > MOST_LABELS:
            yield (
                task.place("rating", "labels"),
                f"'labels' can have at most {MOST_LABELS} entries.",
            )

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
        return phrase(
            "You will hear several versions of the same sound and rate each one from 0 to 100. "
            "Switch between them as often as you like."
        )

    def request(self, task: TaskSetup) -> str:
        if not task.player.open_reference:
            return phrase("Rate each version.")
        return phrase(
            "Rate how close each version comes to the reference. "
            "One of them is the reference itself."
        )

    def deal(self, task: TaskSetup, versions: Versions, random: Random) -> Iterator[list[str]]:
        constants, systems = (
            with_role(versions, "reference", "anchor"),
            with_role(versions, "system"),
        )
        return split_evenly(constants, systems, task.max_signals, random)

    def on_scale(self, scale: Scale, score: float) -> float:
        """The page gives whole numbers, but a script may send any."""
        return score

    def right_answer(self, conditions: Sequence[str]) -> Expected:
        return Expected([(conditions.index(REFERENCE), NEARLY_PERFECT, 100)])

    def already_failed(self, references: Sequence[float], items: int) -> str | None:
        slips = sum(score < NEARLY_PERFECT for score in references)
        if not too_many_slips(slips, items):
            return None
        return f"rated the hidden reference below {NEARLY_PERFECT} in {slips} of {items} items"

    def pretend(self, task: TaskSetup, impressions: Mapping[str, float], random: Random) -> Json:
        best = max(impressions, key=impressions.__getitem__)
        return super().pretend(task, {**impressions, best: 100}, random)


def _size(task: TaskSetup) -> Remarks:
    place, items = task.place("items"), len(task.items)
    yield from standards.items_for_the_systems(task, STANDARD)
    if task.items_per_listener:
        place, items = task.place("items_per_listener"), task.items_per_listener
    if items <= ONE_SLIP_ITEMS:
        message = (
            f"With {ONE_SLIP_ITEMS} items or fewer for each listener (here {items}), one slip "
            f"excludes a listener: a single hidden reference below {NEARLY_PERFECT} is over the "
            f"{PERCENT_OF_SLIPS}% that screening allows. Use more items if you can."
        )
        yield "warning", place, message
    if (most := max(map(len, task.items.values()))) > task.max_signals:
        message = (
            f"Items have up to {most} stimuli, so they are split into trials of at most "
            f"{task.max_signals}, each with the hidden reference and the anchors."
        )
        yield "note", task.place("max_signals"), message


def _departures(task: TaskSetup) -> Remarks:
    yield from standards.training_and_order(task, STANDARD)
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
    rated = reversed(list(task.items.items()))
    first_items = {each: name for name, item in rated for each in with_role(item, "system")}
    for condition, item in first_items.items():
        place = ("items", item, "conditions", condition)
        if is_called_anchor(condition):
            yield "note", place, f"By its name, '{condition}' is analysed as an anchor."
        elif _OWN_ANCHOR.search(condition):
            cure = "If it is not one, give it to `mushra analyze` as --anchor."
            yield "note", place, f"'{condition}' is analysed as a system under test. {cure}"
