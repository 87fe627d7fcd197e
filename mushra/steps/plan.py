"""Each listener's plan: which steps they go through, and in what order."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from random import Random

from mushra.keys.order import Entry
from mushra.steps import KINDS, Draft, Step
from mushra.steps.catalogue import Catalogue
from mushra.steps.page import PageKind
from mushra.steps.trial import TrialKind, add_examples
from mushra.study import Study

MAX_EXAMPLES = 6


def draw_plan(
    study: Study, catalogue: Catalogue, listener: int, item_counts: Mapping[str, int] | None = None
) -> list[Step]:
    """The plan of the study's `listener`-th listener, which the study's seed decides.

    `item_counts` says how many listeners each item has so far, for studies that give a subset.
    """
    draft = Draft(study, catalogue, Random(f"{study.seed}/{listener}"))
    items = _choose_items(draft, item_counts or {})
    tasks = study.task_names
    if study.order.sequence != []:  # `order: fixed` fixes the tasks too
        draft.random.shuffle(tasks)
    trials = [step for task in tasks for step in _task_steps(draft, task, items)]
    total = sum(step.is_rated for step in trials)

    plan = [step for kind in KINDS.values() for step in kind.before_trials(draft)]
    done = 0
    for step in trials:
        plan.append(step)
        done += step.is_rated
        if step.is_rated and done < total:
            plan += [each for kind in KINDS.values() for each in kind.between_trials(draft, done)]
    return plan + [step for kind in KINDS.values() for step in kind.after_trials(draft)]


def _choose_items(draft: Draft, counts: Mapping[str, int]) -> list[str]:
    items = draft.study.item_names
    if draft.study.items_per_listener is None:
        return items
    by_need = sorted(draft.random.sample(items, len(items)), key=lambda item: counts.get(item, 0))
    chosen = set(by_need[: draft.study.items_per_listener])
    return [item for item in items if item in chosen]


def _task_steps(draft: Draft, task: str, items: list[str]) -> list[Step]:
    study, order = draft.study, draft.study.order
    if order.random == [] or order.sequence == []:
        group = "random" if order.random == [] else "sequence"
        order = Entry.model_validate({group: items})
    placed = {entry.item for entry in order.walk()}
    practice = [Entry(item=item) for item in study.training_item_names if item not in placed]
    steps = _flatten(_blocks(draft, task, Entry(sequence=[*practice, order]), set(items)))

    first = next(index for index, step in enumerate(steps) if step.item is not None)
    if study.training:
        if not study.training_item_names:
            item = draft.random.choice(items)
            steps.insert(first, _trials(draft, task, item, training=True)[0])
        _show_the_range(draft, next(s for s in steps if s.spec.get("training")), task, items)
    steps[first].spec["first"] = True
    return steps


def _blocks(draft: Draft, task: str, entry: Entry, items: set[str]) -> list[list[Step]]:
    """An entry's steps, in the runs that stay together when the group around it is shuffled."""
    study = draft.study
    if entry.is_page:
        return [[PageKind().step(study, task, entry)]]
    if entry.item is not None:
        training = entry.item in study.items and study.items[entry.item].training
        if not training and entry.item not in items:
            return []
        return [[trial] for trial in _trials(draft, task, entry.item, training=training)]
    children = entry.random or entry.sequence or []
    blocks = [block for child in children for block in _blocks(draft, task, child, items)]
    if entry.random:
        draft.random.shuffle(blocks)
    return [_flatten(blocks)]


def _trials(draft: Draft, name: str, item: str, *, training: bool) -> list[Step]:
    task = draft.study.setups[name]
    versions = {entry.condition: entry.role for entry in draft.catalogue.item(name, item)}
    dealt = task.kind.deal(task, versions, draft.random)
    return [TrialKind().step(draft, task, item, conditions, training) for conditions in dealt]


def _flatten(blocks: Sequence[list[Step]]) -> list[Step]:
    return [step for block in blocks for step in block]


def _show_the_range(draft: Draft, practice: Step, task: str, items: list[str]) -> None:
    """Gives a practice trial examples that differ in both item and condition as far as they can."""
    examples = []
    shown: list[str] = []
    for item, _ in zip(cycle(draft.random.sample(items, len(items))), range(MAX_EXAMPLES)):
        left = [entry for entry in draft.catalogue.item(task, item) if entry not in examples]
        if left:
            draft.random.shuffle(left)
            examples.append(min(left, key=lambda entry: shown.count(entry.condition)))
            shown.append(examples[-1].condition)
    add_examples(practice, examples)
