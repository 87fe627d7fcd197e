"""Making and listing single-use links, in a study that admits by invitation."""

import secrets

from flask import Blueprint, Response, abort, request, url_for

from mushra.running.enrolment import invitation_query
from mushra.storage.dashboard import changes, roster
from mushra.web.admin import session
from mushra.web.admin.pages import Paging, render, see_other
from mushra.web.admin.results import table_response
from mushra.web.context import current_experiment

MAX_AT_ONCE = 1000
_CODE_DIGITS = 20

blueprint = Blueprint("invitations", __name__, url_prefix="/invitations")


@blueprint.before_request
def require_invitations() -> None:
    if current_experiment().study.recruiting.access != "invitation":
        abort(404, "Anyone with the link can take this study, so it has no invitations.")


@blueprint.get("")
def index() -> str:
    with current_experiment().database.snapshot() as connection:
        total, used = roster.count_invitations(connection)
        paging = Paging(total)
        rows = roster.list_invitations(connection, paging.rows)
    return render(
        "invitations",
        invitations=rows,
        used=used,
        paging=paging,
        link=_link,
        most=MAX_AT_ONCE,
        batch=secrets.token_hex(16),
    )


@blueprint.post("")
def make() -> Response:
    count = request.form.get("count", 0, type=int)
    if not 1 <= count <= MAX_AT_ONCE:
        abort(400, f"No links were made. Go back and ask for 1 to {MAX_AT_ONCE}.")
    # The codes follow from the form, so that sending it twice makes them once.
    batch = request.form.get("batch") or secrets.token_hex(16)
    codes = [session.unguessable(f"{batch}/{count}/{n}")[:_CODE_DIGITS] for n in range(count)]
    with current_experiment().database.write() as connection:
        changes.add_invitations_once(connection, codes)
    return see_other(url_for(".index"))


@blueprint.get("/links.csv")
def download() -> Response:
    import pandas as pd

    with current_experiment().database.read() as connection:
        rows = roster.list_invitations(connection)
    frame = pd.DataFrame(
        [(_link(row.code), row.name, f"{row.created_at:%Y-%m-%dT%H:%M:%SZ}") for row in rows],
        columns=["link", "listener", "created_at"],
    )
    return table_response(frame, "invitations", "csv")


def _link(code: str) -> str:
    query = invitation_query(current_experiment().study, code)
    return f"{url_for('listener.page', _external=True)}?{query}"
