"""The report, and the collected tables as files."""

import secrets
import threading
from itertools import chain
from typing import TYPE_CHECKING, Literal, cast

from flask import Blueprint, Response, abort, request, url_for
from markupsafe import Markup

from analysis.errors import AnalysisError
from mushra.web.admin.pages import busy, problem
from mushra.web.context import current_experiment
from mushra.web.report import report_archive, report_response

if TYPE_CHECKING:
    import pandas as pd

    from analysis.figures.style import Width

Format = Literal["csv", "xlsx"]

WAIT_SECONDS = 5

_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_SESSION_SCRIPT = Markup(
    '<script async id="session" nonce="{nonce}" src="{source}" data-dashboard="{dashboard}">'
    "</script>"
)
# A large table takes long to write, and repeated clicks must not take the listeners' threads.
_ONE_AT_A_TIME = threading.Lock()

blueprint = Blueprint("results", __name__)


@blueprint.errorhandler(AnalysisError)
def refused(error: AnalysisError) -> Response:
    return problem(400, str(error))


@blueprint.get("/report")
def report() -> Response:
    links = {"← Dashboard": url_for("admin.overview.page"), "Download": url_for(".archive")}
    response = report_response(current_experiment(), links=links)
    if response.status_code == 200 and "text/html" in request.accept_mimetypes.values():
        _clear_at_log_out(response)
    return response


@blueprint.get("/report.zip")
def archive() -> Response:
    width = request.args.get("width") or None
    if width not in (None, "column", "page"):
        abort(400, "The figures' width is column or page.")
    content = report_archive(current_experiment(), cast("Width | None", width))
    if content is None:
        return busy("A report is being drawn. Try again in a few seconds.")
    response = Response(content, mimetype="application/zip")
    response.headers.set("Content-Disposition", "attachment", filename="report.zip")
    return response


def _clear_at_log_out(response: Response) -> None:
    """Give the report the one script that every tab of the dashboard has, and allow no other."""
    nonce = secrets.token_hex(16)
    source, dashboard = (
        url_for("static", filename="admin/session.js"),
        url_for("admin.overview.page"),
    )
    script = _SESSION_SCRIPT.format(nonce=nonce, source=source, dashboard=dashboard)
    parts = response.iter_encoded()
    # It goes right after the doctype, since the report's own policy forbids any later script.
    start = next(parts).replace(b">", f">{script}".encode(), 1)
    response.response = chain([start], parts)
    response.headers.pop("Content-Length", None)
    response.headers["Content-Security-Policy"] += f"; script-src 'nonce-{nonce}'"


@blueprint.get("/download/<table>.<any(csv, xlsx):format>")
def download(table: str, format: Format) -> Response:
    from mushra.storage.tables import TABLES

    if table not in TABLES:
        abort(404, f"There is no such table. Choose from {', '.join(TABLES)}.")
    if not _ONE_AT_A_TIME.acquire(timeout=WAIT_SECONDS):
        return busy("Another download is being prepared. Try again once it has arrived.")
    try:
        with current_experiment().database.snapshot() as connection:
            frame = current_experiment().project.read_table(connection, table)
        return table_response(frame, table, format)
    except OSError as error:  # a workbook is put together in temporary files
        return busy(f"The workbook cannot be made: {error.strerror}. Download CSV instead.")
    finally:
        _ONE_AT_A_TIME.release()


def table_response(frame: "pd.DataFrame", name: str, format: Format) -> Response:
    from analysis.text.spreadsheets import table_bytes

    response = Response(table_bytes(frame, format), mimetype=_TYPES[format])
    response.headers.set("Content-Disposition", "attachment", filename=f"{name}.{format}")
    return response
