from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from urllib.parse import unquote

import pytest
from sqlalchemy import update

from mushra.errors import MushraError
from mushra.storage import schema
from tests.mushra.commands import mushra
from tests.scripted import Listener
from tests.studies import edit_study

PROLIFIC = {"participant": "PROLIFIC_PID"}


def change(app, statement):
    with app.database.write() as connection:
        connection.execute(statement)


def test_a_returning_participant_resumes_and_counts_once(start_app, database):
    app = start_app(database, recruiting=PROLIFIC)
    with ThreadPoolExecutor(6) as pool:
        first, *_ = pool.map(lambda _: Listener(app).start(participant="5fÉb"), range(6))
    first.advance()
    again = Listener(app).start(participant=" 5fe\u0301b ")
    assert again.next() == first.next()
    again.finish()
    assert Listener(app).start(participant="5fÉb").next()["kind"] == "done"
    assert list(app.project.table("listeners").participant) == ["5fÉb"]
    assert len(app.project.ratings()) == 6


@pytest.mark.parametrize(
    "participant", [None, "", "{ID}", "{{%PROLIFIC_PID%}}", "a\x00", "x" * 201]
)
def test_a_link_without_a_usable_id_is_refused(start_app, participant):
    reply = Listener(start_app(recruiting=PROLIFIC)).try_to_start(participant=participant)
    assert (reply.status, reply.json["error"]) == (403, "participant")


def test_an_id_that_the_study_does_not_ask_for_is_not_kept(start_app):
    app = start_app()
    for _ in range(2):
        Listener(app).start(participant="someone")
    assert list(app.project.table("listeners").participant) == [None, None]


def test_code_and_redirect_come_only_at_the_end(start_app):
    end = {"code": "C0DE", "redirect": "https://example.org/done?id={participant}"}
    listener = Listener(start_app(recruiting=PROLIFIC, end=end)).start(participant="a&b")
    seen = listener.request("GET", "/?PROLIFIC_PID=x").data.decode() + str(listener.finish())
    assert "C0DE" not in seen
    assert "example.org" not in seen
    last = listener.next()
    assert (last["code"], last["redirect"]) == ("C0DE", "https://example.org/done?id=a%26b")
    assert last["next_listener"] is False


def test_a_rush_cannot_pass_the_cap(start_app, database):
    app = start_app(database, recruiting={"max_listeners": 5})
    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(lambda _: Listener(app).try_to_start(), range(16)))
    assert sorted(reply.status for reply in replies) == [201] * 5 + [403] * 11
    assert list(app.project.table("listeners").listener) == [f"L00{n}" for n in range(1, 6)]
    assert b"all the listeners it needs" in Listener(app).request("GET", "/").data


def test_declining_and_exclusion_free_a_place(start_app, database):
    app = start_app(database, recruiting={"max_listeners": 1}, consent="May we?")
    decliner = Listener(app).start()
    decliner.save(decliner.next(), {"agreed": False})
    Listener(app).start()
    assert Listener(app).try_to_start().json["error"] == "full"
    change(app, update(schema.listeners).values(excluded="left"))
    assert Listener(app).try_to_start().status == 201


def test_an_invitation_is_good_for_one_listener(start_app, database):
    app = start_app(database, recruiting={"access": "invitation"})
    options = ["--count", "2", "--public-url", "https://example.org/t"]
    options += ["--database", database] if database else []
    links = mushra("invite", app.project.path, *options).stdout.split()
    codes = [link.removeprefix("https://example.org/t/?invitation=") for link in links]

    for wrong in (None, "abc", "' or 1=1 --"):
        assert Listener(app).try_to_start(invitation=wrong).json["error"] == "invitation"
    first, same, second = (Listener(app).start(invitation=codes[n]) for n in (0, 0, 1))
    assert first.next() == same.next() != second.next()
    assert len(app.project.table("listeners")) == 2

    edit_study(app.project.path, {"recruiting": {}})
    assert Listener(start_app(database)).start(invitation=codes[0]).next() == first.next()


def test_pausing_keeps_newcomers_out_and_closing_still_saves_the_open_trial(start_app, database):
    app = start_app(database, item_names=list("abc"))
    listener = Listener(app).start()
    change(app, update(schema.study).values(state="paused"))
    assert Listener(app).try_to_start().json["error"] == "paused"
    listener.advance()
    step = listener.next()

    change(app, update(schema.study).values(state="closed"))
    assert listener.save(step, listener.answer(step)).status == 200
    assert listener.next()["outcome"] == "closed"
    assert Listener(app).try_to_start().json["error"] == "closed"
    assert not app.project.ratings().finished.any()


def test_items_that_were_abandoned_go_to_the_next_listener(start_app, database):
    app = start_app(database, item_names=list("abcdef"), items_per_listener=2)
    Listener(app).start()
    for _ in range(2):
        Listener(app).start().finish()
    assert app.project.ratings().item.nunique() == 4
    change(app, update(schema.listeners).values(last_saved_at=schema.now() - timedelta(hours=2)))
    Listener(app).start().finish()
    assert app.project.ratings().item.nunique() == 6


@pytest.mark.parametrize("forwarded", ["", "/lab/test"], ids=["prefix stripped", "prefix kept"])
def test_under_a_sub_path(start_app, forwarded):
    listener = Listener(start_app(public_url="https://example.org/lab/test/"))
    page = listener.request("GET", f"{forwarded}/")
    assert b'"/lab/test/static/' in page.data
    assert b'"/static/' not in page.data
    listener.token = listener.request("POST", f"{forwarded}/api/listeners", {}).json["token"]
    url = listener.request("GET", f"{forwarded}/api/next").json["reference"]
    assert url.startswith("/lab/test/api/audio/")
    assert listener.request("GET", forwarded + url.removeprefix("/lab/test")).status == 200


def test_a_sub_path_may_have_accents(start_app):
    page = Listener(start_app(public_url="https://example.org/hör")).request("GET", "/h%C3%B6r/")
    assert '"/hör/static/' in unquote(page.data.decode())


def test_a_public_url_must_be_whole(start_app):
    with pytest.raises(MushraError, match="Write it like https://"):
        start_app(public_url="example.org/test")


def test_neither_address_nor_token_is_stored_and_no_cookie_is_set(start_app, tmp_path):
    app = start_app()
    client = app.test_client()
    client.environ_base["REMOTE_ADDR"] = "203.0.113.7"
    page, reply = client.get("/"), client.post("/api/listeners", json={})
    Listener(app, reply.json["token"]).finish()
    stored = b"".join(file.read_bytes() for file in tmp_path.glob("ratings.sqlite3*"))
    assert b"L001" in stored
    assert b"203.0.113.7" not in stored
    assert reply.json["token"].encode() not in stored
    assert "Set-Cookie" not in page.headers
    policy = page.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy
