"""The report on the ratings so far, as a page."""

import re
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import Any

from flask import Response, current_app, request
from markupsafe import Markup

from analysis.errors import AnalysisError
from analysis.memory import collector_paused, loading_libraries
from mushra.languages import phrase
from mushra.running.experiment import Experiment
from mushra.web.headers import REPORT_POLICY

SILENT_SECONDS = 1.5
"""A browser that has waited this long is shown a progress bar."""
_UPDATE_SECONDS = 0.3

# Drawing takes seconds. Requests that queued for it would use up the threads that saves need.
_DRAWING = threading.Lock()

# The report may have no script. So its page begins with bars, each drawn over the last.
_WAITING = Markup("""<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,">
<style>
#waiting { display: grid; margin: 30vh auto; width: 18rem; font: 16px/2 system-ui, sans-serif; }
#waiting progress { grid-area: 2 / 1; width: 18rem; accent-color: #00629b; }
</style>
<div id="waiting" role="status"><div>%s</div><progress></progress>
""")
# Browsers take it only in a page's head. The response's header says the same.
_OWN_POLICY = re.compile('<meta http-equiv="Content-Security-Policy".*?>')
_WAITED = "</div><style>#waiting { display: none; }</style>\n"


def report_response(experiment: Experiment, *, for_listeners: bool = False) -> Response:
    """Listeners are not shown what others wrote, or why they were left out."""
    say: Callable[[str], str] = experiment.language.say if for_listeners else str
    if not _DRAWING.acquire(blocking=False):
        text = say(phrase("The report is being drawn. This page reloads by itself."))
        return Response(text, 503, {"Refresh": "3", "Retry-After": "3"}, "text/plain")
    kept, report, steps = current_app.extensions, Future[str](), list[tuple[int, int]]()

    def draw() -> None:
        try:
            try:
                with collector_paused():
                    html = _current_report(experiment, for_listeners, kept, steps.append)
            finally:
                _DRAWING.release()
            report.set_result(html)
        except Exception as error:
            report.set_exception(error)

    if "text/html" in request.accept_mimetypes.values():
        threading.Thread(target=draw, name="report", daemon=True).start()
        wait([report], SILENT_SECONDS)
    else:
        draw()
    waiting = _with_progress(report, steps, say(phrase("The report is being drawn.")))
    headers = {"Content-Security-Policy": REPORT_POLICY, "X-Accel-Buffering": "no"}
    return Response(report.result() if report.done() else waiting, 200, headers, "text/html")


def _with_progress(report: Future[str], steps: list[tuple[int, int]], text: str) -> Iterator[str]:
    yield _WAITING % text
    shown = 0
    while wait([report], _UPDATE_SECONDS).not_done:
        if len(steps) > shown:
            shown = len(steps)
            yield '<progress value="{}" max="{}"></progress>\n'.format(*steps[-1])
    try:
        yield _WAITED + _OWN_POLICY.sub("", report.result(), count=1)
    except AnalysisError as error:  # It is too late for an error's status.
        yield Markup("<p>{}</p></div>").format(error)


def _current_report(
    experiment: Experiment,
    for_listeners: bool,
    kept: dict[str, Any],
    progress: Callable[[tuple[int, int]], None],
) -> str:
    """Only the tasks and figures whose ratings have changed are made again."""
    with loading_libraries():
        import analysis.report.page  # noqa: F401
        from analysis import analyze
        from analysis.reuse import Reuse, digest
        from mushra.running.study_info import study_info, with_claim_history, with_current_legend
        from mushra.storage.revisions import text_at_first_rating
        from mushra.storage.tables import ratings_table

    with experiment.database.snapshot() as connection:
        ratings, first_text = ratings_table(connection), text_at_first_rating(connection)
    if for_listeners:
        ratings = ratings.drop(columns=["comment", "trial_comment", "participant"])
        for column in ratings.columns.intersection(["excluded", "failed"]):
            ratings.loc[ratings[column].notna(), column] = "reason not shown"
    study = with_current_legend(study_info(experiment.study), experiment.project)
    study = with_claim_history(study, experiment.project, first_text)
    state = (digest(ratings), repr(study))
    reuse = kept.setdefault("report parts", Reuse())
    drawn: dict[tuple[str, str], str] = kept.setdefault("report", {})
    if state not in drawn:
        drawn.clear()
        results = analyze(ratings, study=study, reuse=reuse)
        drawn[state] = results.html(reuse, lambda done, total, _: progress((done, total)))
    return drawn[state]
