"""A progress bar on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click


@contextmanager
def progress_bar(title: str, *, plain: bool = False) -> Iterator[Callable[[int, int, str], None]]:
    """Yields a function of done, total and what was just done. A log gets plain lines.

    A `plain` bar logs nothing and has no thread, which would keep a report from using all cores.
    """
    if not sys.stderr.isatty():

        def log(done: int, total: int, name: str) -> None:
            if done and not plain:
                click.echo(f"{title} {done}/{total} {name}", err=True)

        yield log
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    name = TextColumn("{task.fields[name]}", markup=False)
    columns = (TextColumn(title), BarColumn(), MofNCompleteColumn(), name)
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, auto_refresh=not plain) as bar:
        task = bar.add_task(title, total=None, name="")

        def report(done: int, total: int, name: str) -> None:
            bar.update(task, completed=done, total=total, name=name, refresh=plain)

        yield report
