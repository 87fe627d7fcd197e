"""The folder of stimuli, changed so that a kill at any moment leaves a true manifest.

New files wait in a pending folder, under their hash, until every item is made. They are then
moved to names that nothing uses, the manifest is replaced in one step, and stale files go last.
A journal lists the files that are ours from before the first move until after the last removal.
"""

import functools
import json
import os
import re
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from stimuli_gen.errors import StimulusError
from stimuli_gen.file_cache import FileCache, file_hash
from stimuli_gen.generation.item_files import MadeItem
from stimuli_gen.generation.item_plan import settings_hash
from stimuli_gen.manifest import (
    FORMATS,
    MANIFEST,
    Manifest,
    Stimulus,
    manifest_bytes,
    read_manifest,
)
from stimuli_gen.phases import phase

PENDING = ".mushra-pending"
DAMAGED_MANIFEST = "manifest.damaged.json"
OUR_FILE = re.compile(r"\w[\w.+-]*/\w[\w.+-]*-[0-9a-f]{12}\.wav")


class StimulusFolder:
    def __init__(self, path: Path, cache: FileCache | None = None) -> None:
        self.path = path
        self._pending = path / PENDING
        self._journal = self._pending / "journal"
        self._cache = cache or FileCache()
        self._path = functools.cache(path.joinpath)  # pathlib is slow for thousands of files
        self._measured = functools.cache(functools.partial(self._cache.of, anywhere=True))
        # The hash of what this run wrote, by its size, time and inode, which a move keeps.
        self._written: dict[tuple[int, int, int], str] = {}
        self._damaged = False
        self.manifest = self._read_manifest()

    def earlier_items(self) -> Iterator[tuple[str, MadeItem]]:
        """The items in the manifest, then those that an interrupted run had finished."""
        manifests = [self.manifest]
        for path in sorted(self._pending.glob("*.json")):
            with suppress(StimulusError):
                manifests.append(read_manifest(path))
        for manifest in manifests:
            items = {name: MadeItem(record, []) for name, record in manifest.items.items()}
            for stimulus in manifest.stimuli:
                if stimulus.item in items:
                    items[stimulus.item].stimuli.append(stimulus)
            yield from items.items()

    def locate(self, stimulus: Stimulus) -> Path | None:
        """Where the stimulus is, if it is intact."""
        if not OUR_FILE.fullmatch(stimulus.file):
            return None
        if self._hash(path := self._path(stimulus.file)) == stimulus.sha256:
            return path
        pending = self._pending / stimulus.sha256
        return pending if self._hash(pending) == stimulus.sha256 else None

    def add(self, item: MadeItem, contents: dict[str, bytes]) -> None:
        """Keep a finished item for `commit`, or for the next run if this one is interrupted."""
        self._pending.mkdir(parents=True, exist_ok=True)
        for sha256, content in contents.items():
            # Written in place, as one that a kill cuts short fails its hash. An intact one is left
            # alone, since a worker may be reading it.
            if self._hash(path := self._pending / sha256) != sha256:
                path.write_bytes(content)
                self._note_written(path, sha256)
        record = Manifest(items={item.name: item.record}, stimuli=item.stimuli)
        self._write(self._pending / f"{settings_hash(item.name)}.json", manifest_bytes(record))

    def commit(self, manifest: Manifest, sources: Collection[Path]) -> None:
        """Make `manifest` true, then remove what we wrote earlier and is no longer needed."""
        wanted = {stimulus.file: stimulus.sha256 for stimulus in manifest.stimuli}
        ours = self._read_journal() | {s.file: s.sha256 for s in self.manifest.stimuli}
        missing = {
            file: sha256
            for file, sha256 in wanted.items()
            if self._hash(self._path(file)) != sha256
        }
        stale = {file: sha256 for file, sha256 in ours.items() if file not in wanted}
        if missing or stale:
            self._write(self._journal, json.dumps(ours | wanted).encode(), durable=True)

        holders = {
            sha256: self._path(file) for file, sha256 in wanted.items() if file not in missing
        }
        for file, sha256 in phase("Moving the stimuli into place", missing.items()):
            target = self._path(file)
            target.parent.mkdir(exist_ok=True)
            if sha256 in holders:
                self._write(target, holders[sha256].read_bytes())
                self._note_written(target, sha256)
            else:
                holders[sha256] = (self._pending / sha256).replace(target)

        path, content = self.path / MANIFEST, manifest_bytes(manifest)
        if self._damaged:
            self._write(self.path / DAMAGED_MANIFEST, path.read_bytes())
        if not path.is_file() or path.read_bytes() != content:
            self._write(path, content, durable=True)

        if stale:
            self._remove(stale, {source.resolve() for source in sources})
        shutil.rmtree(self._pending, ignore_errors=True)
        for file, sha256 in missing.items():
            self._remember_as_written(self._path(file), sha256)

    def discard(self) -> None:
        """Forget the items that were added."""
        for path in self._pending.glob("*"):
            if path != self._journal:
                path.unlink()
        with suppress(OSError):
            self._pending.rmdir()

    def _hash(self, path: Path) -> str | None:
        return self._measured(path).measure("sha256", _hash_if_present)

    def _note_written(self, path: Path, sha256: str) -> None:
        status = path.stat()
        self._written[status.st_size, status.st_mtime_ns, status.st_ino] = sha256

    def _remember_as_written(self, path: Path, sha256: str) -> None:
        file = self._cache.of(path)
        stamp = file.stamp
        if stamp and self._written.get((stamp.size, stamp.mtime_ns, stamp.inode)) == sha256:
            file.remember("sha256", sha256)

    def _remove(self, stale: dict[str, str], sources: set[Path]) -> None:
        for file, sha256 in phase("Removing stale stimuli", stale.items()):
            path = self._path(file)
            # A file that was edited, or now serves as a source, has become the user's.
            if OUR_FILE.fullmatch(file) and path.resolve() not in sources:
                with suppress(OSError):  # held open, on Windows, or other files are beside it
                    if self._hash(path) == sha256:
                        path.unlink()
                    path.parent.rmdir()

    def _write(self, path: Path, content: bytes, *, durable: bool = False) -> None:
        """Audio need not be `durable`: what a power cut spoils fails its hash and is made again."""
        self._pending.mkdir(parents=True, exist_ok=True)
        partial = self._pending / "partial"
        try:
            with partial.open("wb") as file:
                file.write(content)
                if durable:
                    file.flush()
                    os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)

    def _read_journal(self) -> dict[str, str]:
        try:
            return dict(json.loads(self._journal.read_bytes()))
        except (FileNotFoundError, ValueError):
            return {}

    def _read_manifest(self) -> Manifest:
        path = self.path / MANIFEST
        if not path.exists():
            return Manifest(stimuli=[])
        try:
            return read_manifest(path)
        except StimulusError:
            try:  # only the first value, as other tools call their JSON Lines manifest.json
                found, _ = json.JSONDecoder().raw_decode(path.read_text("utf-8-sig").lstrip())
            except ValueError:
                found = None
            if found and not (isinstance(found, dict) and {"format", "stimuli"} <= found.keys()):
                raise StimulusError(
                    f"{path} was not written by mushra generate, so it is left alone. "
                    "Move it, or choose another folder with --workdir."
                ) from None
            if found and found["format"] not in FORMATS:
                raise
        self._damaged = True
        return Manifest(stimuli=[])


@contextmanager
def open_folder(
    path: Path, on_wait: Callable[[], None], cache: FileCache | None = None
) -> Iterator[StimulusFolder]:
    """The folder, once no other run is using it."""
    try:
        real = path.resolve()
        real.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(real.with_name(f".{real.name}.lock"))
        with ExitStack() as stack:
            try:
                stack.enter_context(lock.acquire(timeout=0))
            except Timeout:
                on_wait()
                stack.enter_context(lock.acquire())
            except OSError:
                pass  # a read-only place, whose finished stimuli can be used all the same
            yield StimulusFolder(path, cache)
    except OSError as error:
        raise StimulusError(
            f"The stimuli cannot be written to {path}: {error.strerror or error}. Make room or "
            "allow writing there, or choose another folder with --workdir."
        ) from error


def _hash_if_present(path: Path) -> str | None:
    return file_hash(path) if path.is_file() else None
