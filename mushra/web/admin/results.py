"""The report, and the collected tables as files."""

import threading
from typing import TYPE_CHECKING, Literal

from flask import Blueprint, Response, abort

from analysis.errors import AnalysisError
from mushra.web.admin.pages import busy, problem
from mushra.web.context import current_experiment
from mushra.web.report import report_response

if TYPE_CHECKING:
    import pandas as pd

Format = Literal["csv", "xlsx"]

WAIT_SECONDS = 5

_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# A large table takes long to write, and repeated clicks must not take the listeners' threads.
_ONE_AT_A_TIME = threading.Lock()

blueprint = Blueprint("results", __name__)


@blueprint.errorhandler(AnalysisError)
def refused(error: AnalysisError) -> Response:
    return problem(400, str(error))


@blueprint.get("/report")
def report() -> Response:
    return report_response(current_experiment())


@blueprint.get("/download/<table>.<any(csv, xlsx):format>")
def download(table: str, format: Format) -> Response:
    from mushra.storage.tables import TABLES

    if table not in TABLES:
        abort(404, f"There is no such table. Choose from {', '.join(TABLES)}.")
    if not _ONE_AT_A_TIME.acquire(timeout=WAIT_SECONDS):
        return busy("Another download is being prepared. Try again once it has arrived.")
    try:
        with current_experiment().database.snapshot() as connection:
            frame = TABLES[table](connection)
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
