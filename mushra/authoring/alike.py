"""Saying warnings of one kind once.

Two messages are of one kind if they differ only in names, paths, numbers and the direction of a
difference. So a new warning needs no label to be grouped.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from mushra.messages import listing

_SMALLEST_GROUP = 3
_MOST_NAMED = 10

_NAME = "\0"
_TOKEN = re.compile(r"\w+|\W")
_PATH = re.compile(r"[^\s`'\"]*[/\\][^\s`'\"]*\.\w+")
_NAME_LIST = re.compile(r"\0(?:, \0)* and (?:[\d\0]+ more(?: items)?|\0)|every item|\0")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)*")
_DIRECTION = re.compile(r"\b(?:louder|quieter|late|early|longer|shorter)\b")
_PLURAL = re.compile(r"(# \w+?)s\b")


@dataclass(frozen=True)
class _Parsed:
    """A message, taken apart. `names` has a tuple for each name or list of names in it."""

    index: int
    message: str
    kind: str
    names: list[tuple[str, ...]]
    numbers: list[float]


def group_alike(
    messages: Sequence[str], names: Iterable[str], command: str = "check"
) -> list[tuple[int, str]]:
    """Return the messages to show, in order, each with its index in `messages`.

    Of three or more of one kind, the one with the largest figure is shown, and it says what the
    others are about. `names` are the study's items, conditions and tasks, and `command` is the
    one whose `--all` lists every message.
    """
    known_names = set(names)
    name_lengths = sorted({len(name) for name in known_names if name}, reverse=True)
    kinds = defaultdict(list)
    for index, message in enumerate(messages):
        parsed = _parse(index, message, known_names, name_lengths)
        kinds[parsed.kind].append(parsed)
    shown = []
    for group in kinds.values():
        if len(group) < _SMALLEST_GROUP:
            shown += [(each.index, each.message) for each in group]
        else:
            largest = max(group, key=lambda each: each.numbers)
            rest = f"({_describe_rest(group, largest)}. `mushra {command} --all` lists them.)"
            shown.append((largest.index, f"{largest.message} {rest}"))
    return sorted(shown)


def _parse(index: int, message: str, names: Collection[str], name_lengths: list[int]) -> _Parsed:
    masked, found = _mask_names(message.replace(_NAME, " "), names, name_lengths)
    remaining = iter(found)
    name_lists = [
        tuple(next(remaining) for _ in range(match.count(_NAME)))
        for match in _NAME_LIST.findall(masked)
    ]
    masked = _NAME_LIST.sub(_NAME, masked)
    numbers = [_value(number) for number in _NUMBER.findall(masked)]
    kind = _PLURAL.sub(r"\1", _DIRECTION.sub("±", _NUMBER.sub("#", masked)))
    return _Parsed(index, message, kind, name_lists, numbers)


def _mask_names(
    message: str, names: Collection[str], name_lengths: list[int]
) -> tuple[str, list[str]]:
    """Return the message with a mark for each name or path, and those in order."""
    masked, found, position = [], [], 0
    while token := _TOKEN.match(message, position):
        path = _PATH.match(message, position)
        name = path[0] if path else _name_at(message, position, names, name_lengths)
        if name:
            found.append(name)
        masked.append(_NAME if name else token[0])
        position += len(name or token[0])
    return "".join(masked), found


def _name_at(message: str, start: int, names: Collection[str], name_lengths: list[int]) -> str:
    """Return the longest name that stands at `start` as whole words, or an empty string."""
    if re.fullmatch(r"\d\.", message[max(start - 2, 0) : start]):
        return ""  # an item may be called 1, but this is a decimal
    for length in name_lengths:
        name, after = message[start : start + length], message[start + length : start + length + 2]
        if name in names and not re.match(r"\w|\.\d", after):
            return name
    return ""


def _value(number: str) -> float:
    whole, _, decimals = number.replace(",", "").partition(".")
    return float(f"{whole}.{decimals.replace('.', '')}")


def _describe_rest(group: list[_Parsed], shown: _Parsed) -> str:
    """Count the others, and list what the last name that differs is in them."""
    others = [each for each in group if each is not shown]
    about = ""
    for slot, names in enumerate(shown.names):
        if any(each.names[slot] != names for each in others):
            subjects = dict.fromkeys(name for each in others for name in each.names[slot])
            about = f", about {listing(subjects, _MOST_NAMED)}" if subjects else about
    return f"{len(others):,} more like this{about}"
