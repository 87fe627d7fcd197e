"""Study files for people to read and edit."""

import io
import re
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.representer import RoundTripRepresenter

from analysis.outputs import write_together
from mushra.errors import MushraError
from mushra.keys.fields import MAX_NAME, NO, YES
from mushra.languages.language import Phrase
from mushra.messages import printable
from mushra.study.document import MAX_BYTES

WIDTH = 100

_PLAIN = re.compile(r"(?:[^\W\d]|\.\.?/)[\w ./+()!?',-]*(?<! )")
_KEYWORDS = {*YES, *NO, "y", "n", "null"}


class _Readable(RoundTripRepresenter):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def text(self, text: str) -> Any:
        """Quoted wherever some YAML reader might take it for anything but text."""
        if any(printable(line) != line for line in text.split("\n")):
            style = '"'
        elif "\n" in text:
            style = "|"
        elif _PLAIN.fullmatch(text) and text.casefold() not in _KEYWORDS:
            style = None
        else:
            style = "'"
        return self.represent_scalar("tag:yaml.org,2002:str", text, style=style)

    def entries(self, entries: list[Any]) -> Any:
        short = len(str(entries)) < WIDTH * 0.7 and all(
            isinstance(entry, str | int | float) for entry in entries
        )
        return self.represent_sequence("tag:yaml.org,2002:seq", entries, flow_style=short)


_Readable.add_representer(str, _Readable.text)
_Readable.add_representer(Phrase, lambda writer, text: writer.text(str(text)))
_Readable.add_representer(list, _Readable.entries)


def section(keys: dict[str, Any], remark: str = "") -> str:
    """Top-level keys as YAML, below a comment."""
    yaml = YAML()
    yaml.Representer = _Readable
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.width = MAX_BYTES
    stream = io.StringIO()
    yaml.dump(keys, stream)
    return comment(remark) + stream.getvalue()


def comment(text: str) -> str:
    visible = "".join(each if each.isprintable() else " " for each in text)
    return "".join(
        f"# {line}\n" for line in textwrap.wrap(visible, WIDTH - 2, break_on_hyphens=False)
    )


def present(keys: dict[str, Any]) -> dict[str, Any]:
    """The keys that have something to say."""
    return {key: value for key, value in keys.items() if value}


def free_name(wish: str, taken: Iterable[str]) -> str:
    """A valid name like `wish`, numbered where it is taken in any letter case."""
    visible = "".join(each if each.isprintable() else " " for each in wish)
    name = " ".join(visible.split())[: MAX_NAME - 10].strip() or "unnamed"
    used = {each.casefold() for each in taken}
    free, number = name, 1
    while free.casefold() in used:
        number += 1
        free = f"{name}-{number}"
    return free


def require_new(path: Path) -> None:
    if path.exists():
        raise MushraError(f"{path} exists already, and is left as it is. Move or rename it first.")


def write_new(path: Path, text: str) -> None:
    """Write a file whole, unless it exists."""
    write_all_new({path: text})


def write_all_new(texts: Mapping[Path, str]) -> None:
    """Write new files into one folder: all of them, or none."""
    contents = {path: text.encode("utf-8") for path, text in texts.items()}
    for path, content in contents.items():
        if len(content) > MAX_BYTES:
            raise MushraError(f"{path} would be over the limit of 1 MB. Split the study.")
        require_new(path)
    write_together(contents)
