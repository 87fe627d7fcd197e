"""A study's kind, items and anchors, from the recordings in a folder."""

import json
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from mushra.authoring.scaffold.layouts import LAYOUT_CURE, find_table
from mushra.authoring.scaffold.recordings import Shelf
from mushra.kinds import DEFAULT_TESTS, KINDS, KindOfTest
from mushra.messages import listing
from mushra.study import read_study
from mushra.study.writing import present
from stimuli_gen.audio import open_audio
from stimuli_gen.design import LOWPASS_ANCHORS, REFERENCE, FileItem
from stimuli_gen.dsp.anchors import check_rate
from stimuli_gen.dsp.signals import is_silent
from stimuli_gen.errors import AudioFileError, StimulusError
from stimuli_gen.generation.file_items import silent_reference
from stimuli_gen.generation.lengths import reason_for_own_lengths
from stimuli_gen.generation.recordings import Length, file_length
from stimuli_gen.phases import phase

# Each item's files by condition.
Items = dict[str, dict[str, Path]]


def find_items(
    shelf: Shelf,
    reference: str | None,
    kind: KindOfTest | None = None,
    pattern: str | None = None,
) -> dict[str, Any]:
    """The keys `test`, `audio`, `anchors` and `items`, from the audio that is fit to be served."""
    table = find_table(shelf, reference, pattern, unmatched=kind is not None)
    if REFERENCE not in table:
        kind = _kind_without_reference(shelf, kind, list(table))
    kind = kind or KINDS[DEFAULT_TESTS[0]]
    measure = cache(lambda path: file_length(shelf.cache.of(path)))
    items: Items = defaultdict(dict)
    found = [(name, *each) for name, files in table.items() for each in files.items()]
    for condition, item, path in phase("Reading the recordings", found):
        if _is_usable(shelf, path, measure, is_reference=condition == REFERENCE):
            items[item][condition] = path
    items = _accepted(shelf, kind, _comparable(shelf, kind, items))
    _warn_of_gaps(shelf, items)
    return {
        "test": kind.name,
        "audio": {} if kind.own_lengths else _audio(shelf, items, measure),
        "anchors": _anchors(shelf, kind, items, measure),
        "items": _typed(shelf, items),
    }


def _kind_without_reference(
    shelf: Shelf, asked: KindOfTest | None, conditions: list[str]
) -> KindOfTest:
    able = listing((name for name, kind in KINDS.items() if not kind.needs_reference), 12)
    cure = f"Say which of {listing(conditions, 12)} has the originals with --reference"
    if asked and asked.needs_reference:
        raise shelf.failure(
            f"the test {asked.name} needs a reference, and no condition is named like one. "
            f"{cure}, or give --test one of {able}."
        )
    if asked:
        return asked
    chosen = next(KINDS[name] for name in DEFAULT_TESTS if not KINDS[name].needs_reference)
    shelf.warnings.append(
        f"No condition is named like a reference, so this is a {chosen.name} test, which needs "
        f"none. {cure} for a {DEFAULT_TESTS[0]} test, or give --test one of {able}."
    )
    return chosen


def _is_usable(
    shelf: Shelf, path: Path, measure: Callable[[Path], Length], *, is_reference: bool
) -> bool:
    """Only a reference has its samples read, and only up to its first sound."""
    try:
        measure(path)
        if is_reference:
            with open_audio(path) as file:
                if all(map(is_silent, file.blocks(file.rate))):
                    raise silent_reference(path)
    except AudioFileError as error:
        shelf.warnings.append(f"Left out: {error}")
        return False
    return True


def _comparable(shelf: Shelf, kind: KindOfTest, items: Items) -> Items:
    """Without stray files. If most items have a single file, that is the design."""
    single = [name for name, files in items.items() if len(files) == 1]
    strays = set(single if kind.needs_reference or 3 * len(single) <= 2 * len(items) else ())
    kept = {}
    alone: list[Path] = []
    unreferenced: list[Path] = []
    for name, files in items.items():
        if kind.needs_reference and REFERENCE not in files:
            unreferenced += files.values()
        elif name in strays:
            alone += files.values()
        else:
            kept[name] = files
    shelf.leave_out(unreferenced, "for lack of a reference")
    shelf.leave_out(alone, "for lack of another version")
    return kept


def _accepted(shelf: Shelf, kind: KindOfTest, items: Items) -> Items:
    """Without the items that the kind of test refuses, as for too few conditions."""
    if items:
        keys = {"test": kind.name, "items": _typed(shelf, items)}
        text = json.dumps(keys, indent=0, ensure_ascii=False)  # which is YAML, and quick to write
        draft = read_study(shelf.folder / "study.yaml", text=text, check_sources=False)
        names = {draft.document.line("items", name): name for name in items}
        refused = defaultdict(list)
        for problem in draft.problems:
            if above := [line for line in names if line <= problem.line]:
                refused[problem.message].append(names[max(above)])
            else:
                raise shelf.failure(problem.message)
        for message, those in refused.items():
            paths = [path for name in those for path in items.pop(name, {}).values()]
            shelf.leave_out(paths, f"for this reason: {message.removesuffix('.')}")
    if not items:
        raise shelf.failure(
            f"no item is left for the test {kind.name}. Give an item the same name in every "
            f"folder, or {LAYOUT_CURE}."
        )
    return items


def _warn_of_gaps(shelf: Shelf, items: Items) -> None:
    for condition in dict.fromkeys(name for files in items.values() for name in files):
        if lacking := [item for item, files in items.items() if condition not in files]:
            shelf.warnings.append(
                f"The study is lopsided: there is no version in {condition} for {len(lacking)} "
                f"of {len(items)} items ({listing(lacking)})."
            )


def _audio(shelf: Shelf, items: Items, measure: Callable[[Path], Length]) -> dict[str, str]:
    file_items = (
        FileItem(name, files.get(REFERENCE), _versions(files)) for name, files in items.items()
    )
    if not (reason := reason_for_own_lengths(file_items, measure)):
        return {}
    shelf.warnings.append(
        f"{reason}, so the study has `lengths: own`: nothing is cut, and a switch restarts the "
        "clip. If the files should be equally long, mend them and delete that key."
    )
    return {"lengths": "own"}


def _anchors(
    shelf: Shelf, kind: KindOfTest, items: Items, measure: Callable[[Path], Length]
) -> list[str]:
    rates = [measure(files[REFERENCE]).rate for files in items.values() if REFERENCE in files]
    ready_made = {name.casefold() for files in items.values() for name in files}
    anchors = []
    for anchor in kind.suggested.get("anchors", ()) if rates else ():
        try:
            check_rate(LOWPASS_ANCHORS[anchor], min(rates))
        except StimulusError:
            shelf.warnings.append(f"The anchor {anchor} is left out: {min(rates)} Hz is too low.")
        else:
            anchors += [anchor] * (anchor not in ready_made)
    return anchors


def _versions(files: dict[str, Path]) -> dict[str, Path]:
    return {condition: path for condition, path in files.items() if condition != REFERENCE}


def _typed(shelf: Shelf, items: Items) -> dict[str, Any]:
    return {
        name: present({"reference": REFERENCE in files and shelf.typed(files[REFERENCE])})
        | {"conditions": {each: shelf.typed(path) for each, path in _versions(files).items()}}
        for name, files in items.items()
    }
