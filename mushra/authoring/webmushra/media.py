"""The pictures, audio examples and videos in a page's HTML."""

import re
from collections.abc import Callable
from urllib.parse import quote

from bs4 import BeautifulSoup, Tag

from mushra.authoring.webmushra.markdown import losses, to_markdown

_TAGS = ["img", "audio", "video"]
# A word that stands for a file while the text around it is converted.
_STAND_IN = "Qmedia{}Q"


def with_media(html: str, locate: Callable[[str], str | None]) -> tuple[str, list[str]]:
    """The Markdown, and what it loses. `locate` gives an address's path in the study, if any."""
    shown: list[str] = []
    if re.search(f"<(?:{'|'.join(_TAGS)})", html, re.IGNORECASE):
        soup = BeautifulSoup(html, "html.parser")
        # What stands within a player is only for browsers that have none.
        for tag in [tag for tag in soup(_TAGS) if not tag.find_parent(_TAGS)]:
            if path := next(filter(None, map(locate, _addresses(tag))), None):
                shown.append(_embed(tag, path))
                tag.replace_with(f" {_STAND_IN.format(len(shown) - 1)} ")
        html = str(soup) if shown else html
    markdown = to_markdown(html)
    for number, embed in enumerate(shown):
        markdown = markdown.replace(_STAND_IN.format(number), embed)
    return markdown, losses(html, markdown)


def _addresses(tag: Tag) -> list[str]:
    sources = (str(each.get("src") or "").strip() for each in [tag, *tag("source")])
    return list(filter(None, sources))


def _embed(tag: Tag, path: str) -> str:
    words = re.sub(r"[\s\[\]\\<>`*_&|]+", " ", str(tag.get("alt") or tag.get("title") or ""))
    target = re.sub(r"""[\s()<>\\%&"'`|*]""", lambda sign: quote(sign[0], safe=""), path)
    return f"![{words.strip()}]({target})"
