"""Votes on any scale, from listeners who need not all rate everything: the mixed model's kinds.

Nobody is screened. Each listener's bias and inconsistency are shown instead.
"""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from typing import Any, ClassVar, Self

import pandas as pd

from analysis import figures
from analysis.kinds.shared import sections
from analysis.kinds.shared.findings import against_reference, overall, pairs_among, ranking, room
from analysis.kinds.shared.scales import AnswerScale, answer_scale, describe_scales, scale_warnings
from analysis.kinds.shared.sections import Block, Folded, Plot, Sections
from analysis.kinds.shared.tables import INTERVAL, differences_table, table, value_formats
from analysis.kinds.shared.task import Task, TaskInput, view_factors
from analysis.kinds.shared.wording import APPROXIMATION, model_statistics, model_variances, p_is
from analysis.ratings import Scale, average_repeats
from analysis.ratings.grouping import distinct_within
from analysis.stats.anova import is_complete
from analysis.stats.contrasts import Contrasts
from analysis.stats.conventions import varies
from analysis.stats.description import by_level, find_outliers
from analysis.stats.listener_means import over_listeners
from analysis.stats.mixed import Estimate, MixedModel, fit_model
from analysis.stats.own_errors import own_estimates, own_pairs, simes, unanimous_interval
from analysis.stats.pairs import Pair, compare_pairs
from analysis.stats.subject_model import Subject, subject_model
from analysis.stats.task_results import Interval, ValueAxis
from analysis.study_info import StudyInfo
from analysis.text.tables import Table


@dataclass(frozen=True)
class Votes:
    """`n`, `mean`, `sd`, `median` and `counts` are of all votes, repeats included.

    `estimate` is the mixed model's, with the error of this condition's own votes. Where there is no
    model, both are those of the listeners' means.
    """

    role: str
    n: int
    n_listeners: int
    mean: float
    sd: float | None
    median: float
    counts: dict[str, int]
    estimate: float
    ci95_low: float | None
    ci95_high: float | None
    se: float | None = None
    df: float | None = None


