"""From a design to the plans of its items, refusing what is past the limits."""

from collections import Counter
from collections.abc import Iterable

from stimuli_gen import limits
from stimuli_gen.design import Design, PaeDesign
from stimuli_gen.errors import StimulusError
from stimuli_gen.generation.file_items import plan_file_items
from stimuli_gen.generation.item_plan import ItemPlan, Survey


class TooLargeError(StimulusError):
    """An item or a study is past a limit, so its audio should not even be read."""


def plan_items(design: Design, survey: Survey) -> list[ItemPlan]:
    """The items that can be made. `survey` is told what is wrong with the others."""
    plans = []
    with survey.collecting():
        _check_design(design)
        for plan in _planned(design, survey):
            with survey.collecting(plan.name):
                _check_item(plan)
                plans.append(plan)
        _check_distinct("item", (plan.name for plan in plans))
        if (total := sum(plan.total_bytes for plan in plans)) > limits.MAX_STUDY_BYTES:
            size = _too_large(total, limits.MAX_STUDY_BYTES)
            raise TooLargeError(f"The study's stimuli {size}. Use fewer or shorter items.")
        return plans
    return []


def _planned(design: Design, survey: Survey) -> Iterable[ItemPlan]:
    if not isinstance(design, PaeDesign):
        return plan_file_items(design, survey)
    from stimuli_gen.generation.pae_items import plan_pae_items  # and with it every method

    return plan_pae_items(design, survey)


def _check_item(plan: ItemPlan) -> None:
    task = plan.slots[0].task
    _check_distinct("condition", (slot.condition for slot in plan.slots if slot.task == task))
    if plan.total_bytes > limits.MAX_ITEM_BYTES:
        size = _too_large(plan.total_bytes, limits.MAX_ITEM_BYTES)
        raise TooLargeError(f"The stimuli of {plan.name} {size}. Use a shorter clip.")


def _check_design(design: Design) -> None:
    if isinstance(design, PaeDesign):
        conditions = 1 + len(design.anchors) + len(design.methods)
        count = len(design.tasks) * design.size * conditions
    else:
        count = sum(
            len(design.tasks_of(item)) * (len(item.anchors) + len(item.files))
            for item in design.items
        )
    if count == 0:
        raise StimulusError("The study has no stimuli. Give it at least one item and one task.")
    if count > limits.MAX_STIMULI:
        raise TooLargeError(
            f"The study has {count:,} stimuli (tasks × items × conditions), and the limit is "
            f"{limits.MAX_STIMULI:,}. Split it into several studies."
        )
    if design.rate is not None and not limits.MIN_RATE <= design.rate <= limits.MAX_RATE:
        raise StimulusError(
            f"Browsers cannot play a rate of {design.rate} Hz. "
            f"Choose one from {limits.MIN_RATE} to {limits.MAX_RATE}."
        )
    _check_distinct("task", design.tasks)


def _check_distinct(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise StimulusError(
                f"The {kind} {name!r} occurs {count} times. Give each its own name."
            )


def _too_large(size: int, limit: int) -> str:
    return f"would take {size / 1e9:.1f} GB, and the limit is {limit / 1e9:g} GB"
