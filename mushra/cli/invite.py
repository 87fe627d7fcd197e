from pathlib import Path

import click

from mushra.cli.options import database_option, public_url_option, study_argument, workdir_option


@click.command("invite")
@study_argument
@click.option(
    "--count", type=click.IntRange(1, 10_000), default=1, show_default=True, help="Links to make."
)
@public_url_option
@workdir_option
@database_option
def command(
    study: Path, count: int, public_url: str | None, workdir: Path | None, database: str | None
) -> None:
    """Print invitation links, each good for one listener."""
    from mushra.project import Project
    from mushra.running.enrolment import invitation_query
    from mushra.storage.listeners import add_invitations
    from mushra.web.address import PublicAddress

    project = Project.open(study, workdir=workdir, database=database)
    if project.study.recruiting.access != "invitation":
        raise click.ClickException(
            f"{study} is open to anyone with its link. Add `recruiting: {{access: invitation}}`."
        )
    project.require_own_database()
    url = PublicAddress.parse(public_url or "http://127.0.0.1:8000").url
    with project.database() as opened, opened.write() as connection:
        codes = add_invitations(connection, count)
    project.note_database()
    for code in codes:
        click.echo(f"{url}?{invitation_query(project.study, code)}")
    if project.study.recruiting.participant:
        click.echo("Each participant's id goes in place of {ID}.", err=True)
    if not public_url:
        click.echo("For another address than this computer's, give --public-url.", err=True)
