"""Each kind's own rules, and what its report says where the answers are degenerate."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import AnalysisError, analyze, read_ratings
from analysis.report.method import method_paragraph
from analysis.stats.detection import chance_to_pass, d_prime, exact_test
from tests.analysis import synthetic
from tests.analysis.synthetic import of_kind
from tests.analysis.test_kinds import everything_said

EXPORT = {"role": "system", "finished": True, "sha256": None}


def outcome(frame, **options):
    """The task as `results.json` has it, and its findings as one text."""
    task = analyze(frame, **options).to_dict()["tasks"]["overall"]
    return task, " ".join(task["findings"])


def test_a_reference_in_the_middle_of_the_scale(shared):
    frame = read_ratings(shared / "cases" / "ratings" / "reference-mid-scale" / "mushra.csv")
    as_mushra = analyze(frame)
    assert as_mushra.tasks["overall"].listeners == []
    assert "--test rating" in " ".join(as_mushra.warnings)
    task, said = outcome(frame, test="rating")
    means = frame.groupby("condition")["score"].mean().to_dict()
    assert {n: c["estimate"] for n, c in task["conditions"].items()} == pytest.approx(means)
    assert "The reference is rated significantly above “darker”" in said
    assert "The reference is rated significantly below “brighter”" in said


def test_a_low_hidden_reference_is_pointed_out_without_screening():
    frame = synthetic.ratings(listeners=3, items=2).replace({"score": {100: 70}})
    assert "mean score of 70.0, far below" in analyze(frame, screening=False).warnings[0]


def test_conditions_that_share_no_item_are_compared_by_listeners_means():
    frame = synthetic.ratings({"a": 50, "b": 55}, items=3)
    frame["item"] += frame["condition"]
    task, said = outcome(frame)
    means = frame.pivot_table("score", "listener", "condition")
    assert task["pairs"][0]["p"] == pytest.approx(stats.ttest_rel(means["a"], means["b"]).pvalue)
    assert "each listener's means are compared, and a difference may come from the items" in said


def test_no_test_is_claimed_where_conditions_share_no_listener():
    frame = synthetic.ratings({"a": 50, "b": 55}, items=3)
    frame["listener"] += frame["condition"]
    said = everything_said(analyze(frame))
    assert "No pair could be tested: no listener rated both" in said
    assert not any(
        test in said for test in ("is compared", "paired t-tests", "permutation test of")
    )


def test_the_estimate_allows_for_who_rated_what():
    frame = synthetic.votes({"a": 3, "b": 3}, listeners=20, taste=0, by_item=0)
    lenient = frame["listener"] < "L11"
    frame["score"] += 2 * lenient
    rare = (frame["condition"] == "a") == lenient
    task, said = outcome(frame[~rare | (frame["item"] == "i1")], test="rating")
    a, b = task["conditions"].values()
    assert b["mean"] - a["mean"] > 1
    assert abs(b["estimate"] - a["estimate"]) < 0.35
    assert "allow for who rated what" in said


def test_votes_without_any_variance_keep_their_means():
    frame = of_kind("mos").assign(score=lambda rows: np.where(rows["condition"] == "top", 5, 2))
    task, said = outcome(frame)
    assert [c["estimate"] for c in task["conditions"].values()] == [2, 2, 5]
    assert task["conditions"]["top"]["counts"] == {"1": 0, "2": 0, "3": 0, "4": 0, "5": 18}
    assert "No mixed model was fitted, as the ratings are too few or too uniform" in said
    assert "significant" not in said


@pytest.mark.parametrize("test", ["mos", "cmos", "bs1116", "pairs"])
def test_a_listener_who_always_answers_alike_is_named(test):
    frame = of_kind(test)
    alike = frame["listener"] == "L03"
    for name in {"score", "reference_score", "choice"} & set(frame):
        frame.loc[alike, name] = frame["a"] if name == "choice" else 3
    (warning,) = analyze(frame, screening=False).warnings
    assert warning.startswith("L03 gave the same answer throughout, and is counted")


def test_too_little_listening_is_pointed_out():
    frame = of_kind("pairs").assign(a_seconds=3.0, b_seconds=3.0)
    frame.loc[frame.index[frame["listener"] == "L02"][:5], "b_seconds"] = 0.2
    frame.loc[frame.index[frame["listener"] == "L04"][:4], "a_seconds"] = 0.2
    assert analyze(frame).warnings[0].startswith("L02 heard over a quarter of the stimuli for less")


def test_a_listener_who_failed_a_check_is_left_out():
    frame = of_kind("abx").assign(**EXPORT, failed=None)
    frame.loc[frame["listener"] == "L02", "failed"] = "missed 1 of 1 trap trials"
    results = analyze(frame)
    assert results.tasks["overall"].excluded == {"L02": "failed a check: missed 1 of 1 trap trials"}
    assert "who failed a check during the test" in method_paragraph(results)
    assert analyze(frame, screening=False).tasks["overall"].excluded == {}


def test_scores_off_the_usual_scale_and_a_backwards_null_pair_are_pointed_out():
    frame = of_kind("dmos").replace({"low": "reference"})
    frame.loc[2, "score"] = 44
    warnings = " ".join(analyze(frame).warnings)
    assert "outside the usual scale, 1–5" in warnings
    assert "numbered backwards" in " ".join(analyze(frame.drop(index=2)).warnings)


def test_bs1116_keeps_a_constant_negative_grade_and_drops_a_constant_zero():
    frame = of_kind("bs1116")
    for listener, grade in {"L01": 4.0, "L02": 5.0}.items():
        frame.loc[frame["listener"] == listener, ["score", "reference_score"]] = grade, 5.0
    task, said = outcome(frame)
    assert "L02" in task["excluded"]
    assert "L01" in task["listeners"]
    everyone = (frame["score"] - frame["reference_score"]).groupby(frame["condition"]).mean()
    assert {n: g["estimate"] for n, g in task["unscreened"].items()} == pytest.approx(
        dict(everyone)
    )
    assert "With those who failed post-screening" in said


def test_an_impairment_that_only_screening_makes_is_called_so():
    frame = synthetic.impairments({"a": 0}, listeners=80, items=12, guessers=80)
    said = outcome(frame)[1]
    assert "Graded significantly below the hidden reference: “a”" in said
    assert "With them, no impairment is shown for “a”" in said


def test_bs1116_where_nothing_is_heard():
    frame = synthetic.impairments({"a": 0, "b": 0}, listeners=5, guessers=5, seed=2)
    assert "so the test may have been insensitive" in outcome(frame, screening=False)[1]
    said = everything_said(analyze(frame), draw=True)
    assert "No listener is left to analyse: 5 failed post-screening" in said
    assert "Unscreened scores" in said


@pytest.mark.parametrize(("right", "trials"), [(5, 5), (9, 10), (12, 16), (15, 20), (18, 25)])
def test_the_usual_abx_thresholds(right, trials):
    assert exact_test(right, trials - right).p < 0.05 < exact_test(right - 1, trials - right + 1).p
    assert chance_to_pass(trials, 0.7) == pytest.approx(stats.binom.sf(right - 1, trials, 0.7))


@pytest.mark.parametrize("strategy", ["independent", "differencing"])
def test_d_prime_recovers_a_simulated_observer(strategy):
    a, b, x = np.random.default_rng(1).normal([[0], [1.5], [0]], 1, (3, 200_000))
    right = (a - b) * (x - 0.75) > 0 if strategy == "independent" else abs(x - a) < abs(x - b)
    assert d_prime(right.mean(), strategy) == pytest.approx(1.5, abs=0.02)
    assert (d_prime(0.4, strategy), d_prime(1, strategy)) == (0, None)


def answers(*each):
    rows = [(f"L{n}", "i", "mp3", cell) for n, own in enumerate(each, 1) for cell in own]
    return pd.DataFrame(rows, columns=["listener", "item", "condition", "correct"])


def test_one_abx_listener():
    said = outcome(answers(["yes"] * 12 + ["no"] * 4))[1]
    assert "“mp3” is audible: L1 is right in 12 of 16 trials (exact test, p = 0.038)" in said
    said = outcome(answers([True] * 11 + [False] * 5))[1]
    assert "allows a share of up to 89%" in said
    assert "passes an unadjusted test 45% of the time" in said


def test_an_abx_panel_that_is_always_right():
    task, said = outcome(answers(*[[1]] * 8))
    found = task["conditions"]["mp3"]
    assert (found["p"], found["t"], found["d_prime_independent"]) == (0.5**8, None, None)
    assert "right significantly more often than chance for “mp3” (100%)" in said


def test_undecided_abx_trials_are_half_right_and_not_tested():
    task, said = outcome(answers([1] * 5 + [0.5] * 3))
    own = task["conditions"]["mp3"]["listeners"]["L1"]
    assert (own["share"], own["p"]) == pytest.approx((6.5 / 8, 1 / 32))
    assert "3 of 8 trials had no decision" in said


@pytest.mark.parametrize(
    ("test", "column", "message"),
    [
        ("abx", "correct", "the answer “2” is not 1"),
        ("pairs", "choice", "the choice “2” is neither"),
    ],
)
def test_an_impossible_answer_is_refused(test, column, message):
    frame = of_kind(test).astype({column: object})
    frame.loc[4, column] = "2"
    with pytest.raises(AnalysisError, match=f"Row 5 of the ratings: {message}"):
        analyze(frame)


def test_two_conditions_are_tested_on_the_listeners_shares():
    frame = synthetic.paired({"new": 0.8, "old": 0}, ties=0.4)
    task, said = outcome(frame)
    won = frame["choice"].map({"new": 1, "tie": 0.5, "old": 0})
    assert task["pairs"][0]["p"] == pytest.approx(
        stats.ttest_1samp(won.groupby(frame["listener"]).mean(), 0.5).pvalue
    )
    assert task["conditions"]["new"]["estimate"] == pytest.approx(
        np.log(won.mean() / (1 - won.mean())) / 2
    )
    assert task["share_of_ties"] == (frame["choice"] == "tie").mean() > 0
    assert "Judged significantly worse than “new”: “old”" in said


def test_the_ways_to_write_a_choice_agree():
    frame = of_kind("pairs", ties=0.4)
    expected = outcome(frame)[0]["conditions"]
    sides = np.select(
        [frame["choice"] == frame["a"], frame["choice"] == frame["b"]], ["A", "B"], "No preference"
    )
    assert outcome(frame.assign(choice=sides))[0]["conditions"] == expected
    named_tie = frame.replace({"choice": {"tie": None}}).replace({"mid": "tie"})
    assert outcome(named_tie)[0]["conditions"]["tie"] == pytest.approx(expected["mid"])


def test_a_condition_that_never_loses():
    frame = synthetic.paired({"a": 0, "b": 0.5, "c": 1, "best": 50})
    task, said = outcome(frame)
    without = outcome(frame[frame["choice"] != "best"])[0]["conditions"]
    assert task["conditions"]["best"]["estimate"] is None
    assert all(task["conditions"][n]["ci95_low"] == without[n]["ci95_low"] for n in "abc")
    assert "“best” never lost to “a”, “b” and “c” (216 trials)" in said
    assert "“best” is above “a”" in said
    assert next(p["p"] for p in task["pairs"] if p["b"] == "best") == 2 * 0.5**12


def test_a_strict_order_has_no_values_at_all():
    results = analyze(synthetic.paired({"a": 0, "b": 50, "c": 100}))
    assert results.tasks["overall"].estimates == {}
    assert "“b” never lost to “a”, and never won against “c”" in everything_said(results, draw=True)


@pytest.mark.parametrize("make", [synthetic.paired, synthetic.graded])
def test_unlinked_groups_are_not_compared(make):
    frame = pd.concat([make({"a": 0, "b": 1, "c": 0.5}), make({"x": 0, "y": 1}, seed=2)])
    task, said = outcome(frame)
    assert task["groups"] == [["a", "b", "c"], ["x", "y"]]
    assert {p["p"] for p in task["pairs"] if p["a"] < "x" <= p["b"]} == {None}
    assert "No trial links these groups" in said
    assert "highest" not in said


def test_preferences_that_run_in_a_circle_do_not_fit():
    frame = synthetic.paired(dict.fromkeys("abc", 0))
    winner = {"ab": "a", "ba": "a", "bc": "b", "cb": "b", "ac": "c", "ca": "c"}
    frame["choice"] = frame["choice"].where(
        frame["item"] == "i1", (frame["a"] + frame["b"]).map(winner)
    )
    assert "One scale does not fit all pairs" in outcome(frame)[1]


def test_cmos_against_one_baseline_is_turned_one_way():
    frame = synthetic.graded({"raw": 0, "x": 1, "y": -1}, bias=0.5)
    frame = frame[(frame["a"] == "raw") | (frame["b"] == "raw")]
    task, said = outcome(frame)
    turned = frame["score"].where(frame["a"] == "x", -frame["score"])[
        (frame[["a", "b"]] == "x").any(axis=1)
    ]
    met = task["comparisons"][0]
    assert (met["a"], met["b"], met["estimate"]) == ("x", "raw", pytest.approx(turned.mean()))
    assert met["counts"] == {str(grade): (turned == grade).sum() for grade in range(-3, 4)}
    assert "Judged significantly worse than “raw”: “y”" in said
    assert "Being heard first changes a stimulus's grade by +0.5" in said
    assert "In the 36 null pairs" in outcome(frame.drop(columns="position"))[1]
    one_order = analyze(frame[frame["a"] == "raw"])
    assert "The order was not balanced" in one_order.warnings[0]
