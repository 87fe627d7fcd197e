"""Users' names and our own, as figures, tables, terminals and file systems can show them."""

import re
import textwrap
from collections.abc import Iterable


def printable(text: str) -> str:
    """On one line, and without control codes."""
    return "".join(character if character.isprintable() else " " for character in text)


def wrap(name: str, width: int, lines: int = 2) -> str:
    """Break a name into lines. One that is still too long loses its middle, not its end."""
    name = " ".join(printable(name).split())
    if len(name) > width * lines:
        half = (width * lines - 1) // 2
        name = f"{name[:half]}…{name[-half:]}"
    for room in range(width, width * lines + 1):
        # textwrap breaks after hyphens but not after underscores.
        pieces = textwrap.wrap(name.replace("_", "-"), room)
        if len(pieces) <= lines:
            break
    broken, rest = [], name
    for piece in pieces:
        broken.append(rest[: len(piece)])
        rest = rest[len(piece) :].lstrip()
    return "\n".join(broken)


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """A short stem for each name, safe in LaTeX and distinct on case-blind file systems."""
    stems: dict[str, str] = {}
    for name in names:
        stem = base = re.sub("[^a-z0-9]+", "-", name.lower())[:40].strip("-") or "task"
        count = 1
        while stem in stems.values():
            count += 1
            stem = f"{base}-{count}"
        stems[name] = stem
    return stems
