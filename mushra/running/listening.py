"""Taking the test: the open step, its audio, and saving the answer to it."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from sqlalchemy import Row

from mushra.bodies import Json, invalid
from mushra.errors import RefusalError
from mushra.kinds import KINDS
from mushra.languages import phrase
from mushra.running.endings import ending, offers_new_listener
from mushra.running.experiment import Experiment
from mushra.running.screening import judged
from mushra.steps import Response, View, step_kind
from mushra.steps.catalogue import Clip
from mushra.steps.compression import PaddedFlac
from mushra.steps.markup import Embed
from mushra.storage import progress

# The page counts a sound as heard after this long, or when all of a shorter one has played.
MIN_HEARD_SECONDS = 0.5


@dataclass(frozen=True)
class Links:
    """Makes the URL of a step's audio, of the report, of a kind's own page and of media."""

    audio: Callable[[str, str], str]
    report: Callable[[str], str]
    script: Callable[[str], str] = str
    media: Callable[[str], str] = str


def view_of(experiment: Experiment, links: Links, step: str = "") -> View:
    def embed(typed: str) -> Embed | None:
        file = experiment.media.get(typed)
        return Embed(file.tag, links.media(file.key)) if file else None

    return View(experiment.study, partial(links.audio, step), experiment.language, embed)


def next_step(experiment: Experiment, token: str, links: Links) -> Json:
    """What the page is told, in the study's language."""
    step: Json = experiment.language.say(_open_step(experiment, token, links))
    return step


def _open_step(experiment: Experiment, token: str, links: Links) -> Json:
    with experiment.database.read() as connection:
        listener = progress.find_listener(connection, token)
        if listener is None:
            raise _unknown_token()
        is_closed = listener.study_state == "closed"
        has_ended = listener.outcome is not None or is_closed
        upcoming = [] if has_ended else progress.upcoming_steps(connection, listener)
    if listener.outcome == "full" and not is_closed and experiment.readmit(token):
        return _open_step(experiment, token, links)
    if has_ended:
        return _last_page(experiment, listener, links)
    if not upcoming:  # erased between the two statements
        raise _unknown_token()
    step, *later = upcoming
    if step.task is not None and not listener.dealt:
        experiment.deal(token)
        return _open_step(experiment, token, links)
    view = view_of(experiment, links, step.key)
    script = step.kind in KINDS and KINDS[step.kind].script
    return {
        "id": step.key,
        **({"script": links.script(step.kind)} if script else {}),
        "kind": step.kind,
        **step_kind(step.kind).present(step.spec, view),
        "progress": {"done": listener.trials_done, "total": listener.trials_total},
        **({"min_heard": MIN_HEARD_SECONDS} if "audio" in step.spec else {}),
        "preload": list(_audio_ahead(later, links)),
    }


def _audio_ahead(later: Sequence[Row[Any]], links: Links) -> Iterator[str]:
    """All audio up to that of the next trial, so that it loads while other pages are read."""
    for step in later:
        # A second attempt at a step is seldom needed.
        if "audio" in step.spec and step.spec.get("attempt", 1) == 1:
            yield from (links.audio(step.key, key) for key in step.spec["audio"])
            if step.task is not None:
                return


def save_step(experiment: Experiment, token: str, key: str, body: Any) -> None:
    """Returns once the answer is durable, whether this call stored it or an earlier one did."""
    submission = progress.Submission(token, key, partial(_validated, experiment, token, body))
    # If another save of this step comes first, the second try finds it and compares the two.
    result = experiment.saves.submit(submission) or experiment.saves.submit(submission)
    if result is not True:
        raise result or _not_open()


def _validated(
    experiment: Experiment, token: str, body: Any, step: Row[Any] | None
) -> progress.Save | None:
    """None where the same answer is stored already."""
    if step is None:
        raise _no_such_step(experiment, token)
    if not isinstance(body, dict):
        raise invalid(phrase("The request's body must be a JSON object."))
    if step.digest is None and (step.position != step.open_position or step.outcome is not None):
        raise _not_open()
    response = step_kind(step.kind).accept(step.spec, body, experiment.study)
    digest = _digest(response)
    if step.digest is None:
        return progress.Save(step, judged(experiment, step, response), digest)
    if step.digest != digest:
        raise RefusalError(
            "already_saved",
            phrase("This step was already saved, perhaps in another tab. That one counts."),
        )
    return None


def step_audio(
    experiment: Experiment, token: str, key: str, audio: str, *, compressed: bool = False
) -> PaddedFlac | tuple[Clip, int | None]:
    """FLAC if that is asked for and to be had; otherwise WAV, and the size to pad it to."""
    step = _own_step(experiment, token, key)
    if audio not in step.spec.get("audio", {}):
        raise RefusalError("not_found", phrase("There is no such audio in this step."))
    kind, source = step_kind(step.kind), step.spec["audio"][audio]
    if compressed and (flac := kind.flac(source, experiment.catalogue)):
        return flac
    return kind.clip(source, experiment.catalogue), kind.clip_size(source, experiment.catalogue)


def _own_step(experiment: Experiment, token: str, key: str) -> Row[Any]:
    step = experiment.recent_steps.find(token, key)
    if step is None:
        raise _no_such_step(experiment, token)
    return step


def _no_such_step(experiment: Experiment, token: str) -> RefusalError:
    with experiment.database.read() as connection:
        if progress.find_listener(connection, token) is None:
            return _unknown_token()
    return RefusalError("not_found", phrase("There is no such step in your test."))


def _not_open() -> RefusalError:
    return RefusalError("not_open", phrase("This is not the step that you are at."))


def _unknown_token() -> RefusalError:
    return RefusalError(
        "unknown_token", phrase("This test has no record of you. Please start again.")
    )


def _digest(response: Response) -> str:
    """Covers what the listener decided; timings may differ between two sends of the same."""
    decided = [(rating.score, rating.comment) for rating in response.ratings]
    text = repr((decided, sorted(response.answers.items()), response.comment))
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _last_page(experiment: Experiment, listener: Row[Any], links: Links) -> Json:
    end = experiment.study.end
    outcome = listener.outcome or "closed"
    finished = outcome == "finished"
    return {
        "kind": "done",
        "outcome": outcome,
        "listener": listener.name,
        **ending(view_of(experiment, links), outcome, listener.participant or listener.name),
        "report": links.report(listener.report_key) if finished and end.report else None,
        "next_listener": offers_new_listener(experiment.study, outcome),
    }
