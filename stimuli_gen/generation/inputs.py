"""Writing the audio that an outside system is to process."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from io import BytesIO
from pathlib import Path

import soundfile

from stimuli_gen.audio import wav_bytes
from stimuli_gen.audio.drafts import Drafts
from stimuli_gen.design import MIXTURE, REFERENCE, Design, Item
from stimuli_gen.dsp.signals import amplitude, peak
from stimuli_gen.errors import StimulusError
from stimuli_gen.generation.item_files import Job
from stimuli_gen.generation.item_plan import Survey
from stimuli_gen.generation.planning import plan_each
from stimuli_gen.generation.rendering import ItemAudio
from stimuli_gen.generation.workers import work_through
from stimuli_gen.phases import phase

_NOT_IN_A_FILE_NAME = re.compile(r'[/\\:*?"<>|]|^\.+$')


def write_inputs(
    design: Design,
    folder: Path,
    wanted: Mapping[str, Sequence[str | None]],
    *,
    keep: Collection[Path] = (),
    jobs: int | None = None,
) -> list[Path]:
    """Write `folder/ITEM.wav` for each of the `wanted` items, and return the files.

    `wanted` has the conditions that are the item's inputs, with None for its mixture or reference.
    The first is that file, and each other one is `folder/CONDITION/ITEM.wav`. No other condition is
    made or needed. Nothing is written if that would replace one of the files to `keep`.
    """
    items = [_with_only(item, wanted[item.name]) for item in design.items if wanted.get(item.name)]
    paths = {
        item.name: [_path(folder, item.name, name if n else None) for n, name in enumerate(names)]
        for item in items
        for names in [wanted[item.name]]
    }
    written = [path for each in paths.values() for path in each]
    _require_free(written, keep)
    survey = Survey()
    plans = list(plan_each(items, replace(design, binaural=False), survey))
    survey.raise_first_problem()
    make = partial(_contents, wanted=wanted)
    with (
        Drafts() as drafts,
        closing(work_through(make, [Job(plan) for plan in plans], jobs)) as results,
    ):
        for plan, contents in zip(phase("Writing the inputs", plans), results, strict=True):
            for path, content in zip(paths[plan.name], contents, strict=True):
                # An unchanged file keeps its time, so that a build tool does not process it again.
                if not (path.is_file() and path.read_bytes() == content):
                    drafts.add(path, content)
    return written


def _with_only(item: Item, inputs: Sequence[str | None]) -> Item:
    """Return the item with no conditions but these, and those that they are made from."""
    needed, waiting = set(), list(inputs)
    while waiting:
        if (name := waiting.pop()) in item.conditions and name not in needed:
            needed.add(name)
            waiting.append(item.conditions[str(name)].input)
    conditions = {name: each for name, each in item.conditions.items() if name in needed}
    return replace(item, conditions=conditions, anchors=(), tasks=())


def _path(folder: Path, item: str, condition: str | None) -> Path:
    for name in filter(None, [item, condition]):
        if _NOT_IN_A_FILE_NAME.search(name):
            raise StimulusError(
                f"{name!r} cannot be a file's name on every system. Rename it, without any of "
                '/ \\ : * ? " < > |.'
            )
    return folder / (condition or "") / f"{item}.wav"


def _require_free(paths: list[Path], keep: Collection[Path]) -> None:
    for name, count in Counter(str(path).casefold() for path in paths).items():
        if count > 1:
            raise StimulusError(f"Two items would be written as {name}. Rename one.")
    kept = {path.resolve() for path in keep}
    for path in paths:
        if path.resolve() in kept:
            raise StimulusError(
                f"{path} is a file that the study names, so nothing was written. "
                "Choose another folder for the inputs."
            )


def _contents(job: Job, wanted: Mapping[str, Sequence[str | None]]) -> list[bytes]:
    audio = ItemAudio(job.plan)
    source = MIXTURE if MIXTURE in audio.source.audio else REFERENCE
    contents = []
    for name in wanted[job.plan.name]:
        made = next(iter(audio.as_input(name or source).values()))
        samples = made.samples * amplitude(audio.source.usual_gain_db)
        if peak(samples) <= 1:
            contents.append(wav_bytes(samples, made.rate))
        else:
            soundfile.write(file := BytesIO(), samples, made.rate, "FLOAT", format="WAV")
            contents.append(file.getvalue())
    return contents
