"""A trial of any kind of test: lettered stimuli, an open reference, a record of the listening."""

from collections.abc import Mapping, Sequence

from mushra.bodies import Json, TrialBody, invalid, parse
from mushra.kinds import TaskSetup
from mushra.steps.catalogue import Playable
from mushra.steps.kind import Draft, Kind, Rating, Response, Step, View, audio_key
from mushra.steps.markup import to_html
from mushra.study import Study
from mushra.study.wording import task_instructions, task_title
from stimuli_gen.design import REFERENCE

OPEN_REFERENCE = "open reference"


class TrialKind(Kind):
    """Its steps are named after their task's kind of test, which decides what is asked."""

    def step(
        self, draft: Draft, task: TaskSetup, item: str, conditions: Sequence[str], training: bool
    ) -> Step:
        stimuli = draft.catalogue.conditions(task.name, item)
        audio = {audio_key(): stimuli[condition].id for condition in conditions}
        spec: Json = {"task": task.name, "item": item, "training": training}
        spec |= {"rate": stimuli[conditions[0]].rate, "stimuli": list(audio), "reference": None}
        spec |= {"examples": [], "first": False}
        if task.player.open_reference:
            spec["reference"] = audio_key()
            audio[spec["reference"]] = stimuli[REFERENCE].id
        return Step(task.kind.name, spec | {"audio": audio}, task.name, item, not training)

    def present(self, spec: Json, view: View) -> Json:
        study, task = view.study, view.study.setups[spec["task"]]
        item = study.items.get(spec["item"])
        return {
            "training": spec["training"],
            "task": {
                "title": task_title(study, task.name),
                "html": to_html(task_instructions(study, task.name)),
                "first": spec["first"],
            },
            "title": item and item.title,
            "html": item and to_html(item.instructions),
            "reference": spec["reference"] and view.url(spec["reference"]),
            "stimuli": [{"id": key, "url": view.url(key)} for key in spec["stimuli"]],
            "examples": [{"url": view.url(key)} for key in spec["examples"]],
            "rate": spec["rate"],
            "player": task.player.model_dump(exclude={"open_reference"}),
            "rating": study.rating.model_dump() | task.rating.model_dump(),
        }

    def accept(self, spec: Json, body: Json, study: Study) -> Response:
        task = study.setups[spec["task"]]
        answer = parse(task.kind.Answer, body)
        return trial_response(spec, answer, task.kind.scores(task, spec["stimuli"], answer))


def add_examples(step: Step, examples: Sequence[Playable]) -> None:
    audio = {audio_key(): entry.id for entry in examples}
    step.spec["examples"] = list(audio)
    step.spec["audio"] |= audio


def trial_response(spec: Json, body: TrialBody, scores: Mapping[str, float]) -> Response:
    """Turns the listener's keys back into stimuli."""
    if not {*scores, *body.comments} <= set(spec["stimuli"]):
        raise invalid("A stimulus id does not belong to this trial.")
    named = {**spec["audio"], "reference": OPEN_REFERENCE, spec["reference"]: OPEN_REFERENCE}
    named[None] = None
    return Response(
        ratings=[
            Rating(
                position,
                spec["audio"][key],
                scores.get(key),
                body.heard.get(key),
                body.comments.get(key) or None,
            )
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
