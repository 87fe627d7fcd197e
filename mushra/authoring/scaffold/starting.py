"""Which kind of study a folder calls for."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mushra.authoring.scaffold import texts
from mushra.authoring.scaffold.items import find_items
from mushra.authoring.scaffold.pairs import find_pairs, usual_folders
from mushra.authoring.scaffold.recordings import Shelf, audio_files
from mushra.errors import MushraError
from mushra.messages import listing, nearest
from mushra.study.schema import schema_text
from mushra.study.writing import free_name, require_new, write_new


@dataclass(frozen=True)
class Started:
    path: Path
    summary: str
    warnings: list[str]


def start_study(
    folder: Path,
    *,
    reference: str | None = None,
    primary: Sequence[Path] = (),
    ambient: Sequence[Path] = (),
) -> Started:
    """Writes `folder`/study.yaml, and beside it the schema that editors use."""
    if reference and (primary or ambient):
        raise MushraError("Give either --reference, or --primary and --ambient.")
    path = folder / "study.yaml"
    require_new(path)
    shelf, title = Shelf(folder), free_name(folder.resolve().name, ())
    asked_for_pae = bool(primary or ambient)
    primary = primary or usual_folders(folder, "primary")
    ambient = ambient or usual_folders(folder, "ambient")
    if asked_for_pae or (primary and ambient and not reference):
        keys = find_pairs(shelf, primary, ambient)
        text, summary = texts.pae_study(title, keys), f"a PAE study of {listing(keys['pairs'])}"
    elif reference or audio_files(folder):
        keys = find_items(shelf, reference)
        conditions = {name: 0 for item in keys["items"].values() for name in item["conditions"]}
        text = texts.items_study(title, keys)
        summary = f"items {listing(keys['items'])}; conditions {listing(conditions, 12)}"
    elif audio_files(folder / "stimuli") and not (folder / "stimuli/manifest.json").exists():
        raise shelf.failure(
            "stimuli/ is where generated audio goes, so it is passed over. "
            "Rename it, or name its reference with --reference stimuli/NAME."
        )
    elif folder.exists():
        text, summary = texts.example_study(title), "an example, as there is no audio yet"
    else:
        text, summary = texts.example_study(title), "an example, in a new folder"
        beside = (each.name for each in folder.parent.glob("*") if each.is_dir())
        if alike := nearest(folder.name, beside, likeness=0.8):
            shelf.warnings.append(f"There was no folder {folder}. Did you mean '{alike}'?")
    if not asked_for_pae:
        shelf.report_unseen()
    write_new(path, text)
    if not (schema := folder / texts.SCHEMA_FILE).exists():
        write_new(schema, schema_text())
    return Started(path, summary, shelf.warnings)
