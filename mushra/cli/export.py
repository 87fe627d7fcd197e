from pathlib import Path

import click

from mushra.cli.options import database_option, simulated_option, study_argument, workdir_option
from mushra.cli.unserved import warn_if_unserved


@click.command("export")
@study_argument
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    required=True,
    help="The file to write: .csv, .tsv or .xlsx.",
)
@click.option(
    "--table",
    type=click.Choice(["ratings", "answers", "playback", "listeners", "training", "checks"]),
    default="ratings",
    show_default=True,
    help="What to export.",
)
@click.option(
    "--format",
    "layout",
    type=click.Choice(["tidy", "webmushra"], case_sensitive=False),
    default="tidy",
    show_default=True,
    help="The ratings' columns; webmushra gives those of its mushra.csv.",
)
@workdir_option
@database_option
@simulated_option
def command(
    study: Path,
    out: Path,
    table: str,
    layout: str,
    workdir: Path | None,
    database: str | None,
    simulated: bool,
) -> None:
    """Write the ratings, or what else was collected, as a table."""
    from analysis.text.spreadsheets import write_table
    from mushra.authoring.webmushra.results import export_results
    from mushra.messages import printable
    from mushra.project import Project

    if layout == "webmushra" and table != "ratings":
        raise click.UsageError("--format webmushra holds the ratings. Leave out --table.")
    project = Project.open(study, workdir=workdir, database=database, simulated=simulated)
    if layout == "webmushra":
        exported = export_results(project)
        frame, listener = exported.table, "session_uuid"
        for note in exported.notes:
            click.echo(f"Note: {printable(note)}", err=True)
    else:
        frame, listener = project.table(table), "listener"
    warn_if_unserved(project, out)
    write_table(frame, out, unix_lines=layout == "webmushra")
    click.echo(f"Wrote {out} (rows: {len(frame)}, listeners: {frame[listener].nunique()}).")
