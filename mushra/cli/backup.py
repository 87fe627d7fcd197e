from pathlib import Path

import click

from mushra.cli.options import database_option, study_argument, workdir_option


@click.command("backup")
@study_argument
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    help="The SQLite file to write, or a folder for it.  [default: backups, beside the stimuli]",
)
@workdir_option
@database_option
def command(study: Path, out: Path | None, workdir: Path | None, database: str | None) -> None:
    """Copy the database consistently, even while it is served."""
    from mushra.project import Project
    from mushra.storage.backup import back_up
    from mushra.storage.copying import new_backup_file

    project = Project.open(study, workdir=workdir, database=database)
    if out is None or out.is_dir() or not out.suffix:
        out = new_backup_file(out or project.backup_folder)
    with project.stored_database() as source:
        count = back_up(source, out)
    click.echo(f"Wrote {out} (ratings: {count}).")
