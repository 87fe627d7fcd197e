"""Faults in a study's `measures`. They are warnings, since it can be served without them."""

from mushra.keys.problems import Remarks
from mushra.project import Project
from mushra.project.measures import StudyMeasures
from stimuli_gen.errors import StimulusError


def advise_on_measures(project: Project) -> Remarks:
    """Look for each package, function and table, without running a function."""
    measures = StudyMeasures(project, project.study, project.study.measures)
    for index, entry in enumerate(measures.entries):
        place = ("measures", index)
        if entry.is_table:
            for warning in measures.read_table(entry)[1]:
                yield "warning", place, warning
            continue
        try:
            measures.measure(entry).fingerprint()
        except StimulusError as error:
            yield "warning", place, f"{entry.column} cannot be taken: {str(error).rstrip('.')}."
