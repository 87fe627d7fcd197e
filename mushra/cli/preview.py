from pathlib import Path
from tempfile import TemporaryDirectory

import click
from click.core import ParameterSource

from analysis.memory import loading_libraries
from mushra.cli.options import port_option, study_argument, workdir_option
from mushra.cli.progress import progress_bar

LOOPBACK = "127.0.0.1"


@click.command("preview")
@study_argument
@port_option
@workdir_option
@click.pass_context
def command(context: click.Context, study: Path, port: int, workdir: Path | None) -> None:
    """Try the test yourself, on this computer only. Nothing is stored.

    The page follows each change to the study file or its audio. Where the default port is taken,
    it takes a free one.
    """
    with loading_libraries():
        from mushra.project import Project
        from mushra.web import server
        from mushra.web.preview import create_preview
        from mushra.web.preview.rehearsal import Rehearsal
        from mushra.web.waitress_server import run_waitress

    stimuli = Project.open(study, workdir=workdir).stimuli_folder
    is_default = context.get_parameter_source("port") is ParameterSource.DEFAULT
    port = 0 if is_default and not server.is_free(LOOPBACK, port) else port
    with (
        server.listen(LOOPBACK, port) as listener,
        TemporaryDirectory(prefix="mushra-preview-", ignore_cleanup_errors=True) as scratch,
    ):
        with progress_bar("Generating") as progress:
            rehearsal = Rehearsal(study, Path(scratch), stimuli)
            rehearsal.rebuild(progress)
        click.echo(rehearsal.checkup.verdict)
        click.echo(f"Serving on {server.local_url(listener)} until you press Ctrl+C.")
        try:
            run_waitress(create_preview(rehearsal), listener)
        finally:
            rehearsal.close()
