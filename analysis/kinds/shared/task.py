"""What a kind of test is: a subclass of `Task`, whose instances are one task's results."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any, ClassVar, Self

import pandas as pd

from analysis import figures
from analysis.analysis_plan import AnalysisPlan
from analysis.kinds.shared.answered import Answered
from analysis.kinds.shared.findings import Assertion, headline, headline_pairs, leads, systems_of
from analysis.kinds.shared.sections import Sections, intervals, left_out
from analysis.ratings import numbers
from analysis.ratings.exclusions import FAILED, Screening, set_aside
from analysis.ratings.roles import Roles, find_roles, named_roles
from analysis.stats.contrasts import Contrasts
from analysis.stats.conventions import with_adjustment
from analysis.stats.measures import ONLY_PAIRS, MeasuresVerdict, judge_measures
from analysis.stats.reversals import Reversal, find_reversals
from analysis.stats.task_results import TaskResults, ValueAxis
from analysis.study_info import MeasureInfo, ScaleInfo, StudyInfo, TaskInfo
from analysis.text.factors import factor_column, factors_in
from analysis.text.measures import PREFIX, measure_info, measures_in
from analysis.text.names import count, listing, natural_order, quoted
from analysis.text.tables import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True)
class TaskInput:
    """One task's prepared ratings on one scale, and the choices made for it."""

    name: str
    title: str
    ratings: pd.DataFrame
    roles: Roles
    order: Sequence[str]
    keep_unfinished: bool
    seed: int
    screen: bool = True
    differences: Sequence[float] = ()
    info: TaskInfo | None = None
    from_study: bool = False
    """Whether a study made the ratings, so that their scale needs no guessing."""
    all_scales: pd.DataFrame | None = None
    """The task's ratings on every scale, by which a listener has finished or not."""
    count_repeats: bool = False
    scale_name: str = ""
    """If the task has several scales."""
    colours: Mapping[str, str] = field(default_factory=dict)
    plan: AnalysisPlan = field(default_factory=AnalysisPlan)
    measures: Mapping[str, MeasureInfo] = field(default_factory=dict)

    @cached_property
    def aside(self) -> dict[str, str]:
        """Who is left out whatever their scores, and why."""
        return set_aside(
            self.ratings if self.all_scales is None else self.all_scales,
            keep_unfinished=self.keep_unfinished,
            count_repeats=self.count_repeats,
            keep_failed=not self.screen,
        )

    @cached_property
    def eligible(self) -> pd.DataFrame:
        """The ratings of everyone else."""
        return self.ratings[~self.ratings["listener"].isin(self.aside)]

    @property
    def scale_info(self) -> ScaleInfo | None:
        return self.info.scales[0] if self.info and self.info.scales else None

    @property
    def conditions(self) -> list[str]:
        """As figures and tables list them."""
        known = self.roles.conditions
        return list(dict.fromkeys([*(name for name in self.order if name in known), *known]))

    def common(self, ratings: pd.DataFrame, failed: Mapping[str, str] = {}) -> dict[str, Any]:
        """The fields that every task has, given the analysed ratings and who failed screening."""
        listeners = natural_order(ratings["listener"].unique())
        finished = set(self.ratings.loc[self.ratings["finished"], "listener"].unique())
        excluded = {name: f"{FAILED}: {how}" for name, how in failed.items()} | self.aside
        return {
            "name": self.name,
            "title": self.title,
            "scale_name": self.scale_name,
            "roles": self.roles,
            "info": self.info,
            "order": self.conditions,
            "colours": self.colours,
            "plan": self.plan,
            "listeners": listeners,
            "excluded": {name: excluded[name] for name in natural_order(excluded)},
            "unfinished": [name for name in listeners if name not in finished],
            "ratings": ratings,
        }


def view_factors(ratings: pd.DataFrame) -> list[str]:
    """Return `item` and the items' factors that vary, by which the results are also shown."""
    varying = (name for name in factors_in(ratings) if ratings[factor_column(name)].nunique() > 1)
    return ["item", *varying]


