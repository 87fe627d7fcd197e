"""`mushra analyze`: statistics, figures and a report from a study or any ratings file."""

import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from analysis.memory import loading_libraries
from analysis.study_info import StudyInfo
from mushra.cli.options import database_option, simulated_option, width_option, workdir_option
from mushra.cli.progress import progress_bar, working
from mushra.cli.unserved import warn_if_unserved

if TYPE_CHECKING:
    import pandas as pd

    from analysis.figures.style import Width

_COLUMNS = {
    "listener": "the listener",
    "task": "the task",
    "item": "the item",
    "condition": "the condition",
    "score": "the score",
    "scale": "the scale's name",
    "correct": "whether an answer was right",
    "a": "the first of a pair",
    "b": "the second of a pair",
    "choice": "the choice from a pair",
    "reference_score": "the hidden reference's grade",
}
_FOR_FILES = ["test", "ignore_columns", "headings", "split", "columns_are", "trials_per_listener"]
_FOR_FILES += ["scale_words", "encoding", "sheet", "same_name"]


def _column_options(function: Callable[..., None]) -> Callable[..., None]:
    for field, what in reversed(_COLUMNS.items()):
        flag = f"--{field.replace('_', '-')}-column"
        help = f"The column that holds {what}, if it is not recognised."
        function = click.option(flag, metavar="HEADING", help=help)(function)
    return function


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
@width_option
@click.option("--seed", default=1, show_default=True, help="Seed of the resampling.")
@click.option(
    "--test",
    metavar="KIND",
    help="The kind of test in a ratings file, such as mos, rating, abx or pairs.  "
    "[default: what its columns tell, else mushra]",
)
@_column_options
@_names_option("--ignore-column", "ignore_columns", "A column to pass over.")
@click.option(
    "--headings",
    metavar="PATTERN",
    help="What a wide table's headings consist of, as in '{item}_{condition}_1'.",
)
@click.option(
    "--split",
    metavar="COLUMN PATTERN",
    nargs=2,
    multiple=True,
    help="What a column's cells consist of, as in: file '{item}_{condition}.wav'. Repeatable.",
)
@click.option(
    "--columns-are",
    metavar="FIELD",
    help="What each column of a wide table is: listener, item, condition, scale or task.",
)
@click.option(
    "--trials-per-listener",
    metavar="N",
    type=int,
    help="Start a new listener after every N trials, in a file that names none.",
)
@click.option(
    "--scale-words",
    metavar="WORD,WORD,...",
    callback=lambda _context, _option, words: words or (),
    help="The answers on a scale of words, lowest first. They score 1, 2, 3 and so on.",
)
@click.option("--encoding", help="Encoding of text files, such as cp1251.  [default: detected]")
@click.option("--sheet", metavar="NAME", help="The workbook's sheet, if several hold ratings.")
@click.option(
    "--same-name",
    type=click.Choice(["auto", "same", "different"]),
    default="auto",
    help="Whether a listener's name in two files is one person.  "
    "[default: auto: yes, unless the files give a name two scores for one stimulus]",
)
@workdir_option
@database_option
@simulated_option
def command(
    sources: tuple[Path, ...],
    out: Path | None,
    no_screening: bool,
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
    columns = {field: name for field in _COLUMNS if (name := options.pop(f"{field}_column"))}
    reading = {name: options.pop(name) for name in _FOR_FILES}
    if any(source.suffix.lower() in (".yaml", ".yml") for source in sources):
        if len(sources) > 1:
            raise click.UsageError(
                "Give one study alone. To pool studies, export each and analyze the tables."
            )
        if columns or any(value not in (None, (), "auto") for value in reading.values()):
            raise click.UsageError(
                "--test and the options for columns, encoding, sheets and names are for ratings "
                "files. A study needs none."
            )
        frame, study, home = _study_ratings(sources[0], out, workdir, database, simulated)
    else:
        for source in sources:
            if (inside := source / "study.yaml").is_file():
                raise click.ClickException(
                    f"{source} is a study's folder. Name {inside}, or the tables to analyse."
                )
        with working("Reading"):
            _load_analysis()
            from analysis import read_ratings

            frame = read_ratings(sources, columns=columns, **reading)
        study, home = StudyInfo(simulated=simulated), workdir or Path()
    from analysis import analyze

    with working("Analysing"):
        results = analyze(frame, screening=not no_screening, study=study, **options)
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
        from mushra.running.study_info import study_ratings

    project = Project.open(study, workdir=workdir, database=database, simulated=simulated)
    frame, info = study_ratings(project)
    warn_if_unserved(project, (out or project.workdir / "report") / "report.html")
    return frame, info, project.workdir
