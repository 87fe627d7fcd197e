import pandas as pd
import pytest

from analysis import AnalysisError, analyze
from analysis.pipeline import screen
from analysis.ratings import prepare
from analysis.ratings.roles import find_roles
from tests.analysis import synthetic
from tests.analysis.synthetic import rate

MEANS = {"reference": 100, "lowpass-7000": 45, "a": 60, "b": 70}


def overall(frame, **options):
    return analyze(frame, **options).tasks["overall"]


def roles_of(names):
    frame = synthetic.ratings(dict.fromkeys([*names, "x"], 50), listeners=1, items=1)
    return find_roles(prepare(frame))


@pytest.mark.parametrize(
    ("condition", "scores", "excluded"),
    [
        ("reference", [89] * 3, False),
        ("reference", [89] * 4, True),
        ("reference", [90] * 20, False),
        ("lowpass-7000", [91] * 3, False),
        ("lowpass-7000", [91] * 4, True),
        ("lowpass-7000", [90] * 20, False),
    ],
)
def test_both_rules_at_their_limits(condition, scores, excluded):
    frame = rate(synthetic.ratings(MEANS, items=20), "L03", condition, scores)
    found = screen(frame)["overall"].excluded
    assert list(found) == ["L03"] * excluded
    assert all("on 4 of 20 items" in reason for reason in found.values())


@pytest.mark.parametrize(("fooled", "exempt"), [(3, False), (4, True)])
def test_an_anchor_that_fools_over_a_quarter_counts_against_nobody(fooled, exempt):
    frame, listeners = synthetic.ratings(MEANS, items=5), [f"L0{n + 1}" for n in range(fooled)]
    for listener in listeners:
        frame = rate(frame, listener, "lowpass-7000", [95])
    screening = screen(frame)["overall"]
    assert screening.exempt_items == ["i1"] * exempt
    assert list(screening.excluded) == ([] if exempt else listeners)


def test_the_mixture_is_not_the_7_khz_anchor():
    frame = synthetic.ratings({"reference": 100, "mixture": 30, "pca": 60})
    task = overall(rate(frame, "L01", "mixture", [100] * 8))
    assert (task.excluded, task.roles.anchors, task.roles.mid_anchor) == ({}, ("mixture",), None)


def test_each_task_is_screened_apart_and_a_single_slip_is_pointed_out():
    frame = synthetic.ratings(MEANS, items=6)
    slipped = rate(frame, "L02", "reference", [80])
    both = pd.concat([frame.assign(task="one"), slipped.assign(task="two")])
    results = analyze(both)
    assert [list(task.excluded) for task in results.tasks.values()] == [[], ["L02"]]
    assert results.warnings[0].startswith("two: With 6 items or fewer")
    assert analyze(both, screening=False).tasks["two"].n_listeners == 12


def test_split_trials_count_each_item_once():
    frame = synthetic.ratings(MEANS, items=7)
    again = rate(frame[frame["condition"] == "reference"], "L01", "reference", [70])
    check = screen(pd.concat([frame, again]))["overall"].checks["L01"]
    assert (check.reference_below_90, check.reference_items) == (1, 7)


def test_unfinished_listeners_count_in_the_tasks_they_completed():
    frame = synthetic.ratings(MEANS).assign(finished=lambda rows: rows["listener"] != "L04")
    stopped = frame[frame["finished"] | (frame["item"] == "i1")]
    both = pd.concat([frame.assign(task="first"), stopped.assign(task="second")])
    first, second = analyze(both).tasks.values()
    assert (first.excluded, first.unfinished) == ({}, ["L04"])
    assert second.excluded == {"L04": "did not finish: gave 4 of 32 ratings"}
    assert overall(stopped, keep_unfinished=True).n_listeners == 12
    assert overall(stopped.assign(finished=False)).n_listeners == 12


def test_the_experimenters_exclusions_hold_without_screening():
    frame = synthetic.ratings(MEANS)
    frame["excluded"] = frame["listener"].map({"L01": "fire alarm", "L02": "no", "L03": ""})
    assert overall(frame, screening=False, exclude_listeners=["l05"]).excluded == {
        "L01": "excluded by the experimenter: fire alarm",
        "L05": "excluded by the experimenter",
    }
    export = frame.assign(role=None, finished=True, sha256="")
    assert list(overall(export).excluded) == ["L01", "L02"]


@pytest.mark.parametrize("name", ["Reference", "REF", "hidden_ref", "Hidden Reference", "Referenz"])
def test_usual_names_of_the_reference(name):
    assert roles_of([name, "reference-free", "refined"]).reference == name


@pytest.mark.parametrize(("mean", "found"), [(100, "Original"), (40, None)])
def test_original_is_the_reference_only_if_it_scores_like_one(mean, found):
    assert overall(synthetic.ratings({"Original": mean, "a": 70})).roles.reference == found


@pytest.mark.parametrize(
    "name", ["lowpass-7000", "anchor70", "Anchor 7 kHz", "LP7k", "mid anchor", "7k_anchor", "lp70"]
)
def test_usual_names_of_the_7_khz_anchor(name):
    others = ["anchor35", "LP 3.5 kHz", "low anchor", "lowpass-17000", "mixture"]
    roles = roles_of([name, *others, "opus 7k", "ANC", "LP"])
    assert (roles.mid_anchor, set(roles.anchors)) == (name, {name, *others})


def test_options_beat_roles_and_roles_beat_names():
    frame = synthetic.ratings({"ref": 50, "clean one": 100, "lp7k": 50, "dull": 30})
    frame["role"] = frame["condition"].map({"clean one": "reference"}).fillna("system")
    roles = overall(frame).roles
    assert (roles.reference, roles.anchors) == ("clean one", ())
    roles = overall(frame, reference="REF", mid_anchor="dull", anchors=["lp7k"]).roles
    assert (roles.reference, roles.mid_anchor, roles.systems) == ("ref", "dull", ("clean one",))


def test_doubt_and_unknown_names_are_errors():
    with pytest.raises(AnalysisError, match="could each be the hidden reference"):
        roles_of(["ref", "hidden_reference"])
    with pytest.raises(AnalysisError, match="Did you mean “clean”"):
        analyze(synthetic.ratings({"clean": 50}), reference="claen")
