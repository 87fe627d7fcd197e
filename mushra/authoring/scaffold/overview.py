"""What `mushra init` found, for its user to check at a glance."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from mushra.messages import count, listing
from stimuli_gen.design import REFERENCE

_MOST_ROWS = 40


def conditions_of(items: Mapping[str, Any]) -> dict[str, list[str]]:
    """Each condition's files, the reference's first, given a study's `items`."""
    files = defaultdict(list)
    files[REFERENCE] = [item["reference"] for item in items.values() if "reference" in item]
    for item in items.values():
        for condition, path in item["conditions"].items():
            files[condition].append(path)
    return {condition: paths for condition, paths in files.items() if paths}


def size(items: Mapping[str, Any]) -> str:
    """Such as "3 items × 2 conditions, and a reference"."""
    conditions = conditions_of(items)
    systems = conditions.keys() - {REFERENCE}
    grid = f"{count(len(items), 'item')} × {count(len(systems), 'condition')}"
    return grid + ", and a reference" * (REFERENCE in conditions)


def table(items: Mapping[str, Any]) -> list[str]:
    """A line for each condition, with how many items have it and one of its files."""
    conditions = conditions_of(items)
    rows = [("Condition", "Items", "First file")]
    rows += [
        (name, f"{len(paths)} of {len(items)}", paths[0]) for name, paths in conditions.items()
    ]
    shown = rows[: _MOST_ROWS + 1]
    widths = [max(len(row[column]) for row in shown) for column in (0, 1)]
    lines = [f"  {name:{widths[0]}}  {share:{widths[1]}}  {path}" for name, share, path in shown]
    if more := len(rows) - len(shown):
        lines.append(f"  and {more} more")
    return [*lines, f"Items: {listing(items, 12)}"]
