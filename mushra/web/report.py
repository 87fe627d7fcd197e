"""The report on the ratings so far, as a page."""

import threading

from flask import Response, current_app

from analysis.memory import collector_paused, loading_libraries
from mushra.languages import phrase
from mushra.running.experiment import Experiment
from mushra.web.headers import REPORT_POLICY

# Drawing takes seconds. Requests that queued for it would use up the threads that saves need.
_DRAWING = threading.Lock()


def report_response(experiment: Experiment, *, for_listeners: bool = False) -> Response:
    """Listeners are not shown what others wrote, or why they were left out."""
    if not _DRAWING.acquire(blocking=False):
        text = phrase("The report is being drawn. This page reloads by itself.")
        text = experiment.language.say(text) if for_listeners else text
        return Response(text, 503, {"Refresh": "3", "Retry-After": "3"}, "text/plain")
    try:
        with collector_paused():
            html = _current_report(experiment, for_listeners)
    finally:
        _DRAWING.release()
    return Response(html, mimetype="text/html", headers={"Content-Security-Policy": REPORT_POLICY})


def _current_report(experiment: Experiment, for_listeners: bool) -> str:
    """Only the tasks and figures whose ratings have changed are made again."""
    with loading_libraries():
        import analysis.report.page  # noqa: F401
        from analysis import analyze
        from analysis.reuse import Reuse, digest
        from mushra.running.study_info import study_info, with_current_legend
        from mushra.storage.tables import ratings_table

    with experiment.database.snapshot() as connection:
        ratings = ratings_table(connection)
    if for_listeners:
        ratings = ratings.drop(columns=["comment", "trial_comment", "participant"])
        for column in ratings.columns.intersection(["excluded", "failed"]):
            ratings.loc[ratings[column].notna(), column] = "reason not shown"
    study = with_current_legend(study_info(experiment.study), experiment.project)
    state = (digest(ratings), repr(study))
    reuse = current_app.extensions.setdefault("report parts", Reuse())
    drawn: dict[tuple[str, str], str] = current_app.extensions.setdefault("report", {})
    if state not in drawn:
        drawn.clear()
        drawn[state] = analyze(ratings, study=study, reuse=reuse).html(reuse)
    return drawn[state]
