"""The kinds of value in a study file, with the shorthands and spellings that each accepts."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated, Any, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    model_validator,
)
from pydantic_core import PydanticCustomError

from mushra.keys.tree import fold_key
from mushra.messages import suggest

MAX_NAME = 120
YES, NO = ("true", "yes", "on"), ("false", "no", "off")


def mistake(message: str) -> PydanticCustomError:
    """An error whose message is shown as it is."""
    return PydanticCustomError("mistake", "{message}", {"message": message})


class Section(BaseModel):
    """A group of keys. Their case does not matter, and a key left empty takes its default."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _fold_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        folded: dict[str, Any] = {}
        for key, value in data.items():
            name = fold_key(key)
            if name not in cls.model_fields:
                folded[key] = Stray(key, cls)
            elif name in folded:
                folded[f"{key} "] = Stray(key, cls)  # the space keeps it from replacing the first
            elif value is not None:
                folded[name] = value
        return folded

    @classmethod
    def sections(cls) -> Iterator[tuple[str, type["Section"]]]:
        """Each section within this one, at any depth, with the dotted keys that lead to it."""
        for key, field in cls.model_fields.items():
            # A default may have more keys than its annotation: those that the kinds of test add.
            typed = type(field.default) if isinstance(field.default, Section) else field.annotation
            for section in set(_sections_in(typed)) - {cls}:
                yield key, section
                yield from ((f"{key}.{inner}", each) for inner, each in section.sections())


def _sections_in(annotation: Any) -> Iterator[type[Section]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _sections_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation


@dataclass(frozen=True)
class Stray:
    """Stands in for the value of a key that its section does not have, or has already."""

    key: str
    section: type[Section]


def shorthand(convert: Callable[[Any], Any], accepts: Any) -> BeforeValidator:
    """Expands a short form, and tells the JSON Schema what may be typed."""
    return BeforeValidator(convert, json_schema_input_type=accepts)


def one_or_more(kind: Any) -> BeforeValidator:
    return shorthand(as_list, kind | list[kind])


def as_list(value: Any) -> Any:
    if isinstance(value, str) and re.search(r"\D,|,\D", value):
        raise mistake(f"A list needs brackets. Write [{value}].")
    return value if isinstance(value, list | tuple) else [value]


def pick_word(value: Any, choices: Iterable[str]) -> str:
    """One of `choices`, typed in any case. For a wrong word it offers the nearest."""
    words = {fold_key(word): word for word in choices}
    if not isinstance(value, str):
        raise mistake(f"Write one of these words here: {', '.join(words.values())}.")
    if fold_key(value) not in words:
        raise mistake(f"'{value}' is not known here. {suggest(value, words.values())}")
    return words[fold_key(value)]


def any_case(choices: Any) -> BeforeValidator:
    """Lets a Literal's words be typed in any case."""
    return BeforeValidator(lambda value: pick_word(value, get_args(choices)))


def yes_no_or(word: str) -> BeforeValidator:
    """True, false, or a word that says more."""

    def pick(value: Any) -> bool | str:
        typed = fold_key(str(value))
        if typed not in (*YES, *NO, fold_key(word)):
            raise mistake(f"'{value}' is not known here. Write true, false or {word}.")
        return word if typed == fold_key(word) else typed in YES

    return BeforeValidator(pick)


def switch(section: type[Section]) -> BeforeValidator:
    """`true` for the section's defaults, `false` for none, or a text for its `text`."""

    def expand(value: Any) -> Any:
        if not isinstance(value, str | bool):
            return value
        word = str(value).strip().casefold()
        if word in YES + NO:
            return {} if word in YES else None
        # A misspelt `false`, a number or a file's name must not become the page's text.
        if re.fullmatch(r"[a-z0-9]*|[^\n]*[^.\s]\.(wav|flac|mp3|ogg|md|txt|html)", word):
            keys = ", ".join(section.model_fields)
            raise mistake(
                f"'{value}' is neither true, false nor a sentence. "
                f"Write one of those, or put keys below it: {keys}."
            )
        return {"text": value}

    return shorthand(expand, bool | str | section)


def _without_separator(value: Any) -> Any:
    if isinstance(value, str) and re.fullmatch(r"\d+\.\d{3}", value):
        raise mistake(f"'{value}' has a point. Write a whole number, in digits only.")
    return value


Count = Annotated[int, Field(ge=1, le=1_000_000), BeforeValidator(_without_separator)]
Name = Annotated[
    str,
    StringConstraints(
        strip_whitespace=True, min_length=1, max_length=MAX_NAME, pattern=r"^[^\p{Cc}]*$"
    ),
]
Text = Annotated[str, StringConstraints(strip_whitespace=True, pattern=r"^[^\x00]*$")]
FilePath = Annotated[Text, StringConstraints(min_length=1, max_length=4096)]
