"""Objective measures of every method over the grid of a PAE design."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, cpu_count, delayed

from stimuli_gen import methods
from stimuli_gen.design import MIXTURE, GridPoint, PaeDesign, factors_in_use
from stimuli_gen.machine.blas import one_blas_thread
from stimuli_gen.measures import BssEval, frame_measures
from stimuli_gen.measures.components import mean_of_frames
from stimuli_gen.measures.framing import COMPONENTS
from stimuli_gen.pae.extraction import Parts, extract_each
from stimuli_gen.pae.mixing import Scene
from stimuli_gen.pae.scenes import PreparedPair, pair_frames, prepare_pair

__all__ = ["Evaluation", "evaluate"]

KEYS = ["item", "pair", "k", "gamma", "condition", "component"]
FRAME_MEASURES = ["esr", "lsr", "dsr", "isr", "lesr", "icc", "icld", "ictd"]
MEASURES = [*FRAME_MEASURES, "sdr", "sir", "sar"]

# The samples that all threads together may work on: each costs about 400 bytes.
SAMPLES_AT_ONCE = 10**7


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`measures` has a row for each item, condition and component; `frames` one for each frame.

    The conditions are the methods and the unprocessed `mixture`. NaN stands for a figure that does
    not apply, is undefined or is infinite. `delay`, `spread`, `room` and `primaries` are columns
    where the design uses them.
    """

    measures: pd.DataFrame
    frames: pd.DataFrame | None


def evaluate(
    design: PaeDesign,
    *,
    frame: int | None = None,
    progress: Callable[[int, int, str], None] | None = None,
) -> Evaluation:
    """Measure what `generate` would play, by clip or as the mean over frames of `frame` samples.

    SDR, SIR and SAR are always by clip, as their filters could explain any single frame.
    """
    for choice in design.methods:
        methods.check_method(choice.name, choice.parameters)
    longest = max(pair_frames(design, pair) for pair in design.pairs)
    points = list(design.points())
    usual = factors_in_use([point.factors for point in points])
    rows: list[dict[str, Any]] = []
    frames: list[pd.DataFrame] = []
    done = 0
    parallel = Parallel(_threads(design, longest), "threading", return_as="generator")
    with one_blas_thread():
        for ambience, alike in groupby(points, lambda p: (p.pair, p.room, p.spread)):
            prepared = prepare_pair(design, *ambience)
            jobs = [delayed(_item)(design, point, usual, prepared, frame) for point in alike]
            for item_rows, item_frames in parallel(jobs):
                rows += item_rows
                frames += item_frames
                done += 1
                if progress:
                    progress(done, len(points), rows[-1]["item"])
    keys = [*KEYS[:-2], *usual, *KEYS[-2:]]
    measures = pd.DataFrame(rows, columns=keys + MEASURES)
    measures = measures.astype(dict.fromkeys(["k", *MEASURES], float))
    if not frames:
        return Evaluation(measures, None)
    by_frame = pd.concat(frames, ignore_index=True)
    return Evaluation(measures, by_frame[[*keys, "seconds", *FRAME_MEASURES]])


def _threads(design: PaeDesign, samples: int) -> int:
    """A user's own method may not be safe in threads."""
    if any(methods.method_fingerprint(c.name) != methods.VERSION for c in design.methods):
        return 1
    return max(1, min(cpu_count(), SAMPLES_AT_ONCE // samples))


def _item(
    design: PaeDesign,
    point: GridPoint,
    usual: dict[str, Any],
    prepared: PreparedPair,
    frame: int | None,
) -> tuple[list[dict[str, Any]], list[pd.DataFrame]]:
    scene = prepared.scene_at(point)
    bss = BssEval(scene)
    item = {"item": point.name} | point.coordinates | usual | point.factors
    rows, frames = [], []
    for condition, parts in _conditions(design, scene, point):
        for component, estimate in zip(COMPONENTS, parts, strict=True):
            keys = item | {"condition": condition, "component": component}
            values = frame_measures(estimate, scene, component, design.rate, frame=frame)
            rows.append(keys | mean_of_frames(values) | bss.measure(estimate, component))
            if frame:
                finite = {name: np.where(np.isinf(v), np.nan, v) for name, v in values.items()}
                starts = np.arange(len(values["esr"])) * (frame / design.rate)
                frames.append(pd.DataFrame({**keys, "seconds": starts, **finite}))
    return rows, frames


def _conditions(design: PaeDesign, scene: Scene, point: GridPoint) -> Iterator[tuple[str, Parts]]:
    known = design.told(point)
    results = extract_each(scene.mixture, design.rate, design.methods, seed=design.seed, **known)
    yield from zip((choice.label for choice in design.methods), results, strict=True)
    yield MIXTURE, Parts(scene.mixture, scene.mixture)
