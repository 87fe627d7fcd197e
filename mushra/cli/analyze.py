"""`mushra analyze`: statistics, figures and a report from a study or any ratings file."""

import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from analysis.memory import loading_libraries
from analysis.study_info import StudyInfo
from mushra.cli.claim_options import claim_options, take_claims
from mushra.cli.measuring import take_study_measures
from mushra.cli.options import database_option, simulated_option, width_option, workdir_option
from mushra.cli.progress import progress_bar, working
from mushra.cli.reading_options import reading_options, study_among, take_reading_options
from mushra.cli.unserved import warn_if_unserved

if TYPE_CHECKING:
    import pandas as pd

    from analysis.figures.style import Width


def _names_option(flag: str, name: str, help: str) -> Callable[[Any], Any]:
    return click.option(flag, name, metavar="NAME", multiple=True, help=f"{help} Repeatable.")


@click.command("analyze")
@click.argument(
    "sources", metavar="STUDY_OR_TABLE...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Folder for the report.  "
    "[default: report or simulated-report; beside a study, here for a table]",
)
@click.option("--reference", metavar="NAME", help="The hidden reference, if it is not recognised.")
@_names_option("--anchor", "anchors", "An anchor that is not recognised as one.")
@click.option("--mid-anchor", metavar="NAME", help="The 7 kHz anchor, if it is not recognised.")
@click.option("--no-screening", is_flag=True, help="Keep listeners who fail post-screening.")
@click.option("--keep-unfinished", is_flag=True, help="Keep listeners who stopped partway.")
@_names_option("--exclude-listener", "exclude_listeners", "Leave a listener out.")
@_names_option("--exclude-item", "exclude_items", "Leave an item out, such as a training trial.")
@_names_option("--order", "order", "Put a condition next in figures and tables.")
@click.option(
    "--rename",
    metavar="OLD NEW",
    nargs=2,
    multiple=True,
    callback=lambda _context, _option, pairs: dict(pairs),
    help="Show a condition under another name. Repeatable.",
)
@click.option(
    "--difference",
    "differences",
    metavar="POINTS",
    type=float,
    multiple=True,
    help="Estimate the listeners needed to find this difference. Repeatable.",
)
@claim_options
@click.option(
    "--by",
    metavar="COLUMN",
    multiple=True,
    help="Compare groups of listeners or items, by a column, question or factor. Repeatable.",
)
@click.option(
    "--factor",
    "factors",
    metavar="COLUMN",
    multiple=True,
    help='Test a factor of the conditions, or the parts of their names as in "{codec}_{bitrate}". '
    "Repeatable.",
)
@click.option(
    "--curve",
    metavar="FACTOR",
    help="Draw the scores against a numeric factor, and find where families score alike.",
)
@click.option(
    "--measures",
    "measure_tables",
    metavar="TABLE",
    multiple=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="Judge the objective measures in a table by item and condition. Repeatable.",
)
@width_option
@click.option("--seed", default=1, show_default=True, help="Seed of the resampling.")
@reading_options
@workdir_option
@database_option
@simulated_option
def command(
    sources: tuple[Path, ...],
    out: Path | None,
    no_screening: bool,
    measure_tables: tuple[Path, ...],
    width: "Width | None",
    workdir: Path | None,
    database: str | None,
    simulated: bool,
    **options: Any,
) -> None:
    """Write a report with statistics, figures and tables.

    Give a study file, or one or more ratings files: long or wide tables as CSV, TSV, xlsx or JSON
    records, or the results of webMUSHRA, pymushra, Qualtrics, Go Listen or MTurk.
    """
    reading, claims = take_reading_options(options), take_claims(options)
    if study_file := study_among(sources, reading):
        frame, study, home = _study_ratings(study_file, out, workdir, database, simulated)
    else:
        with working("Reading"):
            _load_analysis()
            from analysis import read_ratings

            factors = [*options["factors"], *filter(None, [options["curve"]])]
            frame = read_ratings(sources, by=options["by"], factors=factors, **reading)
        study, home = StudyInfo(simulated=simulated), workdir or Path()
    from analysis import analyze
    from analysis.reading.measure_tables import with_measures

    for table in measure_tables:
        frame = with_measures(frame, table)
    with working("Analysing"):
        results = analyze(frame, screening=not no_screening, study=study, claims=claims, **options)
    folder = out or home / ("simulated-report" if results.simulated else "report")
    with progress_bar("Drawing", logged=False) as progress:
        page = results.write(folder, progress, width=width)
    # A redirected Windows console cannot encode η or every name.
    encoding = sys.stdout.encoding or "utf-8"
    text = f"{results.summary()}\n\nReport: {page}"
    click.echo(text.encode(encoding, errors="replace").decode(encoding))


def _load_analysis() -> None:
    with loading_libraries():
        import_module("analysis.report.folder")


def _study_ratings(
    study: Path, out: Path | None, workdir: Path | None, database: str | None, simulated: bool
) -> tuple["pd.DataFrame", StudyInfo, Path]:
    """Read a study's ratings, and return them with what it says of them and its work folder."""
    with working("Reading"), loading_libraries():
        _load_analysis()
        from mushra.project import Project
        from mushra.reporting import report_input

    project = Project.open(study, workdir=workdir, database=database, simulated=simulated)
    take_study_measures(project, warn=False)  # The summary has the warnings.
    frame, info = report_input(project)
    warn_if_unserved(project, (out or project.workdir / "report") / "report.html")
    return frame, info, project.workdir
