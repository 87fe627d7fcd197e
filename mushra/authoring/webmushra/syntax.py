"""Reading a configuration as webMUSHRA does, which takes more than YAML allows.

Its reader takes the rest of a line for the value, so real files have unquoted text that holds
': ', or that starts with a quotation mark or a bracket. Such text is quoted here, line for line.
"""

import json
import re
from pathlib import Path

from mushra.study.document import Document, parse_document, read_text

_TEXT_KEY = re.compile(
    r"((?: *- +)* *)(?:content|name|label|id|value|default|testname|testId|popupContent|unforced)"
    r" *:(?: +|$)",
    re.IGNORECASE,
)
# Any other key, such as a fork's or a stimulus's name, before plain text that holds ': '.
# After a comma, that may be the next key between braces.
_KEY_OF_TEXT_WITH_COLON = re.compile(r"((?: *- +)* *)\w[^:#]*: +(?=[\w<./][^#,]*?:(?: |$))")
# Prose that lost its indentation, as when it was pasted.
_STRAY_TEXT = re.compile(r" *(?!\S+ *:(?: |$))[^\W\d_]\S* \S")
_FIRST_KEY = re.compile(r"(?m)^( *)(- +)(type: *\w+\n)(?=( +)\w+:)")
_LIST = re.compile(r"\[.*\]$|- ", re.DOTALL)
_OPEN_TAG = re.compile(r"<[a-zA-Z][^<>]*$")
_ANY_KEY = re.compile(r" *(?:- +)*[a-z]\w* *:(?: |$)")
_QUOTED = re.compile(
    r"""(?:"(?:[^"\\]|\\[\n "/\\nrtuUxN_])*+"|'(?:[^']|'')*+') *(?:#.*)?$""", re.MULTILINE
)
# A block of text, an alias, or an anchor.
_PROPER = re.compile(r"[|>][-+\d]{0,2} *(?:#.*)?$|\*[\w-]+$|&[\w-]+(?: |$)")
# Neither a colour in a tag nor a number such as #2 is a comment.
_TAG_OR_COMMENT = re.compile(r"(<[^<>]*>)|(?:^| )#(?!\d).*")


def read_config(path: Path) -> Document:
    lines = list(map(_with_plain_spaces, read_text(path).split("\n")))
    text = _FIRST_KEY.sub(_in_line_with_its_keys, "\n".join(lines))
    lines = text.split("\n")
    # A fork's `content` is a list, with a text for each of `metrics`.
    lists = bool(re.search(r"(?m)^[ -]*metrics:", text))
    number = offset = 0
    mended: list[str] = []
    while number < len(lines):
        span, replacement = _entry(lines, number, text, offset, lists)
        taken = lines[number : number + span]
        mended += taken if replacement is None else [replacement, *[""] * (span - 1)]
        number, offset = number + span, offset + sum(map(len, taken)) + span
    return parse_document(path, "\n".join(mended))


def _with_plain_spaces(line: str) -> str:
    """In place of tabs that do not indent a value, and of a non-breaking space after a key."""
    line = re.sub(r"^([ -]*\w+:)\xa0", r"\1 ", line.rstrip())
    return re.sub(r"(?<=\S)\t+", " ", line.expandtabs() if re.match(r"\s*#", line) else line)


def _in_line_with_its_keys(page: re.Match[str]) -> str:
    """A page's first line, where it starts further left than the keys below it."""
    indent, dash, line, below = page.groups()
    return " " * max(len(indent), len(below) - len(dash)) + dash + line


def _entry(
    lines: list[str], number: int, text: str, offset: int, lists: bool
) -> tuple[int, str | None]:
    """How many lines the entry that starts here has, and the one line to put in their place."""
    line = lines[number]
    if not (key := _TEXT_KEY.match(line) or _KEY_OF_TEXT_WITH_COLON.match(line)):
        return 1, None
    value, depth = line[key.end() :], len(key[1])
    if quoted := _QUOTED.match(text, offset + key.end()):
        return quoted[0].count("\n") + 1, None
    end = number + 1
    while end < len(lines) and not lines[end][: depth + 1].strip():
        end += 1
    prose = value and re.search("content", key[0], re.IGNORECASE) and not _PROPER.match(value)
    while prose and end < len(lines) and _STRAY_TEXT.match(lines[end]):
        end += 1
    further = lines[number + 1 : end]
    below = "\n".join(further).strip()
    if _PROPER.match(value) or (not value and (_QUOTED.fullmatch(below) or _PROPER.match(below))):
        return end - number, None
    if lists and _LIST.match(f"{value} {below}".strip()):
        return end - number, None
    # A key that is indented too far must give an error, not vanish into the text above it.
    following = next((each for each in further if _uncommented(each)), "")
    if _ANY_KEY.match(following) and not _OPEN_TAG.search(value):
        return 1, None
    whole = " ".join(filter(None, map(_uncommented, [value, *further])))
    if whole in ("", "~", "null"):
        return 1, None
    # Quotes around all of it, as in 'It's loud', but not around words, as in "Bad" to "Good".
    if re.fullmatch(r"""(['"]).*\1""", whole) and not re.match(r"""(['"])[\w ]+\1\W""", whole):
        whole = whole[1:-1].replace(f"\\{whole[0]}", whole[0])
    return end - number, f"{key[0].rstrip()} {json.dumps(whole)}"


def _uncommented(line: str) -> str:
    return _TAG_OR_COMMENT.sub(lambda match: match[1] or "", line).strip()
