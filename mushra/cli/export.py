from pathlib import Path

import click

from analysis.memory import loading_libraries
from mushra.cli.measuring import take_measures
from mushra.cli.options import database_option, simulated_option, study_argument, workdir_option
from mushra.cli.progress import working
from mushra.cli.unserved import warn_if_unserved


@click.command("export")
@study_argument
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    required=True,
    help="The file to write: .csv, .tsv or .xlsx. With --format webmushra, also a folder.",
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
    help="The ratings' columns; webmushra gives those of its result files.",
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
    with working("Starting"), loading_libraries():
        from analysis.text.spreadsheets import write_tables
        from mushra.messages import printable
        from mushra.project import Project
        from mushra.project.measures import StudyMeasures, has_unreadable_measures
        from mushra.running.old_marks import warn_of_old_marks

    if layout == "webmushra" and table != "ratings":
        raise click.UsageError("--format webmushra holds the ratings. Leave out --table.")
    if layout != "webmushra" and out.is_dir():
        raise click.BadParameter(f"'{out}' is a folder. Name a file in it.", param_hint="--out")
    project = Project.open(study, workdir=workdir, database=database, simulated=simulated)
    if layout == "webmushra":
        from mushra.authoring.webmushra.results import LISTENER_COLUMN, export_results

        with working("Reading"):
            exported = export_results(project)
        files, listener = exported.by_path(out), LISTENER_COLUMN
        for note in exported.notes:
            click.echo(f"Note: {printable(note)}", err=True)
    else:
        if table in ("ratings", "training", "checks") and (measures := StudyMeasures.of(project)):
            if not project.is_unserved and any(entry.is_function for entry in measures.entries):
                # It may hang or crash Python, so the ratings are written first as they are.
                with working("Writing"):
                    write_tables({out: project.table(table)})
            take_measures(measures)
        elif has_unreadable_measures(project):
            click.echo(
                "Warning: The study file cannot be read as it is now, so the measures are those "
                "with which it was served. Run mushra check.",
                err=True,
            )
        with working("Reading"):
            files, listener = {out: project.table(table)}, "listener"
    for path in files:
        warn_if_unserved(project, path)
    if not project.is_unserved:
        with project.database_to_read() as stored, stored.snapshot() as connection:
            for warning in warn_of_old_marks(connection, project.path):
                click.echo(f"Warning: {warning}", err=True)
    with working("Writing"):
        write_tables(files, unix_lines=layout == "webmushra")
    for path, frame in files.items():
        click.echo(f"Wrote {path} (rows: {len(frame)}, listeners: {frame[listener].nunique()}).")
