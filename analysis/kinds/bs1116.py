"""Small impairments (ITU-R BS.1116): a system and a hidden reference, graded against the open one.

Only the difference grade is analysed, the system's grade minus the hidden reference's. Positive
ones stay, so that guesses cancel.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import pandas as pd

from analysis.kinds.shared.anova_task import AnovaTask
from analysis.kinds.shared.findings import Assertion, adjusting, in_favour, with_figures
from analysis.kinds.shared.sections import Block, Folded, left_out
from analysis.kinds.shared.tables import means_table, table, value_formats
from analysis.kinds.shared.task import TaskInput
from analysis.kinds.shared.wording import p_value
from analysis.ratings import Scale, numbers
from analysis.ratings.exclusions import Screening
from analysis.stats.contrast_result import Contrast
from analysis.stats.conventions import ROUNDING, significant, with_adjustment
from analysis.stats.listener_means import ListenerMean, mean_of, over_listeners
from analysis.stats.task_results import Interval, ValueAxis, scale_marks
from analysis.study_info import ScaleInfo
from analysis.text.names import count, listing, natural_order, quoted
from analysis.text.tables import UNDEFINED, Table, decimals

_LABELS = ["Very annoying", "Annoying", "Slightly annoying", "Perceptible, not annoying"]
_GRADES = ScaleInfo(low=1, high=5, points=dict(enumerate([*_LABELS, "Imperceptible"], 1)))
_RULE = (
    "a one-sided t-test at 0.05 showed their difference grades to be below 0, not counting "
    "stimuli whose mean over the panel was in the lower half of the scale"
)


@dataclass(frozen=True)
class Check:
    """A listener's difference grades in the trials that count. Without variance there is no t."""

    n: int = 0
    mean: float | None = None
    t: float | None = None
    p: float | None = None

    @property
    def shown(self) -> dict[str, str]:
        return {
            "Trials that count": str(self.n),
            "Mean difference grade": UNDEFINED if self.mean is None else decimals(2)(self.mean),
            "p": UNDEFINED if self.p is None else p_value(self.p),
        }

    @property
    def passed(self) -> bool:
        return self.mean is None or (self.mean < 0 if self.p is None else significant(self.p))


