"""Audio paths, from the web root to the study file."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from mushra.authoring.webmushra.source import Log
from mushra.messages import listing
from mushra.study.files import is_file, resolve, typed_path

# Enough to tell one folder from another.
_SAMPLE = 20


@dataclass
class AudioPaths:
    """`folder` is the new study's."""

    root: Path
    folder: Path
    _missing: dict[str, int] = field(default_factory=dict)

    def rewrite(self, url: str, line: int) -> str:
        path = _file(self.root, url)
        if not is_file(path):
            self._missing.setdefault(url, line)
        return typed_path(self.folder, path)

    def report(self, log: Log) -> None:
        if self._missing:
            log.warn(
                min(self._missing.values()),
                f"Audio not found under {self.root}: {listing(self._missing, 3)}. Put it there, or "
                "import again with the web root as --root. `mushra check` lists every file.",
            )


def find_root(config: Path, urls: Iterable[str]) -> Path:
    """The folder above the configuration in which most of its audio is; by default configs/.."""
    above = list(config.absolute().parents)
    usual = [folder.parent for folder in above[:3] if folder.name.casefold() == "configs"]
    sample = list(urls)[:_SAMPLE]
    return max(usual + above[:4], key=lambda root: sum(is_file(_file(root, u)) for u in sample))


def _file(root: Path, url: str) -> Path:
    """A browser decodes %20, ignores a query, and starts a leading slash at the web root."""
    url = url.replace("\0", "").replace("\\", "/")[:2000]
    relative = url.split("/", 3)[-1] if "://" in url else url.lstrip("/")
    decoded = unquote(relative.partition("?")[0]).replace("\0", "")
    paths = [resolve(root, each) for each in (decoded, relative, url)]
    return next(filter(is_file, paths), paths[0])
