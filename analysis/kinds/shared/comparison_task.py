"""Trials that set two conditions against each other, by a choice or by a grade.

Figures show scale values or, where every trial has the same `baseline`, the scores against that.
"""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, ClassVar, Self

import pandas as pd

from analysis.kinds.shared import sections
from analysis.kinds.shared.findings import (
    Assertion,
    adjusting,
    leads,
    overall,
    pair_count,
    ranking,
    verdicts_on,
    with_figures,
)
from analysis.kinds.shared.sections import Block, Folded, Sections
from analysis.kinds.shared.tables import INTERVAL, differences_table, table
from analysis.kinds.shared.task import Task, TaskInput, view_factors
from analysis.kinds.shared.wording import p_is
from analysis.stats import comparisons, scaling
from analysis.stats.comparisons import ScaleValue
from analysis.stats.contrasts import Contrasts
from analysis.stats.conventions import DRAWS, significant, with_adjustment
from analysis.stats.description import Level, by_level, level_name
from analysis.stats.listener_means import ListenerMean
from analysis.stats.scale_contrasts import ScaleContrasts, against_baseline
from analysis.stats.task_results import Interval, ValueAxis
from analysis.text.factors import factor_column
from analysis.text.names import count, quoted
from analysis.text.tables import Table, decimals

_MOST_DRAWN_PAIRS = 28
_FEW_JUDGES = 8
_UNBEATEN = "never lost"


