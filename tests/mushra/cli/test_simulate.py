import json
import shutil

import pandas as pd
import pytest

from mushra.errors import MushraError
from mushra.project import Project
from mushra.simulation import simulate
from tests.mushra.commands import mushra
from tests.scripted import Listener
from tests.studies import edit_study, write_study


def test_simulated_listeners_are_seeded_marked_and_kept_apart(start_app, tmp_path):
    app = start_app(consent="May we?", recruiting={"max_listeners": 1}, training=True)
    Listener(app).start().finish()
    real = app.project.ratings()

    first, again, other = (simulate(app.project, 4, seed=seed).ratings() for seed in (1, 1, 2))
    assert list(first.score) == list(again.score) != list(other.score)
    assert set(first.listener) == {f"simulated-00{n}" for n in range(1, 5)}
    assert first.simulated.all()
    assert (first.groupby(["listener", "trial"]).score.max() == 100).all()
    assert app.project.ratings().equals(real)
    assert not real.simulated.any()


@pytest.mark.parametrize("seed", [1, 2])
def test_simulated_scores_rise_along_the_curve(tmp_path, seed):
    study = write_study(tmp_path, item_names="abcd", conditions=(), analysis={"curve": "snr"})
    noises = {name: {"noise": name, "snr": [-5, 0, 10, 30]} for name in ("white", "pink")}
    edit_study(study, {"conditions": noises})
    ratings = simulate(Project.open(study), 8, seed=seed).ratings()
    means = ratings.pivot_table("score", "snr", "family")
    assert means.shape == (4, 2)
    assert (means.diff().iloc[1:] > 0).all(axis=None)


def test_simulated_and_real_ratings_never_share_a_file(start_app, tmp_path):
    app = start_app()
    simulated = tmp_path / "simulated.sqlite3"
    simulate(app.project, 1)
    with pytest.raises(MushraError, match="is for simulated listeners"):
        start_app(simulated)

    Listener(app).start().finish()
    app.database.close()
    shutil.copy(tmp_path / "ratings.sqlite3", simulated)
    assert "holds real ratings" in mushra("simulate", app.project.path).stderr
    assert len(Project.open(app.project.path, database=simulated).ratings()) == 6


@pytest.mark.parametrize("test", ["mushra", "preference"])
def test_simulate_writes_a_report_that_says_simulated_on_every_figure(tmp_path, test):
    study = write_study(tmp_path, test=test)
    assert mushra("simulate", study, "--listeners", 6).exit_code == 0
    report = tmp_path / "simulated-report"
    figures = list(report.rglob("*.svg"))
    assert figures
    assert all("simulated" in figure.read_text(encoding="utf-8").lower() for figure in figures)
    assert list(json.loads((report / "results.json").read_text())["tasks"]) == ["overall"]

    mushra("export", study, "--simulated", "--out", tmp_path / "simulated.csv")
    assert pd.read_csv(tmp_path / "simulated.csv").listener.nunique() == 6
