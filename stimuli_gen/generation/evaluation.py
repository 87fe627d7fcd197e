"""Objective measures of every method over the scenes of a design, also those that nobody hears."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stimuli_gen.design import MIXTURE, DesignLike, MixedScene, factors_in_use
from stimuli_gen.errors import StimulusError
from stimuli_gen.generation.item_files import Job
from stimuli_gen.generation.item_plan import Survey
from stimuli_gen.generation.pae_audio import PaeAudio
from stimuli_gen.generation.planning import plan_each
from stimuli_gen.generation.rendering import ItemAudio
from stimuli_gen.generation.workers import work_through
from stimuli_gen.measures import BssEval, frame_measures
from stimuli_gen.measures.components import mean_of_frames
from stimuli_gen.measures.framing import COMPONENTS, Floats, cut, true_channels
from stimuli_gen.measures.spatial import spatial_cues
from stimuli_gen.notes import Note, group_notes, sentence

KEYS = ["item", "pair", "k", "gamma", "condition", "component"]
FRAME_MEASURES = ["esr", "lsr", "dsr", "isr", "lesr", "icc", "icld", "ictd"]
MEASURES = [*FRAME_MEASURES, "sdr", "sir", "sar"]
FOR_MEANS = ["icld-error", "ictd-error", "milliseconds"]
# The frame for which He, Gan and Tan (2015) give their computing times.
TIMED_SAMPLES = 4096


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`measures` has a row for each item, condition and component; `frames` one for each frame.

    The conditions are the methods and the unprocessed `mixture`. NaN stands for a figure that does
    not apply, is undefined or is infinite. Each factor in use is a column. `notes` say what was
    doubtful about a method's output, such as a delay.

    `for_means` is `measures` with −inf for a ratio without any error, the errors of ICLD and ICTD,
    and the `milliseconds` that the method took for 4,096 samples.
    """

    measures: pd.DataFrame
    frames: pd.DataFrame | None
    notes: list[Note] = field(default_factory=list)
    for_means: pd.DataFrame | None = None


@dataclass(frozen=True, eq=False)
class _Measured:
    rows: list[dict[str, Any]] = field(default_factory=list)
    frames: list[pd.DataFrame] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def evaluate(
    design: DesignLike,
    *,
    frame: int | None = None,
    progress: Callable[[int, int, str], None] | None = None,
    jobs: int | None = None,
) -> Evaluation:
    """Measure what `generate` would play, by clip or as the mean over frames of `frame` samples.

    SDR, SIR and SAR are always by clip, as their filters could explain any single frame.
    `jobs` is a number of processes; by default all cores are used where that pays.
    """
    design = replace(design.in_full(), binaural=False)
    scenes = [
        replace(item, anchors=()) for item in design.items if isinstance(item.source, MixedScene)
    ]
    if not scenes:
        raise StimulusError("These measures need true components, which only a mixed scene has.")
    survey = Survey()
    plans = list(plan_each(scenes, design, survey))
    survey.raise_first_problem()

    usual = factors_in_use([plan.factors for plan in plans])
    rows, frames, notes = [], [], []
    measure = partial(_measure, usual=usual, frame=frame)
    with closing(work_through(measure, [Job(plan) for plan in plans], jobs)) as results:
        for done, (plan, measured) in enumerate(zip(plans, results, strict=True), 1):
            rows += measured.rows
            frames += measured.frames
            notes += [(plan.name, note) for note in measured.notes]
            if progress:
                progress(done, len(plans), plan.name)

    factors = [name for plan in plans for each in plan.steps for name in plan.factors_of(each)]
    keys = [*dict.fromkeys([*KEYS[:-2], *usual, *factors]), *KEYS[-2:]]
    for_means = pd.DataFrame(rows, columns=keys + MEASURES + FOR_MEANS)
    for_means = for_means.astype(dict.fromkeys(["k", *MEASURES, *FOR_MEANS], float))
    measures = for_means.drop(columns=FOR_MEANS).replace(-np.inf, np.nan)
    by_frame = None
    if frames:
        by_frame = pd.concat(frames, ignore_index=True)
        by_frame = by_frame.reindex(columns=[*keys, "seconds", *FRAME_MEASURES])
    said = [
        Note(note.level, sentence(note, items, len(plans)))
        for note, items in group_notes(notes).items()
    ]
    return Evaluation(measures, by_frame, said, for_means)


def _measure(job: Job, usual: dict[str, Any], frame: int | None) -> _Measured:
    plan, audio, measured = job.plan, ItemAudio(job.plan), _Measured()
    assert isinstance(audio.source, PaeAudio)
    assert audio.source.scene is not None
    scene = audio.source.scene
    bss = BssEval(scene)
    true_cues = {
        name: spatial_cues(cut(channels, frame), plan.rate)
        for name, channels in zip(COMPONENTS, true_channels(scene), strict=True)
    }
    for condition in [*plan.steps, MIXTURE]:
        seconds = audio.make_alone(condition) if condition in plan.steps else np.nan
        time = {"milliseconds": 1000 * seconds * TIMED_SAMPLES / len(scene.mixture)}
        lined_up = audio.lined_up(condition)
        measured.notes.extend(lined_up.notes)
        for component in COMPONENTS:
            estimate = lined_up.versions[component]
            keys = {"item": plan.name, **usual, **plan.factors_of(condition)}
            keys |= {"condition": condition, "component": component}
            values = frame_measures(estimate, scene, component, plan.rate, frame=frame)
            means = _means(values, true_cues[component])
            measured.rows.append(keys | means | bss.measure(estimate, component) | time)
            if frame:
                finite = {name: np.where(np.isinf(v), np.nan, v) for name, v in values.items()}
                starts = np.arange(len(values["esr"])) * (frame / plan.rate)
                measured.frames.append(pd.DataFrame({**keys, "seconds": starts, **finite}))
    return measured


def _means(values: dict[str, Floats], true_cues: dict[str, Floats]) -> dict[str, float | None]:
    """Return the means over the frames, with the cues' errors, and −inf where nothing is wrong."""
    cues = [name for name in ("icld", "ictd") if name in values]
    with np.errstate(invalid="ignore"):  # a silent channel has an infinite ICLD
        errors = {f"{name}-error": np.abs(values[name] - true_cues[name]) for name in cues}
    means = mean_of_frames(values | errors)
    for name in ("esr", "lsr", "dsr", "isr", "lesr"):
        if name in values and means[name] is None and np.isneginf(values[name]).any():
            means[name] = -np.inf
    return means
