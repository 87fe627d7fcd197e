from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

import click

from analysis.memory import loading_libraries
from mushra.authoring.alike import group_alike
from mushra.cli.measuring import take_study_measures
from mushra.cli.options import database_option, study_argument, workdir_option
from mushra.cli.progress import progress_bar
from mushra.messages import count, listing

if TYPE_CHECKING:
    from stimuli_gen.manifest import Stimulus


@click.command("generate")
@study_argument
@workdir_option
@database_option
@click.option("--jobs", type=click.IntRange(min=1), help="Processes to use.  [default: all cores]")
@click.option(
    "--inputs",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Write only FOLDER/ITEM.wav: each mixture or reference, for your own system to process.",
)
@click.option("--all", "list_all", is_flag=True, help="List warnings of one kind one by one.")
def command(
    study: Path,
    workdir: Path | None,
    database: str | None,
    jobs: int | None,
    inputs: Path | None = None,
    list_all: bool = False,
) -> None:
    """Write the stimuli and their manifest.

    Only what has changed is redone, and audio that has been rated is never overwritten.
    """
    with loading_libraries():
        from mushra.project import Project

        import_module("stimuli_gen.generation")

    project = Project.open(study, workdir=workdir, database=database)
    if inputs:
        with progress_bar("Writing the inputs"):
            written = project.write_inputs(inputs, jobs=jobs)
        click.echo(
            f"{count(len(written), 'input')} in {inputs}. Keep their level and timing in your "
            "outputs, and name those with `files` in the study."
        )
        return
    with progress_bar("Generating") as progress:
        generated = project.generate(progress, jobs=jobs)
    lines = [f"{note.level.capitalize()}: {note.message}" for note in generated.notes]
    names = {name for each in generated.manifest.stimuli for name in (each.item, each.condition)}
    if not list_all:
        lines = [line for _, line in group_alike(lines, names, "generate")]
    for line in lines:
        click.echo(line)
    if estimation := _describe_estimation(generated.manifest.stimuli):
        click.echo(estimation)
    take_study_measures(project, jobs=jobs)
    click.echo(
        f"{len(generated.manifest.stimuli)} stimuli in {project.stimuli_folder} "
        f"(items made: {len(generated.built)}, up to date: {len(generated.reused)})."
    )


def _describe_estimation(stimuli: list["Stimulus"]) -> str | None:
    """Say how each PAE method estimated k and γ, since `mushra extract` has another default."""
    conditions: dict[str, dict[str, None]] = {}
    for stimulus in stimuli:
        if estimate := stimulus.details.get("estimate"):
            conditions.setdefault(str(estimate), {})[stimulus.condition] = None
    if not conditions:
        return None
    used = "; ".join(
        f"`estimate: {how}` in {listing(names, 8)}" for how, names in conditions.items()
    )
    return f"k and γ were estimated with {used}. `mushra extract --method` defaults to adaptive."
