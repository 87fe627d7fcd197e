"""The options that say how to read a ratings file, which `analyze` and `plan` share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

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
_KEYWORDS = ["test", "ignore_columns", "headings", "split", "columns_are", "trials_per_listener"]
_KEYWORDS += ["scale_words", "encoding", "sheet", "same_name"]

_OPTIONS = [
    click.option(
        "--test",
        metavar="KIND",
        help="The kind of test in a ratings file, such as mos, rating, abx or pairs.  "
        "[default: what its columns tell, else mushra]",
    ),
    *(
        click.option(
            f"--{field.replace('_', '-')}-column",
            metavar="HEADING",
            help=f"The column that holds {what}, if it is not recognised.",
        )
        for field, what in _COLUMNS.items()
    ),
    click.option(
        "--ignore-column",
        "ignore_columns",
        metavar="NAME",
        multiple=True,
        help="A column to pass over. Repeatable.",
    ),
    click.option(
        "--headings",
        metavar="PATTERN",
        help='What the headings of a wide table consist of, as in "{item}_{condition}_1".',
    ),
    click.option(
        "--split",
        metavar="COLUMN PATTERN",
        nargs=2,
        multiple=True,
        help='What the cells of a column consist of, as in: file "{item}_{condition}.wav". '
        "Repeatable.",
    ),
    click.option(
        "--columns-are",
        metavar="FIELD",
        help="What each column of a wide table is: listener, item, condition, scale or task.",
    ),
    click.option(
        "--trials-per-listener",
        metavar="N",
        type=int,
        help="Start a new listener after every N trials, in a file that names none.",
    ),
    click.option(
        "--scale-words",
        metavar="WORD,WORD,...",
        callback=lambda _context, _option, words: words or (),
        help="The answers on a scale of words, lowest first. They score 1, 2, 3 and so on.",
    ),
    click.option("--encoding", help="Encoding of text files, such as cp1251.  [default: detected]"),
    click.option("--sheet", metavar="NAME", help="The workbook's sheet, if several hold ratings."),
    click.option(
        "--same-name",
        type=click.Choice(["auto", "same", "different"]),
        default="auto",
        help="Whether a listener's name in two files is one person.  "
        "[default: auto: yes, unless the files give a name two scores for one stimulus]",
    ),
]


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def take_reading_options(options: dict[str, Any]) -> dict[str, Any]:
    """Remove them from a command's options, and return them as `read_ratings` takes them."""
    columns = {field: name for field in _COLUMNS if (name := options.pop(f"{field}_column"))}
    return {"columns": columns} | {name: options.pop(name) for name in _KEYWORDS}


def study_among(sources: Sequence[Path], reading: dict[str, Any]) -> Path | None:
    """Return the study file, if the sources are one and not tables of ratings."""
    if not any(source.suffix.lower() in (".yaml", ".yml") for source in sources):
        for source in sources:
            if (inside := source / "study.yaml").is_file():
                raise click.ClickException(
                    f"{source} is a study's folder. Name {inside}, or the tables to analyse."
                )
        return None
    if len(sources) > 1:
        raise click.UsageError(
            "Give one study alone. To pool studies, export each and analyze the tables."
        )
    if any(value not in (None, (), {}, "auto") for value in reading.values()):
        raise click.UsageError(
            "--test and the options for columns, encoding, sheets and names are for ratings "
            "files. A study needs none."
        )
    return sources[0]
