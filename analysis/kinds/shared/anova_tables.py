"""The tables of a task that is analysed by repeated-measures ANOVA."""

from dataclasses import astuple

from analysis.kinds.shared.tables import INTERVAL, ordered_pairs, table, value_formats
from analysis.kinds.shared.wording import TEST_NAMES, term_name
from analysis.stats.anova import Anova
from analysis.stats.checks import Residuals
from analysis.stats.description import MULTIMODAL_ABOVE, hinges
from analysis.stats.mixed import MixedModel
from analysis.stats.pairs import MOST_PERMUTED_CONDITIONS
from analysis.stats.power import MOST_PLANNED
from analysis.stats.repeated_measures import AnovaResults
from analysis.stats.task_results import TaskResults
from analysis.text.tables import Table, percent


def conditions_table(task: AnovaResults) -> Table:
    shown = task.shown
    return table(
        "conditions",
        "Scores by condition. Median, Tukey's hinges and SD are of all ratings. The mean and its "
        "95% t (CI) and percentile bootstrap intervals are of the listeners' means.",
        [
            *["Condition", "Listeners", "Ratings", "Median", "Q1", "Q3", "SD", "Mean"],
            *[*INTERVAL, "Boot. low", "Boot. high"],
        ],
        (
            [
                *[name, c.n_listeners, c.n, c.median, c.q1, c.q3, c.sd, c.mean_of_listener_means],
                *shown.get(name, (None,) * 3)[1:],
                *[c.bootstrap_low, c.bootstrap_high],
            ]
            for name, c in task.conditions.items()
        ),
        value_formats(task, "SD", "Mean", "Boot. low", "Boot. high"),
    )


def unscreened_table(task: AnovaResults) -> Table:
    scores = task.screened_out.groupby("condition")["score"]
    rated = {
        name: scores.get_group(name).to_numpy() for name in task.order if name in scores.groups
    }
    return table(
        "unscreened",
        "Unscreened scores of the listeners who failed post-screening, which nobody passed. They "
        "support no conclusion.",
        ["Condition", "Ratings", "Q1", "Median", "Q3", "Mean"],
        ([name, len(given), *hinges(given), given.mean()] for name, given in rated.items()),
    )


def pairs_table(task: TaskResults) -> Table:
    unpermuted = ""
    if len(task.rated) > MOST_PERMUTED_CONDITIONS:
        unpermuted = f" No permutation test is run on over {MOST_PERMUTED_CONDITIONS} conditions."
    return table(
        "pairs",
        "First minus second. Paired t-tests on the listeners' means, with unadjusted 95% "
        "intervals and Cohen's dz as effect size, and permutation tests of the difference in "
        f"medians. Adjusted p-values are Hochberg's, over all pairs.{unpermuted}",
        [
            *["First", "Second", "Listeners", "Difference", *INTERVAL, "t", "p", "p adj."],
            *["Effect size", "Medians", "Perm. p", "Perm. p adj."],
        ],
        (
            [
                *[p.a, p.b, p.n_listeners, p.mean_difference, p.ci95_low, p.ci95_high, p.t, p.p],
                *[p.p_adjusted, p.effect_size, p.median_difference],
                *[p.p_permutation, p.p_permutation_adjusted],
            ]
            for p in ordered_pairs(task)
        ),
        value_formats(task, "Difference"),
    )


def anova_table(name: str, subject: str, anova: Anova) -> Table:
    return table(
        name,
        f"Repeated-measures ANOVA of {subject}. Degrees of freedom and p are uncorrected; GG is "
        "Greenhouse-Geisser, HF Huynh-Feldt and MV the multivariate test.",
        [
            *["Effect", "F", "df1", "df2", "p", "ε GG", "p GG", "ε HF", "p HF", "F MV", "p MV"],
            *["Partial η²", "Applies"],
        ],
        (
            [
                *[term_name(term), e.F, e.df1, e.df2, e.p, e.eps_gg, e.p_gg, e.eps_hf, e.p_hf],
                *([e.multivariate.F, e.multivariate.p] if e.multivariate else [None, None]),
                *[e.partial_eta_sq, _abbreviate(TEST_NAMES[e.test]) if e.test else None],
            ]
            for term, e in anova.items()
        ),
    )


def _abbreviate(test: str) -> str:
    return "MV" if test == "multivariate" else "".join(filter(str.isupper, test))


def mixed_table(task: TaskResults, name: str, subject: str, model: MixedModel) -> Table:
    return table(
        name,
        f"Means of {subject} in the mixed model. The 95% intervals allow for the sampling of "
        "items as well as of listeners.",
        ["Condition", "Mean", "SE", "df", *INTERVAL],
        ([c, *astuple(model.estimates[c])] for c in task.order if c in model.estimates),
        value_formats(task, "Mean"),
    )


def shape_table(task: AnovaResults) -> Table:
    return table(
        "shape",
        "Shape of each condition's ratings. A coefficient b above 5/9 hints at several modes, but "
        "skew raises it too. Outliers are counted within each item, and are not removed.",
        ["Condition", "Skewness", "Excess kurtosis", "b", "b > 5/9", "Outliers"],
        (
            [
                *[name, c.skewness, c.excess_kurtosis, c.multimodality],
                *[c.multimodality and c.multimodality > MULTIMODAL_ABOVE, c.outliers],
            ]
            for name, c in task.conditions.items()
        ),
    )


def skewness_table(task: AnovaResults, residuals: Residuals) -> Table:
    found = residuals.skewness_by_stimulus
    return table(
        "skewness",
        "Skewness of the scores of each condition on each item, where four or more were given and "
        "they vary.",
        ["Condition", "Item", "Skewness"],
        ([name, *cell] for name in task.order for cell in found.get(name, {}).items()),
    )


def outliers_table(task: AnovaResults) -> Table:
    outliers = task.ratings.loc[task.ratings["outlier"], ["listener", "item", "condition", "score"]]
    return table(
        "outliers",
        "Ratings more than 1.5 interquartile ranges outside the hinges of their own stimulus.",
        ["Listener", "Item", "Condition", "Score"],
        outliers.itertuples(index=False),
    )


def sample_size_table(task: AnovaResults) -> Table:
    return table(
        "sample-size",
        "Listeners needed, after screening, to find a difference with 80% power in a paired t-test "
        "at 0.05, on the tested items alone: for one planned pair, and with all pairs tested.",
        ["Difference", "SD of differences", "Listeners", "Listeners, all pairs"],
        (
            [size.difference, size.sd_difference, size.listeners, size.listeners_adjusted]
            for size in task.sample_sizes
        ),
        {"Difference": "{:.3g}".format, **value_formats(task, "SD of differences")},
    )


def new_items_size_table(task: AnovaResults) -> Table:
    too_many = f"over {MOST_PLANNED:,}"
    return table(
        "sample-size-new-items",
        "For one planned pair and a result that holds for new items: the power of a study of this "
        "size, the listeners that 80% takes with as many items, and the items that it takes with "
        "as many listeners.",
        ["Difference", "Power", "Listeners needed", "Items needed"],
        (
            [size.difference, found.power, found.listeners or too_many, found.items or too_many]
            for size in task.sample_sizes
            if (found := size.new_items)
        ),
        {"Difference": "{:.3g}".format, "Power": percent},
    )
