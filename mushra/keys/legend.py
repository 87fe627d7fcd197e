"""The key that says how the results show the conditions: their order, names and colours."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator

from mushra.keys.fields import Name, Section, as_list, mistake, shorthand
from mushra.keys.tree import fold_key

# Okabe and Ito's palette, which people with colour blindness can tell apart, and a grey.
COLOURS = {
    "blue": "#0072b2",
    "red": "#d55e00",
    "green": "#009e73",
    "pink": "#cc79a7",
    "orange": "#e69f00",
    "sky": "#56b4e9",
    "black": "#000000",
    "grey": "#6b6b6b",
}


def _hexadecimal(typed: str) -> str:
    word = typed.casefold().replace("gray", "grey")
    if not (found := re.fullmatch(r"#?([0-9a-f]{6}|[0-9a-f]{3})", COLOURS.get(word, word))):
        raise mistake(
            f"'{typed}' is not a colour. Write one of {', '.join(COLOURS)}, "
            'or a code in quotes, such as "#0072b2".'
        )
    return "#" + "".join(digit * (6 // len(found[1])) for digit in found[1])


class LegendEntry(Section):
    """How one condition is shown."""

    name: Name | None = None
    """Its name in the report. Listeners never see it."""
    colour: Annotated[Name, AfterValidator(_hexadecimal)] | None = None
    """blue, red, green, pink, orange, sky, black, grey, or a code such as "#0072b2"."""


def _expand(value: Any) -> Any:
    if isinstance(value, dict):
        for condition, entry in value.items():
            keys = entry.items() if isinstance(entry, dict) else ()
            if any(fold_key(key) == "colour" and typed is None for key, typed in keys):
                raise mistake(
                    f"The colour of '{condition}' is empty, as YAML drops the text from '#' on. "
                    'Put a code in quotes, such as "#0072b2".'
                )
        return {
            condition: {"name": entry} if isinstance(entry, str | None) else entry
            for condition, entry in value.items()
        }
    conditions = as_list(value)
    if not all(isinstance(condition, str) for condition in conditions):
        raise mistake("Write each condition without a dash before it, as in `opus: Opus 1.5`.")
    if len({condition.strip() for condition in conditions}) < len(conditions):
        raise mistake("A condition is listed twice. Delete one.")
    return {condition: {} for condition in conditions}


Legend = Annotated[
    dict[Name, LegendEntry],
    shorthand(_expand, str | list[str] | dict[str, LegendEntry | str | None]),
]
