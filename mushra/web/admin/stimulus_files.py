"""The stimuli that listeners hear, and those among them whose files cannot be served."""

import time
from dataclasses import dataclass

from flask import current_app
from flask.blueprints import BlueprintSetupState

from mushra.errors import StorageError
from mushra.running.experiment import Experiment
from mushra.steps.catalogue import Catalogue
from mushra.web.context import current_experiment

# The overview asks every few seconds. An answer is reused for a second for every this many files.
FILES_A_SECOND = 1000


@dataclass
class _Watch:
    """`started` is when the files were last known to be sound, in seconds since the epoch."""

    started: float
    played: dict[tuple[str, str], list[int]] | None = None
    faults: dict[int, str] | None = None
    looked_at: float = 0.0


def start_watching(setup: BlueprintSetupState) -> None:
    setup.app.extensions["stimulus files"] = _Watch(time.time())


def played_stimuli() -> dict[tuple[str, str], list[int]]:
    """Return the ids by task and item. An item's anchors may be made for another task only."""
    watch: _Watch = current_app.extensions["stimulus files"]
    if watch.played is None:
        watch.played = _find_played(current_experiment())
    return watch.played


def faulty_stimuli() -> dict[int, str]:
    """Return `missing`, `changed` or `unreadable` by the id of each stimulus that is so."""
    watch: _Watch = current_app.extensions["stimulus files"]
    numbers = [number for of_item in played_stimuli().values() for number in of_item]
    age = time.monotonic() - watch.looked_at
    if watch.faults is None or age >= len(numbers) // FILES_A_SECOND:
        catalogue = current_experiment().catalogue
        faults = {number: _fault(catalogue, number, watch.started) for number in numbers}
        watch.faults = {number: fault for number, fault in faults.items() if fault}
        watch.looked_at = time.monotonic()
    return watch.faults


def _find_played(experiment: Experiment) -> dict[tuple[str, str], list[int]]:
    played = {}
    for name, task in experiment.study.setups.items():
        by_versions = {}  # most items have the same conditions
        for item, versions in {**task.items, **task.practice_items, **task.check_items}.items():
            if (key := tuple(versions.items())) not in by_versions:
                by_versions[key] = task.kind.played(task, versions)
            made = experiment.catalogue.item(name, item)
            played[name, item] = [each.id for each in made if each.condition in by_versions[key]]
    return played


def _fault(catalogue: Catalogue, number: int, started: float) -> str | None:
    try:
        status = (catalogue.folder / catalogue.stimuli[number].file).stat()
        # Reading every file would take minutes, so only those that were touched since are read.
        if max(status.st_mtime, status.st_ctime) >= started - 1:
            catalogue.clip(number)
    except FileNotFoundError:
        return "missing"
    except StorageError:
        return "changed"
    except OSError:
        return "unreadable"
    return None
