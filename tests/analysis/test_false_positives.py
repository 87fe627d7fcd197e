"""Without a true effect, each test should fire in about 5% of seeded, simulated studies."""

import numpy as np
import pytest
from scipy import stats

from analysis.ratings.grouping import group_rows
from analysis.stats.anova import anova
from analysis.stats.mixed import mixed_model
from analysis.stats.pairs import compare_pairs, friedman
from analysis.stats.permutation import median_test
from analysis.stats.shares import chance_test, shares
from tests.analysis import synthetic

pytestmark = pytest.mark.slow

ALIKE = dict.fromkeys("abcd", 60)


def assert_near_five_percent(p_values, *, conservative=False):
    fired, studies = np.sum(np.array(p_values) < 0.05), len(p_values)
    low, high = stats.binom.interval(0.995, studies, 0.05)
    assert (0 if conservative else low) <= fired <= high, f"{fired} of {studies}"


def test_anova_friedman_and_pairs():
    found = {name: [] for name in ("condition", "condition:item", "friedman", "any pair")}
    for seed in range(400):
        frame = synthetic.ratings(ALIKE, listeners=10, items=4, seed=seed)
        effects = anova(frame, ["condition", "item"])
        for term in ("condition", "condition:item"):
            found[term].append(effects[term].p_applied)
        found["friedman"].append(friedman(frame).p)
        found["any pair"].append(min(pair.p_adjusted for pair in compare_pairs(frame, seed=None)))
    for p_values in found.values():
        assert_near_five_percent(p_values)


@pytest.mark.parametrize("centre", [60, 110], ids=["spread", "mostly 100"])
def test_permutation_test(centre):
    random = np.random.default_rng(1)
    scores = random.normal(centre, 8, (1000, 2, 10, 1)) + random.normal(0, 6, (1000, 2, 10, 6))
    p_values = [median_test(a, b, seed=1) for a, b in scores.clip(0, 100)]
    assert_near_five_percent(p_values, conservative=centre > 100)


def test_mixed_model():
    p_values = []
    for seed in range(200):
        frame = synthetic.ratings(ALIKE, listeners=10, items=6, seed=seed)
        frame = synthetic.subset(synthetic.with_item_effects(frame, seed=seed + 1000), 3, seed)
        p_values.append(mixed_model(frame).p)
    assert_near_five_percent(p_values)


@pytest.mark.parametrize("offered", [3, 5], ids=["all versions", "split trials"])
def test_preference_with_listeners_who_stick_to_a_version(offered, monkeypatch):
    monkeypatch.setattr("analysis.stats.shares.DRAWS", 499)  # Valid with any number of draws.
    random, names = np.random.default_rng(1), list("abcde"[:offered])
    overall, single = [], []
    for seed in range(150):
        frame = synthetic.ratings(dict.fromkeys(names, 50), listeners=12, seed=seed, taste=10)
        frame = frame.sample(frac=1, random_state=random)
        trials = np.array([rows[:3] for rows in group_rows(frame, ["listener", "item"])])
        shown, liking = np.sort(trials, axis=None), frame["score"].to_numpy(copy=True)
        liking[shown] += random.random(len(shown))
        chosen = np.isin(shown, trials[np.arange(len(trials)), liking[trials].argmax(axis=1)])
        frame = frame.iloc[shown].assign(score=chosen.astype(float), chance=1 / 3, repeats=1)
        overall.append(chance_test(frame, seed))
        single += [share.p for share in shares(frame).values()]
    assert_near_five_percent(overall)
    assert_near_five_percent(single, conservative=True)
