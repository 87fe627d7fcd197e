"""A page's HTML, once it is Markdown, shows the same words and can run nothing."""

import pytest
from bs4 import BeautifulSoup
from hypothesis import given, settings
from hypothesis import strategies as st

from mushra.authoring.webmushra.markdown import losses, to_markdown, to_text
from mushra.steps.markup import to_html


def shown(html):
    return to_html(to_markdown(html)).replace("\n", "").replace(' target="_blank"', "")


@pytest.mark.parametrize(
    ("html", "expected"),
    [
        ("a<br>b<br/><br/>c<br>", "<p>a<br>b</p><p>c</p>"),
        ("<br>a <br> b<p></p>c", "<p>a<br>b</p><p>c</p>"),
        ("<b>a<br><br>b</b>", "<p><strong>a</strong></p><p><strong>b</strong></p>"),
        ("<b> a </b><br><i>b</i>", "<p><strong>a</strong><br><em>b</em></p>"),
        ("<b>Note:</b>listen", "<p><strong>Note</strong>:listen</p>"),
        ("<b>先</b>按<b>“播放”</b>键", "<p><strong>先</strong>按“<strong>播放</strong>”键</p>"),
        ("1. a<br>2. b", "<p>1. a<br>2. b</p>"),
        ("*a* _b_ # c < d", "<p>*a* _b_ # c &lt; d</p>"),
        ("&lt;script&gt;", "<p>&lt;script&gt;</p>"),
        ("<h3>a</h3><ol><li>b<li>c</ol>", "<h3>a</h3><ol><li>b</li><li>c</li></ol>"),
        ("<center><font color=red>a</font></center>b", "<p>a</p><p>b</p>"),
        ("<style>p {}</style><script>x()</script>a<!-- b -->", "<p>a</p>"),
        ("<a href='javascript:x()'>a</a> <a href=sheet.pdf>b</a>", "<p>a b</p>"),
        ("<audio controls><source src=a.wav>No audio</audio>a", "<p>a</p>"),
        ("https://example.org/a_b", "<p>https://example.org/a_b</p>"),
        ("<div>" * 3000 + "a", "<p>a</p>"),
    ],
    ids=lambda value: value[:30],
)
def test_what_listeners_see(html, expected):
    assert shown(html) == expected


@pytest.mark.parametrize(
    ("html", "markdown"),
    [
        ("Best = 100. Press [Next] - or a_b & c", "Best = 100. Press [Next] - or a_b & c"),
        ("1. Give it 100. Then stop", "1\\. Give it 100. Then stop"),
        ("Use <b> both </b> ears", "Use **both** ears"),
        ("*a* [b](https://example.org)", "\\*a\\* [b\\](https://example.org)"),
        ("C:\\[x]", "C:\\\\[x]"),
    ],
)
def test_signs_are_escaped_only_where_they_would_be_misread(html, markdown):
    assert to_markdown(html) == markdown


def test_a_link_keeps_its_target():
    html = "<a href=' https://example.org/a b_(1)?c=1&amp;d=2' onclick='x()'>sheet</a>"
    link = BeautifulSoup(shown(html), "html.parser").a
    assert (link["href"], link.text) == ("https://example.org/a%20b_(1)?c=1&d=2", "sheet")
    assert "onclick" not in link.attrs


def test_a_table_stays_a_table():
    table = BeautifulSoup(shown("<table><tr><td>a<td>b<tr><td>c<td>d</table>"), "html.parser")
    assert [[cell.text for cell in row] for row in table("tr")] == [["a", "b"], ["c", "d"]]


def test_long_paragraphs_are_wrapped_without_starting_a_list():
    text = "Rate from 0 - 100 as in step 1. and so on " * 20
    assert max(map(len, to_markdown(text).split("\n"))) <= 100
    assert to_html(to_markdown(text)).replace("\n", " ").strip() == f"<p>{text.strip()}</p>"


def test_losses_are_named():
    html = "<IMG src=a><a href='sheet.pdf'>b</a><a href='https://example.org'>c</a>"
    assert losses(html, to_markdown(html)) == ["<img>", "the link to sheet.pdf"]
    assert losses(html, to_text(html))[-1] == "the link to https://example.org"


def test_plain_text():
    assert to_text("<b>A</b>ge<br>&amp; <script>x</script>5 < 6") == "Age & 5 < 6"


TAGS = ["b", "i", "p", "br", "ul", "li", "h2", "code", "pre", "blockquote", "span"]
PIECES = [*(f"<{tag}>" for tag in TAGS), *(f"</{tag}>" for tag in TAGS), *"*_`#-+[]()!\\|~= \n"]


@settings(max_examples=150)
@given(st.lists(st.sampled_from([*PIECES, "word", "1.", "&lt;", "&amp;", "é"]), max_size=14))
def test_every_word_and_sign_is_shown(pieces):
    words = "".join(piece for piece in pieces if not piece.startswith("<"))
    expected = words.replace("&lt;", "<").replace("&amp;", "&")
    seen = BeautifulSoup(f"<div>{shown(''.join(pieces))}</div>", "html.parser").text
    assert "".join(seen.split()) == "".join(expected.split())
