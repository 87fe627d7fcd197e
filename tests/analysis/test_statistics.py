"""The statistics against literal definitions and other libraries."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.anova import AnovaRM

from analysis import analyze
from analysis.stats import large_reml, reml
from analysis.stats.anova import anova
from analysis.stats.conventions import hochberg
from analysis.stats.description import hinges
from analysis.stats.mixed import mixed_model
from analysis.stats.permutation import mean_test, median_test
from tests.analysis import synthetic


def overall(frame, **options):
    return analyze(frame, **options).tasks["overall"]


@given(st.lists(st.integers(0, 100), min_size=1, max_size=30))
def test_hinges_lie_at_tukeys_depths(scores):
    ordered, n = np.sort(scores), len(scores)
    depth = ((n + 1) // 2 + 1) / 2
    expected = np.interp([depth, (n + 1) / 2, n + 1 - depth], np.arange(1, n + 1), ordered)
    assert hinges(np.array(scores, float)) == tuple(expected)


@given(st.integers(3, 6), st.integers(2, 4), st.integers(2, 4), st.integers(0, 99))
def test_anova_equals_statsmodels(listeners, items, conditions, seed):
    means = {f"c{index}": 50 + index for index in range(conditions)}
    frame = synthetic.ratings(means, listeners=listeners, items=items, seed=seed)
    frame["score"] += np.random.default_rng(seed).uniform(size=len(frame))
    oracle = AnovaRM(frame, "score", "listener", ["condition", "item"]).fit().anova_table
    for term, effect in anova(frame, ["condition", "item"]).items():
        assert [effect.F, effect.df1, effect.df2, effect.p] == pytest.approx(list(oracle.loc[term]))


@pytest.mark.parametrize(
    ("listeners", "uneven", "test", "reason"),
    [
        (2, False, "greenhouse-geisser", "two listeners"),
        (30, False, "huynh-feldt", "above 0.85"),
        (40, False, "multivariate", "large"),
        (20, True, "multivariate", "at most 0.85"),
        (7, True, "huynh-feldt", "power"),
        (4, True, "huynh-feldt", "does not exist"),
    ],
)
def test_which_test_applies(listeners, uneven, test, reason):
    frame = synthetic.ratings(dict.fromkeys("abcde", 50), listeners=listeners, items=4)
    if uneven:
        frame.loc[frame["condition"] == "a", "score"] += frame.groupby("listener").ngroup() % 2 * 40
    effect = anova(frame, ["condition", "item"])["condition"]
    assert effect.test == test
    assert reason in effect.reason
    by_test = {"greenhouse-geisser": effect.p_gg, "huynh-feldt": effect.p_hf}
    by_test["multivariate"] = effect.multivariate and effect.multivariate.p
    assert effect.p_applied == by_test[test]


@given(st.integers(2, 6), st.integers(1, 4), st.sampled_from([2, 101]), st.integers(0, 999))
def test_permutation_test_equals_trying_every_exchange(listeners, items, values, seed):
    random = np.random.default_rng(seed)
    a, b = random.integers(values, size=(2, listeners, items)).astype(float)
    a[:, 1:][random.random((listeners, items - 1)) < 0.3] = np.nan
    differences = []
    for exchanged in product([False, True], repeat=listeners):
        swap = np.array(exchanged)[:, None]
        differences.append(np.nanmedian(np.where(swap, b, a)) - np.nanmedian(np.where(swap, a, b)))
    assert median_test(a, b, seed=1) == np.mean(np.abs(differences) >= abs(differences[0]))


@pytest.mark.parametrize("rounded", [True, False])
def test_sampled_permutation_test_is_close_to_scipys(rounded):
    a, b = np.random.default_rng(3).normal([[[50]], [[52]]], 10, (2, 30, 8))
    a, b = (a.round(), b.round()) if rounded else (a, b)
    both = np.concatenate([a, b])

    def median(listeners):
        return np.median(both[listeners.astype(int)], axis=(-2, -1))

    oracle = stats.permutation_test(
        (np.arange(30), np.arange(30, 60)),
        lambda x, y, axis: median(x) - median(y),
        permutation_type="samples",
        n_resamples=4000,
        random_state=1,
    )
    assert median_test(a, b, seed=1) == pytest.approx(oracle.pvalue, abs=0.04)


def test_one_choice_each_makes_a_sign_test():
    differences = np.array([1.0] * 9 + [-1.0] * 2 + [0.0])
    assert mean_test(differences, seed=1) == pytest.approx(stats.binomtest(9, 11).pvalue)


def test_a_missing_p_value_spoils_no_other():
    assert hochberg([0.01, None, 0.04, 0.03]) == pytest.approx([0.03, None, 0.04, 0.04])


def test_bootstrap_interval_is_scipys_over_listener_means():
    frame = synthetic.ratings(listeners=25)
    means = frame[frame["condition"] == "aac"].groupby("listener")["score"].mean()
    oracle = stats.bootstrap([means], np.mean, method="percentile", random_state=1)
    aac = overall(frame).conditions["aac"]
    interval = tuple(oracle.confidence_interval)
    assert (aac.bootstrap_low, aac.bootstrap_high) == pytest.approx(interval, abs=0.15)


def test_resampling_depends_on_the_seed_and_not_on_names_or_row_order():
    frame = synthetic.ratings({"a": 50, "b": 52}, listeners=20)
    renamed = frame.assign(listener=frame["listener"].str[::-1]).sample(frac=1, random_state=1)

    def resampled(task):
        return task.conditions["a"].bootstrap_low, task.pairs[0].p_permutation

    assert resampled(overall(renamed)) == resampled(overall(frame))
    assert resampled(overall(frame, seed=2)) != resampled(overall(frame))


def test_repeats_are_averaged():
    frame = synthetic.ratings({"a": 50, "b": 60})
    twice = pd.concat([frame.assign(score=frame["score"] + shift) for shift in (-3, 3)])
    results = analyze(twice)
    assert results.tasks["overall"].conditions == overall(frame).conditions
    assert results.tasks["overall"].anova == overall(frame).anova
    assert "averaged" in results.notes[-1]


def test_one_missing_cell_drops_nobody():
    frame = synthetic.ratings()
    task = overall(frame.drop(index=3))
    assert (task.n_listeners, task.excluded, task.conditions["mp3"].n) == (12, {}, 95)
    assert task.anova["condition"].F is None
    assert task.main.mixed_model.p < 0.001
    assert task.main.incomplete_listeners == ["L01"]
    without = overall(frame[frame["listener"] != "L01"])
    assert task.main.anova_complete_listeners == without.main.anova


def test_conditions_are_compared_on_the_items_they_share():
    frame = synthetic.ratings({"a": 40, "b": 40}, listeners=20, items=4, taste=0)
    easy = frame["item"].isin(["i1", "i2"])
    frame.loc[easy, "score"] += 30
    frame = frame[~easy | (frame["condition"] == "a")]
    task = overall(frame)
    assert task.conditions["a"].mean > task.conditions["b"].mean + 10
    hard = frame[~easy[frame.index]].pivot_table("score", "listener", "condition")
    assert task.pair("b", "a").p == pytest.approx(stats.ttest_rel(hard["a"], hard["b"]).pvalue)
    assert task.main.p > 0.05


@pytest.mark.parametrize("design", [(40, 12, 0.3), (30, 1, 0.8), (12, 3, 1)], ids=str)
def test_a_model_that_is_too_large_is_approximated_closely(monkeypatch, design):
    listeners, items, share = design
    means = {f"c{index}": 2.7 + index / 10 for index in range(6)}
    frame = synthetic.votes(means, listeners=listeners, items=items, share=share, by_item=0.4)
    exact = mixed_model(frame)
    monkeypatch.setattr(reml, "MOST_CELLS", 0)
    near = mixed_model(frame)
    assert (exact.approximate, near.approximate) == (False, True)
    assert pytest.approx(exact.F, rel=0.1) == near.F
    for name, wanted in exact.estimates.items():
        assert near.estimates[name].mean == pytest.approx(wanted.mean, abs=0.05 * wanted.se)
        assert near.estimates[name].se == pytest.approx(wanted.se, rel=0.05)
    renamed = mixed_model(frame.replace({"c0": "z", "L01": "L99"}).sample(frac=1, random_state=1))
    assert pytest.approx(near.F, rel=1e-4) == renamed.F


def test_a_mixed_model_that_would_take_too_long_is_declined(monkeypatch):
    monkeypatch.setattr(reml, "MOST_CELLS", 10)
    frame = synthetic.ratings().drop(index=3)
    assert "approximate mixed model F(" in analyze(frame).summary()
    monkeypatch.setattr(large_reml, "MOST_WEIGHTS", 10)
    task = overall(frame)
    assert task.main.p is None
    assert "more than 10" in task.main.mixed_model.reason
    assert task.pair("aac", "mp3").p < 0.001


def test_measures_are_correlated_over_the_systems_stimuli():
    frame = synthetic.pae(tasks=["overall"]).assign(measure_flat=1.0, measure_none=np.nan)
    systems = frame[~frame["condition"].isin(["reference", "mixture"])]
    stimuli = systems.groupby(["item", "condition"])[["score", "measure_esr"]].mean().round(9)
    ((name, found),) = overall(frame).measures.items()
    assert (name, found.n) == ("esr", 36)
    assert found.pearson == pytest.approx(stats.pearsonr(*stimuli.T.to_numpy()).statistic)
    assert found.spearman == pytest.approx(stats.spearmanr(stimuli).statistic)


def test_views_have_intervals_over_listeners():
    frame = synthetic.pae(tasks=["overall"], k=[2])
    views = overall(frame).views
    assert list(views) == ["item", "gamma", "pair"]
    cell = next(c for c in views["gamma"] if (c.level, c.condition) == ("0.7", "pca"))
    means = frame.query("gamma == 0.7 and condition == 'pca'").groupby("listener")["score"].mean()
    interval = stats.ttest_1samp(means, 0).confidence_interval()
    assert (cell.ci95_low, cell.ci95_high) == pytest.approx(tuple(interval))


def test_agreement_singles_out_a_listener_who_reverses_the_scale():
    frame = synthetic.ratings({"a": 20, "b": 50, "c": 80})
    frame["score"] = frame["score"].where(frame["listener"] != "L05", 100 - frame["score"])
    scores = frame.pivot(index=["item", "condition"], columns="listener", values="score")
    expected = scores["L05"].corr(scores.drop(columns="L05").mean(axis=1))
    assert overall(frame).agreement.correlations["L05"] == pytest.approx(expected)
    assert expected < -0.8


def test_the_planned_panel_finds_the_difference_four_times_in_five():
    (size,) = overall(synthetic.ratings({"a": 50, "b": 55}), differences=[3]).sample_sizes
    panels = np.random.default_rng(1).normal(3, size.sd_difference, (size.listeners, 4000))
    assert np.mean(stats.ttest_1samp(panels, 0).pvalue < 0.05) == pytest.approx(0.81, abs=0.025)
