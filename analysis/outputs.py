"""Writing a command's output whole or not at all.

Files are first written to a hidden folder on the same disk, and take their places only once all of
them are complete. So a full disk or an interruption leaves the earlier output as it was.
"""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path


def write_whole(path: Path, content: bytes) -> None:
    """Write one file, or raise OSError and leave it as it was."""
    with drafting_file(path) as draft:
        draft.write_bytes(content)


def write_together(contents: Mapping[Path, bytes]) -> None:
    """Write files that lie in one folder, or raise OSError and leave all as they were."""
    if len(contents) == 1:
        write_whole(*next(iter(contents.items())))
    elif contents:
        [folder] = {path.parent for path in contents}
        with drafting_folder(folder) as drafts:
            for path, content in contents.items():
                (drafts / path.name).write_bytes(content)


@contextmanager
def drafting_file(path: Path) -> Iterator[Path]:
    """Yield the path of a draft, which becomes `path` if the block succeeds."""
    place = path.resolve() if path.is_symlink() else path
    with _drafting(place.parent, (), blamed=path) as drafts:
        yield drafts / place.name


@contextmanager
def drafting_folder(folder: Path, *, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """Yield an empty folder, whose files move into `folder` if the block succeeds.

    The files of `folder` that `outdated` names are then deleted, unless they were written again.
    Any others stay.
    """
    with _drafting(folder, outdated, blamed=folder) as drafts:
        yield drafts


@contextmanager
def _drafting(folder: Path, outdated: Iterable[str], blamed: Path) -> Iterator[Path]:
    # Not tempfile's: on Windows, files from its folders stay closed to other users.
    drafts = folder / f".unfinished-{secrets.token_hex(4)}"
    new_folders = [each for each in drafts.parents if not each.exists()]
    try:
        drafts.mkdir(parents=True)
        yield drafts
        _move_into_place(drafts, folder, outdated)
        new_folders = []
    except OSError as error:
        if error.errno and (not error.filename or drafts.name in str(error.filename)):
            raise OSError(error.errno, error.strerror, str(blamed)) from error
        raise
    finally:
        shutil.rmtree(drafts, ignore_errors=True)
        with suppress(OSError):
            for each in new_folders:
                each.rmdir()


def _move_into_place(drafts: Path, folder: Path, outdated: Iterable[str]) -> None:
    files = sorted(file for file in drafts.rglob("*") if file.is_file())
    targets = {file: folder / file.relative_to(drafts) for file in files}
    # Whatever can fail is tried for every file before the first is replaced.
    for draft, target in targets.items():
        with draft.open("r+b") as file:
            os.fsync(file.fileno())  # some disks report only now that they are full
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.is_file() or target.is_dir():
            target.open("r+b").close()  # fails for a read-only file, and for one open in Excel
            with suppress(OSError):
                shutil.copymode(target, draft)
    for draft, target in targets.items():
        _replace(draft, target.resolve())
    # By identity, since a disk may take two spellings for one name.
    written = {_identity(target) for target in targets.values()}
    for name in outdated:
        if (folder / name).is_file() and _identity(folder / name) not in written:
            (folder / name).unlink()


def _identity(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_dev, status.st_ino


def _replace(draft: Path, target: Path) -> None:
    if target.exists() and not target.is_file():  # a pipe or a device
        target.write_bytes(draft.read_bytes())
        return
    try:
        draft.replace(target)
    except OSError as error:
        if error.errno not in (errno.EXDEV, errno.EBUSY):
            raise
        # A link leads to another disk, or the file is a mount of its own, as in a container.
        shutil.copyfile(draft, target)
