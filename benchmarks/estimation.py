"""One estimate for the clip against the adaptive one, with one source and with several.

Run as `python -m benchmarks.estimation FOLDER`, where FOLDER holds primary/ and ambient/.
Finished music has no known primary, so the ensembles are mixed here from those recordings.
"""

from collections.abc import Iterator
from itertools import combinations, cycle
from pathlib import Path

import click
import numpy as np
import soxr
from scipy.signal import fftconvolve

from benchmarks.markdown import markdown_table
from benchmarks.recordings import RATE, Recordings
from stimuli_gen import Scene, StimulusError, extract, mix
from stimuli_gen.measures import component_measures
from stimuli_gen.methods.base import Estimation

METHODS = ("pca", "ls", "apes", "apex", "paef")
ESTIMATES: tuple[Estimation, ...] = ("clip", "adaptive")
SECONDS = 4
GAMMAS = (0.5, 0.8)
# Degrees from hard left, by the number of sources.
PANS = {2: (25, 55), 3: (15, 45, 75), 4: (45, 20, 70, 45)}
REVERBERATION_SECONDS = 1.5


def mono(samples: np.ndarray, speed: float = 1) -> np.ndarray:
    source = np.resize(soxr.resample(samples.mean(axis=1), speed, 1), SECONDS * RATE)
    return source / source.std()


def hall(dry: np.ndarray) -> np.ndarray:
    """Synthetic reverberation: independent noise in each channel, dying away by 60 dB."""
    decay = np.geomspace(1, 1e-3, round(REVERBERATION_SECONDS * RATE))[:, None]
    response = np.random.default_rng(1).normal(size=(len(decay), 2)) * decay
    return fftconvolve(dry[:, None], response, axes=0)[: len(dry)]


def solos(recordings: Recordings) -> Iterator[Scene]:
    for source, ambience in zip(recordings.primary.values(), cycle(recordings.ambient.values())):
        for k in (1, 2, 4):
            for gamma in (0.2, *GAMMAS):
                yield mix(source, ambience, RATE, k=k, gamma=gamma)


def ensembles(recordings: Recordings) -> Iterator[Scene]:
    """Every two and three recordings at once, and each as bass, chords and lead beside another."""
    sounds = list(recordings.primary.values())
    groups = [list(group) for n in (2, 3) for group in combinations(map(mono, sounds), n)]
    groups += [
        [*(mono(sound, speed) for speed in (0.5, 1, 2)), mono(sounds[index - 1])]
        for index, sound in enumerate(sounds)
    ]
    for group, place in zip(groups, cycle(recordings.ambient.values())):
        angles = np.radians(PANS[len(group)])
        primary = np.transpose(group) @ np.column_stack([np.cos(angles), np.sin(angles)])
        dry = np.sum(group, axis=0)
        for ambience in (hall(dry), mix(dry, mono(place), RATE, k=1, gamma=0.5).ambient):
            for gamma in GAMMAS:
                ambient = ambience * primary.std() / ambience.std() * np.sqrt(1 / gamma - 1)
                yield Scene(primary + ambient, primary, ambient)


def mean_errors(scenes: Iterator[Scene]) -> np.ndarray:
    """The primary's ESR in dB, (methods, estimates)."""

    def error(scene: Scene, method: str, estimate: Estimation) -> float | None:
        primary = extract(scene.mixture, RATE, method, estimate=estimate).primary
        return component_measures(primary, scene, "primary", RATE)["esr"]

    errors = [[[error(s, m, e) for e in ESTIMATES] for m in METHODS] for s in scenes]
    return np.array(errors, dtype=float).mean(axis=0)


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    try:
        recordings = Recordings.read(folder, SECONDS)
    except StimulusError as error:
        raise click.ClickException(str(error)) from error
    errors = np.hstack([mean_errors(solos(recordings)), mean_errors(ensembles(recordings))])
    columns = [f"{sources}, {e}" for sources in ("One source", "Several") for e in ESTIMATES]
    rows = ([f"`{m}`", *(f"{e:.1f}" for e in row)] for m, row in zip(METHODS, errors, strict=True))
    click.echo(f"{markdown_table(['ESR in dB', *columns], rows)}\n\n{recordings.description}")


if __name__ == "__main__":
    main()
