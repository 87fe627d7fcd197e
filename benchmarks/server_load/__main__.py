"""`mushra serve` under simulated listeners, on loopback. Linux only."""

import asyncio
import os
import re
import resource
import sys
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory

import click

from benchmarks.server_load.crowd import run_crowd
from benchmarks.server_load.flat_out import CLIENTS, prepare, saves_a_second
from benchmarks.server_load.joins import seconds_a_join
from benchmarks.server_load.large_item import waits, write_large_study
from mushra.project import Project
from tests.postgresql import Cluster, find_programs
from tests.servers import Server
from tests.studies import write_study

# The size of the test of He, Gan and Tan (2015): 18 trials of five stimuli.
ITEMS = [f"item{n}" for n in range(18)]
CONDITIONS = ["a", "b", "c", "d"]
RATINGS_A_LISTENER = len(ITEMS) * (len(CONDITIONS) + 1)
ROUNDS = 7
PARTS = ("crowd", "flat-out", "joins", "large-item")


def row(what: str, result: str) -> None:
    click.echo(f"| {what} | {result} |")


def peak_megabytes(server: Server) -> float:
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s+(\d+)", status)[0]) / 1000


def processor_seconds(process: int) -> float:
    """Return the time that a process and its children have had."""
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
    own = sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")
    return own + sum(processor_seconds(int(child)) for child in children)


def usual_and_slow(seconds: list[float]) -> str:
    if len(seconds) < 2:
        return "too few"
    return f"{1000 * median(seconds):,.0f} ms; {1000 * quantiles(seconds, n=20)[-1]:,.0f} ms"


def crowd(
    folder: Path, listeners: int, arriving: int, staying: int, workers: int, database: str | None
) -> None:
    study = write_study(folder, item_names=ITEMS, conditions=CONDITIONS, seconds=3.5, rate=44100)
    Project.open(study).generate()
    options = ["--workers", workers, *(["--database", database] if database else [])]
    with Server(study, *options) as server:
        before = processor_seconds(server.process.pid)
        tally = asyncio.run(
            run_crowd(server.port, server.admin_url, listeners, arriving=arriving, staying=staying)
        )
        busy = processor_seconds(server.process.pid) - before
        log = server.output().partition("Ctrl+C.")[2].strip()
    stored = Project.open(study, database=database).table("listeners")["trials_done"].sum()
    row("Database; workers", f"{'PostgreSQL' if database else 'SQLite'}; {workers}")
    row(
        f"{listeners} simulated listeners, arriving for {arriving} s and staying {staying} s more",
        f"{len(tally.save_seconds)} saves, {tally.downloaded / 1e9:.1f} GB downloaded",
    )
    errors = f"{len(tally.errors)} {dict(Counter(tally.errors)) or ''}".strip()
    row("Errors; trials stored; listeners at the end", f"{errors}; {stored}; {tally.stayed}")
    row("Save: median; 95th percentile", usual_and_slow(tally.save_seconds))
    row("From arriving to hearing the first trial, likewise", usual_and_slow(tally.loading_seconds))
    row("The server's processor time", f"{busy:.0f} s")
    if log:
        click.echo(f"The server logged:\n{log[-2000:]}", err=True)


def joins(folder: Path) -> None:
    early, late = seconds_a_join(folder, (20, 1250))
    times = f"{1000 * late:.1f} and {1000 * early:.1f} ms"
    row("A join at listener 1,250 against one at 20", f"{late / early:.2f} ({times})")


def large_item(folder: Path) -> None:
    study = write_large_study(folder)
    Project.open(study).generate()
    for when in ("first sent", "sent after a restart"):
        with Server(study) as server:
            own, others = asyncio.run(waits(server.port))
        row(f"A large item, {when}: its wait; others' longest", f"{own:.1f} s; {others:.2f} s")


def flat_out(folder: Path, listeners: int) -> None:
    study = write_study(folder, item_names=ITEMS, conditions=CONDITIONS, seconds=0.5)
    sizes = {"small": listeners, "large": 10 * listeners}
    scripts = {
        name: prepare(study, folder / name, finished=size, waiting=CLIENTS * ROUNDS)
        for name, size in sizes.items()
    }
    scripts["bare"] = scripts["small"]
    servers = {name: Server(study, "--workdir", folder / name) for name in sizes}
    bare = (sys.executable, "-m", "benchmarks.server_load.bare")
    servers["bare"] = Server(study, program=bare)
    rates: dict[str, list[float]] = {name: [] for name in servers}
    with ExitStack() as running:
        for server in servers.values():
            running.enter_context(server)
        # In turns, so that a slow moment of the machine hits them all alike.
        for start in range(0, CLIENTS * ROUNDS, CLIENTS):
            for name, server in servers.items():
                clients = scripts[name][start : start + CLIENTS]
                rates[name].append(asyncio.run(saves_a_second(server.port, clients)))
        memory = [peak_megabytes(servers[name]) for name in sizes]

    def ratio(of: str, to: str) -> float:
        return median(a / b for a, b in zip(rates[of], rates[to], strict=True))

    speeds = f"{median(rates['small']):.0f} and {median(rates['bare']):.0f} a second"
    share, kept = ratio("small", "bare"), ratio("large", "small")
    row(f"Saves against a bare insert, {CLIENTS} clients", f"{share:.2f} ({speeds})")
    stored = " against ".join(f"{size * RATINGS_A_LISTENER:,}" for size in reversed(sizes.values()))
    row(f"Saves with {stored} ratings stored", f"{kept:.2f}")
    row("Peak memory, likewise", f"{memory[1] / memory[0]:.2f} ({memory[1]:.0f} MB)")


@click.command(context_settings={"show_default": True})
@click.option("--part", "parts", type=click.Choice(PARTS), multiple=True, help="Run only this.")
@click.option("--listeners", type=click.IntRange(10, 2000), default=2000, help="The crowd's size.")
@click.option("--arriving", type=click.IntRange(1, 300), default=180, help="Seconds to arrive in.")
@click.option("--staying", type=click.IntRange(10, 300), default=75, help="Seconds after that.")
@click.option("--workers", type=click.IntRange(1, 8), default=1, help="The crowd's processes.")
@click.option("--postgresql", is_flag=True, help="Give the crowd a throw-away PostgreSQL cluster.")
@click.option("--stored", type=click.IntRange(1, 1000), default=300, help="Listeners stored first.")
def main(
    parts: tuple[str, ...],
    listeners: int,
    arriving: int,
    staying: int,
    workers: int,
    postgresql: bool,
    stored: int,
) -> None:
    parts = parts or PARTS
    if postgresql and find_programs() is None:
        raise click.ClickException("PostgreSQL is not installed.")
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    click.echo("| Measure | Result |\n|---|---|")
    with TemporaryDirectory() as name, ExitStack() as running:
        folder, database = Path(name), None
        if postgresql:
            database = running.enter_context(Cluster(find_programs(), durable=True)).new_database()
        if "crowd" in parts:
            crowd(folder / "crowd", listeners, arriving, staying, workers, database)
        if "flat-out" in parts:
            flat_out(folder / "flat-out", stored)
        if "joins" in parts:
            joins(folder / "joins")
        if "large-item" in parts:
            large_item(folder / "large-item")


if __name__ == "__main__":
    main()
