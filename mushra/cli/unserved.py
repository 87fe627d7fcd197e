"""Reading a study that has no database: more often a forgotten option than no listeners."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from mushra.project import Project


def warn_if_unserved(project: "Project", out: Path) -> None:
    """Refuses where its empty result would take the place of `out`."""
    if not project.is_unserved:
        return
    cause = (
        f"{project.path} has not been served from {project.workdir.resolve()}. If it was served "
        "with --workdir, give that here too; for simulated listeners, give --simulated."
    )
    if out.is_file() and out.stat().st_size:
        raise click.ClickException(f"{cause} With no ratings to write, {out} is left as it is.")
    click.echo(f"Note: {cause}", err=True)