@dataclass(frozen=True, kw_only=True)
class Bs1116Task(AnovaTask):
    grades: dict[str, ListenerMean]
    """Each condition's mean difference grade, tested against 0."""
    unscreened: dict[str, ListenerMean]
    """The same with those who failed post-screening."""
    means: dict[str, float]
    """Of all trials."""

    test = "bs1116"
    one_answer = True
    columns = ("condition", "score", "reference_score")
    constants: ClassVar[Mapping[str, float]] = {"reference": 0}
    procedure = (
        "In a test based on ITU-R BS.1116, listeners graded a system and a hidden reference "
        "against the open reference. The system's grade minus the hidden reference's is the "
        "difference grade."
    )

    @classmethod
    def read_scores(cls, frame: pd.DataFrame) -> pd.Series:
        return (numbers(frame) - numbers(frame, "reference_score")).round(10)

    @classmethod
    def responses(cls, ratings: pd.DataFrame) -> pd.Series:
        """B's grade minus C's, where the table tells which was the system."""
        return ratings["score"].mask(ratings["position"] == 2, -ratings["score"])

    @classmethod
    def screen(cls, given: TaskInput) -> Screening:
        panel = given.eligible.groupby(["item", "condition"])["score"].mean()
        easy = panel.index[panel < _scale(given).low / 2 + ROUNDING]
        counted = given.ratings[~given.ratings.set_index(["item", "condition"]).index.isin(easy)]
        checks = dict.fromkeys(natural_order(given.ratings["listener"]), Check())
        for listener, scores in counted.groupby("listener")["score"]:
            found = mean_of(scores.to_numpy(), 0, "less")
            p = None if found.t is None else found.p
            checks[listener] = Check(found.n, found.estimate, found.t, p)
        failed = {
            name: f"did not reliably find the hidden reference (mean difference grade "
            f"{decimals(2)(check.mean or 0)} in {count(check.n, 'trial')})"
            for name, check in checks.items()
            if not check.passed
        }
        exempt = [f"“{condition}” on “{item}”" for item, condition in easy]
        remark = f"Too easy to count: {listing(exempt)}." if exempt else None
        return Screening(
            failed, checks, exempt, rule=f"A listener is kept if {_RULE}.", remark=remark
        )

    @classmethod
    def analyze(cls, given: TaskInput) -> Self:
        fields = cls.fields(given, _scale(given))
        kept = given.eligible[given.eligible["listener"].isin(fields["listeners"])]
        grades, unscreened = (
            _grades(trials, given.conditions) for trials in (kept, given.eligible)
        )
        means = kept.groupby("condition")["score"].mean().to_dict()
        return cls(**fields, grades=grades, unscreened=unscreened, means=means)

    @property
    def axis(self) -> ValueAxis:
        scale = self.scale_info or _GRADES
        shown = self.estimates.values()
        ends = [min(-self.scale.low, end) for e in shown for end in e if end is not None]
        return ValueAxis(
            min([self.scale.low, *(estimate.value for estimate in shown)]),
            max([-self.scale.low / 10, *ends]),
            label="Difference grade",
            estimate="Mean difference grade",
            plural="Mean difference grades",
            neutral=0,
            marks={value - scale.high: label for value, label in scale_marks(scale).items()},
        )

    @property
    def estimates(self) -> dict[str, Interval]:
        return {name: grade.interval for name, grade in (self.grades or self.unscreened).items()}

    def findings(self) -> Iterator[str]:
        clear = [name for name, grade in self.grades.items() if significant(grade.p_adjusted)]
        heard = [name for name in clear if self.grades[name].estimate < 0]
        if heard:
            yield f"Graded significantly below the hidden reference: {with_figures(self, heard)}."
        if above := [name for name in clear if name not in heard]:
            yield (
                f"Graded significantly above the hidden reference: {with_figures(self, above)}. "
                "Check that the two columns of grades are not exchanged."
            )
        if self.n_listeners > 1 and (rest := [name for name in self.grades if name not in clear]):
            yield (
                f"No impairment was shown for {with_figures(self, rest)}"
                f"{adjusting(g.p for g in self.grades.values())}. That is no proof of transparency"
                + (
                    "."
                    if heard
                    else ": none was shown at all, so the test may have been insensitive."
                )
            )
        if len(self.rated) > 1:
            yield from super().findings()
        elif self.n_listeners == 1:
            yield f"The mean difference grade: {with_figures(self, self.rated)}."
        if not self.screened_out.empty:
            shift = max(
                abs(self.unscreened[n].estimate - g.estimate) for n, g in self.grades.items()
            )
            yield f"With those who failed post-screening, the means move by up to {shift:.2f}."
            if lost := [
                name for name in heard if not significant(self.unscreened[name].p_adjusted)
            ]:
                yield (
                    f"With them, no impairment is shown for {quoted(lost)}. Screening keeps those "
                    "who graded low, and so can make one appear."
                )

    def headline(self) -> str:
        heard = [n for n, g in self.grades.items() if significant(g.p_adjusted) and g.estimate < 0]
        rest = [name for name in self.grades if name not in heard]
        verdict = f"no impairment was shown for {quoted(rest, 3)}"
        if not rest:
            verdict = f"{'all are' if len(heard) > 1 else 'it is'} audibly impaired"
        return f"{super().headline().removesuffix('.')}; {verdict}."

    @cached_property
    def new_items(self) -> dict[str, Contrast]:
        """Each condition's mean difference grade for new items, tested against 0."""
        return with_adjustment({name: self.contrasts.of({name: 1}) for name in self.grades})

    def assertions(self) -> list[Assertion]:
        impaired = [
            Assertion(name, "audibly impaired", None, in_favour(self.new_items[name].negated()))
            for name, grade in self.grades.items()
            if significant(grade.p_adjusted) and grade.estimate < 0
        ]
        return [*super().assertions(), *impaired]

    def warnings(self) -> Iterator[str]:
        if pd.concat([self.ratings, self.screened_out])["score"].abs().max() > -self.scale.low:
            yield (
                f"Some grades are more than {-self.scale.low:g} apart, so they are not from the "
                "scale of 1 to 5. They are analysed as they are; check them."
            )

    def table(self) -> Table:
        caption = "Mean difference grades over listeners, with two-sided t-tests against 0."
        return means_table(self, caption, self.grades)

    def screening_section(self) -> Iterator[Block]:
        if self.screening.skipped:
            yield f"There is no post-screening: {self.screening.skipped}."
            yield from left_out(self)
            return
        yield (
            f"{self.screening.rule} Grades that never vary pass if they are below 0. Good systems "
            "make good listeners fail, so compare the unscreened means."
        )
        yield self.screening.remark or "No stimulus was too easy to count."
        yield from left_out(self)
        if not self.screened_out.empty:
            caption = "Mean difference grades of all listeners, without post-screening."
            yield replace(means_table(self, caption, self.unscreened), name="all-listeners")
        checks = table(
            "listeners",
            "Each listener's difference grades in the trials that count, tested against 0.",
            ["Listener", "Analysed", "Trials", "Mean", "t", "p"],
            (
                [n, n not in self.excluded, *asdict(c).values()]
                for n, c in self.screening.checks.items()
            ),
            value_formats(self, "Mean"),
        )
        yield Folded("Every listener", checks)

    def to_dict(self) -> dict[str, Any]:
        document = super().to_dict()
        for name, grade in self.grades.items():
            document["conditions"][name] |= {**asdict(grade), "mean": self.means[name]}
            document["conditions"][name]["new_items"] = self.new_items[name]
        return {**document, "unscreened": self.unscreened}

    @classmethod
    def describe_screening(cls, tasks: Sequence[Self], scope: str) -> Iterator[str]:
        applied = any(not task.screening.skipped for task in tasks)
        yield f"Listeners were kept if {_RULE}." if applied else "No post-screening was applied."

    @classmethod
    def describe_statistics(cls, tasks: Sequence[Self]) -> Iterator[str]:
        yield from super().describe_statistics(tasks)
        if any(grade.p is not None for task in tasks for grade in task.grades.values()):
            yield "Mean difference grades were tested against 0, with Hochberg's adjustment."


def _scale(given: TaskInput) -> Scale:
    grades = given.scale_info or _GRADES
    return Scale(grades.low - grades.high, 0)


def _grades(trials: pd.DataFrame, order: Sequence[str]) -> dict[str, ListenerMean]:
    rows = dict(list(trials.groupby("condition")))
    return with_adjustment({name: over_listeners(rows[name], 0) for name in order if name in rows})
