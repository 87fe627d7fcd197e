"""What the last page says and offers, and coming back to a study that was full."""

import pytest

from tests.experimenter import Experimenter
from tests.scripted import Listener
from tests.studies import edit_study

CONSENT = {"text": "May we?"}
REDIRECT = "https://example.org/back"


def last_page(app, agreed=True, **credentials):
    listener = Listener(app).start(**credentials)
    assert listener.save(listener.next(), {"agreed": agreed}).status == 200
    listener.finish()
    return listener.next()


@pytest.mark.parametrize("agreed", [True, False])
@pytest.mark.parametrize("way_back", [{}, {"code": "C1"}, {"redirect": REDIRECT}])
def test_nobody_is_invited_to_leave_before_their_code(start_app, agreed, way_back):
    app = start_app(seconds=0.1, consent=CONSENT, end=way_back | {"early": {"declined": way_back}})
    page = last_page(app, agreed)
    assert ("saved" if agreed else "not to take part") in page["html"]
    assert ("close this page" in page["html"]) == page["next_listener"] == (not way_back)
    assert ("Not you?" in app.test_client().get("/").text) == (not way_back)


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        ({"language": "de"}, "Alle Ihre Bewertungen sind gespeichert."),
        ({"end": {"code": "C1", "text": "Bye."}}, "Bye."),
        ({"phrases": {"All your ratings are saved. You can close this page.": "Bye."}}, "Bye."),
    ],
)
def test_the_text_before_a_code_is_in_the_studys_words(start_app, keys, text):
    app = start_app(seconds=0.1, consent=CONSENT, **{"end": {"code": "C1"}} | keys)
    assert last_page(app)["html"] == f"<p>{text}</p>\n"


def test_whoever_is_turned_away_is_not_offered_a_new_start(tmp_path, start_app):
    app = start_app(seconds=0.1, headphone_check={"attempts": 1})
    listener = Listener(app).start()
    step = listener.next()
    listener.save(step, {"answers": [right % 3 + 1 for right in listener.bursts_by_ear(step)]})
    assert (listener.next()["outcome"], listener.next()["next_listener"]) == ("headphones", False)

    keys = {"headphone_check": None, "screening": {"end_early": True}}
    edit_study(tmp_path / "study.yaml", keys)
    listener = Listener(start_app()).start()
    step = listener.next()
    listener.save(step, {"scores": {each["id"]: 0 for each in step["stimuli"]}})
    assert (listener.next()["outcome"], listener.next()["next_listener"]) == ("failed", False)


@pytest.mark.parametrize("subset", [{}, {"items_per_listener": 1}])
def test_a_freed_place_goes_to_one_who_was_told_that_the_study_is_full(
    tmp_path, start_app, database, subset
):
    app = start_app(
        database, seconds=0.1, consent=CONSENT, recruiting={"max_listeners": 3}, **subset
    )
    tokens = [Listener(app).start().token for _ in range(3)]
    edit_study(tmp_path / "study.yaml", {"recruiting": {"max_listeners": 1}})
    app = start_app(database)
    holder, first, second = (Listener(app, token) for token in tokens)
    for listener in (holder, first, second):
        listener.advance()
        listener.next()
    assert first.next()["outcome"] == second.next()["outcome"] == "full"

    admin = Experimenter(app)
    admin.change("/listeners/1/exclude", reason="Left")
    admin.change("/state", state="closed")
    assert first.next()["kind"] == "done"
    admin.change("/state", state="open")
    assert first.next()["kind"] == "mushra"
    assert second.next()["outcome"] == "full"
    assert len(first.finish()) == subset.get("items_per_listener", 2)
    assert (first.next()["outcome"], second.next()["outcome"]) == ("finished", "full")

    edit_study(tmp_path / "study.yaml", {"recruiting": {}})
    assert Listener(start_app(database), second.token).next()["kind"] == "mushra"
