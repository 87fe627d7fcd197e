"""People who leave, come back, or arrive too late."""

from datetime import timedelta
from random import Random

import pytest
from sqlalchemy import update

from mushra.storage import schema
from tests.mushra.web.test_recruiting import change
from tests.scripted import Listener


def let_hours_pass(app):
    change(app, update(schema.listeners).values(last_saved_at=schema.now() - timedelta(hours=2)))


def test_with_half_leaving_every_item_still_gets_its_listeners(start_app, database):
    items = [f"i{n}" for n in range(8)]
    keys = {"items_per_listener": 2, "consent": "May we?", "recruiting": {"max_listeners": 20}}
    app, random = start_app(database, item_names=items, seconds=0.1, **keys), Random(1)
    waves = 0
    while wave := [each for _ in range(6) if (each := Listener(app)).try_to_start().status == 201]:
        for listener in wave:
            # Half finish. The others leave at the consent, or after one of their two trials.
            listener.advance(random.choice([3, 3, 0, 2]))
        let_hours_pass(app)
        waves += 1
        assert waves < 50
    ratings = app.project.ratings()
    counts = ratings[ratings["finished"]].groupby("item")["listener"].nunique()
    assert (len(counts), counts.sum()) == (8, 40)
    assert set(counts) == {5}
    assert len(app.project.table("listeners")) > 30


def test_items_are_dealt_at_the_first_trial_and_kept_if_they_still_need_it(start_app):
    app = start_app(item_names=list("abcdef"), items_per_listener=1, consent="OK?", seconds=0.1)
    listeners = [Listener(app).start() for _ in range(6)]
    loaded_ahead = listeners[0].next()["preload"]
    assert listeners[0].advance(2)[1]["reference"] in loaded_ahead
    for listener in listeners[1:]:
        listener.finish()
    assert app.project.ratings()["item"].nunique() == 6


def test_an_idle_place_goes_to_another_and_only_one_who_has_begun_can_still_finish(start_app):
    end = {"early": {"full": {"code": "FULL", "redirect": "https://example.org/?id={participant}"}}}
    app = start_app(consent="OK?", recruiting={"max_listeners": 2}, end=end, seconds=0.1)
    begun, not_begun = Listener(app).start(), Listener(app).start()
    begun.advance(2)
    assert Listener(app).try_to_start().json["error"] == "full"
    door = Listener(app).request("GET", "/").data.decode()
    assert "FULL" in door
    assert 'href="https://example.org/?id="' in door
    let_hours_pass(app)
    for _ in range(2):
        Listener(app).start().finish()
    begun.finish()
    not_begun.finish()
    assert begun.next()["outcome"] == "finished"
    last = not_begun.next()
    assert (last["outcome"], last["code"]) == ("full", "FULL")
    assert last["redirect"] == "https://example.org/?id=L002"


def test_a_study_can_hold_places_for_longer(start_app):
    app = start_app(recruiting={"max_listeners": 1, "idle_minutes": 180}, seconds=0.1)
    Listener(app).start()
    let_hours_pass(app)
    assert Listener(app).try_to_start().json["error"] == "full"


def test_each_way_of_ending_has_its_own_words_and_code(start_app):
    early = {"Declined": {"title": "Bye", "code": "NO"}, "failed": {"code": "BAD"}}
    keys = {
        "consent": "OK?",
        "headphone_check": {"attempts": 1},
        "end": {"code": "OK", "early": early},
    }
    app = start_app(seconds=0.1, **keys)
    decliner, deaf = Listener(app).start(), Listener(app).start()
    decliner.save(decliner.next(), {"agreed": False})
    assert (decliner.next()["title"], decliner.next()["code"]) == ("Bye", "NO")
    deaf.advance()
    check = deaf.next()
    deaf.save(check, {"answers": [right % 3 + 1 for right in deaf.bursts_by_ear(check)]})
    assert (deaf.next()["title"], deaf.next()["code"]) == ("This test needs headphones", "BAD")


def test_a_placeholder_that_was_not_filled_in_is_refused(start_app):
    app = start_app(recruiting={"participant": "id"}, seconds=0.1)
    unfilled = ["%SURVEY_CODE%", "%ACCESS_CODE%", "${workerId}", "$ID", "[ID]", "<id>", "undefined"]
    for typed in unfilled:
        assert Listener(app).try_to_start(participant=typed).json["error"] == "participant"
        assert b"lacks your participant id" in Listener(app).request("GET", f"/?id={typed}").data
    for real in ("48213", "A2X9QW3RT5ZK", "jo.doe+1@example.org", "nullah"):
        assert Listener(app).try_to_start(participant=real).status == 201


@pytest.mark.parametrize("header", ["Listener-Token", "Authorization"])
def test_the_token_can_leave_authorization_to_a_proxy(start_app, header):
    app = start_app(seconds=0.1)
    token = Listener(app).start().token
    headers = {"Authorization": "Basic bGFiOnNlY3JldA=="}
    headers[header] = f"Bearer {token}" if header == "Authorization" else token
    step = app.test_client().get("/api/next", headers=headers).json
    with app.test_client().get(step["reference"], headers=headers) as audio:
        assert (audio.status_code, header in audio.vary) == (200, True)
