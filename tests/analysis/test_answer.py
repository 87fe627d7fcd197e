"""The first screen: one sentence, and a ranking whose letters come from the tests of pairs."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from analysis import analyze
from analysis.figures.style import figure_style
from analysis.report.answer import answer, doubts
from analysis.report.main_figure import split_plot
from analysis.stats.groups import alike_groups
from analysis.stats.pairs import Pair
from tests.analysis import synthetic


def answered(frame, **options):
    (task,) = analyze(frame, **options).tasks.values()
    return answer(task, simulated=False)


def letters(found):
    return {row.name: "".join(row.letters) for row in found.rows}


@given(st.lists(st.sampled_from([0.001, 0.4, None]), min_size=21, max_size=21))
def test_two_share_a_group_exactly_if_no_test_tells_them_apart(adjusted):
    names = list("abcdefg")
    pairs = [Pair(*two, 0.001, p) for two, p in zip(combinations(names, 2), adjusted, strict=True)]
    groups = alike_groups(names, pairs)
    assert {name for group in groups for name in group} == set(names)
    for pair in pairs:
        assert any({pair.a, pair.b} <= set(g) for g in groups) == (pair.p_adjusted != 0.001)


def test_overlapping_intervals_can_still_be_told_apart():
    level = np.linspace(20, 70, 12)
    scores = {"a": level + 3 + np.tile([0.5, -0.5], 6), "b": level}
    assert stats.ttest_rel(*scores.values()).pvalue < 1e-6
    frame = pd.DataFrame(scores).rename_axis("listener").reset_index().assign(item="i")
    found = answered(frame.melt(["listener", "item"], var_name="condition", value_name="score"))
    assert found.rows[0].places[0] < found.rows[1].places[1]
    assert letters(found) == {"a": "a", "b": "b"}
    assert found.sentence == "“a” ranks first, significantly above “b”."


def test_a_lead_that_the_tests_do_not_bear_out_is_not_claimed():
    found = answered(synthetic.ratings({"reference": 100, "x": 30, "y": 70, "z": 70}))
    assert list(letters(found).values()) == ["a", "b", "b", "c"]
    first, second = (row.name for row in found.rows[1:3])
    assert found.sentence == (
        f"“{first}” ranks first among the systems, but cannot be told apart from “{second}”; "
        "it is significantly above “x”."
    )


@pytest.mark.parametrize(
    ("test", "start"),
    [
        *(
            (test, "“top” ranks first, significantly above every")
            for test in ("mos", "pairs", "cmos")
        ),
        ("bs1116", "“top” ranks first, significantly above every other condition; all are audibly"),
        ("abx", "The panel hears a difference in “mid” and “top”; no audible difference was shown"),
    ],
)
def test_every_kind_answers(test, start):
    clear = {"by_item": 0} if test == "mos" else {}  # Its tests speak of new items, from three.
    found = answered(synthetic.of_kind(test, listeners=24, **clear))
    assert found.sentence.startswith(start)
    assert list(letters(found).items()) == [("top", "a"), ("mid", "b"), ("low", "c")]


def test_an_exact_tie_is_said_once():
    frame = synthetic.ratings({"x": 30, "y": 70}, listeners=6, items=2)
    twin = frame[frame["condition"] == "y"].assign(condition="z")
    sentence = answered(pd.concat([frame, twin])).sentence
    assert sentence == "“y” and “z” share first place, significantly above “x”."


def test_an_interval_is_shown_up_to_the_end_of_the_scale_and_stored_whole():
    frame = synthetic.of_kind("mos")
    top = frame.index[frame["condition"] == "top"]
    frame.loc[top, "score"] = [4, *[5] * (len(top) - 1)]
    (task,) = analyze(frame).tasks.values()
    found, stored = answer(task, simulated=False), task.conditions["top"]
    assert stored.ci95_high > 5.05
    assert (found.rows[0].interval, found.cut) == (f"{stored.ci95_low:.2f}–5.00", True)


def test_a_baseline_is_ranked_where_it_stands():
    trials = synthetic.of_kind("cmos", listeners=20).query("a != b")
    found = answered(trials[(trials["a"] == "mid") | (trials["b"] == "mid")])
    assert [row.name for row in found.rows] == ["top", "mid", "low"]
    assert found.sentence == (
        "The baseline “mid” is judged significantly worse than “top”; it is judged significantly "
        "better than “low”."
    )


def test_means_on_different_items_are_not_ranked():
    frame = synthetic.ratings({"a": 30, "b": 70}).query("condition == 'a' or item != 'i1'")
    found = answered(frame)
    assert "cannot be put in one ranking" in found.sentence
    assert [row.name for row in found.rows] == ["a", "b"]


def test_one_listener_gets_no_letters_and_a_doubt():
    frame = synthetic.ratings(listeners=1)
    assert set(letters(answered(frame)).values()) == {""}
    assert "there is no test" in answered(frame).sentence
    assert "at least two listeners" in doubts(analyze(frame))[0]


def test_the_main_figure_is_split_by_gamma():
    frame = synthetic.pae(listeners=3, k=(2,), tasks=["primary"])
    tasks = list(analyze(frame).tasks.values())
    with figure_style():
        (axes,) = split_plot(tasks, ()).draw().axes
    medians = sorted(
        (np.mean(line.get_xdata()), line.get_ydata()[0])
        for line in axes.lines
        if line.get_linewidth() == 1.4
    )
    expected = frame.groupby(["condition", "gamma"])["score"].median()[tasks[0].order]
    assert [median for _, median in medians] == list(expected)
    assert split_plot(list(analyze(frame.query("gamma == 0.3")).tasks.values()), ()) is None


def test_a_long_ranking_counts_the_conditions_below_in_place_of_letters():
    frame = synthetic.ratings({f"s{n}": 10 + 5 * n for n in range(16)}, listeners=6, items=2)
    task = analyze(frame).tasks["overall"]
    rows = answer(task, simulated=False).rows
    differing = [pair for pair in task.pairs if pair.p_adjusted < 0.05]
    assert not any(row.letters for row in rows)
    assert sum(row.above for row in rows) == len(differing) > 0
    assert rows[0].above == sum(rows[0].name in (pair.a, pair.b) for pair in differing)
    assert rows[-1].above == 0
