"""Run as `python -m benchmarks.papers FOLDER`; `--help` lists the options."""

from pathlib import Path

import click

from benchmarks.papers import (
    ambient_phase,
    ambient_spectrum,
    f0,
    linear_estimation,
    unequal,
    weighted_pca,
)
from benchmarks.recordings import Recordings
from stimuli_gen.errors import StimulusError

EXPERIMENTS = {
    "linear": linear_estimation.run,
    "spectrum": ambient_spectrum.run,
    "unequal": unequal.run,
    "phase": ambient_phase.run,
    "f0": f0.run,
    "weighted": weighted_pca.run,
}


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", type=click.Choice(EXPERIMENTS), multiple=True, help="Run only these.")
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), help="Folder for plots.")
@click.option("--speech", default="speech", show_default=True, help="In the speech files' names.")
@click.option("--waves", default="wave", show_default=True, help="In the surf recordings' names.")
@click.option("--seconds", type=click.FloatRange(0.5, 60), default=4.0, show_default=True)
def main(
    folder: Path, only: tuple[str, ...], out: Path | None, speech: str, waves: str, seconds: float
) -> None:
    """Print our figures beside the published ones, as Markdown.

    FOLDER holds primary/ and ambient/. The papers mostly mix speech with waves; where no file
    is named so, all files stand in.
    """
    try:
        everything = Recordings.read(folder, seconds)
    except StimulusError as error:
        raise click.ClickException(str(error)) from error
    for name in only or EXPERIMENTS:
        recordings = everything.stereo() if name == "weighted" else everything.named(speech, waves)
        findings = EXPERIMENTS[name](recordings)
        click.echo(findings.markdown(findings.sounds or recordings.description))
        if out:
            findings.plot(out / name)


if __name__ == "__main__":
    main()
