"""What the results of every kind of test have, and so all that a shared figure can draw on."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, NamedTuple

import pandas as pd

from analysis.ratings.grouping import distinct_within
from analysis.ratings.roles import Roles
from analysis.stats.description import Level
from analysis.stats.measures import MeasureCorrelation, MeasuresVerdict
from analysis.stats.pairs import Pair
from analysis.study_info import ScaleInfo, TaskInfo
from analysis.text.tables import decimals, percent


class Interval(NamedTuple):
    value: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class ValueAxis:
    """The range of a task's figures, and what they are called."""

    low: float
    high: float
    places: int = 2
    shares: bool = False
    label: str = "Score"
    """One rating."""
    estimate: str = "Mean score"
    plural: str = "Mean scores"
    heading: str = "Mean"
    neutral: float | None = None
    """The value that means no difference, or chance."""
    marks: Mapping[float, str] = field(default_factory=dict)
    """The scale's labels, each at its place."""
    bounded: bool = field(default=False, compare=False)
    """Whether the ends are known to be those of the scale, which no true mean can pass."""

    @property
    def noun(self) -> str:
        """`estimate` within a sentence."""
        return self.estimate if self.estimate[1].isupper() else self.estimate.lower()

    def cut(self, found: Interval) -> Interval:
        """Return the interval without what reaches past the scale, but never without its value."""
        value, low, high = found
        if low is None or high is None or not (self.bounded or self.shares):
            return found
        return Interval(value, max(low, min(self.low, value)), min(high, max(self.high, value)))

    def show(self, value: float) -> str:
        return percent(value) if self.shares else decimals(self.places)(value)

    def show_difference(self, value: float) -> str:
        """Word a difference, which between shares is in percentage points."""
        return f"{decimals(1)(100 * value)} percentage points" if self.shares else self.show(value)


def share_axis(of: str, chance: float | None = None) -> ValueAxis:
    label = f"Share of {of}"
    return ValueAxis(0, 1, 0, True, label, label, f"Shares of {of}", "Share", chance)


def scale_marks(scale: ScaleInfo | None) -> dict[float, str]:
    if scale is None:
        return {}
    width = (scale.high - scale.low) / max(1, len(scale.bands))
    bands = {scale.low + width * (index + 0.5): band for index, band in enumerate(scale.bands)}
    return {value: label for value, label in (bands or scale.points).items() if label}


@dataclass(frozen=True, kw_only=True)
class TaskResults(ABC):
    name: str
    title: str
    scale_name: str = ""
    """If these are the results on one of the task's several scales."""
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
    """Means or shares by `item`, and by each of the items' factors that varies."""
    ratings: pd.DataFrame = field(repr=False, compare=False)
    """The analysed ratings, with repeats averaged."""
    info: TaskInfo | None = field(default=None, repr=False)
    """What the study says of the task, with this result's scale as its only one."""

    colours: Mapping[str, str] = field(default_factory=dict, repr=False)
    """Of the conditions for which the author chose one."""
    measures: dict[str, MeasureCorrelation] = field(default_factory=dict)
    """Those objective measures that could be judged."""
    measures_verdict: MeasuresVerdict = field(default_factory=MeasuresVerdict, repr=False)

    reference_noun: ClassVar[str] = "reference"

    @property
    @abstractmethod
    def axis(self) -> ValueAxis: ...

    @property
    @abstractmethod
    def estimates(self) -> dict[str, Interval]:
        """The figure by which the conditions are ranked and drawn, for those that have one."""

    @property
    def shown(self) -> dict[str, Interval]:
        """The `estimates`, with intervals that stop at the ends of the scale."""
        axis = self.axis
        return {name: axis.cut(found) for name, found in self.estimates.items()}

    @property
    def modelled(self) -> bool:
        """Whether a model gave `estimates` and `pairs`, allowing for who rated what."""
        return False

    @property
    def without_estimate(self) -> dict[str, tuple[str, float]]:
        """What figures show in place of an estimate: a word or two, and where, from 0 to 1."""
        return {}

    @property
    def apart(self) -> list[list[str]]:
        """Groups of conditions, if estimates compare only within a group."""
        return []

    @property
    def coarse(self) -> bool:
        """Whether the scores are a few whole grades, which would hide each other in a figure."""
        whole = (self.ratings["score"] * 2 % 1 == 0).all()
        return bool(whole and self.axis.high - self.axis.low <= 20)

    @property
    def scale_info(self) -> ScaleInfo | None:
        return self.info.scales[0] if self.info and self.info.scales else None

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
        return all(distinct_within(self.ratings, ["item"], "condition") == len(self.rated))

    @cached_property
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
