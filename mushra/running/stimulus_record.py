"""What the report says of a study's audio, kept in the database so that it outlasts the files."""

from collections import defaultdict
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any

from sqlalchemy import Connection

from mushra.project import Project
from mushra.running.stimulus_method import describe_stimuli
from mushra.storage.revisions import rated_revision
from mushra.study import Study
from stimuli_gen.errors import StimulusError
from stimuli_gen.generation.fairness import fairness_notes
from stimuli_gen.manifest import Manifest, read_manifest
from stimuli_gen.notes import group_notes, sentence

KEY = "stimulus_record"
"""Where a revision's `meaning` holds it."""


@dataclass(frozen=True)
class StimulusRecord:
    """`method` has sentences for a paper. `seconds` and `conditions` are by item."""

    warnings: list[str]
    method: list[str]
    seconds: dict[str, float]
    conditions: dict[str, list[str]]


def stored_record(manifest: Manifest, study: Study) -> dict[str, Any]:
    """Return what a new revision's `meaning` gains."""
    return {KEY: asdict(_record(manifest, study))}


def rated_stimuli(project: Project, study: Study, connection: Connection) -> StimulusRecord | None:
    """Return the record of the audio that was rated, if there are ratings and it is known."""
    revision = rated_revision(connection)
    if revision is None:
        return None
    if KEY in revision.meaning:
        return StimulusRecord(**revision.meaning[KEY])
    # Earlier releases stored none, but the manifest tells the same while it is of this audio.
    try:
        manifest = read_manifest(project.stimuli_folder)
    except StimulusError:
        return None
    hashes = {(each.task, each.item, each.condition): each.sha256 for each in manifest.stimuli}
    return _record(manifest, study) if hashes == revision.hashes else None


def _record(manifest: Manifest, study: Study) -> StimulusRecord:
    seconds: dict[str, list[float]] = defaultdict(list)
    conditions: dict[str, dict[str, None]] = defaultdict(dict)
    for stimulus in manifest.stimuli:
        seconds[stimulus.item].append(stimulus.frames / stimulus.rate)
        conditions[stimulus.item][stimulus.condition] = None
    return StimulusRecord(
        warnings=_warnings(manifest),
        method=list(describe_stimuli(manifest, study)),
        seconds={item: fmean(lengths) for item, lengths in seconds.items()},
        conditions={item: list(names) for item, names in conditions.items()},
    )


def _warnings(manifest: Manifest) -> list[str]:
    """Leave out those on the fairness of scenes, which the report works out from the ratings."""
    # A manifest of an earlier release has its warnings only by item.
    notes = group_notes(
        (name, note) for name, item in manifest.items.items() for note in item.notes
    )
    warnings = manifest.warnings or [
        sentence(note, items, len(manifest.items))
        for note, items in notes.items()
        if note.level == "warning"
    ]
    scenes = [each for each in manifest.stimuli if each.pair is not None]
    repeated = {note.message for note in fairness_notes(scenes, len(manifest.items))}
    return [warning for warning in warnings if warning not in repeated]
