"""Where the project is, and what a folder holds."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def contents(folder):
    """Each file's bytes, by its path in the folder."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def snapshot(folder):
    """Differs once anything is written, even an empty folder."""
    return contents(folder), sorted(folder.rglob("*"))
