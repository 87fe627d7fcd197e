"""Patterns such as `{item}_{condition}.wav`, which take a name apart."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from analysis.errors import AnalysisError
from analysis.reading.columns import NAMES
from analysis.reading.sheet import Levels
from analysis.text.names import listing
from analysis.text.role_names import looks_like_reference

REPEAT = "repeat"
AUDIO_SUFFIX = re.compile(r"\.(wav|flac|aiff?|ogg|opus|mp3|m4a|mp4|aac)$", re.IGNORECASE)
_NEW_WORD = re.compile(r"(?<=[a-z\d])(?=[A-Z])|(?<=\d)(?=[a-z])")
"""Where two fields with nothing between them may meet, as in `HarpOpus` or `S1C2`."""
_FIELD = re.compile(r"\{([^{}]*)\}")
_MOST_WAYS = 50
_MOST_FIELDS = 8


@dataclass(frozen=True)
class Pattern:
    """Fields between fixed texts. `{}` stands for anything; a field given twice is joined."""

    texts: tuple[str, ...]
    slots: tuple[str, ...]

    @classmethod
    def parse(cls, pattern: str, flag: str) -> "Pattern":
        parts = _FIELD.split(pattern)
        slots = tuple(slot.strip(" _").lower() for slot in parts[1::2])
        known = listing((f"{{{field}}}" for field in (*NAMES, REPEAT)), 20)
        if not any(slots) or not set(slots) <= {*NAMES, REPEAT, ""} or len(slots) > _MOST_FIELDS:
            raise AnalysisError(
                f"{flag}: “{pattern}” is no pattern. Write one such as '{{item}}_{{condition}}', "
                f"from {known}; {{}} stands for anything else."
            )
        return cls(tuple(parts[::2]), slots)

    def __str__(self) -> str:
        pairs = zip(self.texts, self.slots, strict=False)
        return "".join(f"{text}{{{slot}}}" for text, slot in pairs) + self.texts[-1]

    @property
    def fields(self) -> list[str]:
        return [slot for slot in dict.fromkeys(self.slots) if slot]

    def read(self, names: Iterable[str]) -> Levels:
        """The parts of each name that fits, with or without an ending such as `.wav`."""
        return self._best(
            {name: self._ways(AUDIO_SUFFIX.sub("", name)) or self._ways(name) for name in names}
        )

    def read_exactly(self, names: Iterable[str]) -> Levels:
        return self._best({name: self._ways(name) for name in names})

    def _best(self, ways: dict[str, list[dict[str, str]]]) -> Levels:
        """`drums_dry_opus_32` fits in several ways: take the one whose parts recur most evenly."""
        ways = {name: found for name, found in ways.items() if found}
        uses = Counter(
            part for found in ways.values() for part in {p for way in found for p in way.items()}
        )

        def support(way: dict[str, str]) -> tuple[int, int]:
            counts = [uses[part] for part in way.items()]
            return min(counts), math.prod(counts)

        readings = [
            {name: found[0] for name, found in ways.items()},
            {name: found[-1] for name, found in ways.items()},
            {name: max(found, key=support) for name, found in ways.items()},
        ]
        return max(readings, key=lambda levels: (references(levels), filled(levels)))

    def _ways(self, name: str) -> list[dict[str, str]]:
        first, last = self.texts[0], self.texts[-1]
        fits = re.fullmatch(f"{re.escape(first)}(.+){re.escape(last)}", name, re.I | re.S)
        between = self.texts[1:-1]
        # One pass rules out a name that does not fit; trying each way could take for ever.
        cuts = _cuts(fits[1], between) if fits and _holds(fits[1], between) else ()
        return [self._joined(parts) for parts in islice(cuts, _MOST_WAYS)]

    def _joined(self, parts: list[str]) -> dict[str, str]:
        way: dict[str, str] = {}
        for slot, before, part in zip(self.slots, self.texts, parts, strict=False):
            if slot:
                way[slot] = way[slot] + before + part if slot in way else part
        return {field: part.strip() for field, part in way.items()}


@lru_cache
def _finder(separator: str) -> re.Pattern[str]:
    return re.compile(re.escape(separator), re.I) if separator else _NEW_WORD


def _holds(name: str, separators: tuple[str, ...]) -> bool:
    end = 0
    for separator in separators:
        if end >= len(name) or not (found := _finder(separator).search(name, end + 1)):
            return False
        end = found.end()
    return end < len(name)


def _cuts(name: str, separators: tuple[str, ...]) -> Iterator[list[str]]:
    if not separators:
        yield [name]
        return
    for found in _finder(separators[0]).finditer(name):
        head, rest = name[: found.start()], name[found.end() :]
        if head and _holds(rest, separators[1:]):
            yield from ([head, *parts] for parts in _cuts(rest, separators[1:]))


def values(levels: Levels, field: str) -> list[str]:
    """A field's values, in the order of the names."""
    return list(dict.fromkeys(parts[field] for parts in levels.values() if field in parts))


def filled(levels: Levels) -> float:
    """The share of all combinations of the parts that occur; 0 if a part never changes."""
    sizes = [len(values(levels, field)) for field in next(iter(levels.values()), {})]
    if min(sizes, default=0) < 2:
        return 0
    return len({tuple(parts.values()) for parts in levels.values()}) / math.prod(sizes)


def references(levels: Levels) -> int:
    """How many of the names are those of a reference."""
    found = set(filter(looks_like_reference, values(levels, "condition")))
    return sum(parts.get("condition") in found for parts in levels.values())
