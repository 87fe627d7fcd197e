"""Whether the imported study keeps each file's own length."""

import os
from pathlib import Path
from typing import Any

from mushra.authoring.webmushra.source import Log
from mushra.study import Study
from stimuli_gen.design import FileItem
from stimuli_gen.generation.lengths import OWN_LENGTHS, reason_for_own_lengths


def with_own_lengths(keys: dict[str, Any], study: Study, folder: Path, log: Log) -> dict[str, Any]:
    """`study` is what `keys` say. They come back changed where equal lengths would cut audio."""
    items = (
        FileItem(
            name,
            _file(folder, item.reference) if item.reference else None,
            {each: _file(folder, str(path)) for each, path in item.conditions.items()},
        )
        for name, item in study.items.items()
        if not study.keeps_lengths(name)
    )
    reason = reason_for_own_lengths(items)
    if not reason:
        return keys
    effect = "nothing is cut, and each switch starts the clip again"
    log.warn(0, f"{reason}, so the study has {OWN_LENGTHS}: {effect}.")
    for section in (keys, *keys.get("tasks", {}).values()):
        if "restart_on_switch" in section.get("player", {}):
            section["player"] = section["player"] | {"restart_on_switch": True}
    return keys | {"audio": {"lengths": "own"}}


def _file(folder: Path, typed: str) -> Path:
    """Also where the path leads out of a folder that is yet to be made."""
    return Path(os.path.realpath(folder / typed))
