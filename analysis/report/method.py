"""The method paragraph. It states what is known; what is not stands in ⟦brackets⟧."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from analysis.claims import wording as claims
from analysis.kinds import Task
from analysis.ratings.exclusions import BY_EXPERIMENTER, FAILED_CHECK, UNFINISHED
from analysis.report import measures, new_items
from analysis.report.content import Content
from analysis.report.interim import interim_sentence
from analysis.report.participants import describe_duration, describe_listeners
from analysis.stats.description import level_name
from analysis.text.factors import MATERIAL, factor_column, factor_label, factors_in
from analysis.text.names import count, listing, quoted
from analysis.version import PROGRAM, program_version

GAP = re.compile("⟦(.*?)⟧")
_MOST_LISTED_LEVELS = 20


def method_paragraph(results: Content) -> str:
    tasks = [task for task in results.tasks.values() if task.listeners or task.excluded]
    if not tasks:
        return "The method paragraph is written once there are ratings."
    analysed = [task for task in tasks if task.listeners]
    sentences = [*_design(results, tasks), *_procedure(results, tasks), *_exclusions(tasks)]
    statistics = list(_by_kind(analysed, lambda kind, own: kind.describe_statistics(own)))
    statistics += [*new_items.describe(analysed), *claims.describe(results.claims)]
    statistics += dict.fromkeys(
        sentence for task in analysed for each in task.questions for sentence in each.method
    )
    statistics += measures.describe(analysed)
    sentences += statistics
    if any(re.search("test|compared", sentence) for sentence in statistics):
        others = "other " if any("one-sided" in sentence for sentence in sentences) else ""
        sentences.append(
            f"The significance level was 0.05, and {others}tests of differences were two-sided."
        )
    sentences.append(f"The ratings were analysed with {PROGRAM} {program_version()}.")
    return " ".join(sentences)


def _by_kind(
    tasks: Sequence[Task], describe: Callable[[type[Task], list[Task]], Iterable[str]]
) -> Iterator[str]:
    """What each kind says of its tasks. Kinds that begin alike are told as one."""
    titles: dict[str, list[str]] = defaultdict(list)
    texts: dict[str, list[str]] = defaultdict(list)
    for kind in dict.fromkeys(type(task) for task in tasks):
        own = [task for task in tasks if type(task) is kind]
        if sentences := list(describe(kind, own)):
            titles[sentences[0]] += [task.title for task in own]
            texts[sentences[0]] += sentences[1:]
    for first, where in titles.items():
        everywhere = len(where) == len(tasks)
        yield first if everywhere else f"For {quoted(where)}, {first[0].lower()}{first[1:]}"
        yield from dict.fromkeys(texts[first])


def _design(results: Content, tasks: Sequence[Task]) -> Iterator[str]:
    if results.simulated:
        panel = count(len(_everyone(tasks)), "simulated listener")
        yield f"This is a dry run with {panel}, not a study."
    else:
        yield from describe_listeners(results.study, _everyone(tasks))
    if planned := interim_sentence(results):
        yield planned
    yield from _by_kind(tasks, lambda kind, own: kind.describe_trials(own, results.study))
    if any(task.scale_name for task in tasks):
        yield f"Each task and scale was analysed by itself: {quoted(task.title for task in tasks)}."
    elif len(tasks) > 1:
        yield f"There were {len(tasks)} tasks: {quoted(task.title for task in tasks)}."
    materials = {task.title: _material(task) for task in tasks if task.listeners}
    if len(set(materials.values())) == 1 and len(materials) == len(tasks):
        subject = "The test" if len(tasks) == 1 else "Each" if tasks[0].scale_name else "Each task"
        yield f"{subject} had {next(iter(materials.values()))}."
    else:
        yield from (f"“{title}” had {material}." for title, material in materials.items())
    if results.study.stimuli:
        yield "⟦Describe the recordings.⟧"
        yield from results.study.stimuli
    else:
        yield "⟦Describe the material and its duration.⟧"


def _everyone(tasks: Sequence[Task]) -> set[str]:
    return {name for task in tasks for name in [*task.listeners, *task.excluded]}


def _material(task: Task) -> str:
    rated, roles = task.rated, task.roles
    systems = [name for name in roles.systems if name in rated]
    anchors = [name for name in roles.anchors if name in rated]
    parts = [f"{count(len(systems), 'system')} ({quoted(systems, 20)})"] if systems else []
    if roles.reference in rated:
        parts.append(f"the {task.reference_noun}".replace("the hidden", "a hidden"))
    if anchors:
        parts.append(f"{count(len(anchors), 'anchor')} ({quoted(anchors)})")
    grid = []
    for name in factors_in(task.ratings):
        label, levels = factor_label(name), task.ratings[factor_column(name)].dropna().unique()
        if name != MATERIAL and 0 < len(levels) <= _MOST_LISTED_LEVELS:
            grid.append(
                f"{label.name} = {', '.join(map(level_name, sorted(levels)))} {label.unit}".rstrip()
            )
    items = count(task.n_items, "item") + (f" ({'; '.join(grid)})" if grid else "")
    each = task.ratings.groupby("listener")["item"].nunique()
    if each.min() < task.n_items:
        span = f"{each.min()}" + (f" to {each.max()}" if each.max() > each.min() else "")
        items += f", of which each listener rated {span},"
    uneven = "" if task.same_items else ", not all on every item"
    return f"{items} and {count(len(rated), 'condition')}{uneven}: {listing(parts)}"


def _procedure(results: Content, tasks: Sequence[Task]) -> Iterator[str]:
    study = results.study
    if results.simulated:
        return
    offered = defaultdict(list)
    for task in tasks:
        if task.optional_reference and (given := (task.info or study).open_reference) is not None:
            offered["An" if given else "No"].append(task.title)
    for article, titles in offered.items():
        where = f" in {quoted(titles)}" if len(titles) < len(tasks) else ""
        yield f"{article} open reference was provided{where}."
    if known := study.test or study.details:
        yield from _by_kind(tasks, lambda kind, _: [kind.blinding])
    if all((task.info or study).random_order for task in tasks):
        yield "The order of the trials was randomised for each listener."
    else:
        yield f"⟦State how the trials{'' if known else ' and stimuli'} were ordered.⟧"
    yield {
        True: "A training phase came first; its scores were not analysed.",
        False: "The test had no training phase.",
        None: "⟦Describe the training.⟧",
    }[study.training]
    for times in sorted({task.info.repeats or 1 for task in tasks if task.info} - {1}):
        titles = [task.title for task in tasks if task.info and task.info.repeats == times]
        where = f" of {quoted(titles)}" if len(titles) < len(tasks) else ""
        yield f"Each trial{where} was presented {times} times."
    if study.headphone_check:
        yield "Listeners had to pass a Huggins-pitch headphone check."
    yield "⟦Describe the equipment, the room and the playback level.⟧"
    yield from describe_duration(study, _everyone(tasks))


def _exclusions(tasks: Sequence[Task]) -> Iterator[str]:
    scope = " from a task" if len(tasks) > 1 else ""
    yield from _by_kind(tasks, lambda kind, own: kind.describe_screening(own, scope))
    causes = {cause for task in tasks for cause in task.causes}
    if FAILED_CHECK in causes:
        yield "Listeners who failed a check during the test ⟦describe the checks⟧ were left out."
    if UNFINISHED in causes:
        yield "Listeners who stopped partway through a task were left out of it."
    if BY_EXPERIMENTER in causes:
        yield "The experimenter excluded listeners ⟦state the reasons⟧."
    if not causes:
        yield "No listener was excluded."
    elif len({task.n_listeners for task in tasks}) == 1:
        each = " in each task" if len(tasks) > 1 else ""
        yield f"This left {count(tasks[0].n_listeners, 'listener')}{each}."
    else:
        left = (f"{count(task.n_listeners, 'listener')} in “{task.title}”" for task in tasks)
        yield f"This left {listing(left)}."
