"""What several commands have to say on standard error."""

from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from mushra.project import Project


def note_if_unserved(project: "Project") -> None:
    """An empty result is more often a forgotten option than a study without listeners."""
    if project.is_unserved:
        click.echo(
            f"Note: {project.path} has not been served from {project.workdir.resolve()}. If it was "
            "served with --workdir, give that here too; for simulated listeners, give --simulated.",
            err=True,
        )
