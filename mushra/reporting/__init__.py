"""All that a study's report is made from: its ratings, and what is known beside them.

It needs the study file and the database, but no audio.
"""

from dataclasses import replace

import pandas as pd
from sqlalchemy import Connection

from analysis import StudyInfo
from mushra.project import Project
from mushra.project.measures import StudyMeasures
from mushra.reporting.check_warnings import check_warnings
from mushra.reporting.panel import minutes_taken, question_answers
from mushra.running.old_marks import warn_of_old_marks
from mushra.running.stimulus_record import rated_stimuli
from mushra.running.study_info import study_ratings
from mushra.storage.revisions import served_text
from mushra.storage.tables import rated_stimuli_table
from mushra.study import Study

__all__ = ["report_input", "with_facts"]


def report_input(project: Project) -> tuple[pd.DataFrame, StudyInfo]:
    """Read a study's ratings, and what `analysis.analyze` is to know of it."""
    ratings, info = study_ratings(project)
    if project.is_unserved:
        return ratings, info
    study = project.served_study()
    with project.database_to_read() as database, database.snapshot() as connection:
        return ratings, with_facts(info, study, project, connection)


def with_facts(
    info: StudyInfo, study: Study, project: Project, connection: Connection
) -> StudyInfo:
    """Add the listeners' answers and times, how the stimuli were made, and check's warnings."""
    record = rated_stimuli(project, study, connection)
    if measures := StudyMeasures.of(project, served_text(connection)):
        found = measures.find(rated_stimuli_table(connection))
        info = replace(info, measures=found.infos, warnings=[*info.warnings, *found.warnings])
    return replace(
        info,
        questions=question_answers(study, connection),
        minutes=minutes_taken(connection),
        stimuli=record.method if record else (),
        warnings=[*warn_of_old_marks(connection, project.path), *info.warnings],
        check_warnings=check_warnings(study, record),
    )
