"""The pages around the trials: welcome, consent, volume, headphone check and finish."""

from itertools import takewhile
from typing import Any

from mushra.authoring.webmushra.pages import Group
from mushra.authoring.webmushra.source import Source
from mushra.study.writing import present

_REASONS = {
    "id": "only a trial needs one",
    "defaultVolume": "listeners set their device's own volume",
    "showErrors": "listeners are always told when saving fails",
}


def convert_frame(group: Group) -> tuple[dict[str, Any], dict[Source, Any]]:
    """The study's keys, and the entries of the pages of text that go into its `order`."""
    pages = list(group.pages())
    kinds = {
        kind: [page for page in pages if page.kind == kind]
        for kind in ("generic", "consent", "volume", "headphone_check", "finish")
    }
    welcome = _welcome(group)
    asks = any(page.entries("questionnaire") for page in kinds["finish"])
    entries = _lead_in(kinds["finish"]) if asks else {}
    keys = {
        "instructions": _joined(welcome, headed=True),
        "consent": _consent(kinds["consent"]),
        "level": _level(kinds["volume"]),
        "headphone_check": _headphone_check(kinds["headphone_check"]),
        "end": _end(kinds["finish"], content_is_shown=bool(entries)),
    }
    for page in kinds["generic"]:
        if not (wording := _wording([page])):
            page.warn("type", "This page has no text, and is left out.")
        elif page not in welcome:
            entries[page] = wording
    _report_moves([page for page in pages if page not in welcome])
    for page in (page for same_kind in kinds.values() for page in same_kind):
        page.close(_REASONS, ignoring=["questionnaire"])
    return present(keys), entries


def _welcome(group: Group) -> list[Source]:
    """The first page; or all before the consent, as listeners must read them before they agree."""
    fixed = [page for page in takewhile(bool, group.opening()) if page]
    kinds = [page.kind for page in fixed]
    leading = list(takewhile(lambda kind: kind in ("generic", "volume"), kinds))
    if kinds[len(leading) :][:1] != ["consent"]:
        leading = leading[:1]
    return [page for page, kind in zip(fixed, leading, strict=False) if kind == "generic"]


def _joined(pages: list[Source], *, headed: bool) -> str:
    parts = []
    for index, page in enumerate(pages):
        if (headed or index) and page.text("name"):
            parts.append("## " + " ".join(page.markdown("name").replace("\\\n", " ").split()))
        parts.append(page.markdown("content"))
        if page.kind == "finish":
            parts.append(page.markdown("popupContent"))
    return "\n\n".join(filter(None, parts))


def _wording(pages: list[Source]) -> dict[str, Any]:
    """A study has one page of each kind, so later ones go below the first."""
    if not pages:
        return {}
    for page in pages[1:]:
        page.warn("type", f"A study has one {page.word('type')} page, so this joins the first.")
    return present({"title": pages[0].text("name"), "text": _joined(pages, headed=False)})


def _consent(pages: list[Source]) -> dict[str, Any]:
    for page in pages:
        if not page.flag("mustConsent"):
            message = (
                "Without `mustConsent` listeners could decline and go on. Here they must agree."
            )
            page.warn("mustConsent", message)
    keys = _wording(pages)
    return keys | {"text": keys.get("text", "Do you agree to take part?")} if pages else {}


def _level(pages: list[Source]) -> dict[str, Any] | bool:
    if not pages:
        return False
    return _wording(pages) | present({"file": pages[0].audio("stimulus")}) or True


def _headphone_check(pages: list[Source]) -> bool:
    for page in pages:
        page.warn("type", "The fork's headphone check is replaced by ours, with our own words.")
        page.word("name")
        page.word("content")
    return bool(pages)


def _lead_in(pages: list[Source]) -> dict[Source, Any]:
    """`content` stood above the questionnaire. It stays there if other text can end the study."""
    page, *others = pages
    if not (text := page.markdown("content")):
        return {}
    if others or not page.markdown("popupContent"):
        page.warn("content", "This text stood above the questionnaire, and now comes after it.")
        return {}
    return {page: present({"title": page.text("name"), "text": text})}


def _end(pages: list[Source], *, content_is_shown: bool) -> dict[str, Any]:
    for page in pages:
        if page.flag("showResults"):
            page.warn("showResults", "`showResults` has no equivalent: scores are not shown again.")
        if not page.flag("writeResults", default=True):
            page.warn("writeResults", "`writeResults: false` has no equivalent: all is saved.")
    if content_is_shown:
        return present({"title": pages[0].text("name"), "text": pages[0].markdown("popupContent")})
    return _wording(pages)


def _report_moves(pages: list[Source]) -> None:
    """A study runs consent, volume, its order and the end, whatever the pages' own order was."""
    ranks = {"consent": 0, "volume": 1, "headphone_check": 1, "finish": 3}
    latest = 0
    for page in pages:
        kind = page.kind
        rank = ranks.get(kind, 2)
        if rank < latest:
            place = "before the finish page" if rank == 2 else "ahead of the trials and their pages"
            page.warn("type", f"This {kind} page is moved {place}.")
        latest = max(latest, rank)
