"""The texts of a study that are Markdown."""

from collections.abc import Iterator
from typing import Any

from mushra.keys.problems import Place
from mushra.study.model import Study

_MARKDOWN_KEYS = ("instructions", "text")


def markdown_texts(study: Study) -> Iterator[tuple[Place, str]]:
    """Each text that the study's file words, with its place."""
    return _texts(study.model_dump(exclude_unset=True), ())


def _texts(value: Any, place: Place) -> Iterator[tuple[Place, str]]:
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _texts(inner, (*place, key))
    elif isinstance(value, str) and (place[-1] in _MARKDOWN_KEYS or place[:-1] == ("phrases",)):
        yield place, value
