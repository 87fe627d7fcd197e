"""Power for new listeners and new items, against simulation and the variances that R finds."""

from dataclasses import astuple

import numpy as np
import pytest
from scipy import stats

from analysis import AnalysisError, analyze, read_ratings
from analysis.kinds import KINDS
from analysis.planning import make_plan, pilot_basis, published_basis
from analysis.planning.basis import MOS_STUDY, MUSHRA_STUDIES
from analysis.stats.mixed import fit_model
from analysis.stats.power import PlannedTest
from analysis.stats.spread import Spread, spread_of_scores
from tests.analysis import synthetic


def simulated_power(difference, spread, listeners, items, panels=4000):
    """The share of simulated panels in which the quasi-t test finds the difference."""
    random = np.random.default_rng(1)
    shapes = [(listeners, 1), (1, items), (listeners, items)]
    d = difference + sum(
        random.normal(0, variance**0.5, (panels, *shape))
        for variance, shape in zip(astuple(spread), shapes, strict=True)
    )
    rows, columns = d.mean(axis=2), d.mean(axis=1)
    ms_rows, ms_columns = items * rows.var(axis=1, ddof=1), listeners * columns.var(axis=1, ddof=1)
    errors = d - rows[:, :, None] - columns[:, None, :]
    df_error = (listeners - 1) * (items - 1)
    ms_error = errors.var(axis=(1, 2)) * listeners * items / df_error
    total = ms_rows + ms_columns - ms_error
    parts = ms_rows**2 / (listeners - 1) + ms_columns**2 / (items - 1) + ms_error**2 / df_error
    t = rows.mean(axis=1) / np.sqrt(total / (listeners * items))
    return np.mean(t > stats.t.ppf(0.975, total**2 / parts))


@pytest.mark.parametrize(("listeners", "items"), [(20, 10), (12, 25), (60, 6)])
def test_power_is_that_of_simulated_panels(listeners, items):
    spread = MUSHRA_STUDIES["bvrnn_codec"]
    expected = simulated_power(10, spread, listeners, items)
    assert PlannedTest(10, spread).power(listeners, items) == pytest.approx(expected, abs=0.03)


def test_power_rises_with_listeners_items_and_the_items_that_each_rates():
    random = np.random.default_rng(2)
    for _ in range(100):
        spread = Spread(*random.uniform(0, 300, 2), random.uniform(1, 600))
        test, (listeners, items) = PlannedTest(random.uniform(3, 40), spread), (10, 8)
        power = test.power(listeners, items)
        assert 0 < power <= 1
        assert test.power(listeners, 2 * items) >= power - 1e-3
        assert test.power(2 * listeners, items) >= power - 0.02  # The df can fall a little.
        assert PlannedTest(test.difference, spread, items_each=3).power(10, 8) <= power + 0.02


def test_mean_squares_give_the_mixed_models_variances():
    frame = synthetic.with_item_effects(synthetic.ratings({"a": 40, "b": 50, "c": 60}))
    variances = fit_model(frame).variances
    terms = ["listener:condition", "item:condition", "residual"]
    expected = [2 * variances[term] for term in terms]
    assert astuple(spread_of_scores(frame)) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("study", "test", "anchors", "known"),
    [
        ("ambisonics_coding", None, ["Mono"], MUSHRA_STUDIES["ambisonics_coding"]),
        ("bvrnn_codec", None, [], MUSHRA_STUDIES["bvrnn_codec"]),
        ("s4_compressor", None, [], MUSHRA_STUDIES["s4_compressor"]),
        ("acr_p808", "mos", [], MOS_STUDY),
    ],
)
def test_real_pilots_give_the_variances_of_lme4(shared, study, test, anchors, known):
    frame = read_ratings(shared / "ratings" / study / "ratings.csv", test=test)
    found, least, most = pilot_basis(analyze(frame, anchors=anchors).tasks["overall"]).spreads
    # In s4_compressor, lme4 holds listener × item at zero, which moves the others a little.
    assert astuple(found) == pytest.approx(astuple(known), rel=0.05, abs=known.residual / 200)
    assert least.item < found.item < most.item


def test_items_limit_the_power_that_listeners_can_give():
    codec = PlannedTest(10, MUSHRA_STUDIES["bvrnn_codec"])
    assert [round(codec.power(n, 10), 2) for n in (20, 100)] == [0.42, 0.48]
    assert (codec.listeners_needed(10), codec.items_needed(20)) == (None, 30)
    assert [round(PlannedTest(0.3, MOS_STUDY).power(n, 10), 2) for n in (20, 100)] == [0.36, 0.64]


def test_the_advice_names_what_helps():
    mushra = make_plan(published_basis(KINDS["mushra"]), difference=10).summary()
    assert "More items would help, and more listeners alone would not" in mushra
    mos = make_plan(published_basis(KINDS["mos"]), difference=0.3).summary()
    assert "More listeners help more than more items" in mos
    tiny = make_plan(published_basis(KINDS["mushra"]), difference=0.3).summary()
    assert "too small for any test" in tiny
    assert "would help" not in tiny


def test_more_claims_cost_power():
    basis = published_basis(KINDS["mushra"])
    one, five = (make_plan(basis, comparisons=n).power(20, 20).power for n in (1, 5))
    assert five < one - 0.1


@pytest.mark.parametrize("difference", [0, -1, 101, float("nan")])
def test_a_difference_must_fit_the_scale(difference):
    with pytest.raises(AnalysisError, match="--difference"):
        make_plan(published_basis(KINDS["mushra"]), difference=difference)
