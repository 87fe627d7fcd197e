"""Saying once, as a pattern, where each item's file of a condition is."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from ruamel.yaml.comments import CommentedMap

from mushra.study.writing import present

ITEM = "{item}"
# How often a name may stand in one path. Each place doubles the patterns to try.
MOST_PLACES = 4


def with_patterns(items: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys `conditions` and `items`, given `items` that name every file.

    A condition that all items have gets the pattern that most of its files fit, and only the
    other items keep a line for it.
    """
    patterns = {}
    for condition in next(iter(items.values()))["conditions"]:
        files = {name: item["conditions"].get(condition) for name, item in items.items()}
        if all(files.values()) and (pattern := _common_pattern(files)):
            patterns[condition] = pattern
    shortened = {}
    for name, item in items.items():
        unfitting = {
            condition: file
            for condition, file in item["conditions"].items()
            if patterns.get(condition, "").replace(ITEM, name) != file
        }
        keys = present({**item, "conditions": unfitting})
        shortened[name] = keys if unfitting else _on_one_line(keys)
    conditions = {name: _on_one_line({"files": pattern}) for name, pattern in patterns.items()}
    return {"conditions": conditions, "items": shortened}


def _on_one_line(keys: dict[str, Any]) -> CommentedMap:
    mapping = CommentedMap(keys)
    mapping.fa.set_flow_style()
    return mapping


def _common_pattern(files: Mapping[str, str]) -> str | None:
    """Return the pattern that gives the files of two items or more, and of over half of them."""
    counts = Counter(each for name, file in files.items() for each in _patterns_for(name, file))
    for pattern, count in counts.most_common(1):
        if count > max(1, len(files) / 2):
            return pattern
    return None


def _patterns_for(item: str, file: str) -> Iterator[str]:
    """Yield each pattern that gives `file`: the item 1 stands in v1/1.wav twice, once by chance."""
    first, *parts = file.split(item)
    if "{" in file or len(parts) > MOST_PLACES:
        return
    for places in product([ITEM, item], repeat=len(parts)):
        if ITEM in places:
            yield first + "".join(place + part for place, part in zip(places, parts, strict=True))
