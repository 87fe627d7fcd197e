"""`mushra preview`: the listener's page under a bar with which its author moves about.

It is an app of its own with its own files, so that none of it exists under `mushra serve`.
"""

import json
import threading
from typing import Any

from flask import Blueprint, Flask, Response, abort, current_app, jsonify, render_template, request

from mushra.bodies import Body, parse
from mushra.errors import StorageError
from mushra.languages import BUILT_IN
from mushra.languages.tags import language_name
from mushra.running.endings import offers_new_listener
from mushra.web.app import listeners_app
from mushra.web.context import current_experiment
from mushra.web.preview import outline
from mushra.web.preview.rehearsal import Rehearsal

blueprint = Blueprint(
    "preview", __name__, static_folder="static", template_folder="templates", url_prefix="/preview"
)


class Wish(Body):
    to: str | None = None
    task: str | None = None
    item: str | None = None
    language: str | None = None


def create_preview(rehearsal: Rehearsal) -> Flask:
    app = listeners_app()
    # Another site's page could otherwise reach this one under a name that it points here.
    app.config["TRUSTED_HOSTS"] = ["127.0.0.1", "localhost"]
    app.extensions.update(rehearsal=rehearsal, rehearsal_lock=threading.Lock())
    app.register_blueprint(blueprint)
    return app


def _rehearsal() -> Rehearsal:
    rehearsal: Rehearsal = current_app.extensions["rehearsal"]
    return rehearsal


@blueprint.before_app_request
def play_the_one_listener() -> Any:
    """Whichever browser asks, it is the rehearsal's listener."""
    if request.blueprint != "listener":
        return None
    with current_app.extensions["rehearsal_lock"]:
        rehearsal = _rehearsal()
        if rehearsal.experiment is None:
            if request.endpoint != "listener.page":
                raise StorageError("The study has errors.")
            return render_template("preview/blank.html")
        current_app.extensions["experiment"] = rehearsal.experiment
        request.environ["HTTP_LISTENER_TOKEN"] = rehearsal.token
    return (jsonify(token=rehearsal.token), 201) if request.endpoint == "listener.enrol" else None


@blueprint.after_app_request
def stay_here_at_the_end(response: Response) -> Response:
    """Show the last page as listeners get it, but tell no recruiting site that someone finished."""
    is_a_step = request.endpoint == "listener.next_step" and response.status_code == 200
    if not is_a_step or (step := response.get_json())["kind"] != "done":
        return response
    offer = offers_new_listener(current_experiment().project.study, step["outcome"])
    response.set_data(json.dumps(step | {"redirect": None, "report": None, "next_listener": offer}))
    return response


@blueprint.after_app_request
def add_the_bar(response: Response) -> Response:
    if request.endpoint != "listener.page" or response.status_code != 200:
        return response
    with current_app.extensions["rehearsal_lock"]:
        rehearsal = _rehearsal()
        experiment = rehearsal.experiment
        tags = dict.fromkeys([experiment.study.language, *BUILT_IN] if experiment else [])
        bar = render_template(
            "preview/bar.html",
            rehearsal=rehearsal,
            destinations=experiment and outline.destinations(experiment),
            languages={tag: language_name(tag) for tag in tags},
        )
    before, body, after = response.get_data(as_text=True).partition("<header")
    response.set_data(before + bar + body + after)
    return response


@blueprint.get("/state")
def state() -> Response:
    """The page asks every moment, which is also when changed files are noticed."""
    with current_app.extensions["rehearsal_lock"]:
        rehearsal = _rehearsal()
        if rehearsal.is_outdated():
            rehearsal.rebuild()
        step = outline.open_step(rehearsal.experiment) if rehearsal.experiment else {}
        return jsonify(version=rehearsal.version, **step)


@blueprint.post("/state")
def change() -> Response:
    wish = parse(Wish, request.get_json())
    with current_app.extensions["rehearsal_lock"]:
        rehearsal = _rehearsal()
        if rehearsal.experiment is None:
            abort(409)
        study = rehearsal.experiment.study
        if wish.language in (*BUILT_IN, study.language):
            rehearsal.speak(None if wish.language == study.language else wish.language)
        elif wish.task in study.setups and study.setups[wish.task].has(wish.item or ""):
            rehearsal.go_to_item(wish.task, wish.item or "")
        elif wish.to in outline.ENDINGS:
            rehearsal.go_to(0, wish.to)
        elif wish.to == "welcome" or (wish.to or "").isdecimal():
            rehearsal.go_to(int(wish.to[:9]) if wish.to and wish.to.isdecimal() else 0)
        else:
            abort(400)
    return state()
