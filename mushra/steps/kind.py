"""What every kind of step provides: its place in a plan, its page's data, its validation."""

import re
import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random
from typing import Annotated, Any, ClassVar, NamedTuple, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from mushra.errors import RefusalError
from mushra.steps.catalogue import Catalogue, Clip
from mushra.study import Study

MAX_TEXT = 2000

Json = dict[str, Any]


@dataclass(frozen=True)
class Step:
    """One step of a plan.

    `spec` is stored as JSON and never sent. Its `audio`, if any, maps the random keys that
    a listener's URLs end in to what the kind's `clip` turns into sound.
    """

    kind: str
    spec: Json
    task: str | None = None
    item: str | None = None
    is_rated: bool = False


@dataclass(frozen=True)
class Draft:
    """What one listener's plan is drawn from."""

    study: Study
    catalogue: Catalogue
    random: Random


@dataclass(frozen=True)
class View:
    """What a step is shown from: the study as it is worded now, and each audio key's URL."""

    study: Study
    url: Callable[[str], str]


class Rating(NamedTuple):
    position: int
    stimulus_id: int
    score: float | None
    heard_seconds: float | None
    comment: str | None


@dataclass(frozen=True)
class Response:
    """A valid answer to a step. `outcome` ends the listener's test; `skip` passes over steps."""

    ratings: list[Rating] = field(default_factory=list)
    answers: dict[str, str | None] = field(default_factory=dict)
    comment: str | None = None
    seconds: float | None = None
    reference_seconds: float | None = None
    browser_rate: float | None = None
    events: list[tuple[Any, ...]] = field(default_factory=list)
    outcome: str | None = None
    skip: int = 0


class Kind(ABC):
    """A kind of step. Its page is the module of the same name in `static/listener/steps/`."""

    name: ClassVar[str]

    def before_trials(self, draft: Draft) -> list[Step]:
        return []

    def between_trials(self, draft: Draft, done: int) -> list[Step]:
        """The steps that follow once `done` trials are rated and more are to come."""
        return []

    def after_trials(self, draft: Draft) -> list[Step]:
        return []

    @abstractmethod
    def present(self, spec: Json, view: View) -> Json:
        """What the page is told. Nothing in it may reveal a condition."""

    def accept(self, spec: Json, body: Json, study: Study) -> Response:
        """Validates what the page sent, or raises `invalid`."""
        return Response()

    def clip(self, source: Any, catalogue: Catalogue) -> Clip:
        """The sound for one value of the spec's `audio`."""
        return catalogue.clip(source)


def audio_key() -> str:
    """Not drawn from the study's seed, which may be public."""
    return secrets.token_hex(12)


def invalid(message: str) -> RefusalError:
    return RefusalError("invalid", message)


def _storable(text: str) -> str:
    """PostgreSQL refuses a zero byte, spreadsheets other controls, and UTF-8 half a surrogate."""
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]", "", text).strip()


TypedText = Annotated[str, AfterValidator(_storable), Field(max_length=MAX_TEXT)]


class Body(BaseModel):
    """A request's JSON, in which "50" and `true` are not numbers."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False)


BodyType = TypeVar("BodyType", bound=Body)


def parse(model: type[BodyType], body: Any) -> BodyType:
    try:
        return model.model_validate(body)
    except ValidationError as failure:
        error = failure.errors()[0]
        place = ".".join(map(str, error["loc"])) or "body"
        raise invalid(f"{_storable(place)[:80]}: {error['msg']}.") from None
