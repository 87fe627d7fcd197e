"""Who gets into the dashboard, and who can change anything."""

import re
import time
from contextlib import contextmanager
from datetime import timedelta

import pytest
from sqlalchemy import event, update

from mushra.project import Project
from mushra.storage import schema
from mushra.storage.dashboard import logins
from mushra.storage.listeners import study_row
from mushra.web import create_app
from tests.experimenter import Experimenter, code_of, parse
from tests.scripted import Listener


def requests_of(app):
    """The method and a URL of every route of the dashboard."""
    values = {"number": 1, "table": "ratings", "format": "csv"}
    urls = app.url_map.bind("localhost")
    return [
        (method, urls.build(rule.endpoint, {name: values[name] for name in rule.arguments}))
        for rule in app.url_map.iter_rules()
        if rule.endpoint.startswith("admin.")
        for method in sorted(rule.methods - {"OPTIONS", "HEAD"})
    ]


def log_in(app, secret=None, path="/admin"):
    secret = secret or app.config["ADMIN_SECRET"]
    return app.test_client().get(path, query_string={"secret": secret})


def cookie_of(reply):
    return reply.headers["Set-Cookie"].partition(";")[0]


def status_with(app, cookie):
    client = app.test_client(use_cookies=False)
    return client.get("/admin/stimuli", headers={"Cookie": cookie}).status_code


def contents(app):
    with app.database.read() as connection:
        return [connection.execute(t.select()).all() for t in schema.metadata.sorted_tables]


@contextmanager
def refusing_writes(app):
    """SQLite fails each write and serves each read, as it does on a full disk."""

    def read_only(connection, *_):
        connection.execute("PRAGMA query_only = ON")

    event.listen(app.database.engine, "checkout", read_only)
    yield
    event.remove(app.database.engine, "checkout", read_only)
    app.database.close()


def test_without_a_session_every_url_gives_the_login_form(start_app):
    app = start_app(title="Unpublished", recruiting={"access": "invitation"})
    before = contents(app)
    requests = [*requests_of(app), ("GET", "/admin/"), ("GET", "/admin/x"), ("PUT", "/admin")]
    assert ("GET", "/admin/stimuli/1.wav") in requests
    for method, url in requests:
        reply = app.test_client().open(url, method=method)
        assert reply.status_code == 401, url
        assert parse(reply).select_one("form input[type=password]")
        assert "Unpublished" not in reply.text
    assert contents(app) == before


def test_a_listeners_token_is_no_session(start_app):
    listener = Listener(start_app()).start()
    assert listener.request("GET", "/admin").status == 401


def test_the_link_logs_in_and_loses_its_secret(start_app):
    app = start_app()
    link = f"/admin/listeners?sort=time&secret={app.config['ADMIN_SECRET']}"
    client = app.test_client()
    for _ in ("without a session", "with one"):
        reply = client.get(link)
        assert (reply.status_code, reply.location) == (303, "/admin/listeners?sort=time")
    reply = client.get("/admin/")
    assert reply.status_code == 200
    assert app.config["ADMIN_SECRET"] not in reply.text
    assert reply.headers["Cache-Control"] == "no-store"
    policy = reply.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy


def test_the_form_leads_to_the_page_that_was_asked_for(start_app):
    app = start_app()
    client, pasted = app.test_client(), {"secret": f" {app.config['ADMIN_SECRET']}\n"}
    action = parse(client.get("/admin/stimuli?item=two")).form["action"]
    assert client.post(action, data=pasted).location == "/admin/stimuli?item=two"
    # A change that came after its session's end has no page, and is not repeated.
    assert parse(app.test_client().post("/admin/state")).form["action"] == "/admin"


def test_secrets_in_any_letters(start_app):
    secret = "größtes Geheimnis 秘密 &+%"
    app = create_app(start_app().project, secret=secret)
    assert log_in(app, secret).status_code == 303
    for wrong in (secret[:-1], secret + "x", secret.upper(), "ü", "\0", "x" * 20_000):
        reply = log_in(app, wrong)
        assert reply.status_code == 401
        assert "Set-Cookie" not in reply.headers


@pytest.mark.parametrize(
    ("public_url", "path", "secure"),
    [
        (None, "/admin", False),
        ("http://lab.test/a/b/", "/a/b/admin", False),
        ("https://lab.test/h%C3%B6r%20test/", "/h%C3%B6r%20test/admin", True),
    ],
)
def test_the_cookie_stays_with_the_dashboard(start_app, public_url, path, secure):
    reply = log_in(start_app(public_url=public_url))
    assert reply.location == path
    attributes = set(reply.headers["Set-Cookie"].split("; "))
    assert attributes >= {"HttpOnly", "SameSite=Lax", f"Path={path}", "Max-Age=86400"}
    assert ("Secure" in attributes) == secure


