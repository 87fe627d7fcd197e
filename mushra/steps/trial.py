"""What all trials share: lettered stimuli, an open reference, and a record of the listening."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict

from mushra.steps.catalogue import Playable
from mushra.steps.kind import (
    Body,
    Draft,
    Json,
    Kind,
    Rating,
    Response,
    Step,
    TypedText,
    View,
    audio_key,
    invalid,
)
from mushra.steps.markup import to_html
from mushra.study import Study
from mushra.study.wording import task_instructions, task_title

MAX_EVENTS = 5000
OPEN_REFERENCE = "open reference"

Seconds = Annotated[float, Field(ge=0)]


class Event(TypedDict, total=False):
    """Not a model, since a trial has many and dictionaries validate several times faster."""

    time: float | None
    type: Annotated[str, Field(pattern=r"^[^\p{Cc}]{0,40}$")]
    stimulus: str | None
    position: float | None
    value: float | None


class TrialBody(Body):
    comments: dict[str, TypedText] = Field(default_factory=dict)
    comment: TypedText | None = None
    seconds: Seconds | None = None
    heard: dict[str, Seconds] = Field(default_factory=dict)
    events: list[Event] = Field(default_factory=list, max_length=MAX_EVENTS)
    browser_rate: float | None = Field(default=None, gt=0)


class TrialKind(Kind):
    """A kind that a study can name as its `test`."""

    @abstractmethod
    def sizes(self, study: Study, systems: int, anchors: int) -> list[int]:
        """How many stimuli each trial of an item has."""

    @abstractmethod
    def groups(self, draft: Draft, stimuli: Sequence[Playable]) -> list[list[Playable]]:
        """An item's stimuli, as the contents of one or more trials."""

    @abstractmethod
    def pretend(self, impressions: Mapping[str, float]) -> Json:
        """What a simulated listener sends, given how good (0 to 100) each stimulus seems."""

    def trials(self, draft: Draft, task: str, item: str, *, training: bool = False) -> list[Step]:
        stimuli = draft.catalogue.item(task, item)
        reference = next(entry for entry in stimuli if entry.role == "reference")
        steps = []
        for group in self.groups(draft, stimuli):
            draft.random.shuffle(group)
            audio = {audio_key(): entry.id for entry in group}
            spec: Json = {"task": task, "item": item, "training": training, "rate": reference.rate}
            spec |= {"stimuli": list(audio), "reference": None, "examples": [], "first": False}
            if draft.study.player.open_reference:
                spec["reference"] = audio_key()
                audio[spec["reference"]] = reference.id
            steps.append(Step(self.name, spec | {"audio": audio}, task, item, not training))
        return steps

    def present(self, spec: Json, view: View) -> Json:
        study, task = view.study, spec["task"]
        item = study.items.get(spec["item"])
        return {
            "training": spec["training"],
            "task": {
                "title": task_title(study, task),
                "html": to_html(task_instructions(study, task)),
                "first": spec["first"],
            },
            "title": item and item.title,
            "html": item and to_html(item.instructions),
            "reference": spec["reference"] and view.url(spec["reference"]),
            "stimuli": [{"id": key, "url": view.url(key)} for key in spec["stimuli"]],
            "examples": [{"url": view.url(key)} for key in spec["examples"]],
            "rate": spec["rate"],
            "player": study.player.model_dump(exclude={"open_reference"}),
            "rating": study.rating.model_dump() | {"labels": study.labels_for(task)},
        }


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
