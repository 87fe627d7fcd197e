import asyncio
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
from mushra.project import Project
from tests.servers import Server
from tests.studies import write_study

# The size of the test of He, Gan and Tan (2015): 18 trials of five stimuli.
ITEMS = [f"item{n}" for n in range(18)]
CONDITIONS = ["a", "b", "c", "d"]
RATINGS_A_LISTENER = len(ITEMS) * (len(CONDITIONS) + 1)
ROUNDS = 7


def row(what: str, result: str) -> None:
    click.echo(f"| {what} | {result} |")


def peak_megabytes(server: Server) -> float:
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s+(\d+)", status)[0]) / 1000


def usual_and_slow(seconds: list[float]) -> str:
    return f"{1000 * median(seconds):.0f} ms; {1000 * quantiles(seconds, n=20)[-1]:.0f} ms"


def crowd(folder: Path, listeners: int, seconds: int) -> None:
    study = write_study(folder, item_names=ITEMS, conditions=CONDITIONS, seconds=3.5, rate=44100)
    Project.open(study).generate()
    with Server(study) as server:
        tally = asyncio.run(run_crowd(server.port, server.admin_url, listeners, seconds))
    saves = len(tally.save_seconds)
    stored = len(Project.open(study).ratings().groupby(["listener", "trial"]))
    work = f"{saves} saves, {tally.downloaded / 1e9:.1f} GB downloaded"
    row(f"{listeners} simulated listeners for {seconds} s", work)
    errors = f"{len(tally.errors)} {dict(Counter(tally.errors)) or ''}".strip()
    row("Errors; trials stored", f"{errors}; {stored}")
    row("Save: median; 95th percentile", usual_and_slow(tally.save_seconds))
    row("From arriving to hearing the first trial, likewise", usual_and_slow(tally.loading_seconds))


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


@click.command()
@click.option("--part", type=click.Choice(["crowd", "flat-out"]), help="Run only this.")
@click.option("--listeners", type=click.IntRange(10, 2000), default=1000, help="The crowd's size.")
@click.option("--seconds", type=click.IntRange(60, 600), default=120, help="The crowd's stay.")
@click.option("--stored", type=click.IntRange(1, 1000), default=300, help="Listeners stored first.")
def main(part: str | None, listeners: int, seconds: int, stored: int) -> None:
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    click.echo("| Measure | Result |\n|---|---|")
    with TemporaryDirectory() as folder:
        if part != "flat-out":
            crowd(Path(folder) / "crowd", listeners, seconds)
        if part != "crowd":
            flat_out(Path(folder) / "flat-out", stored)


if __name__ == "__main__":
    main()
