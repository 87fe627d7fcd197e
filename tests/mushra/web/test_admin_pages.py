"""What the dashboard shows."""

import io
import threading
from datetime import datetime, timedelta

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import event, update

from analysis import analyze
from mushra.storage import schema
from mushra.storage.dashboard import totals
from mushra.web.admin import pages, results, screening, wording
from tests.experimenter import Experimenter, rate_all, read_xlsx, text_of
from tests.scripted import Listener
from tests.studies import frequency_of

MARKUP = '<img src=x> & "Zoë\'s" 100%'


def set_times(app, number, started, seconds):
    times = {"started_at": started, "last_saved_at": started + timedelta(seconds=seconds)}
    with app.database.write() as connection:
        connection.execute(update(schema.listeners).filter_by(id=number).values(times))


def rate_by_ear(app, reference, trials=2):
    """Gives the hidden reference the score `reference`, and 100 to all else."""
    listener = Listener(app).start()
    for _ in range(trials):
        step = listener.next()
        tone = frequency_of(*listener.hear(step["reference"])) // 10
        heard = listener.scores_by_ear(step)
        scores = {key: reference if heard[key] == tone else 100 for key in heard}
        assert listener.save(step, {"scores": scores}).status == 200


@pytest.mark.parametrize("test", ["mushra", "preference"])
def test_an_empty_study_then_a_listener(start_app, database, test):
    app = start_app(database, test=test, training=True)
    admin = Experimenter(app)
    assert "Nobody has started" in text_of(admin.page())
    assert admin.rows("", "#coverage") == [["one", "0"], ["two", "0"]]
    assert admin.names() == []
    assert admin.table("ratings").empty

    Listener(app).start().finish()
    assert admin.rows("", "#coverage") == [["one", "1"], ["two", "1"]]
    assert admin.tiles()["Trials saved"] == "2"
    assert sorted(row[1] for row in admin.rows("/listeners/1", "#trials")) == ["one", "two"]


def test_each_listeners_state_and_time(start_app, database):
    app = start_app(database, consent="Agreed?", order="fixed")
    admin = Experimenter(app)
    for steps in (3, 3, 3, 2, 2):
        Listener(app).start().advance(steps)
    declining = Listener(app).start()
    declining.save(declining.next(), {"agreed": False})
    start = schema.now().replace(microsecond=0) - timedelta(hours=3)
    for number, seconds in ((1, 100), (2, 4000), (3, 131), (5, 59), (6, 7)):
        set_times(app, number, start, seconds)
    assert admin.tiles()["Median time"] == "2 min 11 s"
    admin.change("/listeners/2/exclude", reason="Fell asleep")

    rows = admin.rows("/listeners")
    assert [row[:3] for row in rows] == [
        ["L001", "Finished", "2 of 2"],
        ["L002", "Excluded Fell asleep", "2 of 2"],
        ["L003", "Finished", "2 of 2"],
        ["L004", "Under way", "1 of 2"],
        ["L005", "Inactive", "1 of 2"],
        ["L006", "Declined", "0 of 2"],
    ]
    assert [row[4:] for row in rows[:2]] == [["1 min 40 s", "2 h ago"], ["1 h 6 min", "1 h ago"]]
    expected = {"Finished": "2", "Under way": "1", "Trials saved": "8", "Median time": "1 min 56 s"}
    assert admin.tiles().items() >= expected.items()
    assert admin.rows("", "#coverage") == [["one", "4"], ["two", "2 +1"]]
    assert admin.names("show=inactive") == ["L005"]
    assert admin.names("show=finished&sort=-time") == ["L003", "L001"]
    assert admin.names("sort=trials")[0] == "L006"
    assert admin.names("find=ASLEEP") == ["L002"]


def test_an_item_in_several_trials_counts_once_it_is_whole(start_app, database):
    app = start_app(database, item_names=["one"], conditions="abcd", max_signals=3)
    admin, listener = Experimenter(app), Listener(app).start()
    listener.advance()
    assert admin.rows("", "#coverage") == [["one", "0 +1"]]
    listener.advance()
    assert admin.rows("", "#coverage") == [["one", "1"]]


