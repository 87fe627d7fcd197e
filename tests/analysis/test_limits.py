"""Tables past the limits are refused, and large ones take paths that give the same figures."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import AnalysisError, analyze
from analysis.ratings import limits
from analysis.stats import large_reml, pairs, reml, sandwich
from analysis.stats.contrasts import Contrasts
from analysis.stats.mixed import mixed_model
from tests.analysis import synthetic

SYSTEMS = {"a": 2.5, "b": 3, "c": 3.5}


@pytest.mark.parametrize(
    ("column", "count", "message"),
    [
        ("condition", 301, "have 301 conditions, and up to 300"),
        ("listener", 20_001, "have 20,001 listeners, and up to 20,000"),
        ("item", 50_001, "have 50,001 items, and up to 50,000"),
        ("task", 101, "101 tasks, and a report takes up to 100"),
    ],
)
def test_one_more_than_a_limit_is_refused(column, count, message):
    names = {"listener": "L1", "item": "i1", "condition": "a", "task": "t"}
    frame = pd.DataFrame(names | {column: np.arange(count).astype(str), "score": 3})
    with pytest.raises(AnalysisError, match=message):
        analyze(frame, test="mos")


def test_the_conditions_of_both_sides_count_and_each_task_by_itself(monkeypatch):
    monkeypatch.setitem(limits.MOST_IN_A_TASK, "condition", 3)
    trials = synthetic.of_kind("pairs").assign(task="one")
    others = trials.assign(task="two").replace({"low": "x", "mid": "y", "top": "z"})
    assert list(analyze(pd.concat([trials, others])).tasks) == ["one", "two"]
    others.iloc[0, others.columns.get_indexer(["b", "choice"])] = "fourth"
    with pytest.raises(AnalysisError, match="The task “two” has 4 conditions"):
        analyze(pd.concat([trials, others]))


def test_too_many_ratings_are_refused():
    with pytest.raises(AnalysisError, match="2,000,001 ratings"):
        analyze(pd.DataFrame(index=range(2_000_001)))


def test_sparse_pairs_need_no_table_of_listeners_by_items():
    """Each listener rates both conditions on an item of their own."""
    scores = np.random.default_rng(1).normal(size=(3000, 2))
    names = np.arange(3000).repeat(2).astype(str)
    frame = pd.DataFrame({"listener": names, "item": names, "condition": ["a", "b"] * 3000})
    tracemalloc.start()
    [pair] = pairs.compare_pairs(frame.assign(score=scores.ravel()), seed=None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert pair.p == pytest.approx(stats.ttest_rel(*scores.T).pvalue)
    assert peak < 3000 * 3000


def test_errors_do_not_depend_on_how_the_ratings_are_batched(monkeypatch):
    frame = synthetic.votes(SYSTEMS, listeners=20, items=10, share=0.3)
    whole = Contrasts(frame, every_rating=True).of({"a": 1, "c": -1})
    monkeypatch.setattr(sandwich, "_WEIGHTS_AT_ONCE", 20)
    batched = Contrasts(frame, every_rating=True).of({"a": 1, "c": -1})
    assert (batched.se, batched.df) == pytest.approx((whole.se, whole.df))


def test_the_large_model_is_the_same_with_a_smaller_guide(monkeypatch):
    frame = synthetic.votes(SYSTEMS, listeners=30, items=20, share=0.3)
    monkeypatch.setattr(reml, "MOST_CELLS", 0)
    usual = mixed_model(frame)
    monkeypatch.setattr(large_reml, "_MOST_CROSSED_LEVELS", 0)
    found = mixed_model(frame)
    assert usual.approximate
    for name, estimate in usual.estimates.items():
        assert vars(found.estimates[name]) == pytest.approx(vars(estimate), rel=1e-3)


def test_very_many_conditions_get_no_permutation_test_and_claim_none(monkeypatch):
    frame = synthetic.ratings(listeners=4, items=2)
    assert "permutation test" in analyze(frame).to_dict()["method"]
    monkeypatch.setattr(pairs, "MOST_PERMUTED_CONDITIONS", 4)
    document = analyze(frame).to_dict()
    assert "permutation test" not in document["method"]
    assert {pair["p_permutation"] for pair in document["tasks"]["overall"]["pairs"]} == {None}
