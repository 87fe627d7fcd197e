"""Paired comparison: the listener chooses one of two conditions, or calls it a tie.

The conditions get Bradley-Terry values: P(a beats b) = 1 / (1 + exp(θb − θa)). A tie counts half
to each side.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from analysis import figures
from analysis.kinds.shared.comparison_task import ComparisonTask
from analysis.kinds.shared.sections import intervals
from analysis.kinds.shared.task import TaskInput
from analysis.kinds.shared.wording import p_is
from analysis.ratings import each, is_export, refuse, texts
from analysis.stats.comparisons import find_baseline
from analysis.stats.conventions import significant
from analysis.stats.scaling import LackOfFit, fit_scale, lack_of_fit, within
from analysis.stats.task_results import Interval, ValueAxis, share_axis
from analysis.text.names import simplify
from analysis.text.tables import percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# What a choice can say in place of a condition's name.
_WORDS = {
    **dict.fromkeys(["a", "first"], 1.0),
    **dict.fromkeys(["b", "second"], 0.0),
    **dict.fromkeys(["tie", "nopreference", "same", "equal", "undecided"], 0.5),
}


@dataclass(frozen=True, kw_only=True)
class PairsTask(ComparisonTask):
    fit: LackOfFit | None
    """Of the largest group's scale."""

    test = "pairs"
    one_answer = True
    columns = ("a", "b", "choice")
    neutral = 0.5
    logistic = True
    value_name = "Log-worth"
    optional_reference = True
    procedure = "In each trial of the paired comparison, listeners chose one of two versions."

    @classmethod
    def read_scores(cls, frame: pd.DataFrame) -> pd.Series:
        a, b, choice = (texts(frame[name]) for name in cls.columns)
        names = {*a.dropna(), *b.dropna()}
        words = each(choice, lambda cell: None if cell in names else _WORDS.get(simplify(cell)))
        scores = words.astype(float).mask(choice == b, 0).mask(choice == a, 1)
        refuse(scores.isna() & choice.notna(), choice, "is neither of the two, nor “tie”", "choice")
        empty_is_tie = "tie" in names or is_export(frame)
        return scores.mask(choice.isna() & a.notna(), 0.5 if empty_is_tie else np.nan)

    @classmethod
    def responses(cls, ratings: pd.DataFrame) -> pd.Series:
        return (ratings["score"] - 0.5) * (3 - 2 * ratings["position"])

    @classmethod
    def analyze(cls, given: TaskInput) -> Self:
        # The name chosen in a null pair does not tell which side won.
        trials = given.eligible[given.eligible["a"] != given.eligible["b"]]
        two = len({*trials["a"], *trials["b"]}) == 2
        fields = cls.fields(given, trials, find_baseline(trials, given.conditions) if two else None)
        fit = None
        if fields["groups"] and len(largest := fields["groups"][0]) > 2:
            own = within(trials, largest)
            fit = lack_of_fit(own, fit_scale(own, logistic=True), given.seed)
        return cls(**fields, fit=fit)

    @property
    def direct_axis(self) -> ValueAxis:
        return share_axis("choices", chance=0.5)

    @property
    def estimates(self) -> dict[str, Interval]:
        """Of two conditions, both shares are shown."""
        if self.baseline is None:
            return super().estimates
        return {a: self.direct[a, b].interval for a, b in (self.rated, self.rated[::-1])}

    @property
    def answers(self) -> dict[float, str]:
        tie = {0.5: "Tie"} if (self.trials["score"] == 0.5).any() else {}
        first, second = ("Left one", "Right one") if self.baseline is None else self.met[0]
        return {1.0: f"{first} chosen", **tie, 0.0: f"{second} chosen"}

    def findings(self) -> Iterator[str]:
        yield from super().findings()
        if ties := int((self.trials["score"] == 0.5).sum()):
            yield (
                f"{percent(ties / len(self.trials))} of the trials ({ties:,}) ended in a tie, "
                "which counts half to each side."
            )
        if self.fit and self.fit.p is not None:
            test = f"G²({self.fit.df}) = {self.fit.G2:.1f}, by listener {p_is(self.fit.p)}"
            if significant(self.fit.p):
                yield f"One scale does not fit all pairs ({test}), so look at the single pairs too."
            else:
                yield f"The Bradley-Terry model shows no significant lack of fit ({test})."

    @property
    def caption(self) -> str:
        if self.baseline is not None:
            return f"Shares of the choices{intervals(self)}. The dashed line is chance."
        return (
            f"Bradley-Terry log-worths{intervals(self, 'by listener')}. A lead of 1 means being "
            "chosen 73% of the time."
        )

    def draw_panel(self, axes: "Axes") -> None:
        if self.baseline is None:
            super().draw_panel(axes)
        else:
            figures.panels.draw_shares(axes, self, {})

    def to_dict(self) -> dict[str, Any]:
        ties = float((self.trials["score"] == 0.5).mean())
        return {**super().to_dict(), "fit": self.fit, "share_of_ties": ties}

    @classmethod
    def describe_statistics(cls, tasks: Sequence[Self]) -> Iterator[str]:
        if any(len(task.groups[0]) > 1 for task in tasks):
            yield (
                "Choices were scaled by the Bradley-Terry model, with log-worths that sum to zero."
            )
        yield from cls.describe_tests(tasks)
        if any((task.trials["score"] == 0.5).any() for task in tasks):
            yield "A tie counted half to each side."
