"""Which system made a clip, where the stimulus's key does not say.

With one clip a page, people write `C1` everywhere, or `vits_s01`, and tell the systems apart
afterwards by the page's id or the file. Left so, all systems would be averaged, or none.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from string import digits
from typing import NamedTuple

from mushra.authoring.webmushra.page_types import TrialPage

_NUMBERED_SYSTEM = re.compile(
    r"(?:c|cond|condition|sys|system|model|method|codec|v)\d+|\d+(?:k|kbps|db|k?hz|bits?|ms)"
)
_NUMBERED_ITEM = re.compile(r"(?:utt|utterance|sent|sentence|item|song)[-_ ]?\d+")
_PLACEHOLDER = re.compile(r"[a-z]|(?:c|clip|sample|audio|stimulus|test)[-_ ]?[ab\d]?")


class Clip(NamedTuple):
    page: TrialPage
    key: str

    @property
    def path(self) -> PurePosixPath:
        return PurePosixPath(self.page.stimuli[self.key])


class Reading(NamedTuple):
    """Each clip's system and item, and where they were read. An item may be unknown."""

    place: str
    systems: list[str]
    items: list[str]


def find_systems(clips: Sequence[Clip]) -> Reading | None:
    """None where the keys are the best names that there are."""
    keys = Counter(clip.key for clip in clips)
    if 1 < len(keys) < len(clips) and not all(map(_NUMBERED_ITEM.fullmatch, map(str.lower, keys))):
        return None
    readings = [each for each in _readings(clips) if all(each.systems) and len({*each.systems}) > 1]
    repeating = (each for each in readings if len({*each.systems}) < len(clips))
    return next(repeating, readings[0] if readings and len(keys) == 1 else None)


def name_sides(pages: Sequence[TrialPage]) -> list[tuple[str, str]] | None:
    """The systems behind each page's `reference` and its one stimulus, by their paths."""
    sides, called = [], {}
    for page in pages:
        [(key, path)] = page.stimuli.items()
        parts = zip(PurePosixPath(page.reference).parts, PurePosixPath(path).parts, strict=False)
        first, second = next(((a, b) for a, b in parts if a != b), ("", ""))
        if second == PurePosixPath(path).name:
            first, second = _without(_stem(first), second), _without(_stem(second), first)
        sides.append((first, second))
        if not _PLACEHOLDER.fullmatch(key.casefold()):
            called[second] = key
    names = {name for pair in sides for name in pair}
    sides = [(called.get(a, a), called.get(b, b)) for a, b in sides]
    clear = all(a and b and a.casefold() != b.casefold() for a, b in sides)
    return sides if clear and len(names) <= len(pages) + 1 else None


def shared_words(names: Sequence[str]) -> str:
    """`nat` for nat1 and nat2, and `male_r1` for opus_male_r1 and aac_male_r1."""
    others = [_words(name) for name in names[1:]]
    shared = []
    for word in _words(names[0]):
        letters = word.rstrip(digits)
        if all(word in each for each in others):
            shared.append(word)
        elif letters and all(letters in [w.rstrip(digits) for w in each] for each in others):
            shared.append(letters)
    return "_".join(shared)


def _readings(clips: Sequence[Clip]) -> Iterator[Reading]:
    stems = [clip.path.stem for clip in clips]
    references = [clip.page.reference for clip in clips]
    if all(references):
        own = [
            _without(str(c.path.with_suffix("")), c.page.reference) for c in clips if c.path.name
        ]
        if len(own) == len(clips):
            yield Reading("files' names", _varying(own), [""] * len(clips))
        return
    yield _split("keys", [clip.key for clip in clips])
    by_id = _split("ids", [clip.page.source.word("id") for clip in clips])
    several = [clip.key if len(clip.page.stimuli) > 1 else "" for clip in clips]
    yield by_id._replace(items=[a or b for a, b in zip(several, by_id.items, strict=True)])
    yield _split("folders", [str(clip.path.parent) for clip in clips])._replace(items=stems)
    yield _split("files' names", stems)


def _split(place: str, names: list[str]) -> Reading:
    """A numbered word that every name has, such as s01, is the item, and the rest the system."""
    words = list(map(_words, names))
    shapes = set.intersection(*({_shape(word) for word in each} for each in words))
    bare = [word for each in words for word in each if word.isdecimal()]
    # Items are counted, whereas bit rates and cut-offs are all even.
    counted = any(word[0] == "0" or word[-1] in "13579" for word in bare)

    def is_item(word: str) -> bool:
        numbered = "#" in _shape(word) and _shape(word) in shapes
        setting = _NUMBERED_SYSTEM.fullmatch(word.casefold()) or (word.isdecimal() and not counted)
        return numbered and not setting

    systems = _varying(["_".join(w for w in each if not is_item(w)) for each in words])
    return Reading(place, systems, ["_".join(filter(is_item, each)) for each in words])


def _varying(names: list[str]) -> list[str]:
    """Without the words that all begin or end with, as long as each keeps one."""
    words = list(map(_words, names))
    for end in (0, -1):
        while all(len(each) > 1 for each in words) and len({each[end] for each in words}) == 1:
            for each in words:
                del each[end]
    return ["_".join(each) for each in words]


def _without(name: str, other: str) -> str:
    """The words of `name` that `other` lacks, each once."""
    known = set(_words(other.casefold()))
    own = {word.casefold(): word for word in _words(name) if word.casefold() not in known}
    return "_".join(own.values())


def _stem(name: str) -> str:
    return PurePosixPath(name).stem


def _words(name: str) -> list[str]:
    """`system_1` is one word, like `system1`."""
    joined = re.sub(r"(?i)(?<![a-z])(sys|system|model|method|codec)[-_ ](?=\d)", r"\1", name)
    return re.findall(r"[^\W_]+(?:\.\d+)?", joined)


def _shape(word: str) -> str:
    return re.sub(r"\d+", "#", word.casefold())
