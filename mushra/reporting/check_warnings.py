"""What `mushra check` warned of, as doubts for the report."""

from mushra.authoring.alike import group_alike
from mushra.authoring.checking.checkup import names_in, study_warnings
from mushra.running.stimulus_record import StimulusRecord
from mushra.steps.duration import estimate_effort
from mushra.study import Study


def check_warnings(study: Study, record: StimulusRecord | None) -> list[str]:
    """Return the warnings on the study as it was served, and on its audio if that is on record."""
    effort = None
    if record:
        clips = {item: (seconds, 0) for item, seconds in record.seconds.items()}
        effort = estimate_effort(study, record.conditions, clips)
    warnings = study_warnings(study, effort)
    warnings += record.warnings if record else []
    grouped = group_alike(list(dict.fromkeys(warnings)), names_in(study))
    return [message for _, message in grouped]
