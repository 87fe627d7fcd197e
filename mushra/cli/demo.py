from pathlib import Path

import click
from click.core import ParameterSource

from mushra.cli import serve
from mushra.cli.options import host_option, port_option


@click.command("demo")
@click.option("--study", "name", metavar="NAME", help="Another bundled study; --list names them.")
@click.option("--list", "list_them", is_flag=True, help="Name the bundled studies, and stop.")
@port_option
@host_option
@click.option(
    "--workdir",
    type=click.Path(file_okay=False, path_type=Path),
    help="Folder for the study, audio and ratings.  [default: mushra-demo, or mushra-demo-NAME]",
)
@click.pass_context
def command(
    context: click.Context,
    name: str | None,
    list_them: bool,
    port: int,
    host: str,
    workdir: Path | None,
) -> None:
    """Build a five-minute study on synthetic audio, and serve it.

    --study builds one of the papers' tests, an upmix test or a tour of the kinds of test. Each is
    a commented study file into which you can put your own recordings.

    Where the default port is taken, it takes a free one.
    """
    from mushra.authoring.demo import DEFAULT, STUDIES, default_folder, write_demo
    from mushra.web.server import is_free

    if list_them:
        for each, summary in STUDIES.items():
            click.echo(f"{each:<{max(map(len, STUDIES))}}  {summary}")
        return
    if context.get_parameter_source("port") is ParameterSource.DEFAULT and not is_free(host, port):
        port = 0
    name = (name or DEFAULT).strip().casefold()
    study = write_demo(workdir or default_folder(name), name)
    click.echo(f"Study:      {study}")
    _take_measures(study)
    context.invoke(serve.command, study=study, port=port, host=host)


def _take_measures(study: Path) -> None:
    """The server takes none, and the demo's report is to have them."""
    from mushra.cli.measuring import take_measures
    from mushra.cli.progress import progress_bar
    from mushra.project import Project
    from mushra.project.measures import StudyMeasures

    project = Project.open(study)
    if measures := StudyMeasures.of(project):
        with progress_bar("Generating") as progress:
            project.generate(progress)
        take_measures(measures)
