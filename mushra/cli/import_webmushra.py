from pathlib import Path

import click

from mushra.cli.progress import progress_bar


@click.command("import")
@click.argument("config", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="study.yaml",
    show_default=True,
    help="The study file to write, or a folder for it. Nothing is overwritten.",
)
@click.option(
    "--root",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="The web root, where the audio paths start.  [default: found from the audio]",
)
@click.option(
    "--training",
    metavar="ID",
    multiple=True,
    help="A page that is for practice; may be repeated, or be 'none'.  "
    "[default: those whose id or name says so]",
)
def command(config: Path, out: Path, root: Path | None, training: tuple[str, ...]) -> None:
    """Convert a webMUSHRA configuration into a study file.

    Every page or key that has no equivalent is named in a warning.
    """
    from mushra.authoring.webmushra.importing import import_config

    with progress_bar("Importing"):
        imported = import_config(config, out, root=root, training=training)
    for warning in imported.warnings:
        click.echo(f"Warning: {warning.describe(config)}", err=True)
    click.echo(f"Wrote {imported.path} (items: {imported.items}).")
    click.echo("Read it through, then run `mushra check` and `mushra preview` on it.")
