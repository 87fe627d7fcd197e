"""Ratings table in; statistics, figures and report out.

    from analysis import analyze, read_ratings

    results = analyze(read_ratings("ratings.csv"))
    results.write("report")

Names are imported on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from analysis import moves as moves
from analysis.errors import AnalysisError

if TYPE_CHECKING:
    from analysis.analysis_plan import AnalysisPlan, Claim
    from analysis.kinds import MeansTask, Task, register_kind
    from analysis.pipeline import analyze, screen_listeners
    from analysis.reading import read_ratings
    from analysis.report.results import Results
    from analysis.reuse import Reuse
    from analysis.study_info import ConditionInfo, MeasureInfo, ScaleInfo, StudyInfo, TaskInfo

__all__ = [
    "AnalysisError",
    "AnalysisPlan",
    "Claim",
    "ConditionInfo",
    "MeansTask",
    "MeasureInfo",
    "Results",
    "Reuse",
    "ScaleInfo",
    "StudyInfo",
    "Task",
    "TaskInfo",
    "analyze",
    "read_ratings",
    "register_kind",
    "screen_listeners",
]

_MODULES = {
    **dict.fromkeys(["AnalysisPlan", "Claim"], "analysis_plan"),
    **dict.fromkeys(["MeansTask", "Task", "register_kind"], "kinds"),
    **dict.fromkeys(
        ["ConditionInfo", "MeasureInfo", "ScaleInfo", "StudyInfo", "TaskInfo"], "study_info"
    ),
    **dict.fromkeys(["analyze", "screen_listeners"], "pipeline"),
    "Results": "report.results",
    "Reuse": "reuse",
    "read_ratings": "reading",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"analysis.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
