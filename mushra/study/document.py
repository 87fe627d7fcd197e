"""YAML as people type and save it."""

import codecs
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.nodes import Node
from ruamel.yaml.reader import ReaderError

from mushra.keys.problems import Place, Problem, StudyError
from mushra.keys.tree import MAX_DEPTH, Keys, Series, TreeBuilder, fold_key
from mushra.messages import nearest
from mushra.study.quick_yaml import compose_quickly
from stimuli_gen.formats import AUDIO_SUFFIXES

MAX_BYTES = 1_000_000

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_QUOTED_PATH = re.compile(
    rf'(?<=[ \[])"[^"\n]{{1,1000}}\.(?:{"|".join(AUDIO_SUFFIXES)}|py:\w+)"(?= *(?:[,\]}}#]|$))',
    re.IGNORECASE | re.MULTILINE,
)
_PROSE_KEY = re.compile(r'(?<![\w-])(?:title|instructions|text|consent|content)"?: +$')
# The escapes that a program writes into a path.
_ESCAPE = re.compile(r"\\(?:[\\/]|x[89A-F][0-9A-F]|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})")


@dataclass
class Document:
    """A file's values, and the mistakes that did not stop the reading."""

    path: Path
    text: str
    data: Any
    problems: list[Problem]

    def locate(self, place: Place) -> list[tuple[Any, Any]]:
        """The way to a place as it was typed: each container, and the key or index in it.

        Parts that a shorthand leaves out are skipped.
        """
        way: list[tuple[Any, Any]] = []
        value = self.data
        for part in place:
            key: str | int | None = None
            if isinstance(value, Keys) and isinstance(part, str):
                alike = (each for each in value if fold_key(each) == fold_key(part))
                key = part.strip() if part.strip() in value else next(alike, None)
            elif isinstance(value, Series) and isinstance(part, int) and part < len(value):
                key = part
            if key is not None:
                way.append((value, key))
                value = value[key]
        return way

    def line(self, *place: str | int) -> int:
        """The line of a place, or of the nearest one around it that the file has, or 0."""
        for container, key in self.locate(place)[-1:]:
            return int(container.lines[key])
        return 0


