"""Without a true effect, each kind's tests should fire in about 5% of seeded, simulated studies.

Listeners have tastes of their own in every one, which is what errors by listener must allow for.
"""

from collections import defaultdict

import numpy as np
import pytest

from analysis.stats import reml, scaling
from analysis.stats.comparisons import compare_values
from analysis.stats.conventions import hochberg
from analysis.stats.detection import exact_test
from analysis.stats.listener_means import over_listeners
from analysis.stats.mixed import fit_model
from tests.analysis import synthetic
from tests.analysis.test_false_positives import assert_near_five_percent

pytestmark = pytest.mark.slow

ALIKE = dict.fromkeys("abcd", 0)


def studies(frame, listeners):
    """Without effects of items, each run of listeners in one long table is a study of its own."""
    return (rows for _, rows in frame.groupby(frame["listener"].factorize()[0] // listeners))


@pytest.mark.parametrize(
    ("most_cells", "runs"), [(reml.MOST_CELLS, 80), (0, 40)], ids=["exact", "large"]
)
def test_pairs_in_the_mixed_model(monkeypatch, most_cells, runs):
    monkeypatch.setattr(reml, "MOST_CELLS", most_cells)
    p_values = []
    for seed in range(runs):
        frame = synthetic.votes(dict.fromkeys("abcdefgh", 3), listeners=10, share=0.5, seed=seed)
        pairs = fit_model(frame).pairs(frame)
        p_values += [pair.p for pair in pairs if pair.a + pair.b in ("ab", "cd", "ef", "gh")]
    assert_near_five_percent(p_values)


def test_bs1116_with_listeners_who_guess():
    frame = synthetic.impairments({"a": 0}, listeners=3000, items=8, guessers=3000)
    frame["score"] -= frame["reference_score"]
    assert_near_five_percent([over_listeners(rows, 0).p for rows in studies(frame, 10)])


def test_abx():
    frame = synthetic.abx({"a": 0.5}, listeners=3600, taste=0).rename(columns={"correct": "score"})
    assert_near_five_percent(
        [over_listeners(rows, 0.5, "greater").p for rows in studies(frame, 12)]
    )
    right = frame.groupby("listener")["score"].sum().astype(int).to_numpy().reshape(-1, 12)
    anyone = [min(hochberg([exact_test(n, 16 - n).p for n in panel])) for panel in right]
    assert_near_five_percent(anyone, conservative=True)


@pytest.mark.parametrize("logistic", [True, False], ids=["pairs", "cmos"])
def test_comparisons(logistic):
    make, neutral = (synthetic.paired, 0.5) if logistic else (synthetic.graded, 0)
    frame = make(ALIKE, listeners=12 * 160, share=0.7, taste=0.8, by_item=0)
    if logistic:
        frame["score"] = (frame["choice"] == frame["a"]).astype(float)
    found = defaultdict(list)
    for seed, trials in enumerate(studies(frame[frame["a"] != frame["b"]], 12)):
        fit = scaling.fit_scale(trials, logistic=logistic)
        pairs = compare_values(fit.names, [fit], {}, neutral, None)
        found["one pair"] += [pairs[0].p, pairs[-1].p]
        found["any pair"].append(min(pair.p_adjusted for pair in pairs))
        found["overall"].append(scaling.any_difference(trials, neutral, seed))
        found["position"].append(scaling.position_bias(trials, neutral).p)
        if logistic:
            found["fit"].append(scaling.lack_of_fit(trials, fit, seed).p)
    for p_values in found.values():
        assert_near_five_percent(np.array(p_values))
