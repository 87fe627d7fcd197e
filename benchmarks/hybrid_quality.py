"""The primary ESR of `hybrid` beside every published method's, blind, in four kinds of ambience.

Run as `python -m benchmarks.hybrid_quality FOLDER`, where FOLDER holds the recordings named below
in primary/ and ambient/. recordings.md says where they come from.
"""

from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path

import click
import numpy as np
import pandas as pd
from scipy.signal import lfilter

from benchmarks.markdown import markdown_table, number
from benchmarks.recordings import RATE, Recordings
from stimuli_gen import METHODS, StimulusError, mix
from stimuli_gen.design import MethodChoice
from stimuli_gen.measures import component_measures
from stimuli_gen.pae.extraction import extract_each
from stimuli_gen.pae.mixing import combine

# This split was fixed before any tuning. Never tune on the held-out recordings.
PAIRS = {
    ("speech_male", "waves"): "tuning",
    ("guitar", "canteen"): "tuning",
    ("speech_female", "forest"): "held out",
    ("bee", "stream"): "held out",
}
SAMPLES = 4 * RATE
KS = (1, 2, 4)
GAMMAS = (0.1, 0.3, 0.5, 0.7, 0.9)
GRID = "decorrelated"


def recorded(ambient: np.ndarray) -> np.ndarray | None:
    return ambient[:SAMPLES] if ambient.shape[1] == 2 else None


def independent_noise(_: np.ndarray) -> np.ndarray:
    """Gaussian, and falling from 350 Hz up: white noise would hardly cover the sources."""
    return lfilter([1], [1, -0.95], np.random.default_rng(1).normal(size=(SAMPLES, 2)), axis=0)


def two_stretches(ambient: np.ndarray) -> np.ndarray:
    """Independent too, but with events that sound in one channel only."""
    channels = np.resize(ambient.mean(axis=1), (2, SAMPLES)).T
    return channels / channels.std(axis=0)


AMBIENCES: dict[str, Callable[[np.ndarray], np.ndarray | None]] = {
    GRID: lambda ambient: ambient.mean(axis=1),
    "recorded stereo": recorded,
    "independent noise": independent_noise,
    "two stretches": two_stretches,
}


def measure(recordings: Recordings, kind: str) -> Iterator[dict[str, object]]:
    choices = [MethodChoice(name, name) for name in METHODS]
    for (primary, ambient), use in PAIRS.items():
        ambience = AMBIENCES[kind](recordings.ambient[ambient])
        if ambience is None:
            continue
        source = recordings.primary[primary][:SAMPLES]
        base = mix(source, ambience, RATE, k=0, gamma=0.5, keep_stereo=True)
        for k, gamma in product(KS, GAMMAS if kind == GRID else GAMMAS[::2]):
            scene = combine(base.primary[:, :1], base.ambient, k=k, gamma=gamma)
            results = extract_each(scene.mixture, RATE, choices)
            errors = [component_measures(r.primary, scene, "primary", RATE)["esr"] for r in results]
            keys = {"use": use, "pair": f"{primary} + {ambient}", "k": k, "γ": gamma}
            yield keys | dict(zip(METHODS, errors, strict=True))


def comparison(name: str, rows: pd.DataFrame) -> list[str]:
    means = rows[list(METHODS)].mean()
    ours = means.pop("hybrid")
    best = f"{number(means.min())} (`{means.idxmin()}`)"
    leads = (number(other - ours) for other in (means["apes"], means.min()))
    return [name, number(ours), number(means["apes"]), best, *leads]


def report(kind: str, rows: pd.DataFrame) -> str:
    lines = [comparison("**all**", rows)]
    for key in ("use", "pair", "k", "γ") if kind == GRID else ("use", "k", "γ"):
        for value, group in rows.groupby(key, sort=False):
            lines.append(comparison(value if isinstance(value, str) else f"{key} = {value}", group))
    header = ["hybrid", "apes", "Best published", "Lead over apes", "Lead over the best"]
    return markdown_table([f"Ambience: {kind}", *header], lines) + "\n"


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", type=click.Choice(AMBIENCES), multiple=True, help="Only this ambience.")
def main(folder: Path, only: tuple[str, ...]) -> None:
    try:
        recordings = Recordings.read(folder, 2 * SAMPLES / RATE)
    except StimulusError as error:
        raise click.ClickException(str(error)) from error
    for primary, ambient in PAIRS:
        if primary not in recordings.primary or ambient not in recordings.ambient:
            raise click.ClickException(f"{folder} needs primary/{primary} and ambient/{ambient}.")
    for kind in only or AMBIENCES:
        click.echo(report(kind, pd.DataFrame(measure(recordings, kind))))


if __name__ == "__main__":
    main()
