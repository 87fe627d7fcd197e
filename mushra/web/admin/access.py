"""Who gets in: every URL under /admin needs a session, and every change a CSRF token."""

import math
import time
from collections import deque
from urllib.parse import quote, urlencode

from flask import Blueprint, Response, current_app, make_response, render_template, request, url_for

from mushra.errors import StorageError
from mushra.storage.dashboard import logins
from mushra.web.admin import session
from mushra.web.admin.pages import problem, see_other
from mushra.web.context import current_experiment

PREFIX = "/admin"

blueprint = Blueprint("access", __name__)


@blueprint.before_app_request
def guard() -> Response | None:
    """Goes by the path, so that no route can be left out, and unknown ones look like the rest."""
    if not f"{request.path}/".startswith(f"{PREFIX}/"):
        return None
    secret = request.values.get("secret")
    if session.csrf_token() is None:
        return _log_in(secret) if secret else _login_form(401)
    if secret is not None:
        return see_other(_url_without_secret())
    if request.method not in ("GET", "HEAD") and not session.is_csrf_token(
        request.form.get("csrf", "")
    ):
        return problem(403, "That form is out of date, so nothing was changed. Reload its page.")
    return None


@blueprint.post("/logout")
def log_out() -> Response:
    response = see_other(url_for("admin.overview.page"))
    session.end(response)
    return response


def _log_in(secret: str) -> Response:
    # The right secret waits too. Otherwise the limit would not stop anyone from guessing on.
    if seconds := _seconds_locked():
        minutes = math.ceil(seconds / 60)
        response = _login_form(429, f"Too many wrong secrets were tried. Wait {minutes} min.")
        response.headers["Retry-After"] = str(seconds)
        return response
    # A secret that is copied from a terminal often brings a space along.
    if session.is_secret(secret) or session.is_secret(secret.strip()):
        response = see_other(_url_without_secret())
        session.begin(response)
        return response
    try:
        with current_experiment().database.write() as connection:
            logins.count_failure(connection)
    except StorageError:
        _unwritten_failures().append(time.monotonic())
    return _login_form(401, "That is not this dashboard's secret.")


def _seconds_locked() -> int:
    failures = _unwritten_failures()
    if len(failures) == failures.maxlen:
        left = failures[0] + logins.WINDOW.total_seconds() - time.monotonic()
        if left > 0:
            return math.ceil(left)
    with current_experiment().database.read() as connection:
        return logins.seconds_locked(connection)


def _unwritten_failures() -> deque[float]:
    """The times of wrong secrets that the database could not count, as when its disk is full."""
    return current_app.extensions.setdefault("unwritten_logins", deque(maxlen=logins.MAX_FAILURES))


def _login_form(status: int, error: str | None = None) -> Response:
    """The form posts to the page that was asked for, where `guard` takes the secret."""
    is_page = request.method == "GET" or "secret" in request.form
    action = _url_without_secret() if is_page else url_for("admin.overview.page")
    page = render_template("admin/login.html", action=action, error=error)
    return make_response(page, status, {"WWW-Authenticate": 'Cookie realm="dashboard"'})


def _url_without_secret() -> str:
    query = urlencode([pair for pair in request.args.items(multi=True) if pair[0] != "secret"])
    return quote(request.script_root + request.path) + (query and f"?{query}")
