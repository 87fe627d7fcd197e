"""Groups, factors, curves and plans: do the tests err, and the intervals cover, as stated?"""

from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from analysis import analyze
from analysis.stats import spread
from analysis.stats.contrasts import Contrasts
from analysis.stats.conventions import significant
from analysis.stats.equal_quality import equal_quality
from analysis.stats.factor_effects import factor_effects
from analysis.stats.group_tests import compare_groups
from analysis.stats.power import PlannedTest
from benchmarks.calibration import panels
from benchmarks.calibration.panels import CODEC, COMPRESSOR, CROWD, Spread
from benchmarks.calibration.scenario import Events, Scenario

OVERALL_ERRS = "The test of the groups' overall scores errs"
INTERACTION_ERRS = "The test of the interaction errs"
MAIN_EFFECT_ERRS = "The test of a main effect errs"
COVERS = "Fieller's interval covers"

_TRUE_RATE = 24


def listener_groups(
    random: np.random.Generator, sizes: Sequence[int], conditions: int, share: float = 1
) -> Events:
    """The listeners of the first group vary twice as much as the others."""
    groups = np.repeat([f"g{n}" for n in range(len(sizes))], sizes)
    own = Spread(CODEC.listener_by_condition, 0, CODEC.residual, listener=CODEC.listener)
    scores = panels.impressions(random, [0] * conditions, own, (len(groups), 10))
    scores[: sizes[0]] *= 2
    scores += panels.impressions(
        random, np.linspace(35, 65, conditions).tolist(), Spread(0, 105.2, 0, item=30), (1, 10)
    )
    frame = _long(scores, random.random(scores.shape) < share)
    return _groups_err(frame.assign(group=groups[frame["listener"]]), "listener")


def item_groups(
    random: np.random.Generator, sizes: Sequence[int], conditions: int, share: float = 1
) -> Events:
    """The first group's items vary twice as much, and each listener has a taste for each group."""
    parts, listeners = [], round(20 / share)
    for index, size in enumerate(sizes):
        stretch = 4 if index == 0 else 1
        own = Spread(30, 40 * stretch, CODEC.residual, listener=30, item=20 * stretch)
        means = np.linspace(35, 65, conditions).tolist()
        parts.append(panels.impressions(random, means, own, (listeners, size)))
    scores = np.concatenate(parts, axis=1)
    scores += panels.impressions(random, [0] * conditions, Spread(30, 0, 0, 60), (listeners, 1))
    frame = _long(scores, random.random(scores.shape) < share)
    groups = np.repeat([f"g{n}" for n in range(len(sizes))], sizes)
    return _groups_err(frame.assign(group=groups[frame["item"]]), "item")


def grouped_choices(random: np.random.Generator, unit: str) -> Events:
    trials = panels.comparisons(random, {"a": 0, "b": 0.3, "c": 0.5, "d": -0.5}, CROWD, (24, 12))
    frame = panels.choices(trials).assign(group=trials[unit] % 3 == 0)
    found = analyze(frame, by=["group"]).to_dict()["tasks"]["overall"]["by"]["group"]
    return {INTERACTION_ERRS: significant(found["p_interaction"])}


def factors(
    random: np.random.Generator, variances: Spread, codecs: int, rates: int, holes: int = 0
) -> Events:
    """The rate matters, and the codec does not."""
    levels = {"codec": list(map(str, range(codecs))), "rate": list(map(str, range(rates)))}
    grid = list(product(*levels.values()))[holes : -holes or None]
    means = [35 + 10 * int(rate) for _, rate in grid]
    frame = _long(panels.impressions(random, means, variances, (20, 10)))
    cells = {f"c{place}": cell for place, cell in enumerate(grid)}
    effects = factor_effects(cells, levels, Contrasts(frame).of)
    return {
        MAIN_EFFECT_ERRS: significant(effects["codec"].p),
        INTERACTION_ERRS: significant(effects["codec:rate"].p),
    }


