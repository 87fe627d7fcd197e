"""The keys that say in which words listeners are addressed."""

from typing import Annotated, Any

from pydantic import AfterValidator

from mushra.errors import MushraError
from mushra.keys.fields import Name, mistake, shorthand
from mushra.languages import language_tag


def _tag(typed: str) -> str:
    try:
        return language_tag(typed)
    except MushraError as error:
        raise mistake(str(error)) from None


def _entries_or_file(value: Any) -> Any:
    if isinstance(value, dict) or (isinstance(value, str) and value.lower().endswith(".po")):
        return value
    raise mistake(
        "`phrases` takes the path of a .po file, or lines below it such as `Next: Go on`. "
        "`mushra phrases` lists them all."
    )


LanguageTag = Annotated[Name, AfterValidator(_tag)]
# Each entry is judged with the catalogues at hand, by mushra/study/phrases.py.
Phrases = Annotated[
    str | dict[str, Any], shorthand(_entries_or_file, str | dict[str, str | list[str] | None])
]