@dataclass(frozen=True, kw_only=True)
class Task(TaskResults):
    """The class reads and analyses a kind's ratings; an instance words and draws the results."""

    plan: AnalysisPlan = field(default_factory=AnalysisPlan, repr=False)
    questions: Sequence[Answered] = field(default=(), repr=False)
    """On groups, factors and the curve. `analysis.questions` adds them."""

    test: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    columns: ClassVar[tuple[str, ...]] = ("condition", "score")
    """The kind's long table, after `listener, item`."""
    screens: ClassVar[bool] = False
    """Whether `screen` has rules."""
    standard_roles: ClassVar[bool] = False
    """Whether the reference and the 7 kHz anchor must be found beyond doubt, as in BS.1534."""
    count_repeats: ClassVar[bool] = True
    """Whether a listener who skipped only repeats has not finished."""
    one_answer: ClassVar[bool] = False
    """Whether `responses` are about whole trials, and not about the stimulus in a row's place."""
    ranks: ClassVar[bool] = True
    """Whether a higher score is better. In ABX it only means that a difference is heard."""
    any_attribute: ClassVar[bool] = False
    """Whether the scale may ask about something other than quality, such as effort."""
    constants: ClassVar[Mapping[str, float]] = {}
    """Names for known scores, such as chance, with which a condition can be compared."""

    procedure: ClassVar[str] = "⟦Describe a trial.⟧"
    blinding: ClassVar[str] = "The stimuli of a trial were presented blind and in random order."
    optional_reference: ClassVar[bool] = False
    """Whether the method must say if there was an open reference."""
    alone: ClassVar[str] = "Intervals and tests are missing: they need at least two listeners."
    figure_name: ClassVar[str] = "estimates"
    """The main figure's file, if no earlier kind in the report names it."""
    summary_columns: ClassVar[tuple[str, ...]] = ("Median", "Mean", "Share", "CI low", "CI high")

    @classmethod
    def read_scores(cls, frame: pd.DataFrame) -> pd.Series:
        """One number for each row of the user's table; NaN where it holds no answer."""
        return numbers(frame)

    @classmethod
    def find_roles(
        cls, ratings: pd.DataFrame, reference: str | None, anchors: Sequence[str], mid: str | None
    ) -> Roles:
        if cls.standard_roles:
            return find_roles(ratings, reference, anchors, mid)
        return named_roles(ratings, reference, [*anchors, *filter(None, [mid])])

    @classmethod
    def responses(cls, ratings: pd.DataFrame) -> pd.Series:
        """What the listener pressed in each row, where always the same would be suspect."""
        return ratings["score"]

    @classmethod
    def screen(cls, given: TaskInput) -> Screening:
        return Screening(skipped=f"the rules do not apply to {cls.test} trials")

    @classmethod
    @abstractmethod
    def analyze(cls, given: TaskInput) -> Self:
        """There may be no ratings at all."""

    @cached_property
    def contrasts(self) -> Contrasts:
        """Any contrast of the conditions, over all the analysed ratings."""
        return self.contrasts_in(self.ratings)

    def contrasts_in(self, ratings: pd.DataFrame) -> Contrasts:
        """Return the contrasts within some rows of `ratings`, such as one group's."""
        keys = ["listener", "item", "condition"]
        if ratings.duplicated(keys).any():
            ratings = ratings.groupby(keys, as_index=False)[["score"]].mean()
        rated = set(self.rated)
        return Contrasts(ratings, {n: c for n, c in self.constants.items() if n not in rated})

    def head_to_head(self, other: str) -> Contrasts:
        """Return the contrasts in which conditions are set against `other`, on `item_axis`."""
        return self.contrasts

    @property
    def item_axis(self) -> ValueAxis:
        """The unit of `head_to_head`."""
        return self.axis

    @property
    def covers_new_items(self) -> bool:
        """Whether the kind's own tests take the items as a sample."""
        return False

    def with_new_items(self) -> Self:
        """Return a copy in which each pair also has its test for new items."""
        if all(pair.new_items for pair in self.pairs):
            return self
        tests = with_adjustment(
            {(p.a, p.b): self.contrasts.of({p.a: 1, p.b: -1}) for p in self.pairs}
        )
        return replace(self, pairs=[replace(p, new_items=tests[p.a, p.b]) for p in self.pairs])

    @property
    def stimulus_ratings(self) -> pd.DataFrame:
        """The rows that give a system's stimulus a score, by which measures are judged."""
        return self.ratings[self.ratings["condition"].isin(self.roles.systems)]

    def with_measures(self, given: TaskInput) -> Self:
        """Return a copy in which the columns `measure_NAME` are judged against the scores."""
        info = {name: measure_info(name, given.measures) for name in measures_in(self.ratings)}
        if not info or not self.listeners:
            return self
        ratings = self.stimulus_ratings
        if ratings.empty and "a" in self.columns:
            meant = [n for n in info if n in given.measures or self.ratings[PREFIX + n].count()]
            verdict = MeasuresVerdict(info=info, not_judged=dict.fromkeys(meant, ONLY_PAIRS))
            return replace(self, measures_verdict=verdict)
        found, verdict = judge_measures(ratings, info, high_is_good=self.ranks, seed=given.seed)
        return replace(self, measures=found, measures_verdict=verdict)

    @cached_property
    def reversals(self) -> list[Reversal]:
        """The pairs of systems whose order depends on the item, those of the best system first."""
        if not self.ranks or self.n_items < 2 or self.n_listeners < 2:
            return []
        heights = {name: estimate.value for name, estimate in self.estimates.items()}
        ranked = sorted(systems_of(self), key=lambda name: -heights.get(name, 0))
        against = {name: self.head_to_head(name) for name in ranked[1:]}
        return find_reversals(
            [(a, b, against[b].item_means({a: 1, b: -1})) for a, b in combinations(ranked, 2)]
        )

    @abstractmethod
    def findings(self) -> Iterator[str]:
        """Plain sentences. Like `table` and `sections`, asked for only if anybody is analysed."""

    def headline(self) -> str:
        """The task's answer in one sentence."""
        return headline(self)

    def assertions(self) -> list[Assertion]:
        """Return the significant results that the headline states."""
        return leads(headline_pairs(self))

    @abstractmethod
    def table(self) -> Table:
        """A row for each condition. The terminal shows its `summary_columns`."""

    @abstractmethod
    def sections(self) -> Sections: ...

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """`conditions`, and whatever else the kind adds to `results.json`."""

    def empty_sections(self) -> Sections:
        """What to show where nobody is analysed."""
        return {"Screening": left_out(self)} if self.excluded else {}

    @property
    def caption(self) -> str:
        """Of the task's panel in the main figure."""
        return f"{self.axis.plural}{intervals(self)}."

    @property
    def panel_label(self) -> str:
        return self.axis.estimate

    @property
    def panel_note(self) -> str:
        """A line above the panel."""
        return ""

    def draw_panel(self, axes: "Axes") -> None:
        """Asked for only if anybody is analysed or there is a `panel_note`."""
        figures.panels.draw_estimates(axes, self, "vertical")

    @property
    def split_caption(self) -> str:
        """Of the same panel, split by a factor."""
        return f"{self.axis.plural}{intervals(self)}."

    def draw_split_panel(self, axes: "Axes", factor: str, levels: Sequence[str]) -> None:
        """Asked for only if `views` has the factor."""
        figures.panels.draw_levels(axes, self, factor, levels)

    def notes(self) -> Iterator[str]:
        """How the ratings were understood."""
        roles = self.roles
        if roles.reference:
            yield f"The {self.reference_noun} is “{roles.reference}”."
        if roles.anchors:
            mid = f"the 7 kHz anchor is “{roles.mid_anchor}”" if roles.mid_anchor else ""
            mid = f"; {mid or 'none is taken for the 7 kHz anchor'}" * self.standard_roles
            yield f"Anchors: {quoted(roles.anchors)}{mid}."
        if "repeats" in self.ratings and (repeated := int((self.ratings["repeats"] > 1).sum())):
            yield (
                f"In {count(repeated, 'case')} a listener met the same condition on the same item "
                "more than once; those ratings are averaged."
            )
        if self.unfinished:
            yield f"Analysed although they have not finished the study: {listing(self.unfinished)}."

    def warnings(self) -> Iterator[str]:
        """What the author should check."""
        yield from ()

    @classmethod
    def table_warnings(cls, ratings: pd.DataFrame) -> Iterator[str]:
        """The same, for the rows of all this kind's tasks together."""
        yield from ()

    @classmethod
    def describe_trials(cls, tasks: Sequence[Self], study: StudyInfo) -> Iterator[str]:
        """For the method paragraph, like the next two. ⟦Brackets⟧ mark what is not known."""
        yield cls.procedure

    @classmethod
    def describe_screening(cls, tasks: Sequence[Self], scope: str) -> Iterator[str]:
        """`scope` is " from a task" if the report has several."""
        yield from ()

    @classmethod
    def describe_statistics(cls, tasks: Sequence[Self]) -> Iterator[str]:
        """Each of `tasks` has a listener. Name only the tests that were run."""
        yield from ()
