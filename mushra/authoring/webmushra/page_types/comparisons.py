"""`paired_comparison` and `bs1116` pages, which set each stimulus against the reference."""

import math
import re
from typing import Any

from mushra.authoring.webmushra.markdown import to_text
from mushra.authoring.webmushra.page_types.trial_page import (
    TrialPage,
    has_all,
    player_settings,
    read_stimuli,
)
from mushra.authoring.webmushra.source import Source
from mushra.keys.fields import NO
from mushra.study.writing import present
from stimuli_gen.design import REFERENCE

_PREFERENCE = re.compile(
    r"\bprefer|\bbetter\b|\bmore (?:natural|pleasant|realistic)|\blike (?:more|best)"
    r"|bevorzug|\bbesser\b|préf[éè]r|meilleur|prefier|\bmejor\b|\bmelhor\b|\blepiej\b|更好|更喜欢|好ま"
)
_SAMENESS = re.compile(r"\bidentical|\b(?:same as|equals?|is|matches|to) the reference")


def bs1116(page: Source) -> TrialPage | None:
    for key in ("createAnchor35", "createAnchor70"):
        if page.flag(key):
            page.warn(key, f"`{key}` is left out: webMUSHRA, too, ignores it on a bs1116 page.")
    return _against_reference(page, {"test": "bs1116"}, "showWaveform", "enableLooping")


def paired_comparison(page: Source) -> TrialPage | None:
    """The stock page asks which of A and B is the reference, but some ask which is better."""
    tie = page.text("unforced")
    rating: dict[str, Any] = {} if tie.casefold() in ("", "0", *NO) else {"tie": tie}
    if _asks_preference(page):
        if not page.word("reference") and len(stimuli := read_stimuli(page)) > 1:
            method = present({"test": "pairs", "rating": rating})
            return TrialPage(page, method, stimuli, _text(page), trials=math.comb(len(stimuli), 2))
        rating |= {"against": REFERENCE, "hidden_reference": True}
        return _against_reference(page, {"test": "pairs", "rating": rating}, "enableLooping")
    if not has_all(page, reference=page.word("reference")):
        return None
    page.warn(
        "type",
        "A paired_comparison page becomes an ABX trial: listeners say whether X is A or B, and "
        "no button is called Reference. Check that its text still fits.",
    )
    return _against_reference(page, present({"test": "abx", "rating": rating}), "enableLooping")


def _asks_preference(page: Source) -> bool:
    if mode := page.word("pairedComparisonMode"):
        return "pref" in mode.casefold()
    said = to_text(" ".join(map(page.word, ("type", "name", "content", "questionText"))))
    found = _PREFERENCE.search(said.casefold())
    if not found or _SAMENESS.search(said.casefold()):
        return False
    page.warn(
        "type",
        f"This page says '{found[0]}', so it becomes a choice of the better one. If it asks which "
        "is the reference, add `pairedComparisonMode: abx` to it and import again.",
    )
    return True


def _against_reference(page: Source, method: dict[str, Any], *player: str) -> TrialPage | None:
    reference, stimuli = page.audio("reference"), read_stimuli(page)
    if not has_all(page, reference=reference, stimuli=stimuli):
        return None
    settings = player_settings(page, *player)
    return TrialPage(page, method, stimuli, _text(page), reference, [], settings, len(stimuli))


def _text(page: Source) -> str:
    return "\n\n".join(filter(None, map(page.markdown, ("content", "questionText"))))
