"""The listener's page, and the routes that it or a script uses."""

import re
from typing import Any

from flask import Blueprint, Response, abort, jsonify, render_template, request, url_for
from markupsafe import Markup

from mushra.bodies import Body, invalid, parse
from mushra.errors import RefusalError
from mushra.kinds import KINDS
from mushra.languages import phrase, plural
from mushra.running import enrolment, listening
from mushra.running.endings import ending, suits_a_shared_computer
from mushra.steps.compression import PaddedFlac
from mushra.storage.listeners import has_finished
from mushra.study.wording import welcome
from mushra.web.audio import TOKEN_HEADER, asks_for_flac, audio_response, flac_response
from mushra.web.context import current_experiment
from mushra.web.media import media_response
from mushra.web.report import report_response

blueprint = Blueprint("listener", __name__)


class Credentials(Body):
    participant: str | None = None
    invitation: str | None = None
    study: str | None = None


@blueprint.url_value_preprocessor
def check_keys(_: str | None, values: dict[str, Any] | None) -> None:
    keys = (value for name, value in (values or {}).items() if name in ("step", "key"))
    if not all(re.fullmatch("[0-9a-f]{1,64}", key) for key in keys):
        abort(404)


@blueprint.get("/")
def page() -> str:
    experiment = current_experiment()
    study, language = experiment.study, experiment.language
    parameter = study.recruiting.participant
    participant = request.args.get(parameter) if parameter else None
    invitation = request.args.get("invitation")
    refusal = enrolment.refusal(experiment, participant, invitation)
    view, own_ending = listening.view_of(experiment, _links()), None
    if refusal and refusal.code in study.end.early:
        own_ending = ending(view, refusal.code, participant or "")
        own_ending["title"] = language.say(own_ending["title"])
    surround = bool(experiment.catalogue.surround)
    return render_template(
        "listener.html",
        language=language,
        phrase=lambda *text, **values: language.say(phrase(*text, **values)),
        plural=lambda *texts, **values: language.say(plural(*texts, **values)),
        title=language.say(study.title),
        welcome=Markup(view.html(welcome(study, language, surround=surround))),
        trials=experiment.effort.trials,
        minutes=experiment.effort.minutes,
        refusal=refusal and language.say(refusal.message),
        ending=own_ending,
        study_key=experiment.key,
        participant=participant,
        invitation=invitation,
        can_hand_over=suits_a_shared_computer(study) and not invitation,
    )


@blueprint.post("/api/listeners")
def enrol() -> tuple[Response, int]:
    sent = parse(Credentials, _body())
    experiment = current_experiment()
    if sent.study not in (None, experiment.key):
        raise RefusalError(
            "other_study", phrase("This page is from an earlier test. Please reload it.")
        )
    token = enrolment.enrol(experiment, sent.participant, sent.invitation)
    return jsonify(token=token), 201


@blueprint.get("/api/next")
def next_step() -> Response:
    return jsonify(listening.next_step(current_experiment(), _token(), _links()))


@blueprint.put("/api/steps/<step>")
def save(step: str) -> Response:
    listening.save_step(current_experiment(), _token(), step, _body())
    return jsonify(saved=True)


@blueprint.get("/api/audio/<step>/<key>")
def audio(step: str, key: str) -> Response:
    as_flac = asks_for_flac(request.headers.get("Accept", ""))
    sound = listening.step_audio(current_experiment(), _token(), step, key, compressed=as_flac)
    if isinstance(sound, PaddedFlac):
        return flac_response(sound, key)
    clip, size = sound
    return audio_response(clip, key, size)


@blueprint.get("/media/<key>")
def media(key: str) -> Response:
    """A page's own elements fetch this, and they cannot send a token."""
    files = current_experiment().media.values()
    return media_response(next((file for file in files if file.key == key), None) or abort(404))


@blueprint.get("/kinds/<test>.js")
def script(test: str) -> Response:
    """The page of a kind of test that comes from outside this package."""
    if test not in KINDS or (file := KINDS[test].script) is None:
        abort(404)
    return Response(file.read_bytes(), mimetype="text/javascript")


@blueprint.get("/report/<key>")
def report(key: str) -> Response:
    experiment = current_experiment()
    with experiment.database.read() as connection:
        allowed = experiment.study.end.report and has_finished(connection, key)
    if not allowed:
        abort(404)
    return report_response(experiment, for_listeners=True)


def _links() -> listening.Links:
    root = request.script_root and url_for(".page").rstrip("/")
    return listening.Links(
        audio=lambda step, key: f"{root}/api/audio/{step}/{key}",
        report=lambda key: url_for(".report", key=key),
        script=lambda name: url_for(".script", test=name),
        media=lambda key: url_for(".media", key=key),
    )


def _token() -> str:
    """The page has a header of its own, since a proxy may need `Authorization` for its login."""
    if token := request.headers.get(TOKEN_HEADER):
        return token.strip()
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else ""


def _body() -> Any:
    try:
        return request.get_json(force=True)
    except RecursionError:
        raise invalid(phrase("The request's JSON is nested too deeply.")) from None
