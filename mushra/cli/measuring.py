"""Bringing a study's objective measures up to date, for the commands that show them."""

from typing import TYPE_CHECKING

import click

from mushra.cli.progress import progress_bar

if TYPE_CHECKING:
    from mushra.project import Project
    from mushra.project.measures import StudyMeasures


def take_study_measures(project: "Project", *, jobs: int | None = None, warn: bool = True) -> None:
    """Take those that the study file names, if any."""
    from mushra.project.measures import StudyMeasures

    if measures := StudyMeasures.of(project):
        take_measures(measures, jobs=jobs, warn=warn)


def take_measures(measures: "StudyMeasures", *, jobs: int | None = None, warn: bool = True) -> None:
    """Measure what is new with a progress bar, and if `warn`, say why any figure is missing."""
    from mushra.messages import printable

    with progress_bar("Measuring") as progress:
        warnings = measures.take(progress, jobs=jobs, explain=warn)
    for warning in warnings:
        click.echo(f"Warning: {printable(warning)}", err=True)
