"""A form of the dashboard that is sent twice acts once, and undoes only what it names."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import select

from mushra.storage import schema
from tests.experimenter import Experimenter, code_of, text_of
from tests.scripted import Listener
from tests.studies import edit_study, write_study

# Each form's page, its selector, and what is typed into it or pressed.
FORMS = {
    "state": ("", "#state", {"state": "paused"}),
    "make": ("/invitations", "#make", {"count": "3"}),
    "exclude": ("/listeners/2", "#exclude", {"reason": "Noise"}),
    "include": ("/listeners/1", "#include", {}),
    "overrule": ("/listeners/1", "#overrule", {}),
    "erase": ("/listeners/2/erase", "main form", {"name": "L002"}),
    "wipe": ("/listeners?erased=partly", "#erased", {}),
}
# The study's state, its invitations, and each listener's exclusion and whether they failed.
BEFORE = ("open", 2, {"L001": ("Late", True), "L002": (None, False)})
AFTER = {
    "state": ("paused", *BEFORE[1:]),
    "make": ("open", 5, BEFORE[2]),
    "exclude": ("open", 2, {"L001": ("Late", True), "L002": ("Noise", False)}),
    "include": ("open", 2, {"L001": (None, True), "L002": (None, False)}),
    "overrule": ("open", 2, {"L001": ("Late", False), "L002": (None, False)}),
    "erase": ("open", 1, {"L001": ("Late", True)}),
    "wipe": BEFORE,
}


@pytest.fixture
def app(tmp_path, start_app, database):
    """L001 has missed a trap and is excluded too. L002 has only started."""
    path = write_study(tmp_path, seconds=0.1, test="mos", recruiting={"access": "invitation"})
    edit_study(path, lambda study: study["items"]["two"].update(check="trap", expect=1))
    app = start_app(database)
    admin = Experimenter(app)
    links = admin.change("/invitations", count=2).select("tbody code")
    first, _ = (Listener(app).start(invitation=code_of(link.text)) for link in links)
    first.finish()
    admin.change("/listeners/1/exclude", reason="Late")
    return app


def facts(app):
    with app.database.read() as connection:
        listeners = connection.execute(select(schema.listeners))
        return (
            connection.scalar(select(schema.study.c.state)),
            len(connection.execute(select(schema.invitations)).all()),
            {each.name: (each.excluded, each.failed is not None) for each in listeners},
        )


def filled_in(admin, name):
    page, selector, typed = FORMS[name]
    form = admin.page(page).select_one(selector)
    hidden = {each["name"]: each["value"] for each in form.select("[type=hidden]")}
    return form["action"].removeprefix("/admin"), hidden | typed


@pytest.mark.parametrize("name", FORMS)
def test_sent_twice_at_once_and_again_later_it_acts_once(app, name):
    admin = Experimenter(app)
    assert facts(app) == BEFORE
    action, form = filled_in(admin, name)
    with ThreadPoolExecutor(2) as pool:
        replies = list(pool.map(lambda _: admin.post(action, **form), range(2)))
    replies.append(admin.post(action, **form))
    assert [reply.status_code for reply in replies] == [303] * 3
    assert len({reply.location for reply in replies}) == 1
    assert facts(app) == AFTER[name]


def test_no_form_is_left_out_above(app):
    admin = Experimenter(app)
    urls = app.url_map.bind("")
    tried = {urls.match(f"/admin{filled_in(admin, name)[0]}", "POST")[0] for name in FORMS}
    posted = {r.endpoint for r in app.url_map.iter_rules() if "POST" in r.methods}
    assert {each for each in posted if each.startswith("admin.")} - tried == {
        "admin.access.log_out"
    }


def test_a_fresh_form_makes_further_links(app):
    admin = Experimenter(app)
    for _ in range(2):
        action, form = filled_in(admin, "make")
        admin.change(action, **form)
        admin.change(action, count=1)  # as a script sends it
    assert facts(app)[1] == 10


def test_both_reasons_are_shown_and_a_script_undoes_one_at_a_time(app):
    admin = Experimenter(app)
    for path in ("/listeners", "/listeners/1"):
        text = text_of(admin.page(path).main)
        assert "Late" in text
        assert "missed 1 of 2 trap trials" in text
    admin.change("/listeners/1/include")
    assert facts(app)[2]["L001"] == (None, True)
    admin.change("/listeners/1/include")
    assert facts(app)[2]["L001"] == (None, False)


def test_an_overruled_failure_comes_back_only_with_another_miss(tmp_path, start_app):
    path = write_study(tmp_path, seconds=0.1, test="mos", screening={"traps_needed": 2})
    edit_study(path, lambda study: study["items"]["two"].update(check="trap", expect=1))
    app = start_app()
    admin, listener = Experimenter(app), Listener(app).start()
    while not facts(app)[2]["L001"][1]:
        listener.advance()
    admin.change("/listeners/1/include", undo="failure")
    while (step := listener.next())["kind"] != "done":
        listener.save(step, {"scores": {step["stimuli"][0]["id"]: 1}})
    assert list(app.project.table("checks")["passed"]) == [False, True]
    assert facts(app)[2]["L001"] == (None, False)
