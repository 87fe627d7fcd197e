"""Advice that the standards of several kinds of test have in common."""

import math

from mushra.keys.problems import Remarks
from mushra.kinds.kind import TaskSetup, with_role


def training_and_order(task: TaskSetup, standard: str) -> Remarks:
    if not task.training:
        message = f"{standard} requires training. Set `training: true`."
        yield "warning", task.place("training"), message
    if (task.items_per_listener or len(task.items)) > 1 and not task.order.shuffles(task.items):
        message = f"Every listener gets the items in the same order; {standard} randomises it."
        yield "warning", task.place("order"), message


def enough_items(task: TaskSetup, standard: str, fewest: int, why: str = "") -> Remarks:
    if (items := len(task.items)) < fewest:
        message = f"{standard} asks for at least {fewest} items{why}, and the study has {items}."
        yield "warning", task.place("items"), message


def items_for_the_systems(task: TaskSetup, standard: str) -> Remarks:
    """BS.1534 and BS.1116 both ask for five items, and one and a half for each system."""
    systems = {name for item in task.items.values() for name in with_role(item, "system")}
    fewest = max(5, math.ceil(1.5 * len(systems)))
    return enough_items(
        task, standard, fewest, f" (1.5 for each of {len(systems)} systems)" * (fewest > 5)
    )


def usual_scales(task: TaskSetup, standard: str) -> Remarks:
    """Other words, such as a translation, are no departure."""
    usual = {(scale.low, scale.high, scale.size) for scale in task.kind.scales}
    if any((scale.low, scale.high, scale.size) not in usual for scale in task.scales):
        first = task.kind.scales[0]
        message = f"The scale of {standard} runs from {first} in steps of {first.step:g}."
        yield "warning", task.place("rating"), message


def heard_whole(task: TaskSetup, standard: str) -> Remarks:
    if task.rating.require_heard != "to-the-end":
        message = f"Listeners can vote before a clip ends, whereas {standard} plays it whole."
        yield "warning", task.place("rating", "require_heard"), message
