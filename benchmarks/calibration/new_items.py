"""Two systems that are equal over all items: how often is one called better?"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from analysis import analyze
from analysis.stats.conventions import significant
from benchmarks.calibration import panels
from benchmarks.calibration.panels import CODEC, COMPRESSOR, CROWD, Spread
from benchmarks.calibration.scenario import Events, Scenario

ERRS = "The test for new items errs"
DOUBTS = "The ranking is said to depend on the item"
_NO_ITEM_EFFECT = Spread(42.7, 0, 246.9, listener=60, item=30)


def mushra(
    random: np.random.Generator, spread: Spread, size: tuple[int, int], share: float = 1
) -> pd.DataFrame:
    """Each listener rates both systems on a random `share` of the items."""
    scores = panels.impressions(random, [50, 50], spread, size).round().clip(0, 100)
    return panels.long_table(scores, ["a", "b"], random.random((*size, 1)) < share)


def favourites(random: np.random.Generator) -> pd.DataFrame:
    heard = panels.impressions(random, [0, 0, 0], CROWD, (20, 10))
    best = (heard == heard.max(axis=2, keepdims=True)).astype(float)
    return panels.long_table(best, ["a", "b", "c"]).assign(test="preference")


def trials(random: np.random.Generator, size: tuple[int, int], share: float = 1) -> pd.DataFrame:
    return panels.comparisons(random, {"a": 0, "b": 0, "c": 0.5, "d": -0.7}, CROWD, size, share)


def _draw(
    make: Callable[[np.random.Generator], pd.DataFrame], random: np.random.Generator
) -> Events:
    (task,) = analyze(make(random)).tasks.values()
    pair = task.pair("a", "b")
    return {
        "The test over listeners finds a difference": significant(pair.p),
        ERRS: significant(pair.new_items and pair.new_items.p),
    }


def _draw_without_item_effects(random: np.random.Generator) -> Events:
    scores = panels.impressions(random, [50, 50, 50, 55], _NO_ITEM_EFFECT, (20, 10))
    frame = panels.long_table(scores.round().clip(0, 100), ["a", "b", "c", "d"])
    return {DOUBTS: any("depends on the item" in doubt for doubt in analyze(frame).warnings)}


_DESIGNS: dict[str, Callable[[np.random.Generator], pd.DataFrame]] = {
    "MUSHRA, codec, 15 listeners × 6 items": lambda r: mushra(r, CODEC, (15, 6)),
    "MUSHRA, codec, 100 × 12": lambda r: mushra(r, CODEC, (100, 12)),
    "MUSHRA, codec, 20 × half of 16": lambda r: mushra(r, CODEC, (20, 16), 0.5),
    "MUSHRA, codec, 20 × 4": lambda r: mushra(r, CODEC, (20, 4)),
    "MUSHRA, codec, 20 × 3": lambda r: mushra(r, CODEC, (20, 3)),
    "MUSHRA, codec, 20 × 2": lambda r: mushra(r, CODEC, (20, 2)),
    "MUSHRA, compressor, 15 × 6": lambda r: mushra(r, COMPRESSOR, (15, 6)),
    "MUSHRA, compressor, 100 × 12": lambda r: mushra(r, COMPRESSOR, (100, 12)),
    "Preference, 20 × 10": favourites,
    "Pairs, 20 × 10": lambda r: panels.choices(trials(r, (20, 10))),
    "Pairs, 60 × 8, 30% of the trials": lambda r: panels.choices(trials(r, (60, 8), 0.3)),
    "CMOS, 20 × 10": lambda r: panels.grades(trials(r, (20, 10))),
    "CMOS, 60 × 8, 30% of the trials": lambda r: panels.grades(trials(r, (60, 8), 0.3)),
}
SCENARIOS = [
    *(Scenario(design, partial(_draw, make)) for design, make in _DESIGNS.items()),
    Scenario("MUSHRA, no item × condition effect, 20 × 10", _draw_without_item_effects),
]
