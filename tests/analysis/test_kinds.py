"""What every kind of test has in common: names, options, scales, and true words on any table."""

import json
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from analysis import (
    AnalysisError,
    MeansTask,
    ScaleInfo,
    StudyInfo,
    TaskInfo,
    analyze,
    register_kind,
    screen_listeners,
)
from analysis.figures.style import figure_style
from analysis.kinds import KINDS
from analysis.kinds.shared.sections import Folded, Plot
from analysis.report.chapter import task_sections
from analysis.report.main_figure import main_plot, overview
from analysis.report.method import method_paragraph
from analysis.text.tables import Table
from tests.analysis import synthetic
from tests.analysis.synthetic import of_kind
from tests.files import ROOT

NEW_KINDS = ["rating", "mos", "dmos", "p835", "bs1116", "abx", "pairs", "cmos"]
MECHANISMS = ["mos", "p835", "bs1116", "abx", "pairs", "cmos"]
WORDS = ScaleInfo(low=1, high=3, step=1, points={1: "bad", 2: "fair", 3: "good"}, categories=True)


def everything_said(results, *, draw=False):
    """Every sentence, caption and cell of the report, without the cost of its page."""
    texts = [results.summary(), method_paragraph(results)]
    tasks = list(results.tasks.values())
    blocks = [b for task in tasks for section in task_sections(task).values() for b in section]
    for block in [main_plot(tasks, ()), *blocks]:
        block = block.table if isinstance(block, Folded) else block
        texts.append(block if isinstance(block, str) else block.caption)
        if isinstance(block, Table):
            texts += map(" ".join, block.cells())
        if draw and isinstance(block, Plot):
            with figure_style():
                block.draw()
    return " ".join(" ".join(texts).split())


@pytest.mark.parametrize("test", NEW_KINDS)
def test_the_fixed_names_and_the_options(test):
    frame = of_kind(test)
    results = analyze(
        frame,
        screening=False,
        rename={"top": "A best", "low": "tie"},
        order=["mid"],
        exclude_listeners=["L02"],
        exclude_items=["i3"],
    )
    task = results.to_dict()["tasks"]["overall"]
    assert (task["test"], task["excluded"], task["n_listeners"]) == (test, ["L02"], 5)
    assert list(task["conditions"]) == ["mid", "A best", "tie"]
    assert "“top”" not in everything_said(replace(results, notes=[]))

    kept = frame[(frame["listener"] != "L02") & (frame["item"] != "i3")]
    plain = analyze(kept, screening=False).to_dict()["tasks"]["overall"]["conditions"]
    for new, old in {"A best": "top", "mid": "mid", "tie": "low"}.items():
        found = task["conditions"][new]
        assert found["ci95_low"] < found["estimate"] < found["ci95_high"]
        for key in ("estimate", "ci95_low", "mean"):
            assert found[key] == pytest.approx(plain[old][key], rel=1e-4)
    assert plain["low"]["estimate"] < plain["mid"]["estimate"] < plain["top"]["estimate"]


@pytest.mark.parametrize("test", ["bs1116", "abx", "pairs", "cmos"])
def test_the_columns_tell_the_kind(test):
    assert analyze(of_kind(test).drop(columns="test")).tasks["overall"].test == test


def test_a_mushra_table_stays_one_whatever_else_it_has():
    frame = synthetic.ratings({"a": 50}, listeners=1).assign(correct=1, a="x", b="y", test="Pilot")
    assert analyze(frame).tasks["overall"].test == "mushra"
    described = synthetic.ratings({"a": 50, "b": 60}, listeners=1).assign(
        scale=lambda r: r["condition"]
    )
    assert list(analyze(described).tasks) == ["overall"]
    assert analyze(frame, test="Rating").tasks["overall"].test == "rating"
    with pytest.raises(AnalysisError, match=r"no kind of test “mso”.*Did you mean “mos”"):
        analyze(frame, test="mso")
    with pytest.raises(AnalysisError, match="no column “choice”"):
        analyze(frame, test="pairs")
    with pytest.raises(AnalysisError, match="“overall” mixes the kinds “mos” and “abx”"):
        analyze(pd.concat([of_kind("mos"), of_kind("abx")]))


