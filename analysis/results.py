"""What `analyze` returns."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.ratings import Scale
from analysis.ratings.roles import Roles
from analysis.screening import Screening
from analysis.stats.anova import Anova
from analysis.stats.checks import Agreement, Residuals
from analysis.stats.correlations import MeasureCorrelation
from analysis.stats.description import Condition, Level
from analysis.stats.mixed import MixedModel
from analysis.stats.pairs import Friedman, Pair
from analysis.stats.power import SampleSize
from analysis.stats.preference import Share
from analysis.study_info import StudyInfo


@dataclass(frozen=True)
class Omnibus:
    """The tests of whether a set of conditions differs at all."""

    conditions: list[str]
    complete: bool
    anova: Anova
    """Condition × item. In an incomplete design its figures are None and `mixed_model` applies."""
    friedman: Friedman | None = None
    mixed_model: MixedModel | None = None
    anova_complete_listeners: Anova | None = None
    """For comparison in an incomplete design: the ANOVA without `incomplete_listeners`."""
    incomplete_listeners: list[str] = field(default_factory=list)

    @property
    def p(self) -> float | None:
        """The p-value for the conditions, from whichever test applies."""
        return self.mixed_model.p if self.mixed_model else self.anova["condition"].p_applied


@dataclass(frozen=True, kw_only=True)
class Task:
    """What the results of every kind of test have."""

    name: str
    title: str
    roles: Roles
    order: list[str]
    """The conditions as figures and tables list them."""
    listeners: list[str]
    """Those who are analysed."""
    excluded: dict[str, str]
    """Everyone else, with the reason."""
    unfinished: list[str]
    """Those of `listeners` who did not finish the study."""
    pairs: list[Pair] = field(repr=False)
    views: dict[str, list[Level]] = field(repr=False)
    """Means or shares by `item`, and by `gamma`, `k` and `pair` where those vary."""
    ratings: pd.DataFrame = field(repr=False, compare=False)
    """The analysed ratings, with repeats averaged."""

    @property
    def n_listeners(self) -> int:
        return len(self.listeners)

    @property
    def causes(self) -> Counter[str]:
        """How many listeners are left out for each kind of reason."""
        return Counter(reason.partition(":")[0] for reason in self.excluded.values())

    @property
    def n_items(self) -> int:
        return int(self.ratings["item"].nunique())

    @property
    def same_items(self) -> bool:
        """Whether all conditions were rated on the same items, so that their means compare."""
        return self.ratings.groupby("item")["condition"].nunique().eq(len(self.rated)).all().item()

    @property
    def rated(self) -> list[str]:
        """The conditions of `order` that an analysed listener rated."""
        present = set(self.ratings["condition"].unique())
        return [name for name in self.order if name in present]

    def pair(self, a: str, b: str) -> Pair:
        """The comparison of two conditions, named in either order."""
        return self._pairs_by_names[a, b]

    @cached_property
    def _pairs_by_names(self) -> dict[tuple[str, str], Pair]:
        return {names: p for p in self.pairs for names in ((p.a, p.b), (p.b, p.a))}


@dataclass(frozen=True, kw_only=True)
class MushraTask(Task):
    scale: Scale
    screening: Screening = field(repr=False)
    conditions: dict[str, Condition]
    all_conditions: Omnibus
    systems_only: Omnibus | None
    """Without the hidden reference and anchors; None where that is the same, or not two."""
    factorial: Anova | None
    """Method × γ × k × pair of a PAE study's systems, for the listeners who rated them all."""
    residuals: Residuals | None
    agreement: Agreement = field(repr=False)
    measures: dict[str, MeasureCorrelation]
    sample_sizes: list[SampleSize]
    screened_out: pd.DataFrame = field(repr=False, compare=False)
    """The ratings of those whom post-screening removed."""

    @property
    def only_screened_out(self) -> bool:
        """Where screening leaves nobody, the report shows their scores rather than a blank."""
        return self.ratings.empty and not self.screened_out.empty

    @property
    def anova(self) -> Anova:
        return self.all_conditions.anova

    @property
    def main(self) -> Omnibus:
        """The test that answers the study's question: the systems', where there are several."""
        return self.systems_only or self.all_conditions

    @property
    def main_ratings(self) -> pd.DataFrame:
        return self.ratings[self.ratings["condition"].isin(self.main.conditions)]


@dataclass(frozen=True, kw_only=True)
class PreferenceTask(Task):
    shares: dict[str, Share]
    p_chance: float | None
    """The test of whether any version is favoured."""


@dataclass(frozen=True, kw_only=True)
class Results:
    """Every task's statistics. In a notebook it displays as the report."""

    tasks: dict[str, MushraTask | PreferenceTask]
    study: StudyInfo
    simulated: bool
    seed: int
    notes: list[str]
    """How the input was understood."""
    warnings: list[str]
    """What the author should check before trusting the figures."""
    comments: pd.DataFrame = field(repr=False, compare=False)

    def summary(self) -> str:
        """A few lines of plain text for a terminal."""
        from analysis.report.summary import summary

        return summary(self)

    def html(self) -> str:
        """The report as one page, with no script and no request to anywhere."""
        from analysis.report.page import build_report

        return build_report(self, ["svg"]).html

    def to_dict(self) -> dict[str, Any]:
        """The content of `results.json`."""
        from analysis.report.serialise import serialise

        return serialise(self)

    def write(self, folder: Path | str) -> Path:
        """Write `report.html`, whose path is returned, `results.json`, figures and tables."""
        from analysis.report.folder import write_folder

        return write_folder(self, Path(folder))

    def _repr_html_(self) -> str:
        from html import escape

        # A frame keeps the report's styles out of the notebook.
        frame = 'title="Report" sandbox style="width: 100%; height: 80vh; border: 0"'
        return f'<iframe {frame} srcdoc="{escape(self.html())}"></iframe>'
