"""Items from a sub-folder for each condition, or from one for each item."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from mushra.phrases import listing, suggest
from mushra.scaffold.recordings import Shelf, audio_folders
from mushra.study.files import fold_name, resolve
from mushra.study.writing import free_name
from stimuli_gen.anchors import check_rate
from stimuli_gen.audio import open_audio
from stimuli_gen.design import LOWPASS_ANCHORS, REFERENCE, FileItem, ItemsDesign
from stimuli_gen.errors import StimulusError

# The surer names first, as a folder called `clean` beside `reference` is a condition.
_REFERENCE_NAMES = (
    r"ref(erence)?s?|referenz(en)?|référence|referencia",
    r"orig(inal)?s?|hidden.?ref(erence)?|ground.?truth|gt",
    r"clean|sources?|targets?|natural|uncompressed|lossless",
)

# Each condition's files by item, with the reference's first.
Table = dict[str, dict[str, Path]]


def find_items(shelf: Shelf, reference: str | None) -> dict[str, Any]:
    """The keys `items` and `anchors`, from the audio that is fit to be served."""
    items = _match(shelf, _table(shelf, reference))
    while items and (faulty := shelf.faulty(ItemsDesign(tuple(items)))):
        items = [kept for item in items if (kept := _without(item, faulty))]
    if not items:
        raise shelf.failure(
            "no reference has a usable version. Give a recording the same name in every sub-folder."
        )
    return {
        "anchors": _anchors(shelf, items),
        "items": {
            item.name: {
                "reference": shelf.typed(item.reference),
                "conditions": {name: shelf.typed(path) for name, path in item.conditions.items()},
            }
            for item in items
        },
    }


def _table(shelf: Shelf, reference: str | None) -> Table:
    root = shelf.folder
    if reference and (named := resolve(root, reference)).is_dir():
        root, reference = named.parent, named.name
    elif reference and Path(reference).is_dir():  # as the shell completes it
        root, reference = Path(reference).parent, Path(reference).name
    folders = audio_folders(root)
    # All may lie within one folder such as audio/.
    if len(folders) == 1 and len(inner := audio_folders(folders[0])) > 1:
        folders = inner
    table = {folder.name: shelf.find(folder) for folder in folders}
    names = list(table)
    if not (found := _reference_among(names, reference, shelf)):
        table = _by_file_name(table)
        found = _reference_among(table, reference, shelf)
    if found:
        return {found: table.pop(found), **table}
    if reference and names:
        raise shelf.failure(f"no sub-folder '{reference}' has audio. {suggest(reference, names)}")
    cure = (
        f"Say which of {listing(names, 12)} has the originals with --reference."
        if len(names) > 1
        else "Sort the audio into a sub-folder for each condition, such as reference/ and opus/, "
        "or into primary/ and ambient/."
    )
    raise shelf.failure(f"there is no reference folder beside others. {cure}")


def _reference_among(names: Iterable[str], wanted: str | None, shelf: Shelf) -> str | None:
    for pattern in [re.escape(fold_name(wanted))] if wanted else _REFERENCE_NAMES:
        found = [name for name in names if re.fullmatch(pattern, fold_name(name))]
        if len(found) > 1 and wanted not in found:
            raise shelf.failure(f"{listing(found)} could each be the reference. Use --reference.")
        if found:
            return wanted if wanted in found else found[0]
    return None


def _by_file_name(table: Table) -> Table:
    """The other layout: each folder is an item, and its files are named after their conditions."""
    spellings: dict[str, str] = {}
    turned: Table = {}
    for item, files in table.items():
        for name, path in files.items():
            condition = spellings.setdefault(fold_name(bare := _bare(name, item)), bare)
            turned.setdefault(condition, {})[item] = path
    return turned


def _bare(name: str, folder: str) -> str:
    """`castanets_opus` in the folder `opus` is `castanets`."""
    label = re.escape(folder)
    return re.sub(rf"^{label}[-_. ]+(?=.)|(?<=.)[-_. ]+{label}$", "", name, flags=re.IGNORECASE)


def _match(shelf: Shelf, table: Table) -> list[FileItem]:
    (reference, originals), *versions = table.items()
    matched: dict[str, dict[str, Path]] = {name: {} for name in originals}
    index = {fold_name(_bare(name, reference)): name for name in originals}
    index |= {fold_name(name): name for name in originals}
    conditions = [REFERENCE]
    for folder, files in versions:
        conditions.append(condition := free_name(folder, conditions))
        for name, path in sorted(files.items(), key=lambda file: fold_name(file[0]) not in index):
            item = index.get(fold_name(name)) or index.get(fold_name(_bare(name, folder)))
            if item is None or condition in matched[item]:
                shelf.warnings.append(f"{path} is left out: it matches nothing in '{reference}'.")
            else:
                matched[item][condition] = path
    used = dict.fromkeys(condition for files in matched.values() for condition in files)
    items: list[FileItem] = []
    for name, files in matched.items():
        if not files:
            shelf.warnings.append(f"{originals[name]} is left out: it has no other version.")
            continue
        if lacking := [condition for condition in used if condition not in files]:
            shelf.warnings.append(f"{originals[name]} has no version in {listing(lacking)}.")
        items.append(FileItem(free_name(name, (i.name for i in items)), originals[name], files))
    return items


def _without(item: FileItem, faulty: set[Path]) -> FileItem | None:
    conditions = {name: path for name, path in item.conditions.items() if path not in faulty}
    usable = conditions and item.reference not in faulty
    return replace(item, conditions=conditions) if usable else None


def _anchors(shelf: Shelf, items: list[FileItem]) -> list[str]:
    rates = set()
    for item in items:
        with open_audio(item.reference) as file:
            rates.add(file.rate)
    ready_made = {name.casefold() for item in items for name in item.conditions}
    anchors = []
    for anchor, cutoff in LOWPASS_ANCHORS.items():
        try:
            check_rate(cutoff, min(rates))
        except StimulusError:
            shelf.warnings.append(f"The anchor {anchor} is left out: {min(rates)} Hz is too low.")
        else:
            anchors += [anchor] * (anchor not in ready_made)
    return anchors
