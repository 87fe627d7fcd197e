"""The pairs of a PAE study, from primary and ambient recordings."""

import math
from collections.abc import Sequence
from itertools import cycle, islice
from pathlib import Path
from typing import Any

from mushra.authoring.scaffold.recordings import Shelf, audio_folders
from mushra.study.files import fold_name
from mushra.study.writing import free_name
from stimuli_gen.design import MethodChoice, PaeDesign, Pair
from stimuli_gen.errors import AudioFileError
from stimuli_gen.limits import ADVISED_SECONDS

CUT_SECONDS = 10

_FOLDERS = {
    "primary": ("primary", "primaries"),
    "ambient": ("ambient", "ambients", "ambience", "ambiences", "ambiance"),
}

Recordings = dict[Path, str]


def usual_folders(folder: Path, role: str) -> list[Path]:
    """The sub-folders that are named after `primary` or `ambient`."""
    folders = audio_folders(folder)
    if len(folders) == 1:
        folders += audio_folders(folders[0])
    return [each for each in folders if each.name.casefold() in _FOLDERS[role]]


def find_pairs(shelf: Shelf, primary: Sequence[Path], ambient: Sequence[Path]) -> dict[str, Any]:
    """The keys `pairs` and `duration`, from the recordings that are fit to be mixed."""
    from stimuli_gen.pae.scenes import usable_seconds  # and with it scipy

    sides = {
        role: {path: name for place in places for name, path in shelf.find(place).items()}
        for role, places in (("primary", primary), ("ambient", ambient))
    }
    seconds = {}
    for path in {**sides["primary"], **sides["ambient"]}:
        try:
            seconds[path] = usable_seconds(path, None)
        except AudioFileError as error:
            shelf.warnings.append(f"Left out: {error}")
    while True:
        for role, side in sides.items():
            sides[role] = {path: name for path, name in side.items() if path in seconds}
            if not sides[role]:
                raise shelf.failure(f"there is no usable {role} recording. Name one with --{role}.")
        pairs = _pair_up(sides["primary"], sides["ambient"])
        duration = _duration([min(seconds[path] for path in p.recordings.values()) for p in pairs])
        method = MethodChoice("pca", "pca")
        design = PaeDesign(pairs, (2,), (0.5,), (method,), ("diffuseness",), duration=duration)
        faulty = shelf.faulty(design)
        if not faulty:
            break
        seconds = {path: length for path, length in seconds.items() if path not in faulty}
    return {
        "pairs": {
            pair.name: {role: shelf.typed(path) for role, path in pair.recordings.items()}
            for pair in pairs
        },
        "duration": duration,
    }


def _pair_up(primary: Recordings, ambient: Recordings) -> tuple[Pair, ...]:
    """By name where all names match, and else in turn, so that every recording is used."""
    by_name = {fold_name(name): path for path, name in ambient.items()}
    if sorted(map(fold_name, primary.values())) == sorted(by_name) and len(by_name) == len(ambient):
        found = [(name, path, by_name[fold_name(name)]) for path, name in primary.items()]
    else:
        turns = islice(zip(cycle(primary), cycle(ambient)), max(len(primary), len(ambient)))
        found = [(f"{primary[one]}-{ambient[other]}", one, other) for one, other in turns]
    pairs: list[Pair] = []
    for name, *paths in found:
        pairs.append(Pair(free_name(name, (pair.name for pair in pairs)), paths[0], paths[1]))
    return tuple(pairs)


def _duration(lengths: list[float]) -> float | None:
    """None unless some pair is too long; it can be no more than the shortest pair has."""
    if max(lengths) <= ADVISED_SECONDS:
        return None
    return min(CUT_SECONDS, max(math.floor(10 * min(lengths)), 1) / 10)
