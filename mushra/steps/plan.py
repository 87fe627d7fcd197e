"""Each listener's plan: which steps they go through, and in what order."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import cycle
from random import Random

from mushra.keys.order import Entry
from mushra.kinds import TaskSetup
from mushra.steps import KINDS, Draft, Step
from mushra.steps.catalogue import Catalogue
from mushra.steps.checks import mix_in_checks, with_attempts
from mushra.steps.page import PageKind
from mushra.steps.subsets import Trial, choose_trials
from mushra.steps.trial import TrialKind, add_examples, counted_as
from mushra.study import Study
from stimuli_gen.limits import MAX_STIMULI

MAX_EXAMPLES = 6
# A subset is chosen from this many trials at most, since others wait while a plan is drawn.
_CANDIDATES = 10_000

# How often something has been given to listeners, by (task, item) and (task, item, conditions).
Counts = Mapping[tuple[str, ...], int]


def draw_plan(
    study: Study, catalogue: Catalogue, listener: int, counts: Counts | None = None
) -> list[Step]:
    """The plan of the study's `listener`-th listener, which the study's seed decides.

    `counts` is for studies that give each listener a subset.
    """
    draft = Draft(study, catalogue, Random(f"{study.seed}/{listener}"), listener)
    counts = counts or {}
    items = _choose_items(draft, counts)
    tasks = list(study.setups.values())
    if (study.task_order or ("fixed" if study.order.sequence == [] else "random")) == "random":
        draft.random.shuffle(tasks)
    trials = [step for task in tasks for step in _task_steps(draft, task, items[task.name], counts)]
    total = sum(step.is_rated for step in trials)

    plan = [step for kind in KINDS.values() for step in kind.before_trials(draft)]
    done = 0
    for step in trials:
        plan.append(step)
        done += step.is_rated
        if step.is_rated and done < total:
            plan += [each for kind in KINDS.values() for each in kind.between_trials(draft, done)]
    return plan + [step for kind in KINDS.values() for step in kind.after_trials(draft)]


def _choose_items(draft: Draft, counts: Counts) -> dict[str, list[str]]:
    """Each task's items. Tasks that choose as many from the same items get the same ones."""
    subsets: dict[tuple[int | None, tuple[str, ...]], list[str]] = {}
    chosen = {}
    for name, task in draft.study.setups.items():
        items, size = list(task.items), task.items_per_listener
        if size and (size, tuple(items)) not in subsets:
            wanted = set(_least_rated_first(draft, name, items, counts)[:size])
            subsets[size, tuple(items)] = [item for item in items if item in wanted]
        chosen[name] = subsets.get((size, tuple(items)), items)
    return chosen


def _least_rated_first(draft: Draft, task: str, items: list[str], counts: Counts) -> list[str]:
    drawn = draft.random.sample(items, len(items))
    return sorted(drawn, key=lambda item: counts.get((task, item), 0))


def _task_steps(draft: Draft, task: TaskSetup, items: list[str], counts: Counts) -> list[Step]:
    order = task.order
    if order.random == [] or order.sequence == []:
        group = "random" if order.random == [] else "sequence"
        order = order.model_copy(update={group: list(map(_entry, items))})
    placed = {entry.item for entry in order.walk()}
    practice = list(task.practice_items) if task.training else []
    order = Entry(sequence=[*(Entry(item=item) for item in practice if item not in placed), order])

    by_item = _steps(draft, task, _deal(draft, task, practice), training=True)
    rated = _rated_trials(draft, task, items, counts)
    by_item |= _steps(draft, task, rated * task.repeats)
    steps = _flatten(_blocks(draft, task, order, by_item))

    if task.check_items:
        checks = _steps(draft, task, _deal(draft, task, task.check_items))
        mix_in_checks(draft, task, steps, _flatten(list(checks.values())))

    first = next(index for index, step in enumerate(steps) if step.item is not None)
    if task.training:
        if task.training == "all":
            rehearsed = _flatten(list(_steps(draft, task, rated, training=True).values()))
            steps[first:first] = draft.random.sample(rehearsed, len(rehearsed))
        elif not practice:
            item = draft.random.choice(items)
            steps.insert(first, _steps(draft, task, _deal(draft, task, [item]), True)[item][0])
        _show_the_range(draft, next(s for s in steps if s.spec.get("training")), task, items)
    steps[first].spec["first"] = True
    return [each for step in steps for each in with_attempts(draft, task, step)]


