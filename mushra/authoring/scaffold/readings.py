"""The ways to read a folder's names as items and conditions, and which is the likeliest.

Folders may be conditions or items, or both may be in each file's name. The reading wins that
fills the fullest table, and above all one in which a condition is named like a reference.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from mushra.authoring.scaffold.matching import (
    Grid,
    LabelledNames,
    across_folders,
    grid_of,
    turned,
)
from mushra.authoring.scaffold.names import (
    key,
    likeness_to_systems,
    reference_rank,
    references_among,
    without_label,
    without_shared_words,
)

_MOST_LEVELS = 4
_NEARLY_ALL = 0.97


@dataclass(frozen=True)
class Reading:
    """Each condition's names by item. The condition "" has the files that name none.

    `usual` is below 1 for a layout that is rarer than a folder for each condition.
    """

    grid: Grid
    usual: float


def likeliest(names: Sequence[str], reference: str | None) -> Grid | None:
    """None where no two files are versions of one item. `reference` is the user's name for it."""
    best = Reading({}, 1)

    def better(*readings: Iterable[Reading]) -> Reading:
        return max(chain([best], *readings), key=lambda each: _merit(each, reference))

    best = better(_folders_as_conditions(names, reference), _folders_as_items(names, reference))
    if not _is_settled(best.grid, names, reference):
        best = better(
            _beside_a_folder(names, reference), _in_file_names(names, reference, fine=False)
        )
    if _filled(best.grid) < _NEARLY_ALL * len(names):
        best = better(_in_file_names(names, reference, fine=True))
    return best.grid or None


def _is_settled(grid: Grid, names: Sequence[str], reference: str | None) -> bool:
    """Whether it is so good that slower ways to read the names need not be tried."""
    return (
        _filled(grid) > _NEARLY_ALL * len(names) and len(references_among(grid, reference)[1]) == 1
    )


def _merit(reading: Reading, reference: str | None) -> float:
    grid = _comparable(reading.grid)
    if not grid:
        return 0
    rank, found = references_among(grid, reference)
    if len(found) == 1:
        weight = 3 - rank / 10
    elif found:
        weight = 1.5
    else:
        items = turned(grid)
        lean = likeness_to_systems(grid) - likeness_to_systems(items)
        lean += math.tanh(math.log10(len(items) / len(grid))) / 2
        weight = 1 + lean / 10 + 0.3 * ("" in grid)
    return _filled(grid) * weight * reading.usual


def _comparable(grid: Grid) -> Grid:
    """The items that have several files."""
    return turned({item: names for item, names in turned(grid).items() if len(names) > 1})


def _filled(grid: Grid) -> float:
    """The number of files in a full table; less for one with gaps or with a single item."""
    grid = _comparable(grid)
    several = turned(_comparable(turned(grid)))
    if not several:
        return len(grid) / 2 if len(turned(grid)) == 1 else 0
    files = sum(map(len, several.values()))
    return files * math.sqrt(files / (len(several) * len(turned(several))))


def by_top_folder(names: Sequence[str], reference: str | None) -> Grid:
    return _across(names, reference, [0])


def _folders_as_conditions(names: Sequence[str], reference: str | None) -> Iterator[Reading]:
    """As in `opus/bell`, `male/opus/bell` and `opus/32/bell`."""
    yield Reading(by_top_folder(names, reference), 1)
    deepest = max(name.count("/") for name in names)
    depth = min(deepest, _MOST_LEVELS)
    for level in range(1, depth):
        yield Reading(_across(names, reference, [level]), 0.99)
    for start in range(depth - 1):
        yield Reading(_across(names, reference, range(start, deepest)), 0.9)


def _folders_as_items(names: Sequence[str], reference: str | None) -> Iterator[Reading]:
    """As in `bell/opus` and `01/bell_opus`."""
    grid = turned(_across(names, None, range(max(name.count("/") for name in names))))
    grid = dict(zip(without_shared_words(grid), grid.values(), strict=True))
    if len(turned(grid)) > 1 or references_among(grid, reference)[1]:
        yield Reading(grid, 0.95)


def _across(names: Sequence[str], reference: str | None, levels: Sequence[int]) -> Grid:
    """A column for each folder at `levels`, counted from the top."""
    folders: dict[str, dict[str, str]] = defaultdict(dict)
    for name in names:
        parts = name.split("/")
        chosen = [level for level in levels if level < len(parts) - 1]
        rest = (part for level, part in enumerate(parts) if level not in chosen)
        folders["/".join(parts[level] for level in chosen)]["/".join(rest)] = name
    found = references_among(folders, reference)[1]
    first = found[0] if found else max(folders, key=lambda folder: len(folders[folder]))
    return across_folders({first: folders[first], **folders})


def _in_file_names(names: Sequence[str], reference: str | None, *, fine: bool) -> Iterator[Reading]:
    """As in `bell_opus` and `set_opus_1`, starting from the files of one likely condition."""
    labelled = LabelledNames(names, fine=fine)
    rests, whole = labelled.rests, labelled.rests[""]
    references = [
        label for label in rests if reference_rank(label, reference, strict=True) is not None
    ]
    starts = {label: rests[label] for label in references}
    for name in (names[0], names[len(names) // 2], names[-1]):
        for split in labelled.splits[name][1:]:
            rows = labelled.shared(rests[split.label])
            if 1 < len(rows) > len(rests[split.label]) / 2:
                starts.setdefault(split.label, rows)
    starts[""] = {
        bare.rest
        for bare, *others in labelled.splits.values()
        if not any(split.rest in whole for split in others)
    }
    for label, rows in starts.items():
        cells = labelled.cells(rows) if labelled.shared(rows) else {}
        grid = grid_of(cells)
        if label in (*references, "") or len(turned(_comparable(grid))) > 1:
            # Where nothing else tells, a condition is named after its item.
            at_the_end = all(name.endswith(label) for name, (label, _) in cells.items())
            yield Reading(grid, (0.8 if fine else 0.96) + at_the_end / 100)
            if label in references and _is_settled(grid, names, reference):
                return


def _beside_a_folder(names: Sequence[str], reference: str | None) -> Iterator[Reading]:
    """As in `ref/bell` with `coded/bell_opus` and `coded/bell_aac`."""
    folders = {name: name.rpartition("/")[0] for name in names}
    for first in references_among(dict.fromkeys(folders.values()), reference)[1][:1]:
        stems = {name: without_label(name.rpartition("/")[2], folders[name]) for name in names}
        rows = {key(stems[name]) for name in names if folders[name] == first}
        found = LabelledNames(stems.values(), fine=False).cells(rows)
        placed = {name: found[stems[name]] for name in names if stems[name] in found}
        placed |= {name: ("", stems[name]) for name in names if key(stems[name]) in rows}
        kinds = {(folders[name], key(label)) for name, (label, _) in placed.items()}
        per_folder = Counter(folder for folder, _ in kinds)
        per_label = Counter(label for _, label in kinds)
        cells = {}
        for name, (label, item) in placed.items():
            folder = folders[name]
            if per_folder[folder] == 1 or not label:
                cells[name] = folder, item
            else:
                cells[name] = label if per_label[key(label)] == 1 else f"{folder}/{label}", item
        yield Reading(grid_of(cells), 0.9)
