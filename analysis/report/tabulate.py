"""Each result as a table. The captions explain the columns, as a paper's would."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import astuple
from itertools import combinations

import pandas as pd

from analysis.report.wording import TEST_NAMES, freedom, p_value, percent, term_name
from analysis.results import MushraTask, PreferenceTask, Task
from analysis.stats.anova import Anova
from analysis.stats.description import MULTIMODAL_ABOVE, hinges
from analysis.stats.mixed import MixedModel
from analysis.text.labels import FACTOR_NAMES, measure_name
from analysis.text.names import natural_order
from analysis.text.tables import Table, decimals

_TWO = decimals(2)
_WHOLE = decimals(0)
_FORMATS: dict[str, Callable[[float], str]] = {
    **dict.fromkeys(["p", "p adj.", "p GG", "p HF", "p MV", "Perm. p", "Perm. p adj."], p_value),
    **dict.fromkeys(["F", "F MV", "t", "Effect size", "ε GG", "ε HF", "Partial η²", "SE"], _TWO),
    **dict.fromkeys(["Skewness", "Excess kurtosis", "b", "r", "ρ", "r within items"], _TWO),
    **dict.fromkeys(["df", "df1", "df2"], freedom),
    **dict.fromkeys(["Listeners", "Listeners, all pairs"], _WHOLE),
}
_INTERVAL = ["CI low", "CI high"]


def _table(
    name: str,
    caption: str,
    columns: Sequence[str],
    rows: Iterable[Sequence[object]],
    formats: Mapping[str, Callable[[float], str]] | None = None,
) -> Table:
    frame = pd.DataFrame(list(rows), columns=list(columns), dtype=object)
    return Table(name, caption, frame, {**_FORMATS, **(formats or {})})


def _score_format(task: Task, *columns: str) -> dict[str, Callable[[float], str]]:
    """Shares as percentages; scores on a short scale with one more place."""
    if not isinstance(task, MushraTask):
        return dict.fromkeys([*columns, *_INTERVAL], percent)
    return dict.fromkeys([*columns, *_INTERVAL], decimals(task.scale.places))


def conditions_table(task: MushraTask) -> Table:
    return _table(
        "conditions",
        "Scores by condition. Median, Tukey's hinges and SD are of all ratings. The mean and its "
        "95% t (CI) and percentile bootstrap intervals are of the listeners' means.",
        [
            *["Condition", "Listeners", "Ratings", "Median", "Q1", "Q3", "SD", "Mean"],
            *[*_INTERVAL, "Boot. low", "Boot. high"],
        ],
        (
            [
                *[name, c.n_listeners, c.n, c.median, c.q1, c.q3, c.sd, c.mean_of_listener_means],
                *[c.ci95_low, c.ci95_high, c.bootstrap_low, c.bootstrap_high],
            ]
            for name, c in task.conditions.items()
        ),
        _score_format(task, "SD", "Mean", "Boot. low", "Boot. high"),
    )


def unscreened_table(task: MushraTask) -> Table:
    scores = task.screened_out.groupby("condition")["score"]
    rated = {
        name: scores.get_group(name).to_numpy() for name in task.order if name in scores.groups
    }
    return _table(
        "unscreened",
        "Unscreened scores of the listeners who failed post-screening, which nobody passed. They "
        "support no conclusion.",
        ["Condition", "Ratings", "Q1", "Median", "Q3", "Mean"],
        ([name, len(given), *hinges(given), given.mean()] for name, given in rated.items()),
    )


def shares_table(task: PreferenceTask) -> Table:
    return _table(
        "shares",
        "Choices by version. The share is the mean of the listeners' shares; its 95% interval and "
        "its test against chance allow for repeated listeners.",
        ["Version", "Listeners", "Offered", "Chosen", "Share", *_INTERVAL, "Chance", "p", "p adj."],
        (
            [
                *[name, s.n_listeners, s.offered, s.chosen, s.share, s.ci95_low, s.ci95_high],
                *[s.chance, s.p, s.p_adjusted],
            ]
            for name, s in task.shares.items()
        ),
        _score_format(task, "Share", "Chance"),
    )


def levels_table(task: Task, factor: str) -> Table:
    value, level = "Mean" if isinstance(task, MushraTask) else "Share", FACTOR_NAMES[factor]
    heading = level if len(level) == 1 else level.capitalize()
    return _table(
        f"by-{factor}",
        f"{value}s by {level}, with 95% intervals over listeners.",
        [heading, "Condition", "Listeners", value, *_INTERVAL],
        (astuple(cell) for cell in task.views[factor]),
        _score_format(task, value),
    )


def pairs_table(task: Task) -> Table:
    columns = ["First", "Second", "Listeners", "Difference"]
    pairs = [task.pair(a, b).starting_with(a) for a, b in combinations(task.rated, 2)]
    if not isinstance(task, MushraTask):
        return _table(
            "pairs",
            "First minus second, tested by permutation within listeners. Adjustment is Hochberg's.",
            [*columns, "p", "p adj."],
            ([p.a, p.b, p.n_listeners, p.mean_difference, p.p, p.p_adjusted] for p in pairs),
            _score_format(task, "Difference"),
        )
    return _table(
        "pairs",
        "First minus second. Paired t-tests on the listeners' means, with unadjusted 95% "
        "intervals and Cohen's dz as effect size, and permutation tests of the difference in "
        "medians. Adjusted p-values are Hochberg's, over all pairs.",
        [
            *columns,
            *_INTERVAL,
            "t",
            "p",
            "p adj.",
            "Effect size",
            "Medians",
            "Perm. p",
            "Perm. p adj.",
        ],
        (
            [
                *[p.a, p.b, p.n_listeners, p.mean_difference, p.ci95_low, p.ci95_high, p.t, p.p],
                *[p.p_adjusted, p.effect_size, p.median_difference],
                *[p.p_permutation, p.p_permutation_adjusted],
            ]
            for p in pairs
        ),
        _score_format(task, "Difference"),
    )


def anova_table(name: str, subject: str, anova: Anova) -> Table:
    return _table(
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


def mixed_table(task: Task, name: str, subject: str, model: MixedModel) -> Table:
    return _table(
        name,
        f"Means of {subject} in the mixed model. The 95% intervals allow for the sampling of "
        "items as well as of listeners.",
        ["Condition", "Mean", "SE", "df", *_INTERVAL],
        ([c, *astuple(model.estimates[c])] for c in task.order if c in model.estimates),
        _score_format(task, "Mean"),
    )


def exclusions_table(task: Task) -> Table:
    return _table(
        "excluded", "Who is left out, and why.", ["Listener", "Reason"], task.excluded.items()
    )


def listeners_table(task: MushraTask) -> Table:
    rules = {"Reference below 90": "reference_below_90", "Reference items": "reference_items"}
    if task.roles.mid_anchor:
        rules |= {"Anchor above 90": "anchor_above_90", "Anchor items": "anchor_items"}
    if task.screening.skipped:
        rules = {}
    return _table(
        "listeners",
        "Every listener: on how many items a screening rule was broken, and r, the correlation "
        "with the mean of the other analysed listeners.",
        ["Listener", "Analysed", *rules, "r"],
        (
            [
                *[name, name not in task.excluded],
                *(getattr(task.screening.checks[name], tally) for tally in rules.values()),
                task.agreement.correlations.get(name),
            ]
            for name in natural_order([*task.listeners, *task.excluded])
        ),
    )


def shape_table(task: MushraTask) -> Table:
    return _table(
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


def outliers_table(task: MushraTask) -> Table:
    outliers = task.ratings.loc[task.ratings["outlier"], ["listener", "item", "condition", "score"]]
    return _table(
        "outliers",
        "Ratings more than 1.5 interquartile ranges outside the hinges of their own stimulus.",
        ["Listener", "Item", "Condition", "Score"],
        outliers.itertuples(index=False),
    )


def measures_table(task: MushraTask) -> Table:
    return _table(
        "measures",
        "Pearson's r and Spearman's ρ between each objective measure and the mean scores of the "
        "systems' stimuli. Within items, each item's mean is removed first.",
        ["Measure", "Stimuli", "r", "ρ", "r within items"],
        ([measure_name(name), *astuple(found)] for name, found in task.measures.items()),
    )


def sample_size_table(task: MushraTask) -> Table:
    return _table(
        "sample-size",
        "Listeners needed, after screening, to find a difference with 80% power in a paired t-test "
        "at 0.05: for one planned pair, and with all pairs tested.",
        ["Difference", "SD of differences", "Listeners", "Listeners, all pairs"],
        (astuple(size) for size in task.sample_sizes),
        {"Difference": "{:.3g}".format, **_score_format(task, "SD of differences")},
    )
