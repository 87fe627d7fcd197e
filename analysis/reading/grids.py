"""Names with two parts that cross, such as `harp_opus`, `harp_aac`, `drums_opus`, `drums_aac`."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from analysis.reading.columns import is_sure, may_name
from analysis.reading.patterns import AUDIO_SUFFIX, REPEAT, Pattern, filled, values
from analysis.reading.sheet import Levels
from analysis.text.names import quoted, words
from analysis.text.role_names import looks_like_anchor, looks_like_reference

_SEPARATORS = ("|", ":", "/", " - ", "_", ".", " ", "-", "\\", "__", " (", " [")
_LEAST_FILLED = 0.6
_TELLING_WORDS = {
    "listener": "l|p|vp",
    "item": "q|question|utt|sent|talker|speaker|spk|text|male|female|speech|music",
    "condition": "sys|c|alg|algo|baseline|proposed|ours|natural|vocoder",
}
_CODECS = re.compile(
    "opus|aac|heaac|xheaac|usac|mp[23]|vorbis|ogg|e?ac[34]|evs|amr(wb)?|lc3|sbc|aptx|ldac|speex|"
    "lyra|encodec|dac|soundstream|wma"
)


@dataclass(frozen=True)
class Grid:
    """`levels` has only the names that belong to it."""

    pattern: Pattern
    levels: Levels
    has_references: bool = False
    """Each item has a reference, which shows which part is the condition."""
    is_plain: bool = False
    """Without references, the words or else both the order and the scores show it."""

    def explain(self) -> str:
        parts = (f"the {f}s are {quoted(values(self.levels, f), 4)}" for f in self.pattern.fields)
        return f"Then {'; '.join(parts)}."

    def swapped(self) -> "Grid":
        """With the items and the conditions the other way round."""
        other = {"item": "condition", "condition": "item"}
        pattern = Pattern(self.pattern.texts, tuple(other.get(s, s) for s in self.pattern.slots))
        return Grid(pattern, pattern.read_exactly(self.levels))

    def may_be_conditions(self, names: Sequence[str]) -> bool:
        """`opus_32` and `aac_64` are conditions, as are any that stand beside one reference."""
        sides = [values(self.levels, field) for field in self.pattern.fields]
        return any(is_control(name) for name in names if name not in self.levels) or any(
            all(value[:1].isdigit() for value in settings)
            and any(_CODECS.fullmatch(word) for value in codecs for word in words(value))
            for codecs, settings in (sides[:2], sides[1::-1])
        )


def find_grid(scores: pd.Series, fields: tuple[str, str] = ("item", "condition")) -> Grid | None:
    """The likeliest way in which the names in the index of `scores` hold both fields."""
    names = list(scores.index.unique())
    if len(names) < 4:
        return None
    grids = []
    for pattern, tentative in _patterns(names, fields):
        levels = without_strays(pattern.read_exactly(names))
        others = {parts[fields[0]] for parts in levels.values()}
        referenced = {
            parts[fields[0]]
            for parts in levels.values()
            if looks_like_reference(parts.get("condition", ""))
        }
        if len(referenced) > 1 and len(referenced) > 0.75 * len(others):
            grids.append(Grid(pattern, levels, has_references=True))
        elif not tentative and filled(levels) >= _LEAST_FILLED and 2 * len(levels) >= len(names):
            grids.append(Grid(pattern, levels))
    if referenced_grids := [grid for grid in grids if grid.has_references]:
        return max(referenced_grids, key=lambda grid: len(grid.levels))
    if not grids:
        return None
    best = max((len(grid.levels), filled(grid.levels)) for grid in grids)
    grids = [grid for grid in grids if (len(grid.levels), filled(grid.levels)) == best]
    grid = max(
        grids, key=lambda g: (_evidence(g, scores, fields)[0], len("".join(g.pattern.texts[:2])))
    )
    return Grid(grid.pattern, grid.levels, is_plain=_evidence(grid, scores, fields)[1])


def without_strays(levels: Levels) -> Levels:
    """Drop a question such as `room_quietness`, which shares neither part with the ratings."""
    fields = list(next(iter(levels.values()), {}))[:2]
    if len(fields) < 2:
        return levels
    crossing = {
        field: Counter(value for value, _ in {(p[field], p[other]) for p in levels.values()})
        for field, other in (fields, fields[::-1])
    }
    # A name is in the grid if its row and its column both have other names.
    core = [p for p in levels.values() if all(crossing[f][p[f]] > 1 for f in fields)]
    known = {(field, parts[field]) for parts in core for field in fields}
    kept = {name: p for name, p in levels.items() if any((f, p[f]) in known for f in fields)}
    return kept or levels


def is_control(name: str) -> bool:
    return looks_like_reference(name) or looks_like_anchor(name)


def are_named_like(field: str, names: Sequence[str]) -> bool:
    """Whether names such as `Rater 1` or `sysB` say what they are."""

    if field not in _TELLING_WORDS:
        return False

    def tells(name: str) -> bool:
        numbered = re.match(r"([^\W\d_]+)[\W_]*\d", name)
        word = next(iter(words(re.sub(r"\d+", " ", name))), "")
        if re.fullmatch(_TELLING_WORDS[field], word):
            return len(word) > 2 or bool(numbered)
        return may_name(field, word) and is_sure(field, word)

    if field == "condition" and any(map(is_control, names)):
        return True
    return 2 * sum(map(tells, names)) >= len(names) > 0


def _patterns(names: list[str], fields: tuple[str, str]) -> Iterator[tuple[Pattern, bool]]:
    """Patterns to try, the plainest first, and whether each needs references to bear it out."""
    folder = _shared(names, r".*[/\\](?=.*[/\\])"), _shared(names, r".*[/\\]")
    ending = _shared(names, rf".*?({AUDIO_SUFFIX.pattern}|[)\]]$)")
    prefix = _shared(names, r"[^\W_]+[\W_]+")
    suffix = _shared(names, rf".*?([\W_]+[^\W_]+{re.escape(ending)})$") or ending
    start = max(folder, key=len)
    for separator in (s for s in _SEPARATORS if sum(s in name for name in names) >= 4):
        width = Counter(
            name.removeprefix(start).removesuffix(suffix).count(separator) + 1 for name in names
        ).most_common(1)[0][0]
        for one, other in (fields, fields[::-1]):
            yield Pattern(("", separator, ""), (one, other)), True
            yield Pattern((start, separator, suffix), (one, other)), False
            yield Pattern((start, separator, ending), (one, other)), False
            yield Pattern((prefix, separator, suffix), (one, other)), True
            if 2 < width < 6:
                texts = (start, *[separator] * (width - 1), suffix)
                for cut in range(1, width):
                    yield Pattern(texts, (one,) * cut + (other,) * (width - cut)), False
                counted = sum(name.removesuffix(suffix)[-1:].isdigit() for name in names)
                last = REPEAT if 2 * counted > len(names) else "task"
                yield Pattern((start, separator, separator, suffix), (one, other, last)), True
    if sum(name.removesuffix(ending).isalnum() for name in names) >= 4:
        yield from ((Pattern(("", "", ending), slots), False) for slots in (fields, fields[::-1]))


def _shared(names: list[str], pattern: str) -> str:
    """What `pattern`, or its first group, finds in nearly all the names; else nothing."""
    matches = (re.match(pattern, name, re.IGNORECASE) for name in names)
    found = Counter(match[1 if match.re.groups else 0] for match in matches if match)
    text, uses = max(found.items(), key=lambda pair: pair[1], default=("", 0))
    return text if uses > 0.6 * len(names) else ""


def _evidence(grid: Grid, scores: pd.Series, fields: tuple[str, str]) -> tuple[float, bool]:
    """How well a grid's parts suit their fields, and whether that is beyond much doubt.

    Conditions usually move the scores more than items do, and an item's columns stand together.
    """
    sides = [values(grid.levels, field) for field in fields]
    named = sum(map(are_named_like, fields, sides)) - sum(map(are_named_like, fields, sides[::-1]))
    scores = scores[scores.index.isin(list(grid.levels))].dropna()
    name, names = pd.factorize(scores.index)
    noise = scores.groupby(name).var().mean()
    noise = noise if noise > 0 else 1e-9
    deviations = scores.to_numpy() - scores.mean()

    def spread(field: str) -> float:
        groups = np.unique([grid.levels[n][field] for n in names], return_inverse=True)[1][name]
        between = np.bincount(groups, deviations) ** 2 / np.bincount(groups)
        return float(between.sum() / max(len(between) - 1, 1) + noise)

    ratio = spread(fields[1]) / spread(fields[0])
    together = len(list(groupby(p[fields[0]] for p in grid.levels.values()))) == len(sides[0])
    leads = grid.pattern.slots[0] == fields[0]
    weight = round(math.log(ratio), 6) + together + leads / 2 + 10 * named
    return weight, named > 0 or (named == 0 and together and ratio > 0.4)
