"""`generate`, `serve`, `simulate` and `export`, as a user runs them."""

import json
import shutil
import socket
from contextlib import ExitStack

import pandas as pd
import pytest
from click.testing import CliRunner

from mushra import wsgi
from mushra.cli import main
from mushra.errors import MushraError
from mushra.project import Project
from mushra.results import study_ratings
from mushra.simulation import simulate
from mushra.web.waitress_server import CROWDED_CONNECTIONS
from tests.scripted import Listener
from tests.servers import Server
from tests.studies import write_study


def mushra(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def test_generate_says_what_it_did_and_writes_only_under_the_workdir(tmp_path):
    study = write_study(tmp_path / "study")
    first, second = (mushra("generate", study, "--workdir", tmp_path / "run") for _ in range(2))
    assert "items made: 2, up to date: 0" in first.stdout
    assert "2/2" in first.stderr
    assert "items made: 0, up to date: 2" in second.stdout
    assert (tmp_path / "run/stimuli/manifest.json").is_file()
    assert sorted(file.name for file in study.parent.iterdir()) == ["audio", "study.yaml"]


def test_an_unreadable_recording_is_reported_with_its_line(tmp_path):
    study = write_study(tmp_path)
    (tmp_path / "audio/1-2.wav").write_bytes(b"")
    line = next(n for n, text in enumerate(study.read_text().splitlines(), 1) if "1-2.wav" in text)
    result = mushra("generate", study)
    assert result.exit_code == 1
    assert f"study.yaml, line {line}: " in result.stderr
    assert "1-2.wav" in result.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--secret", "short"], "12 characters"),
        (["--database", "mysql://user:hidden@127.0.0.1/x"], "postgresql://"),
        (["--database", "audio/0-0.wav"], "not a database"),
        (["--public-url", "lab"], "https://"),
        (["--public-url", "https://example.org:abc/"], "not a public address"),
    ],
)
def test_serve_explains_a_wrong_option(tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    result = mushra("serve", write_study(tmp_path), "--port", 0, *options)
    assert result.exit_code == 1
    assert message in result.stderr
    assert "hidden" not in result.stderr


def test_serve_reports_a_port_in_use_before_any_work(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        result = mushra("serve", write_study(tmp_path), "--port", other.getsockname()[1])
    assert "another --port" in result.stderr
    assert not (tmp_path / "stimuli").exists()


def test_audio_arrives_whole_from_a_real_server(tmp_path, database):
    study = write_study(tmp_path, item_names=["one"], seconds=5, rate=48000)
    options = ["--database", database, "--workers", 2] if database else []
    with Server(study, *options) as server:
        listener = Listener(server.url).start()
        step = listener.next()
        assert listener.hear(step["reference"])[0].shape == (240_000, 2)
        assert sorted(listener.scores_by_ear(step).values()) == [20, 30, 40]
        assert server.admin_url in server.output()


def test_a_crowded_server_closes_idle_connections_but_not_a_slow_request(tmp_path):
    with Server(write_study(tmp_path)) as server, ExitStack() as sockets:
        slow, idle, *_ = [
            sockets.enter_context(socket.create_connection(("127.0.0.1", server.port), timeout=60))
            for _ in range(CROWDED_CONNECTIONS + 1)
        ]
        slow.sendall(b"POST /api/listeners HTTP/1.1\r\nHost: x\r\nContent-Length: 2\r\n\r\n{")
        assert idle.recv(1) == b""
        slow.sendall(b"}")
        assert slow.recv(12) == b"HTTP/1.1 201"


def test_the_wsgi_entry_point_needs_a_secret_that_all_workers_share(tmp_path, monkeypatch):
    monkeypatch.setenv("MUSHRA_STUDY", str(write_study(tmp_path)))
    with pytest.raises(MushraError, match="MUSHRA_SECRET"):
        wsgi.create()
    monkeypatch.setenv("MUSHRA_SECRET", "the same everywhere")
    one, other = wsgi.create(), wsgi.create()
    listener = Listener(one).start()
    assert Listener(other, listener.token).next() == listener.next()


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
