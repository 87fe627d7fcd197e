"""The report says which items a result covers, and points out a ranking that depends on them."""

import html

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import analyze, read_ratings
from analysis.kinds import KINDS
from analysis.report.answer import answer
from analysis.report.chapter import task_sections
from analysis.report.method import method_paragraph
from tests.analysis import synthetic
from tests.analysis.test_widths import faults, figures_of

DOUBT = "The ranking depends on the item"


def with_leads(leads, listeners=20):
    """Ratings in which `a` is ahead of `b` by one of `leads` on each item."""
    frame = synthetic.ratings({"a": 50, "b": 50}, listeners=listeners, items=len(leads), taste=1)
    lead = np.array(leads)[frame["item"].str[1:].astype(int) - 1]
    return frame.assign(score=(frame["score"] + lead * (frame["condition"] == "a")).clip(0, 100))


def first_screen(frame, **options):
    (task,) = analyze(frame, **options).tasks.values()
    return answer(task, simulated=False)


def test_a_lead_from_a_few_items_is_not_carried_over(blank_figures):
    results = analyze(with_leads([30, 25, 20, -10, -15, -5]))
    page = html.unescape(results.html())
    assert "On these 6 items:</strong> “a” ranks first, significantly above “b”." in page
    assert "For new items:</strong> It is not shown that “a” is above “b”." in page
    assert f"{DOUBT}: “a” leads “b” by" in page
    assert "figures/overall_reversal" in page
    assert "raised no doubt" not in page
    assert "For new items, it is not shown that" in " ".join(results.summary().split())
    assert "listeners and items as crossed random effects" in method_paragraph(results)


def test_a_lead_that_only_varies_in_size_holds_and_is_no_doubt():
    frame = with_leads([35, 25, 20, 10, 15, 30])
    assert first_screen(frame).for_new_items == "it still holds that “a” is above “b”."
    assert not any(DOUBT in warning for warning in analyze(frame).warnings)


def test_votes_are_tested_for_new_items_first():
    found = first_screen(with_leads([30, 25, 20, -10, -15, -5]), test="rating")
    assert found.scope == "For new items"
    assert found.sentence == "“a” ranks first, but cannot be told apart from “b”."
    assert found.on_these_items == "“a” is significantly above “b”."
    assert first_screen(with_leads([0] * 6), test="rating").on_these_items == "no more is shown."


def test_what_the_rated_items_show_comes_on_top_of_the_headline():
    frame = with_leads([30, 25, 20, -10, -15, -5])
    worst = frame.query("condition == 'b'").assign(condition="c", score=lambda c: c["score"] / 5)
    found = first_screen(pd.concat([frame, worst]), test="rating")
    assert found.on_these_items == "“a” is also significantly above “b”."


def test_very_few_items_bring_a_caveat_and_one_no_verdict():
    assert "With only 3 items" in first_screen(with_leads([20, 20, 20])).for_new_items
    assert "With only 3 items" in first_screen(synthetic.of_kind("mos")).caveat
    assert "weak evidence" in first_screen(with_leads([20, 20])).for_new_items
    found = first_screen(with_leads([20]))
    assert (found.scope, found.for_new_items) == ("On this one item", "")


def test_items_mixed_from_the_same_recordings_are_a_doubt():
    frame = synthetic.pae(k=[2])
    doubt = "6 items are mixed from 3 source pairs."
    assert sum(each.startswith(doubt) for each in analyze(frame).warnings) == 1
    assert not any("mixed from" in each for each in analyze(frame.query("gamma == 0.3")).warnings)


@pytest.mark.parametrize("test", KINDS)
def test_every_kind_tests_its_pairs_for_new_items(test):
    frame = synthetic.of_kind(test, listeners=10)
    if test == "preference":
        frame = synthetic.choices({"low": 0.1, "mid": 0.2, "top": 0.7})
    pairs = analyze(frame).to_dict()["tasks"]["overall"]["pairs"]
    assert len(pairs) == 3
    for pair in pairs:
        new = pair["new_items"]
        assert new["estimate"] == pytest.approx(pair["mean_difference"])
        interval = stats.t.interval(0.95, new["df"], new["estimate"], new["se"])
        assert (new["ci95_low"], new["ci95_high"]) == pytest.approx(interval)
        assert new["p"] <= new["p_adjusted"] <= 3 * new["p"] + 1e-12


