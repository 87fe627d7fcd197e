"""What the report says about one task, in reading order."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from matplotlib.figure import Figure

from analysis.figures import diagnostics, grids, scores
from analysis.report import tabulate
from analysis.report.findings import controls
from analysis.report.wording import (
    TEST_NAMES,
    omnibus_statistics,
    p_is,
    sentence,
    term_name,
)
from analysis.results import MushraTask, Omnibus, PreferenceTask, Task
from analysis.screening import ONE_SLIP_ITEMS, UNFINISHED
from analysis.stats.anova import Anova
from analysis.stats.conventions import significant
from analysis.text.labels import FACTOR_NAMES
from analysis.text.names import count, listing, natural_order, quoted
from analysis.text.tables import Table, decimals

_MOST_MARKED_LEVELS = 4
_MOST_OPEN_PAIRS = 36
_TWO = decimals(2)


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    draw: Callable[[], Figure]


@dataclass(frozen=True)
class Folded:
    """A long table, which the page shows on request."""

    label: str
    table: Table


Block = str | Plot | Table | Folded


def task_sections(task: Task) -> dict[str, list[Block]]:
    """The blocks under each heading."""
    sections: dict[str, Iterable[Block]] = {}
    if isinstance(task, MushraTask) and task.listeners:
        sections = {
            "Scores": _scores(task),
            "Views": _views(task),
            "Which conditions differ": _differences(task),
            "Screening": _screening(task),
            "Analysis of variance": _variance(task),
            "Assumptions and agreement": _checks(task),
            "Objective measures": _measures(task),
            "Listeners needed": _planning(task),
        }
    elif isinstance(task, PreferenceTask) and task.listeners:
        sections = {
            "Shares": [tabulate.shares_table(task)],
            "Views": _views(task),
            "Which versions differ": _differences(task),
            "Listeners": _screening(task),
        }
    elif isinstance(task, MushraTask) and task.only_screened_out:
        sections = {
            "Unscreened scores": [tabulate.unscreened_table(task)],
            "Screening": _screening(task),
        }
    elif task.excluded:
        sections = {"Screening": _screening(task)}
    views = f"By {listing(FACTOR_NAMES[factor] for factor in task.views)}"
    filled = {views if title == "Views" else title: list(it) for title, it in sections.items()}
    return {title: blocks for title, blocks in filled.items() if blocks}


def _scores(task: MushraTask) -> Iterator[Block]:
    yield Plot(
        "ratings",
        f"Every rating, {'' if task.scale.is_mushra else 'slightly scattered '}over its box plot. "
        "Crosses are outliers within their own item.",
        partial(scores.ratings_figure, task),
    )
    intervals = ", with 95% intervals over listeners" if task.n_listeners > 1 else ""
    yield Plot("means", f"Mean scores{intervals}.", partial(scores.means_figure, task))
    yield tabulate.conditions_table(task)


def _views(task: Task) -> Iterator[Block]:
    value = "Mean scores" if isinstance(task, MushraTask) else "Shares of choices"
    factors = [factor for factor in task.views if factor != "item" or task.n_items > 1]
    for factor in factors:
        names = {cell.level for cell in task.views[factor]}
        levels = sorted(names, key=float) if factor in ("gamma", "k") else natural_order(names)
        caption, draw = f"{value} by {FACTOR_NAMES[factor]}", grids.heatmap_figure
        if factor != "item" and len(levels) <= _MOST_MARKED_LEVELS:
            caption += ", with 95% intervals over listeners" * (task.n_listeners > 1)
            draw = scores.levels_figure
        yield Plot(f"by-{factor}", f"{caption}.", partial(draw, task, factor, levels))
    for factor in factors:
        yield Folded(f"{value} by {FACTOR_NAMES[factor]}", tabulate.levels_table(task, factor))


def _differences(task: Task) -> Iterator[Block]:
    if task.n_listeners < 2 or not task.pairs:
        return
    test = "paired t-tests" if isinstance(task, MushraTask) else "permutation tests"
    yield Plot(
        "differences",
        f"Significant differences in {test} with Hochberg's adjustment, at 0.05. The columns are "
        "lettered as the rows. “Not significant” does not mean equal.",
        partial(grids.differences_figure, task),
    )
    untested = defaultdict(list)
    for pair in task.pairs:
        if pair.reason:
            untested[pair.reason].append(f"“{pair.a}” against “{pair.b}”")
    for reason, pairs in untested.items():
        yield f"There is no test for {listing(pairs, 4)}: {reason}."
    table = tabulate.pairs_table(task)
    yield table if len(task.pairs) <= _MOST_OPEN_PAIRS else Folded("Every pair", table)


def _screening(task: Task) -> Iterator[Block]:
    if isinstance(task, MushraTask):
        yield " ".join(_rules(task))
    if task.unfinished or UNFINISHED in task.causes:
        yield (
            "A listener who stopped early is left out of a task where they gave fewer ratings than "
            "every listener who finished. If nobody has finished, all are kept, as they are with "
            "--keep-unfinished."
        )
    yield tabulate.exclusions_table(task) if task.excluded else "Nobody is left out."
    if isinstance(task, MushraTask):
        yield Folded("Every listener", tabulate.listeners_table(task))


def _rules(task: MushraTask) -> Iterator[str]:
    if task.screening.skipped:
        yield f"There is no post-screening: {task.screening.skipped}."
        return
    reference, anchor = task.roles.reference, task.roles.mid_anchor
    yield " ".join(
        f"Rating the {role} (“{name}”) {slip} 90 on more than 15% of items excludes a listener."
        if name
        else f"There is no {role}, so its rule does not apply."
        for role, name, slip in [
            ("hidden reference", reference, "below"),
            ("7 kHz anchor", anchor, "above"),
        ]
    )
    if exempt := task.screening.exempt_items:
        yield (
            f"More than 25% of listeners rate the 7 kHz anchor above 90 on {quoted(exempt)}, so "
            "that counts against nobody."
        )
    if any(0 < check.reference_items <= ONE_SLIP_ITEMS for check in task.screening.checks.values()):
        yield f"With {ONE_SLIP_ITEMS} items or fewer, a single slip excludes a listener."


def _variance(task: MushraTask) -> Iterator[Block]:
    if task.n_listeners < 2:
        yield "An analysis of variance needs at least two listeners."
        return
    yield from _omnibus(task, task.all_conditions, "", "all conditions")
    if task.systems_only:
        subject = f"the systems, without {controls(task)}"
        yield from _omnibus(task, task.systems_only, "-systems", subject)
    if task.factorial:
        left_out = task.main.incomplete_listeners
        without = f", without {listing(left_out)} (incomplete)" if left_out else ""
        factors = term_name(max(task.factorial, key=len))
        yield from _anova("anova-factorial", f"the systems by {factors}{without}", task.factorial)
    elif len(task.views) > 1:
        yield (
            "There is no ANOVA by γ, k and pair: it needs two listeners who rated every system at "
            "every combination of them."
        )


def _omnibus(task: MushraTask, omnibus: Omnibus, suffix: str, subject: str) -> Iterator[Block]:
    if (model := omnibus.mixed_model) is None:
        yield from _anova(f"anova{suffix}", subject, omnibus.anova)
    elif model.p is None:
        yield f"There is no test of {subject}: {omnibus_statistics(omnibus)}."
    else:
        variances = listing(
            f"{term_name(term)} {variance:.3g}"
            for term, variance in model.variances.items()
            if variance is not None
        )
        yield (
            f"Not every listener rated every stimulus, so a mixed model of all their ratings tests "
            f"{subject}: {omnibus_statistics(omnibus).removeprefix('mixed model ')}. "
            f"Its variances are: {variances}."
        )
        yield tabulate.mixed_table(task, f"mixed-model{suffix}", subject, model)
    if omnibus.anova_complete_listeners:
        subject += f", for comparison, without {listing(omnibus.incomplete_listeners)} (incomplete)"
        yield from _anova(
            f"anova{suffix}-complete-listeners", subject, omnibus.anova_complete_listeners
        )
    if test := omnibus.friedman:
        yield (
            f"Friedman's test of the same conditions ({count(test.n_listeners, 'listener')}, "
            f"{count(test.n_items, 'item')}): χ²({test.df}) = {test.chi2:.2f}, {p_is(test.p)}, "
            f"Kendall's W = {test.kendall_w:.2f}."
        )


def _anova(name: str, subject: str, anova: Anova) -> Iterator[Block]:
    if any(effect.F is not None for effect in anova.values()):
        yield tabulate.anova_table(name, subject, anova)
    else:
        yield f"There is no ANOVA of {subject}."
    terms = defaultdict(list)
    for term, effect in anova.items():
        terms[effect.test, effect.reason].append(term_name(term))
    yield " ".join(
        f"For {listing(names, 15)}, the {TEST_NAMES[test]} test applies: {reason}."
        if test
        else f"There is no test of {listing(names, 15)}: {reason}."
        for (test, reason), names in terms.items()
    )


def _checks(task: MushraTask) -> Iterator[Block]:
    if task.n_listeners < 2:
        return
    scope = "the systems" if task.systems_only else "all conditions"
    if found := task.residuals:
        text = (
            f"The {found.n:,} residuals of {scope} have a skewness of {_TWO(found.skewness)} and "
            f"an excess kurtosis of {_TWO(found.excess_kurtosis)}"
        )
        if found.shapiro_p is not None:
            text += f" (Shapiro-Wilk W = {found.shapiro_w:.3f}, {p_is(found.shapiro_p)})"
        if significant(found.shapiro_p) or abs(found.skewness) > 1:
            text += (
                ". They depart from a normal distribution, so see whether Friedman's test and the "
                "permutation tests, which do not assume one, agree with the others"
            )
        yield f"{text}."
        yield Plot(
            "residuals",
            "Residuals, once each stimulus's mean and each listener's offset are removed. Normal "
            "residuals follow the line.",
            partial(diagnostics.residuals_figure, task),
        )
    else:
        yield "The residuals are too few or too uniform to check."
    figures = {
        "the median correlation of a listener with the mean of the others": (
            task.agreement.median_correlation
        ),
        "ICC(2,1), for one listener,": task.agreement.icc_single,
        "ICC(2,k), for the panel's mean,": task.agreement.icc_mean,
    }
    if parts := [
        f"{what} is {_TWO(value)}" for what, value in figures.items() if value is not None
    ]:
        yield sentence(f"agreement on the stimuli of {scope}: {'; '.join(parts)}")
    yield tabulate.shape_table(task)
    if task.ratings["outlier"].any():
        yield Folded("Every outlier", tabulate.outliers_table(task))


def _measures(task: MushraTask) -> Iterator[Block]:
    if task.measures:
        yield Plot(
            "measures",
            "The mean score of each system on each item, against its objective measures.",
            partial(diagnostics.measures_figure, task),
        )
        yield tabulate.measures_table(task)


def _planning(task: MushraTask) -> Iterator[Block]:
    if task.sample_sizes:
        yield (
            "For a study with as many items and as much spread as this one. The spread comes from "
            f"{count(task.n_listeners, 'listener')}, so take the numbers as a guide."
        )
        yield tabulate.sample_size_table(task)
