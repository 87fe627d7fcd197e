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
from stimuli_gen.measures.framing import COMPONENTS
from stimuli_gen.notes import Note, group_notes, sentence

KEYS = ["item", "pair", "k", "gamma", "condition", "component"]
FRAME_MEASURES = ["esr", "lsr", "dsr", "isr", "lesr", "icc", "icld", "ictd"]
MEASURES = [*FRAME_MEASURES, "sdr", "sir", "sar"]


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`measures` has a row for each item, condition and component; `frames` one for each frame.

    The conditions are the methods and the unprocessed `mixture`. NaN stands for a figure that does
    not apply, is undefined or is infinite. Each factor in use is a column. `notes` say what was
    doubtful about a method's output, such as a delay.
    """

    measures: pd.DataFrame
    frames: pd.DataFrame | None
    notes: list[Note] = field(default_factory=list)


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
    measures = pd.DataFrame(rows, columns=keys + MEASURES)
    measures = measures.astype(dict.fromkeys(["k", *MEASURES], float))
    by_frame = None
    if frames:
        by_frame = pd.concat(frames, ignore_index=True)
        by_frame = by_frame.reindex(columns=[*keys, "seconds", *FRAME_MEASURES])
    said = [
        Note(note.level, sentence(note, items, len(plans)))
        for note, items in group_notes(notes).items()
    ]
    return Evaluation(measures, by_frame, said)


def _measure(job: Job, usual: dict[str, Any], frame: int | None) -> _Measured:
    plan, audio, measured = job.plan, ItemAudio(job.plan), _Measured()
    assert isinstance(audio.source, PaeAudio)
    assert audio.source.scene is not None
    scene = audio.source.scene
    bss = BssEval(scene)
    for condition in [*plan.steps, MIXTURE]:
        lined_up = audio.lined_up(condition)
        measured.notes.extend(lined_up.notes)
        for component in COMPONENTS:
            estimate = lined_up.versions[component]
            keys = {"item": plan.name, **usual, **plan.factors_of(condition)}
            keys |= {"condition": condition, "component": component}
            values = frame_measures(estimate, scene, component, plan.rate, frame=frame)
            measured.rows.append(keys | mean_of_frames(values) | bss.measure(estimate, component))
            if frame:
                finite = {name: np.where(np.isinf(v), np.nan, v) for name, v in values.items()}
                starts = np.arange(len(values["esr"])) * (frame / plan.rate)
                measured.frames.append(pd.DataFrame({**keys, "seconds": starts, **finite}))
    return measured
