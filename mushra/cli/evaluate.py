from pathlib import Path
from typing import TYPE_CHECKING

import click

from mushra.cli.measuring import take_measures
from mushra.cli.options import database_option, study_argument, width_option, workdir_option
from mushra.cli.progress import progress_bar

if TYPE_CHECKING:
    import pandas as pd

    from analysis.figures.style import Width
    from mushra.project import Project
    from stimuli_gen.generation.evaluation import Evaluation


@click.command("evaluate")
@study_argument
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Folder for the tables and figures.  [default: evaluation, in the work folder]",
)
@workdir_option
@database_option
@click.option(
    "--frame",
    type=click.IntRange(min=64),
    metavar="SAMPLES",
    help="Measure scenes in frames of this length, such as 4096, and average them.  "
    "[default: whole clips]",
)
@width_option
@click.option("--jobs", type=click.IntRange(min=1), help="Processes to use.  [default: all cores]")
def command(
    study: Path,
    out: Path | None,
    workdir: Path | None,
    frame: int | None,
    width: "Width | None",
    database: str | None = None,
    jobs: int | None = None,
) -> None:
    """Write objective measures of every condition, and their means.

    These are the study's `measures`, or else SI-SDR, LSD and the errors of the stereo cues. The
    stimuli are generated for them, if need be. It needs no listeners.

    The scenes of a PAE study get ESR, LSR, DSR, ISR, LeSR, ICC, ICLD, ICTD, SDR, SIR and SAR, as
    tables and as plots against gamma for each k.
    """
    from analysis.report import objective_tables as tables
    from analysis.report.objective import write_objective
    from mushra.project import Project
    from mushra.running.study_info import legend_of
    from stimuli_gen.design import MixedScene

    project = Project.open(study, workdir=workdir, database=database)
    has_scenes = any(isinstance(item.source, MixedScene) for item in project.design.items)
    if frame and not has_scenes:
        raise click.UsageError(f"--frame is for mixed scenes, and {study} has none. Leave it out.")
    folder = out or project.workdir / "evaluation"
    folder.mkdir(parents=True, exist_ok=True)  # a folder that cannot be made fails before the work
    legend, summaries = legend_of(project.study), []
    measures = scenes = frames = means = None
    if has_scenes:
        evaluation = _evaluate_scenes(project, frame, jobs)
        measures, scenes, frames = evaluation.measures, evaluation.for_means, evaluation.frames
        span = f"frames of {frame} samples" if frame else "clip"
        summaries += [
            f"Means over the items ({measures['item'].nunique()}), by {span}. "
            "Lower is better, except for SDR.",
            tables.objective_summary(tables.as_in_the_legend(scenes, legend)),
        ]
    if project.study.measures or not has_scenes:
        of_stimuli, labels = _evaluate_stimuli(project, jobs)
        counted = of_stimuli[of_stimuli["item"].isin(project.study.item_names)]
        means = tables.stimulus_means_table(tables.as_in_the_legend(counted, legend), labels)
        summaries.append(tables.table_text(means))
        measures = _side_by_side(measures, of_stimuli)
    write_objective(
        measures, folder, scenes=scenes, means=means, frames=frames, legend=legend, width=width
    )
    click.echo("\n\n".join([*summaries, f"The files are in {folder}."]))


def _evaluate_scenes(project: "Project", frame: int | None, jobs: int | None) -> "Evaluation":
    from stimuli_gen.generation.evaluation import evaluate

    with project.blaming_lines(), progress_bar("Measuring") as progress:
        evaluation = evaluate(project.design, frame=frame, progress=progress, jobs=jobs)
    for note in evaluation.notes:
        click.echo(f"{note.level.capitalize()}: {note.message}")
    return evaluation


def _evaluate_stimuli(
    project: "Project", jobs: int | None
) -> tuple["pd.DataFrame", dict[str, str]]:
    """Return the table of the stimuli's measures, and each measure's label."""
    from mushra.project.measures import StudyMeasures, usual_measures

    with progress_bar("Generating") as progress:
        stimuli = project.generate(progress, jobs=jobs).manifest.stimuli
    study = project.study
    measures = StudyMeasures(project, study, study.measures or usual_measures(stimuli))
    take_measures(measures, jobs=jobs)
    found = measures.by_condition(stimuli)
    return found.figures, {name: info.label for name, info in found.infos.items()}


def _side_by_side(scenes: "pd.DataFrame | None", stimuli: "pd.DataFrame") -> "pd.DataFrame":
    """Add the stimuli's measures to the scenes' rows, and below them the other stimuli."""
    if scenes is None:
        return stimuli
    keys = ["item", "condition", "component"]
    both = scenes.reset_index(names="_row").merge(
        stimuli, how="outer", on=keys, suffixes=("", " of the stimulus")
    )
    return both.sort_values("_row", kind="stable").drop(columns="_row")
