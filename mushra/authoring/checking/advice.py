"""Where a valid study departs from ITU-R BS.1534-3, or may not do what its author expects."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import Any

from analysis.ratings.roles import is_called_anchor
from analysis.screening import ONE_SLIP_ITEMS
from mushra.keys.flow import RatingRules
from mushra.keys.problems import Place
from mushra.keys.tree import fold_key
from mushra.messages import listing
from mushra.steps.duration import Effort
from mushra.study import Study
from stimuli_gen.design import LOWPASS_ANCHORS, MIXTURE

# "warning" or "note", the place, and the message.
Remarks = Iterator[tuple[str, Place, str]]

STANDARD = "ITU-R BS.1534-3"
FEWEST_ITEMS = 5
TIRING_MINUTES = 30

# Keys that the standard needs to be true, and what it asks for.
_RULES = {
    ("player", "open_reference"): "has an open reference to compare with",
    ("player", "loop"): "lets listeners loop a part of the clip",
    ("rating", "require_heard"): "has every stimulus heard",
    ("rating", "require_rated"): "has every stimulus rated",
    ("rating", "require_100"): "asks for at least one score of 100",
    ("rating", "only_playing"): "moves only the slider of the stimulus that is playing",
}
_MOST_GAPS = 10
_MARKDOWN_KEYS = ("instructions", "text")
_NOT_SHOWN = {
    re.compile(r"(?<!\\)</?(?:a|b|i|u|p|br|em|strong|ul|ol|li|h\d|div|span|img)(?: [^<>]*)?/?>"): (
        "Listeners would see this HTML as typed. Write Markdown instead."
    ),
    re.compile(r"!\[[^\[\]]*\]\("): "Images are not shown to listeners. Link to it, or delete it.",
}
_OWN_ANCHOR = re.compile(r"anchor|low.?pass|^lp.?\d|hidden.?ref", re.IGNORECASE)


def advise(study: Study) -> Remarks:
    """What can be told from the study's file alone."""
    if study.test == "mushra":
        yield from _departures(study)
        yield from _anchors(study)
        yield from _own_anchors(study)
    else:
        yield "note", ("test",), f"Preference trials are outside {STANDARD}; nobody is screened."
    yield from _completeness(study)
    yield from _recruiting(study)
    yield from _unshown(study.model_dump(), ())


def advise_on_blanks(keys: Mapping[str, Any]) -> Remarks:
    """A step's key that is left empty looks as if it asked for the step."""
    for key, value in keys.items():
        if value is None and fold_key(key) in ("consent", "level", "headphone_check", "breaks"):
            yield "warning", (key,), f"`{key}` is empty, so it is off. Give it a value."


def advise_on_size(
    study: Study, conditions: Mapping[str, Collection[str]], effort: Effort
) -> Remarks:
    """`conditions` gives each item's, with its reference and anchors."""
    most = max(len(conditions[item]) for item in study.item_names)
    if study.test == "mushra" and most > study.max_signals:
        message = (
            f"Items have up to {most} stimuli, so they are split into trials of at most "
            f"{study.max_signals}, each with the hidden reference and the anchors."
        )
        yield "note", ("max_signals",), message
    if study.breaks and study.breaks.every >= effort.trials:
        message = f"No break will come, as the last trial is number {effort.trials}. Lower this."
        yield "warning", ("breaks",), message
    if not study.breaks and effort.minutes > TIRING_MINUTES and effort.trials > 1:
        every = math.ceil(effort.trials / math.ceil(effort.minutes / TIRING_MINUTES))
        message = (
            f"About {effort.minutes} minutes without a break will tire listeners. "
            f"Add `breaks: {every}`, or set `items_per_listener`."
        )
        yield "warning", (), message


def _departures(study: Study) -> Remarks:
    place: Place = ("pae",) if study.pae else ("items",)
    items = len(study.item_names)
    if items < FEWEST_ITEMS:
        message = f"{STANDARD} asks for at least {FEWEST_ITEMS} items, and the study has {items}."
        yield "warning", place, message
    if study.items_per_listener:
        place, items = ("items_per_listener",), study.items_per_listener
    if items <= ONE_SLIP_ITEMS:
        message = (
            f"With {ONE_SLIP_ITEMS} items or fewer for each listener (here {items}), one slip "
            "excludes a listener: a single hidden reference below 90 is over the 15% that "
            "screening allows. Use more items if you can."
        )
        yield "warning", place, message
    if not study.training:
        yield "warning", ("training",), f"{STANDARD} requires training. Set `training: true`."
    if items > 1 and not _is_shuffled(study):
        message = f"Every listener gets the items in the same order; {STANDARD} randomises it."
        yield "warning", ("order",), message
    for (section, key), rule in _RULES.items():
        if not getattr(getattr(study, section), key):
            yield "warning", (section, key), f"`{key}` is off, but {STANDARD} {rule}."
    if study.player.restart_on_switch:
        message = "Each switch restarts the clip, whereas MUSHRA usually keeps the position."
        yield "note", ("player", "restart_on_switch"), message
    usual = RatingRules().labels
    scales: dict[Place, list[str] | None] = {("rating", "labels"): study.rating.labels}
    scales |= {("tasks", name, "labels"): task.labels for name, task in study.tasks.items()}
    for where, labels in scales.items():
        if labels and [label.capitalize() for label in labels] != usual:
            level = "note" if len(labels) == len(usual) else "warning"
            yield level, where, f"The scale of {STANDARD} has the five parts {', '.join(usual)}."


