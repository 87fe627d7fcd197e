"""Which recording is which condition of which item, from how a folder is laid out.

There is a sub-folder for each condition, or one for each item, or none, and both in each name.
"""

import re
from collections.abc import Iterable
from pathlib import Path

from mushra.authoring.scaffold.recordings import Shelf, audio_folders
from mushra.messages import listing, suggest
from mushra.study.files import fold_name, resolve

# The surer names first, as a folder called `clean` beside `reference` is a condition.
_REFERENCE_NAMES = (
    r"ref(erence)?s?|referenz(en)?|référence|referencia",
    r"orig(inal)?s?|hidden.?ref(erence)?|ground.?truth|gt",
    r"clean|sources?|targets?|natural|uncompressed|lossless",
)

# Each condition's files by item, with the reference's first.
Table = dict[str, dict[str, Path]]


def find_table(shelf: Shelf, reference: str | None) -> Table:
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
        table = _by_file_name(table or _by_item(shelf.find(root), reference))
        found = _reference_among(table, reference, shelf)
    if found:
        return {found: table.pop(found), **table}
    if reference and names:
        raise shelf.failure(f"no sub-folder '{reference}' has audio. {suggest(reference, names)}")
    cure = (
        f"Say which of {listing(names, 12)} has the originals with --reference."
        if len(names) > 1
        else "Sort the audio into a sub-folder for each condition, such as reference/ and opus/, "
        "or into primary/ and ambient/; or name the files as bee_ref.wav and bee_opus.wav."
    )
    raise shelf.failure(f"there is no reference folder beside others. {cure}")


def _reference_patterns(wanted: str | None) -> Iterable[str]:
    return [re.escape(fold_name(wanted))] if wanted else _REFERENCE_NAMES


def _reference_among(names: Iterable[str], wanted: str | None, shelf: Shelf) -> str | None:
    for pattern in _reference_patterns(wanted):
        found = [name for name in names if re.fullmatch(pattern, fold_name(name))]
        if len(found) > 1 and wanted not in found:
            raise shelf.failure(f"{listing(found)} could each be the reference. Use --reference.")
        if found:
            return wanted if wanted in found else found[0]
    return None


def _by_file_name(table: Table) -> Table:
    """Turns a table of each item's files, which are named after their conditions."""
    spellings: dict[str, str] = {}
    turned: Table = {}
    for item, files in table.items():
        for name, path in files.items():
            condition = spellings.setdefault(fold_name(bare := without_label(name, item)), bare)
            turned.setdefault(condition, {})[item] = path
    return turned


def _by_item(files: dict[str, Path], reference: str | None) -> Table:
    """Loose files, each under the item whose reference is named like `bee_ref` or `ref_bee`."""
    for label in _reference_patterns(reference):
        form = re.compile(rf"(?P<first>.+?)[-_. ]+(?:{label})|(?:{label})[-_. ]+(?P<last>.+)", re.I)
        if items := [m["first"] or m["last"] for name in files if (m := form.fullmatch(name))]:
            break
    else:
        return {}
    table: Table = {}
    for name, path in files.items():
        fitting = (item for item in items if without_label(name, item) != name)
        table.setdefault(max(fitting, key=len, default=name), {})[name] = path
    return table


def without_label(name: str, folder: str) -> str:
    """`castanets_opus` in the folder `opus` is `castanets`."""
    label = re.escape(folder)
    return re.sub(rf"^{label}[-_. ]+(?=.)|(?<=.)[-_. ]+{label}$", "", name, flags=re.IGNORECASE)
