"""Claims that are just false, with the truth on their bound: how often do they hold?"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from analysis import Claim, analyze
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


def _behind(random: np.random.Generator, spread: Spread, gap: float) -> pd.DataFrame:
    """Halve the scores' distances from 50, and so the gap, to keep them off the scale's ends."""
    scores = panels.impressions(random, [50 - gap / 2, 50 + gap / 2], spread, _SIZE)
    return panels.long_table((50 + (scores - 50) / 2).clip(0, 100), ["a", "b"])


def _votes(random: np.random.Generator, size: tuple[int, int], share: float) -> pd.DataFrame:
    votes = panels.impressions(random, _MOS_MEANS, CROWD, size, _STRETCHES).round().clip(1, 5)
    return panels.long_table(votes, ["a", "b"], random.random(votes.shape) < share).assign(
        test="mos"
    )


def _choices(random: np.random.Generator) -> pd.DataFrame:
    gap = _LEAD_SD * float(special.ndtri(0.5 + _SHARE_MARGIN / 2))
    return panels.choices(panels.comparisons(random, {"a": 0, "b": gap, "c": 1}, CROWD, _SIZE))


def _grades(random: np.random.Generator) -> pd.DataFrame:
    return panels.grades(panels.comparisons(random, {"a": 0, "b": 0.3, "c": 0.6}, CROWD, _SIZE))


def _abx(random: np.random.Generator) -> pd.DataFrame:
    """Twelve listeners, who are right in 60% of the trials on average, give 25 answers each."""
    right = random.random((12, 25)) < random.uniform(0.5, 0.7, (12, 1))
    answers = {"listener": np.arange(12).repeat(25), "correct": right.ravel().astype(int)}
    return pd.DataFrame(answers).assign(item="one", condition="a")


def _draw(
    make: Callable[[np.random.Generator], pd.DataFrame], claim: Claim, random: np.random.Generator
) -> Events:
    (verdict,) = analyze(make(random), claims=[claim]).claims
    return {
        ERRS: bool(verdict.holds),
        "It holds on the rated items alone": bool(verdict.on_these_items.holds),
    }


def _draw_family(random: np.random.Generator) -> Events:
    names = ["a", "b", "c", "d"]
    scores = panels.impressions(random, [50] * 4, CODEC, _SIZE).round().clip(0, 100)
    claims = [Claim("better", "a", other) for other in names[1:]]
    verdicts = analyze(panels.long_table(scores, names), claims=claims).claims
    return {"Any of three false claims holds": any(verdict.holds for verdict in verdicts)}


_DESIGNS: dict[str, tuple[Callable[[np.random.Generator], pd.DataFrame], Claim]] = {
    "better, MUSHRA, 20 × 10": (lambda r: mushra(r, CODEC, _SIZE), Claim("better", "a", "b")),
    "no worse, MUSHRA, 20 × 10": (lambda r: _behind(r, CODEC, 10), Claim("no_worse", "a", "b", 5)),
    "equivalent, MUSHRA, 20 × 10": (
        lambda r: _behind(r, COMPRESSOR, 10),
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
    "equivalent to the reference, ABX, 12 × 1": (_abx, Claim("equivalent", "a", "reference", 0.1)),
}
SCENARIOS = [
    *(Scenario(f"Claim: {name}", partial(_draw, *design)) for name, design in _DESIGNS.items()),
    Scenario("Claims: three of better, MUSHRA, 20 × 10", _draw_family),
]
