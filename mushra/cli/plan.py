"""`mushra plan`: how many listeners and items a difference needs."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from analysis.memory import loading_libraries
from mushra.cli.options import database_option, width_option, workdir_option
from mushra.cli.progress import working
from mushra.cli.reading_options import reading_options, study_among, take_reading_options

if TYPE_CHECKING:
    from analysis.figures.style import Width

# Checked here too, since a large pilot takes a while to analyse.
_SIZE = click.IntRange(2, 100_000)


@click.command("plan")
@click.argument("sources", metavar="[STUDY_OR_PILOT]", nargs=-1, type=click.Path(path_type=Path))
@click.option(
    "--difference",
    metavar="X",
    type=click.FloatRange(0, min_open=True),
    help="The smallest difference that matters, in points or as a share such as 0.1.  "
    "[default: a tenth of the scale]",
)
@click.option(
    "--listeners",
    metavar="N",
    type=_SIZE,
    multiple=True,
    help="A number of listeners to try. Repeatable.  [default: 10, 20, 40 and 100]",
)
@click.option(
    "--items",
    metavar="N",
    type=_SIZE,
    multiple=True,
    help="A number of items to try. Repeatable.  [default: 5, 10, 20, 40 and a study's own]",
)
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the table (.csv, .tsv or .xlsx), and the figure beside it.",
)
@click.option(
    "--items-per-listener",
    metavar="N",
    type=click.IntRange(1),
    help="The most items that one listener rates.  [default: as in the study, else all]",
)
@click.option(
    "--comparisons",
    metavar="N",
    type=click.IntRange(1, 10_000),
    default=1,
    show_default=True,
    help="How many claims the paper will test.",
)
@click.option(
    "--conditions",
    metavar="N",
    type=click.IntRange(2, 100),
    help="How many conditions there are, for the minutes.  [default: the pilot's, else 6]",
)
@click.option("--task", metavar="NAME", help="The task to plan.  [default: the first]")
@click.option("--reference", metavar="NAME", help="The hidden reference, if it is not recognised.")
@click.option(
    "--anchor",
    "anchors",
    metavar="NAME",
    multiple=True,
    help="An anchor that is not recognised as one. Repeatable.",
)
@click.option("--no-screening", is_flag=True, help="Keep listeners who fail post-screening.")
@width_option
@reading_options
@workdir_option
@database_option
def command(
    sources: tuple[Path, ...],
    out: Path | None,
    task: str | None,
    conditions: int | None,
    reference: str | None,
    anchors: tuple[str, ...],
    no_screening: bool,
    width: "Width | None",
    workdir: Path | None,
    database: str | None,
    **options: Any,
) -> None:
    """Say how many listeners and items a difference needs.

    Give a pilot's ratings file, or a study. Without real ratings, the plan rests on real studies
    of the same kind. It also says how long the test would take.
    """
    reading = take_reading_options(options)
    study = study_among(sources, reading)
    if study and conditions:
        raise click.UsageError("A study says how many conditions it has. Leave out --conditions.")
    if out and out.resolve() in [source.resolve() for source in sources]:
        raise click.BadParameter(f"'{out}' holds the ratings. Name another.", param_hint="--out")
    analysing = {"reference": reference, "anchors": anchors, "screening": not no_screening}
    with working("Planning"):
        with loading_libraries():
            from analysis import read_ratings
            from mushra import planning
            from mushra.messages import printable
            from mushra.project import Project

        if study:
            project = Project.open(study, workdir=workdir, database=database)
            outline = planning.outline_of_study(project, task, analysing)
        elif sources:
            pilot = read_ratings(sources, **reading)
            outline = planning.outline_of_pilot(pilot, task, conditions, analysing)
        else:
            outline = planning.outline_of_kind(reading["test"] or "mushra", conditions)
        plan = outline.plan(**options)
        written = plan.write(out, width) if out else []
    for note in outline.notes:
        click.echo(f"Note: {printable(note)}")
    click.echo(plan.summary())
    if written:
        click.echo(f"\nWrote {', '.join(map(str, written))}.")
    else:
        click.echo("\nTo keep the table and get its figure, add --out plan.csv.")
