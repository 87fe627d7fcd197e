"""What every kind of step provides: its place in a plan, its page's data, its validation."""

import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random
from typing import Any, ClassVar, NamedTuple

from mushra.bodies import Json
from mushra.languages import ENGLISH, Language
from mushra.steps.catalogue import Catalogue, Clip
from mushra.steps.compression import PaddedFlac
from mushra.steps.markup import Embed, to_html
from mushra.study import Study

_KEY_BYTES = 12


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
    conditions: str | None = None
    """The same for all trials that hold the same conditions, so that they can be counted."""
    check: str | None = None
    """`gold` or `trap`, for a trial that tests the listener."""


@dataclass(frozen=True)
class Draft:
    """What one listener's plan is drawn from."""

    study: Study
    catalogue: Catalogue
    random: Random
    listener: int = 1


@dataclass(frozen=True)
class View:
    """What a step is shown from: the study as it is worded now, and each audio key's URL."""

    study: Study
    url: Callable[[str], str]
    language: Language = ENGLISH
    embed: Callable[[str], Embed | None] = lambda path: None

    def html(self, markdown: str | None) -> str | None:
        """A text with its media, and translated if it is a built-in phrase."""
        return to_html(self.language.say(markdown), self.embed)


class Rating(NamedTuple):
    position: int
    stimulus_id: int
    score: float | None
    heard_seconds: float | None
    comment: str | None
    scale: str = ""
    answer: str | None = None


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
    passed: bool | None = None
    """Whether it is the right answer, where there is one."""
    failed: str | None = None
    """The rule that the listener fails with this answer."""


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
        """What the page is told. Nothing in it may reveal a condition.

        Each `phrase` in it is translated afterwards.
        """

    def accept(self, spec: Json, body: Json, study: Study) -> Response:
        """Validates what the page sent, or raises `invalid`."""
        return Response()

    def clip(self, source: Any, catalogue: Catalogue) -> Clip:
        """The sound for one value of the spec's `audio`."""
        return catalogue.clip(source)

    def clip_size(self, source: Any, catalogue: Catalogue) -> int | None:
        """The size to pad that sound to, so that its own reveals nothing."""
        return None

    def flac(self, source: Any, catalogue: Catalogue) -> PaddedFlac | None:
        """The same sound compressed, where it is worth keeping a copy."""
        return None


def random_keys(count: int) -> list[str]:
    """Not drawn from the study's seed, which may be public.

    They come from one call, since each call lets other threads in while the database is locked.
    """
    return secrets.token_bytes(_KEY_BYTES * count).hex(" ", _KEY_BYTES).split()


def audio_key() -> str:
    return random_keys(1)[0]
