"""Saves as fast as a server takes them."""

import asyncio
import json
import time
from collections.abc import Iterator
from pathlib import Path

from sqlalchemy import event, select

from benchmarks.server_load.client import Connection, trial_body
from mushra.project import Project
from mushra.running.enrolment import enrol
from mushra.running.experiment import Experiment
from mushra.running.listening import save_step
from mushra.storage.schema import steps

CLIENTS = 50

# A listener's token, and the step key and body of each of their saves.
Script = tuple[str, list[tuple[str, bytes]]]


def prepare(study: Path, workdir: Path, *, finished: int, waiting: int) -> list[Script]:
    """Fills a new database with `finished` listeners; returns the saves of `waiting` more."""
    experiment = Experiment.start(Project.open(study, workdir=workdir))
    experiment.database.close()
    # The filling is not measured, so it need not wait for the disk.
    event.listen(
        experiment.database.engine,
        "connect",
        lambda connection, _: connection.execute("PRAGMA synchronous = OFF"),
    )
    with experiment.database:
        for token, saves in _enrol(experiment, range(1, finished + 1)):
            for key, body in saves:
                save_step(experiment, token, key, json.loads(body))
        return list(_enrol(experiment, range(finished + 1, finished + waiting + 1)))


def _enrol(experiment: Experiment, numbers: range) -> Iterator[Script]:
    for number in numbers:
        token = enrol(experiment)
        with experiment.database.read() as connection:
            plan = select(steps).where(steps.c.listener_id == number).order_by(steps.c.position)
            rows = connection.execute(plan).all()
        yield token, [(row.key, trial_body(row.spec["stimuli"])) for row in rows]


async def saves_a_second(port: int, scripts: list[Script]) -> float:
    """One client for each script, all at once."""

    async def send(token: str, saves: list[tuple[str, bytes]]) -> None:
        connection = Connection(port)
        for key, body in saves:
            await connection.request("PUT", f"/api/steps/{key}", token, body)
        connection.close()

    started = time.perf_counter()
    await asyncio.gather(*(send(*script) for script in scripts))
    return sum(len(saves) for _, saves in scripts) / (time.perf_counter() - started)
