"""Claims that are just false, with the truth on their bound: how often do they hold?"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

from analysis import Claim
from analysis.claims.verdicts import outcome_of
from analysis.stats.comparisons import both_ways
from analysis.stats.contrasts import Contrasts
from analysis.stats.conventions import holm, significant
from analysis.stats.scale_contrasts import ScaleContrasts, against_baseline
from benchmarks.calibration import panels
from benchmarks.calibration.new_items import mushra
from benchmarks.calibration.panels import CODEC, COMPRESSOR, CROWD, Spread
from benchmarks.calibration.scenario import Events, Scenario

ERRS = "The false claim holds"
_SIZE = (20, 10)
# The SD of a trial's lead in `panels.comparisons`.
_LEAD_SD = (2 * (CROWD.listener_by_condition + CROWD.item_by_condition + CROWD.residual)) ** 0.5
_SHARE_MARGIN = 0.2
_STRETCHES = (1.4, 0.7)
_MOS_MEANS = (3.6, 4.2)
_MOS_MARGIN = float(
    np.diff([panels.mean_vote(m, CROWD, x) for m, x in zip(_MOS_MEANS, _STRETCHES, strict=True)])[0]
)


def _behind(random: np.random.Generator, spread: Spread) -> Contrasts:
    """The system `a` is 5 points behind."""
    scores = panels.impressions(random, [47.5, 52.5], spread, _SIZE).round().clip(0, 100)
    return Contrasts(panels.long_table(scores, ["a", "b"]))


def _votes(random: np.random.Generator, size: tuple[int, int], share: float) -> Contrasts:
    votes = panels.impressions(random, _MOS_MEANS, CROWD, size, _STRETCHES).round().clip(1, 5)
    kept = random.random(votes.shape) < share
    return Contrasts(panels.long_table(votes, ["a", "b"], kept), every_rating=True)


def _choices(random: np.random.Generator) -> Contrasts:
    gap = _LEAD_SD * float(special.ndtri(0.5 + _SHARE_MARGIN / 2))
    trials = panels.choices(panels.comparisons(random, {"a": 0, "b": gap}, CROWD, _SIZE))
    return against_baseline(both_ways(trials, 0.5), "b", 0.5)


def _grades(random: np.random.Generator) -> Contrasts:
    trials = panels.comparisons(random, {"a": 0, "b": 0.3, "c": 0.6}, CROWD, _SIZE)
    return ScaleContrasts(panels.grades(trials), logistic=False)


def _draw(
    make: Callable[[np.random.Generator], Contrasts], claim: Claim, random: np.random.Generator
) -> Events:
    contrasts, weights = make(random), {"a": 1, "b": -1}
    new, these = contrasts.of(weights), contrasts.on_these_items(weights)
    return {
        "It holds on the rated items alone": significant(outcome_of(claim, these).p),
        ERRS: significant(outcome_of(claim, new).p),
    }


def _draw_abx(random: np.random.Generator) -> Events:
    """Twelve listeners, who are right in 60% of the trials on average, give 25 answers each."""
    shares = random.binomial(25, random.uniform(0.5, 0.7, (12, 1, 1))) / 25
    contrasts = Contrasts(panels.long_table(shares, ["a"]), {"chance": 0.5})
    lead = contrasts.on_these_items({"a": 1, "chance": -1})
    claim = Claim("equivalent", "a", "chance", 0.1)
    return {ERRS: significant(outcome_of(claim, lead, bounds_chance=True).p)}


def _draw_family(random: np.random.Generator) -> Events:
    names = ["a", "b", "c", "d"]
    scores = panels.impressions(random, [50] * 4, CODEC, _SIZE).round().clip(0, 100)
    contrasts = Contrasts(panels.long_table(scores, names))
    outcomes = [
        outcome_of(Claim("better", "a", b), contrasts.of({"a": 1, b: -1})) for b in names[1:]
    ]
    return {"Any of them holds": any(map(significant, holm([each.p for each in outcomes])))}


_DESIGNS: dict[str, tuple[Callable[[np.random.Generator], Contrasts], Claim]] = {
    "better, MUSHRA, 20 × 10": (lambda r: mushra(r, CODEC, _SIZE), Claim("better", "a", "b")),
    "no worse, MUSHRA, 20 × 10": (lambda r: _behind(r, CODEC), Claim("no_worse", "a", "b", 5)),
    "equivalent, MUSHRA, 20 × 10": (
        lambda r: _behind(r, COMPRESSOR),
        Claim("equivalent", "a", "b", 5),
    ),
    "no worse, MOS, 20 × 10": (
        lambda r: _votes(r, _SIZE, 1),
        Claim("no_worse", "a", "b", _MOS_MARGIN),
    ),
    "no worse, MOS, 60 × 10, 30% of the stimuli": (
        lambda r: _votes(r, (60, 10), 0.3),
        Claim("no_worse", "a", "b", _MOS_MARGIN),
    ),
    "no worse, pairs, 20 × 10": (_choices, Claim("no_worse", "a", "b", _SHARE_MARGIN)),
    "no worse, CMOS, 20 × 10": (_grades, Claim("no_worse", "a", "b", 0.3)),
}
SCENARIOS = [
    *(Scenario(f"Claim: {name}", partial(_draw, *design)) for name, design in _DESIGNS.items()),
    Scenario("Claim: equivalent to the reference, ABX, 12 × 1", _draw_abx),
    Scenario("Claims: three of better, MUSHRA, 20 × 10", _draw_family),
]
