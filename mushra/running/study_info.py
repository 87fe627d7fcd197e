"""A study's ratings, with what the report needs to know about the study."""

import pandas as pd

from analysis import StudyInfo
from mushra.project import Project
from mushra.study import Study
from mushra.study.wording import task_title


def study_info(study: Study, *, simulated: bool = False) -> StudyInfo:
    scales = {tuple(study.labels_for(task)) for task in study.task_names}
    return StudyInfo(
        title=study.title,
        tasks={task: task_title(study, task) for task in study.task_names},
        test=study.test,
        training=study.training,
        headphone_check=study.headphone_check is not None,
        open_reference=study.player.open_reference,
        random_order=study.order.random == [],
        labels=scales.pop() if len(scales) == 1 else None,  # the tasks share a figure
        simulated=simulated,
    )


def study_ratings(project: Project) -> tuple[pd.DataFrame, StudyInfo]:
    """Needs only the study file and the database, not the audio."""
    return project.ratings(), study_info(project.served_study(), simulated=project.simulated)
