"""Two systems that are equal over all items: how often is one called better?"""

from collections.abc import Callable
from functools import partial
from itertools import combinations

import numpy as np

from analysis.stats.contrasts import Contrasts
from analysis.stats.conventions import significant
from analysis.stats.reversals import find_reversals
from analysis.stats.scale_contrasts import ScaleContrasts
from benchmarks.calibration import panels
from benchmarks.calibration.panels import CODEC, COMPRESSOR, CROWD, Spread
from benchmarks.calibration.scenario import Events, Scenario

ERRS = "The test for new items errs"
DOUBTS = "The ranking is said to depend on the item"
_NO_ITEM_EFFECT = Spread(42.7, 0, 246.9, listener=60, item=30)


def mushra(
    random: np.random.Generator, spread: Spread, size: tuple[int, int], share: float = 1
) -> Contrasts:
    """Each listener rates both systems on a random `share` of the items."""
    scores = panels.impressions(random, [50, 50], spread, size).round().clip(0, 100)
    return Contrasts(panels.long_table(scores, ["a", "b"], random.random((*size, 1)) < share))


def _favourites(random: np.random.Generator) -> Contrasts:
    heard = panels.impressions(random, [0, 0, 0], CROWD, (20, 10))
    best = (heard == heard.max(axis=2, keepdims=True)).astype(float)
    return Contrasts(panels.long_table(best, ["a", "b", "c"]))


def _scaled(
    random: np.random.Generator, size: tuple[int, int], share: float = 1, *, logistic: bool
) -> Contrasts:
    trials = panels.comparisons(random, {"a": 0, "b": 0, "c": 0.5, "d": -0.7}, CROWD, size, share)
    scored = panels.choices(trials) if logistic else panels.grades(trials)
    return ScaleContrasts(scored, logistic=logistic)


def _draw(make: Callable[[np.random.Generator], Contrasts], random: np.random.Generator) -> Events:
    contrasts, weights = make(random), {"a": 1, "b": -1}
    return {
        "The test over listeners finds a difference": significant(
            contrasts.on_these_items(weights).p
        ),
        ERRS: significant(contrasts.of(weights).p),
    }


def _draw_without_item_effects(random: np.random.Generator) -> Events:
    names = ["a", "b", "c", "d"]
    scores = panels.impressions(random, [50, 50, 50, 55], _NO_ITEM_EFFECT, (20, 10))
    contrasts = Contrasts(panels.long_table(scores.round().clip(0, 100), names))
    pairs = [(a, b, contrasts.item_means({a: 1, b: -1})) for a, b in combinations(names, 2)]
    return {DOUBTS: bool(find_reversals(pairs))}


_DESIGNS: dict[str, Callable[[np.random.Generator], Contrasts]] = {
    "MUSHRA, codec, 15 listeners × 6 items": lambda r: mushra(r, CODEC, (15, 6)),
    "MUSHRA, codec, 100 × 12": lambda r: mushra(r, CODEC, (100, 12)),
    "MUSHRA, codec, 20 × half of 16": lambda r: mushra(r, CODEC, (20, 16), 0.5),
    "MUSHRA, codec, 20 × 4": lambda r: mushra(r, CODEC, (20, 4)),
    "MUSHRA, codec, 20 × 3": lambda r: mushra(r, CODEC, (20, 3)),
    "MUSHRA, codec, 20 × 2": lambda r: mushra(r, CODEC, (20, 2)),
    "MUSHRA, compressor, 15 × 6": lambda r: mushra(r, COMPRESSOR, (15, 6)),
    "MUSHRA, compressor, 100 × 12": lambda r: mushra(r, COMPRESSOR, (100, 12)),
    "Preference, 20 × 10": _favourites,
    "Pairs, 20 × 10": lambda r: _scaled(r, (20, 10), logistic=True),
    "Pairs, 60 × 8, 30% of the trials": lambda r: _scaled(r, (60, 8), 0.3, logistic=True),
    "CMOS, 20 × 10": lambda r: _scaled(r, (20, 10), logistic=False),
    "CMOS, 60 × 8, 30% of the trials": lambda r: _scaled(r, (60, 8), 0.3, logistic=False),
}
SCENARIOS = [
    *(Scenario(design, partial(_draw, make)) for design, make in _DESIGNS.items()),
    Scenario("MUSHRA, no item × condition effect, 20 × 10", _draw_without_item_effects),
]
