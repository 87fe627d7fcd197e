"""From a design to the plans of its items, refusing what is past the limits."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from stimuli_gen import limits
from stimuli_gen.design import REFERENCE, Design, Item, MixedScene, Recording
from stimuli_gen.dsp.binaural import Head
from stimuli_gen.errors import StimulusError, require_distinct
from stimuli_gen.errors import TooLargeError as TooLargeError
from stimuli_gen.generation import surround
from stimuli_gen.generation.file_items import plan_file_item
from stimuli_gen.generation.item_plan import ItemPlan, Survey
from stimuli_gen.phases import phase


def plan_items(design: Design, survey: Survey) -> list[ItemPlan]:
    """Plan the items that listeners hear. `survey` is told what is wrong with those left out."""
    plans = []
    with survey.collecting():
        _check_design(design)
        for plan in plan_each(list(filter(design.tasks_of, design.items)), design, survey):
            with survey.collecting(plan.name):
                if plan.total_bytes > limits.MAX_ITEM_BYTES:
                    size = _too_large(plan.total_bytes, limits.MAX_ITEM_BYTES)
                    raise TooLargeError(f"The stimuli of {plan.name} {size}. Use a shorter clip.")
                plans.append(plan)
        require_distinct("item", (plan.name for plan in plans))
        if (total := sum(plan.total_bytes for plan in plans)) > limits.MAX_STUDY_BYTES:
            size = _too_large(total, limits.MAX_STUDY_BYTES)
            raise TooLargeError(f"The study's stimuli {size}. Use fewer or shorter items.")
        return plans
    return []


def plan_each(items: Sequence[Item], design: Design, survey: Survey) -> Iterator[ItemPlan]:
    """Plan these items, whether or not anyone hears them, and however large they are."""
    head = surround.find_head(design.binaural, survey)
    options = replace(design, items=())  # each plan takes them along to its process
    for item in phase("Reading the headers", items):
        with survey.collecting(item.name):
            _check_names(item, design)
            if plan := _plan(item, options, survey, head):
                yield surround.with_head_revision(plan)


def _plan(item: Item, design: Design, survey: Survey, head: Head | None) -> ItemPlan | None:
    if not isinstance(item.source, MixedScene | Recording):
        return plan_file_item(item, design, survey, head)
    from stimuli_gen.generation.pae_items import plan_pae_item  # and with it scipy

    return plan_pae_item(item, design, survey, head)


def _check_names(item: Item, design: Design) -> None:
    if REFERENCE in item.conditions:
        raise StimulusError(f"A condition of {item.name} is called {REFERENCE}. Rename it.")
    require_distinct("condition", [*item.anchors, *item.conditions])
    for task in design.tasks_of(item):
        if task not in design.tasks:
            raise StimulusError(f"The item {item.name} is in {task!r}, which is not a task.")


def _check_design(design: Design) -> None:
    count = sum(len(design.tasks_of(item)) * len(item.roles) for item in design.items)
    if count == 0:
        raise StimulusError("The study has no stimuli. Give it at least one item and one task.")
    if count > limits.MAX_STIMULI:
        raise TooLargeError.of_stimuli(count)
    if design.rate is not None and not limits.MIN_RATE <= design.rate <= limits.MAX_RATE:
        raise StimulusError(
            f"Browsers cannot play a rate of {design.rate} Hz. "
            f"Choose one from {limits.MIN_RATE} to {limits.MAX_RATE}."
        )
    require_distinct("task", design.tasks)


def _too_large(size: int, limit: int) -> str:
    return f"would take {size / 1e9:.1f} GB, and the limit is {limit / 1e9:g} GB"
