"""The method paragraph. It states what is known; what is not stands in ⟦brackets⟧."""

import re
from collections.abc import Iterator, Sequence

from analysis.report.findings import controls
from analysis.results import MushraTask, PreferenceTask, Results, Task
from analysis.screening import BY_EXPERIMENTER, UNFINISHED
from analysis.stats.conventions import DRAWS
from analysis.stats.description import level_name
from analysis.text.names import count, listing, quoted

GAP = re.compile("⟦(.*?)⟧")


def method_paragraph(results: Results) -> str:
    tasks = [task for task in results.tasks.values() if task.listeners or task.excluded]
    if not tasks:
        return "The method paragraph is written once there are ratings."
    mushra = [task for task in tasks if isinstance(task, MushraTask)]
    preference = [task for task in tasks if isinstance(task, PreferenceTask)]
    sentences = [
        *_design(results, tasks, mushra),
        *_procedure(results),
        *_exclusions(tasks, mushra),
    ]
    if analysed := [task for task in mushra if task.listeners]:
        sentences += _mushra_statistics(analysed)
    if any(task.n_listeners > 1 for task in preference):
        sentences.append(
            "A version's share is the mean of the listeners' own shares. Its 95% interval and its "
            "test against chance use the Clopper-Pearson method at the effective number of trials "
            "(Korn-Graubard), which allows for repeated listeners. The choices as a whole, and "
            "pairs of versions, were tested by permuting versions within listeners "
            f"(up to {DRAWS:,} draws), with Hochberg's adjustment for multiple comparisons."
        )
    if any(task.n_listeners > 1 for task in tasks):
        sentences.append(
            "The significance level was 0.05, and tests of differences were two-sided."
        )
    return " ".join(sentences)


def _design(results: Results, tasks: Sequence[Task], mushra: Sequence[MushraTask]) -> Iterator[str]:
    everyone = {name for task in tasks for name in [*task.listeners, *task.excluded]}
    if results.simulated:
        yield f"This is a dry run with {count(len(everyone), 'simulated listener')}, not a study."
    else:
        yield (
            f"Ratings were collected from {count(len(everyone), 'listener')} "
            "⟦age, hearing and listening experience⟧."
        )
    study = results.study
    if len(mushra) < len(tasks):
        yield "In each preference trial, listeners chose their favourite of the versions offered."
    scales = {task.scale for task in mushra}
    if len(scales) > 1:
        ranges = listing(f"{task.scale} for “{task.title}”" for task in mushra)
        yield f"Their scores lie within {ranges} ⟦name the procedure and its scales⟧."
    elif mushra and mushra[0].scale.is_mushra:
        based = all(task.roles.reference for task in mushra)
        basis = "based on MUSHRA (ITU-R BS.1534-3)" if based else "⟦name the procedure⟧"
        labels = f", labelled {quoted(study.labels, 10)}" if study.labels else ""
        yield f"In a test {basis}, they rated stimuli on a scale from 0 to 100{labels}."
    elif mushra:
        yield f"Their scores lie within {mushra[0].scale} ⟦name the procedure and its scale⟧."
    if len(tasks) > 1:
        yield f"There were {len(tasks)} tasks: {quoted(task.title for task in tasks)}."
    materials = {task.title: _material(task) for task in tasks if task.listeners}
    if len(set(materials.values())) == 1 and len(materials) == len(tasks):
        subject = "The test" if len(tasks) == 1 else "Each task"
        yield f"{subject} had {next(iter(materials.values()))}."
    else:
        yield from (f"“{title}” had {material}." for title, material in materials.items())
    yield "⟦Describe the material and its duration.⟧"


def _material(task: Task) -> str:
    rated, roles = task.rated, task.roles
    systems = [name for name in roles.systems if name in rated]
    anchors = [name for name in roles.anchors if name in rated]
    parts = [f"{count(len(systems), 'system')} ({quoted(systems, 20)})"] if systems else []
    if roles.reference in rated:
        parts.append("a hidden reference" if isinstance(task, MushraTask) else "the reference")
    if anchors:
        parts.append(f"{count(len(anchors), 'anchor')} ({quoted(anchors)})")
    grid = [
        f"{symbol} = {', '.join(level_name(value) for value in sorted(values))}"
        for symbol, column in (("γ", "gamma"), ("k", "k"))
        if len(values := task.ratings[column].dropna().unique())
    ]
    items = count(task.n_items, "item") + (f" ({'; '.join(grid)})" if grid else "")
    each = task.ratings.groupby("listener")["item"].nunique()
    if each.min() < task.n_items:
        span = f"{each.min()}" + (f" to {each.max()}" if each.max() > each.min() else "")
        items += f", of which each listener rated {span},"
    uneven = "" if task.same_items else ", not all on every item"
    return f"{items} and {count(len(rated), 'condition')}{uneven}: {listing(parts)}"