def test_two_conditions_in_cmos_are_tested_on_their_grades():
    trials = synthetic.graded({"a": 0.5, "b": 0}, items=6, by_item=0.6).query("a != b")
    grade = trials["score"].where(trials["a"] == "a", -trials["score"])
    table = grade.groupby([trials["listener"], trials["item"]]).mean().unstack().to_numpy()
    left = table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean()
    squares = 6 * table.mean(axis=1).var(ddof=1) + 12 * table.mean(axis=0).var(ddof=1)
    found = analyze(trials, test="cmos").tasks["overall"].pair("a", "b").new_items
    assert found.se**2 == pytest.approx((squares - np.sum(left**2) / 55) / 72)


def test_a_ranking_from_choices_can_depend_on_the_item():
    parts = [
        synthetic.paired(worths, listeners=20).assign(item=lambda rows, n=n: rows["item"] + n)
        for n, worths in [("x", {"a": 2, "b": 0, "c": -2}), ("y", {"a": 0, "b": 2, "c": -2})]
    ]
    (doubt,) = (text for text in analyze(pd.concat(parts)).warnings if DOUBT in text)
    assert "percentage points" in doubt
    assert "“c”" not in doubt


def test_abx_and_bs1116_try_their_own_verdicts_on_new_items():
    abx = synthetic.abx({"x": 0.9, "y": 0.5}, items=6)
    assert first_screen(abx).for_new_items == "it still holds that “x” is heard by the panel."
    assert (
        "a single item"
        in first_screen(abx.query("(item == 'i1') == (condition == 'x')")).for_new_items
    )
    grades = synthetic.impairments({"x": 2})
    assert first_screen(grades).for_new_items == "it still holds that “x” is audibly impaired."


def test_an_abx_interval_stops_at_all_answers_right():
    shares = {"L1": 10, "L2": 10, "L3": 10, "L4": 8}
    rows = [(who, int(n < right)) for who, right in shares.items() for n in range(10)]
    frame = pd.DataFrame(rows, columns=["listener", "correct"]).assign(item="i", condition="x")
    both = pd.concat([frame, frame.assign(item="j")])
    assert stats.t.interval(0.95, 3, 0.95, stats.sem([1, 1, 1, 0.8]))[1] > 1.1
    task = analyze(both).tasks["overall"]
    assert task.conditions["x"].ci95_high == 1
    blocks = [block for blocks in task_sections(task).values() for block in blocks]
    frames = [getattr(getattr(block, "table", block), "frame", {}) for block in blocks]
    assert [max(frame["CI high"]) for frame in frames if "CI high" in frame] == [1, 1, 1]


def test_a_mid_scale_mos_has_a_wider_interval_than_one_at_the_ceiling():
    results = analyze(synthetic.votes({"mid": 3, "top": 5.6, "max": 9}), test="mos")
    assert "all equal has an exact" in method_paragraph(results)
    task = results.tasks["overall"]
    mid, top, unanimous = (task.conditions[name] for name in ("mid", "top", "max"))
    assert mid.se > 2 * top.se
    assert len({round(found.se, 9) for found in task.mixed_model.estimates.values()}) == 1
    other_votes = stats.binomtest(0, unanimous.n_listeners).proportion_ci().high
    assert (unanimous.ci95_low, unanimous.ci95_high) == pytest.approx((5 - 4 * other_votes, 5))


@pytest.mark.parametrize("n_items", [4, 24, 60])
def test_the_figure_can_be_read(n_items, monkeypatch):
    frame = with_leads(np.linspace(-30, 30, n_items), listeners=4)
    figure = dict(figures_of(frame, "column", monkeypatch))["overall_reversal"]
    assert list(faults(figure)) == []


def test_a_real_ranking_that_turns_with_the_corpus(shared):
    warnings = analyze(read_ratings(shared / "ratings/bvrnn_codec/ratings.csv")).warnings
    (doubt,) = (text for text in warnings if DOUBT in text)
    assert "“AudioDec” leads “Proposed 5.51”" in doubt
    assert doubt.index("TSP") < doubt.index("VCTK")
