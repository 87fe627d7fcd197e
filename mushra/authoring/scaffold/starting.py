"""Which kind of study a folder calls for."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mushra.authoring.scaffold import overview, texts
from mushra.authoring.scaffold.items import find_items
from mushra.authoring.scaffold.layouts import LAYOUT_CURE
from mushra.authoring.scaffold.pairs import find_pairs, usual_folders
from mushra.authoring.scaffold.recordings import GENERATED, Shelf, audio_files
from mushra.errors import MushraError
from mushra.kinds import KindOfTest, kind_named
from mushra.messages import count, listing, nearest
from mushra.study.schema import schema_text
from mushra.study.writing import free_name, require_new, write_all_new
from stimuli_gen.file_cache import open_cache


@dataclass(frozen=True)
class Started:
    path: Path
    summary: str
    warnings: list[str]
    overview: list[str] = field(default_factory=list)


def start_study(
    folder: Path,
    *,
    reference: str | None = None,
    primary: Sequence[Path] = (),
    ambient: Sequence[Path] = (),
    test: str | None = None,
    layout: str | None = None,
) -> Started:
    """Writes `folder`/study.yaml, and beside it the schema that editors use."""
    if (reference or layout) and (primary or ambient):
        raise MushraError("Give either --reference and --layout, or --primary and --ambient.")
    try:
        kind = kind_named(test) if test else None
    except ValueError as error:
        raise MushraError(f"--test: {error}") from None
    path = folder / "study.yaml"
    require_new(path)
    with open_cache(path) as cache:
        return _describe(
            Shelf(folder, cache=cache), path, kind, reference, layout, primary, ambient
        )


def _describe(
    shelf: Shelf,
    path: Path,
    kind: KindOfTest | None,
    reference: str | None,
    layout: str | None,
    primary: Sequence[Path],
    ambient: Sequence[Path],
) -> Started:
    folder, title = shelf.folder, free_name(shelf.folder.resolve().name, ())
    asked_for_pae = bool(primary or ambient)
    primary = primary or usual_folders(folder, "primary")
    ambient = ambient or usual_folders(folder, "ambient")
    lines: list[str] = []
    passed_over = _own_stimuli(folder)
    if not asked_for_pae:
        shelf.report_unreadable()
    if asked_for_pae or (primary and ambient and not (reference or layout)):
        keys = find_pairs(shelf, primary, ambient)
        text, summary = (
            texts.pae_study(title, keys, kind),
            f"a PAE study of {listing(keys['pairs'])}",
        )
    elif reference or audio_files(folder):
        keys = find_items(shelf, reference, kind, layout)
        text = texts.items_study(title, keys)
        summary = f"{overview.size(keys['items'])} (test: {keys['test']})"
        lines = overview.table(keys["items"]) + _unused(shelf, keys["items"], passed_over)
        lines += [f"If that is wrong, delete the study and {LAYOUT_CURE}."] * (not layout)
    elif shelf.warnings:
        raise shelf.failure("there is no audio that can be read.")
    elif passed_over:
        raise shelf.failure(
            "stimuli/ is where generated audio goes, so it is passed over. "
            "Rename it, or name its reference with --reference stimuli/NAME."
        )
    elif folder.exists():
        text, summary = texts.example_study(title, kind), "an example, as there is no audio yet"
    else:
        text, summary = texts.example_study(title, kind), "an example, in a new folder"
        beside = (each.name for each in folder.parent.glob("*") if each.is_dir())
        if alike := nearest(folder.name, beside, likeness=0.8):
            shelf.warnings.append(f"There was no folder {folder}. Did you mean '{alike}'?")
    if not asked_for_pae:
        shelf.report_unseen()
    files = {path: text}
    if not (schema := folder / texts.SCHEMA_FILE).exists():
        files[schema] = schema_text()
    write_all_new(files)
    return Started(path, summary, shelf.warnings, lines)


def _own_stimuli(folder: Path) -> list[Path]:
    """The user's recordings in the folder that generated audio goes to."""
    generated = folder / GENERATED
    return [] if (generated / "manifest.json").exists() else audio_files(generated)


def _unused(shelf: Shelf, items: dict[str, Any], passed_over: list[Path]) -> list[str]:
    used = {path for paths in overview.conditions_of(items).values() for path in paths}
    lines = []
    if unused := {shelf.typed(path) for path in audio_files(shelf.folder)} - used:
        lines.append(f"LEFT OUT: {count(len(unused), 'audio file')}; the warnings say why.")
    if unused := {shelf.typed(path) for path in passed_over} - used:
        lines.append(
            f"LEFT OUT: {count(len(unused), 'audio file')} in {GENERATED}/, which is where "
            "generated audio goes. Rename that folder if it belongs in the study."
        )
    return lines
