"""The paths of audio and other media, from the web root to the study file."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from mushra.keys.problems import Problem
from mushra.messages import listing
from mushra.steps.media import content_type
from mushra.study.files import is_file, resolve, typed_path

# Enough to tell one folder from another.
_SAMPLE = 20
_WEB_ADDRESS = re.compile(r"(?:https?|ftp)://|//[\w-]+\.\w", re.IGNORECASE)


@dataclass
class AudioPaths:
    """`folder` is the new study's."""

    root: Path
    folder: Path
    _missing: dict[str, int] = field(default_factory=dict)
    _missing_media: dict[str, int] = field(default_factory=dict)

    def rewrite(self, url: str, line: int) -> str:
        """A web address stays one, unless its file is under the web root. Nothing is fetched."""
        path = _file(self.root, url)
        if is_file(path):
            return typed_path(self.folder, path)
        self._missing.setdefault(url, line)
        if not _WEB_ADDRESS.match(url):
            return typed_path(self.folder, path)
        return re.sub("^//", "https://", url.replace("\0", "")[:2000])

    def media(self, url: str, line: int) -> str | None:
        """The path of a file that a text shows; None where the study could not show it."""
        if url.casefold().startswith(("data:", "blob:", "javascript:")):
            return None
        path = _file(self.root, url.partition("#")[0])
        if not is_file(path):
            if _WEB_ADDRESS.match(url) or content_type(path):
                self._missing_media.setdefault(url, line)
            if _WEB_ADDRESS.match(url):
                return None
        return typed_path(self.folder, path) if content_type(path) else None

    def problems(self) -> Iterator[Problem]:
        for url, line in self._missing_media.items():
            fault = "is at a web address, and never fetched" if _WEB_ADDRESS.match(url) else ""
            cure = "Download it to {} and import again" if fault else "Put it at {}"
            place = cure.format(_file(self.root, url))
            yield Problem(line, f"A text shows '{url}', which {fault or 'is missing'}. {place}.")
        remote = [url for url in self._missing if _WEB_ADDRESS.match(url)]
        if local := [url for url in self._missing if not _WEB_ADDRESS.match(url)]:
            yield Problem(
                min(self._missing[url] for url in local),
                f"Audio not found under {self.root}: {listing(local, 3)}. Put it there, or "
                "import again with the web root as --root. `mushra check` lists every file.",
            )
        if remote:
            yield Problem(
                min(self._missing[url] for url in remote),
                f"Audio at a web address is never fetched: {listing(remote, 3)}. Download each "
                f"file to its path under {self.root} (the first to {_file(self.root, remote[0])}) "
                "and import again, or write the files' paths into the study.",
            )


def audio_urls(pages: Any) -> Iterator[str]:
    """The references and stimuli of a page, or of a list of pages and lists."""
    if isinstance(pages, list):
        for page in pages:
            yield from audio_urls(page)
    elif isinstance(pages, dict) and isinstance(stimuli := pages.get("stimuli"), dict):
        values = [pages.get("reference"), *stimuli.values()]
        yield from (value for value in values if isinstance(value, str))


def find_root(config: Path, urls: Iterable[str]) -> Path:
    """The folder above the configuration in which most of its audio is; by default configs/.."""
    above = list(config.absolute().parents)
    usual = [folder.parent for folder in above[:3] if folder.name.casefold() == "configs"]
    sample = list(islice(urls, _SAMPLE))
    return max(usual + above[:4], key=lambda root: sum(is_file(_file(root, u)) for u in sample))


def _file(root: Path, url: str) -> Path:
    """A browser decodes %20, ignores a query, and starts a leading slash at the web root."""
    url = url.replace("\0", "").replace("\\", "/")[:2000]
    relative = url.split("/", 3)[-1] if "://" in url else url.lstrip("/")
    decoded = unquote(relative.partition("?")[0]).replace("\0", "")
    paths = [resolve(root, each) for each in (decoded, relative, url)]
    return next(filter(is_file, paths), paths[0])
