"""MOS with unequal variances and a ceiling: how often intervals cover, and tests err."""

from functools import partial

import numpy as np

from analysis.stats.contrasts import Contrasts
from analysis.stats.conventions import significant
from analysis.stats.mixed import Estimate, fit_model
from analysis.stats.own_errors import own_estimates, own_pairs
from analysis.stats.pairs import Pair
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
    fit = fit_model(frame)
    if isinstance(fit, str) or not (joint := fit.summary(fit.conditions).estimates):
        return {}
    contrasts = Contrasts(frame, every_rating=True, joint_fit=fit)
    own = own_estimates({name: joint[name] for name in ("a", "top")}, contrasts)
    wanted = [pair for pair in fit.pairs(frame) if (pair.a, pair.b) in [("a", "b"), ("a", "top")]]
    equal, apart = own_pairs(wanted, contrasts)

    def covers(truth: float, found: Estimate | Pair) -> bool:
        return (found.ci95_low or 0) <= truth <= (found.ci95_high or 0)

    return {
        COVERS: covers(_TRUTH["a"], own["a"]),
        "The joint model's would cover": covers(_TRUTH["a"], joint["a"]),
        f"An interval at the ceiling ({_TRUTH['top']:.2f}) covers": covers(
            _TRUTH["top"], own["top"]
        ),
        "The interval of their difference covers": covers(_TRUTH["a"] - _TRUTH["top"], apart),
        ERRS: significant(equal.p),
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
