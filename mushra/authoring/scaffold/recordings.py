"""Finding recordings on disk, and keeping track of those that cannot be used."""

import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from mushra.errors import MushraError
from mushra.messages import listing, printable
from mushra.study.files import fold_name, typed_path
from stimuli_gen.design import DesignLike
from stimuli_gen.file_cache import FileCache
from stimuli_gen.formats import AUDIO_SUFFIXES, UNREADABLE_SUFFIXES
from stimuli_gen.generation.inspection import inspect

MAX_FILES = 20_000
_MOST_NAMED = 8

# Where this package puts what it generates.
GENERATED = "stimuli"
# What an archiver or a Python environment leaves in a folder.
_SKIPPED = {"__macosx", "venv", "site-packages", "node_modules"}


@dataclass
class Shelf:
    """The recordings at hand for the study in `folder`, and what there is to say about them."""

    folder: Path
    warnings: list[str] = field(default_factory=list)
    seen: set[str] = field(default_factory=set)
    cache: FileCache = field(default_factory=FileCache)
    _typed: dict[Path, str] = field(default_factory=dict)

    def find(self, place: Path, *, suffixes: bool = False) -> dict[str, Path]:
        """The recordings in a folder at any depth, by their path in it.

        Without `suffixes`, only the best of the formats that a recording is in counts.
        """

        def name_of(path: Path) -> str:
            inside = path.relative_to(place)
            return (inside if suffixes else inside.with_suffix("")).as_posix()

        if not place.is_dir():
            return {place.stem: place}
        found: dict[str, Path] = {}
        odd, twins = [], []
        for path in sorted(audio_files(place), key=lambda path: (_quality(path), path)):
            self.seen.add(os.path.realpath(path))
            name, typed = name_of(path), self.typed(path)
            if "\\" in typed or printable(typed) != typed:
                odd.append(path)
            elif fold_name(name) in found:
                twins.append(path)
            else:
                found[fold_name(name)] = path
        self.leave_out(odd, "for odd characters in the name")
        self.leave_out(twins, "in favour of the same name in another format")
        ordered = sorted(found.values(), key=lambda path: fold_name(str(path)))
        return {name_of(path): path for path in ordered}

    def leave_out(self, paths: Collection[Path], why: str) -> None:
        typed = list(map(self.typed, paths))
        if len(typed) > _MOST_NAMED:
            self.warnings.append(f"{listing(typed, _MOST_NAMED)} are left out {why}.")
        else:
            self.warnings += [f"{path} is left out {why}." for path in typed]

    def typed(self, path: Path) -> str:
        if path not in self._typed:
            self._typed[path] = typed_path(self.folder, path)
        return self._typed[path]

    def faulty(self, design: DesignLike) -> set[Path]:
        """The files that `mushra check` would refuse."""
        findings = inspect(design, cache=self.cache).findings
        errors = [finding for finding in findings if finding.level == "error"]
        self.warnings += [f"Left out: {error.message}" for error in errors if error.path]
        paths = {error.path for error in errors if error.path}
        if errors and not paths:
            raise self.failure(errors[0].message)
        return paths

    def report_unseen(self) -> None:
        files = audio_files(self.folder)
        if unseen := [path for path in files if os.path.realpath(path) not in self.seen]:
            self.warnings.append(f"Left out, as outside the study's folders: {listing(unseen)}.")

    def report_unreadable(self) -> None:
        files = audio_files(self.folder, UNREADABLE_SUFFIXES)
        self.leave_out(files, "for a format that cannot be read. Convert to WAV or FLAC")

    def failure(self, message: str) -> MushraError:
        return MushraError(
            "\n".join(map(printable, [f"{self.folder}: {message}", *self.warnings[:20]]))
        )


def audio_files(folder: Path, suffixes: Collection[str] = AUDIO_SUFFIXES) -> list[Path]:
    files = []
    seen = set()
    for root, folders, names in os.walk(folder, followlinks=True):
        if (real := os.path.realpath(root)) in seen:  # a link may lead back up
            folders.clear()
            continue
        seen.add(real)
        here = Path(root)
        folders[:] = [name for name in _visible(folders) if not _is_generated(here / name, folder)]
        files += [here / name for name in _visible(names) if _suffix(name) in suffixes]
        if len(files) + len(seen) > MAX_FILES:
            raise MushraError(
                f"{folder} holds over {MAX_FILES:,} recordings and folders. "
                "Copy those of the study into a folder of their own."
            )
    return files


def audio_folders(folder: Path) -> list[Path]:
    """The sub-folders that hold recordings."""
    inside = [folder / name for name in _visible(each.name for each in folder.glob("*"))]
    return [each for each in inside if not _is_generated(each, folder) and audio_files(each)]


def _visible(names: Iterable[str]) -> list[str]:
    return sorted(name for name in names if name[0] != "." and name.casefold() not in _SKIPPED)


def _is_generated(folder: Path, top: Path) -> bool:
    ours = folder.parent == top or (folder / "manifest.json").exists()
    return folder.name.casefold() == GENERATED and ours


def _suffix(name: str) -> str:
    return os.path.splitext(name)[1][1:].casefold()  # noqa: PTH122 - a Path for each is slow


def _quality(path: Path) -> int:
    return AUDIO_SUFFIXES.index(_suffix(path.name))
