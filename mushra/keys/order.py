"""The keys that put items and pages in order."""

from collections.abc import Container
from typing import Annotated, Any, Self

from pydantic import model_validator

from mushra.keys.fields import Name, Section, Text, mistake, one_or_more, shorthand


def expand_entry(value: Any) -> Any:
    if isinstance(value, list):
        return {"sequence": value}
    return value if isinstance(value, dict | Entry) else {"item": value}


class Entry(Section):
    """A part of the order: an item, a page of text, or a group of further entries."""

    item: Name | None = None
    """An item's name; the name alone means the same."""
    random: "Group | None" = None
    """Entries that are shuffled for each listener."""
    sequence: "Group | None" = None
    """Entries that stay together and in order; a plain list means the same."""
    title: Text | None = None
    """A page's heading."""
    text: Text | None = None
    """A page's content, in Markdown."""

    @property
    def is_page(self) -> bool:
        return self.title is not None or self.text is not None

    @model_validator(mode="after")
    def _is_one_thing(self) -> Self:
        parts = (self.item, self.random, self.sequence)
        if sum(part is not None for part in parts) + self.is_page != 1:
            raise mistake(
                "Write one thing here: an item, `random`, `sequence`, or a page's `text`."
            )
        return self

    def walk(self) -> list["Entry"]:
        """This entry and all within it, as they are written."""
        children = self.random or self.sequence or []
        return [self, *(entry for child in children for entry in child.walk())]

    def shuffles(self, items: Container[str | None]) -> bool:
        """Whether listeners get these items in different orders."""
        return self.random == [] or any(
            sum(any(each.item in items for each in child.walk()) for child in entry.random) > 1
            for entry in self.walk()
            if entry.random
        )


TypedEntry = str | list[Any] | Entry
Group = Annotated[
    list[Annotated[Entry, shorthand(expand_entry, TypedEntry)]], one_or_more(TypedEntry)
]
Entry.model_rebuild()
