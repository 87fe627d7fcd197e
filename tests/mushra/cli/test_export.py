"""Getting the ratings out: `mushra export` and `mushra backup`."""

import pytest

from mushra.project import Project
from mushra.running.study_info import study_ratings
from mushra.simulation import simulate
from tests.files import contents
from tests.mushra.commands import mushra
from tests.studies import write_study


def test_export_before_anyone_has_listened_gives_the_header(tmp_path):
    study = write_study(tmp_path)
    assert mushra("export", study, "--out", tmp_path / "r.csv").exit_code == 0
    assert (tmp_path / "r.csv").read_text().startswith("listener,task,item,condition,score,")
    assert not (tmp_path / "ratings.sqlite3").exists()


@pytest.mark.parametrize("command", ["export", "analyze"])
def test_a_mistyped_or_forgotten_workdir_does_not_pass_for_no_listeners(tmp_path, command):
    study, out = write_study(tmp_path), tmp_path / "out.csv"
    mistyped = mushra(command, study, "--workdir", tmp_path / "piolt", "--out", out)
    assert (mistyped.exit_code, out.exists()) == (1, False)
    assert "piolt. Check --workdir" in mistyped.stderr
    assert "has not been served from" in mushra(command, study, "--out", out).stderr


@pytest.mark.parametrize(("command", "out"), [("export", "r.csv"), ("analyze", ".")])
def test_a_forgotten_option_does_not_wipe_earlier_results(tmp_path, blank_figures, command, out):
    study, results = write_study(tmp_path), tmp_path / "results"
    simulate(Project.open(study), 1)
    assert mushra(command, study, "--simulated", "--out", results / out).exit_code == 0
    before = contents(results)
    refused = mushra(command, study, "--out", results / out)
    assert (refused.exit_code, contents(results)) == (1, before)
    assert "give --simulated" in refused.stderr


def test_what_is_no_study_is_not_exported_as_one_without_ratings(start_app, tmp_path):
    out = ("--out", tmp_path / "r.csv")
    (tmp_path / "notes.txt").write_text("Buy headphones")
    assert "not a study" in mushra("export", tmp_path / "notes.txt", *out).stderr
    start_app()
    assert "--database" in mushra("export", tmp_path / "ratings.sqlite3", *out).stderr


def test_the_report_is_told_the_scale_that_listeners_saw(tmp_path):
    width = {"labels": ["Narrow", "Wide"]}
    for tasks, labels in [({"a": width}, ("Narrow", "Wide")), ({"a": width, "b": "Rate."}, None)]:
        assert study_ratings(Project.open(write_study(tmp_path, tasks=tasks)))[1].labels == labels


def test_backups_go_into_a_folder_that_is_not_there_yet(start_app, tmp_path):
    assert mushra("backup", start_app().project.path, "--out", tmp_path / "nightly").exit_code == 0
    assert len(list(tmp_path.glob("nightly/ratings-*.sqlite3"))) == 1
