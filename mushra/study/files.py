"""The files that a study names."""

# Unlike pathlib, os.path answers False for a path that the system refuses.
# ruff: noqa: PTH100, PTH110, PTH111, PTH112, PTH113, PTH118, PTH208

import os
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from mushra.keys.problems import Place
from mushra.messages import nearest
from mushra.study.model import Study


def named_files(study: Study) -> Iterator[tuple[Place, str]]:
    """Each path of audio or of a SOFA file as it was typed, with its place."""
    for name, pair in (study.pae.pairs if study.pae else {}).items():
        for index, primary in enumerate(pair.primaries):
            listed = () if isinstance(pair.primary, str) else (index, "file")
            yield ("pae", "pairs", name, "primary", *listed), primary.file
        if pair.ambient:
            yield ("pae", "pairs", name, "ambient"), pair.ambient
        for room, path in pair.room.items():
            yield ("pae", "pairs", name, "room", room), path
    for name, item in study.items.items():
        if item.reference:
            yield ("items", name, "reference"), item.reference
        for condition, path in item.conditions.items():
            yield ("items", name, "conditions", condition), path
    if study.level and study.level.file:
        yield ("level", "file"), study.level.file
    if isinstance(study.binaural, str):
        yield ("binaural",), study.binaural


def resolve(folder: Path, typed: str) -> Path:
    """The file that a path means on the system where it was typed.

    Windows and macOS ignore letter case, and macOS stores accents apart from their letters, so
    a part that is missing is looked up under those rules where only one entry fits.
    """
    typed = typed.replace("\\", "/")
    typed = os.path.expanduser(typed) if typed.startswith("~/") else typed
    if os.path.exists(path := folder / typed):
        return path
    path = folder
    for part in Path(typed).parts:
        if not os.path.exists(path / part):
            folded = fold_name(part)
            alike = [name for name in _entries(path) if fold_name(name) == folded]
            part = alike[0] if len(alike) == 1 else part
        path /= part
    return path


def typed_path(folder: Path, path: Path) -> str:
    """How a study in `folder` names a file, so that the two can be moved together."""
    typed, inside = os.path.abspath(path), os.path.join(os.path.abspath(folder), "")
    if os.path.normcase(typed).startswith(os.path.normcase(inside)):
        typed = typed[len(inside) :] or "."
    else:
        with suppress(ValueError):  # on another drive
            # Resolved, since ".." leads out of a linked folder's target, not the link.
            typed = os.path.relpath(path.parent.resolve() / path.name, folder.resolve())
    text = typed.replace(os.sep, "/")
    return f"./{text}" if text[0].isspace() or text[0] == "~" else text


def is_file(path: Path) -> bool:
    """False also where the name is too long, or a folder on the way is closed to us."""
    return os.path.isfile(path)


def explain_missing(path: Path, typed: str) -> str:
    if os.path.isdir(path):
        return f"'{typed}' is a folder. Name the file in it."
    missing = next((each for each in (path, *path.parents) if os.path.isdir(each.parent)), path)
    if "://" in typed:
        cure = "Download it, and give its path."
    elif PureWindowsPath(typed).drive and os.name != "nt":
        cure = "That is a path on a Windows computer. Write it relative to the study file."
    elif match := nearest(missing.name, _entries(missing.parent)):
        cure = f"Did you mean {'' if missing == path else 'the folder '}'{match}'?"
    else:
        cure = "Paths are relative to the study file."
    return f"The file '{typed}' does not exist. {cure}"


def fold_name(name: str) -> str:
    """A name as systems see it that ignore letter case and how accents are stored."""
    return unicodedata.normalize("NFC", name).casefold()


def _entries(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)
    except OSError:
        return []
