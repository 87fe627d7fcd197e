"""Delay, spread, room and primaries in the views and the factorial ANOVA, against statsmodels."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.anova import AnovaRM

from analysis import analyze, read_ratings
from analysis.report.objective import plot_factor, plot_measure
from analysis.report.objective_tables import means_table, objective_summary


def rated(scenes):
    """Six simulated listeners rate two methods on each scene."""
    items = pd.DataFrame(scenes).assign(item=lambda rows: [f"i{n}" for n in rows.index])
    cells = pd.DataFrame(product("uvwxyz", ["ls", "pca"]), columns=["listener", "condition"])
    frame = cells.merge(items, how="cross")
    return frame.assign(score=np.random.default_rng(0).uniform(20, 80, len(frame)).round())


def grid(**levels):
    return [dict(zip(levels, each, strict=True)) for each in product(*levels.values())]


def task_of(frame):
    return analyze(frame, screening=False).tasks["overall"]


def expected(frame, factors):
    frame = frame.rename(columns={"condition": "method"})
    model = AnovaRM(frame, "score", "listener", ["method", *factors], aggregate_func="mean")
    return model.fit().anova_table


def assert_equal(effects, table):
    for term, row in table.iterrows():
        found = effects[term]
        assert (found.F, found.df1, found.df2, found.p) == pytest.approx(tuple(row)), term


def test_crossed_factors_equal_statsmodels_and_each_has_a_view():
    levels = {"gamma": [0.3, 0.7], "delay": [0, 0.5, 10], "spread": [1.5, 12], "room": ["a", "b"]}
    frame = rated(grid(**levels, k=[2], pair=["p"]))
    task, table = task_of(frame), expected(frame, levels)
    assert set(task.factorial) == set(table.index)
    assert_equal(task.factorial, table)
    assert list(task.views) == ["item", *levels]
    late = next(c for c in task.views["delay"] if (c.level, c.condition) == ("10", "ls"))
    assert late.mean == pytest.approx(frame.query("delay == 10 and condition == 'ls'").score.mean())


def test_a_factor_that_groups_the_pairs_is_tested_on_their_means():
    scenes = grid(gamma=[0.3, 0.7], pair=["solo", "other", "trio"])
    frame = rated([s | {"primaries": 3} if s["pair"] == "trio" else s | {"k": 2} for s in scenes])
    frame["primaries"] = frame["primaries"].fillna(1)
    effects = task_of(frame).factorial
    assert_equal(effects, expected(frame, ["gamma", "pair"]))
    assert_equal(effects, expected(frame, ["gamma", "primaries"]).filter(like="primaries", axis=0))
    assert len(effects) == 7 + 4


def test_factors_that_are_not_crossed_become_one():
    gamma = [0.3, 0.7]
    frame = rated(grid(gamma=gamma, pair=["a"], k=[1, 2]) + grid(gamma=gamma, pair=["trio"]))
    table = expected(frame.assign(scene=frame["pair"] + frame["k"].map(str)), ["gamma", "scene"])
    effects = task_of(frame).factorial
    assert set(effects) == set(table.index)
    assert_equal(effects, table)


def test_a_room_is_no_factor_of_another_kind_of_study():
    task = task_of(rated(grid(room=["lab", "home"], delay=[1, 2])))
    assert (list(task.views), task.factorial) == (["item"], None)


def test_the_factors_are_read_from_a_spreadsheets_csv(tmp_path):
    frame = rated(grid(gamma=[0.5], delay=[0, 0.5], room=["hall", "none"], primaries=[2]))
    frame.rename(columns=str.title).to_csv(tmp_path / "r.csv", sep=";", decimal=",", index=False)
    assert task_of(read_ratings(tmp_path / "r.csv")).factorial == task_of(frame).factorial


def test_objective_means_are_given_at_each_level():
    keys = {"component": ["primary", "ambient"], "condition": ["pca"], "gamma": [0.5]}
    table = pd.DataFrame(grid(**keys, delay=[10, 2, np.nan], k=[1, np.nan], room=["hall"]))
    table["esr"] = table["delay"] + 2
    table["item"] = table["delay"].map(str) + table["k"].map(str)
    cells = means_table(table, "primary", "delay").cells()
    assert cells == [["2", "pca", "4.00"], ["10", "pca", "12.00"]]
    assert plot_factor(table, "delay").axes[0].lines[0].get_ydata() == pytest.approx([4, 12])
    assert ["pca", "4.00", "12.00"] in map(str.split, objective_summary(table).splitlines())
    assert "room" not in objective_summary(table)
    titles = [axes.get_title() for axes in plot_measure(table, "esr").axes]
    assert titles[:2] == ["Primary, k = 1", "Primary, several k"]


@pytest.mark.parametrize("changes_with", ["listener and item", "listener", "condition"])
def test_a_k_that_changes_within_an_item_is_still_shown(changes_with):
    frame = rated(grid(gamma=[0.5] * 4))
    turns = sum(pd.factorize(frame[column])[0] for column in changes_with.split(" and "))
    frame["k"] = 1 + 2 * (turns % 2)
    means = frame.groupby(["k", "condition"])["score"].mean()
    shown = {(int(cell.level), cell.condition): cell.mean for cell in task_of(frame).views["k"]}
    assert shown == pytest.approx(means.to_dict())
