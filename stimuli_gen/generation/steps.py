"""Settling how each condition of an item is made, and what it depends on."""

import os
from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from stimuli_gen.design import MIXTURE, REFERENCE, Condition, Design, Item
from stimuli_gen.errors import AudioFileError, ConditionError, StimulusError
from stimuli_gen.file_cache import file_hash
from stimuli_gen.generation.item_plan import REVISION, Source, Step, Survey, settings_hash
from stimuli_gen.notes import listing
from stimuli_gen.ways import WAYS, Way
from stimuli_gen.ways.method import Method

MOST_FILES_IN_A_FOLDER = 100_000


def plan_steps(
    item: Item,
    design: Design,
    survey: Survey,
    starts: Mapping[str, tuple[int, int]],
    leave_out: Collection[str] = (),
) -> dict[str, Step]:
    """Return the conditions that can be made, in the item's order. `survey` is told of the rest.

    `starts` has the rate and channels of what the source offers: the reference or the mixture.
    """
    steps: dict[str, Step] = {}
    formats = dict(starts)
    for name in _inputs_first(item, starts):
        condition = item.conditions[name]
        if name in leave_out or (condition.input in item.conditions.keys() - steps.keys()):
            continue  # it or its input is at fault, which has been said
        with survey.collecting(item.name):
            steps[name], formats[name] = _step(name, item, design, survey, steps, formats)
    return {name: steps[name] for name in item.conditions if name in steps}


def way_of(condition: Condition) -> Way:
    if condition.way not in WAYS:
        raise StimulusError(f"There is no way {condition.way!r}. Use {listing([*WAYS])}.")
    if not WAYS[condition.way].can(split=condition.splits):
        what = "cannot be a PAE method" if condition.splits else "can only be a PAE method"
        raise StimulusError(f"`{condition.way}` {what}.")
    try:
        return WAYS[condition.way].model_validate(condition.keys)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"]))
        raise StimulusError(f"The key {key} of `{condition.way}`: {first['msg']}.") from None


def _inputs_first(item: Item, starts: Mapping[str, object]) -> list[str]:
    inputs: dict[str, list[str]] = {}
    for name, condition in item.conditions.items():
        if condition.input not in (None, *starts, *item.conditions):
            raise StimulusError(
                f"The input of {name} is {condition.input!r}, which {item.name} does not have. "
                "Name one of its conditions."
            )
        inputs[name] = [str(condition.input)] if condition.input in item.conditions else []
    try:
        return list(TopologicalSorter(inputs).static_order())
    except CycleError as error:
        circle = " → ".join(error.args[1])
        raise StimulusError(f"The inputs go round in a circle: {circle}. Delete one.") from None


def _step(
    name: str,
    item: Item,
    design: Design,
    survey: Survey,
    steps: Mapping[str, Step],
    formats: Mapping[str, tuple[int, int]],
) -> tuple[Step, tuple[int, int]]:
    """Return the step, with the rate and channels that it is expected to give."""
    condition = item.conditions[name]
    way = way_of(condition)
    paths = way.recordings(split=condition.splits)
    recordings = {component: survey.source(path) for component, path in paths.items()}
    if condition.splits:
        start = MIXTURE
    else:
        start = condition.input or (REFERENCE if REFERENCE in formats else MIXTURE)
    if start not in formats and (condition.splits or not recordings):
        cure = "Only a scene has one." if condition.splits else "Add one, or an `input`."
        needed = MIXTURE if condition.splits else REFERENCE
        raise StimulusError(f"{name} is made from a {needed}, and {item.name} has none. {cure}")

    if recordings:
        first = next(iter(recordings.values()))
        rate, channels = first.rate, max(source.channels for source in recordings.values())
        fingerprint = way.fingerprint(_hashes(recordings))
        version, runs_code = "", False
    else:
        rate, channels = formats[start]
        # Items share most of their conditions, and so the work of checking and hashing them.
        fingerprint, version, runs_code = survey.once(
            (id(condition), rate, channels),
            lambda: _examine(name, item, way, (rate, channels), design, survey),
        )
        channels = way.channels_from(channels)

    earlier = None if recordings else steps.get(start)
    if condition.input and not recordings:
        fingerprint = [*fingerprint, earlier.fingerprint if earlier else start]
    code = earlier.code if earlier else REVISION
    step = Step(
        way=way,
        way_name=condition.way,
        input=start if start in formats else None,
        splits=condition.splits,
        factors=condition.factors,
        fingerprint=fingerprint,
        code=f"{code}.{version}" if version else code,
        channels=channels,
        runs_users_code=runs_code or bool(earlier and earlier.runs_users_code),
        tried_in_check=way.tried_in_check and (not earlier or earlier.tried_in_check),
        recordings=recordings,
    )
    return step, (rate, channels)


def _hashes(recordings: Mapping[str | None, Source]) -> list[str]:
    return [
        f"{component} {source.sha256}" if component else source.sha256
        for component, source in recordings.items()
    ]


def _examine(
    name: str,
    item: Item,
    way: Way,
    audio_format: tuple[int, int],
    design: Design,
    survey: Survey,
) -> tuple[list[Any], str, bool]:
    """Check a way, and return its fingerprint, its version and whether it runs a user's code."""
    splits = item.conditions[name].splits
    if splits:
        if isinstance(way, Method) and way.depends:
            from stimuli_gen.methods.loading import forget_files

            # It may have been loaded earlier in this process, before what it depends on changed.
            survey.once("forget files", forget_files)
        way.check_split()
    try:
        if not splits:
            way.check(*audio_format)
        paths = way.inputs(design.folder)
    except AudioFileError:
        raise
    except StimulusError as error:
        raise ConditionError(item.name, name, f"{name} cannot be made: {error}") from error
    hashes = [
        survey.once(("content", path), lambda path=path: _content_hash(path, survey))  # type: ignore[misc]
        for path in paths
    ]
    fingerprint = way.fingerprint(hashes)
    if way.uses_seed:
        fingerprint = [*fingerprint, design.seed]
    return fingerprint, way.version(), way.code() is not None


def _content_hash(path: Path, survey: Survey) -> str:
    """Return the hash of a file, or of the names and contents of all the files in a folder."""
    try:
        if path.is_dir():
            return settings_hash(
                [
                    [file.relative_to(path).as_posix(), _content_hash(file, survey)]
                    for file in _files_in(path)
                ]
            )
        if not path.is_file():
            raise AudioFileError(path, "does not exist, or is not a file. Check its path.")
        return survey.measured(path).measure("sha256", file_hash)
    except OSError as error:
        problem = f"cannot be read: {error.strerror}. Check its name and permissions."
        raise AudioFileError(path, problem) from error


def _files_in(folder: Path) -> list[Path]:
    """List the files below `folder`, without those that tools leave: hidden ones and bytecode."""
    files: list[Path] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if name[0] != "." and name != "__pycache__"]
        files += [Path(parent, name) for name in names if name[0] != "."]
        if len(files) > MOST_FILES_IN_A_FOLDER:
            problem = f"holds over {MOST_FILES_IN_A_FOLDER:,} files. Name those that matter."
            raise AudioFileError(folder, problem)
    return sorted(filter(Path.is_file, files), key=Path.as_posix)
