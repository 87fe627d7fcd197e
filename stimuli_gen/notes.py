"""What there is to say about an item's audio, and saying it once for many items."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Level = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class Note:
    """`message` follows "In <item>, "; `source` is the item's recording that it is about."""

    level: Level
    message: str
    source: str | None = None


def group_notes(notes: Iterable[tuple[str, Note]]) -> dict[Note, list[str]]:
    """The items that each distinct note is about, given pairs of an item and its note."""
    items = defaultdict(list)
    for item, note in notes:
        items[note].append(item)
    return items


def sentence(note: Note, items: list[str], total: int) -> str:
    """A note with the items that it is about, out of the study's `total`."""
    if len(items) == total > 1:
        return f"In every item, {note.message}"
    if len(items) > 4:
        return f"In {', '.join(items[:3])} and {len(items) - 3} more items, {note.message}"
    return f"In {listing(items)}, {note.message}"


def listing(names: list[str]) -> str:
    """`a`, `a and b`, or `a, b and c`."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
