"""The list of listeners, each one's page, and excluding or erasing them."""

import re
import threading
from typing import Any

from flask import Blueprint, Response, abort, request, url_for
from sqlalchemy import Connection, Row

from mushra.running.habits import doubts
from mushra.running.marking import Vote
from mushra.storage.dashboard import changes, roster, totals
from mushra.storage.listeners import study_row
from mushra.storage.progress import trials_so_far
from mushra.web.admin.pages import Paging, render, see_other
from mushra.web.admin.screening import current_verdicts
from mushra.web.admin.wording import LISTENER_STATES
from mushra.web.context import current_experiment

MAX_REASON = 500

# PostgreSQL refuses to compare an id with a larger number.
_ONE = f"/<int(max={2**31 - 1}):number>"
# Two at once would each find the file in use.
_WIPING = threading.Lock()

blueprint = Blueprint("listeners", __name__, url_prefix="/listeners")


@blueprint.get("")
def index() -> str:
    show, sort = request.args.get("show"), request.args.get("sort", "")
    order = sort.removeprefix("-") if sort.removeprefix("-") in roster.ORDERS else "listener"
    descending = sort.startswith("-")
    verdicts = current_verdicts()
    wanted = roster.Filter(
        state=show if show in LISTENER_STATES else None,
        text=_one_line(request.args.get("find", ""))[:MAX_REASON],
        names=verdicts.failing if show == "failing" else None,
    )
    with current_experiment().database.snapshot() as connection:
        states = totals.totals(connection).states
        paging = Paging(roster.count_listeners(connection, wanted))
        rows = roster.list_listeners(
            connection, wanted, paging.rows, order=order, descending=descending
        )
        doubted = {row.id: _doubts(connection, row.id) for row in rows}
    return render(
        "listeners",
        listeners=rows,
        doubts=doubted,
        states=states,
        verdicts=verdicts,
        paging=paging,
        view={"show": show, "find": wanted.text or None, "sort": sort or None},
        order=order,
        descending=descending,
    )


@blueprint.get(_ONE)
def page(number: int) -> str:
    with current_experiment().database.snapshot() as connection:
        listener = _find(connection, number)
        ratings = roster.ratings_of(connection, number)
        answers = roster.answers_of(connection, number)
        doubted = {number: _doubts(connection, number)}
    return render(
        "listener",
        listener=listener,
        ratings=ratings,
        answers=answers,
        doubts=doubted,
        verdicts=current_verdicts(),
        max_reason=MAX_REASON,
    )


@blueprint.post(f"{_ONE}/exclude")
def exclude(number: int) -> Response:
    reason = _one_line(request.form.get("reason", ""))
    if not 0 < len(reason) <= MAX_REASON:
        abort(400, f"Nobody was excluded. Give a reason of 1 to {MAX_REASON} characters.")
    with current_experiment().database.write() as connection:
        _find(connection, number)
        changes.set_exclusion(connection, number, reason)
    return see_other(url_for(".page", number=number))


@blueprint.post(f"{_ONE}/include")
def include(number: int) -> Response:
    """Undo the `exclusion` or the `failure`. With neither named, undo the first that applies."""
    with current_experiment().database.write() as connection:
        is_excluded = _find(connection, number).excluded is not None
        undo = request.form.get("undo", "exclusion" if is_excluded else "failure")
        if undo == "exclusion":
            changes.set_exclusion(connection, number, None)
        elif undo == "failure":
            changes.overrule_failure(connection, number)
        else:
            abort(400, "Nothing was changed. Undo the exclusion or the failure.")
    return see_other(url_for(".page", number=number))


@blueprint.get(f"{_ONE}/erase")
def confirm_erasure(number: int) -> str:
    with current_experiment().database.read() as connection:
        listener = _find(connection, number)
    return render("erase", listener=listener)


@blueprint.post(f"{_ONE}/erase")
def erase(number: int) -> Response:
    with current_experiment().database.write() as connection:
        if not _is_erased(connection, number):
            name = _find(connection, number).name
            if request.form.get("name", "").strip().casefold() != name.casefold():
                abort(400, f"Nobody was erased. Go back and type {name} to confirm.")
            changes.erase_listener(connection, number)
    current_experiment().recent_steps.forget()
    return wipe()


@blueprint.post("/wipe")
def wipe() -> Response:
    with _WIPING:
        wiped = changes.wipe_remains(current_experiment().database)
    return see_other(url_for(".index", erased="wholly" if wiped else "partly"))


def _is_erased(connection: Connection, number: int) -> bool:
    """Say whether there was such a listener, as when the form is sent a second time."""
    was_enrolled = 1 <= number <= study_row(connection, lock=True).enrolled
    return was_enrolled and roster.one_listener(connection, number) is None


def _doubts(connection: Connection, number: int) -> list[str]:
    votes = [Vote(*row) for row in trials_so_far(connection, number)]
    return doubts(current_experiment().study, votes)


def _find(connection: Connection, number: int) -> Row[Any]:
    listener = roster.one_listener(connection, number)
    if listener is None:
        abort(404, "There is no such listener. They may have been erased.")
    return listener


def _one_line(text: str) -> str:
    """Without control characters, which PostgreSQL and spreadsheets refuse."""
    return re.sub(r"[\x00-\x1f]+", " ", text).strip()
