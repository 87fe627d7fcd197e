import json

import pytest
from click.testing import CliRunner

from mushra.cli import main
from tests.analysis import synthetic
from tests.mushra.commands import mushra
from tests.studies import write_study

pytestmark = pytest.mark.usefixtures("blank_figures")


def results(folder):
    return json.loads((folder / "results.json").read_bytes())


def test_a_table_with_every_kind_of_option(tmp_path):
    frame = synthetic.ratings(
        {"clean one": 105, "dull": 30, "a": 60, "b": 75}, listeners=5, items=2
    )
    frame = synthetic.rate(frame, "L02", "clean one", [10]).rename(columns={"listener": "who"})
    frame.to_csv(tmp_path / "scores.csv", index=False)
    outcome = mushra(
        *["analyze", tmp_path / "scores.csv", "--out", tmp_path / "out", "--no-screening"],
        *["--listener-column", "who", "--reference", "Clean One", "--mid-anchor", "dull"],
        *["--exclude-listener", "L05", "--exclude-item", "i2", "--order", "b", "--difference", "7"],
    )
    assert outcome.exit_code == 0, outcome.output
    assert "listener = “who”" in outcome.stdout
    assert str(tmp_path / "out" / "report.html") in outcome.stdout
    task = results(tmp_path / "out")["tasks"]["overall"]
    assert (task["n_listeners"], task["excluded"]) == (4, ["L05"])
    assert list(task["conditions"]) == ["b", "clean one", "dull", "a"]
    assert (task["roles"]["reference"], task["roles"]["mid_anchor"]) == ("clean one", "dull")
    assert (task["conditions"]["a"]["n"], task["sample_sizes"][0]["difference"]) == (4, 7)


@pytest.mark.parametrize(("test", "suffix"), [("mushra", "csv"), ("preference", "xlsx")])
def test_a_study_and_its_export_give_the_same_figures(tmp_path, test, suffix):
    study, table = write_study(tmp_path, test=test), tmp_path / f"export.{suffix}"
    for arguments in [
        ["simulate", study, "--listeners", 3, "--out", tmp_path / "direct"],
        ["analyze", study, "--simulated"],
        ["export", study, "--simulated", "--out", table],
        ["analyze", table, "--out", tmp_path / "exported"],
    ]:
        assert (outcome := mushra(*arguments)).exit_code == 0, outcome.output
    direct, exported = results(tmp_path / "simulated-report"), results(tmp_path / "exported")
    assert direct["simulated"] and exported["simulated"]
    assert direct["tasks"]["overall"]["test"] == test
    assert direct["tasks"]["overall"] | {"title": ""} == exported["tasks"]["overall"] | {
        "title": ""
    }


def test_a_study_that_nobody_has_taken(tmp_path):
    outcome = mushra("analyze", write_study(tmp_path))
    assert "no ratings yet" in outcome.stdout
    assert results(tmp_path / "report")["tasks"]["overall"]["n_listeners"] == 0


def test_a_console_that_knows_no_greek(tmp_path):
    synthetic.ratings({"α": 50}, listeners=1, items=1).to_csv(tmp_path / "a.csv", index=False)
    arguments = ["analyze", str(tmp_path / "a.csv"), "--out", str(tmp_path)]
    assert "“?” has a mean score" in CliRunner(charset="cp1252").invoke(main, arguments).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "absent.csv: No such file"),
        (["bad.csv"], "bad.csv, row 3, column “score”"),
        (["good.csv", "--reference", "opsu"], "Did you mean “opus”"),
        (["good.csv", "--encoding", "klingon"], "--encoding"),
        (["good.csv", "--difference", "0"], "--difference"),
        (["good.csv", "study.yaml"], "one study alone"),
        (["study.yaml", "--encoding", "cp1251"], "A study needs none"),
        (["study.yaml", "--test", "mos"], "A study needs none"),
        (["good.csv", "--test", "moss"], "Did you mean “mos”"),
    ],
)
def test_mistakes_get_a_message_and_write_nothing(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    good = "listener,item,condition,score\nL1,x,opus,50\n"
    (tmp_path / "good.csv").write_text(good, encoding="utf-8")
    (tmp_path / "bad.csv").write_text(good + "L1,x,aac,fair\n", encoding="utf-8")
    outcome = mushra("analyze", *arguments)
    assert isinstance(outcome.exception, SystemExit) and outcome.exit_code != 0
    assert message in outcome.stderr
    assert not (tmp_path / "report").exists()


def test_a_studys_folder_or_database_leads_to_its_file(start_app, tmp_path):
    start_app(tmp_path / "ratings.sqlite3")
    assert "study.yaml, or the tables" in mushra("analyze", tmp_path).stderr
    assert "Name its study file" in mushra("analyze", tmp_path / "ratings.sqlite3").stderr


def test_conditions_are_renamed_for_the_paper(tmp_path):
    synthetic.ratings({"q=3": 50}, listeners=1, items=1).to_csv(tmp_path / "a.csv", index=False)
    mushra("analyze", "--rename", "q=3", "Vorbis, q = 3", tmp_path / "a.csv", "--out", tmp_path)
    assert list(results(tmp_path)["tasks"]["overall"]["conditions"]) == ["Vorbis, q = 3"]


def test_the_kind_of_a_table_is_given_or_told_by_its_columns(tmp_path, blank_figures):
    frame = synthetic.ratings({"reference": 100, "dark": 25, "bright": 75}, listeners=5, items=3)
    frame.loc[frame["condition"] == "reference", "score"] = 50
    abx = frame.assign(correct=frame["score"] > 60).drop(columns="score")
    for table, options, test, estimate in [
        (frame, ["--test", "rating"], "rating", frame["score"][2::3].mean()),
        (abx, [], "abx", abx["correct"][2::3].mean()),
    ]:
        table.to_csv(tmp_path / "a.csv", index=False)
        outcome = mushra("analyze", tmp_path / "a.csv", "--out", tmp_path / test, *options)
        assert outcome.exit_code == 0, outcome.output
        task = results(tmp_path / test)["tasks"]["overall"]
        assert (task["test"], task["n_listeners"]) == (test, 5)
        assert task["conditions"]["bright"]["estimate"] == pytest.approx(estimate)