def test_a_test_that_the_table_overrules_is_pointed_out():
    assert "not rating" in analyze(of_kind("abx"), test="rating").warnings[0]


@pytest.mark.parametrize("test", NEW_KINDS)
def test_a_task_without_ratings_keeps_its_kind(test):
    study = StudyInfo(tasks={"t": "Title"}, details={"t": TaskInfo(test)})
    results = analyze(pd.DataFrame(), study=study)
    assert results.to_dict()["tasks"]["t"]["test"] == test
    assert "There are no ratings yet" in everything_said(results, draw=test in MECHANISMS)


@pytest.mark.parametrize("test", MECHANISMS)
def test_one_listener_gets_estimates_and_no_test_between_listeners(test):
    results = analyze(of_kind(test, listeners=1, repeats=4), screening=False)
    task = results.to_dict()["tasks"]["overall"]
    assert all(c["estimate"] is not None for c in task["conditions"].values())
    assert {c["ci95_low"] for c in task["conditions"].values()} == {None}
    assert {pair["p"] for pair in task["pairs"]} == {None}
    assert not re.search("significant|95% int", " ".join(task["findings"]).split("That does")[0])
    assert not re.search("t-test|mixed model|robust|ANOVA", method_paragraph(results))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("test", MECHANISMS)
@settings(max_examples=8, phases=[Phase.generate])
@given(st.integers(0, 10**6))
def test_any_small_ragged_table_gives_defined_figures(test, seed):
    random = np.random.default_rng(seed)
    frame = of_kind(test, listeners=int(random.integers(1, 5)), seed=seed)
    frame = frame.replace({"top": random.choice(["top", "reference", "noisy"])})
    if random.random() < 0.4:  # Everyone answers alike.
        stimulus = [name for name in ("condition", "a", "b") if name in frame]
        answers = [name for name in KINDS[test].columns if name not in stimulus]
        frame[answers] = frame.groupby(stimulus if len(stimulus) > 1 else "test")[
            answers
        ].transform("first")
    frame = frame[random.random(len(frame)) < random.choice([0.1, 0.4, 1])]
    results = analyze(frame, test=test, screening=bool(random.integers(2)))
    said = everything_said(results, draw=seed % 4 == 0)
    assert not re.search(r"\b(nan|inf|None)\b|\d{6}\.\d", said)
    json.dumps(results.to_dict(), allow_nan=False)


def test_each_scale_is_analysed_by_itself_and_a_listener_finishes_once():
    frames = {
        "SIG": synthetic.votes({"noisy": 4.2, "net": 3.4, "clean": 4.8}, listeners=8, items=3),
        "BAK": synthetic.votes({"noisy": 2, "net": 4, "clean": 4.8}, listeners=8, items=3, seed=2),
    }
    frame = pd.concat([rows.assign(scale=name) for name, rows in frames.items()])[:-1]
    results = analyze(frame.assign(finished=frame["listener"] != "L08", task="t"), test="p835")
    tasks = results.to_dict()["tasks"]
    assert list(tasks) == ["t/SIG", "t/BAK"]
    for name, rows in frames.items():
        task, means = (
            tasks[f"t/{name}"],
            rows[rows["listener"] != "L08"].groupby("condition")["score"].mean(),
        )
        assert task["excluded"] == ["L08"]
        gains = {n: pair["mean_difference"] for n, pair in task["against_input"].items()}
        assert gains == pytest.approx((means - means["noisy"]).drop("noisy").to_dict())
    assert "unprocessed input is rated significantly below “net”" in " ".join(
        tasks["t/BAK"]["findings"]
    )

    unnamed = frames["SIG"].replace({"noisy": "raw"})
    assert "No unprocessed input was found" in analyze(unnamed, test="p835").warnings[0]
    assert set(analyze(unnamed, test="p835", reference="raw").tasks["overall"].gains) == {
        "net",
        "clean",
    }