def _is_shuffled(study: Study) -> bool:
    if study.order.random == []:
        return True
    rated = set(study.item_names)
    return any(
        sum(any(each.item in rated for each in child.walk()) for child in entry.random) > 1
        for entry in study.order.walk()
        if entry.random
    )


def _anchors(study: Study) -> Remarks:
    if MIXTURE in study.anchors_for():
        if not set(LOWPASS_ANCHORS) <= set(study.anchors_for()):
            message = (
                f"As is usual in PAE tests, the mixture stands in for the low-pass anchors of "
                f"{STANDARD}."
            )
            yield "note", ("anchors",), message
        return
    for anchor in LOWPASS_ANCHORS:
        names = study.item_names
        lacking = [name for name in names if anchor not in study.anchors_for(study.items.get(name))]
        if lacking:
            where = "the study" if lacking == names else listing(lacking)
            effect = " Screening uses it." * (anchor == "lowpass-7000")
            message = f"{STANDARD} asks for the anchor {anchor}, which is not in {where}.{effect}"
            own = study.items and study.items[lacking[0]].anchors is not None
            yield "warning", ("items", lacking[0], "anchors") if own else ("anchors",), message


def _completeness(study: Study) -> Remarks:
    """An incomplete design has no repeated-measures ANOVA."""
    instead = ", so the analysis uses a mixed model instead of the ANOVA" * (study.test == "mushra")
    if (study.items_per_listener or math.inf) < len(study.item_names):
        yield "note", ("items_per_listener",), f"Listeners rate different items{instead}."
    rated = {name: item for name, item in study.items.items() if not item.training}
    conditions = dict.fromkeys(name for item in rated.values() for name in item.conditions)
    gaps: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for condition in conditions:
        if lacking := tuple(n for n, item in rated.items() if condition not in item.conditions):
            gaps[lacking].append(f"'{condition}'")
    for number, (lacking, absent) in enumerate(islice(gaps.items(), _MOST_GAPS)):
        which = f"The condition {absent[0]} is" if len(absent) == 1 else f"{listing(absent)} are"
        message = f"{which} not in {listing(lacking)}{instead * (number == 0)}."
        yield "warning", ("items", lacking[0], "conditions"), message
    if more := sum(map(len, list(gaps.values())[_MOST_GAPS:])):
        message = f"Further conditions ({more}) are not in every item. Are they named alike?"
        yield "warning", ("items",), message


def _own_anchors(study: Study) -> Remarks:
    """Conditions that are named like an anchor or a hidden reference."""
    rated = [(name, study.items[name]) for name in study.item_names if name in study.items]
    first_items = {each: name for name, item in reversed(rated) for each in item.conditions}
    for condition, item in first_items.items():
        place = ("items", item, "conditions", condition)
        if is_called_anchor(condition):
            yield "note", place, f"By its name, '{condition}' is analysed as an anchor."
        elif _OWN_ANCHOR.search(condition):
            cure = "If it is not one, give it to `mushra analyze` as --anchor."
            yield "note", place, f"'{condition}' is analysed as a system under test. {cure}"


def _recruiting(study: Study) -> Remarks:
    recruiting = study.recruiting
    if recruiting.access == "invitation":
        message = "Only invited listeners can start. Make their links with `mushra invite`."
        yield "note", ("recruiting", "access"), message
    if recruiting.participant:
        message = f"A listener's link must end in ?{recruiting.participant}= and their id."
        yield "note", ("recruiting", "participant"), message
    if study.end.report:
        message = "Listeners who finish see the report, and could tell others what is under test."
        yield "warning", ("end", "report"), message


def _unshown(value: Any, place: Place) -> Remarks:
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _unshown(inner, (*place, key))
    elif isinstance(value, str) and place[-1] in _MARKDOWN_KEYS:
        for pattern, message in _NOT_SHOWN.items():
            if pattern.search(value):
                yield "warning", place, message
