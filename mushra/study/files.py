"""The files that a study names."""

# Unlike pathlib, os.path answers False for a path that the system refuses.
# ruff: noqa: PTH100, PTH110, PTH111, PTH112, PTH113, PTH118, PTH208

import os
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from mushra.keys.conditions import COMPONENT, ITEM
from mushra.keys.pae import Pae
from mushra.keys.problems import Place
from mushra.messages import nearest
from mushra.study.items import ItemSetup
from mushra.study.model import Study
from stimuli_gen.design import COMPONENTS, FILES, Condition


def named_files(study: Study) -> Iterator[tuple[Place, str]]:
    """Yield each path of audio, of a SOFA file or of what a condition reads, with its place."""
    yield from source_files(study)
    for place, _, typed in condition_files(study.item_setups):
        if COMPONENT in typed:
            yield from ((place, typed.replace(COMPONENT, name)) for name in COMPONENTS)
        else:
            yield place, typed


def source_files(study: Study) -> Iterator[tuple[Place, str]]:
    """Yield each path that is not a condition's, as it was typed, with its place."""
    if pae := study.pae:
        for name, pair in pae.all_pairs.items():
            place = pair_place(pae, name)
            for index, primary in enumerate(pair.primaries):
                listed = () if isinstance(pair.primary, str) else (index, "file")
                yield (*place, "primary", *listed), primary.file
            if pair.ambient:
                yield (*place, "ambient"), pair.ambient
            for room, path in pair.room.items():
                yield (*place, "room", room), path
        for name, recording in pae.recordings.items():
            yield ("pae", "recordings", name, "file"), recording.file
    for name, item in study.items.items():
        if item.reference:
            yield ("items", name, "reference"), item.reference
    if study.level and study.level.file:
        yield ("level", "file"), study.level.file
    if isinstance(study.binaural, str):
        yield ("binaural",), study.binaural


def condition_files(items: Mapping[str, ItemSetup]) -> Iterator[tuple[Place, Condition, str]]:
    """Yield each path that the items' conditions name, once, with the item's name filled in."""
    patterns: dict[int, list[str]] = {}
    seen = set()
    for item_name, item in items.items():
        for name, condition in item.conditions.items():
            if id(condition) not in patterns:
                patterns[id(condition)] = typed_paths(condition)
            for pattern in patterns[id(condition)]:
                found = (item.made.places[name], pattern.replace(ITEM, item_name))
                if found not in seen:
                    seen.add(found)
                    yield found[0], condition, found[1]


def typed_paths(condition: Condition) -> list[str]:
    """Return the paths that a condition names, as they were typed."""
    if condition.way == FILES:
        return [str(condition.keys[FILES])]
    if condition.way == "method":  # its own file is looked for when it is loaded
        return list(condition.keys["depends"])
    from stimuli_gen.ways import WAYS

    return [str(path) for path in WAYS[condition.way].model_validate(condition.keys).paths()]


def pair_place(pae: Pae, name: str) -> Place:
    return ("pae", "pairs", name) if name in pae.pairs else ("pae", "evaluate", "pairs", name)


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
    likeness = 0.6 if missing == path else 0.75  # folders' names are short, and alike by chance
    if "://" in typed:
        cure = "Download it, and give its path."
    elif PureWindowsPath(typed).drive and os.name != "nt":
        cure = "That is a path on a Windows computer. Write it relative to the study file."
    elif match := nearest(missing.name, _entries(missing.parent), likeness):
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
