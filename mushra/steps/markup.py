"""Markdown from a study file, as HTML that is safe to show."""

from functools import lru_cache

import nh3
from markdown_it import MarkdownIt

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
# An image would make listeners' browsers contact whoever hosts it.
_TAGS = nh3.ALLOWED_TAGS - {"img"}


@lru_cache(maxsize=1024)
def to_html(markdown: str | None) -> str | None:
    """HTML in the text stays text, and links open in a new tab so that the test stays open."""
    if markdown is None:
        return None
    return nh3.clean(
        _MARKDOWN.render(markdown),
        tags=_TAGS,
        url_schemes={"http", "https", "mailto"},
        set_tag_attribute_values={"a": {"target": "_blank"}},
    )
