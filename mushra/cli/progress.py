"""Progress on standard error: a bar on a terminal, and plain lines in a log."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

import click

from stimuli_gen.phases import watching

Report = Callable[[int, int, str], None]

# A log hears of a phase this often, and never of one with few steps.
LOG_SECONDS = 2
FEW_STEPS = 50


@contextmanager
def progress_bar(title: str, *, logged: bool = True) -> Iterator[Report]:
    """Yields a function of done, total and what was just done. Phases of the work show too."""
    if sys.stderr.isatty():
        with _on_a_terminal(title) as report:
            yield report
    elif logged:
        with _in_a_log(title) as report:
            yield report
    else:
        yield lambda done, total, name: None


@contextmanager
def _on_a_terminal(title: str) -> Iterator[Report]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}"),
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[detail]}", markup=False),
    )
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True) as bar:
        bar.add_task(title, total=None, detail="")

        def show(heading: str, done: int, total: int, name: str = "") -> None:
            """Between phases, the bar pulses under its title."""
            [task] = bar.tasks
            counting = done < total
            heading, detail = (heading, f"{done}/{total} {name}") if counting else (title, "")
            task.total = total if counting else None
            bar.update(
                task.id,
                description=heading,
                completed=done if counting else 0,
                detail=detail,
                refresh=done == 0,
            )

        with watching(show):
            yield lambda done, total, name: show(title, done, total, name)


@contextmanager
def _in_a_log(title: str) -> Iterator[Report]:
    last = monotonic()

    def log(line: str) -> None:
        nonlocal last
        last = monotonic()
        click.echo(line, err=True)

    def log_phase(heading: str, done: int, total: int) -> None:
        if total > FEW_STEPS and monotonic() - last > LOG_SECONDS:
            log(f"{heading} {done}/{total}")

    def report(done: int, total: int, name: str) -> None:
        if done:
            log(f"{title} {done}/{total} {name}")

    with watching(log_phase):
        yield report


@contextmanager
def working(title: str) -> Iterator[None]:
    """For work without steps to count: a terminal sees the seconds go by."""
    ended = threading.Event()

    def tick() -> None:
        seconds = 0
        while not ended.wait(1):
            seconds += 1
            line = f"{title}... {seconds} s"
            click.echo(f"{line}\r", nl=False, err=True)
        if seconds:
            click.echo(" " * len(line) + "\r", nl=False, err=True)

    ticker = threading.Thread(target=tick, daemon=True)
    if sys.stderr.isatty():
        ticker.start()
    try:
        yield
    finally:
        ended.set()
        if ticker.is_alive():
            ticker.join()
