"""Pausing and closing, excluding and erasing, and inviting."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import func, select

from analysis import analyze
from mushra.storage import database as storage
from mushra.storage import schema
from mushra.storage.listeners import token_hash
from tests.experimenter import Experimenter, code_of, rate_all, text_of
from tests.scripted import Listener


def on_disk(app):
    return b"".join(file.read_bytes() for file in app.database.file.parent.glob("ratings.sqlite3*"))


def row_counts(app):
    with app.database.read() as connection:
        return {
            table.name: connection.scalar(select(func.count()).select_from(table))
            for table in schema.metadata.sorted_tables
        }


def test_pausing_closing_and_opening(start_app, database):
    app = start_app(database, item_names=["one", "two", "three"])
    admin, listener = Experimenter(app), Listener(app).start()

    assert text_of(admin.change("/state", state="paused").select_one(".badge")) == "Paused"
    assert Listener(app).try_to_start().json["error"] == "paused"
    assert len(listener.advance()) == 1

    on_screen = listener.next()
    admin.change("/state", state="closed")
    assert Listener(app).try_to_start().json["error"] == "closed"
    assert listener.save(on_screen, listener.answer(on_screen)).status == 200
    assert listener.next()["outcome"] == "closed"

    assert admin.post("/state", state="ajar").status_code == 400
    admin.change("/state", state="open")
    assert len(listener.finish()) == 1
    Listener(app).start()


def test_excluding_frees_a_place_and_can_be_undone(start_app, database):
    app = start_app(database, recruiting={"max_listeners": 1})
    admin = Experimenter(app)
    rate_all(app, 95)
    before = app.project.ratings()
    assert admin.page().select_one("#full")

    admin.change("/listeners/1/exclude", reason=" Used\0loudspeakers\r\n")
    assert admin.table("ratings")["excluded"].tolist() == ["Used loudspeakers"] * 6
    assert not admin.page().select_one("#full")
    Listener(app).start()

    admin.change("/listeners/1/include")
    assert app.project.ratings().equals(before)


@pytest.mark.parametrize("reason", ["Used loudspeakers", "no", "none", "0"])
def test_whatever_the_reason_the_analysis_leaves_the_listener_out(start_app, reason):
    app = start_app()
    for _ in range(2):
        rate_all(app, 95)
    Experimenter(app).change("/listeners/2/exclude", reason=reason)
    assert list(analyze(app.project.ratings()).tasks["overall"].excluded) == ["L002"]


def test_forms_that_change_nothing(start_app):
    app = start_app()
    admin = Experimenter(app)
    Listener(app).start()
    for reason in ("", " \t\0", "x" * 501):
        assert admin.post("/listeners/1/exclude", reason=reason).status_code == 400
    for name in ("", "L002"):
        assert admin.post("/listeners/1/erase", name=name).status_code == 400
    for change in ("exclude", "include", "erase"):
        assert admin.post(f"/listeners/2/{change}", reason="why", name="L002").status_code == 404
    assert admin.post("/listeners/1/exclude", reason="x" * 1_000_001).status_code == 413
    assert admin.names("show=active") == ["L001"]


def test_erasing_takes_all_of_one_listener_and_nothing_else(start_app, database):
    keys = {"access": "invitation", "participant": "PID"}
    app = start_app(database, consent="Agreed?", training=True, recruiting=keys)
    admin = Experimenter(app)

    def invite(participant):
        link = admin.change("/invitations", count=1).select_one("td code").text
        assert link.endswith("&PID={ID}")
        code = code_of(link)
        listener = Listener(app).start(invitation=code, participant=participant)
        listener.finish()
        return listener, code

    invite("stays")
    counts, ratings = row_counts(app), app.project.ratings()
    leaving, code = invite("withdraws")
    page = admin.change("/listeners/2/erase", name=" l002 ")
    assert "backups and exports still hold" in text_of(page.select_one("#erased"))
    assert row_counts(app) == counts
    assert app.project.ratings().equals(ratings)
    assert leaving.request("GET", "/api/next").status == 401
    assert Listener(app).try_to_start(invitation=code, participant="withdraws").status == 403
    invite("new")
    assert admin.names() == ["L001", "L003"]


def test_erasing_leaves_no_trace_in_the_file_or_its_log(start_app):
    app = start_app(recruiting={"participant": "PID"})
    admin = Experimenter(app)
    tokens = {
        name: rate_all(app, 50, participant=f"{name}'s id", comment=f"{name}'s remark " * 100).token
        for name in ("first", "second", "third")
    }
    admin.change("/listeners/2/exclude", reason="second's reason")
    # SQLite now and then leaves a copy in unused space. This makes sure of one.
    with closing(sqlite3.connect(app.database.file, isolation_level=None)) as other:
        other.execute("PRAGMA secure_delete = OFF")
        other.execute("CREATE TABLE copy AS SELECT * FROM listeners")
        other.execute("DROP TABLE copy")
    traces = ["L002", "second's id", "second's remark", "second's reason"]
    traces.append(token_hash(tokens["second"]))
    assert [trace for trace in traces if trace.encode() in on_disk(app)] == traces

    admin.change("/listeners/2/erase", name="L002")
    assert [trace for trace in traces if trace.encode() in on_disk(app)] == []
    assert b"third's remark" in on_disk(app)


def test_remains_that_a_reader_holds_on_to_are_admitted_and_cleared_later(start_app, monkeypatch):
    monkeypatch.setattr(storage, "LOCK_SECONDS", 0.1)
    app = start_app()
    admin = Experimenter(app)
    rate_all(app, 50, comment="a private remark")
    with closing(sqlite3.connect(app.database.file, isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM responses").fetchall()
        notice = admin.change("/listeners/1/erase", name="L001").select_one("#erased")
    assert "may hold remains" in text_of(notice)
    assert b"a private remark" in on_disk(app)
    page = admin.change(notice["action"].removeprefix("/admin"))
    assert "is erased" in text_of(page.select_one("#erased"))
    assert b"a private remark" not in on_disk(app)


def test_erasing_while_others_save_costs_them_nothing(start_app, database):
    app = start_app(database, item_names="abcdef", seconds=0.1)
    admin = Experimenter(app)
    for _ in range(5):
        rate_all(app, 10)
    with ThreadPoolExecutor(3) as pool:
        crowd = [pool.submit(rate_all, app, 50) for _ in range(9)]
        for number in range(1, 6):
            admin.change(f"/listeners/{number}/erase", name=f"L{number:03}")
        for listener in crowd:
            listener.result()
    assert app.project.ratings()["score"].value_counts().to_dict() == {50: 108, 100: 54}


def test_invitations(start_app, database):
    app = start_app(database, "http://localhost/lab/", recruiting={"access": "invitation"})
    admin = Experimenter(app, "/lab/admin")
    for count in ("", "0", "-1", "1001", "2.5"):
        assert admin.post("/invitations", count=count).status_code == 400
    admin.change("/invitations", count=3)
    links = [code.text for code in admin.page("/invitations").select("td code")]
    assert len(set(links)) == 3
    assert all(link.startswith("http://localhost/lab/?invitation=") for link in links)

    Listener(app).start(invitation=code_of(links[1]))
    assert [row[1] for row in admin.rows("/invitations")] == ["Unused", "L001", "Unused"]
    lines = admin.get("/invitations/links.csv").text.splitlines()
    assert [line.split(",")[:2] for line in lines[1:]] == [
        [link, name] for link, name in zip(links, ["", "L001", ""], strict=True)
    ]
