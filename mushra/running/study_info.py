"""A study's ratings, with what the report needs to know about the study."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from random import Random
from typing import TypeVar

import pandas as pd

from analysis import AnalysisPlan, ConditionInfo, ScaleInfo, StudyInfo, TaskInfo
from analysis.study_info import FactorInfo
from mushra.errors import MushraError
from mushra.kinds import TaskSetup
from mushra.project import Project
from mushra.study import Study, read_study
from mushra.study.document import read_text
from mushra.study.factors import study_factors
from mushra.study.wording import task_title
from stimuli_gen.design import REFERENCE

_Value = TypeVar("_Value")


def study_info(study: Study, *, simulated: bool = False) -> StudyInfo:
    tasks = study.setups.values()
    labels = _common(tuple(study.labels_for(task.name)) for task in tasks)
    return StudyInfo(
        title=study.title,
        tasks={task.name: task_title(study, task.name) for task in tasks},
        test=_common(task.kind.name for task in tasks),
        training=_common(bool(task.training) for task in tasks),
        headphone_check=study.headphone_check is not None,
        open_reference=_common(task.player.open_reference for task in tasks),
        random_order=_common(task.order.random == [] for task in tasks),
        labels=labels or None,
        simulated=simulated,
        details={task.name: _task_info(task) for task in tasks},
        conditions=legend_of(study),
        factors=_factors(study),
        plan=_plan(study),
    )


def with_current_legend(info: StudyInfo, project: Project) -> StudyInfo:
    """Listeners never see `legend` and `analysis`, so both hold as soon as the file is saved."""
    try:
        study = _read(project.path, read_text(project.path))
    except MushraError:
        doubt = (
            "The study file cannot be read as it is now, so the report follows the `legend` and "
            "`analysis` with which it was served. Run mushra check."
        )
        return replace(info, warnings=[doubt])
    return replace(info, conditions=legend_of(study), factors=_factors(study), plan=_plan(study))


def with_claim_history(info: StudyInfo, project: Project, first_text: str | None) -> StudyInfo:
    """Add the claims of the study file that was served at the first rating. A dry run has none."""
    if first_text is None or project.simulated:
        return info
    has_claims = "claims" in first_text.casefold()  # Most have none, and need no parsing.
    try:
        claims = _plan(_read(project.path, first_text)).claims if has_claims else []
    except MushraError:  # It may name files that are gone. The verdicts then claim no timing.
        return info
    return replace(info, plan=replace(info.plan, claims_at_first_rating=claims))


@lru_cache(maxsize=2)
def _read(path: Path, text: str) -> Study:
    return read_study(path, text=text, check_sources=False).require_sound().study


def legend_of(study: Study) -> dict[str, ConditionInfo]:
    return {name: ConditionInfo(entry.name, entry.colour) for name, entry in study.legend.items()}


def _factors(study: Study) -> list[FactorInfo]:
    """A question in `analysis.by` stands here with no answers, as it may not have been served."""
    factors = study_factors(study)
    known = {factor.name for factor in factors}
    questions = (name for name in study.analysis.by if name not in known)
    return [*factors, *(FactorInfo(name, "listener", {}) for name in questions)]


def _plan(study: Study) -> AnalysisPlan:
    asked = study.analysis
    return AnalysisPlan(
        listeners=asked.listeners,
        claims=[claim.as_claim() for claim in asked.claims],
        by=asked.by,
        curve=asked.curve,
    )


def _common(values: Iterable[_Value]) -> _Value | None:
    """What all tasks have, if they agree."""
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else None


def _task_info(task: TaskSetup) -> TaskInfo:
    return TaskInfo(
        test=task.kind.name,
        scales=[
            ScaleInfo(
                scale.name,
                scale.question,
                scale.low,
                scale.high,
                scale.step,
                scale.bands,
                scale.points,
                categories=scale.type == "categories",
            )
            for scale in task.scales
        ],
        open_reference=task.player.open_reference,
        hidden_reference=any(
            REFERENCE in trial
            for versions in task.items.values()
            if REFERENCE in versions
            for trial in task.kind.deal(task, versions, Random(0))
        ),
        repeats=task.repeats,
        random_order=task.order.random == [],
    )


def study_ratings(project: Project) -> tuple[pd.DataFrame, StudyInfo]:
    """Needs only the study file and the database, not the audio."""
    ratings, served = project.ratings(), project.served_study()
    info = with_current_legend(study_info(served, simulated=project.simulated), project)
    return ratings, with_claim_history(info, project, project.text_at_first_rating())
