"""A trial of any kind of test: lettered stimuli, an open reference, a record of the listening."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from mushra.bodies import Json, TrialBody, invalid, parse
from mushra.kinds import TaskSetup
from mushra.kinds.kind import Scores
from mushra.kinds.scale import Scale
from mushra.languages import phrase
from mushra.steps import questions
from mushra.steps.catalogue import Catalogue, Playable
from mushra.steps.compression import PaddedFlac
from mushra.steps.kind import Draft, Kind, Rating, Response, Step, View, audio_key, random_keys
from mushra.study import Study
from mushra.study.wording import task_instructions, task_title
from stimuli_gen.design import REFERENCE

OPEN_REFERENCE = "open reference"
_RETRY = phrase("**That was not the expected answer.** Please listen carefully, and try again.")
# What a page is told where its kind of test has no such key.
_USUAL_RULES = {"require_rated": True, "require_100": False, "only_playing": True, "tie": None}


class TrialKind(Kind):
    """Its steps are named after their task's kind of test, which decides what is asked."""

    def step(
        self, draft: Draft, task: TaskSetup, item: str, conditions: Sequence[str], training: bool
    ) -> Step:
        stimuli = draft.catalogue.conditions(task.name, item)
        reference, *keys = random_keys(1 + len(conditions))
        audio = {key: stimuli[each].id for key, each in zip(keys, conditions, strict=True)}
        spec: Json = {"task": task.name, "item": item, "training": training}
        spec |= {"rate": stimuli[conditions[0]].rate, "stimuli": list(audio), "reference": None}
        spec |= {"examples": [], "first": False}
        spec["scales"] = task.kind.scale_order(task, draft.listener)
        if task.player.open_reference and REFERENCE in stimuli:
            spec["reference"] = reference
            audio[reference] = stimuli[REFERENCE].id
        spec["audio"] = audio
        return Step(task.kind.name, spec, task.name, item, not training, counted_as(conditions))

    def present(self, spec: Json, view: View) -> Json:
        study, task = view.study, view.study.setups[spec["task"]]
        item, keys = study.items.get(spec["item"]), spec["stimuli"]
        letters = dict(zip(keys, task.kind.letters(len(keys)), strict=True))
        retry = _RETRY if spec.get("attempt", 1) > 1 else None
        own = item.instructions if item else None
        asked = {name: place for place, name in enumerate(spec.get("scales", []))}
        scales = sorted(task.scales, key=lambda scale: asked.get(scale.name, 0))
        rules = task.rating.model_dump() | {"labels": study.labels_for(task.name)}
        return {
            "training": spec["training"],
            **_attempt(spec, study),
            "task": {
                "title": task_title(study, task.name),
                "html": view.html(task_instructions(study, task.name, view.language)),
                "first": spec["first"],
            },
            "title": item and item.title,
            "html": "".join(view.html(text) or "" for text in (retry, own)) or None,
            "reference": spec["reference"] and view.url(spec["reference"]),
            "stimuli": [{"id": key, "url": view.url(key), "letter": letters[key]} for key in keys],
            "examples": [{"url": view.url(key)} for key in spec["examples"]],
            "rate": spec["rate"],
            "player": task.player.model_dump(exclude={"open_reference"}),
            "rating": _USUAL_RULES | rules | task.kind.page_rules(task),
            "scales": [scale.for_page(view.language.decimal_sign) for scale in scales],
            "questions": questions.for_page(study.questions_for(task.name)),
        }

    def accept(self, spec: Json, body: Json, study: Study) -> Response:
        task = study.setups[spec["task"]]
        answer = parse(task.kind.Answer, body)
        scores = task.kind.scores(
            task, {key: spec["audio"][key] for key in spec["stimuli"]}, answer
        )
        # A question that was taken out while this page was open must not cost its ratings.
        asked = study.questions_for(task.name)
        sent = {each.name: answer.answers.get(each.name) for each in asked}
        response = trial_response(spec, answer, scores, task.scales)
        return replace(response, answers=questions.checked_answers(asked, sent))

    def clip_size(self, source: Any, catalogue: Catalogue) -> int:
        return catalogue.largest_size(source)

    def flac(self, source: Any, catalogue: Catalogue) -> PaddedFlac | None:
        return catalogue.flac(source)


def must_be_passed(study: Study, spec: Json) -> bool:
    """Say whether a listener who uses up their attempts at a practice trial is turned away."""
    # A plan of release 0.2.0 does not say.
    is_under_test = spec.get("under_test", study.setups[spec["task"]].kind.tests_audibility)
    return bool(study.screening.training_attempts) and not is_under_test


def _attempt(spec: Json, study: Study) -> Json:
    """Return what the page is told of a practice trial that is marked."""
    if "attempt" not in spec:
        return {}
    must_pass = must_be_passed(study, spec)
    return {"attempt": spec["attempt"], "attempts": spec["attempts"], "must_pass": must_pass}


def counted_as(conditions: Sequence[str]) -> str:
    return "\n".join(sorted(set(conditions)))


def add_examples(step: Step, examples: Sequence[Playable]) -> None:
    audio = {audio_key(): entry.id for entry in examples}
    step.spec["examples"] = list(audio)
    step.spec["audio"] |= audio


def trial_response(
    spec: Json, body: TrialBody, scores: Scores, scales: Sequence[Scale]
) -> Response:
    """Turns the listener's keys back into stimuli."""
    if not set(body.comments).union(*scores.values()) <= set(spec["stimuli"]):
        raise invalid(phrase("A stimulus id does not belong to this trial."))
    named = {**spec["audio"], "reference": OPEN_REFERENCE, spec["reference"]: OPEN_REFERENCE}
    named[None] = None
    words = {scale.name: scale.word for scale in scales}
    return Response(
        ratings=[
            Rating(
                position,
                spec["audio"][key],
                given.get(key),
                body.heard.get(key),
                body.comments.get(key) or None,
                scale,
                words[scale](given.get(key)) if scale in words else None,
            )
            for scale, given in scores.items()
            for position, key in enumerate(spec["stimuli"], 1)
        ],
        comment=body.comment or None,
        seconds=body.seconds,
        reference_seconds=body.heard.get("reference"),
        browser_rate=body.browser_rate,
        events=[
            (
                e.get("time"),
                e.get("type"),
                named.get(e.get("stimulus")),
                e.get("position"),
                e.get("value"),
            )
            for e in body.events
        ],
    )
