"""A study's items and anchors, from the recordings in a folder."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from mushra.authoring.scaffold.layouts import Table, find_table, without_label
from mushra.authoring.scaffold.recordings import Shelf
from mushra.messages import listing
from mushra.study.files import fold_name
from mushra.study.writing import free_name
from stimuli_gen.audio import open_audio
from stimuli_gen.design import LOWPASS_ANCHORS, REFERENCE, FileItem, ItemsDesign
from stimuli_gen.dsp.anchors import check_rate
from stimuli_gen.errors import StimulusError


def find_items(shelf: Shelf, reference: str | None) -> dict[str, Any]:
    """The keys `items` and `anchors`, from the audio that is fit to be served."""
    items = _match(shelf, find_table(shelf, reference))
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
                "reference": shelf.typed(item.files[REFERENCE]),
                "conditions": {name: shelf.typed(path) for name, path in item.conditions.items()},
            }
            for item in items
        },
    }


def _match(shelf: Shelf, table: Table) -> list[FileItem]:
    (reference, originals), *versions = table.items()
    matched: dict[str, dict[str, Path]] = {name: {} for name in originals}
    index = {fold_name(without_label(name, reference)): name for name in originals}
    index |= {fold_name(name): name for name in originals}
    conditions = [REFERENCE]
    for folder, files in versions:
        conditions.append(condition := free_name(folder, conditions))
        for name, path in sorted(files.items(), key=lambda file: fold_name(file[0]) not in index):
            item = index.get(fold_name(name)) or index.get(fold_name(without_label(name, folder)))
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
        with open_audio(item.files[REFERENCE]) as file:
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