def test_scales_of_words_and_with_negative_grades():
    votes = synthetic.votes({"a": 2, "b": 4}, listeners=4, items=2)
    words = votes.assign(score=votes["score"].clip(2, 4) - 1, task="words")
    signed = votes.assign(score=(votes["score"] - 3) * 1.5, task="signed")
    width = ScaleInfo("", "How wide?", -3, 3, 0.5, bands=["Narrower", "Same", "Wider"])
    details = {
        "words": TaskInfo("rating", [WORDS]),
        "signed": TaskInfo("rating", [width], repeats=2),
    }
    results = analyze(pd.concat([words, signed]), study=StudyInfo(details=details))
    counted = words[words["condition"] == "a"]["score"].value_counts()
    assert results.tasks["words"].conditions["a"].counts == {
        f"{n}": counted.get(n, 0) for n in (1, 2, 3)
    }
    task = results.tasks["signed"]
    assert task.conditions["a"].estimate == pytest.approx(
        signed[signed["condition"] == "a"]["score"].mean()
    )
    assert (task.axis.low, task.axis.marks) == (-3, {-2: "Narrower", 0: "Same", 2: "Wider"})
    method = method_paragraph(results)
    assert "3 categories from 1 to 3, labelled “bad”, “fair” and “good”" in method
    assert "a slider from −3 to +3" in method
    assert "Each trial of “signed” was presented 2 times" in method

    exported = words.assign(answer=words["score"].map(WORDS.points))
    assert analyze(exported, test="rating").tasks["words"].axis.marks == WORDS.points


@pytest.fixture(scope="module")
def mixed():
    frames = [
        of_kind(test, listeners=4).assign(task=test) for test in ["mos", "dmos", *MECHANISMS[2:]]
    ]
    frames.append(
        synthetic.ratings({"reference": 100, "low": 40}, listeners=4, items=2).assign(task="mushra")
    )
    return pd.concat(frames, ignore_index=True)


def test_mixed_kinds_share_a_report_but_no_axis(mixed):
    results = analyze(mixed, screening=False)
    assert {name: task.test for name, task in results.tasks.items()} == {
        n: n for n in mixed["task"]
    }
    alone = analyze(of_kind("pairs", listeners=4)).tasks["overall"]
    assert results.tasks["pairs"].conditions == alone.conditions
    with figure_style():
        panels = overview(list(results.tasks.values())).axes
    labels = [axes.get_ylabel() for axes in panels]
    assert labels == [task.panel_label for task in results.tasks.values()]
    assert len(set(labels)) == len(labels)
    assert all(axes.get_yticklabels() for axes in panels)
    method = method_paragraph(results)
    assert method.count("linear mixed model") == 1
    assert "For “dmos” and “mos”, estimates" in method
    assert "For “abx”, each listener's answers had a one-sided exact" in method


def test_screening_alone_covers_the_kinds_that_have_rules(mixed):
    frame = mixed.copy()
    frame.loc[(frame["listener"] == "L02") & (frame["condition"] == "reference"), "score"] = 50
    frame.loc[
        (frame["listener"] == "L03") & (frame["task"] == "bs1116"), ["score", "reference_score"]
    ] = 5
    found = screen_listeners(frame.drop(columns=["a", "correct"]))
    assert set(found) == {"mushra", "bs1116"}
    assert list(found["mushra"].excluded) == ["L02"]
    assert "L03" in found["bs1116"].excluded


def test_screening_loads_nothing_that_draws():
    program = (
        "import sys, analysis; from tests.analysis.synthetic import of_kind;"
        "assert analysis.screen_listeners(of_kind('bs1116'));"
        "assert not {'matplotlib', 'statsmodels', 'scipy.stats'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True, cwd=ROOT)


@pytest.mark.usefixtures("blank_figures")
def test_a_kind_from_outside(monkeypatch):
    monkeypatch.setitem(KINDS, "loudness", KINDS["mos"])  # So that the name goes afterwards.
    del KINDS["loudness"]

    @register_kind
    class Loudness(MeansTask):
        test = "loudness"
        procedure = "Listeners matched the level."

    frame = synthetic.ratings({"a": 40, "b": 60}, items=1).assign(score=lambda r: r["score"] * -10)
    results = analyze(frame, test="loudness")
    found = results.to_dict()["tasks"]["overall"]["conditions"]["a"]
    assert found["estimate"] == pytest.approx(frame[frame["condition"] == "a"]["score"].mean())
    assert "Listeners matched the level." in results.html()
    with pytest.raises(AnalysisError, match="“acr” already"):
        register_kind(type("Other", (MeansTask,), {"test": "acr"}))
