"""Preference: the listener picks a favourite among the versions of an item.

The table has a row for each version offered, with the score 1 for the favourite and 0 otherwise.
"""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from analysis import figures
from analysis.errors import AnalysisError
from analysis.kinds.shared import sections
from analysis.kinds.shared.findings import against, pair_count, uneven
from analysis.kinds.shared.sections import Sections
from analysis.kinds.shared.tables import INTERVAL, differences_table, table, value_formats
from analysis.kinds.shared.task import Task, TaskInput, view_factors
from analysis.kinds.shared.wording import p_is
from analysis.ratings import average_repeats
from analysis.stats.anova import no_anova
from analysis.stats.conventions import DRAWS, ROUNDING, significant
from analysis.stats.shares import Share, chance_test, compare_shares, shares, shares_by_level
from analysis.stats.task_results import Interval, ValueAxis, share_axis
from analysis.text.names import quoted
from analysis.text.tables import Table, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True)
class PreferenceTask(Task):
    shares: dict[str, Share]
    p_chance: float | None
    """The test of whether any version is favoured."""

    test = "preference"
    one_answer = True
    procedure = "In each preference trial, listeners chose their favourite of the versions offered."
    optional_reference = True
    standard_roles = True
    count_repeats = False
    figure_name = "shares"

    @classmethod
    def responses(cls, ratings: pd.DataFrame) -> pd.Series:
        return ratings.loc[ratings["score"] == 1, "position"]

    @classmethod
    def analyze(cls, given: TaskInput) -> Self:
        trials = given.ratings.groupby(["listener", "item", "trial"])["score"]
        if (wrong := ~given.ratings["score"].isin([0, 1]) | trials.transform("sum").eq(0)).any():
            row = given.ratings[wrong].iloc[0]
            raise AnalysisError(
                f"Listener “{row['listener']}”, item “{row['item']}”: a preference trial needs the "
                "score 1 for the favourite and 0 for every other version."
            )
        choices = given.ratings.assign(chance=trials.transform("mean"))
        ratings = average_repeats(choices[~choices["listener"].isin(given.aside)])
        found = shares(ratings)
        return cls(
            **given.common(ratings),
            shares={name: found[name] for name in given.conditions if name in found},
            p_chance=chance_test(ratings, given.seed),
            pairs=compare_shares(ratings, given.seed),
            views={factor: shares_by_level(ratings, factor) for factor in view_factors(ratings)},
        )

    @property
    def axis(self) -> ValueAxis:
        return share_axis("choices")

    @property
    def estimates(self) -> dict[str, Interval]:
        return {name: Interval(s.share, s.ci95_low, s.ci95_high) for name, s in self.shares.items()}

    def findings(self) -> Iterator[str]:
        if self.p_chance is not None:
            test = f"permutation test over listeners, {p_is(self.p_chance)}"
            if significant(self.p_chance):
                yield f"The choices differ significantly from chance ({test})."
            else:
                yield (
                    f"The choices do not differ significantly from chance ({test}). That does not "
                    "show that the versions are liked equally."
                )
        most = max(share.share for share in self.shares.values())
        best = [name for name, share in self.shares.items() if share.share > most - ROUNDING]
        if lacking := uneven(self, self.rated):
            yield f"The versions were not all judged {lacking}, so their shares do not compare."
            yield from pair_count(self, self.rated, list_them=True)
        elif len(best) > 1:
            yield f"{quoted(best)} share the lead, with {percent(most)} each."
        else:
            share = self.shares[best[0]]
            interval = ""
            if share.ci95_low is not None and share.ci95_high is not None:
                interval = f"95% interval {percent(share.ci95_low)} to {percent(share.ci95_high)}; "
            yield (
                f"{quoted(best)} has the largest share of choices, {percent(most)} "
                f"({interval}chance is {percent(share.chance)})."
            )
            if self.n_listeners > 1 and len(self.shares) > 1:
                yield from against(self, best[0], [name for name in self.shares if name != best[0]])
        clear = {
            name: share for name, share in self.shares.items() if significant(share.p_adjusted)
        }
        if above := [name for name, share in clear.items() if share.share > share.chance]:
            yield f"Chosen significantly more often than by chance: {quoted(above)}."
        if below := [name for name in clear if name not in above]:
            yield f"Chosen significantly less often than by chance: {quoted(below)}."

    def table(self) -> Table:
        return shares_table(self)

    def sections(self) -> Sections:
        pairs = differences_table(self, "tested by permutation within listeners", intervals=False)
        return {
            "Shares": [self.table()],
            **sections.views(self),
            "Which versions differ": sections.differences(self, "permutation tests", pairs),
            "Listeners": sections.left_out(self),
        }

    @property
    def caption(self) -> str:
        return (
            "Share of the choices for each version, pooled over items. Error bars are 95% "
            "intervals that allow for repeated listeners, and the dashed line is chance."
        )

    def draw_panel(self, axes: "Axes") -> None:
        figures.panels.draw_shares(axes, self, {name: s.chance for name, s in self.shares.items()})

    def to_dict(self) -> dict[str, Any]:
        """The keys that every task has are kept, with the share as the mean of the 0/1 scores."""
        hinges = dict.fromkeys(["median", "q1", "q3"])
        return {
            "conditions": {
                name: {
                    "n": share.offered,
                    "mean": share.share,
                    **hinges,
                    "estimate": share.share,
                    **asdict(share),
                }
                for name, share in self.shares.items()
            },
            "p_chance": self.p_chance,
            "anova": no_anova("preference trials have no scores"),
        }

    @classmethod
    def describe_statistics(cls, tasks: Sequence[Self]) -> Iterator[str]:
        if any(task.n_listeners > 1 for task in tasks):
            yield (
                "A version's share is the mean of the listeners' own shares. Its 95% interval and "
                "its test against chance use the Clopper-Pearson method at the effective number of "
                "trials (Korn-Graubard), which allows for repeated listeners. The choices as a "
                "whole, and pairs of versions, were tested by permuting versions within listeners "
                f"(up to {DRAWS:,} draws), with Hochberg's adjustment for multiple comparisons."
            )


analyze_preference = PreferenceTask.analyze


def shares_table(task: PreferenceTask) -> Table:
    return table(
        "shares",
        "Choices by version. The share is the mean of the listeners' shares; its 95% interval and "
        "its test against chance allow for repeated listeners.",
        ["Version", "Listeners", "Offered", "Chosen", "Share", *INTERVAL, "Chance", "p", "p adj."],
        (
            [
                *[name, s.n_listeners, s.offered, s.chosen, s.share, s.ci95_low, s.ci95_high],
                *[s.chance, s.p, s.p_adjusted],
            ]
            for name, s in task.shares.items()
        ),
        value_formats(task, "Share", "Chance"),
    )
