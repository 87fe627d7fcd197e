"""Doubts about items that few listeners rated, and listeners who use the scale upside down."""

import numpy as np
import pandas as pd
import pytest

from analysis import analyze, read_ratings
from analysis.stats.upside_down import reversed_listeners
from tests.analysis import synthetic

SYSTEMS = {"low": 2, "mid": 3, "top": 4}


def doubts(frame, words, **options):
    return [doubt for doubt in analyze(frame, **options).warnings if words in doubt]


def reverse(frame, listeners, mirror):
    turned = frame["listener"].isin(listeners)
    return frame.assign(score=frame["score"].mask(turned, mirror - frame["score"]))


@pytest.mark.parametrize(
    ("frame", "mirror"),
    [
        (synthetic.votes(SYSTEMS).assign(test="mos"), 6),
        (synthetic.votes(SYSTEMS, listeners=30, items=40, share=0.2).assign(test="dmos"), 6),
        (synthetic.ratings({"a": 30, "b": 50, "c": 70}), 100),
        (synthetic.graded({"a": -1, "b": 0, "c": 1}).assign(test="cmos"), 0),
        (synthetic.graded({"a": 0, "b": 1.5}, items=10).assign(test="cmos"), 0),
    ],
    ids=["mos", "sparse", "no reference", "cmos", "cmos of one pair"],
)
def test_a_reversed_listener_is_named_and_nobody_else(frame, mirror):
    assert doubts(frame, "upside down") == []
    [doubt] = doubts(reverse(frame, ["L03"], mirror), "upside down")
    assert doubt.startswith("L03 (r = −")
    assert doubt.count("(r =") == 1
    assert not doubts(reverse(frame, ["L03"], mirror), "upside down", exclude_listeners=["L03"])


def test_the_correlation_is_with_the_others_means():
    frame = reverse(synthetic.votes(SYSTEMS, listeners=40), ["L01", "L02"], 6)
    scores = frame.pivot(index=["item", "condition"], columns="listener", values="score")
    expected = np.corrcoef(scores["L01"], scores.drop(columns="L01").mean(axis=1))[0, 1]
    found = reversed_listeners(frame).listeners
    assert list(found) == ["L01", "L02"]
    assert found["L01"] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("step", [0, 0.3, 1])
def test_honest_panels_are_seldom_doubted(step):
    means = {name: 3 + step * place for place, name in enumerate("abc", -1)}
    panels = (synthetic.votes(means, listeners=20, seed=seed) for seed in range(100))
    assert sum(bool(reversed_listeners(panel).listeners) for panel in panels) <= 3


def test_the_shared_case_is_found(shared):
    case = shared / "cases/failing/ratings/mos-reversed-listener"
    [doubt] = doubts(read_ratings(case / "ratings.csv", test="mos"), "upside down")
    assert doubt.startswith("P0 ")
    assert not doubts(read_ratings(case / "clean.csv", test="mos"), "upside down")


@pytest.mark.parametrize("name", ["acr_p808", "ambisonics_coding", "bvrnn_codec", "s4_compressor"])
def test_no_real_listener_is_taken_for_reversed(shared, name):
    frame = pd.read_csv(shared / "ratings" / name / "ratings.csv")
    assert reversed_listeners(frame).listeners == {}


@pytest.mark.parametrize("test", ["mushra", "mos", "abx", "pairs"])
def test_an_item_that_few_rated_is_named(test):
    frame = (
        synthetic.ratings(items=3) if test == "mushra" else synthetic.of_kind(test, listeners=12)
    )
    assert not doubts(frame, "of the 12 listeners")
    thinned = frame[(frame["item"] != "i2") | frame["listener"].isin(["L01", "L02"])]
    [doubt] = doubts(thinned, "of the 12 listeners")
    assert doubt.startswith("Few of the 12 listeners rated “i2” (2 listeners), so its scores")


def test_a_design_that_spreads_listeners_over_items_is_one_doubt_or_none():
    frame = synthetic.ratings(listeners=20, items=40)
    [doubt] = doubts(synthetic.subset(frame, 4), "of the 20 listeners")
    assert "i1" not in doubt
    assert not doubts(synthetic.subset(frame, 25), "of the 20 listeners")
