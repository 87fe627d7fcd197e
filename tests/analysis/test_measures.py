"""Objective measures, judged against simulated listeners."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from scipy import stats

from analysis import ConditionInfo, MeasureInfo, StudyInfo, analyze, read_ratings
from analysis.figures.measures import measures_figure
from analysis.figures.style import WIDTHS, figure_style
from analysis.report import measures as wording
from analysis.stats.correlations import Points, bootstrap_intervals, difference_p
from analysis.stats.measures import judge_measures
from analysis.text.measures import measure_info
from tests.analysis import synthetic

SYSTEMS = {"a": 35, "b": 45, "c": 55, "d": 65, "e": 75}
STIMULUS = ["item", "condition"]


def rated(items=10, listeners=8):
    frame = synthetic.ratings({"reference": 100, **SYSTEMS}, listeners=listeners, items=items)
    return synthetic.with_item_effects(frame)


def measured(frame, seed=7, **measures):
    """Add measures, each as (slope, noise): the slope times the mean score, plus noise."""
    means, random = frame.groupby(STIMULUS)["score"].mean(), np.random.default_rng(seed)
    columns = {
        f"measure_{name}": slope * means + random.normal(0, noise, len(means))
        for name, (slope, noise) in measures.items()
    }
    return frame.join(pd.DataFrame(columns), on=STIMULUS)


def judged(frame, **options):
    (task,) = analyze(frame, screening=False, **options).tasks.values()
    return task


def sentence(frame, **options):
    return wording.sentence(judged(frame, **options))


def test_every_figure_agrees_with_scipy():
    frame = measured(synthetic.subset(rated(listeners=14), 7), x=(0.1, 1.5))
    frame.loc[(frame["item"] == "i2") & (frame["condition"] == "c"), "measure_x"] = np.nan
    found = judged(frame).measures["x"]

    groups = frame[frame["condition"] != "reference"].dropna().groupby(STIMULUS)
    means = groups[["measure_x", "score"]].mean()
    x, y = means.to_numpy().T
    line = stats.linregress(x, y)
    errors = abs(y - line.intercept - line.slope * x)
    margins = y - [stats.ttest_1samp(v, 0).confidence_interval().low for _, v in groups["score"]]
    within = means - means.groupby("item").transform("mean")
    expected = {
        "n": 49,
        "pearson": line.rvalue,
        "spearman": stats.spearmanr(x, y.round(9)).statistic,
        "pearson_by_condition": stats.pearsonr(*means.groupby("condition").mean().T.values)[0],
        "within_items": stats.pearsonr(*within.T.values).statistic,
        "rmse": np.sqrt(sum(errors**2) / 47),
        "rmse_star": np.sqrt(sum(np.maximum(0, errors - margins) ** 2) / 47),
        "outlier_ratio": np.mean(errors > margins),
    }
    assert 0 < expected["outlier_ratio"] < 1
    assert {name: getattr(found, name) for name in expected} == pytest.approx(expected)
    assert all(low < expected[name] < high for name, (low, high) in found.ci95.items())
    assert len(found.ci95) == 6


def two_equal_measures(random, items):
    """Six systems. Items shift both the scores and the measures, as a naive interval forgets."""
    shape, quality = (items, 6), np.linspace(-1.5, 1.5, 6)
    item, own = random.normal(size=(items, 1)), random.normal(size=shape)
    scores = quality + item + 0.6 * own + random.normal(0, 0.3, shape)
    common = quality + np.resize([0.7, -0.6, 0], 6) + 0.5 * item + 0.3 * own
    for _ in range(2):
        values = common + random.normal(size=(items, 1)) + random.normal(0, 0.6, shape)
        numbers = (each.ravel() for each in np.indices(shape))
        yield Points(*numbers, scores.ravel(), np.full(items * 6, 0.65), values.ravel())


@pytest.mark.parametrize("items", [5, 12])
def test_intervals_cover_and_equal_measures_are_seldom_told_apart(items, monkeypatch):
    monkeypatch.setattr("analysis.stats.correlations._MOST_DRAWS", 200)
    random = np.random.default_rng(items)
    truth = next(two_equal_measures(random, 30_000)).figures
    covered, told_apart = [], []
    for seed in range(400):
        first, second = two_equal_measures(random, items)
        intervals = bootstrap_intervals(first, seed).items()
        covered.append({name: each.low <= truth[name] <= each.high for name, each in intervals})
        told_apart.append(difference_p(first, second, seed) < 0.05)
    coverage = pd.DataFrame(covered, dtype=float).mean()
    assert coverage.drop(["rmse", "rmse_star"]).min() > 0.91
    assert coverage.min() > 0.88
    assert coverage.drop("outlier_ratio").max() < 0.99
    assert 0 < np.mean(told_apart) < 0.08


@pytest.mark.parametrize(("share", "tolerance"), [(1, 0.03), (0.6, 0.06)])
def test_the_ceiling_is_what_the_true_quality_reaches(share, tolerance):
    """Where votes are missing, the halves are uneven, and the ceiling is a little low."""
    random = np.random.default_rng(1)
    frame = synthetic.ratings(SYSTEMS, listeners=12, items=150).sample(frac=share, random_state=1)
    true = random.normal(0, 1, 750)[frame.groupby(STIMULUS).ngroup()]
    frame = frame.assign(measure_true=true, score=true + random.normal(0, 2.5, len(frame)))
    found, _ = judge_measures(frame, {"true": MeasureInfo("true")}, high_is_good=True, seed=1)
    expected = (1 + 2.5**2 / (12 * share)) ** -0.5
    assert found["true"].ceiling["pearson"] == pytest.approx(expected, abs=tolerance)
    assert found["true"].pearson == pytest.approx(expected, abs=0.04)


def test_the_ceiling_of_real_listeners(shared):
    frame = measured(read_ratings(shared / "ratings/bvrnn_codec/ratings.csv"), x=(1, 9))
    (found,) = analyze(frame).tasks["overall"].measures.values()
    assert (found.n, found.ceiling["pearson"]) == (112, pytest.approx(0.91, abs=0.01))


@pytest.mark.parametrize(("scale", "shift"), [(1e-12, 0), (1e-200, 0), (1e200, 0), (1e-8, 1)])
def test_a_measures_range_does_not_matter(scale, shift, tmp_path):
    frame = measured(rated(), x=(1, 9))
    frame.assign(measure_y=frame["measure_x"] * scale + shift).to_csv(tmp_path / "r.csv")
    task = judged(read_ratings(tmp_path / "r.csv"))
    for name in ("pearson", "spearman", "within_items", "pearson_by_condition", "rmse_star"):
        assert getattr(task.measures["y"], name) == pytest.approx(getattr(task.measures["x"], name))
    assert "cannot be told from" in wording.sentence(task)


@pytest.mark.parametrize(
    ("measures", "pattern"),
    [
        ({"pesq": (1, 3)}, r"PESQ follows these listeners \(r = 0.9\d, where the .* 0.9\d\)\.$"),
        ({"pesq": (1, 30), "lsd": (-1, 3)}, r"LSD follows .* best \(r = −0.9.* better than PESQ"),
        ({"pesq": (1, 9), "stoi": (1, 9)}, r".* best .*, but cannot be told from"),
        ({"pesq": (1, 12), "stoi": (-1, 1)}, r"PESQ follows .*; STOI \(r = −1.00\) goes the wrong"),
        ({"pesq": (1, 12), "mine": (-1, 1)}, r"“mine” follows these listeners best [^;]*$"),
        ({"lsd": (1, 3), "stoi": (-1, 5)}, r"No measure is shown .*; LSD .* and STOI .* go the wr"),
        ({"mine": (0, 1)}, r"“mine” is not shown to follow these listeners"),
        ({"stoi": (-0.1, 10)}, r"STOI \(r = −0.\d+\) may go the wrong way\.$"),
    ],
)
def test_the_sentence(measures, pattern):
    assert re.match(pattern, sentence(measured(rated(), **measures)))


def test_a_study_gives_titles_units_and_directions():
    study = StudyInfo(measures={"stoi": MeasureInfo("Our loss", "nats", higher_is_better=False)})
    results = analyze(measured(rated(), stoi=(1, 3)), study=study)
    document = json.loads(json.dumps(results.to_dict()))["tasks"]["overall"]
    assert document["measures_verdict"]["wrong_way"] == ["stoi"]
    assert document["measures"]["stoi"]["unit"] == "nats"
    assert document["findings"][-1].startswith("Objective measures: Our loss (r = 0.9")
    assert "bootstrap over items" in results.to_dict()["method"]


def test_a_measure_is_shown_in_its_spelling_under_its_released_key(tmp_path):
    frame = measured(rated(), **{"si-sdr": (1, 5), "ViSQOL v3": (1, 5), "mos": (1, 5)})
    frame.rename(columns={"measure_mos": "Measure myMOS"}).to_csv(tmp_path / "r.csv", index=False)
    info = judged(read_ratings(tmp_path / "r.csv")).measures_verdict.info
    labels = {"si_sdr": "SI-SDR (dB)", "visqol_v3": "ViSQOL v3", "mymos": "myMOS"}
    assert {name: each.label for name, each in info.items()} == labels
    assert measure_info("SiSDR") == MeasureInfo("SiSDR", "dB", True)


def test_empty_and_constant_measures_are_named_and_get_no_figures():
    frame = rated().assign(measure_flat=0.1, measure_none=np.nan, measure_loudness=0.0)
    frame["measure_two"] = frame["score"].where(frame["item"] + frame["condition"] == "i1a")
    task = judged(frame)
    assert task.measures == {}
    assert wording.sentence(task) == (
        "“flat” cannot be judged, as every stimulus has the same value. "
        "“none” cannot be judged, as no system's stimulus has a value. "
        "“two” cannot be judged, as fewer than three stimuli have a value."
    )
    assert "same mean score" in sentence(measured(rated(), x=(1, 1)).assign(score=50.0))


def test_a_measure_of_the_item_alone_ranks_no_systems():
    frame = rated()
    found = judged(frame.assign(measure_x=frame["item"].str[1:].astype(int) / 7)).measures["x"]
    assert (found.within_items, found.pearson_by_condition) == (None, None)


@pytest.mark.parametrize("items", [1, 4])
def test_too_few_items_give_no_intervals_and_no_verdict(items):
    task = judged(measured(rated(items), pesq=(1, 1), stoi=(-1, 1)))
    assert (task.measures["pesq"].ci95, task.measures_verdict.p_next) == ({}, None)
    assert "too few items for a test; STOI (r = −1.00) may go" in wording.sentence(task)


def test_one_listener_gives_no_ceiling_and_no_rmse_star():
    found = judged(measured(rated(listeners=1), x=(1, 5))).measures["x"]
    assert (found.ceiling["pearson"], found.rmse_star, found.outlier_ratio) == (None, None, None)
    assert found.rmse == pytest.approx(5, abs=1.5)


def test_measures_are_ranked_on_the_stimuli_that_they_share():
    frame = measured(rated(), whole=(1, 4), part=(1, 6), rare=(1, 0))
    spoilt = frame["item"].isin(["i1", "i2"])
    frame.loc[spoilt, ["measure_whole", "measure_part"]] = 300, np.nan
    frame.loc[frame["item"] != "i3", "measure_rare"] = np.nan
    task = judged(frame)
    assert task.measures["rare"].pearson > task.measures["part"].pearson > 0.8
    assert task.measures["whole"].pearson < 0.5
    assert wording.sentence(task).startswith(
        "Among the measures that can be ranked, on 40 of the 50 stimuli, “whole” follows"
    )
    limits = list(wording.section(task))[1]
    assert "“part” covers 40 and “rare” covers 5" in limits
    assert "Not ranked, for want of stimuli in common with the rest: “rare”." in limits


@pytest.mark.parametrize(
    "test", ["mushra", "mos", "dmos", "rating", "p835", "bs1116", "abx", "preference"]
)
def test_every_kind_that_scores_a_stimulus(test):
    if test == "preference":
        frame = synthetic.choices({"low": 0.1, "mid": 0.3, "top": 0.6})
    else:
        halves = [synthetic.of_kind(test, listeners=10, seed=seed) for seed in (1, 2)]
        frame = pd.concat([halves[0], halves[1].assign(item=halves[1]["item"] + "b")])
    quality = frame["condition"].map({"low": 1, "mid": 2, "top": 3})
    if test == "abx":  # Its `top` is the one that is heard most easily.
        quality = -quality
    frame = frame.assign(measure_pesq=quality, measure_lsd=quality)
    for task in analyze(frame, test=test).tasks.values():
        assert "PESQ follows these listeners best" in wording.sentence(task)
        assert task.measures_verdict.wrong_way == ["lsd"]
        assert ("If a higher score is better" in wording.sentence(task)) == (test == "rating")
        assert task.measures["pesq"].n == 18


def test_comparisons_score_a_stimulus_only_against_a_baseline():
    values = {"reference": 0, "low": -2, "mid": -1, "top": -0.3}
    frame = synthetic.graded(values, items=6).assign(test="cmos")
    version = frame["a"].mask(frame["a"] == "reference", frame["b"])
    frame["measure_pesq"] = version.map(values)
    assert "the ratings are of pairs" in sentence(frame)

    frame = frame[(frame["a"] == "reference") != (frame["b"] == "reference")]
    grades = frame["score"].mask(frame["a"] == "reference", -frame["score"])
    means = frame.assign(score=grades).groupby(["item", version])[["score", "measure_pesq"]].mean()
    found = judged(frame).measures["pesq"]
    assert found.pearson == pytest.approx(stats.pearsonr(*means.T.values).statistic)


@pytest.mark.parametrize("width", WIDTHS)
def test_the_plot_follows_the_legend(width):
    legend = {"e": ConditionInfo("Ours", "#112233"), "b": ConditionInfo("Theirs")}
    frame = measured(rated(), pesq=(1, 3), lsd=(-1, 9), mine=(1e-9, 1e-8))
    task = judged(frame, study=StudyInfo(conditions=legend))
    with figure_style(width=width):
        figure = measures_figure(task, task.stimulus_ratings, ["pesq", "lsd", "mine"])
    assert figure.get_figwidth() == WIDTHS[width]
    assert [axes.get_xlabel() for axes in figure.axes] == ["PESQ", "LSD (dB)", "mine"]
    assert [text.get_text() for text in figure.legends[0].texts] == ["Ours", "Theirs", *"acd"]
    ours = figure.axes[0].lines[0]
    assert to_hex(ours.get_color()) == "#112233"
    expected = frame[frame["condition"] == "e"].groupby("item")[["measure_pesq", "score"]].mean()
    assert ours.get_xydata() == pytest.approx(expected.to_numpy())


def test_what_a_study_records_unasked_stays_off_the_first_screen():
    task = judged(measured(rated(), loudness=(1, 9)))
    assert (wording.first_screen(task), wording.findings(task)) == ("", [])
    assert wording.sentence(task).startswith("Loudness follows")
