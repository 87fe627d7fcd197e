"""MOS with unequal variances and a ceiling: how often intervals cover, and tests err."""

from functools import partial

import numpy as np

from analysis import analyze
from analysis.stats.conventions import significant
from benchmarks.calibration import panels
from benchmarks.calibration.panels import CROWD
from benchmarks.calibration.scenario import Events, Scenario

COVERS = "A mid-scale interval covers"
ERRS = "The test of two equal mid-scale systems errs"

# By name, the mean impression and how much more than usual it varies.
_CONDITIONS = {
    "top": (5.2, 0.7),
    "high": (4.9, 0.7),
    "good": (4.6, 0.7),
    "a": (3.0, 1.4),
    "b": (3.0, 1.4),
    "poor": (1.3, 0.7),
}
_TRUTH = {name: panels.mean_vote(mean, CROWD, x) for name, (mean, x) in _CONDITIONS.items()}


def _draw(
    random: np.random.Generator, size: tuple[int, int], share: float = 1, own_items: bool = False
) -> Events:
    means, stretches = zip(*_CONDITIONS.values(), strict=True)
    votes = panels.impressions(random, means, CROWD, size, stretches).round().clip(1, 5)
    kept = random.random(votes.shape) < share
    if own_items:
        kept &= np.arange(size[1])[:, None] % len(means) == np.arange(len(means))
    frame = panels.long_table(votes, list(_CONDITIONS), kept)
    task = analyze(frame, test="mos").tasks["overall"]
    pair, gap = task.pair("a", "top").starting_with("a"), _TRUTH["a"] - _TRUTH["top"]
    joint = task.to_dict()["mixed_model"]["estimates"].get("a", {})

    def covers(truth: float, low: float | None, high: float | None) -> bool:
        return low is not None and high is not None and low <= truth <= high

    return {
        COVERS: covers(_TRUTH["a"], *task.estimates["a"][1:]),
        "The joint model's would cover": covers(
            _TRUTH["a"], joint.get("ci95_low"), joint.get("ci95_high")
        ),
        f"An interval at the ceiling ({_TRUTH['top']:.2f}) covers": covers(
            _TRUTH["top"], *task.estimates["top"][1:]
        ),
        "The interval of their difference covers": covers(gap, pair.ci95_low, pair.ci95_high),
        ERRS: significant(task.pair("a", "b").p),
    }


SCENARIOS = [
    Scenario("MOS, 20 listeners × 8 items", partial(_draw, size=(20, 8))),
    Scenario("MOS, 100 × 8", partial(_draw, size=(100, 8))),
    Scenario("MOS, 30 × 8, 30% of the stimuli", partial(_draw, size=(30, 8), share=0.3)),
    Scenario("MOS, 100 × 20, 10% of the stimuli", partial(_draw, size=(100, 20), share=0.1)),
    Scenario(
        "MOS, 30 listeners, 6 items of its own for each condition",
        partial(_draw, size=(30, 36), share=0.6, own_items=True),
    ),
]
