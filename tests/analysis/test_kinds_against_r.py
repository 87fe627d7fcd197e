"""The kinds other than MUSHRA against R: on simulated answers, and on real ones where there are."""

import json
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pytest

from analysis import analyze
from analysis.stats import reml
from analysis.stats.scaling import fit_scale, lack_of_fit

FROM_R = Path(__file__).parent / "from_r"
EXPECTED = json.loads((FROM_R / "other_kinds.json").read_text(encoding="utf-8"))
INTERVAL = ["estimate", "ci95_low", "ci95_high"]


def assert_same(ours, expected, keys=None, tolerance=1e-6):
    """`keys` are those to compare, or R's name for each of ours."""
    keys = keys if isinstance(keys, dict) else {key: key for key in keys or expected}
    for key, theirs in keys.items():
        wanted = expected[theirs] and pytest.approx(expected[theirs], rel=tolerance, abs=1e-12)
        assert ours[key] == wanted, key


def assert_contrasts(task, expected, tolerance=1e-6):
    for name, figures in expected["conditions"].items():
        assert_same(task["conditions"][name], figures, INTERVAL, tolerance)
    for pair, figures in zip(task["pairs"], expected["pairs"], strict=True):
        assert_same({**pair, "estimate": pair["mean_difference"]}, figures, tolerance=tolerance)


def simulated(test, /, **options):
    task = analyze(pd.read_csv(FROM_R / f"{test}.csv"), **options).to_dict()["tasks"]["overall"]
    assert task["test"] == test
    return task, EXPECTED[test]


def real(shared, name, **options):
    folder = shared / "ratings" / name
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    return analyze(pd.read_csv(folder / "ratings.csv"), **options), expected


def test_simulated_mos():
    task, expected = simulated("mos", test="acr")
    model = task["mixed_model"]
    joint = {
        name: {**found, "estimate": found["mean"]} for name, found in model["estimates"].items()
    }
    # As close as the degrees of freedom are.
    assert_contrasts({"conditions": joint, "pairs": model["pairs"]}, expected, 1e-3)
    for name, found in task["conditions"].items():
        assert_same(found, expected["conditions"][name], ["estimate"])
        assert found["counts"] == dict(zip("12345", expected["counts"][name], strict=True))
        assert found["mean"] == pytest.approx(expected["means"][name])


def test_simulated_bs1116():
    task, expected = simulated("bs1116")
    assert task["excluded"] == expected["excluded"] != []
    assert len(task["screening"]["exempt_items"]) >= 3
    for name, figures in expected["screening"].items():
        check = task["screening"]["checks"][name]
        assert_same({**check, "estimate": check["mean"]}, figures)
    for part in ("conditions", "unscreened"):
        for name, figures in expected[part].items():
            assert_same(task[part][name], figures)
    assert [effect["F"] for effect in task["anova"].values()] == pytest.approx(expected["F"])


def test_simulated_abx():
    task, expected = simulated("abx")
    for name, figures in expected.items():
        assert_same(task["conditions"][name], figures["panel"])
        for listener, own in figures["listeners"].items():
            assert_same(task["conditions"][name]["listeners"][listener], own)


@pytest.mark.parametrize("test", ["pairs", "cmos"])
def test_simulated_comparisons(test):
    task, expected = simulated(test)
    assert_contrasts(task, expected)
    assert_same(task["position_bias"], expected["position_bias"])
    direct = {f"{met['a']} {met['b']}": met for met in task["comparisons"]}
    if test == "cmos":
        direct["a a"] = task["null_pairs"]
    else:
        assert task["fit"]["G2"] == pytest.approx(expected["G2"])
    assert set(direct) == set(expected["direct"])
    for pair, figures in expected["direct"].items():
        assert_same(direct[pair], figures)


def test_real_mos(shared):
    results, expected = real(shared, "acr_p808", test="mos")
    task = results.to_dict()["tasks"]["overall"]
    assert (task["n_listeners"], task["mixed_model"]["approximate"]) == (48, False)
    for row in expected["lmer_full"]["fixed"]:
        found = task["conditions"][row["condition"]]
        assert_same(
            found, expected["conditions"][row["condition"]], {"n": "n_votes", "mean": "mos"}
        )
        assert_same(found, row, ["estimate"])
        joint = task["mixed_model"]["estimates"][row["condition"]]
        assert_same(joint, row, ["se", "ci95_low", "ci95_high"], 1e-5)
        assert_same(joint, row, {"df": "df_satterthwaite"}, 1e-3)
    for figure in ("bias", "inconsistency"):
        ours = {name: subject[figure] for name, subject in task["subjects"].items()}
        assert_same(ours, expected["subject_model"][figure])


def test_the_approximate_model_on_real_votes(shared, monkeypatch):
    monkeypatch.setattr(reml, "MOST_CELLS", 0)
    results, expected = real(shared, "acr_p808", test="mos")
    task = results.tasks["overall"]
    assert task.mixed_model.approximate
    for row in expected["lmer_full"]["fixed"]:
        found = task.mixed_model.estimates[row["condition"]]
        assert found.mean == pytest.approx(row["estimate"], abs=0.02 * row["se"])
        assert found.se == pytest.approx(row["se"], rel=0.02)
        assert found.df == pytest.approx(row["df_satterthwaite"], rel=0.15)


def test_real_abx(shared):
    results, expected = real(shared, "abx_phase")
    task = results.to_dict()["tasks"]["overall"]
    for name, figures in expected["conditions"].items():
        found, panel = task["conditions"][name], figures["listener_shares"]
        assert_same(found, panel | {"estimate": panel["mean"]}, [*INTERVAL, "n", "t", "df", "p"])
        assert_same(
            found, figures["pooled_trials"], ["d_prime_independent", "d_prime_differencing"]
        )
        for listener, own in figures["listeners"].items():
            own["p"] = own.pop("p_one_sided")
            assert_same(found["listeners"][listener], own)
    said = " ".join(task["findings"])
    assert "“pnoise” is audible, although the panel's share is not significant" in said
    assert "is right in 21 of 25 trials" in said


def test_real_pairs(shared):
    results, expected = real(shared, "paired_soundquality")
    task, overall = results.tasks["overall"], expected["all_items"]
    for row in overall["log_worth"]:
        found = asdict(task.conditions[row["condition"]])
        assert_same(found, row | {"se": row["se_listener"]}, [*INTERVAL, "se"])
    assert_same(asdict(task.fit), overall["fit"])
    for row in overall["pairs"]:
        names = {"mean_difference": "difference", "p": "p", "p_adjusted": "p_hochberg"}
        pair = task.pair(row["a"], row["b"])
        assert {key: getattr(pair, key) for key in names} == pytest.approx(
            {key: row[theirs] for key, theirs in names.items()}, rel=1e-6, abs=0
        )
        share = task.direct[row["a"], row["b"]].estimate
        assert share == pytest.approx(row["share_a_over_listeners"])
    cells = {(cell.level, cell.condition): cell for cell in task.views["item"]}
    for item, figures in expected["by_item"].items():
        for row in figures["log_worth"]:
            cell = cells[item, row["condition"]]
            assert_same({**asdict(cell), "estimate": cell.mean}, row, INTERVAL)
        own = task.trials[task.trials["item"] == item]
        assert_same(asdict(lack_of_fit(own, fit_scale(own, logistic=True), 1)), figures["fit"])