def read_text(path: Path, *, legacy: str | None = None) -> str:
    """A file's text with plain line ends, from Unicode or else the `legacy` encoding it names."""
    if path.is_dir():
        _refuse(path, 0, f"This is a folder. Name the file in it, such as {path / 'study.yaml'}.")
    if not path.exists():
        beside = (each.name for each in path.parent.glob("*.[yY]*[lL]"))
        meant = nearest(path.name, beside, likeness=0.7)
        cure = "Check the path, or start one with `mushra init`."
        _refuse(path, 0, f"There is no such file. {f'Did you mean {meant}?' if meant else cure}")
    if path.suffix[1:].casefold() in AUDIO_SUFFIXES:
        _refuse(path, 0, "This is audio. Name a study file; `mushra init FOLDER` writes one.")
    with path.open("rb") as file:
        raw = file.read(MAX_BYTES + 1)
    if raw.startswith(b"SQLite format 3"):
        _refuse(path, 0, "This is a database. Name the study file, and give this as --database.")
    if len(raw) > MAX_BYTES:
        _refuse(path, 0, "The file is over the limit of 1 MB. Is it really the YAML file?")
    if raw.startswith((b"{\\rtf", b"PK\x03\x04")):
        _refuse(path, 0, "This is a word processor's document. Save it as plain text.")
    try:
        text = raw.decode(_encoding(raw))
    except UnicodeDecodeError as error:
        text = raw.decode(legacy, "replace") if legacy else "\ufffd"
        if "\ufffd" in text:
            _refuse(
                path,
                raw.count(b"\n", 0, error.start) + 1,
                "The text is not Unicode, so its accents and signs could be misread. "
                "Save the file as UTF-8.",
            )
    return re.sub(r"\r{1,2}\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def parse_document(path: Path, text: str) -> Document:
    """Raises StudyError where `text` is not YAML."""
    source = _QUOTED_PATH.sub(_with_slashes, text)
    root = compose_quickly(source) or _compose(path, source)
    builder = TreeBuilder(path, source)
    data = None if root is None else builder.build(root)
    return Document(path, text, data, sorted(builder.problems))


def _compose(path: Path, text: str) -> Node | None:
    too_deep = f"Values are nested more than {MAX_DEPTH} deep. Flatten them."
    if re.search(rf"(?:[\[{{] *){{{MAX_DEPTH + 1}}}", text):  # which the library is slow to find
        _refuse(path, 0, too_deep)
    yaml = YAML(typ="safe", pure=True)
    try:
        with warnings.catch_warnings(action="ignore"):  # an anchor's name may be used again
            root: Node | None = yaml.compose(text)
            return root
    except MarkedYAMLError as error:
        raise StudyError(path, [_explain_syntax(error, text)]) from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        _refuse(path, line, "There is an invisible control character here. Delete it.")
    except RecursionError:
        _refuse(path, 0, too_deep)
    except (AssertionError, OverflowError, ValueError):  # how the library meets these two
        _refuse(path, 0, "A `%YAML` line or a \\U escape is not valid. Delete it.")


def _with_slashes(quoted: re.Match[str]) -> str:
    """In "ref\\trumpet.wav" the backslash is Windows', not the start of a tab."""
    typed_by_hand = "\\" in _ESCAPE.sub("", quoted[0])
    is_prose = _PROSE_KEY.search(quoted.string, max(0, quoted.start() - 30), quoted.start())
    return quoted[0].replace("\\", "/") if typed_by_hand and not is_prose else quoted[0]


def _refuse(path: Path, line: int, message: str) -> NoReturn:
    raise StudyError(path, [Problem(line, message)]) from None


def _encoding(raw: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return encoding
    # Without a mark, YAML tells UTF-16 by the zero byte of its first, ASCII character.
    if raw[:1] == b"\0":
        return "utf-16-be"
    return "utf-16-le" if raw[1:2] == b"\0" else "utf-8"


def _explain_syntax(error: MarkedYAMLError, text: str) -> Problem:
    problem, context = str(error.problem), str(error.context)
    mark = error.problem_mark or error.context_mark
    # An unclosed bracket or quote, or a missing colon, is noticed only lines later.
    if error.context_mark and re.search("flow (seq|map)|quoted|simple key", context):
        mark = error.context_mark
    lines = text.rstrip("\n").split("\n")
    number = min(mark.line + 1, len(lines))
    # A non-breaking space beside a key reads as part of it, so the error comes on a later line.
    pasted = (n for n in range(1, number) if re.match(r"[ -]*(\w+:)?\xa0", lines[n - 1]))
    number = next(pasted, number)
    line = lines[number - 1]
    if "\t" in line or "'\\t'" in problem:
        cure = "YAML does not allow a tab here. Use spaces."
    elif "\xa0" in line:
        cure = "This line holds a non-breaking space. Use ordinary spaces."
    elif line.startswith("```"):
        cure = "The ``` lines mark an example, and are no part of it. Delete them."
    elif re.search(r"""(?:: |\[|, )[^\s"']*\{(?:item|component|input|output)\}""", line):
        cure = 'A path with a name in braces needs quotes, as in "ours/{item}.wav".'
    elif "escape" in problem:
        cure = "A backslash in double quotes starts an escape. Use / or single quotes."
    elif "mapping values are not allowed" in problem:
        cure = "Put text that holds ': ' in quotes, and check the indentation and the line above."
    elif "alias" in problem + context or "cannot start any token" in problem:
        cure = "Text that starts with one of * @ ` % needs quotes around it."
    elif "single document" in context:
        cure = "'---' starts a second document here. Delete it, or split the file."
    elif "simple key" in context:
        cure = "A colon and a space must follow the key here, as in `key: value`."
    else:
        cure = f"This is not valid YAML ({problem}). Check indentation, quotes and brackets."
    return Problem(number, cure)
