from pathlib import Path

import click

from analysis.memory import loading_libraries
from mushra.cli.progress import progress_bar

_recordings = click.Path(exists=True, path_type=Path)


@click.command("init")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--test",
    metavar="KIND",
    help="Such as mos, abx or pairs.  [default: mushra, or rating without a reference]",
)
@click.option(
    "--reference",
    metavar="NAME",
    help="The condition with the originals.  [default: reference, ref, original, gt, clean, ...]",
)
@click.option(
    "--layout",
    metavar="PATTERN",
    help="How the files are named, as in '{condition}/*_{item}'.  [default: found from the names]",
)
@click.option(
    "--primary",
    type=_recordings,
    multiple=True,
    help="A primary recording, or a folder of them; may be repeated.  [default: DIR/primary]",
)
@click.option(
    "--ambient",
    type=_recordings,
    multiple=True,
    help="An ambient recording, or a folder of them; may be repeated.  [default: DIR/ambient]",
)
def command(
    folder: Path,
    test: str | None,
    reference: str | None,
    layout: str | None,
    primary: tuple[Path, ...],
    ambient: tuple[Path, ...],
) -> None:
    """Write a commented study file to start from.

    DIR/study.yaml describes the audio in DIR: a sub-folder for each condition or item, files named
    like bee_ref.wav and bee_opus.wav, or primary and ambient recordings. A new or empty DIR gets
    an example. Nothing is overwritten.
    """
    with loading_libraries():
        from mushra.authoring.scaffold import start_study
        from mushra.messages import printable

    with progress_bar("Matching the recordings"):
        started = start_study(
            folder, reference=reference, primary=primary, ambient=ambient, test=test, layout=layout
        )
    for warning in started.warnings:
        click.echo(f"Warning: {printable(warning)}", err=True)
    for line in (f"Wrote {started.path}: {started.summary}.", *started.overview):
        click.echo(printable(line))
    click.echo("Edit the study, then run `mushra check` and `mushra preview` on it.")