def curve(random: np.random.Generator, variances: Spread, step: float, share: float = 1) -> Events:
    """A family gains `step` points with each doubling of its rate. No interval covers anything."""
    rates = {"c0": 8.0, "c1": 16.0, "c2": 32.0}
    means = [45 + step * np.log2(rate / 16) for rate in [*rates.values(), _TRUE_RATE]]
    scores = panels.impressions(random, means, variances, (20, 12))
    frame = _long(scores, random.random((20, 12, 1)) < share)
    match = equal_quality("c3", "family", rates, Contrasts(frame).of, logarithmic=True)
    low, high = match.ci95_low, match.ci95_high
    return {
        COVERS: low is None or high is None or low <= _TRUE_RATE <= high,
        "It is unbounded, or missing": low is None,
    }


def plan(random: np.random.Generator, size: tuple[int, int], items_each: int) -> Events:
    """Each listener rates the next `items_each` items, in a ring."""
    listener, item = np.ogrid[: size[0], : size[1]]
    kept = (item - listener * items_each) % size[1] < items_each
    frame = _long(panels.impressions(random, [55, 45], CODEC, size), kept[..., None])
    found = Contrasts(frame).of({"c0": 1, "c1": -1})
    variances = spread.Spread(CODEC.listener_by_condition, CODEC.item_by_condition, CODEC.residual)
    power = PlannedTest(10, variances.times(2), items_each=items_each).power(*size)
    return {f"10 points are found (planned: {power:.1%})": significant(found.p)}


def _long(scores: np.ndarray, kept: np.ndarray | None = None) -> pd.DataFrame:
    return panels.long_table(scores, [f"c{n}" for n in range(scores.shape[2])], kept)


def _groups_err(frame: pd.DataFrame, unit: str) -> Events:
    found = compare_groups(frame, unit, sorted(frame["group"].unique()))
    return {
        OVERALL_ERRS: significant(found.overall.p),
        INTERACTION_ERRS: significant(found.interaction.p),
    }


_DRAWS = {
    "Groups of 8 and 24 listeners, 4 systems": partial(
        listener_groups, sizes=(8, 24), conditions=4
    ),
    "Groups of 8 and 24 listeners, 8 systems": partial(
        listener_groups, sizes=(8, 24), conditions=8
    ),
    "Groups of 5 and 15 listeners, 8 systems": partial(
        listener_groups, sizes=(5, 15), conditions=8
    ),
    "Groups of 8, 12 and 16 listeners, 4 systems": partial(
        listener_groups, sizes=(8, 12, 16), conditions=4
    ),
    "Groups of 20 and 40 listeners, 20% of the stimuli": partial(
        listener_groups, sizes=(20, 40), conditions=6, share=0.2
    ),
    "Groups of 8 and 16 listeners, pairs": partial(grouped_choices, unit="listener"),
    "Groups of 4 and 8 items, 2 systems": partial(item_groups, sizes=(4, 8), conditions=2),
    "Groups of 6 and 6 items, 6 systems": partial(item_groups, sizes=(6, 6), conditions=6),
    "Groups of 5, 5 and 8 items, 4 systems": partial(item_groups, sizes=(5, 5, 8), conditions=4),
    "Groups of 8 and 12 items, 30% of the stimuli": partial(
        item_groups, sizes=(8, 12), conditions=4, share=0.3
    ),
    "Groups of 4 and 8 items, pairs": partial(grouped_choices, unit="item"),
    "Factors, 2 codecs × 2 rates": partial(factors, variances=CODEC, codecs=2, rates=2),
    "Factors, 3 × 4 with two holes": partial(factors, variances=CODEC, codecs=3, rates=4, holes=1),
    "Factors, 2 × 3, compressor": partial(factors, variances=COMPRESSOR, codecs=2, rates=3),
    "Curve, 25 points a doubling": partial(curve, variances=CODEC, step=25),
    "Curve, 25 points a doubling, half the items": partial(
        curve, variances=CODEC, step=25, share=0.5
    ),
    "Curve, 10 points a doubling": partial(curve, variances=CODEC, step=10),
    "Curve, 15 points a doubling, compressor": partial(curve, variances=COMPRESSOR, step=15),
    "Plan, 20 listeners × 10 items": partial(plan, size=(20, 10), items_each=10),
    "Plan, 20 × 30": partial(plan, size=(20, 30), items_each=30),
    "Plan, 30 × 8 of 40": partial(plan, size=(30, 40), items_each=8),
}
SCENARIOS = [Scenario(design, draw) for design, draw in _DRAWS.items()]
