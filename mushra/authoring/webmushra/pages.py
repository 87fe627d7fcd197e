"""The list of pages, with its nested groups."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from mushra.authoring.webmushra.source import Log, Source
from mushra.keys.tree import Keys, Series

KNOWN_TYPES = ("generic", "consent", "volume", "mushra", "finish")


@dataclass
class Group:
    shuffled: bool
    members: "list[Group | Source]"

    def pages(self) -> Iterator[Source]:
        for member in self.members:
            yield from member.pages() if isinstance(member, Group) else [member]

    def opening(self) -> Iterator[Source | None]:
        """The pages in order, with None wherever the order is left to chance."""
        for member in [None] if self.shuffled and len(self.members) > 1 else self.members:
            yield from member.opening() if isinstance(member, Group) else [member]

    def order(self, entries: dict[Source, Any]) -> Any:
        """The study's `order` of the pages that have an entry, without needless nesting."""
        kept = []
        for member in self.members:
            entry = member.order(entries) if isinstance(member, Group) else entries.get(member)
            if isinstance(entry, list) and not self.shuffled:
                kept += entry
            elif entry:
                kept.append({"sequence": entry} if isinstance(entry, list) else entry)
        if len(kept) == 1:
            [only] = kept
            return only.get("sequence", only) if isinstance(only, dict) else only
        return {"random": kept} if self.shuffled and kept else kept


def read_pages(entries: Series, log: Log) -> Group:
    """Pages of other types are named in a warning and left out."""
    group = Group(shuffled=entries[:1] == ["random"], members=[])
    for entry, line in list(zip(entries, entries.lines, strict=True))[group.shuffled :]:
        if isinstance(entry, Series):
            group.members.append(read_pages(entry, log))
        elif isinstance(entry, Keys):
            page = Source(entry, line, log)
            if (kind := page.word("type")) in KNOWN_TYPES:
                group.members.append(page)
            else:
                what = f"The {kind} page" if kind else "The page without a `type`"
                log.warn(line, f"{what} '{label(page)}' has no equivalent and is left out.")
        elif entry == "random":
            log.warn(line, "`random` counts only as the first entry of a list, and is left out.")
        else:
            log.warn(line, "This entry is not a page, and is left out.")
    if not group.shuffled:
        _report_introductions(entries, log)
    return group


def _report_introductions(entries: Series, log: Log) -> None:
    """A page of text outlives the unconverted pages that it announces."""
    for (before, line), (after, _) in pairwise(zip(entries, entries.lines, strict=True)):
        following = _types(after)
        announces = _types(before) == {"generic"}
        if announces and following - set(KNOWN_TYPES) and "mushra" not in following:
            log.warn(line, "What follows this page is left out. Check that its text still fits.")


def _types(entry: Any) -> set[str]:
    if isinstance(entry, Series):
        return {kind for each in entry for kind in _types(each)}
    return {str(entry.get("type")).strip()} if isinstance(entry, Keys) else set()


def label(page: Source) -> str:
    return page.word("id") or page.text("name")
