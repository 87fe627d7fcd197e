"""Contrasts for new listeners and new items, against R and against each other."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests

from analysis import analyze, read_ratings
from analysis.stats import reml, two_way
from analysis.stats.contrasts import Contrasts
from analysis.stats.conventions import holm
from analysis.stats.mixed import fit_model
from analysis.stats.sandwich import Sandwich
from tests.analysis import synthetic

FROM_R = Path(__file__).parent / "from_r"
EXPECTED = json.loads((FROM_R / "contrasts.json").read_text(encoding="utf-8"))
A_MINUS_B = {"a": 1, "b": -1}


def assert_as_in_r(found, expected):
    assert found.estimate == pytest.approx(expected["estimate"], rel=1e-5)
    assert found.se == pytest.approx(expected["se"], rel=1e-4)
    assert found.df == pytest.approx(expected["df"], rel=1e-3)
    assert found.p == pytest.approx(expected["p"], rel=1e-2)


def random_table(seed):
    random = np.random.default_rng(seed)
    listeners, items = random.integers(2, 12, 2)
    shapes = [(listeners, 1), (1, items)]
    effects = sum(random.normal(0, random.choice([0, 0.4, 3]), shape) for shape in shapes)
    return effects + random.normal(1, 1, (listeners, items))


@pytest.mark.parametrize("design", EXPECTED["pairs"])
def test_pairs_as_lmertest_fits_them_also_with_a_variance_of_zero(design):
    if design == "factorial":
        frame = pd.read_csv(FROM_R / "factorial.csv")
    else:
        frame = pd.read_csv(FROM_R / "incomplete.csv").query("design == @design")
        assert any(pair["singular"] for pair in EXPECTED["pairs"][design])
    contrasts = Contrasts(frame)
    for pair in EXPECTED["pairs"][design]:
        assert_as_in_r(contrasts.of({pair["a"]: 1, pair["b"]: -1}), pair)


def test_each_mos_has_the_error_of_its_own_votes():
    task = analyze(pd.read_csv(FROM_R / "mos.csv"), test="mos").tasks["overall"]
    for name, expected in EXPECTED["mos"].items():
        found = task.conditions[name]
        assert (found.se, found.df) == pytest.approx((expected["se"], expected["df"]), rel=1e-3)
        assert found.estimate == task.mixed_model.estimates[name].mean
        interval = stats.t.interval(0.95, expected["df"], found.estimate, expected["se"])
        assert (found.ci95_low, found.ci95_high) == pytest.approx(interval, rel=1e-3)


@pytest.mark.parametrize(
    ("study", "weights", "expected"),
    [
        ("ambisonics_coding", {"FOA-Amb-Param2": 1, "FOA-Amb-Param1": -1}, (3.335, 2.466, 13.96)),
        ("s4_compressor", {"single-chain-c32-f4": 1, "TCN-300-C": -1}, (1.292, 1.878, 18)),
        (
            "bvrnn_codec",
            {
                **{"Proposed 5.51": 1, "Proposed 1.38": -1},
                **{"Proposed 5.51 16kHz": -1, "Proposed 1.38 16kHz": 1},
            },
            (4.822, 2.156, 151),
        ),
    ],
)
def test_real_ratings_as_in_r(shared, study, weights, expected):
    task = analyze(read_ratings(shared / "ratings" / study / "ratings.csv")).tasks["overall"]
    found = task.contrasts.of(weights)
    assert (found.estimate, found.se, found.df) == pytest.approx(expected, rel=5e-4)


@given(st.integers(0, 10**6))
def test_the_search_and_the_sandwich_agree_with_the_formula_for_a_complete_table(seed):
    table = random_table(seed)
    exact = two_way.fit_mean(table)
    searched = two_way._Likelihood(table).fit()
    assert searched[:2] == pytest.approx(exact[:2], rel=1e-3)

    listener, item = np.indices(table.shape).reshape(2, -1)
    ratings = pd.DataFrame({"listener": listener, "item": item})
    weights, residuals = np.full((table.size, 1), 1 / table.size), (table - table.mean()).ravel()
    sandwich = Sandwich(ratings, np.array([table.mean()]), weights, residuals)
    assert sandwich.of(np.ones(1)) == pytest.approx(exact)


@given(st.integers(0, 10**6), st.floats(0.01, 100), st.floats(-100, 100))
def test_a_fit_with_gaps_ignores_the_unit_and_which_factor_is_which(seed, unit, shift):
    table = np.tile(random_table(seed), (2, 2))
    table += np.random.default_rng(seed).normal(size=table.shape)
    table[0, 0] = table[1, 2] = np.nan
    found, other = two_way.fit_mean(table), two_way.fit_mean(unit * table.T + shift)
    assert (other.value - shift) / unit == pytest.approx(found.value, abs=1e-3 * found.se)
    assert other.se / unit == pytest.approx(found.se, rel=1e-3)


@pytest.mark.parametrize("most_cells", [reml.MOST_CELLS, 0], ids=["exact", "approximate"])
def test_the_joint_models_weights_give_its_means(monkeypatch, most_cells):
    monkeypatch.setattr(reml, "MOST_CELLS", most_cells)
    frame = synthetic.votes({"a": 2, "b": 3, "c": 4}, share=0.5).sample(frac=1, random_state=1)
    solution = fit_model(frame).solution
    assert frame["score"].to_numpy() @ solution.weights == pytest.approx(solution.means, rel=1e-5)


def test_with_separate_panels_on_one_item_the_error_is_welchs():
    frame = synthetic.ratings({"a": 60, "b": 50}, listeners=20, items=1)
    frame = frame[(frame["listener"] <= "L06") == (frame["condition"] == "a")]
    a, b = (frame.loc[frame["condition"] == name, "score"] for name in "ab")
    found = Contrasts(frame).on_these_items(A_MINUS_B)
    assert found.estimate / found.se == pytest.approx(
        stats.ttest_ind(a, b, equal_var=False).statistic, rel=0.02
    )


def test_no_listener_need_have_rated_both_on_an_item():
    frame = synthetic.votes({"a": 4, "b": 2.5}, listeners=20, items=8)
    odd = (pd.factorize(frame["listener"])[0] + pd.factorize(frame["item"])[0]) % 2 == 1
    found = Contrasts(frame[odd == (frame["condition"] == "a")]).of(A_MINUS_B)
    whole = Contrasts(frame).of(A_MINUS_B)
    assert found.ci95_low < whole.estimate < found.ci95_high
    assert found.p < 0.001


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("item == 'i1'", "a single item"),
        ("listener == 'L01'", "a single listener"),
        ("(item == 'i1') == (condition == 'a')", "a single item"),
        ("condition == 'a'", "no analysed listener rated “b”"),
    ],
)
def test_a_design_that_cannot_answer_says_why(rows, reason):
    found = Contrasts(synthetic.ratings({"a": 60, "b": 50}).query(rows)).of(A_MINUS_B)
    assert (found.se, found.p) == (None, None)
    assert reason in found.reason


def test_a_difference_that_never_varies_has_the_sign_test_of_the_fewer_units():
    frame = synthetic.ratings({"a": 0, "b": 0}, listeners=12, items=7)
    found = Contrasts(frame.assign(score=(frame["condition"] == "a") * 1.0)).of(A_MINUS_B)
    assert (found.estimate, found.se) == (1, None)
    assert found.p == pytest.approx(stats.binomtest(7, 7).pvalue)


@given(st.lists(st.sampled_from([0.001, 0.02, 0.03, 0.6]), min_size=1, max_size=6))
def test_holms_adjustment(p_values):
    expected = multipletests(p_values, method="holm")[1]
    assert holm([None, *p_values]) == [None, *map(pytest.approx, expected)]
