"""Plans are even in what each listener gets, and in what all of them get together."""

from collections import Counter
from itertools import combinations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components
from scipy.stats import binomtest

from mushra.steps.duration import served_effort
from mushra.steps.plan import draw_plan
from tests.mushra.test_plan import conditions_of, design


def trials_of(study, catalogue, listener, counts=None):
    plan = draw_plan(study, catalogue, listener, counts)
    if counts is not None:
        counts.update((step.task, step.item, step.conditions) for step in plan)
    return [(step.item, *conditions_of(step, catalogue)) for step in plan]


@given(st.integers(2, 8), st.integers(1, 4), st.integers(1, 3), st.integers(1, 1000))
def test_every_pair_comes_and_sides_are_even(systems, items, repeats, couple):
    study, catalogue = design("abcd"[:items], systems, test="pairs", repeats=repeats)
    trials = trials_of(study, catalogue, 2 * couple - 1)
    names = [f"s{n}" for n in range(systems)]
    assert Counter((item, *sorted(pair)) for item, *pair in trials) == {
        (item, *pair): repeats for item in "abcd"[:items] for pair in combinations(names, 2)
    }
    assert served_effort(study, catalogue).trials == len(trials)
    orders = Counter((a, b) for _, a, b in trials)
    assert all(abs(orders[a, b] - orders[b, a]) <= 1 for a, b in orders)
    first, second = Counter(a for _, a, _ in trials), Counter(b for _, _, b in trials)
    assert all(abs(first[name] - second[name]) <= 1 for name in names)
    both = Counter(trials + trials_of(study, catalogue, 2 * couple))
    assert set(both.values()) == {repeats}


def test_x_is_a_fair_coin_and_no_side_gives_the_reference_away():
    study, catalogue = design("a", 1, test="abx", repeats=20)
    listeners = [trials_of(study, catalogue, number) for number in range(1, 41)]
    assert {sum(a == "reference" for _, a, _, _ in trials) for trials in listeners} == {10}
    as_a = [sum(a == x for _, a, _, x in trials) for trials in listeners]
    assert binomtest(sum(as_a), 800).pvalue > 0.01
    assert 2.5 < np.var(as_a) < 8  # a coin gives 5; a balanced sequence would give 0


@given(st.integers(3, 9), st.integers(0, 5), st.integers(1, 12))
def test_a_subset_of_pairs_links_all_conditions_for_each_listener(systems, spare, listeners):
    size = min(systems - 1 + spare, systems * (systems - 1))
    study, catalogue = design("ab", systems, test="pairs", trials_per_listener=size)
    counts = Counter()
    for listener in range(1, listeners + 1):
        trials = trials_of(study, catalogue, listener, counts)
        links = np.zeros((systems, systems))
        for _, a, b in trials:
            links[int(a[1:]), int(b[1:])] = 1
        assert connected_components(links, directed=False)[0] == 1
        assert len({(item, *sorted(pair)) for item, *pair in trials}) == size
    least = min(counts.values()) if len(counts) == systems * (systems - 1) else 0
    assert max(counts.values()) - least <= 2


@given(st.integers(2, 8), st.integers(1, 24), st.integers(1, 15))
def test_a_subset_of_clips_has_every_condition_and_keeps_the_votes_even(systems, size, listeners):
    keys = {"test": "mos", "trials_per_listener": size, "rating": {"hidden_reference": False}}
    study, catalogue = design("abcdefghijkl", systems, **keys)
    counts = Counter()
    for listener in range(1, listeners + 1):
        trials = trials_of(study, catalogue, listener, counts)
        assert len(set(trials)) == size
        assert len({condition for _, condition in trials}) == min(size, systems)
    least = min(counts.values()) if len(counts) == 12 * systems else 0
    assert max(counts.values()) - least <= 1


def test_a_listeners_conditions_come_on_different_items():
    study, catalogue = design("abcdef", 5, test="mos", trials_per_listener=6)
    assert len({item for item, _ in trials_of(study, catalogue, 1)}) == 6


def test_an_items_clips_are_shuffled_even_where_the_order_is_fixed():
    study, catalogue = design("ab", 2, test="mos", order="fixed")
    plans = [trials_of(study, catalogue, listener) for listener in range(30)]
    assert {"".join(item for item, _ in plan) for plan in plans} == {"aaabbb"}
    assert {plan[0][1] for plan in plans} == {"reference", "s0", "s1"}


def test_tasks_keep_their_written_order_and_their_own_pages():
    tasks = {"y": {"test": "mos", "items": "b", "order": [{"title": "Now y"}, "b"]}, "x": {}}
    study, catalogue = design("ab", 1, tasks=tasks, task_order="fixed")
    for listener in range(5):
        plan = draw_plan(study, catalogue, listener)
        assert [step.kind for step in plan] == ["page", "mos", "mos", "mushra", "mushra"]
