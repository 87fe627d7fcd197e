"""Everything that a report is made from."""

from dataclasses import dataclass, field

import pandas as pd

from analysis.claims import Verdict
from analysis.kinds import Task
from analysis.study_info import StudyInfo


@dataclass(frozen=True, kw_only=True)
class Content:
    tasks: dict[str, Task]
    study: StudyInfo
    simulated: bool
    seed: int
    notes: list[str]
    """How the input was understood."""
    warnings: list[str]
    """What the author should check before trusting the figures."""
    comments: pd.DataFrame = field(repr=False, compare=False)
    n_finished: int = 0
    """How many listeners rated to the end, analysed or not."""
    claims: list[Verdict] = field(default_factory=list)
    """A verdict for each claim in each of its tasks."""