def test_of_many_items_the_least_rated_are_shown(start_app):
    names = [f"item {number}" for number in range(20)]
    app = start_app(item_names=names, conditions=["a"], seconds=0.1, order="fixed")
    Listener(app).start().advance(5)
    admin = Experimenter(app)
    assert [row[0] for row in admin.rows("", "#coverage")] == names[5:]
    assert [row[0] for row in admin.rows("?items=all", "#coverage")] == names


def test_listeners_over_time(start_app, database):
    app = start_app(database)
    start = datetime(2040, 1, 1, microsecond=999_999)
    for number, (minute, minutes, trials) in enumerate([(0, 15, 2), (12, 1, 1), (25, 15, 2)], 1):
        Listener(app).start().advance(trials)
        set_times(app, number, start + timedelta(minutes=minute), 60 * minutes)
    with app.database.read() as connection:
        growth = totals.growth(connection, 4)
    assert (growth.started, growth.finished) == ([1, 2, 3, 3], [0, 1, 1, 2])


def test_screening_is_the_reports(start_app, database, monkeypatch):
    monkeypatch.setattr(screening, "TRIALS_A_SECOND", float("inf"))
    app = start_app(database)
    admin = Experimenter(app)
    for reference, trials in ((100, 2), (89, 2), (90, 2), (40, 1), (100, 0)):
        rate_by_ear(app, reference, trials)
    verdicts = [row[3] for row in admin.rows("/listeners")]
    assert verdicts == ["Passes", "Fails", "Passes", "Fails so far", "–"]
    assert admin.names("show=failing") == ["L002", "L004"]
    assert admin.tiles()["Fail screening"] == "2"
    assert admin.rows("/listeners/2", "#screening") == [
        ["Overall quality", "2 of 2 items", "–", "Fails"]
    ]
    assert sorted(analyze(app.project.ratings()).tasks["overall"].excluded) == ["L002", "L004"]


def test_polls_read_the_ratings_only_when_screening_is_due(start_app, monkeypatch):
    monkeypatch.setattr(screening, "TRIALS_A_SECOND", 1e-6)
    app = start_app()
    admin, reads = Experimenter(app), []
    rate_by_ear(app, 50)
    assert admin.tiles()["Fail screening"] == "1"

    @event.listens_for(app.database.engine, "before_cursor_execute")
    def note(connection, cursor, statement, *_):
        reads.extend(["ratings"] * ("FROM ratings" in statement))

    rate_by_ear(app, 50)
    assert (admin.tiles()["Finished"], admin.names(), reads) == ("2", ["L001", "L002"], [])
    admin.change("/listeners/1/erase", name="L001")
    assert (admin.names("show=failing"), reads) == (["L002"], ["ratings"])


def test_long_lists_come_in_pages(start_app, database, monkeypatch):
    monkeypatch.setattr(pages, "PAGE_ROWS", 2)
    app = start_app(database)
    admin = Experimenter(app)
    for _ in range(5):
        Listener(app).start()
    path, seen = "/listeners?sort=-listener", []
    while path:
        seen.append([row[0] for row in admin.rows(path)])
        link = admin.page(path).select_one("#next")
        path = link and link["href"].removeprefix("/admin")
    assert seen == [["L005", "L004"], ["L003", "L002"], ["L001"]]
    assert admin.names(f"page={10**30}") == ["L005"]
    assert admin.names("page=x&sort=x&show=x&find=%00") == ["L001", "L002"]
    for path in ("/listeners/9", f"/listeners/{2**40}", "/download/tokens.csv", "/invitations"):
        assert admin.get(path).status_code == 404


def test_peoples_text_stays_text(start_app, database):
    app = start_app(
        database,
        title=MARKUP,
        item_names=[MARKUP],
        conditions=[MARKUP],
        questions=[{"name": "gear", "label": "Headphones?"}],
        recruiting={"participant": "PID"},
    )
    admin, listener = Experimenter(app), Listener(app).start(participant=MARKUP)
    Listener(app).start(participant="1000")
    listener.save(listener.next(), {"answers": {"gear": MARKUP}})
    step = listener.next()
    listener.save(step, listener.answer(step) | {"comment": MARKUP})
    admin.change("/listeners/1/exclude", reason=MARKUP)
    least = {"": 2, "/listeners": 3, "/listeners/1": 7, "/listeners/1/erase": 2, "/stimuli": 4}
    for path, times in least.items():
        page = admin.page(path)
        assert not page.select("img[src=x]")
        assert page.body.get_text().count(MARKUP) >= times, path
    assert admin.names("find=100%25") == ["L001"]


