"""Checks that release 0.2.0 marked wrongly are corrected, and nothing else is."""

import pytest
from sqlalchemy import select, update

from mushra.reporting import report_input
from mushra.storage.schema import listeners, responses, steps
from tests.mushra.commands import mushra
from tests.mushra.web.test_careful_listeners import pressing, take, write_known
from tests.scripted import Listener
from tests.studies import edit_study

MISSED = "missed 1 of 1 trap trial"


def as_planned_by_0_2_0(app):
    """That release stored the voice's place as the one that must get the grade."""
    stimuli = app.extensions["experiment"].catalogue.stimuli
    with app.database.write() as connection:
        for step in connection.execute(select(steps).where(steps.c.check == "trap")).all():
            shown = [stimuli[step.spec["audio"][key]].condition for key in step.spec["stimuli"]]
            spec = step.spec | {"expected": [[[shown.index("good"), 1.999, 2.001]], None]}
            connection.execute(update(steps).where(steps.c.id == step.id).values(spec=spec))


def as_failed_by_0_2_0(app, **verdict):
    """Mark every trap as missed, as that release did where the voice played first."""
    as_planned_by_0_2_0(app)
    with app.database.write() as connection:
        is_marked = responses.c.passed.is_not(None)
        connection.execute(update(responses).where(is_marked).values(passed=False))
        connection.execute(update(listeners).values({"failed": MISSED} | verdict))


def verdicts(app):
    with app.database.read() as connection:
        chosen = select(*listeners.c["outcome", "failed", "excluded"]).order_by(listeners.c.id)
        return [tuple(row) for row in connection.execute(chosen)]


@pytest.fixture
def study(tmp_path):
    return write_known(tmp_path, "cmos", "trap", "reference good", "Better")


def test_stored_plans_are_marked_rightly(study, start_app):
    app = start_app()
    under_way = [Listener(app).start() for _ in range(2)]
    as_planned_by_0_2_0(app)
    assert [take(app, pressing(2), each)[0] for each in under_way] == ["finished", "finished"]


def test_a_wrong_failure_is_warned_of_until_a_server_lifts_it(study, start_app, database):
    def warnings():
        named = ["--database", database] if database else []
        exported = mushra("export", study, "--out", study.with_name("ratings.csv"), *named)
        said = [*report_input(app.project)[1].warnings, exported.stderr]
        return [each for each in said if "wrongly marked checks of L001 as missed" in each]

    app = start_app(database)
    assert [take(app, pressing(grade))[0] for grade in (2, 0)] == ["finished", "failed"]
    as_failed_by_0_2_0(app, outcome="failed")
    assert len(warnings()) == 2
    app = start_app(database)
    assert verdicts(app) == [("finished", None, None), ("failed", MISSED, None)]
    assert list(app.project.table("checks")["passed"]) == [True, False]
    assert not warnings()


def test_whoever_was_stopped_by_a_wrong_mark_can_go_on(study, start_app):
    app = start_app()
    while app.project.table("checks").empty:  # until someone has the trap first
        listener = Listener(app).start()
        listener.save(listener.next(), {"grade": 2})
    as_failed_by_0_2_0(app, outcome="failed")
    app = start_app()
    assert take(app, pressing(2), Listener(app, listener.token))[0] == "finished"


@pytest.mark.parametrize("change", [{"expect": "About the same"}, {"tolerance": 3}])
def test_a_later_edit_of_the_check_changes_no_verdict(study, start_app, change):
    app = start_app()
    take(app, pressing(0))
    as_failed_by_0_2_0(app)
    edit_study(study, lambda keys: keys["items"]["known"].update(change))
    assert verdicts(start_app()) == [("failed", MISSED, None)]


@pytest.mark.parametrize(
    ("decided", "kept"),
    [
        ({"excluded": "Noise"}, ("finished", None, "Noise")),
        ({"failed": None, "outcome": "failed"}, ("failed", None, None)),
    ],
)
def test_what_the_experimenter_decided_stands(study, start_app, decided, kept):
    app = start_app()
    take(app, pressing(2))
    as_failed_by_0_2_0(app, **decided)
    assert verdicts(start_app()) == [kept]


def test_a_rule_that_the_wrong_failure_hid_still_fails(study, start_app):
    edit_study(study, {"repeats": 4, "screening": {"min_variance": 0.1}})
    app = start_app()
    listener = Listener(app).start()
    while (step := listener.next())["kind"] != "done":
        listener.save(step, {"grade": 2})
    as_failed_by_0_2_0(app)
    assert verdicts(start_app())[0][1].startswith("the variance of their scores is 0")
