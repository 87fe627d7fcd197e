"""Which pages are for practice. webMUSHRA has no such page, so the user or their names say."""

import re
from collections.abc import Sequence

from mushra.authoring.webmushra.items import unique_names
from mushra.authoring.webmushra.page_types import TrialPage
from mushra.authoring.webmushra.source import Source
from mushra.errors import MushraError
from mushra.messages import suggest

_PRACTICE = re.compile(
    r"(?<![a-z])(training|practi[cs]e|familiari[sz]ation|warm[-_ ]?up)", re.IGNORECASE
)
# A longer name is a sentence, such as the one that is spoken, and may hold any word.
_HEADING_WORDS = 6


def named_practice(pages: Sequence[TrialPage], ids: Sequence[str]) -> list[TrialPage]:
    """The pages that `--training` names, by their id or by their number where that repeats."""
    numbered = unique_names([page.source.label for page in pages])
    names = {page: (page.source.word("id"), n) for page, n in zip(pages, numbered, strict=True)}
    for wanted in set(ids) - {"none", *(each for both in names.values() for each in both)}:
        cure = suggest(wanted, numbered)
        raise MushraError(f"--training: no page of trials has the id '{wanted}'. {cure}")
    practice = [page for page in pages if set(names[page]) & set(ids)]
    if len(practice) == len(pages):
        raise MushraError("--training names every page of trials, which leaves nothing to rate.")
    return practice


def guessed_practice(pages: Sequence[TrialPage]) -> list[TrialPage]:
    practice = [page for page in pages if _is_called_practice(page.source)]
    if len(practice) == len(pages):
        return []
    first, *later = (page.source for page in pages)
    if later and not practice and list(filter(_mentions_practice, [first, *later])) == [first]:
        first.warn(
            "content",
            f"'{first.label}' speaks of training, but its scores are analysed. "
            "If it is for practice, import again with its id as --training.",
        )
    return practice


def _is_called_practice(page: Source) -> bool:
    name = page.text("name")
    heading = name if len(name.split()) <= _HEADING_WORDS else ""
    return bool(_PRACTICE.search(f"{page.word('id')} {heading}"))


def _mentions_practice(page: Source) -> bool:
    return bool(_PRACTICE.search(f"{page.word('name')} {page.keys.get('content')}"))
