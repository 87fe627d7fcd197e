"""A study's ratings, with what the report needs to know about the study."""

from collections.abc import Iterable
from random import Random
from typing import TypeVar

import pandas as pd

from analysis import ScaleInfo, StudyInfo, TaskInfo
from mushra.kinds import TaskSetup
from mushra.project import Project
from mushra.study import Study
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
    return project.ratings(), study_info(project.served_study(), simulated=project.simulated)
