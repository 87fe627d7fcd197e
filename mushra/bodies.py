"""The JSON that a listener's page sends, and its validation."""

import re
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError
from typing_extensions import TypedDict

from mushra.errors import RefusalError

MAX_TEXT = 2000
MAX_EVENTS = 5000

Json = dict[str, Any]


def invalid(message: str) -> RefusalError:
    return RefusalError("invalid", message)


def _storable(text: str) -> str:
    """PostgreSQL refuses a zero byte, spreadsheets other controls, and UTF-8 half a surrogate."""
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]", "", text).strip()


TypedText = Annotated[str, AfterValidator(_storable), Field(max_length=MAX_TEXT)]
Answers = dict[str, TypedText | float | None]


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


Seconds = Annotated[float, Field(ge=0)]


class Event(TypedDict, total=False):
    """Not a model, since a trial has many and dictionaries validate several times faster."""

    time: float | None
    type: Annotated[str, Field(pattern=r"^[^\p{Cc}]{0,200}$")]
    stimulus: str | None
    position: float | None
    value: float | None


class TrialBody(Body):
    """What the answer to any trial may hold besides its scores."""

    answers: Answers = Field(default_factory=dict)
    comments: dict[str, TypedText] = Field(default_factory=dict)
    comment: TypedText | None = None
    seconds: Seconds | None = None
    heard: dict[str, Seconds] = Field(default_factory=dict)
    events: list[Event] = Field(default_factory=list, max_length=MAX_EVENTS)
    browser_rate: float | None = Field(default=None, gt=0)