def test_a_listeners_scores_and_answers(start_app, database):
    app = start_app(database, consent="Agreed?", order="fixed")
    listener = Listener(app).start()
    listener.advance()
    step = listener.next()
    scores = {key: {20: 100, 30: 0, 40: 62.5}[t] for key, t in listener.scores_by_ear(step).items()}
    listener.save(step, {"scores": scores, "seconds": 75})
    page = Experimenter(app).page("/listeners/1")
    shown = [text_of(score) for score in page.select(".scores li")]
    assert shown == ["reference: 100", "aac: 62.5", "opus: 0"]
    assert "In trials1 min 15 s" in text_of(page.select_one("#facts"))
    assert text_of(page.select_one("#answers dd")) == "agreed"


@pytest.mark.parametrize("table", ["ratings", "answers", "playback", "listeners", "training"])
def test_downloads_hold_what_export_writes(start_app, table):
    app = start_app(training=True, consent="Agreed?")
    listener = Listener(app).start()
    listener.advance()
    while (step := listener.next())["kind"] != "done":
        listener.save(step, listener.answer(step) | {"events": [{"time": 1.5, "type": "play"}]})
    expected, admin = app.project.table(table), Experimenter(app)
    assert not expected.empty
    for suffix, read in (("csv", pd.read_csv), ("xlsx", read_xlsx)):
        reply = admin.get(f"/download/{table}.{suffix}")
        assert reply.headers["Content-Disposition"] == f"attachment; filename={table}.{suffix}"
        frame = read(io.BytesIO(reply.data))
        assert list(frame) == list(expected)
        filled = expected.dropna(axis="columns")
        assert frame[list(filled)].to_numpy().tolist() == filled.to_numpy().tolist()


def test_a_formula_is_downloaded_as_text(start_app):
    app = start_app()
    rate_all(app, 50, comment="=1+1")
    assert set(Experimenter(app).table("ratings")["trial_comment"]) == {"'=1+1"}


def test_without_room_for_temporary_files_csv_is_offered(start_app, monkeypatch, tmp_path):
    admin = Experimenter(start_app())
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "missing"))
    reply = admin.get("/download/ratings.xlsx")
    assert (reply.status_code, "CSV instead" in reply.text) == (503, True)
    assert admin.get("/download/ratings.csv").status_code == 200


def test_downloads_do_not_pile_up(start_app, monkeypatch):
    monkeypatch.setattr(results, "WAIT_SECONDS", 0)
    admin = Experimenter(start_app())
    with results._ONE_AT_A_TIME:
        assert admin.get("/download/ratings.csv").status_code == 503
    assert admin.get("/download/ratings.csv").status_code == 200


@given(st.integers(0, 10**7))
def test_a_duration_is_right_to_its_last_unit(seconds):
    words = wording.duration(seconds).split()
    units = [{"d": 86400, "h": 3600, "min": 60, "s": 1}[unit] for unit in words[1::2]]
    said = sum(int(number) * unit for number, unit in zip(words[::2], units, strict=True))
    assert 0 <= seconds - said < units[-1]


def test_a_browser_sees_progress_while_a_slow_report_is_drawn(start_app, monkeypatch):
    go_on = threading.Event()

    def slow(experiment, for_listeners, links, kept, progress):
        progress((2, 5))
        assert go_on.wait(30)
        return "The report itself"

    monkeypatch.setattr("mushra.web.report._current_report", slow)
    monkeypatch.setattr("mushra.web.report.SILENT_SECONDS", 0)
    app = start_app()
    client = app.test_client()
    client.get(f"/admin?secret={app.config['ADMIN_SECRET']}")
    parts = client.get("/admin/report", headers={"Accept": "text/html"}).iter_encoded()
    assert b"The report is being drawn." in next(parts)
    assert b'<progress value="2" max="5">' in next(parts)
    go_on.set()
    assert b"".join(parts).endswith(b"The report itself")
    assert client.get("/admin/report").text == "The report itself"
