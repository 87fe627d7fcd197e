"""Arguments and options that several commands share."""

from pathlib import Path

import click

study_argument = click.argument("study", type=click.Path(path_type=Path))

workdir_option = click.option(
    "--workdir",
    type=click.Path(file_okay=False, path_type=Path),
    help="Folder for stimuli and ratings.  [default: beside the study file]",
)

database_option = click.option(
    "--database",
    metavar="URL",
    envvar="MUSHRA_DATABASE",
    show_envvar=True,
    help="A postgresql:// URL or a SQLite file.  [default: ratings.sqlite3]",
)

simulated_option = click.option(
    "--simulated", is_flag=True, help="Use the simulated listeners of `mushra simulate`."
)

width_option = click.option(
    "--width",
    type=click.Choice(["column", "page"], case_sensitive=False),
    help="Make every figure one column (3.5 in) or the page (7.16 in) wide.  "
    "[default: whichever suits each]",
)

port_option = click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    help="The port to serve on; 0 takes a free one.",
)

host_option = click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The address to serve on; 0.0.0.0 lets other computers in.",
)

public_url_option = click.option(
    "--public-url",
    metavar="URL",
    envvar="MUSHRA_PUBLIC_URL",
    show_envvar=True,
    help="Where listeners reach the test, if that is through a reverse proxy.",
)
