"""The keys of a question to the listener."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from mushra.keys.fields import Name, Section, Text, any_case, mistake, one_or_more, shorthand

_QuestionType = Literal["text", "long-text", "number", "choice"]
_When = Literal["before", "after", "each-trial"]


class Choice(Section):
    """One answer to pick."""

    value: Name
    """What is stored."""
    label: Text | None = None
    """What is shown; the value by default."""


def _expand_choice(value: Any) -> Any:
    return value if isinstance(value, dict | Choice) else {"value": value}


class Question(Section):
    """A question about the listener, or about a trial."""

    name: Name
    """Its name in the table of answers."""
    label: Text | None = None
    """The question as it is shown; its name by default."""
    type: Annotated[_QuestionType, any_case(_QuestionType)] | None = None
    """By default `choice` where there are choices, `number` with limits, and else `text`."""
    when: Annotated[_When, any_case(_When)] = "before"
    """Before or after the trials, or on the page of each trial."""
    tasks: Annotated[list[Name], one_or_more(str)] = []
    """The tasks on whose trials it is asked; all by default."""
    required: bool = True
    """Whether it must be answered."""
    choices: Annotated[
        list[Annotated[Choice, shorthand(_expand_choice, str | Choice)]], one_or_more(str | Choice)
    ] = []
    """The answers to pick from."""
    min: float | None = None
    """A number's lowest value."""
    max: float | None = None
    """A number's highest value."""
    default: Text | None = None
    """An answer that is filled in to begin with."""

    @property
    def kind(self) -> str:
        limited = self.min is not None or self.max is not None
        return self.type or ("choice" if self.choices else "number" if limited else "text")

    @model_validator(mode="after")
    def _fits_its_type(self) -> Self:
        values = [choice.value for choice in self.choices]
        if bool(values) != (self.kind == "choice"):
            raise mistake("`type: choice` and `choices` go together. Add one or delete the other.")
        if self.tasks and self.when != "each-trial":
            raise mistake("`tasks` needs `when: each-trial`. Add that, or delete `tasks`.")
        if len(set(values)) < len(values):
            raise mistake("Two choices have the same value. Rename or delete one.")
        if self.kind != "number" and (self.min is not None or self.max is not None):
            raise mistake("`min` and `max` need `type: number`. Change the type or delete them.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise mistake("`min` is above `max`. Swap them.")
        if self.default and values and self.default not in values:
            raise mistake(
                f"The default '{self.default}' is not among the choices. Use one of them."
            )
        if self.default and self.kind == "number":
            if not re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", self.default):
                raise mistake(f"The default '{self.default}' is not a number such as 30 or 0.5.")
            number = float(self.default)
            if (self.min is not None and number < self.min) or (
                self.max is not None and number > self.max
            ):
                raise mistake(f"The default {self.default} is outside `min` to `max`. Change it.")
        return self