def _procedure(results: Results) -> Iterator[str]:
    study = results.study
    if results.simulated:
        return
    if study.open_reference is not None:
        yield f"{'An' if study.open_reference else 'No'} open reference was provided."
    if study.test:
        yield "The stimuli of a trial were presented blind and in random order."
    if study.random_order:
        yield "The order of the trials was randomised for each listener."
    else:
        yield f"⟦State how the trials{'' if study.test else ' and stimuli'} were ordered.⟧"
    yield {
        True: "A training phase came first; its scores were not analysed.",
        False: "The test had no training phase.",
        None: "⟦Describe the training.⟧",
    }[study.training]
    if study.headphone_check:
        yield "Listeners had to pass a Huggins-pitch headphone check."
    yield "⟦Describe the equipment, the room and the playback level.⟧"


def _exclusions(tasks: Sequence[Task], mushra: Sequence[MushraTask]) -> Iterator[str]:
    screened = [task for task in mushra if not task.screening.skipped]
    rules = []
    if any(task.roles.reference for task in screened):
        rules.append("the hidden reference below 90 on more than 15% of their items")
    if any(task.roles.mid_anchor for task in screened):
        rules.append(
            "the 7 kHz anchor above 90 on more than 15% of their items (not counting against "
            "them items on which more than 25% of listeners did so)"
        )
    if rules:
        scope = " from a task" if len(tasks) > 1 else ""
        yield f"Listeners were to be excluded{scope} if they rated {', or '.join(rules)}."
    elif mushra:
        yield "No post-screening was applied."
    causes = {cause for task in tasks for cause in task.causes}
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


def _mushra_statistics(tasks: Sequence[MushraTask]) -> Iterator[str]:
    if any((task.ratings["repeats"] > 1).any() for task in tasks):
        yield "Repeated ratings of a stimulus were averaged."
    yield "Box plots show medians and Tukey's hinges; no outlier was removed."
    if any(task.n_listeners > 1 for task in tasks):
        yield "Confidence intervals (95%) are t intervals over the listeners' means."
    omnibuses = [o for task in tasks for o in (task.all_conditions, task.systems_only) if o]
    tests = {effect.test for omnibus in omnibuses for effect in omnibus.anova.values()} - {None}
    if tests:
        yield (
            "Scores were analysed by a repeated-measures ANOVA of condition"
            f"{' × item' if any(task.n_items > 1 for task in tasks) else ''}. Following "
            "BS.1534-3, an effect was tested with the Huynh-Feldt correction where ε exceeded 0.85 "
            "and the panel was small, and otherwise with the multivariate test; where that test "
            "did not exist or had fewer than five error degrees of freedom, the Huynh-Feldt "
            "correction was used instead."
        )
    if "greenhouse-geisser" in tests:
        yield "With two listeners, the Greenhouse-Geisser correction was used."
    if any(omnibus.mixed_model and omnibus.p is not None for omnibus in omnibuses):
        yield (
            "Where not every listener rated every stimulus, conditions were tested in a linear "
            "mixed model (REML, Satterthwaite's degrees of freedom) with crossed random effects "
            "of listener, item and their two-way interactions, as far as the design separates them."
        )
    if apart := [task for task in tasks if task.systems_only and task.main.p is not None]:
        yield f"The analysis was run with and without {controls(apart[0])}."
    if any(task.factorial for task in tasks):
        yield "A second ANOVA of the systems split the items into the factors of the mixtures."
    if any(pair.p is not None for task in tasks for pair in task.pairs):
        yield (
            "Pairs of conditions were compared by paired t-tests on the listeners' means, with "
            "Hochberg's adjustment over all pairs, and by a permutation test of medians "
            f"(up to {DRAWS:,} draws) that exchanged conditions within listeners."
        )
