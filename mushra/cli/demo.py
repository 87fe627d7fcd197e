from pathlib import Path

import click
from click.core import ParameterSource

from mushra.cli import serve
from mushra.cli.options import host_option, port_option


@click.command("demo")
@port_option
@host_option
@click.option(
    "--workdir",
    type=click.Path(file_okay=False, path_type=Path),
    default="mushra-demo",
    show_default=True,
    help="Folder for the demo's study, audio and ratings.",
)
@click.pass_context
def command(context: click.Context, port: int, host: str, workdir: Path) -> None:
    """Build a five-minute study on synthetic audio, and serve it.

    Where the default port is taken, it takes a free one.
    """
    from mushra.authoring.demo import write_demo
    from mushra.web.server import is_free

    if context.get_parameter_source("port") is ParameterSource.DEFAULT and not is_free(host, port):
        port = 0
    study = write_demo(workdir)
    click.echo(f"Study:      {study}")
    context.invoke(serve.command, study=study, port=port, host=host)
