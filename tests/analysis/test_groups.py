"""Groups of listeners and of items, against R, SciPy and statsmodels."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import AnalysisError, Reuse, analyze, read_ratings
from analysis.kinds import KINDS
from tests.analysis import synthetic

SYSTEMS = {"a": 40, "b": 50, "c": 60}


def by(frame, name="group", **options):
    return analyze(frame, by=[name], **options).to_dict()["tasks"]["overall"]["by"][name]


def answer(frame, name="group"):
    return analyze(frame, by=[name]).tasks["overall"].questions[0].answer


def grouped(frame, unit, first):
    """The `first` listeners or items are `x`, and the others `y`."""
    return frame.assign(group=np.where(pd.factorize(frame[unit])[0] < first, "x", "y"))


def raised(frame, points, condition="a"):
    chosen = (frame["group"] == "x") & (frame["condition"] == condition)
    return frame.assign(score=(frame["score"] + points * chosen).clip(0, 100))


@pytest.mark.parametrize(
    ("conditions", "expected"),
    [
        (["Param1", "Param2"], (0.355**2, 1, 11.02)),
        (["FOA", "Harpex", "Param1", "Param2"], (0.161, 3, 12.18)),
    ],
)
def test_the_interaction_equals_r_on_real_listeners(shared, conditions, expected):
    frame = read_ratings(shared / "ratings/ambisonics_coding/ratings.csv")
    frame["group"] = frame["listener"].isin(analyze(frame).tasks["overall"].listeners)
    found = by(frame[frame["condition"].isin(conditions)])
    test = found["interaction"]
    assert (test["F"], test["df1"], test["df2"]) == pytest.approx(expected, rel=3e-3)
    assert [level["n_listeners"] for level in found["levels"].values()] == [8, 14]


def test_two_groups_of_listeners_have_welchs_tests():
    frame = raised(grouped(synthetic.ratings({"a": 40, "b": 50}), "listener", 4), 9)
    means = frame.pivot_table("score", ["group", "listener"], "condition")
    found = by(frame)
    for key, values in {"p": means.mean(axis=1), "p_interaction": means["a"] - means["b"]}.items():
        expected = stats.ttest_ind(values["x"], values["y"], equal_var=False)
        assert found[key] == pytest.approx(expected.pvalue)
    own = means["a"]["x"]
    low, high = stats.t.interval(0.95, 3, own.mean(), own.sem())
    assert list(found["levels"]["x"]["conditions"]["a"].values()) == pytest.approx(
        [own.mean(), low, high]
    )


def test_three_groups_have_welchs_anova():
    scores = {"x": [10, 14, 19], "y": [30, 22, 41, 35], "z": [20, 21, 25, 24, 18]}
    rows = [(f"{g}{n}", "i", "a", x, g) for g in scores for n, x in enumerate(scores[g])]
    found = by(pd.DataFrame(rows, columns=["listener", "item", "condition", "score", "group"]))
    # oneway.test(score ~ group) in R
    assert (found["overall"]["F"], found["overall"]["df2"]) == pytest.approx(
        (6.1497, 4.1937), rel=1e-4
    )
    assert found["p_interaction"] is None


def test_groups_of_items_allow_for_the_listeners_as_lmertest_does():
    frame = grouped(synthetic.with_item_effects(synthetic.ratings({"a": 40, "b": 50})), "item", 4)
    taste = pd.factorize(frame["listener"])[0] % 5 * 4
    frame = raised(frame, taste)
    lead = next(each for each in by(frame)["differences"] if each["condition"])
    # lmer(d ~ group + (1|listener) + (1|listener:group) + (1|item)), with d = a − b
    assert (lead["estimate"], lead["se"]) == pytest.approx((9.791667, 4.579637), rel=1e-3)


def test_the_sentence_names_the_condition_that_a_group_hears_otherwise():
    frame = grouped(synthetic.ratings(SYSTEMS, listeners=20), "listener", 8)
    assert "No significant difference was found in how the systems" in answer(frame)
    assert "“a” does better with “x” than with “y”" in answer(raised(frame, 25))
    assert "“a” does better with “y” than with “x”" in answer(raised(frame, -25))


def test_the_sentence_speaks_only_of_the_groups_that_were_tested():
    frame = grouped(synthetic.ratings(SYSTEMS), "listener", 5)
    frame.loc[frame["listener"] == "L12", "group"] = "alone"
    assert "for “x” (5 listeners) and “y” (6 listeners), on" in answer(frame)
    assert "alone" not in answer(frame)


def test_screening_is_reported_by_group():
    frame = grouped(synthetic.ratings(), "listener", 5)
    levels = by(synthetic.rate(frame, "L02", "reference", [10] * 4))["levels"]
    assert [(g["n_listeners"], g["screened_out"]) for g in levels.values()] == [(4, 1), (7, 0)]


def test_many_numbers_are_split_at_the_median_and_spellings_are_one():
    frame = synthetic.ratings(SYSTEMS)
    number = pd.factorize(frame["listener"])[0]
    assert list(by(frame.assign(group=20 + number))["levels"]) == ["25 or less", "more than 25"]
    spellings = np.array(["Expert", "expert ", "Expert", "naive", "naive", "n/a"])[number % 6]
    found = by(frame.assign(group=spellings))
    assert {name: g["n_listeners"] for name, g in found["levels"].items()} == {
        "Expert": 6,
        "naive": 4,
    }
    assert found["without_level"] == ["L06", "L12"]


@pytest.mark.parametrize(
    ("change", "why"),
    [
        (lambda f: grouped(f, "listener", 1), "two groups that have at least two members"),
        (lambda f: grouped(f, "item", 4).query("listener == 'L01'"), "a single listener"),
        (lambda f: f.assign(group="x"), "only the value “x”"),
        (lambda f: f.assign(group=f["listener"]), "it has 12 values"),
        (lambda f: f.assign(group=f.index % 7), "no listener, item or condition has one value"),
        (
            lambda f: f.assign(group=pd.factorize(f["listener"])[0] % 3).loc[
                lambda own: own["group"] != pd.factorize(own["item"])[0] % 3
            ],
            "no stimulus was rated by every group",
        ),
    ],
)
def test_a_design_that_cannot_answer_says_why(change, why):
    frame = change(synthetic.ratings(SYSTEMS))
    assert why in answer(frame)
    assert by(frame)["p_interaction"] is None


def test_an_unknown_column_gets_a_suggestion():
    with pytest.raises(AnalysisError, match=r"--by: there is no column .*Did you mean “group”"):
        by(grouped(synthetic.ratings(), "item", 4), "grup")


@pytest.mark.parametrize("unit", ["listener", "item"])
@pytest.mark.parametrize("test", KINDS)
def test_every_kind_can_be_grouped(test, unit):
    if test == "preference":
        frame = synthetic.choices({"low": 0.2, "mid": 0.3, "top": 0.5})
    elif test == "mushra":
        frame = synthetic.ratings(SYSTEMS)
    else:
        frame = synthetic.of_kind(test, listeners=8)
        again = synthetic.of_kind(test, listeners=8, seed=2)
        frame = pd.concat([frame, again.assign(item=again["item"] + "b")])
    results = analyze(grouped(frame, unit, 3), by=["group"], screening=False)
    (task,) = results.to_dict()["tasks"].values()
    found = task["by"]["group"]
    assert 0 < found["p_interaction"] <= 1
    assert (found["p"] is None) == (test in ("preference", "pairs", "cmos"))
    for name, condition in task["conditions"].items():
        first, second = (g["conditions"][name]["estimate"] for g in found["levels"].values())
        whole = results.tasks["overall"].estimates[name].value
        assert min(first, second) - 0.1 <= whole <= max(first, second) + 0.1, condition


def test_a_reused_task_follows_a_changed_group():
    frame, reuse = synthetic.ratings(SYSTEMS), Reuse()
    sizes = [
        by(grouped(frame, "listener", first), reuse=reuse)["levels"]["x"]["n_listeners"]
        for first in (4, 6)
    ]
    assert sizes == [4, 6]


def test_only_what_was_asked_is_on_the_first_screen_and_in_the_method(blank_figures, tmp_path):
    frame = grouped(synthetic.ratings(SYSTEMS), "item", 4).rename(columns={"group": "../<b>Art"})
    assert "Groups by" not in analyze(frame).html()
    page = analyze(frame, by=["../<b>Art"]).write(tmp_path / "out").read_text(encoding="utf-8")
    assert "Groups by ../&lt;b&gt;Art" in page[page.index("<main>") : page.index('id="doubts"')]
    assert "The items were grouped by" in page
    assert (tmp_path / "out/figures/overall_groups--b-art.pdf").exists()
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
