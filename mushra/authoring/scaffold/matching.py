"""Two ways to find the names that belong together: across folders, and among loose files.

A name is a file's path without its suffix. Nothing here reads a file.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import chain, product
from typing import NamedTuple

from mushra.authoring.scaffold.names import (
    SEPARATORS,
    cut_out,
    key,
    without_label,
    words,
)
from mushra.study.files import fold_name

# Each column's names by row.
Grid = dict[str, dict[str, str]]

# Bounds the work on names that are whole sentences.
_MOST_WORDS = 8
_MOST_AFFIXES = 10


@dataclass(frozen=True)
class _Shortening:
    """A folder's names, each under the key of what is left of it, with that rest as spelt.

    It is a `guess` where it takes off more than the folder's own name.
    """

    rests: dict[str, tuple[str, str]]
    guess: bool


def across_folders(folders: Mapping[str, Mapping[str, str]]) -> Grid:
    """A column for each folder, and a row for what names have in common across folders.

    `folders` has each folder's names by their part within it. What all names of one folder share,
    such as `voc_` or `_generated`, is taken off where that makes more of them match the first
    folder's.
    """
    first, *others = (list(_shortenings(label, names)) for label, names in folders.items())
    # Where most names match as they are, the rest are other items, however alike they look.
    if all(_match_plainly(first, ways) for ways in others):
        first, *others = ([way for way in ways if not way.guess] for ways in (first, *others))
    chosen = max(
        ([way, *(max(ways, key=partial(_shared, way)) for ways in others)] for way in first),
        key=lambda ways: sum(_shared(ways[0], each) for each in ways[1:]),
    )
    rows: dict[str, str] = {}
    return {
        label: {rows.setdefault(row, rest): name for row, (rest, name) in way.rests.items()}
        for label, way in zip(folders, chosen, strict=True)
    }


def _match_plainly(first: list[_Shortening], ways: list[_Shortening]) -> bool:
    pairs = product(*([way for way in each if not way.guess] for each in (first, ways)))
    return any(2 * _shared(a, b) >= min(len(a.rests), len(b.rests)) for a, b in pairs)


def _shared(one: _Shortening, other: _Shortening) -> int:
    """How many names match. After guesses on both sides a single one is chance."""
    shared = one.rests.keys() & other.rests.keys()
    return 0 if shared == {""} or (one.guess and other.guess and len(shared) < 2) else len(shared)


def _shortenings(label: str, names: Mapping[str, str]) -> Iterator[_Shortening]:
    """The ways to shorten a folder's names, the mildest first."""

    def shortening(rests: list[str], *, guess: bool) -> _Shortening:
        keys = Counter(map(key, rests))
        # `1` and `01` in one folder are two things.
        return _Shortening(
            {
                key(rest) if keys[key(rest)] == 1 else f"/{fold_name(rest)}": (rest, name)
                for rest, name in zip(rests, names.values(), strict=True)
            },
            guess,
        )

    yield shortening(list(names), guess=False)
    unlabelled = list(names)
    for part in label.split("/"):
        unlabelled = [without_label(name, part) for name in unlabelled]
    yield shortening(unlabelled, guess=False)
    for prefix, suffix in _affixes(names):
        yield shortening([_between(name, prefix, suffix) for name in names], guess=True)
    constant = set.intersection(*({name[a:b] for a, b in words(name)} for name in names))
    yield shortening([_without_words(name, constant) for name in names], guess=True)
    # As in `clean_fileid_7` and `book_snr5_fileid_7`.
    yield shortening(list(map(_last_two_words, names)), guess=True)


def _affixes(names: Collection[str]) -> list[tuple[str, str]]:
    """Pairs of a beginning and an ending that most names have, the shortest first."""
    prefixes = Counter(name[:end] for name in names for _, end in words(name, fine=True))
    suffixes = Counter(name[start:] for name in names for start, _ in words(name, fine=True))

    def usual(found: Counter[str]) -> list[str]:
        most = sorted((each for each in found if 2 * found[each] > len(names)), key=len)
        return ["", *most[-_MOST_AFFIXES:]]

    longest = max(map(len, names))
    pairs = sorted(product(usual(prefixes), usual(suffixes)), key=lambda pair: len("".join(pair)))
    return [pair for pair in pairs if 0 < len("".join(pair)) < longest]


