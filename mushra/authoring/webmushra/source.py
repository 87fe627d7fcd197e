"""A configuration's keys, read so that none is passed over in silence."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from mushra.authoring.webmushra.audio import AudioPaths
from mushra.authoring.webmushra.markdown import losses, to_text
from mushra.authoring.webmushra.media import with_media
from mushra.keys.fields import NO, YES
from mushra.keys.problems import Problem
from mushra.keys.tree import Keys, Series
from mushra.messages import listing

# What webMUSHRA's texts tell listeners to do, and why it cannot be done here.
_OUTDATED = {
    r"\b(?:send|submit|download)\w* (?:\w+ ){0,2}(?:results|responses|answers|ratings)\b": (
        "each trial is saved at once, even if a listener stops partway"
    ),
    r"\bprevious\W{0,2} button\b|\b(?:go back|return) to (?:\w+ )?previous\b": (
        "a saved trial is final"
    ),
}


class Log:
    """Warnings, each given once with all the lines that it is about."""

    def __init__(self) -> None:
        self._lines: dict[str, set[int]] = defaultdict(set)

    def warn(self, line: int, message: str) -> None:
        self._lines[message].add(line)

    def problems(self) -> list[Problem]:
        problems = []
        for message, lines in self._lines.items():
            first, *others = sorted(lines)
            also = f" Also line{'s' * (len(others) > 1)} {listing(others, 40)}." * bool(others)
            problems.append(Problem(first, message + also))
        return sorted(problems)


@dataclass(eq=False)
class Source:
    """The top level, a page or a question. Call `close` once all that has an equivalent is read."""

    keys: Keys
    line: int
    log: Log
    paths: AudioPaths
    kind: str = ""
    """The type that a page is converted as, which for a fork's page is not its own."""
    converted: bool = False
    """Whether a question has become a scale."""
    _read: set[str] = field(default_factory=set)
    _entries: dict[str, list["Source"]] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return self.word("id") or self.text("name")

    def warn(self, key: str, message: str) -> None:
        self.log.warn(self.keys.lines.get(key, self.line), message)

    def value(self, key: str, kind: type) -> Any:
        self._read.add(key)
        value = self.keys.get(key)
        if value is not None and not isinstance(value, kind):
            self.warn(key, f"`{key}` is not in the form that webMUSHRA reads, and is left out.")
            return None
        return value

    def word(self, key: str) -> str:
        return (self.value(key, str) or "").replace("\0", "").strip()

    def flag(self, key: str, default: bool = False) -> bool:
        word = self.word(key).casefold()
        if word and word not in (*YES, *NO, "1", "0"):
            self.warn(key, f"`{key}` is neither true nor false, and is left out.")
        return word in (*YES, "1") or (default and word not in (*NO, "0"))

    def audio(self, key: str) -> str:
        """The path in the study, or nothing."""
        url = self.word(key)
        return url and self.paths.rewrite(url, self.keys.lines[key])

    def entries(self, key: str) -> list["Source"]:
        if key not in self._entries:
            self._entries[key] = self.within(self.value(key, Series) or Series(), key)
        return self._entries[key]

    def within(self, entries: Series, key: str) -> list["Source"]:
        """The entries of a list that stands under `key`."""
        found = []
        for entry, line in zip(entries, entries.lines, strict=True):
            if isinstance(entry, Keys):
                found.append(Source(entry, line, self.log, self.paths))
            else:
                self.log.warn(line, f"This entry of `{key}` has no keys, and is left out.")
        return found

    def markdown(self, key: str) -> str:
        words = to_text(self.word(key))
        for pattern, why in _OUTDATED.items():
            if found := re.search(pattern, words, re.IGNORECASE):
                self.warn(key, f"`{key}` says '{found[0]}', but here {why}. Reword it.")
        line = self.keys.lines.get(key, self.line)
        markdown, lost = with_media(self.word(key), lambda url: self.paths.media(url, line))
        self._report(key, lost)
        return markdown

    def text(self, key: str) -> str:
        text = to_text(self.word(key))
        self._report(key, losses(self.word(key), text))
        return text

    def close(self, reasons: dict[str, str] | None = None, ignoring: Iterable[str] = ()) -> None:
        """`reasons` says why a key that webMUSHRA knows is not needed."""
        spellings = {key.casefold(): key for key in self._read}
        for key in self.keys:
            if key in self._read or key in ignoring:
                continue
            if proper := spellings.get(key.casefold()):
                self.warn(key, f"`{key}` is left out: webMUSHRA, too, reads only `{proper}`.")
            else:
                reason = (reasons or {}).get(key)
                why = f": {reason}" if reason else ""
                self.warn(key, f"`{key}` has no equivalent and is left out{why}.")

    def _report(self, key: str, lost: list[str]) -> None:
        if lost:
            self.warn(key, f"`{key}` loses {listing(lost)}. Check that its text still makes sense.")