@dataclass(frozen=True, kw_only=True)
class ComparisonTask(Task):
    """`ratings` has a row for each side of a trial, with `condition` and `other`."""

    conditions: dict[str, ScaleValue]
    groups: list[list[str]]
    """Scale values compare only within a group. The largest comes first."""
    baseline: str | None
    direct: dict[tuple[str, str], ListenerMean] = field(repr=False)
    p_overall: float | None
    position_bias: ListenerMean | None
    """What being heard first adds to the score."""
    trials: pd.DataFrame = field(repr=False, compare=False)

    neutral: ClassVar[float]
    logistic: ClassVar[bool]
    value_name: ClassVar[str]
    summary_columns = ("Mean", "Share", "Estimate", *INTERVAL)

    @classmethod
    def fields(cls, given: TaskInput, trials: pd.DataFrame, baseline: str | None) -> dict[str, Any]:
        sides = comparisons.both_ways(trials, cls.neutral)
        groups, fits = comparisons.fit_groups(trials, logistic=cls.logistic)
        values = comparisons.scale_values(sides, groups, fits)
        direct = comparisons.direct_comparisons(sides, cls.neutral)
        real, p = trials[trials["a"] != trials["b"]], None
        if not real.empty and baseline is None:
            p = scaling.any_difference(real, cls.neutral, given.seed)
        views = {f: cls._levels(trials, f, list(values), baseline) for f in view_factors(trials)}
        return {
            **given.common(sides),
            "conditions": {name: values[name] for name in given.conditions if name in values},
            "groups": groups,
            "baseline": baseline,
            "direct": direct,
            "pairs": comparisons.compare_values(list(values), fits, direct, cls.neutral, baseline),
            "p_overall": p,
            "position_bias": scaling.position_bias(trials, cls.neutral),
            "views": {factor: levels for factor, levels in views.items() if levels},
            "trials": trials,
        }

    @classmethod
    def _levels(
        cls, trials: pd.DataFrame, factor: str, names: list[str], baseline: str | None
    ) -> list[Level]:
        """Scale values exist only for those levels whose own trials link every condition."""
        if baseline is not None:
            sides = comparisons.both_ways(trials[trials["a"] != trials["b"]], cls.neutral)
            return by_level(sides[(sides["other"] == baseline) | cls.logistic], factor)
        levels = []
        for level, own in trials.groupby(factor_column(factor)):
            groups = scaling.linked_groups(own, by_wins=cls.logistic)
            if len(groups[0]) == len(names) > 1:
                fit = scaling.fit_scale(scaling.within(own, names), logistic=cls.logistic)
                levels += [
                    Level(level_name(level), n, fit.n_listeners, *fit.interval(n)) for n in names
                ]
        return levels

    def contrasts_in(self, ratings: pd.DataFrame) -> Contrasts:
        if self.baseline is not None:
            return against_baseline(ratings, self.baseline, self.neutral)
        trials = ratings[(ratings["condition"] == ratings["a"]) & (ratings["a"] != ratings["b"])]
        return ScaleContrasts(trials, logistic=self.logistic)

    def head_to_head(self, other: str) -> Contrasts:
        if self.baseline is not None:
            return self.contrasts
        return against_baseline(self.ratings, other, self.neutral)

    @property
    def item_axis(self) -> ValueAxis:
        return self.direct_axis

    def with_new_items(self) -> Self:
        """A pair that no scale holds is tested on the trials in which the two met."""
        if not self.direct:
            return self
        tests = {}
        for pair in self.pairs:
            weights = {pair.a: 1, pair.b: -1}
            found = self.contrasts.of(weights)
            if isinstance(pair, comparisons.OneSidedPair):
                met = self.head_to_head(pair.b).of(weights)
                found = replace(found, p=met.p, reason=met.reason)  # The size is not finite.
            tests[pair.a, pair.b] = found
        tests = with_adjustment(tests)
        return replace(self, pairs=[replace(p, new_items=tests[p.a, p.b]) for p in self.pairs])

    @property
    def stimulus_ratings(self) -> pd.DataFrame:
        """Only a baseline gives the other stimulus a score. Of two systems, neither is one."""
        systems = super().stimulus_ratings
        if len(self.rated) < 3 and self.baseline != self.roles.reference:
            return systems[:0]
        met_baseline = systems["other"] == self.baseline
        return systems[met_baseline & (systems["condition"] != self.baseline)]

    def assertions(self) -> list[Assertion]:
        if self.baseline is None:
            return super().assertions()
        return leads(pair for pair in self.pairs if self.baseline in (pair.a, pair.b))

    @property
    @abstractmethod
    def direct_axis(self) -> ValueAxis:
        """Of the score in favour of one condition over another."""

    @property
    def axis(self) -> ValueAxis:
        if self.baseline is not None:
            return self.direct_axis
        ends = [end for found in self.estimates.values() for end in found if end is not None]
        ends += [cell.mean for f, cells in self.views.items() if f != "item" for cell in cells]
        low, high, name = min([-0.5, *ends]), max([0.5, *ends]), self.value_name
        margin = 0.04 * (high - low)
        return ValueAxis(low - margin, high + margin, 2, False, name, name, f"{name}s", name, 0)

    @property
    def estimates(self) -> dict[str, Interval]:
        if self.baseline is not None:
            others = [name for name in self.rated if name != self.baseline]
            return {name: self.direct[name, self.baseline].interval for name in others}
        return {
            name: Interval(value.estimate, value.ci95_low, value.ci95_high)
            for name, value in self.conditions.items()
            if value.estimate is not None
        }

    @property
    def modelled(self) -> bool:
        return self.baseline is None

    @property
    def without_estimate(self) -> dict[str, tuple[str, float]]:
        if self.baseline is not None:
            return {} if self.baseline in self.estimates else {self.baseline: ("baseline", 0.5)}
        words = {None: ("met no other", 0.5), 1.0: (_UNBEATEN, 0.85), 0.0: ("never won", 0.15)}
        return {
            name: words.get(value.mean, ("no finite value", 0.5))
            for name, value in self.conditions.items()
            if value.estimate is None
        }

    @property
    def apart(self) -> list[list[str]]:
        scaled = [group for group in self.groups if len(group) > 1]
        return scaled if len(scaled) > 1 else []

    @property
    def panel_note(self) -> str:
        return "Values compare only within a colour" if self.apart else ""

    def findings(self) -> Iterator[str]:
        if not self.direct:
            yield "No two different conditions have been compared."
        elif self.baseline is not None:
            yield from self._against_baseline(self.baseline)
        else:
            if self.p_overall is not None:
                test = f"permutation test over listeners, {p_is(self.p_overall)}"
                yield overall(
                    f"the {len(self.rated)} conditions", self.p_overall, test, what="judgements"
                )
            yield from self._gaps()
            if len(self.groups) == 1:
                yield from ranking(self, self.rated, "conditions")
            else:
                for group in filter(lambda group: len(group) > 1, self.groups):
                    ranked = sorted(group, key=lambda name: -self.estimates[name].value)
                    yield f"{self.value_name}s within a group: {with_figures(self, ranked)}."
                yield from pair_count(self, self.rated, list_them=True)
        if bias := self.position_bias:
            yield self.bias_sentence("Being heard first", bias)

    def headline(self) -> str:
        others = [name for name in self.rated if name != self.baseline]
        if not self.direct:
            return "No two different conditions have been compared."
        if self.baseline is None:
            unbeaten = [n for n, (why, _) in self.without_estimate.items() if why == _UNBEATEN]
            if unbeaten:
                return f"{quoted(unbeaten, 3)} never lost, so the lead has no finite estimate."
            return super().headline()
        found = verdicts_on(self, self.baseline, others)
        phrases = {
            "below": "is judged significantly worse than",
            "open": "cannot be told apart from",
            "above": "is judged significantly better than",
            "untested": "cannot be tested against",
        }
        parts = [f"{words} {quoted(found[key], 3)}" for key, words in phrases.items() if found[key]]
        return f"The baseline “{self.baseline}” {'; it '.join(parts)}."

    def _against_baseline(self, baseline: str) -> Iterator[str]:
        verdicts: dict[str, list[str]] = {}
        for name in self.rated:
            if name != baseline:
                pair = self.pair(name, baseline)
                verdict = (
                    "No significant difference from “{}” was found for {}{}. That does not show "
                    "that they are equal."
                )
                if pair.p is None:
                    verdict = f"Against “{{}}”, without a test as {pair.reason}: {{}}."
                elif significant(pair.p_adjusted):
                    side = "better" if pair.leader == name else "worse"
                    verdict = f"Judged significantly {side} than “{{}}”: {{}}."
                verdicts.setdefault(verdict, []).append(name)
        for verdict, names in sorted(verdicts.items()):
            yield verdict.format(
                baseline, with_figures(self, names), adjusting(p.p for p in self.pairs)
            )

    def _gaps(self) -> Iterator[str]:
        """Why the conditions are not all on one scale."""
        if len(linked := scaling.linked_groups(self.trials)) > 1:
            groups = "; ".join(quoted(group, 4) for group in linked[:6]) + "; …" * (len(linked) > 6)
            yield f"No trial links these groups, so nothing is known between them: {groups}."
        for group in self.groups[len(self.groups[0]) > 1 :]:
            outside = self.ratings[
                self.ratings["condition"].isin(group) & ~self.ratings["other"].isin(group)
            ]
            parts = [
                f"never {verb} {quoted(sorted(set(own['other'])), 4)}"
                for score, verb in ((1, "lost to"), (0, "won against"))
                if len(own := outside[outside["score"] == score])
            ]
            if parts:
                yield (
                    f"{quoted(group, 4)} {', and '.join(parts)} ({count(len(outside), 'trial')}), "
                    "so the distance between them has no finite estimate."
                )

    def bias_sentence(self, cause: str, bias: ListenerMean) -> str:
        show = self.direct_axis.show
        text = f"{cause} changes a stimulus's {'share' if self.logistic else 'grade'} by "
        text += "+" * (bias.estimate > 0) + show(bias.estimate)
        if bias.ci95_low is None or bias.ci95_high is None:
            return f"{text}, which cannot be tested."
        verdict = "a significant bias" if significant(bias.p) else "no significant bias"
        return f"{text} (95% interval {show(bias.ci95_low)} to {show(bias.ci95_high)}): {verdict}."

    def warnings(self) -> Iterator[str]:
        limit = min(_FEW_JUDGES, self.n_listeners / 2)
        rare = [n for n, value in self.conditions.items() if value.se and value.n_listeners < limit]
        if rare:
            yield f"Few of the listeners judged {quoted(rare)}, so those intervals are too narrow."
        placed = self.ratings[
            self.ratings["position"].isin([1, 2]) & (self.ratings["a"] != self.ratings["b"])
        ]
        first = (placed["condition"] == placed["a"]) == (placed["position"] == 1)
        shares = first.groupby(placed["condition"]).mean()
        unknown = self.position_bias is None or significant(self.position_bias.p)
        if (
            unknown
            and self.n_listeners > 1
            and len(skewed := shares.index[(shares - 0.5).abs() > 0.1])
        ):
            yield (
                f"The order was not balanced for {quoted(skewed)}, so a bias towards one position "
                "is part of their results."
            )

    def table(self) -> Table:
        """The scale values, or what the figures show in their place."""
        return self._values() if self.baseline is None else self._direct()

    def _values(self) -> Table:
        heading, grouped = self.direct_axis.heading, ["Group"] * (len(self.groups) > 1)
        return table(
            "conditions",
            f"{heading} in each condition's favour, over all its trials, and its "
            f"{self.value_name.lower()} (estimate). The values of a group sum to zero; their "
            "errors and 95% intervals are by listener.",
            ["Condition", *grouped, "Listeners", "Trials", heading, "Estimate", "SE", *INTERVAL],
            (
                [
                    *[name, *[c.group] * len(grouped), c.n_listeners, c.n, c.mean],
                    *[c.estimate, c.se, c.ci95_low, c.ci95_high],
                ]
                for name, c in self.conditions.items()
            ),
            {heading: self.direct_axis.show, **dict.fromkeys(["Estimate", *INTERVAL], decimals(2))},
        )

    @property
    def met(self) -> list[tuple[str, str]]:
        """The pairs that were compared, as they are listed: a baseline comes second."""
        order = sorted(self.rated, key=lambda name: name == self.baseline)
        return [
            (a, b) for i, a in enumerate(order) for b in order[i + 1 :] if (a, b) in self.direct
        ]

    def _direct(self) -> Table:
        axis = self.direct_axis
        return table(
            "comparisons",
            f"{axis.heading} in favour of the first, as the mean over listeners, with its 95% t "
            "interval and an unadjusted test. Where all listeners agree exactly, that is a sign "
            "test.",
            ["Pair", "Listeners", "Trials", axis.heading, *INTERVAL, "p"],
            (
                [f"{a} vs {b}", m.n_listeners, m.n, *axis.cut(m.interval), m.p]
                for (a, b), m in {pair: self.direct[pair] for pair in self.met}.items()
            ),
            dict.fromkeys([axis.heading, *INTERVAL], axis.show),
        )

    @property
    @abstractmethod
    def answers(self) -> dict[float, str]:
        """Every score that a trial can have, with its name; none if they are many."""

    def counts(self) -> dict[tuple[str, str], list[int]]:
        """For each pair that met, how often each of `answers` was given."""
        given = (
            self.ratings.groupby(["condition", "other", self.ratings["score"].round(9)])
            .size()
            .to_dict()
        )
        return {pair: [given.get((*pair, score), 0) for score in self.answers] for pair in self.met}

    def sections(self) -> Sections:
        tests = "t-tests with errors by listener"
        pairs = differences_table(self, f"in {tests}, with unadjusted 95% intervals")
        shown = [sections.means_plot(self, self.caption)] if self.estimates else []
        return {
            "Estimates": [*shown, self.table(), *([] if self.modelled else [self._values()])],
            "Answers": self._answers(),
            **sections.views(self),
            "Which conditions differ": sections.differences(self, tests, pairs),
            "Listeners": sections.left_out(self),
        }

    def _answers(self) -> Iterator[Block]:
        if self.answers and self.direct:
            counts = {f"{a} vs {b}": row for (a, b), row in self.counts().items()}
            sense = ", for the left condition against the right one"
            plot, numbers = sections.counts(counts, list(self.answers.values()), "Pair", sense)
            if len(counts) <= _MOST_DRAWN_PAIRS:
                yield plot
            yield numbers
        if self.modelled and self.direct:
            yield Folded("Every pair that met", self._direct())

    def to_dict(self) -> dict[str, Any]:
        counts, answers = self.counts(), [f"{score:zg}" for score in self.answers]
        return {
            "roles": self.roles,
            "conditions": self.conditions,
            "groups": self.groups,
            "baseline": self.baseline,
            "comparisons": [
                {
                    "a": a,
                    "b": b,
                    **asdict(self.direct[a, b]),
                    "counts": dict(zip(answers, row, strict=True)),
                }
                for (a, b), row in counts.items()
            ],
            "p_overall": self.p_overall,
            "position_bias": self.position_bias,
        }

    @classmethod
    def describe_tests(cls, tasks: Sequence[Self]) -> Iterator[str]:
        """What follows a kind's own sentence on its scale values."""
        if any(value.se for task in tasks for value in task.conditions.values()):
            yield (
                "Their errors are cluster-robust by listener, and 95% intervals use t with one "
                "degree of freedom less than there were listeners."
            )
        if any(task.p_overall is not None for task in tasks):
            yield (
                "The conditions as a whole were tested by reversing whole listeners' answers (up "
                f"to {DRAWS:,} draws)."
            )
        tested = [(task, pair) for task in tasks for pair in task.pairs if pair.p is not None]
        if any(task.baseline is not None for task, _ in tested):
            yield "Comparisons with a single baseline were tested on the listeners' means."
        if any(pair.t is None for _, pair in tested):
            yield "Where all listeners agreed exactly, a pair had a sign test."
        if len(tested) > len(tasks):
            yield "Tests of pairs have Hochberg's adjustment."
