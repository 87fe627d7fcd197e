"""Failures as replies: JSON under /api, and a plain sentence elsewhere."""

from flask import Flask, Response, current_app, jsonify, request
from werkzeug.exceptions import HTTPException

from mushra.errors import RefusalError, StorageError
from mushra.languages import ENGLISH, Language, phrase
from mushra.web.context import current_experiment

RETRY_SECONDS = 2

_TRY_AGAIN = phrase("The server cannot do this just now. Please try again.")
# In place of Werkzeug's English, for the failures that a listener can meet.
_FAILURES = {
    404: phrase("There is nothing at this address. Please check your link."),
    500: _TRY_AGAIN,
}
_STATUS = {
    "invalid": 400,
    "unknown_token": 401,
    "not_found": 404,
    "already_saved": 409,
    "not_open": 409,
    "other_study": 409,
}


def register(app: Flask) -> None:
    @app.errorhandler(RefusalError)
    def refused(error: RefusalError) -> Response:
        response = _reply(_STATUS.get(error.code, 403), error.code, error.message)
        if response.status_code == 401:
            response.headers["WWW-Authenticate"] = "Bearer"
        return response

    @app.errorhandler(StorageError)
    def unavailable(error: StorageError) -> Response:
        # The cause names files and conditions, so only the experimenter's log gets it.
        current_app.logger.error("%s", error)
        response = _reply(503, "storage", _TRY_AGAIN)
        response.headers["Retry-After"] = str(RETRY_SECONDS)
        return response

    @app.errorhandler(HTTPException)
    def failed(error: HTTPException) -> Response | HTTPException:
        status, code = error.code or 500, error.name.lower().replace(" ", "_")
        if status in _FAILURES and _FAILURES[status] in _language().translations:
            return _reply(status, code, _FAILURES[status])
        if not request.path.startswith("/api/"):
            return error
        return _reply(status, code, error.description or error.name)


def _language() -> Language:
    """The preview of a faulty study has no experiment."""
    for_listener = "experiment" in current_app.extensions and not request.path.startswith("/admin")
    return current_experiment().language if for_listener else ENGLISH


def _reply(status: int, code: str, message: str) -> Response:
    message = _language().say(message)
    if request.path.startswith("/api/"):
        response = jsonify(error=code, message=message)
    else:
        response = Response(message, mimetype="text/plain")
    response.status_code = status
    return response
