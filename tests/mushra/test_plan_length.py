"""The limit on the trials that one listener is dealt."""

import pytest

from mushra.project import Project
from mushra.running.experiment import Experiment
from mushra.steps import length
from mushra.steps.plan import draw_plan
from tests.mushra.commands import mushra
from tests.studies import edit_study, write_study

CONDITIONS = [f"c{n}" for n in range(12)]


@pytest.mark.parametrize("command", [["check"], ["serve", "--port", 0], ["simulate"]])
def test_too_many_are_refused_before_any_audio_is_made(tmp_path, command):
    study = write_study(tmp_path, conditions=CONDITIONS, test="pairs", repeats=100, training=False)
    done = mushra(command[0], study, *command[1:])
    assert done.exit_code == 1
    assert "13,200 trials" in done.output  # 2 items × 66 pairs × 100
    assert "limit is 10,000" in done.output
    assert not (tmp_path / "stimuli").exists()

    edit_study(study, lambda keys: keys.update(trials_per_listener=100))
    assert mushra("check", study).exit_code == 0


def test_the_stimuli_of_such_a_study_are_still_made_and_its_tables_read(tmp_path):
    study = write_study(tmp_path, conditions=CONDITIONS, test="pairs", repeats=100)
    assert mushra("generate", study).exit_code == 0
    assert mushra("export", study, "--out", tmp_path / "ratings.csv").exit_code == 0


@pytest.mark.parametrize(
    "keys",
    [
        {"test": "mos", "training": True},
        {"test": "pairs", "training": "all", "repeats": 3},
        {"test": "abx", "items_per_listener": 1, "repeats": 4, "training": False},
        {"tasks": {"one": {"test": "cmos"}, "two": {"test": "mos", "trials_per_listener": 2}}},
    ],
)
def test_the_limit_is_on_the_trials_of_a_drawn_plan(tmp_path, monkeypatch, keys):
    project = Project.open(write_study(tmp_path, **keys))
    experiment = Experiment.start(project)
    experiment.database.close()
    plan = draw_plan(experiment.study, experiment.catalogue, 1)
    trials = sum(step.item is not None for step in plan)
    monkeypatch.setattr(length, "MAX_TRIALS_A_LISTENER", trials)
    assert length.length_problems(project.file) == []
    monkeypatch.setattr(length, "MAX_TRIALS_A_LISTENER", trials - 1)
    assert f"{trials} trials" in length.length_problems(project.file)[0].message
