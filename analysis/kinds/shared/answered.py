"""A question about a task's groups or factors, with all that the report says in answer."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from analysis.kinds.shared.sections import Block


@dataclass(frozen=True, kw_only=True)
class Answered:
    heading: str
    answer: str
    """In a sentence or two. If the design cannot answer, they say why."""
    asked: bool
    """Whether the author asked, so that `answer` belongs on the first screen."""
    blocks: Sequence[Block] = field(default=(), repr=False, compare=False)
    """What its section shows after `answer`."""
    method: Sequence[str] = ()
    """Sentences for the method paragraph."""
    names: Sequence[str] = ()
    """The user's words that its figures show."""
    key: tuple[str, ...]
    """Where `results` go in the task's part of `results.json`."""
    results: Any