def test_a_session_holds_for_one_secret_and_one_database(start_app, tmp_path):
    app = start_app()
    secret, cookie = app.config["ADMIN_SECRET"], cookie_of(log_in(app))
    assert status_with(create_app(app.project, secret=secret), cookie) == 200
    assert status_with(create_app(app.project), cookie) == 401

    other = Project.open(app.project.path, database=tmp_path / "other.sqlite3")
    other = create_app(other, secret=secret)
    name, value = cookie.split("=")
    other_name = cookie_of(log_in(other)).partition("=")[0]
    assert other_name != name
    assert status_with(other, f"{other_name}={value}") == 401
    for damaged in ("", "é", f"0{value}", value.rpartition(".")[0]):
        assert status_with(app, f"{name}={damaged}") == 401


@pytest.mark.parametrize(("hours", "status"), [(23.9, 200), (24.1, 401)])
def test_a_session_lasts_a_day(start_app, monkeypatch, hours, status):
    app = start_app()
    cookie, later = cookie_of(log_in(app)), time.time() + 3600 * hours
    monkeypatch.setattr(time, "time", lambda: later)
    assert status_with(app, cookie) == status


def test_logging_out(start_app):
    admin = Experimenter(start_app())
    assert admin.post("/logout").status_code == 303
    assert admin.get().status_code == 401


def test_no_change_without_this_sessions_csrf_token(start_app):
    app = start_app(recruiting={"access": "invitation"})
    admin, other = Experimenter(app), Experimenter(app)
    link = admin.change("/invitations", count=1).select_one("td code").text
    Listener(app).start(invitation=code_of(link))
    before = contents(app)
    form = {"state": "closed", "reason": "why not", "name": "L001", "count": 1}
    for method, url in requests_of(app):
        if method == "POST":
            for token in ({}, {"csrf": ""}, {"csrf": "ü"}, {"csrf": other.csrf}):
                assert admin.client.post(url, data=form | token).status_code == 403, url
            assert admin.client.post(url, data=form | {"secret": "x"}).status_code == 303
        if not re.search("report|download", url):
            admin.client.get(url, query_string=form | {"csrf": admin.csrf}).close()
    assert contents(app) == before


def test_wrong_secrets_are_limited_across_workers(start_app, database, monkeypatch):
    monkeypatch.setattr(logins, "MAX_FAILURES", 4)
    app, worker = start_app(database), start_app(database)
    admin = Experimenter(app)
    for _ in range(10):
        app.test_client().get("/admin")  # a visit is no attempt
    assert [log_in(each, "wrong").status_code for each in (app, worker) * 2] == [401] * 4

    for reply in (log_in(app, "wrong"), log_in(app), log_in(worker)):
        assert reply.status_code == 429
        assert 540 < int(reply.headers["Retry-After"]) <= 600
        assert "Set-Cookie" not in reply.headers
    admin.change("/state", state="open")
    Listener(app).start().finish()

    with app.database.write() as connection:
        earlier = schema.now() - timedelta(minutes=10)
        connection.execute(update(schema.study).values(failed_logins_since=earlier))
    assert log_in(app).status_code == 303
    assert log_in(app, "wrong").status_code == 401
    with app.database.read() as connection:
        assert study_row(connection).failed_logins == 1


def test_a_class_of_100_who_try_three_times_locks_nobody_out(start_app):
    app = start_app()
    assert {log_in(app, "password").status_code for _ in range(300)} == {401}
    assert log_in(app).status_code == 303


def test_a_database_that_takes_no_writes(start_app, monkeypatch):
    monkeypatch.setattr(logins, "MAX_FAILURES", 3)
    app = start_app()
    Listener(app).start().finish()
    with refusing_writes(app):
        assert log_in(app, "wrong").status_code == 401
        admin = Experimenter(app)
        assert len(admin.table("ratings")) == 6
        reply = admin.post("/state", state="closed")
        assert reply.status_code == 503
        assert "disk has room" in reply.text
        assert [log_in(app, "wrong").status_code for _ in range(3)] == [401, 401, 429]


def test_only_a_session_is_told_why_the_database_fails(start_app):
    app = start_app()
    admin = Experimenter(app)
    with app.database.write() as connection:
        connection.exec_driver_sql("ALTER TABLE study RENAME TO gone")
    stranger, known = log_in(app, "wrong"), admin.get("/stimuli")
    assert (stranger.status_code, known.status_code) == (503, 503)
    assert "ratings.sqlite3" not in stranger.text
    assert "ratings.sqlite3" in known.text