@dataclass(frozen=True, kw_only=True)
class VotesTask(Task):
    scale: AnswerScale
    conditions: dict[str, Votes]
    complete: bool
    mixed_model: MixedModel
    systems_only: MixedModel | None
    """The same fit's test without the reference and anchors, where two systems remain."""
    subjects: dict[str, Subject] = field(repr=False)
    joint_pairs: list[Pair] = field(repr=False)
    """The pairs as `mixed_model` tests them, with variances that all conditions share."""
    own_contrasts: Contrasts = field(repr=False, compare=False)

    usual_scale: ClassVar[Scale | None] = None
    score_name: ClassVar[str] = "Mean score"
    summary_columns = ("Mean", "Estimate", *INTERVAL)

    @classmethod
    def analyze(cls, given: TaskInput) -> Self:
        scale, ratings = answer_scale(given, cls.usual_scale), average_repeats(given.eligible)
        ratings["outlier"] = find_outliers(ratings)
        systems = ratings[ratings["condition"].isin(given.roles.systems)]
        fit, systems_only = fit_model(ratings), None
        model = MixedModel(reason=fit) if isinstance(fit, str) else fit.summary(fit.conditions)
        contrasts = Contrasts(ratings, every_rating=True, joint_fit=fit)
        if isinstance(fit, str) or model.reason:
            joint_pairs, pairs = [], compare_pairs(ratings, seed=None, across_items=True)
        else:
            joint_pairs = fit.pairs(ratings)
            pairs = own_pairs(joint_pairs, contrasts)
            if 2 <= systems["condition"].nunique() < len(fit.conditions):
                systems_only = replace(fit.summary(sorted(set(systems["condition"]))), estimates={})
        fitted = own_estimates(model.estimates, contrasts)
        votes, averaged = (dict(list(r.groupby("condition"))) for r in (given.eligible, ratings))
        return cls(
            **given.common(ratings),
            scale=scale,
            conditions={
                name: _describe(name, given, votes[name], averaged[name], scale, fitted.get(name))
                for name in given.conditions
                if name in votes
            },
            complete=is_complete(ratings, ["condition", "item"]),
            mixed_model=model,
            systems_only=systems_only,
            subjects=subject_model(ratings),
            pairs=pairs,
            joint_pairs=joint_pairs,
            own_contrasts=contrasts,
            views={factor: by_level(ratings, factor) for factor in view_factors(ratings)},
        )

    @property
    def modelled(self) -> bool:
        return not self.mixed_model.reason

    def contrasts_in(self, ratings: pd.DataFrame) -> Contrasts:
        if ratings is self.ratings:
            return self.own_contrasts
        return Contrasts(ratings, every_rating=True)

    @cached_property
    def covers_new_items(self) -> bool:
        items = distinct_within(self.ratings, ["condition"], "item")
        return self.modelled and bool(items.min() > 1)

    @property
    def axis(self) -> ValueAxis:
        span, name = self.scale.range, self.score_name
        plural = name if name.isupper() else f"{name}s"
        neutral = 0 if span.low < 0 < span.high else None
        return ValueAxis(
            span.low,
            span.high,
            span.places,
            estimate=name,
            plural=plural,
            neutral=neutral,
            marks=self.scale.marks,
            bounded=self.scale.stated is not None or span == self.usual_scale,
        )

    @property
    def estimates(self) -> dict[str, Interval]:
        return {
            n: Interval(c.estimate, c.ci95_low, c.ci95_high) for n, c in self.conditions.items()
        }

    def findings(self) -> Iterator[str]:
        systems = [name for name in self.rated if name in self.roles.systems]
        tested = systems if self.systems_only else self.rated
        kind = "systems" if tested == systems else "conditions"
        p = simes([pair.p for pair in pairs_among(self, tested)])
        if self.modelled and p is not None:
            test = "Simes's test over their pairs" if len(tested) > 2 else "unadjusted t-test"
            yield overall(f"the {len(tested)} {kind}", p, f"{test}, {p_is(p)}", room(self, tested))
        elif self.n_listeners > 1 and not self.modelled:
            reason = self.mixed_model.reason
            yield f"No mixed model was fitted, as {reason}. The listeners' means stand in."
        if self.modelled and not self.complete:
            yield (
                "Not every listener rated every stimulus. The estimates allow for who rated what, "
                "so they can differ from the plain means."
            )
        yield from ranking(self, systems or self.rated, "systems" if systems else "conditions")
        if self.n_listeners > 1:
            yield from self.against_reference()

    def against_reference(self) -> Iterator[str]:
        return against_reference(self, "that they are alike")

    def warnings(self) -> Iterator[str]:
        yield from scale_warnings(self.scale, self.usual_scale)
        shared = distinct_within(self.ratings, ["item"], "condition").max(initial=0)
        if self.modelled and len(self.rated) > 1 and shared == 1:
            yield (
                "No two conditions share an item, so the model takes each one's items for a random "
                "sample. If the items are the same material, give them the same names."
            )

    def table(self) -> Table:
        source = "The estimate and its 95% interval are of the listeners' means"
        if self.modelled:
            source = "The estimate is the mixed model's, with the 95% interval of its own votes"
        shown = self.shown
        return table(
            "conditions",
            f"Mean and SD are of all votes. {source}.",
            ["Condition", "Listeners", "Votes", "Mean", "SD", "Estimate", *INTERVAL, "df"],
            (
                [name, c.n_listeners, c.n, c.mean, c.sd, *shown[name], c.df]
                for name, c in self.conditions.items()
            ),
            value_formats(self, "Mean", "SD", "Estimate"),
        )

    @property
    def caption(self) -> str:
        if not self.modelled:
            return super().caption
        return (
            f"{self.axis.plural} from the mixed model, with 95% intervals that allow for the "
            f"sampling of listeners{' and items' if self.covers_new_items else ''}."
        )

    def sections(self) -> Sections:
        tests = "t-tests with each pair's own variances" if self.modelled else "paired t-tests"
        pairs = differences_table(self, f"in {tests}, with unadjusted 95% intervals")
        return {
            "Scores": self._scores(),
            **self.own_sections(),
            **sections.views(self),
            "Which conditions differ": sections.differences(self, tests, pairs),
            "Mixed model": self._model(),
            "Listeners": self._listeners(),
        }

    def own_sections(self) -> Sections:
        """What a kind shows after the scores."""
        return {}

    def _scores(self) -> Iterator[Block]:
        yield sections.means_plot(self, self.caption)
        if self.scale.categories:
            counts = {name: list(c.counts.values()) for name, c in self.conditions.items()}
            plot, numbers = sections.counts(counts, self.scale.answers, "Condition")
            yield from (plot, self.table(), numbers)
        else:
            yield from (sections.ratings_plot(self), self.table())

    def _model(self) -> Iterator[Block]:
        if self.modelled:
            statistics = model_statistics(self.mixed_model)
            yield (
                "Listeners, items and their two-way interactions are random effects, as far as the "
                f"design separates them. The variances are: {model_variances(self.mixed_model)}."
                + f" The test of all conditions: {statistics}." * bool(statistics)
                + f" {APPROXIMATION}" * self.mixed_model.approximate
            )
            yield (
                "This model gives all conditions the same variances, although votes at the end of "
                "a scale vary less. So it gives the estimates, but each interval and each test of "
                "a pair comes from the votes of its own conditions, where those can tell it."
            )

    def _listeners(self) -> Iterator[Block]:
        yield from sections.left_out(self)
        if any(subject.inconsistency for subject in self.subjects.values()):
            yield Plot(
                "listeners",
                "Each listener's bias, by which they vote above the panel, and inconsistency, the "
                "spread of their votes around that. Nobody is screened on either.",
                partial(figures.diagnostics.subjects_figure, self.subjects),
            )
        if self.subjects:
            subjects = table(
                "listeners",
                "Bias and inconsistency in the subject model of ITU-T P.910. An inconsistency is "
                "missing where the votes are too few to tell it.",
                ["Listener", "Stimuli", "Bias", "Inconsistency"],
                ([n, (s := self.subjects[n]).n, s.bias, s.inconsistency] for n in self.listeners),
                value_formats(self, "Bias", "Inconsistency"),
            )
            yield Folded("Every listener", subjects)

    def to_dict(self) -> dict[str, Any]:
        return {
            "scale": self.scale.range,
            "roles": self.roles,
            "conditions": self.conditions,
            "complete": self.complete,
            "mixed_model": {**asdict(self.mixed_model), "pairs": self.joint_pairs},
            "systems_only": self.systems_only,
            "subjects": self.subjects,
        }

    @classmethod
    def describe_trials(cls, tasks: Sequence[Self], study: StudyInfo) -> Iterator[str]:
        yield cls.procedure
        yield describe_scales([(task.title, task.scale) for task in tasks])

    @classmethod
    def describe_statistics(cls, tasks: Sequence[Self]) -> Iterator[str]:
        modelled = [task for task in tasks if task.modelled]
        others = [task for task in tasks if not task.modelled]
        if modelled:
            yield (
                "Estimates come from a linear mixed model (REML) with crossed random effects of "
                "listener, item and their two-way interactions, as far as the design separates "
                "them. Each condition's 95% interval comes from a fit of its own votes, with "
                "Satterthwaite's degrees of freedom."
            )
        if any(task.mixed_model.approximate for task in modelled):
            yield APPROXIMATION
        if any(pair.p is not None for task in modelled for pair in task.pairs):
            yield (
                "Conditions were compared by t-tests, each with variances of its own between "
                "listeners and items, and with Hochberg's adjustment over all pairs."
            )
        if any(not task.complete and len(task.rated) > 1 for task in modelled):
            yield (
                "Where two conditions were not rated by the same listeners on the same items, the "
                "error of their difference is cluster-robust by listener and by item."
            )
        if any(c.ci95_low is not None and c.sd for t in others for c in t.conditions.values()):
            yield "Where no model could be fitted, intervals (95%) are t intervals over listeners."
        if any(c.ci95_low is not None and not c.sd for t in tasks for c in t.conditions.values()):
            yield "A condition whose votes were all equal has an exact (Clopper-Pearson) bound."
        if any(pair.p is not None for task in others for pair in task.pairs):
            yield "Without a model, pairs had paired t-tests, with Hochberg's adjustment."
        if any((task.ratings["repeats"] > 1).any() for task in tasks):
            yield "Repeated votes on a stimulus were averaged first."
        if any(task.subjects for task in tasks):
            yield "Listeners' bias and inconsistency follow the subject model of ITU-T P.910."


def _describe(
    name: str,
    given: TaskInput,
    votes: pd.DataFrame,
    averaged: pd.DataFrame,
    scale: AnswerScale,
    fitted: Estimate | None,
) -> Votes:
    scores, plain = votes["score"], over_listeners(averaged)
    found = Votes(
        given.roles.of(name),
        len(scores),
        plain.n_listeners,
        float(scores.mean()),
        float(scores.std()) if len(scores) > 1 else None,
        float(scores.median()),
        scale.count(scores),
        *plain.interval,
    )
    if fitted is not None:
        numbers = asdict(fitted)
        found = replace(found, estimate=numbers.pop("mean"), **numbers)
    if plain.n_listeners > 1 and not varies(averaged["score"]):
        ends = scale.range.low, scale.range.high
        low, high = unanimous_interval(found.mean, plain.n_listeners, *ends)
        low, high = min(low, found.estimate), max(high, found.estimate)
        found = replace(found, ci95_low=low, ci95_high=high, se=None, df=None)
    return found
