"""The report on the ratings so far, as a page."""

import re
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, wait
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from flask import Response, current_app, request
from markupsafe import Markup

from analysis.errors import AnalysisError
from analysis.memory import collector_paused, loading_libraries
from mushra.languages import phrase
from mushra.running.experiment import Experiment
from mushra.web.headers import REPORT_POLICY

if TYPE_CHECKING:
    import pandas as pd

    from analysis import StudyInfo
    from analysis.figures.style import Width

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


def report_response(
    experiment: Experiment, *, for_listeners: bool = False, links: Mapping[str, str] | None = None
) -> Response:
    """Return the report as a page, with `links` by their labels."""
    say: Callable[[str], str] = experiment.language.say if for_listeners else str
    if not _DRAWING.acquire(blocking=False):
        text = say(phrase("The report is being drawn. This page reloads by itself."))
        return Response(text, 503, {"Refresh": "3", "Retry-After": "3"}, "text/plain")
    kept, report, steps = current_app.extensions, Future[str](), list[tuple[int, int]]()

    def draw() -> None:
        try:
            try:
                with collector_paused():
                    html = _current_report(experiment, for_listeners, links, kept, steps.append)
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
    links: Mapping[str, str] | None,
    kept: dict[str, Any],
    progress: Callable[[tuple[int, int]], None],
) -> str:
    """Only the tasks and figures whose ratings have changed are made again."""
    with loading_libraries():
        import analysis.report.page  # noqa: F401
        from analysis import analyze
        from analysis.reuse import Reuse, digest

    ratings, study = _report_input(experiment, for_listeners=for_listeners)
    state = (digest(ratings), repr((study, links)))
    reuse = kept.setdefault("report parts", Reuse())
    drawn: dict[tuple[str, str], str] = kept.setdefault("report", {})
    if state not in drawn:
        drawn.clear()
        results = analyze(ratings, study=study, reuse=reuse)
        drawn[state] = results.html(
            reuse, lambda done, total, _: progress((done, total)), links=links
        )
    return drawn[state]


def report_archive(experiment: Experiment, width: "Width | None") -> bytes | None:
    """Return the report's folder as a ZIP archive, or None while another report is being drawn."""
    if not _DRAWING.acquire(blocking=False):
        return None
    try:
        with loading_libraries():
            from analysis import analyze
            from analysis.report.folder import zipped_folder

        ratings, study = _report_input(experiment, for_listeners=False)
        return zipped_folder(analyze(ratings, study=study), width=width)
    finally:
        _DRAWING.release()


def _report_input(
    experiment: Experiment, *, for_listeners: bool
) -> tuple["pd.DataFrame", "StudyInfo"]:
    """Listeners are not shown what others wrote or answered, or why they were left out.

    Nor do they get the warnings of `check`, which can name the traps and how screening works.
    """
    from mushra.reporting import with_facts
    from mushra.running.study_info import study_info, with_claim_history, with_current_legend
    from mushra.storage.revisions import text_at_first_rating

    project = experiment.project
    info = with_current_legend(study_info(experiment.study), project)
    with experiment.database.snapshot() as connection:
        ratings = experiment.project.read_table(connection)
        info = with_claim_history(info, project, text_at_first_rating(connection))
        info = with_facts(info, experiment.study, project, connection)
    if for_listeners:
        ratings = ratings.drop(columns=["comment", "trial_comment", "participant"])
        for column in ratings.columns.intersection(["excluded", "failed"]):
            ratings.loc[ratings[column].notna(), column] = "reason not shown"
        asked = {question.name for question in info.questions}
        plan = replace(info.plan, by=[name for name in info.plan.by if name not in asked])
        info = replace(info, questions=(), minutes={}, plan=plan, check_warnings=())
    return ratings, info
