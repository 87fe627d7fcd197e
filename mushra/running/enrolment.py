"""Who may start the test, and who is coming back to it."""

import re
from urllib.parse import quote

from sqlalchemy import Connection

from mushra.errors import RefusalError
from mushra.languages import phrase
from mushra.running.experiment import Experiment
from mushra.storage import listeners
from mushra.study import Study

_REFUSALS = {
    "paused": phrase("This study is paused just now. Please try again later."),
    "closed": phrase("This study is closed. Thank you for your interest."),
    "full": phrase("This study has all the listeners it needs. Thank you for your interest."),
    "invitation": phrase(
        "This study needs a valid invitation. Please use the whole link you were sent."
    ),
    "participant": phrase(
        "Your link lacks your participant id. Please use the whole link you were given."
    ),
}
_PARTICIPANT = re.compile(r"[^\x00-\x1f\ud800-\udfff]{1,200}")
# What a recruiting site leaves in a link that it did not fill in. Everyone would share it.
# Of %NAME%, only the last % is sure to survive the link's decoding.
_PLACEHOLDER = re.compile(
    r".*[{}].*|.*[a-z_]%|\[\w+]|<\w+>|\$\w+|undefined|null|.*_NOT_AVAILABLE", re.IGNORECASE
)


def enrol(
    experiment: Experiment, participant: str | None = None, invitation: str | None = None
) -> str:
    """A token for a new listener, or a further one for the listener whom the link names."""
    participant, invitation = _credentials(experiment, participant, invitation)
    with experiment.database.write() as connection:
        state = listeners.study_row(connection, lock=True)
        number = _admit(connection, experiment, state.state, participant, invitation)
        if number is None:
            number = state.enrolled + 1
            name = f"{'simulated-' if state.simulated else 'L'}{number:03d}"
            listeners.add_listener(connection, number, name, participant, invitation)
            experiment.assign_plan(connection, number)
        return listeners.issue_token(connection, number)


def participant_query(study: Study) -> str:
    """The part of a link that a recruiting site fills in, and that is refused until it has."""
    parameter = study.recruiting.participant
    return f"{quote(parameter)}={{ID}}" if parameter else ""


def invitation_query(study: Study, code: str) -> str:
    return "&".join(filter(None, [f"invitation={code}", participant_query(study)]))


def refusal(
    experiment: Experiment, participant: str | None, invitation: str | None
) -> RefusalError | None:
    """Why `enrol` would turn this visitor away, if it would."""
    try:
        participant, invitation = _credentials(experiment, participant, invitation)
        with experiment.database.read() as connection:
            state = listeners.study_row(connection).state
            _admit(connection, experiment, state, participant, invitation)
    except RefusalError as error:
        return error
    return None


def _refuse(code: str) -> RefusalError:
    return RefusalError(code, _REFUSALS[code])


def _credentials(
    experiment: Experiment, participant: str | None, invitation: str | None
) -> tuple[str | None, str | None]:
    """Each in valid form, or None. An id that the study does not ask for is not kept."""
    recruiting = experiment.study.recruiting
    participant, invitation = (participant or "").strip(), (invitation or "").strip()
    is_usable = _PARTICIPANT.fullmatch(participant) and not _PLACEHOLDER.fullmatch(participant)
    if recruiting.participant and (not is_usable or participant == recruiting.participant):
        raise _refuse("participant")
    coded = re.fullmatch("[0-9a-f]{1,64}", invitation)
    return participant if recruiting.participant else None, invitation if coded else None


def _admit(
    connection: Connection,
    experiment: Experiment,
    state: str,
    participant: str | None,
    invitation: str | None,
) -> int | None:
    """The returning listener's number, or None where a new one may start."""
    known = listeners.find_participant(connection, participant) if participant else None
    # An invitation that was used still leads to its listener once the study is open to all.
    invited = listeners.find_invitation(connection, invitation) if invitation else None
    if invited is None and experiment.study.recruiting.access == "invitation":
        raise _refuse("invitation")
    if invited is not None and invited.listener_id is not None:
        if participant is not None and known != invited.listener_id:
            raise _refuse("invitation")
        known = invited.listener_id
    if known is not None:
        return known
    if state != "open":
        raise _refuse(state)
    recruiting = experiment.study.recruiting
    cap = recruiting.max_listeners
    if cap is not None and listeners.places_taken(connection, recruiting.idle_minutes) >= cap:
        raise _refuse("full")
    return None
