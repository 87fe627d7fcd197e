"""Markdown from a study file, as HTML that is safe to show."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from html import escape
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

import nh3
from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token


class Embed(NamedTuple):
    """How a page shows a file: `tag` is img, audio or video."""

    tag: str
    url: str


_PLAYER = {"controls": "", "preload": "metadata", "controlslist": "nodownload noplaybackrate"}
_FIXED_ATTRIBUTES = {
    "a": {"target": "_blank"},
    "audio": _PLAYER,
    "video": _PLAYER | {"playsinline": "", "disablepictureinpicture": ""},
}
_ATTRIBUTES = nh3.ALLOWED_ATTRIBUTES | {
    "img": {"src", "alt", "title"},
    "audio": {"src", "aria-label", "title"},
    "video": {"src", "aria-label", "title"},
}
_BARE_PATH = re.compile(
    r'!\[([^\[\]]*)\]\( *((?:[^()<>"\n\\]|\\(?![()])|\([^()\n]*\)){1,1000}?\.\w{2,5}) *\)'
)


def _bare_path(state: StateInline, silent: bool) -> bool:
    """Reads a path as people paste it. Markdown's rule stops at a space, and eats backslashes."""
    found = _BARE_PATH.match(state.src, state.pos, state.posMax)
    if not found or not re.search(r"[ \\]", found[2]):
        return False
    if not silent:
        token = state.push("image", "img", 0)
        token.attrs = {"src": quote(found[2])}
        token.children = [Token("text", "", 0, content=found[1])]
    state.pos = found.end()
    return True


def _embedded(
    renderer: Any, tokens: Sequence[Token], index: int, options: Any, embeds: Mapping[str, Embed]
) -> str:
    """Only the study's own files: any other would make browsers contact whoever hosts it."""
    token = tokens[index]
    if (embed := embeds.get(_path(token))) is None:
        return ""
    words = escape(renderer.renderInlineAsText(token.children, options, embeds))
    attributes = f'src="{escape(embed.url)}"'
    if title := token.attrs.get("title"):
        attributes += f' title="{escape(str(title))}"'
    if embed.tag == "img":
        return f'<img {attributes} alt="{words}">'
    label = f' aria-label="{words}"' if words else ""
    return f"<{embed.tag} {attributes}{label}></{embed.tag}>"


def _path(image: Token) -> str:
    return unquote(str(image.attrs["src"]))


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_MARKDOWN.inline.ruler.before("image", "bare_path", _bare_path)
_MARKDOWN.add_render_rule("image", _embedded)


@lru_cache(maxsize=1024)
def media_paths(markdown: str) -> tuple[str, ...]:
    """The path in each `![what it is](path)`."""
    blocks = _MARKDOWN.parse(markdown) if "![" in markdown else ()
    tokens = (token for block in blocks for token in block.children or ())
    return tuple(dict.fromkeys(_path(token) for token in tokens if token.type == "image"))


def to_html(
    markdown: str | None, embed: Callable[[str], Embed | None] = lambda path: None
) -> str | None:
    """HTML in the text stays text, and links open in a new tab so that the test stays open.

    `embed` says how a path is shown. One that it does not know is left out.
    """
    if markdown is None:
        return None
    return _html(markdown, tuple(map(embed, media_paths(markdown))))


@lru_cache(maxsize=1024)
def _html(markdown: str, embeds: tuple[Embed | None, ...]) -> str:
    return nh3.clean(
        _MARKDOWN.render(markdown, dict(zip(media_paths(markdown), embeds, strict=True))),
        tags=nh3.ALLOWED_TAGS | {"audio", "video"},
        attributes=_ATTRIBUTES,
        url_schemes={"http", "https", "mailto"},
        set_tag_attribute_values=_FIXED_ATTRIBUTES,
    )
