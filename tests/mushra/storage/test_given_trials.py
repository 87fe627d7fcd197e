"""The running count of who has which trial, against a count of every stored plan."""

from collections import Counter
from datetime import timedelta
from random import Random

import pytest
from sqlalchemy import delete, event, select, update

from mushra.storage import schema
from tests.scripted import Listener

KEYS = {"test": "mos", "trials_per_listener": 3, "item_names": list("abcde"), "training": False}


def recount(connection):
    counts, an_hour_ago = Counter(), schema.now() - timedelta(hours=1)
    steps = connection.execute(select(schema.steps)).all()
    for each in connection.execute(select(schema.listeners)):
        is_at_it = each.outcome is None and each.last_saved_at > an_hour_ago
        if each.dealt and not each.excluded and (is_at_it or each.trials_done == each.trials_total):
            own = [step for step in steps if step.listener_id == each.id and step.trial]
            counts.update({(step.task, step.item) for step in own})
            counts.update({(step.task, step.item, step.conditions) for step in own})
    return counts


@pytest.mark.parametrize("pages", [{}, {"consent": "May we?"}], ids=["at once", "after consent"])
def test_two_servers_keep_the_count_while_listeners_come_and_go(start_app, database, pages):
    apps, random, tokens = (
        [start_app(database, **KEYS, **pages), start_app(database)],
        Random(1),
        {},
    )
    for number in range(1, 41):
        tokens[number] = Listener(random.choice(apps)).start().token
        chosen = random.choice(list(tokens))
        is_chosen = schema.listeners.c.id == chosen
        change = update(schema.listeners).where(is_chosen)
        Listener(random.choice(apps), tokens[chosen]).advance(random.randint(1, 4))
        with apps[0].database.write() as connection:
            match random.choice(["leave", "exclude", "include", "erase", "nothing"]):
                case "leave":
                    long_ago = schema.now() - timedelta(hours=2)
                    connection.execute(change.values(last_saved_at=long_ago))
                case "exclude":
                    connection.execute(change.values(excluded="asleep"))
                case "include":
                    connection.execute(update(schema.listeners).values(excluded=None))
                case "erase":
                    connection.execute(delete(schema.listeners).where(is_chosen))
                    del tokens[chosen]
            given = random.choice(apps).extensions["experiment"].given
            assert Counter(given.counts(connection, 60)) == recount(connection)
    with apps[0].database.read() as connection:
        assert recount(connection).total() > 20


def test_a_newcomer_does_not_read_every_plan(start_app):
    """SQLite calls its progress handler for each instruction that it runs."""
    app, instructions = start_app(**KEYS | {"trials_per_listener": 12}), Counter()

    def count_instructions(connection, *_):
        connection.set_progress_handler(lambda: instructions.update([number]), 1)

    event.listen(app.database.engine, "checkout", count_instructions)
    for number in range(60):  # noqa: B007
        Listener(app).start()
    assert instructions[59] - instructions[9] < 50 * 30  # a look at each listener's own row
