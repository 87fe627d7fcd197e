"""What the report says must be true, also of degenerate ratings."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import AnalysisError, StudyInfo, analyze
from analysis.kinds.shared.wording import p_value
from analysis.report.chapter import task_sections
from analysis.report.method import method_paragraph
from analysis.text.tables import decimals, percent
from tests.analysis import synthetic
from tests.analysis.synthetic import CODECS, ratings


def said(frame, **options):
    return " ".join(analyze(frame, **options).to_dict()["tasks"]["overall"]["findings"])


def test_a_clear_result():
    text = said(ratings())
    assert "The scores of the 3 systems differ significantly" in text
    assert "“opus” has the highest mean score" in text
    assert "“opus” is significantly above “aac” and “mp3”" in text
    assert "Every system is rated significantly below the hidden reference" in text


def test_an_effect_of_the_reference_alone_is_not_credited_to_the_systems():
    text = said(ratings({"reference": 100, "a": 60, "b": 60, "c": 60}, seed=2))
    assert "No significant difference was found among the 3 systems" in text
    assert "does not show that they are equal" in text
    assert "no evidence that the systems do" in text
    assert "significantly above" not in text


def test_a_system_at_the_reference_is_not_called_transparent():
    frame = ratings({"Reference": 80, "a": 80, "b": 40}, taste=0, seed=3)
    assert "found for “a”, which is no proof of transparency" in said(frame, screening=False)


def test_a_system_that_ties_with_the_reference_is_mentioned():
    frame = ratings()
    frame.loc[frame["condition"] == "aac", "score"] = 100
    text = said(frame)
    assert "reference is rated significantly above “mp3” and “opus”" in text
    assert "“aac” cannot be tested against the hidden reference: every listener gave" in text


def test_a_lenient_half_of_the_panel_does_not_make_a_winner():
    frame = ratings({"a": 60, "b": 65, "c": 55}, taste=0)
    lenient = frame["listener"] < "L07"
    frame.loc[~lenient, "score"] -= 25
    text = said(frame[lenient | (frame["condition"] != "c")])
    assert "not all rated by the same listeners" in text
    assert "highest" not in text
    assert "“b” is above “c”" in text


def test_identical_listeners_get_no_p_value():
    frame = ratings().assign(score=lambda rows: rows["condition"].map(CODECS) / 3)
    task = analyze(frame, screening=False).tasks["overall"]
    assert {effect.p for effect in task.anova.values()} == {pair.p for pair in task.pairs} == {None}
    assert "significant" not in said(frame, screening=False)
    assert analyze(frame.drop(index=3), screening=False).tasks["overall"].main.p is None


def test_two_constant_conditions_spoil_no_other_pair():
    frame = ratings()
    frame.loc[frame["condition"] == "opus", "score"] = 100
    task = analyze(frame).tasks["overall"]
    assert [(p.a, p.b) for p in task.pairs if p.p_adjusted is None] == [("opus", "reference")]
    assert task.pair("opus", "reference").p_permutation == 1
    assert "Every system" not in said(frame)


def test_a_tie_has_no_winner():
    frame = ratings({"a": 70, "c": 30})
    tied = pd.concat([frame, frame[frame["condition"] == "a"].assign(condition="b")])
    assert "“a” and “b” share the highest mean score" in said(tied)


def test_conditions_on_different_items_are_not_ranked():
    frame = ratings({"a": 70, "b": 30})
    text = said(frame[(frame["condition"] == "a") | (frame["item"] < "i4")])
    assert "do not compare" in text
    assert "highest" not in text


@pytest.mark.parametrize(
    ("frame", "sentence"),
    [
        (pd.DataFrame(), "There are no ratings yet"),
        (ratings(listeners=1), "they need at least two listeners"),
        (ratings(listeners=2), "With 2 listeners, the tests can miss"),
        (ratings(items=1), "5 conditions on 1 item"),
        (ratings().replace({"score": {100: 50}}), "12 failed post-screening. To keep them"),
    ],
    ids=["nobody", "one listener", "two listeners", "one item", "everyone excluded"],
)
@pytest.mark.usefixtures("blank_figures")
def test_degenerate_studies_give_a_readable_report(frame, sentence):
    results = analyze(frame)
    page = re.sub('src="[^"]*"', "", results.html())
    assert sentence in page
    assert not re.search(r"\b(nan|NaN|None|inf)\b", page + results.summary())
    assert all(f">{name}</td>" in page for name in results.tasks["overall"].order)


@given(st.integers(0, 10**6), st.sampled_from([[100], [0, 100, 100], [1, 2, 3], range(101)]))
def test_any_small_ragged_table_gives_defined_figures(seed, values):
    random = np.random.default_rng(seed)
    names = random.choice(["reference", "anchor70", "a", "b", "c"], random.integers(1, 6), False)
    frame = ratings(dict.fromkeys(map(str, names), 0), listeners=random.integers(1, 6), items=3)
    frame["score"] = random.choice(values, len(frame))
    results = analyze(
        frame[random.random(len(frame)) < random.choice([0.4, 0.9, 1])], screening=False
    )
    task = results.tasks["overall"]
    texts = [repr(task), repr(task.pairs), repr(task.agreement), results.summary()]
    texts += [
        str(b) for blocks in task_sections(task).values() for b in blocks if isinstance(b, str)
    ]
    assert not re.search(r"\b(nan|inf)\b", " ".join([*texts, method_paragraph(results)]))
    json.dumps(results.to_dict(), allow_nan=False)


def test_the_method_states_only_what_is_known():
    unknown = method_paragraph(analyze(ratings()))
    assert "⟦Describe the training.⟧" in unknown
    assert not re.search("headphone|open reference|random order|7 kHz|mixed model", unknown)
    study = StudyInfo(test="mushra", training=True, headphone_check=True, open_reference=False)
    known = method_paragraph(analyze(synthetic.subset(ratings(), 5), study=study, screening=False))
    for fact in ("training phase came", "Huggins", "No open reference", "each listener rated 5"):
        assert fact in known
    assert "No post-screening" in known
    assert "mixed model" in known
    assert "ANOVA" not in known


def test_a_p_value_is_never_rounded_across_the_level():
    assert [p_value(p) for p in (0.04996, 0.0504, 0.0004)] == ["0.04996", "0.050", "< 0.001"]


def test_a_lone_high_score_on_a_short_scale_is_pointed_out():
    frame = ratings({"a": 50, "b": 70}).assign(score=lambda rows: rows["score"] // 20)
    frame.loc[3, "score"] = 44
    assert "but for 44" in analyze(frame).warnings[1]


def test_conditions_that_were_the_same_audio_are_pointed_out():
    frame = ratings()
    audio = frame["condition"].replace("mp3", "aac")
    audio[(frame["condition"] == "opus") & (frame["item"] == "i2")] = "reference"
    warnings = analyze(frame.assign(sha256=frame["item"] + audio)).warnings
    assert [warning.partition(". ")[0] for warning in warnings] == [
        "“aac” and “mp3” were the same audio on every item",
        "“opus” and “reference” were the same audio on “i2”",
    ]
    assert analyze(frame.assign(sha256=frame["item"] + frame["condition"])).warnings == []


def test_a_misspelt_name_is_pointed_out():
    frame = ratings()
    frame.loc[4, "condition"] = "opsu"
    assert "Only one rating has the condition “opsu”" in analyze(frame).warnings[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda frame: frame.drop(columns="item"), "no column “item”"),
        (lambda frame: frame.assign(score="good"), "Row 1 .*“good” is not a number"),
        (lambda frame: frame.assign(score=frame["score"] + 1), "Row 1 .*outside 0–100"),
        (lambda frame: frame.assign(listener=None), "Row 1 .*no listener"),
    ],
)
def test_a_faulty_frame_is_refused(change, message):
    with pytest.raises(AnalysisError, match=message):
        analyze(change(ratings()))


def test_frames_of_any_dtype_are_accepted_and_left_alone():
    plain = ratings()
    frame = plain.assign(
        listener=plain["listener"].str[1:].astype(int), item=plain["item"].astype("category")
    )
    frame = frame.astype({"score": "Int64"}).set_index(np.zeros(len(frame)))
    before = frame.copy()
    ours, expected = (analyze(table).tasks["overall"] for table in (frame, plain))
    assert ours.anova["item"].p == pytest.approx(expected.anova["item"].p)
    assert ours.listeners[:2] == ["1", "2"]
    pd.testing.assert_frame_equal(frame, before)


def test_an_unfinished_listener_is_not_also_said_to_fail_screening():
    frame = ratings(listeners=2, items=3)
    for listener in ("L01", "L02"):
        frame = synthetic.rate(frame, listener, "reference", [80, 100, 100])
    frame = frame.assign(finished=frame["listener"] == "L01")
    frame = frame[frame["finished"] | (frame["item"] == frame["item"].iloc[0])]
    assert "as it did for L01. " in " ".join(analyze(frame).warnings)
    assert "with --no-screening and --keep-unfinished." in said(frame)
    assert analyze(frame, screening=False, keep_unfinished=True).tasks["overall"].n_listeners == 2


def test_rounding_error_never_decides_the_last_digit():
    assert {decimals(2)(1.375 + error) for error in (-1e-15, 0, 1e-15)} == {"1.38"}
    assert {percent(0.375 + error) for error in (-1e-15, 0, 1e-15)} == {"38%"}
