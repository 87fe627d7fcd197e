import pytest

from mushra.project import Project
from mushra.web.preview import create_preview
from mushra.web.preview.outline import ENDINGS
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


def pages_before(*items, count=2):
    return [*({"text": f"Page {number}"} for number in range(count)), *items]


@pytest.mark.parametrize(
    "change",
    [
        {"consent": {"text": "May we?"}, "level": True, "headphone_check": True},
        {"order": pages_before("one", "two")},
        {"order": pages_before("two", "one")},
        {"training": True, "breaks": 1},
        {"items_per_listener": 1, "seed": 2},
        {"items_per_listener": 1, "seed": 3},
    ],
)
@pytest.mark.parametrize("item", ["one", "two"])
def test_it_stays_on_its_trial_whatever_is_added_before_it(preview, tmp_path, change, item):
    path, client = tmp_path / "study.yaml", preview.test_client()

    def tones():
        author = Listener(preview)
        step = author.next()
        assert not step["training"]
        return sorted(author.scores_by_ear(step).values())

    client.post("/preview/state", json={"task": "overall", "item": item})
    before = tones()
    edit_study(path, {"mistake": 1})
    client.get("/preview/state")
    edit_study(path, lambda study: study.pop("mistake") and study.update(change))
    client.get("/preview/state")
    assert tones() == before


def test_it_stays_on_a_page_that_is_reworded_or_moved(preview, tmp_path):
    path, client = tmp_path / "study.yaml", preview.test_client()
    edit_study(path, {"order": [{"text": "First"}, "one", {"text": "Second"}, "two"]})
    client.get("/preview/state")
    client.post("/preview/state", json={"to": "2"})
    for order in (
        [{"text": "First"}, "one", {"text": "Second, mended"}, "two"],
        pages_before("one", {"text": "Second, mended"}, "two", count=3),
    ):
        edit_study(path, {"order": order})
        client.get("/preview/state")
        assert "Second, mended" in Listener(preview).next()["html"]


@pytest.mark.parametrize("ending", ENDINGS)
def test_every_ending_is_shown_as_listeners_get_it_but_leads_nowhere(preview, tmp_path, ending):
    back = {"redirect": "https://example.org/back"}
    early = dict.fromkeys(set(ENDINGS) - {"finished"}, back)
    edit_study(tmp_path / "study.yaml", {"end": back | {"early": early, "report": True}})
    client = preview.test_client()
    client.get("/preview/state")
    client.post("/preview/state", json={"to": ending})
    page = Listener(preview).next()
    assert (page["outcome"], page["redirect"], page["report"]) == (ending, None, None)
    assert not page["next_listener"]
    assert "close this page" not in page["html"]
