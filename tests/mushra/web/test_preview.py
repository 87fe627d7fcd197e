import pytest

from mushra.project import Project
from mushra.web.preview import create_preview
from mushra.web.preview.rehearsal import Rehearsal
from tests.scripted import Listener
from tests.studies import edit_study


@pytest.fixture
def preview(start_app, tmp_path, tmp_path_factory):
    """Of a study that has real ratings already."""
    Listener(start_app(seconds=0.1)).start().finish()
    scratch = tmp_path_factory.mktemp("scratch")
    rehearsal = Rehearsal(tmp_path / "study.yaml", scratch, tmp_path / "stimuli")
    rehearsal.rebuild()
    yield create_preview(rehearsal)
    rehearsal.close()


def test_answers_reach_no_database_of_the_study_and_fix_nothing(preview, tmp_path):
    path = tmp_path / "study.yaml"
    ratings, manifest = (
        Project.open(path).ratings(),
        (tmp_path / "stimuli/manifest.json").read_bytes(),
    )
    author, client = Listener(preview).start(), preview.test_client()
    assert len(author.finish()) == 2
    assert client.post("/preview/state", json={"to": "1"}).json["at"] == "1"
    assert len(author.finish()) == 1

    edit_study(path, {"anchors": ["lowpass-3500"]})  # which `serve` would refuse by now
    client.get("/preview/state")
    names = client.post("/preview/state", json={"to": "0"}).json["names"]
    assert sorted(name for _, name in names) == ["aac", "lowpass-3500", "opus", "reference"]
    assert Project.open(path).ratings().equals(ratings)
    assert (tmp_path / "stimuli/manifest.json").read_bytes() == manifest


def test_it_answers_only_under_a_loopback_name_and_has_no_dashboard(preview):
    client = preview.test_client()
    assert client.get("/preview/state", headers={"Host": "example.org"}).status_code == 400
    assert client.get("/admin").status_code == 404
    assert client.post("/preview/state", json={"to": "nowhere"}).status_code == 400


def test_nothing_of_it_exists_under_serve(start_app):
    client = start_app(seconds=0.1).test_client()
    assert "preview" not in client.get("/").text.casefold()
    assert client.get("/preview/state").status_code == 404
    assert client.get("/preview/static/bar.js").status_code == 404
