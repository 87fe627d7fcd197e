"""Which recording is which condition of which item, from how a folder is laid out."""

import os
import re
from pathlib import Path

from mushra.authoring.scaffold.matching import Grid, grid_of, turned
from mushra.authoring.scaffold.names import natural_order, references_among
from mushra.authoring.scaffold.names import without_label as without_label
from mushra.authoring.scaffold.readings import by_top_folder, likeliest
from mushra.authoring.scaffold.recordings import Shelf, audio_files
from mushra.errors import MushraError
from mushra.messages import listing, suggest
from mushra.study.files import resolve
from mushra.study.writing import free_name
from stimuli_gen.design import REFERENCE

# Each condition's files by item. The reference, if there is one, comes first as `reference`.
Table = dict[str, dict[str, Path]]

LAYOUT_CURE = 'describe the names, as in --layout "{condition}/*_{item}"'

_FIELDS = {"{item}": "(.+?)", "{condition}": "([^/]+?)", "*": "[^/]*?"}


def find_table(
    shelf: Shelf, reference: str | None, pattern: str | None = None, *, unmatched: bool = False
) -> Table:
    """`pattern` is the user's word on the layout.

    With `unmatched`, folders are conditions even if they have no item in common.
    """
    root = shelf.folder
    if pattern:
        files = shelf.find(root, suffixes=pattern.endswith((".{condition}", ".{item}")))
        grid = _by_pattern(shelf, files, pattern)
    else:
        root, reference = _root(shelf, reference)
        files, grid = _by_names(shelf, root, reference, unmatched=unmatched)
    found = _reference_in(grid, reference, shelf)
    placed = {name for names in grid.values() for name in names.values()}
    why = "for not fitting --layout" if pattern else "for not fitting the other files' names"
    shelf.leave_out([path for name, path in files.items() if name not in placed], why)

    items: dict[str, str] = {}
    taken: set[str] = set()
    for item in sorted(turned(grid), key=natural_order):
        name = free_name(item or Path(os.path.realpath(root)).name, ())
        items[item] = free_name(name, taken) if name.casefold() in taken else name
        taken.add(items[item].casefold())
    table: Table = {}
    for condition in sorted(grid, key=lambda name: (name != found, natural_order(name))):
        name = (
            REFERENCE
            if condition == found
            else free_name(condition or "plain", [REFERENCE, *table])
        )
        table[name] = {items[i]: files[grid[condition][i]] for i in items if i in grid[condition]}
    return table


def _root(shelf: Shelf, reference: str | None) -> tuple[Path, str | None]:
    """A reference that is a path says where the conditions are, too."""
    if reference and (named := resolve(shelf.folder, reference)).is_dir():
        return named.parent, named.name
    if reference and Path(reference).is_dir():  # as the shell completes it
        return Path(reference).parent, Path(reference).name
    return shelf.folder, reference


def _by_names(
    shelf: Shelf, root: Path, reference: str | None, *, unmatched: bool
) -> tuple[dict[str, Path], Grid]:
    paths = audio_files(root)
    if not paths:
        raise shelf.failure("there is no audio.")
    # All may lie within one folder such as audio/.
    inner = Path(os.path.commonpath([path.parent for path in paths]))
    files = Shelf(shelf.folder).find(inner)  # quietly, until it is known whether formats count
    grid = likeliest(list(files), reference) if files else None
    if grid is None and len(files) < len(paths):
        by_format = {
            f"{path.suffix[1:]}/{name.rpartition('.')[0]}": path
            for name, path in Shelf(shelf.folder).find(inner, suffixes=True).items()
        }
        if by_format and (grid := likeliest(list(by_format), reference)):
            shelf.find(inner, suffixes=True)
            return by_format, {"" if name == "wav" else name: grid[name] for name in grid}
    shelf.find(inner)
    if grid is None and unmatched and any("/" in name for name in files):
        grid = by_top_folder(list(files), reference)
    if grid is None:
        shelf.leave_out(files.values(), "for lack of another version")
        raise shelf.failure(
            "no two files are versions of one item. Sort the audio into a sub-folder for each "
            "condition, such as reference/ and opus/, or into primary/ and ambient/; or name the "
            f"files as bee_ref.wav and bee_opus.wav; or {LAYOUT_CURE}. "
            "Folders with different items are conditions in a test that allows it: --test mos."
        )
    if len(items := turned(grid)) == 1 and "" in items:
        grid = {condition: {inner.resolve().name: names[""]} for condition, names in grid.items()}
    return files, grid


def _by_pattern(shelf: Shelf, files: dict[str, Path], pattern: str) -> Grid:
    pattern = pattern.replace("\\", "/").removeprefix("./")
    parts = re.split(r"(\{[^{}]*\}|\*+)", pattern)
    fields = [part for part in parts[1::2] if part[0] == "{"]
    if "{condition}" not in fields or not set(fields) <= _FIELDS.keys() or len(parts) > 17:
        raise MushraError(
            f'--layout "{pattern}" must have {{condition}}, and may have {{item}} and *, '
            "at most 8 in all, as in '{condition}/*_{item}'."
        )
    form = re.compile(
        "".join(
            _FIELDS.get(part, _FIELDS["*"]) if place % 2 else re.escape(part)
            for place, part in enumerate(parts)
        ),
        re.IGNORECASE,
    )
    cells = {}
    for name, path in files.items():
        if match := form.fullmatch(name) or form.fullmatch(name + path.suffix):
            values = list(zip(fields, match.groups(), strict=True))
            condition, item = (
                "_".join(dict.fromkeys(value for field, value in values if field == wanted))
                for wanted in ("{condition}", "{item}")
            )
            cells[name] = condition, item
    if not cells:
        raise shelf.failure(f'no file fits --layout "{pattern}". There are {listing(files)}.')
    return grid_of(cells)


def _reference_in(grid: Grid, wanted: str | None, shelf: Shelf) -> str | None:
    """Failing a name, it is the files that name no condition, as `bell` beside `bell_opus`."""
    _, found = references_among(grid, wanted)
    if len(found) > 1:
        raise shelf.failure(f"{listing(found)} could each be the reference. Use --reference.")
    if wanted and not found:
        raise shelf.failure(f"no condition '{wanted}' has audio. {suggest(wanted, grid)}")
    if found:
        return found[0]
    return "" if 2 * len(grid.get("", ())) > len(turned(grid)) else None
