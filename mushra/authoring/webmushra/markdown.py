"""A page's HTML as Markdown that shows the same words, and can run nothing."""

import re
from functools import lru_cache
from html import unescape
from typing import Any

import nh3
from bs4 import BeautifulSoup
from markdownify import MarkdownConverter

from mushra.steps.markup import to_html

_WIDTH = 88
_EMPHASIS = {"b", "strong", "i", "em"}
_BLOCKS = {"p", "div", "br", "hr", "blockquote", "ul", "ol", "li", "table", "tr", "th", "td"}
_BLOCKS |= {"center", "section", "article", "dt", "dd", *(f"h{level}" for level in range(1, 7))}
_KEPT = _EMPHASIS | _BLOCKS | {"a", "code", "pre", "thead", "tbody"}
_UNSEEN = {"script", "style", "title", "audio", "video", "iframe", "object", "svg", "select"}
_LOST = re.compile(
    r"<(img|audio|video|iframe|object|embed|svg|canvas|script|input|select|textarea|button)\b",
    re.IGNORECASE,
)
_LINK = re.compile(r"""<a\s[^<>]*?href\s*=\s*["']?\s*([^\s"'<>]+)""", re.IGNORECASE)
_ABSOLUTE = re.compile(r" *(https?://|mailto:)", re.IGNORECASE)


@lru_cache(maxsize=256)
def to_markdown(html: str) -> str:
    """Markdown cannot mark every stretch of text, so what would show as stray signs is given up."""
    words = _letters(html)
    for converter, tags in (
        (_Converter(), _KEPT),
        (_WordsConverter(), _KEPT),
        (_Converter(), _KEPT - _EMPHASIS),
        (_Converter(), {"p", "div", "br"}),
    ):
        try:
            markdown = _tidy(converter.convert(f"<div>{_clean(html, tags)}</div>"))
        except RecursionError:
            continue
        if _letters(to_html(markdown) or "") == words:
            return _without_needless_escapes(markdown)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", to_text(html))


@lru_cache(maxsize=256)
def to_text(html: str) -> str:
    spaced = re.sub(r"<[^>]*>", " ", _clean(html, _BLOCKS))
    return " ".join(BeautifulSoup(f"<p>{spaced}</p>", "html.parser").get_text().split())


def shown_lines(markdown: str) -> list[str]:
    """The words of each paragraph, line or cell."""
    blocks = re.split(r"<br ?/?>|</(?:p|li|h\d|t[dh])>", to_html(markdown) or "")
    return [" ".join(unescape(re.sub("<[^>]*>", "", block)).split()) for block in blocks]


def list_entries(html: str) -> list[str]:
    cleaned = _clean(html, {"ul", "ol", "li"})
    return [to_text(entry) for entry in re.findall(r"<li>(.*?)</li>", cleaned)]


def losses(html: str, converted: str) -> list[str]:
    """What, beyond styling, did not survive the conversion."""
    lost = [f"<{tag.lower()}>" for tag in _LOST.findall(html)]
    targets = map(unescape, _LINK.findall(html))
    lost += [f"the link to {target}" for target in targets if target not in converted]
    return list(dict.fromkeys(lost))


class _Converter(MarkdownConverter):
    def __init__(self) -> None:
        super().__init__(
            heading_style="atx",
            newline_style="backslash",
            bullets="-",
            escape_misc=True,
            table_infer_header=True,
        )

    def marked(self, text: str, sign: str) -> str:
        """Line by line, as people wrap several paragraphs in one <b>."""
        line = r"(?m)^([^\S\n]*)(\S.*?)([^\S\n]*\\?)$(?<!^\\)"
        return re.sub(line, rf"\1{sign}\2{sign}\3", text)

    def convert_b(self, el: Any, text: str, parent_tags: set[str]) -> str:
        return self.marked(text, "**")

    def convert_em(self, el: Any, text: str, parent_tags: set[str]) -> str:
        return self.marked(text, "*")

    def convert_p(self, el: Any, text: str, parent_tags: set[str]) -> str:
        """People part their paragraphs with an empty one, too."""
        edge = " " if "_inline" in parent_tags else "\n\n"
        return f"{edge}{text.strip()}{edge}"

    convert_center = convert_dt = convert_dd = convert_p
    convert_strong = convert_b
    convert_i = convert_em


class _WordsConverter(_Converter):
    """Markdown cannot emphasise a sign that touches a word outside, as is usual in Chinese."""

    def marked(self, text: str, sign: str) -> str:
        return re.sub(r"[^\W_](?:.*[^\W_])?", rf"{sign}\g<0>{sign}", text)


def _without_needless_escapes(markdown: str) -> str:
    """The owner edits this text, and few signs mean anything in the middle of a line."""
    shown = to_html(markdown)
    for sign in sorted(set(re.findall(r"\\([^\\\n])", markdown))):
        # A line that starts like a list keeps its escape, without keeping the others.
        for kept in (r"\\\\", r"\\\\|^\d*\\[-.)]"):
            plain = re.sub(rf"(?m)({kept})|\\({re.escape(sign)})", r"\1\2", markdown)
            if to_html(plain) == shown:
                markdown = plain
                break
    return markdown


def _clean(html: str, tags: set[str]) -> str:
    return nh3.clean(
        # As in a browser, line ends in the source are spaces.
        html if "<pre" in html.lower() else " ".join(html.split()),
        tags=tags,
        clean_content_tags=_UNSEEN,
        attributes={"a": {"href"}, "ol": {"start"}},
        attribute_filter=lambda tag, name, value: (
            value.strip().replace(" ", "%20") if name == "start" or _ABSOLUTE.match(value) else None
        ),
        link_rel=None,
    )


def _letters(html: str) -> str:
    return to_text(html).replace(" ", "")


def _tidy(markdown: str) -> str:
    """Two line breaks make a paragraph, and one at a paragraph's edge is nothing."""
    markdown = re.sub(r"\\\n(?: *\\\n)+ *|\\\n *\n", "\n\n", markdown + "\n\n")
    if "```" not in markdown:
        markdown = re.sub(r"(?<=\S) {2,}(?=\S)", " ", markdown)
    lines = [line.rstrip() for line in markdown.split("\n") if line.strip() != "\\"]
    lines = [wrapped for line in lines for wrapped in _wrap(re.sub(r" +\\$", r"\\", line))]
    return re.sub(r"\n{3,}", "\n\n", re.sub(r"(?<=\\\n) (?=\S)", "", "\n".join(lines))).strip()


def _wrap(line: str) -> list[str]:
    """Only before a letter, since a sign or a number at the start of a line means something."""
    if line.lstrip().startswith(("|", "#", ">")):
        return [line]
    first, *words = re.split(r"(?<=[^\s\\-]) (?=[^\W\d_])", line)
    lines = [first]
    for word in words:
        if len(lines[-1]) + len(word) < _WIDTH:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines
