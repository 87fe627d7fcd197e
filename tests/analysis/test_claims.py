"""Better than, no worse than, equivalent to."""

import html
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.weightstats import ttost_paired

from analysis import AnalysisError, AnalysisPlan, Claim, StudyInfo, analyze, read_ratings
from analysis.claims.verdicts import outcome_of
from analysis.kinds import KINDS
from analysis.report.method import method_paragraph
from analysis.stats.contrast_result import Contrast
from analysis.stats.two_way import Mean
from tests.analysis import synthetic
from tests.analysis.test_new_items import with_leads

SCORES = synthetic.ratings({"reference": 100, "ours": 70, "twin": 70, "old": 50}, taste=1, noise=4)


def judged(frame, *claims, **options):
    tasks = analyze(frame, claims=claims, **options).to_dict()["tasks"]
    return [claim for task in tasks.values() for claim in task["claims"]]


def test_verdicts_are_adjusted_over_the_claims_alone(blank_figures):
    claims = [
        Claim("better", "ours", "old"),
        Claim("better", "old", "ours"),
        Claim("no_worse", "ours", "twin", 5),
        Claim("equivalent", "ours", "twin", 5),
        Claim("equivalent", "ours", "old", 5),
        Claim("better", "ours", "old", 30),
    ]
    found = judged(SCORES, *claims)
    assert [claim["holds"] for claim in found] == [True, False, True, True, False, False]
    assert [claim["contradicted"] for claim in found] == [False, True, False, False, True, True]
    expected = multipletests([claim["p"] for claim in found], method="holm")[1]
    assert [claim["p_adjusted"] for claim in found] == pytest.approx(expected)
    results = analyze(SCORES, claims=claims)
    first_screen = html.unescape(results.html()).split('id="doubts"')[0]
    assert "Holds:</strong> “ours” is no worse than “twin”, within a margin of 5." in first_screen
    assert first_screen.count("90% interval") == 6
    assert "Not shown: “old” is better than “ours”." in results.summary()
    assert "Holm's adjustment over the claims" in method_paragraph(results)
    assert "before the first rating" not in first_screen + method_paragraph(results)


def test_a_verdict_says_what_kept_a_claim_from_holding():
    frame = with_leads([30, 25, 20, -10, -15, -5])
    (found,) = judged(frame, Claim("better", "a", "b"))
    assert (found["holds"], found["on_these_items"]["holds"]) == (False, True)
    assert "It holds on these 6 items alone" in found["sentence"]
    just_enough = Claim("no_worse", "a", "b", 0.1 - found["ci90_low"])
    assert judged(frame, just_enough)[0]["holds"]
    found, _ = judged(frame, just_enough, Claim("better", "b", "a"))
    assert "fails only by the adjustment" in found["sentence"]


@given(st.floats(-10, 10), st.floats(0.1, 5), st.floats(1, 100), st.floats(0.1, 10))
def test_a_claim_holds_exactly_if_its_interval_fits(difference, se, df, margin):
    contrast = Contrast().tested(Mean(difference, se, df))
    low, high = stats.t.interval(0.9, df, difference, se)
    rooms = {"better": low - margin, "no_worse": low + margin}
    rooms["equivalent"] = min(low + margin, margin - high)
    for kind, room in rooms.items():
        p = outcome_of(Claim(kind, "a", "b", margin), contrast).p
        assert abs(room) < 1e-6 or (p < 0.05) == (room > 0)


def test_one_item_gives_a_verdict_on_that_item_alone():
    frame = SCORES.query("item == 'i1'")
    (found,) = judged(frame, Claim("equivalent", "ours", "twin", 8))
    ours, twin = (
        frame.loc[frame["condition"] == name, "score"].to_numpy() for name in ("ours", "twin")
    )
    assert found["on_these_items"]["p"] == pytest.approx(ttost_paired(ours, twin, -8, 8)[0])
    assert (found["holds"], found["p"]) == (None, None)
    assert "a single item. On this one item it holds" in found["sentence"]


@pytest.mark.parametrize("test", [name for name in KINDS if name != "abx"])
def test_every_kind_that_ranks(test):
    frame = synthetic.of_kind(test, listeners=20)
    if test == "preference":
        frame = synthetic.choices({"low": 0.1, "mid": 0.2, "top": 0.7})
    claims = [Claim("better", "top", "low"), Claim("no_worse", "low", "top", 0.1)]
    assert [claim["holds"] for claim in judged(frame, *claims)] == [True, False]


def test_a_margin_between_choices_is_in_shares_of_their_own_trials():
    trials = synthetic.of_kind("pairs")
    met = trials.query("a != 'mid' and b != 'mid'")
    (found,) = judged(trials, Claim("no_worse", "top", "low", 0.1))
    assert found["mean_difference"] == pytest.approx(2 * (met["choice"] == "top").mean() - 1)
    assert "a margin of 10 percentage points" in found["sentence"]
    (found,) = judged(trials.drop(met.index), Claim("better", "top", "low"))
    assert "never met" in found["reason"]


def test_bs1116_can_show_transparency_within_a_margin():
    frame = synthetic.impairments({"clean": 0, "rough": 2}, listeners=20, items=8, by_item=0.05)
    claims = [Claim("equivalent", name, "reference", 0.5) for name in ("clean", "rough")]
    assert [claim["holds"] for claim in judged(frame, *claims)] == [True, False]


@pytest.mark.parametrize("names", [("x", "reference"), ("chance", "x")])
def test_abx_bounds_the_average_listener(names):
    frame = synthetic.abx({"x": 0.5}, items=1, repeats=40, taste=0)
    (found,) = judged(frame, Claim("equivalent", *names, 0.1))
    shares = frame.groupby("listener")["correct"].mean()
    assert found["p"] == pytest.approx(stats.ttest_1samp(shares, 0.6, alternative="less").pvalue)
    assert "less than 60% of the time" in found["sentence"]
    assert "inaudible" not in found["sentence"]


def test_real_claims_as_in_r(shared):
    scores = read_ratings(shared / "ratings/s4_compressor/ratings.csv")
    names = "single-chain-c32-f4", "TCN-300-C"
    found = judged(scores, Claim("equivalent", *names, 5), Claim("no_worse", *names, 5))
    assert [claim["p"] for claim in found] == pytest.approx([0.0319, 0.0018], abs=5e-5)
    answers = read_ratings(shared / "ratings/abx_phase/ratings.csv")
    (found,) = judged(answers, Claim("equivalent", "hotelcalifornia", "reference", 0.1))
    assert (found["p"], 0.5 + found["ci90_high"]) == pytest.approx((0.0022, 0.5586), abs=5e-5)


def test_names_may_be_old_or_new_and_a_claim_counts_once():
    claims = [Claim("equivalent", "OURS", "twin", 5), Claim("equivalent", "twin", "New", 5)]
    (found,) = judged(SCORES, *claims, rename={"ours": "New"})
    assert (found["a"], found["b"]) == ("New", "twin")


def test_a_claim_goes_to_each_task_that_fits_or_to_the_one_named():
    only_old = SCORES.query("condition != 'ours'").assign(task="c")
    frame = pd.concat([SCORES.assign(task="a"), SCORES.assign(task="b"), only_old])
    for task, expected in [(None, ["a", "b"]), ("b", ["b"])]:
        verdicts = analyze(frame, claims=[Claim("better", "ours", "old", task=task)]).claims
        assert [verdict.claim.task for verdict in verdicts] == expected


