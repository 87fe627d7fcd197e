"""The report's sections on a task that is analysed by repeated-measures ANOVA."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from analysis import figures
from analysis.kinds.shared import anova_tables as tables
from analysis.kinds.shared.findings import controls
from analysis.kinds.shared.sections import Block, Folded, Plot
from analysis.kinds.shared.short_anova import short_anova_table, short_model_table
from analysis.kinds.shared.wording import (
    TEST_NAMES,
    model_variances,
    omnibus_statistics,
    p_is,
    sentence,
    term_name,
)
from analysis.stats.anova import Anova
from analysis.stats.checks import SKEW_CAUTION, SKEW_LIMIT, Residuals
from analysis.stats.conventions import significant
from analysis.stats.factorial import REST, nested_factors
from analysis.stats.repeated_measures import AnovaResults, Omnibus
from analysis.text.names import count, listing
from analysis.text.tables import decimals

_TWO = decimals(2)


def variance(task: AnovaResults) -> Iterator[Block]:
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
        factors = term_name(max(task.factorial, key=lambda term: term.count(":")))
        yield from _anova("anova-factorial", f"the systems by {factors}{without}", task.factorial)
        if REST in task.factorial and REST not in task.views:
            yield "“Scene” stands for the factors that are not crossed with all others, together."
        for name in nested_factors(task.factorial):
            yield (
                f"Each source pair has one level of “{name}”, so its terms compare the means of "
                "groups of pairs. They include whatever else differs between those recordings."
            )
    elif len(task.views) > 1:
        yield (
            "There is no ANOVA by the items' factors: it needs two listeners who rated every "
            "system at every combination of them."
        )


def _omnibus(task: AnovaResults, omnibus: Omnibus, suffix: str, subject: str) -> Iterator[Block]:
    if (model := omnibus.mixed_model) is None:
        yield from _anova(f"anova{suffix}", subject, omnibus.anova)
    elif model.p is None:
        yield f"There is no test of {subject}: {omnibus_statistics(omnibus)}."
    else:
        yield (
            f"Not every listener rated every stimulus, so a mixed model of all their ratings tests "
            f"{subject}: {omnibus_statistics(omnibus).removeprefix('mixed model ')}. "
            f"Its variances are: {model_variances(model)}."
        )
        yield short_model_table(f"anova{suffix}", subject, model)
        yield tables.mixed_table(task, f"mixed-model{suffix}", subject, model)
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
        yield short_anova_table(name, subject, anova)
        yield Folded("Every correction and test", tables.anova_table(name, subject, anova))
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


def checks(task: AnovaResults) -> Iterator[Block]:
    if task.n_listeners < 2:
        return
    scope = "the systems" if task.systems_only else "all conditions"
    if found := task.residuals:
        text = (
            f"The {found.n:,} residuals of {scope} have an excess kurtosis of "
            f"{_TWO(found.excess_kurtosis)}"
        )
        if found.shapiro_p is not None:
            text += f" (Shapiro-Wilk W = {found.shapiro_w:.3f}, {p_is(found.shapiro_p)})"
        if significant(found.shapiro_p):
            text += (
                ". They depart from a normal distribution, so see whether Friedman's test and the "
                "permutation tests, which do not assume one, agree with the others"
            )
        yield f"{text}."
        yield from _skewness(task, found)
        yield Plot(
            "residuals",
            "Residuals, once each stimulus's mean and each listener's offset are removed. Normal "
            "residuals follow the line.",
            partial(figures.diagnostics.residuals_figure, task),
        )
    else:
        yield "The residuals are too few or too uniform to check."
    agreement = {
        "the median correlation of a listener with the mean of the others": (
            task.agreement.median_correlation
        ),
        "ICC(2,1), for one listener,": task.agreement.icc_single,
        "ICC(2,k), for the panel's mean,": task.agreement.icc_mean,
    }
    if parts := [
        f"{what} is {_TWO(value)}" for what, value in agreement.items() if value is not None
    ]:
        yield sentence(f"agreement on the stimuli of {scope}: {'; '.join(parts)}")
    yield tables.shape_table(task)
    if task.ratings["outlier"].any():
        yield Folded("Every outlier", tables.outliers_table(task))


def _skewness(task: AnovaResults, found: Residuals) -> Iterator[Block]:
    if not found.n_stimuli:
        return
    strong = found.skewed_beyond(SKEW_LIMIT)
    yield (
        f"Skewness is judged for each condition and item. It is beyond ±{SKEW_LIMIT} in {strong} "
        f"of {count(found.n_stimuli, 'case')}, and between {SKEW_CAUTION} and {SKEW_LIMIT} to "
        f"either side in {found.skewed_beyond(SKEW_CAUTION) - strong}. BS.1534-3 advises caution "
        f"from {SKEW_CAUTION}, and tests that assume no distribution from {SKEW_LIMIT}. A small "
        "panel reaches these bounds in some cases by chance."
    )
    yield Folded("Skewness of each condition and item", tables.skewness_table(task, found))


def planning(task: AnovaResults) -> Iterator[Block]:
    if not task.sample_sizes:
        return
    yield (
        f"For a study with as much spread as this one. That comes from "
        f"{count(task.n_listeners, 'listener')} and {count(task.n_items, 'item')}, so take the "
        "numbers as a guide; mushra plan gives their range, for any size."
    )
    if any(size.new_items for size in task.sample_sizes):
        yield tables.new_items_size_table(task)
    else:
        yield "These ratings cannot tell how many items a result for new items would need."
    yield Folded("Listeners needed for the tested items alone", tables.sample_size_table(task))
