"""Finding recordings on disk, and keeping track of those that cannot be used."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from mushra.errors import MushraError
from mushra.messages import listing, printable
from mushra.study.document import AUDIO_SUFFIXES
from mushra.study.files import fold_name, typed_path
from stimuli_gen.design import Design
from stimuli_gen.generation.inspection import inspect

MAX_FILES = 10_000

# What this package, an archiver or a Python environment leaves in a folder.
_SKIPPED = {"stimuli", "__macosx", "venv", "site-packages", "node_modules"}


@dataclass
class Shelf:
    """The recordings at hand for the study in `folder`, and what there is to say about them."""

    folder: Path
    warnings: list[str] = field(default_factory=list)
    seen: set[str] = field(default_factory=set)

    def find(self, place: Path) -> dict[str, Path]:
        """The recordings in a folder at any depth, by their path in it without the suffix."""
        if not place.is_dir():
            return {place.stem: place}
        found: dict[str, Path] = {}
        for path in sorted(audio_files(place), key=lambda path: (_quality(path), path)):
            self.seen.add(os.path.realpath(path))
            name, typed = path.relative_to(place).with_suffix("").as_posix(), self.typed(path)
            if "\\" in typed or printable(typed) != typed:
                self.warnings.append(f"{path} is left out: rename it without odd characters.")
            elif twin := found.get(fold_name(name)):
                self.warnings.append(f"{path} is left out, as {twin.name} has the same name.")
            else:
                found[fold_name(name)] = path
        ordered = sorted(found.values(), key=lambda path: fold_name(str(path)))
        return {path.relative_to(place).with_suffix("").as_posix(): path for path in ordered}

    def typed(self, path: Path) -> str:
        return typed_path(self.folder, path)

    def faulty(self, design: Design) -> set[Path]:
        """The files that `mushra check` would refuse."""
        errors = [finding for finding in inspect(design).findings if finding.level == "error"]
        self.warnings += [f"Left out: {error.message}" for error in errors if error.path]
        paths = {error.path for error in errors if error.path}
        if errors and not paths:
            raise self.failure(errors[0].message)
        return paths

    def report_unseen(self) -> None:
        files = audio_files(self.folder)
        if unseen := [path for path in files if os.path.realpath(path) not in self.seen]:
            self.warnings.append(f"Left out, as outside the study's folders: {listing(unseen)}.")

    def failure(self, message: str) -> MushraError:
        return MushraError(
            "\n".join(map(printable, [f"{self.folder}: {message}", *self.warnings[:20]]))
        )


def audio_files(folder: Path) -> list[Path]:
    files = []
    seen = set()
    for root, folders, names in os.walk(folder, followlinks=True):
        if (real := os.path.realpath(root)) in seen:  # a link may lead back up
            folders.clear()
            continue
        seen.add(real)
        folders[:] = _visible(folders)
        files += [path for name in _visible(names) if _is_audio(path := Path(root, name))]
        if len(files) + len(seen) > MAX_FILES:
            raise MushraError(
                f"{folder} holds over {MAX_FILES:,} recordings and folders. "
                "Copy those of the study into a folder of their own."
            )
    return files


def audio_folders(folder: Path) -> list[Path]:
    """The sub-folders that hold recordings."""
    inside = [folder / name for name in _visible(each.name for each in folder.glob("*"))]
    return [each for each in inside if audio_files(each)]


def _visible(names: Iterable[str]) -> list[str]:
    return sorted(name for name in names if name[0] != "." and name.casefold() not in _SKIPPED)


def _is_audio(path: Path) -> bool:
    return path.suffix[1:].casefold() in AUDIO_SUFFIXES


def _quality(path: Path) -> int:
    return AUDIO_SUFFIXES.index(path.suffix[1:].casefold())