def _between(name: str, prefix: str, suffix: str) -> str:
    return name.removeprefix(prefix).removesuffix(suffix).strip(SEPARATORS)


def _last_two_words(name: str) -> str:
    found = words(name)
    return name[found[-2][0] :] if len(found) > 1 else name


def _without_words(name: str, unwanted: Collection[str]) -> str:
    for start, end in reversed(words(name)):
        if name[start:end] in unwanted:
            name = cut_out(name, start, end)
    return name


class Split(NamedTuple):
    """A name taken apart into a run of its words, the label, and the rest. These are their keys."""

    label: str
    rest: str
    start: int
    end: int

    def spelt(self, name: str) -> tuple[str, str]:
        label = name[self.start : self.end]
        return label, cut_out(name, self.start, self.end) if label else name


class LabelledNames:
    """Names whose last part may have a label, such as `opus` in `set_opus_1`, anywhere in it.

    `splits` has the ways to take each apart, from no label to the longest. `rests` has what
    each label is found with.
    """

    def __init__(self, names: Iterable[str], *, fine: bool) -> None:
        self.splits = {name: list(_splits(name, fine)) for name in names}
        self.rests: dict[str, set[str]] = defaultdict(set)
        self._sharers: Counter[str] = Counter()
        for each in self.splits.values():
            self._sharers.update({split.rest for split in each})
            for split in each:
                self.rests[split.label].add(split.rest)

    def shared(self, rows: Iterable[str]) -> set[str]:
        """Those of some rests that several names have."""
        return {row for row in rows if self._sharers[row] > 1}

    def cells(self, rows: Iterable[str]) -> dict[str, tuple[str, str]]:
        """The label and the rest of each name that fits, given the rests that one label has.

        A name that has none of them is still placed if its label is a common one.
        """
        shared = self.shared(rows)
        firsts = (
            next((s for s in each if s.rest in shared), None) for each in self.splits.values()
        )
        labels = Counter(split.label for split in firsts if split)
        common = {label for label, number in labels.items() if number > 1 and label}
        cells = {}
        for name, each in self.splits.items():
            if each[0].rest in shared:
                cells[name] = "", name
            elif fitting := [s for s in each if s.label in common or s.rest in shared]:
                # In a row that is new, `ours_large` is the label rather than `ours`.
                known = [s for s in fitting if s.rest in shared] or fitting[::-1]
                common_ones = (s for s in chain(known, fitting[::-1]) if s.label in common)
                best = next(common_ones, known[0])
                cells[name] = best.spelt(name)
        return cells


def _splits(name: str, fine: bool) -> Iterator[Split]:
    found = words(name, fine)
    keys = [key(name[start:end]) for start, end in found]
    in_folders = sum(start < name.rfind("/") for start, _ in found)
    yield Split("", " ".join(keys), 0, 0)
    for length in range(1, min(len(found) - 1, _MOST_WORDS) + 1):
        for first in range(in_folders, len(found) - length + 1):
            after = first + length
            label, rest = " ".join(keys[first:after]), " ".join(keys[:first] + keys[after:])
            yield Split(label, rest, found[first][0], found[after - 1][1])


def grid_of(cells: Mapping[str, tuple[str, str]]) -> Grid:
    """From each name's column and row. Spellings that have one key are one column or row."""
    columns: dict[str, str] = {}
    rows: dict[str, str] = {}
    grid: Grid = defaultdict(dict)
    for name, (column, row) in cells.items():
        found = grid[columns.setdefault(key(column), column)]
        found.setdefault(rows.setdefault(key(row), row), name)
    return dict(grid)


def turned(grid: Grid) -> Grid:
    """With its rows as columns."""
    rows: Grid = defaultdict(dict)
    for column, names in grid.items():
        for row, name in names.items():
            rows[row][column] = name
    return dict(rows)