@lru_cache(maxsize=MAX_STIMULI)
def _entry(item: str) -> Entry:
    """Shared by all plans, as making one for each of thousands of items holds up a listener."""
    return Entry(item=item)


def _deal(draft: Draft, task: TaskSetup, items: Iterable[str]) -> list[Trial]:
    trials = []
    for item in items:
        wanted = task.versions(item)
        made = draft.catalogue.item(task.name, item)
        versions = {entry.condition: entry.role for entry in made if entry.condition in wanted}
        trials += [Trial(item, each) for each in task.kind.deal(task, versions, draft.random)]
    return trials


def _rated_trials(draft: Draft, task: TaskSetup, items: list[str], counts: Counts) -> list[Trial]:
    if task.trials_per_listener is None:
        return _deal(draft, task, items)
    candidates: list[Trial] = []
    for item in _least_rated_first(draft, task.name, items, counts):
        if len(candidates) < max(_CANDIDATES, task.trials_per_listener):
            candidates += _deal(draft, task, [item])

    def times_given(trial: Trial) -> int:
        """An item with a count below zero comes before all others."""
        first = min(0, counts.get((task.name, trial.item), 0))
        return counts.get((task.name, trial.item, counted_as(trial.conditions)), first)

    return choose_trials(candidates, task.trials_per_listener, times_given, draft.random)


def _steps(
    draft: Draft, task: TaskSetup, trials: list[Trial], training: bool = False
) -> dict[str, list[Step]]:
    """Each item's trials, in an order of their own even where the items' is fixed."""
    trials = sorted(trials)
    seed = f"{draft.study.seed}/{task.name}/{training}"
    arranged = task.kind.arrange(task, [each.conditions for each in trials], seed, draft.listener)
    by_item = defaultdict(list)
    for (item, _), conditions in zip(trials, arranged, strict=True):
        by_item[item].append(TrialKind().step(draft, task, item, conditions, training))
    for steps in by_item.values():
        draft.random.shuffle(steps)
    return by_item


def _blocks(
    draft: Draft, task: TaskSetup, entry: Entry, by_item: Mapping[str, list[Step]]
) -> list[list[Step]]:
    """An entry's steps, in the runs that stay together when the group around it is shuffled."""
    if entry.is_page:
        return [[PageKind().step(draft.study, task.name, entry)]]
    if entry.item is not None:
        return [[trial] for trial in by_item.get(entry.item, [])]
    children = entry.random or entry.sequence or []
    blocks = [block for child in children for block in _blocks(draft, task, child, by_item)]
    if entry.random:
        draft.random.shuffle(blocks)
    return [_flatten(blocks)]


def _flatten(blocks: Sequence[list[Step]]) -> list[Step]:
    return [step for block in blocks for step in block]


def _show_the_range(draft: Draft, practice: Step, task: TaskSetup, items: list[str]) -> None:
    """Gives a practice trial examples that differ in both item and condition as far as they can."""
    examples = []
    shown: list[str] = []
    for item, _ in zip(cycle(draft.random.sample(items, len(items))), range(MAX_EXAMPLES)):
        played = task.kind.played(task, task.versions(item))
        stimuli = draft.catalogue.item(task.name, item)
        left = [entry for entry in stimuli if entry.condition in played and entry not in examples]
        if left:
            draft.random.shuffle(left)
            examples.append(min(left, key=lambda entry: shown.count(entry.condition)))
            shown.append(examples[-1].condition)
    add_examples(practice, examples)
