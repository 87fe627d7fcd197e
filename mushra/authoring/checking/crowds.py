"""Where checks and recruiting would treat listeners unfairly, or break Prolific's rules."""

from collections import Counter
from random import Random

from mushra.keys.problems import Remarks
from mushra.kinds.kind import TaskSetup, with_role
from mushra.messages import count, listing
from mushra.study import Study
from mushra.study.known_answers import checks_by_sort, differences_under_test
from stimuli_gen.design import REFERENCE

# From this length on, Prolific's attention check policy asks for two failed checks.
_PROLIFIC_MINUTES = 5
_TWO_MISSES = f"Prolific asks for two in studies of {_PROLIFIC_MINUTES} minutes or more"


def advise_on_checks(study: Study, task: TaskSetup) -> Remarks:
    yield from _telltale_checks(study, task)
    yield from _exact_slider_traps(study, task)
    yield from _winners_over_the_reference(study, task)
    if task.kind.tests_audibility:
        yield from _screening_on_the_difference(study, task)


def _telltale_checks(study: Study, task: TaskSetup) -> Remarks:
    """A check must look like any other trial."""

    def look(name: str) -> tuple[object, ...]:
        item, versions = study.item_setups[name].keys, task.versions(name)
        has_button = task.player.open_reference and REFERENCE in versions
        return item.title, item.instructions, has_button, task.kind.short_clips and len(versions)

    usual = {look(name) for name in task.items} if task.check_items else set()
    # Where every item has words of its own, those of a check tell nothing.
    start = 2 if len({each[:2] for each in usual}) > 1 else 0
    for name in task.check_items:
        if look(name)[start:] not in {each[start:] for each in usual}:
            message = "Listeners could tell this check by its words or its number of stimuli."
            yield "warning", ("items", name), f"{message} Make it like the other items."


def _exact_slider_traps(study: Study, task: TaskSetup) -> Remarks:
    if not task.scales or task.scales[-1].type != "slider":
        return
    for name, versions in task.check_items.items():
        item = study.items[name]
        is_number = item.expect not in versions and (item.expect or "")[-1:].isdigit()
        if item.check == "trap" and is_number and item.tolerance is None:
            message = f"The slider must be set to exactly {item.expect}. `tolerance` allows a slip."
            yield "note", ("items", name, "expect"), message


def _winners_over_the_reference(study: Study, task: TaskSetup) -> Remarks:
    for name, versions in {**task.check_items, **task.practice_items}.items():
        item = study.items[name]
        if item.check == "trap" or item.expect not in with_role(versions, "system"):
            continue
        # A single condition may well improve on a reference that is only the input.
        if len(with_role(versions, "system")) == 1 and not task.kind.needs_reference:
            continue
        trials = task.kind.deal(task, versions, Random(0))
        if any(set(trial) == {item.expect, REFERENCE} for trial in trials):
            message = (
                f"To pass, listeners must find '{item.expect}' better than the reference. If it "
                "is not, write `expect: reference`, and keep only a plainly worse condition."
            )
            yield "warning", ("items", name, "expect"), message


def _screening_on_the_difference(study: Study, task: TaskSetup) -> Remarks:
    """Removing those who do not hear a difference makes it seem more audible than it is."""
    cure = "with a difference that everyone hears, under a name of its own"
    under_test = differences_under_test(task)
    practised = {name for versions in task.practice_items.values() for name in versions}
    if (
        study.screening.training_attempts
        and task.training
        and practised <= {*under_test, REFERENCE}
    ):
        message = (
            f"Practice in `{task.kind.name}` turns nobody away here, as it has the very "
            f"differences under test. Give an item with `training: true` a condition {cure}."
        )
        yield "warning", ("screening", "training_attempts"), message
    for name, versions in task.check_items.items():
        if tested := [each for each in versions if each in under_test]:
            message = (
                f"This fails listeners who cannot hear {listing(tested)}, which is under test. "
                f"Use a condition {cure}."
            )
            yield "warning", ("items", name, "conditions"), message


def advise_on_prolific(study: Study, minutes: int) -> Remarks:
    """Advise on a study that recruits on Prolific, and takes a listener so many `minutes`."""
    if "prolific" not in f"{study.recruiting.participant} {study.end.redirect}".casefold():
        return
    if cap := study.recruiting.max_listeners:
        message = (
            f"Prolific replaces a dropout at once, but their place here stays taken for "
            f"{count(study.recruiting.idle_minutes, 'minute')}, so at {cap:,} listeners the "
            "replacement is turned away. Delete `max_listeners`, and let Prolific count the places."
        )
        yield "warning", ("recruiting", "max_listeners"), message
    if minutes >= _PROLIFIC_MINUTES:
        yield from _failing_on_one_miss(study)
    if stranded := _endings_without_a_way_back(study):
        message = (
            f"Listeners who get the ending {' or '.join(f'`{name}`' for name in stranded)} have "
            "no way back to Prolific. Give it a `redirect` under `early`."
        )
        yield "warning", ("end",), message


def _failing_on_one_miss(study: Study) -> Remarks:
    rules = study.screening
    given = sum((checks_by_sort(study, task) for task in study.setups.values()), Counter[str]())
    for sort, key in (("trap", "traps_needed"), ("gold", "gold_needed")):
        needed = getattr(rules, key)
        if not given[sort] or (needed is not None and needed < given[sort]):
            continue
        cure = f"Set `{key}: {given[sort] - 1}` under `screening`."
        if given[sort] == 1:
            cure = f"Give each listener a second one, and set `{key}: 1` under `screening`."
        message = f"One missed {sort} trial fails a listener, but {_TWO_MISSES}. {cure}"
        if rules.end_early:
            yield "warning", ("screening", "end_early"), message
        else:
            yield "warning", ("screening",), f"{message} Or pay those who miss only one."
    for task in study.setups.values():
        items = task.items_per_listener or len(task.items)
        if rules.end_early and task.kind.already_failed([0], items):
            message = f"One missed hidden reference ends the test, but {_TWO_MISSES}."
            yield (
                "warning",
                ("screening", "end_early"),
                f"{message} Use more items, or delete this.",
            )


def _endings_without_a_way_back(study: Study) -> list[str]:
    way_back = {name for name, each in study.end.early.items() if each.code or each.redirect}
    possible = {
        "declined": study.consent,
        "headphones": study.headphone_check and "headphones" in study.end.early,
        "failed": study.screening.end_early
        or study.screening.training_attempts
        or (study.headphone_check and "headphones" not in study.end.early),
        "full": study.recruiting.max_listeners,
    }
    return [name for name, can_happen in possible.items() if can_happen and name not in way_back]
