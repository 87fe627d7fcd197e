from importlib import import_module
from pathlib import Path

import click

from analysis.memory import loading_libraries
from mushra.authoring.alike import group_alike
from mushra.cli.options import database_option, study_argument, workdir_option
from mushra.cli.progress import progress_bar


@click.command("generate")
@study_argument
@workdir_option
@database_option
@click.option("--jobs", type=click.IntRange(min=1), help="Processes to use.  [default: all cores]")
def command(study: Path, workdir: Path | None, database: str | None, jobs: int | None) -> None:
    """Write the stimuli and their manifest.

    Only what has changed is redone, and audio that has been rated is never overwritten.
    """
    with loading_libraries():
        from mushra.project import Project

        import_module("stimuli_gen.generation")

    project = Project.open(study, workdir=workdir, database=database)
    with progress_bar("Generating") as progress:
        generated = project.generate(progress, jobs=jobs)
    lines = [f"{note.level.capitalize()}: {note.message}" for note in generated.notes]
    names = {name for each in generated.manifest.stimuli for name in (each.item, each.condition)}
    for _, line in group_alike(lines, names):
        click.echo(line)
    click.echo(
        f"{len(generated.manifest.stimuli)} stimuli in {project.stimuli_folder} "
        f"(items made: {len(generated.built)}, up to date: {len(generated.reused)})."
    )
