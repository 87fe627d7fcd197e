"""The keys that describe a scale."""

from typing import Annotated, Literal

from pydantic import Field

from mushra.keys.fields import Name, Section, Text, any_case

MAX_CATEGORIES = 21

ScaleType = Literal["slider", "categories"]
Labels = Annotated[list[Text], Field(min_length=2, max_length=MAX_CATEGORIES)]
Step = Annotated[float, Field(ge=1e-6)]
_End = Annotated[float, Field(ge=-1e6, le=1e6)]


class ScaleKeys(Section):
    """A scale. What is left out comes from the kind of test."""

    min: _End | None = None
    """The lowest score."""
    max: _End | None = None
    """The highest score."""
    step: Step | None = None
    """The distance between two scores."""
    values: Annotated[list[Name], Field(min_length=2, max_length=MAX_CATEGORIES)] | None = None
    """Every answer, lowest first, in place of a range. Words score 1, 2, 3 and so on."""
    labels: Labels | None = None
    """The scale's words, from lowest to highest."""
    type: Annotated[ScaleType, any_case(ScaleType)] | None = None
    """By default `categories` for up to 11 scores, and else `slider`."""


class NamedScale(ScaleKeys):
    """One of several scales that each trial asks."""

    question: Text | None = None
    """What listeners are asked; the scale's name by default."""
