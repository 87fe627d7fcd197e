"""Finding the step that the author was at in a plan that was drawn anew."""

from collections.abc import Callable, Sequence
from typing import Any

# From the strictest to the loosest, what two steps share if they are the same one.
_LIKENESSES: tuple[Callable[[Any], object], ...] = (
    lambda step: (
        (step.kind, step.task, step.item, step.trial is None, step.conditions),
        [step.spec.get(key) for key in ("title", "text", "when", "attempt")],
    ),
    lambda step: (step.kind, step.task, step.item, step.trial is None, step.spec.get("title")),
    lambda step: (step.task, step.item or step.kind),
)


def same_position(old_plan: Sequence[Any], position: int, new_plan: Sequence[Any]) -> int | None:
    """Return where the step at `position` of the old plan is in the new one, if it has it."""
    step = old_plan[position]
    for likeness in _LIKENESSES:
        alike = [each.position for each in new_plan if likeness(each) == likeness(step)]
        if alike:
            earlier = sum(likeness(each) == likeness(step) for each in old_plan[:position])
            return int(alike[min(earlier, len(alike) - 1)])
    return None
