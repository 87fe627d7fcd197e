"""The plainest analysis of any score: listeners' means with t intervals, and paired t-tests."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Self

from analysis.kinds.shared import sections
from analysis.kinds.shared.findings import ranking
from analysis.kinds.shared.sections import Sections
from analysis.kinds.shared.tables import INTERVAL, differences_table, table, value_formats
from analysis.kinds.shared.task import Task, TaskInput, view_factors
from analysis.ratings import average_repeats
from analysis.stats.description import by_level
from analysis.stats.listener_means import ListenerMean, over_listeners
from analysis.stats.pairs import compare_pairs
from analysis.stats.task_results import Interval, ValueAxis, scale_marks
from analysis.text.tables import Table


@dataclass(frozen=True, kw_only=True)
class MeansTask(Task):
    """A whole kind but for its `test` and `procedure`, so the place to start a new one."""

    conditions: dict[str, ListenerMean]

    @classmethod
    def analyze(cls, given: TaskInput) -> Self:
        ratings = average_repeats(given.eligible)
        rows = dict(list(ratings.groupby("condition")))
        return cls(
            **given.common(ratings),
            conditions={n: over_listeners(rows[n]) for n in given.conditions if n in rows},
            pairs=compare_pairs(ratings, seed=None, across_items=True),
            views={factor: by_level(ratings, factor) for factor in view_factors(ratings)},
        )

    @property
    def axis(self) -> ValueAxis:
        if scale := self.scale_info:
            return ValueAxis(scale.low, scale.high, marks=scale_marks(scale))
        low, high = self.ratings["score"].agg(["min", "max"]).fillna(0)
        return ValueAxis(low, high if high > low else low + 1)

    @property
    def estimates(self) -> dict[str, Interval]:
        return {name: found.interval for name, found in self.conditions.items()}

    def findings(self) -> Iterator[str]:
        return ranking(self, self.rated, "conditions")

    def table(self) -> Table:
        return table(
            "conditions",
            "The mean of the listeners' means, with its 95% t interval.",
            ["Condition", "Listeners", "Ratings", "Mean", *INTERVAL],
            (
                [name, c.n_listeners, c.n, *self.axis.cut(c.interval)]
                for name, c in self.conditions.items()
            ),
            value_formats(self, "Mean"),
        )

    def sections(self) -> Sections:
        pairs = differences_table(self, "in paired t-tests on the listeners' means")
        return {
            "Scores": [self.table()],
            **sections.views(self),
            "Which conditions differ": sections.differences(self, "paired t-tests", pairs),
            "Listeners": sections.left_out(self),
        }

    def to_dict(self) -> dict[str, Any]:
        means = self.ratings.groupby("condition")["score"].mean()
        return {
            "conditions": {n: {**asdict(c), "mean": means[n]} for n, c in self.conditions.items()}
        }

    @classmethod
    def describe_statistics(cls, tasks: Sequence[Self]) -> Iterator[str]:
        if any(task.n_listeners > 1 for task in tasks):
            yield "Confidence intervals (95%) are t intervals over the listeners' means."
        if any(pair.p is not None for task in tasks for pair in task.pairs):
            yield "Conditions were compared by paired t-tests, with Hochberg's adjustment."
