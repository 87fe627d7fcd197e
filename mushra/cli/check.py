from pathlib import Path

import click

from analysis.memory import loading_libraries
from mushra.cli.options import database_option, study_argument, workdir_option
from mushra.cli.progress import progress_bar


@click.command("check")
@study_argument
@workdir_option
@database_option
@click.option("--all", "list_all", is_flag=True, help="List warnings of one kind one by one.")
def command(study: Path, workdir: Path | None, database: str | None, list_all: bool) -> None:
    """List every problem in a study and its audio.

    Also gives a listener's trials, minutes and download, and each task's departures from its
    standard, and lists the commands and functions that `generate` will run.
    The study is left as it is. Errors end with status 1; warnings alone with 0.
    """
    with loading_libraries():
        from mushra.authoring.checking import check_study

    # Standard error holds only errors where a script reads it.
    with progress_bar("Checking", logged=False) as progress:
        checkup = check_study(
            study, workdir=workdir, database=database, progress=progress, grouped=not list_all
        )
    for label, problems in (("Note", checkup.notes), ("Warning", checkup.warnings)):
        for problem in problems:
            click.echo(f"{label}: {problem.describe(study)}")
    for problem in checkup.code:
        click.echo(f"Code: {problem.describe(study)}")
    for problem in checkup.errors:
        click.echo(f"Error: {problem.describe(study)}", err=True)
    if checkup.overview:
        click.echo(f"\n{checkup.overview}")
    click.echo(checkup.verdict, err=bool(checkup.errors))
    if checkup.errors:
        raise SystemExit(1)
