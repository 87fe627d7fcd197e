"""Taking measures of the stimuli that were written. It reads them, and changes none."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from stimuli_gen.audio import read_audio
from stimuli_gen.errors import StimulusError
from stimuli_gen.file_cache import file_hash
from stimuli_gen.generation.workers import share_out
from stimuli_gen.manifest import Stimulus
from stimuli_gen.measures.base import Measure, UnmeasurableError
from stimuli_gen.measures.comparison import Comparison, Reference
from stimuli_gen.measures.store import Figures, MeasureStore, audio_key


@dataclass(frozen=True)
class _Batch:
    """The stimuli that share a reference, each with its key and the measures that it lacks."""

    folder: Path
    reference: Stimulus | None
    wanted: list[tuple[str, Stimulus, list[Measure]]] = field(default_factory=list)


def measure_stimuli(
    stimuli: Sequence[Stimulus],
    folder: Path,
    measures: Sequence[Measure],
    store: MeasureStore,
    *,
    progress: Callable[[int, int, str], None] | None = None,
    jobs: int | None = None,
) -> None:
    """Add to `store` what it lacks. What was taken stays in it, even after an interruption."""
    references = {(each.task, each.item): each for each in stimuli if each.role == "reference"}
    by_key: dict[str, Stimulus] = {}
    for each in stimuli:
        reference = references.get((each.task, each.item))
        key = audio_key(each.sha256, reference.sha256 if reference else "")
        store.audio.setdefault(each.task, {}).setdefault(each.item, {})[each.condition] = key
        if key not in by_key or each.role != "reference":
            by_key[key] = each
    lacking = defaultdict(list)
    for measure in measures:
        for key in _keys_to_take(measure, by_key, store):
            lacking[key].append(measure)
    batches: dict[tuple[str, str], _Batch] = {}
    for key, its_measures in lacking.items():
        place = by_key[key].task, by_key[key].item
        batch = batches.setdefault(place, _Batch(folder, references.get(place)))
        batch.wanted.append((key, by_key[key], its_measures))
    if not batches:
        return
    largest = max(each.frames * each.channels for each in stimuli) * np.dtype(float).itemsize
    with closing(share_out(_take, list(batches.values()), jobs, largest)) as results:
        for done, ((_, item), found) in enumerate(zip(batches, results, strict=True), 1):
            for name, figures in found.items():
                store.measures[name].taken |= figures.taken
                store.measures[name].failed |= figures.failed
            if progress:
                progress(done, len(batches), item)


def _keys_to_take(measure: Measure, stimuli: dict[str, Stimulus], store: MeasureStore) -> list[str]:
    """Drop a measure's outdated figures, and return the keys of the audio that has none."""
    figures = store.measures.setdefault(measure.name, Figures())
    try:
        fingerprint = measure.fingerprint()
        if fingerprint != figures.fingerprint:
            figures.fingerprint, figures.taken = fingerprint, {}
        figures.failed = {}
        keys = [key for key in stimuli if key not in figures.taken]
        if keys and measure.needs_reference():
            return [key for key in keys if stimuli[key].role != "reference"]
    except Exception as error:
        # Figures from a machine that had the package or the file still hold.
        figures.failed = {key: _reason(error) for key in stimuli if key not in figures.taken}
        return []
    return keys


def _take(batch: _Batch) -> dict[str, Figures]:
    found: dict[str, Figures] = defaultdict(Figures)
    reference = None
    for key, stimulus, measures in batch.wanted:
        try:
            if batch.reference and reference is None:
                reference = Reference(*_read(batch.folder, batch.reference))
            comparison = Comparison(*_read(batch.folder, stimulus), reference)
        except (StimulusError, OSError) as error:
            for measure in measures:
                found[measure.name].failed[key] = _reason(error)
            continue
        for measure in measures:
            try:
                found[measure.name].taken[key] = comparison.take(measure)
            except UnmeasurableError as error:
                found[measure.name].taken[key] = str(error)
            except Exception as error:  # No fault of a library may keep anyone from the ratings.
                found[measure.name].failed[key] = _reason(error)
    return found


def _reason(error: Exception) -> str:
    """Return text that JSON can hold, even where it has a path in another encoding."""
    return str(error).encode(errors="replace").decode() or type(error).__name__


def _read(folder: Path, stimulus: Stimulus) -> tuple[np.ndarray, int]:
    path = folder / stimulus.file
    if not path.is_file() or file_hash(path) != stimulus.sha256:
        raise StimulusError("a file of the stimuli is missing or was changed. Run mushra generate")
    return read_audio(path)
