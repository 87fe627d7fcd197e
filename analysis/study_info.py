"""What a study knows and a ratings table does not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from analysis.analysis_plan import AnalysisPlan

Unit = Literal["listener", "item", "condition"]


@dataclass(frozen=True)
class ScaleInfo:
    """A scale as the listeners saw it. `name` is empty where a task has only one."""

    name: str = ""
    question: str | None = None
    low: float = 0
    high: float = 100
    step: float | None = None
    bands: Sequence[str] = ()
    """Labels of equal parts of the scale, lowest first."""
    points: Mapping[float, str] = field(default_factory=dict)
    """Labels at values."""
    categories: bool = False
    """Whether the values of `points` were the only answers."""


@dataclass(frozen=True)
class TaskInfo:
    """How one task was run."""

    test: str
    scales: Sequence[ScaleInfo] = ()
    open_reference: bool | None = None
    hidden_reference: bool | None = None
    repeats: int | None = None
    random_order: bool | None = None


@dataclass(frozen=True)
class ConditionInfo:
    """How a condition is shown. `colour` is any that matplotlib knows, such as `#0072b2`."""

    name: str | None = None
    colour: str | None = None


@dataclass(frozen=True)
class FactorInfo:
    """What each listener, item or condition is in one respect, such as its bit rate."""

    name: str
    of: Unit | None
    """None for a column that is a factor of nothing, as it varies within all three."""
    levels: Mapping[str, str | float]
    """By the name of the listener, item or condition."""


@dataclass(frozen=True)
class MeasureInfo:
    """How an objective measure is shown, and which way it is meant to run."""

    title: str
    unit: str = ""
    higher_is_better: bool | None = None
    """None if that is not known, or if neither end is the better one."""

    @property
    def label(self) -> str:
        """The title with its unit, as on an axis."""
        return f"{self.title} ({self.unit})" if self.unit else self.title


@dataclass(frozen=True)
class QuestionInfo:
    """A question about the listeners, which has `choices` or else asks for a number."""

    name: str
    label: str
    answers: Mapping[str, str]
    """By listener."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """Each one's label by its value."""


@dataclass(frozen=True, kw_only=True)
class StudyInfo:
    """Titles, and facts for the method paragraph. `None` means unknown, and is never guessed."""

    title: str | None = None
    tasks: Mapping[str, str] = field(default_factory=dict)
    """Each task's title by its name. A task without ratings still appears in the report."""
    test: str | None = None
    """The kind of the tasks that have no `details`."""
    training: bool | None = None
    headphone_check: bool | None = None
    open_reference: bool | None = None
    random_order: bool | None = None
    """Whether all trials of a task were shuffled for each listener."""
    labels: Sequence[str] | None = None
    """The scale's labels, lowest first."""
    simulated: bool = False
    details: Mapping[str, TaskInfo] = field(default_factory=dict)
    """By the task's name."""
    conditions: Mapping[str, ConditionInfo] = field(default_factory=dict)
    """By their names in the ratings, in the order in which they are shown."""
    factors: Sequence[FactorInfo] = ()
    """Of the items and the conditions."""
    measures: Mapping[str, MeasureInfo] = field(default_factory=dict)
    """By the NAME of the column `measure_NAME`. The usual names are known without an entry."""
    questions: Sequence[QuestionInfo] = ()
    minutes: Mapping[str, float] = field(default_factory=dict)
    """How long each listener who finished took, from the start to the last answer."""
    stimuli: Sequence[str] = ()
    """The method paragraph's sentences on the stimuli. Conditions are named in “quotes”."""
    warnings: Sequence[str] = ()
    """What the report is to say among its own."""
    check_warnings: Sequence[str] = ()
    """The same for what was doubtful before the test, which the page lists apart."""
    plan: AnalysisPlan = field(default_factory=AnalysisPlan)
    """What the author wants to know."""
