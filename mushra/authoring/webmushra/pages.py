"""The list of pages, with its nested groups."""

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from mushra.authoring.webmushra.page_types import CONVERTERS, nearest_type
from mushra.authoring.webmushra.page_types.trial_page import has_all
from mushra.authoring.webmushra.source import Source
from mushra.keys.tree import Keys, Series

KNOWN_TYPES = ("generic", "consent", "volume", "headphone_check", "finish", *CONVERTERS)


@dataclass(eq=False)
class Group:
    shuffled: bool
    members: "list[Group | Source]"
    lost: bool = False
    """Whether a page of it was left out."""

    def pages(self) -> Iterator[Source]:
        for member in self.members:
            yield from member.pages() if isinstance(member, Group) else [member]

    def opening(self) -> Iterator[Source | None]:
        """The pages in order, with None wherever the order is left to chance."""
        for member in [None] if self.shuffled and len(self.members) > 1 else self.members:
            yield from member.opening() if isinstance(member, Group) else [member]

    def homes(self) -> "dict[Source, Group]":
        """Each page's group. A list of a single page is no group."""
        homes: dict[Source, Group] = {}
        for member in self.members:
            inner = member.homes() if isinstance(member, Group) else {member: self}
            homes |= inner if len(inner) > 1 else dict.fromkeys(inner, self)
        return homes

    def around(self, pages: Sequence[Source], others: Container[Source]) -> "Group":
        """The smallest group that holds all of `pages`, and one of `others`."""
        for member in (each for each in self.members if isinstance(each, Group)):
            within = set(member.pages())
            if within.issuperset(pages) and any(page in others for page in within):
                return member.around(pages, others)
        return self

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


def read_pages(entries: Series, top: Source) -> Group:
    """Pages that have no equivalent are named in a warning and left out."""
    first = entries[0] if entries and isinstance(entries[0], str) else ""
    group = Group(shuffled=first.startswith("random"), members=[])
    if group.shuffled and first != "random":
        top.log.warn(entries.lines[0], f"`{first}` is read as `random`: all its pages are rated.")
    read: list[Group | Source] = []
    for entry, line in list(zip(entries, entries.lines, strict=True))[group.shuffled :]:
        if isinstance(entry, Series):
            read.append(read_pages(entry, top))
        elif isinstance(entry, Keys):
            read.append(_page(Source(entry, line, top.log, top.paths)))
        elif entry == "random":
            message = "`random` counts only as the first entry of a list, and is left out."
            top.log.warn(line, message)
        else:
            top.log.warn(line, "This entry is not a page, and is left out.")
    group.members = [each for each in read if isinstance(each, Group) or each.kind]
    group.lost = any(each.lost if isinstance(each, Group) else not each.kind for each in read)
    if not group.shuffled:
        _report_introductions(read)
    return group


def _page(page: Source) -> Source:
    """Its `kind` stays empty where it has no equivalent."""
    typed = page.word("type")
    what = f"The {typed} page" if typed else "The page without a `type`"
    is_form = "questionnaire" in page.keys and "stimuli" not in page.keys
    if typed in KNOWN_TYPES:
        usable = typed not in CONVERTERS or has_all(page, stimuli=page.keys.get("stimuli"))
        page.kind = typed if usable else ""
    elif re.fullmatch("headphones?_?(check|test|screening)", typed, re.IGNORECASE):
        page.kind = "headphone_check"
    elif kind := "generic" if is_form else nearest_type(page):
        page.kind = kind
        page.warn("type", f"{what} is a fork's, and is read as `{kind}`. Check that this fits.")
    else:
        page.log.warn(page.line, f"{what} '{page.label}' has no equivalent and is left out.")
    return page


def _report_introductions(members: list[Group | Source]) -> None:
    """A page of text outlives the unconverted pages that it announces."""
    for before, after in pairwise(members):
        texts, following = (list(Group(False, [each]).pages()) for each in (before, after))
        lost = after.lost if isinstance(after, Group) else not after.kind
        announces = {page.kind for page in texts} == {"generic"}
        if announces and lost and not any(page.kind in CONVERTERS for page in following):
            message = "What follows this page is left out. Check that its text still fits."
            texts[0].log.warn(texts[0].line, message)
