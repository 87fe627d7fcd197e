from pathlib import Path
from typing import TYPE_CHECKING

import click

from mushra.cli.options import study_argument, width_option, workdir_option
from mushra.cli.progress import progress_bar
from mushra.errors import MushraError

if TYPE_CHECKING:
    from analysis.figures.style import Width


@click.command("evaluate")
@study_argument
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Folder for the tables and figures.  [default: evaluation, in the work folder]",
)
@workdir_option
@click.option(
    "--frame",
    type=click.IntRange(min=64),
    metavar="SAMPLES",
    help="Measure frames of this length, such as 4096, and average them.  [default: whole clips]",
)
@width_option
def command(
    study: Path, out: Path | None, workdir: Path | None, frame: int | None, width: "Width | None"
) -> None:
    """Measure each PAE method over the study's grid.

    Writes ESR, LSR, DSR, ISR, LeSR, ICC, ICLD, ICTD, SDR, SIR and SAR as tables, and as plots
    against gamma for each k. Means are also given by delay, spread, room and number of primaries,
    where those vary. It needs no listeners, and leaves the stimuli alone.
    """
    from analysis.report.objective import objective_summary, write_objective
    from mushra.project import Project
    from stimuli_gen.design import MixedScene
    from stimuli_gen.pae.evaluation import evaluate

    project = Project.open(study, workdir=workdir)
    if not any(isinstance(item.source, MixedScene) for item in project.design.items):
        raise MushraError(
            f"{study} has no mixed scenes, and these measures need the true primary and ambient "
            "components. Use a study with a `pae` section that has `pairs`."
        )
    folder = out or project.workdir / "evaluation"
    folder.mkdir(parents=True, exist_ok=True)  # a folder that cannot be made fails before the work
    with project.blaming_lines(), progress_bar("Measuring") as progress:
        evaluation = evaluate(project.design, frame=frame, progress=progress)
    write_objective(evaluation.measures, folder, frames=evaluation.frames, width=width)
    for note in evaluation.notes:
        click.echo(f"{note.level.capitalize()}: {note.message}")
    span = f"frames of {frame} samples" if frame else "clip"
    items = evaluation.measures["item"].nunique()
    click.echo(f"Means over the items ({items}), by {span}. Lower is better, except for SDR.\n")
    click.echo(objective_summary(evaluation.measures))
    click.echo(f"\nTables and figures are in {folder}.")
