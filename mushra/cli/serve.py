from importlib import import_module
from pathlib import Path
from urllib.parse import quote

import click

from analysis.memory import loading_libraries
from mushra.cli.options import (
    database_option,
    host_option,
    port_option,
    public_url_option,
    study_argument,
    workdir_option,
)
from mushra.cli.progress import progress_bar


@click.command("serve")
@study_argument
@port_option
@host_option
@workdir_option
@database_option
@public_url_option
@click.option(
    "--secret",
    envvar="MUSHRA_SECRET",
    show_envvar=True,
    help="Opens the dashboard; 12 characters or more.  [default: random]",
)
@click.option(
    "--workers",
    type=click.IntRange(1, 64),
    default=1,
    show_default=True,
    help="Server processes; more than one run under gunicorn.",
)
def command(
    study: Path,
    port: int,
    host: str,
    workdir: Path | None = None,
    database: str | None = None,
    public_url: str | None = None,
    secret: str | None = None,
    workers: int = 1,
) -> None:
    """Generate what is missing, then serve the test."""
    with loading_libraries():
        from mushra.project import Project
        from mushra.project.workdir import mark_as_served
        from mushra.running.enrolment import participant_query
        from mushra.web import create_app, server

        import_module("stimuli_gen.generation")

    project = Project.open(study, workdir=workdir, database=database)
    with server.listen(host, port) as listener:
        with progress_bar("Generating") as progress:
            app = create_app(project, secret=secret, public_url=public_url, progress=progress)
        mark_as_served(project.workdir, study)
        local = server.local_url(listener)
        url = app.config["PUBLIC_URL"] or local
        link = url
        if project.study.recruiting.access == "invitation":
            link += "  (by invitation: run `mushra invite`)"
        elif query := participant_query(project.study):
            link += f"?{query}  (each participant's id goes in place of {{ID}})"
        click.echo(f"Listeners:  {link}")
        click.echo(f"Dashboard:  {url}admin?secret={quote(app.config['ADMIN_SECRET'], safe='')}")
        click.echo(f"Ratings:    {project.database_name}")
        click.echo(f"Serving on {local} until you press Ctrl+C.")
        server.serve(app, listener, workers)