@pytest.mark.parametrize(
    ("test", "claim", "message"),
    [
        ("mos", ("better", "tpo", "low"), "Did you mean “top”"),
        ("mos", ("better", "top", "TOP"), "with itself"),
        ("mos", ("no_worse", "top", "low"), "needs a margin"),
        ("mos", ("no_worse", "top", "low", 5), "spans the whole scale"),
        ("mos", ("no_worse", "top", "low", float("nan")), "above 0"),
        ("mos", ("worse", "top", "low"), "no kind of claim"),
        ("mos", ("better", "top", "low", None, "other"), "no task “other”"),
        ("pairs", ("no_worse", "top", "low", 10), "0.1 for 10 percentage points"),
        ("abx", ("better", "top", "low"), "not which version is better"),
    ],
)
def test_mistakes(test, claim, message):
    with pytest.raises(AnalysisError, match=message):
        judged(synthetic.of_kind(test), Claim(*claim))


def test_one_margin_on_two_scales_is_a_doubt_and_a_wide_one_makes_no_ceiling():
    votes = synthetic.votes({"ours": 3.5, "old": 3}, items=6).assign(task="a", test="mos")
    frame = pd.concat([votes, SCORES.assign(task="b", test="mushra")])
    warnings = " ".join(analyze(frame, claims=[Claim("equivalent", "ours", "old", 3)]).warnings)
    assert "The margin 3 was applied to “a” and “b”" in warnings
    assert "both near the" not in warnings


def test_a_scale_of_ones_own_says_which_way_is_better():
    for test, said in [("rating", True), ("mushra", False)]:
        (found,) = judged(SCORES, Claim("better", "ours", "old"), test=test)
        assert ("A higher score is taken to be better." in found["sentence"]) == said


def test_an_interval_between_shares_stops_at_all_of_the_choices():
    (found,) = judged(synthetic.of_kind("pairs", listeners=16), Claim("better", "top", "low"))
    assert found["ci90_high"] > 1
    assert " to 100.0, " in found["sentence"]


def test_conditions_with_few_items_each_bring_the_caveat():
    frame = synthetic.votes({"a": 4.5, "b": 2}, listeners=20, items=6)
    frame = frame[(frame["item"] <= "i3") == (frame["condition"] == "a")]
    (found,) = judged(frame, Claim("better", "a", "b"), test="mos")
    assert "With only 3 items for a condition" in found["sentence"]


def test_the_method_names_the_errors_that_were_used_and_counts_every_claim():
    claims = [Claim("better", "top", "low"), Claim("better", "top", "gone")]
    study = StudyInfo(plan=AnalysisPlan(claims=claims))
    method = method_paragraph(analyze(synthetic.of_kind("cmos"), study=study))
    assert "Of the 2 stated claims, 1 could be tested." in method
    assert method.count("cluster-robust by listener and by item") == 2
    assert "crossed random effects" not in method


def test_abx_compares_with_a_rated_reference_and_not_with_chance():
    frame = synthetic.abx({"x": 0.7, "reference": 0.7}, items=6)
    (found,) = judged(frame, Claim("equivalent", "x", "reference", 0.1))
    assert "“x” is equivalent to “reference”" in found["sentence"]


def test_two_systems_at_the_ceiling_are_a_doubt():
    frame = synthetic.votes({"a": 5.7, "b": 5.7, "c": 3}).assign(test="mos")
    results = analyze(frame, claims=[Claim("equivalent", "a", "b", 0.5)])
    assert results.claims[0].holds
    assert any("both near the top of the scale" in warning for warning in results.warnings)


@pytest.mark.parametrize(
    ("frame", "reason"),
    [
        (pd.DataFrame(), "there are no ratings"),
        (SCORES.query("listener == 'L01'"), "a single listener"),
        (SCORES.query("condition != 'old'"), "no analysed listener rated “old”"),
        (SCORES.assign(score=100), "the same result"),
    ],
)
def test_a_studys_claim_that_cannot_be_tested_yet_says_why(frame, reason, blank_figures):
    study = StudyInfo(plan=AnalysisPlan(claims=[Claim("no_worse", "ours", "old", 5)]))
    results = analyze(frame, study=study)
    page = html.unescape(re.sub('src(set)?="[^"]*"', "", results.html()))
    assert reason in page
    assert results.claims[0].holds is None
    assert not re.search(r"\b(nan|NaN|None|inf)\b", page + results.summary())
