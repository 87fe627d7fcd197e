"""CMOS, or comparison category rating (ITU-T P.800): one version is graded against another.

The score is above 0 where `a` is better. The conditions get scale values by least squares.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

from analysis.kinds.shared.comparison_task import ComparisonTask
from analysis.kinds.shared.scales import AnswerScale, answer_scale, describe_scales, scale_warnings
from analysis.kinds.shared.sections import intervals
from analysis.kinds.shared.task import TaskInput
from analysis.ratings import Scale
from analysis.stats.comparisons import find_baseline
from analysis.stats.listener_means import ListenerMean, over_listeners
from analysis.stats.task_results import ValueAxis
from analysis.study_info import StudyInfo
from analysis.text.names import count

_USUAL = Scale(-3, 3)


@dataclass(frozen=True, kw_only=True)
class CmosTask(ComparisonTask):
    scale: AnswerScale
    null_pairs: ListenerMean | None
    """The mean grade where a condition met itself."""

    test = "cmos"
    aliases = ("ccr",)
    columns = ("a", "b", "score")
    neutral = 0
    logistic = False
    value_name = "Scale value"
    procedure = (
        "In a test based on comparison category rating (ITU-T P.800), listeners heard two versions "
        "in turn, and graded the second against the first."
    )

    @classmethod
    def analyze(cls, given: TaskInput) -> Self:
        trials = given.eligible
        nulls = trials[trials["a"] == trials["b"]]
        return cls(
            **cls.fields(given, trials, find_baseline(trials, given.conditions)),
            scale=answer_scale(given, _USUAL),
            null_pairs=None if nulls.empty else over_listeners(nulls, 0),
        )

    @property
    def direct_axis(self) -> ValueAxis:
        span = self.scale.range
        reach, marks = max(-span.low, span.high), self.scale.marks
        return ValueAxis(
            -reach, reach, span.places, False, "Grade", "CMOS", "CMOS", "Mean", 0, marks
        )

    @property
    def answers(self) -> dict[float, str]:
        """Turning a pair round needs a scale that is the same both ways."""
        values = self.scale.categories
        if values != [-value for value in reversed(values)]:
            return {}
        return dict(zip(values, self.scale.answers, strict=True))

    def findings(self) -> Iterator[str]:
        yield from super().findings()
        if self.null_pairs and not self.position_bias:
            cause = f"In the {count(self.null_pairs.n, 'null pair')}, being listed as a"
            yield self.bias_sentence(cause, self.null_pairs)

    def warnings(self) -> Iterator[str]:
        yield from super().warnings()
        yield from scale_warnings(self.scale, _USUAL)
        if not self.scale.stated and self.trials["score"].min() >= 0 and self.scale.range != _USUAL:
            yield "No grade is below 0. If 0 does not mean “the same”, subtract the scale's middle."

    @property
    def caption(self) -> str:
        if self.baseline is not None:
            return f"CMOS against “{self.baseline}”{intervals(self)}. Above 0 is better."
        return (
            f"Least-squares scale values{intervals(self, 'by listener')}. The distance between two "
            "conditions estimates their CMOS."
        )

    def to_dict(self) -> dict[str, Any]:
        return {"scale": self.scale.range, **super().to_dict(), "null_pairs": self.null_pairs}

    @classmethod
    def describe_trials(cls, tasks: Sequence[Self], study: StudyInfo) -> Iterator[str]:
        yield cls.procedure
        yield describe_scales([(task.title, task.scale) for task in tasks])

    @classmethod
    def describe_statistics(cls, tasks: Sequence[Self]) -> Iterator[str]:
        if any(task.direct for task in tasks):
            yield (
                "Grades were turned to run the same way for each pair, and scale values that sum "
                "to zero were fitted by least squares."
            )
        yield from cls.describe_tests(tasks)
