from importlib import import_module
from pathlib import Path

import click

from analysis.memory import loading_libraries
from mushra.cli.measuring import take_study_measures
from mushra.cli.options import database_option, study_argument, workdir_option
from mushra.cli.progress import progress_bar


@click.command("simulate")
@study_argument
@click.option(
    "--listeners",
    type=click.IntRange(1, 5000),
    default=20,
    show_default=True,
    help="How many to simulate.",
)
@click.option("--seed", type=int, default=1, show_default=True, help="Decides their scores.")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Folder for the report.  [default: simulated-report, beside the stimuli]",
)
@workdir_option
@database_option
def command(
    study: Path,
    listeners: int,
    seed: int,
    out: Path | None,
    workdir: Path | None,
    database: str | None,
) -> None:
    """Try the study and its report on simulated listeners.

    Their scores go to simulated.sqlite3, never among real ratings.
    """
    with loading_libraries():
        from analysis import analyze
        from mushra.project import Project
        from mushra.reporting import report_input
        from mushra.simulation import simulate

        import_module("stimuli_gen.generation")

    project = Project.open(study, workdir=workdir, database=database)
    with progress_bar("Generating") as progress:
        simulated = simulate(project, listeners, seed=seed, progress=progress)
    take_study_measures(project, warn=False)  # The summary has the warnings.
    ratings, info = report_input(simulated)
    results = analyze(ratings, study=info)
    out = out or project.workdir / "simulated-report"
    with progress_bar("Drawing", logged=False) as progress:
        results.write(out, progress)
    click.echo(results.summary())
    click.echo(f"\nSimulated ratings: {simulated.database_url.database}")
    click.echo(f"Their report:      {out / 'report.html'}")
    click.echo("`mushra export` and `mushra analyze` read them when given --simulated.")
