"""What the dashboard's pages share: their frame, paging, redirects and error pages."""

import math
from dataclasses import dataclass
from typing import Any

from flask import Blueprint, Response, current_app, make_response, render_template, request
from werkzeug.exceptions import HTTPException

from mushra.errors import StorageError
from mushra.running.enrolment import participant_query
from mushra.storage.listeners import study_row
from mushra.study.wording import task_title
from mushra.web.admin import session, wording
from mushra.web.context import current_experiment
from mushra.web.errors import RETRY_SECONDS

PAGE_ROWS = 50


@dataclass(frozen=True)
class Paging:
    """The page of a list of `total` rows that the request asks for, or the nearest there is."""

    total: int

    @property
    def last(self) -> int:
        return max(1, math.ceil(self.total / PAGE_ROWS))

    @property
    def number(self) -> int:
        return min(max(1, request.args.get("page", 1, type=int)), self.last)

    @property
    def rows(self) -> slice:
        return slice((self.number - 1) * PAGE_ROWS, min(self.number * PAGE_ROWS, self.total))


def register(blueprint: Blueprint) -> None:
    @blueprint.errorhandler(HTTPException)
    def failed(error: HTTPException) -> Response:
        return problem(error.code or 500, error.description or error.name)

    @blueprint.errorhandler(StorageError)
    def unavailable(error: StorageError) -> Response:
        current_app.logger.error("%s", error)
        # The cause names files and hosts, and logging in can fail in this way too.
        return busy(str(error) if session.csrf_token() else "The database cannot be read.")


def render(name: str, **values: Any) -> str:
    """A page inside the dashboard's frame."""
    experiment = current_experiment()
    study = experiment.study
    with experiment.database.read() as connection:
        status = study_row(connection)
    return render_template(
        f"admin/{name}.html",
        study=study,
        status=status,
        tasks={task: task_title(study, task) for task in study.task_names},
        csrf=session.csrf_token(),
        participant_query=participant_query(study),
        say=wording,
        **values,
    )


def see_other(url: str) -> Response:
    return Response(status=303, headers={"Location": url})


def problem(status: int, message: str) -> Response:
    """Needs no database, which may be what failed."""
    return make_response(render_template("admin/problem.html", message=message), status)


def busy(message: str) -> Response:
    response = problem(503, message)
    response.headers["Retry-After"] = str(RETRY_SECONDS)
    return response
