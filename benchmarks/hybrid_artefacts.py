"""Two faults that ESR hardly shows: pre-echo, and dry sound in the rear of an upmix.

Run as `python -m benchmarks.hybrid_artefacts FOLDER`, with FOLDER as for `hybrid_auto`.
ffmpeg's `surround` filter is measured too, where ffmpeg is installed.
"""

import shutil
import subprocess
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import click
import numpy as np

from benchmarks.markdown import markdown_table
from benchmarks.recordings import RATE
from benchmarks.scenes import SAMPLES, SPLIT, Material, onsets
from stimuli_gen import Parts, Scene, StimulusError, extract
from stimuli_gen.dsp.signals import energy
from stimuli_gen.dsp.stft import Transform
from stimuli_gen.methods.estimation import divide, power
from stimuli_gen.pae.upmix import upmix_51

SECONDS_APART = 1
# Pre-echo is the error from 50 to 5 ms before a hit, over the energy of the hit's first 50 ms.
SPAN, GUARD = round(0.05 * RATE), round(0.005 * RATE)
# So much earlier, no window reaches the hit, and the error is steady leakage.
OUT_OF_REACH = 8192
IDEAL_WINDOWS = 4096, 512
LOWEST_DB = -99

SETTINGS: dict[str, Callable[[np.ndarray], Parts]] = {
    "`hybrid`, auto": partial(extract, rate=RATE, method="hybrid", estimate="auto", delay="auto"),
    "`hybrid`, adaptive": partial(extract, rate=RATE, method="hybrid", estimate="adaptive"),
    "`ls`, adaptive": partial(extract, rate=RATE, method="ls", estimate="adaptive"),
}


def ffmpeg_surround(stereo: np.ndarray) -> np.ndarray:
    """The filter's 5.1 with its defaults, in the order of `upmix_51`."""
    command = ["ffmpeg", "-v", "error", "-f", "f32le", "-ar", str(RATE), "-ac", "2", "-i", "-"]
    command += ["-af", "surround", "-f", "f32le", "-"]
    done = subprocess.run(
        command, input=stereo.astype("<f4").tobytes(), capture_output=True, check=True
    )
    return np.frombuffer(done.stdout, "<f4").reshape(-1, 6).astype(float)


def decibels(ratio: float) -> float:
    return 10 * np.log10(max(ratio, 10 ** (LOWEST_DB / 10)))


def ideal_mask(scene: Scene, window: int) -> np.ndarray:
    """The Wiener mask from the true powers in each bin."""
    transform = Transform(window, window // 2)
    primary, ambient = transform.forward(scene.primary.T), transform.forward(scene.ambient.T)
    mask = divide(power(primary), power(primary) + power(ambient))
    return transform.inverse(mask * (primary + ambient), len(scene.primary)).T


def pre_echo(primary: np.ndarray, scene: Scene, earlier: int = 0) -> float:
    error, starts = np.roll(primary - scene.primary, earlier, axis=0), onsets(SECONDS_APART)
    before = sum(energy(error[start - SPAN : start - GUARD]) for start in starts)
    return decibels(before / sum(energy(scene.primary[start : start + SPAN]) for start in starts))


def rear_share(surround: np.ndarray) -> float:
    return decibels(energy(surround[:, 4:]) / energy(surround))


def drum_scenes(material: Material) -> Iterator[tuple[str, list[Scene]]]:
    drums = material.drums(SECONDS_APART)
    for name, ambients, gamma, how in (
        ("in a room", material.rooms, 0.8, {"room": True}),
        ("in decorrelated ambience", material.ambiences, 0.99, {}),
        ("in decorrelated ambience", material.ambiences, 0.8, {}),
        ("in recorded ambience", material.stereo_ambiences, 0.99, {"keep_stereo": True}),
    ):
        scenes = [
            scene for a in ambients for scene in material.over(drums, a, (1, 2), (gamma,), **how)
        ]
        yield f"Drums {name}, γ = {gamma}", scenes
    first = np.arange(SAMPLES) < onsets(SECONDS_APART)[2]
    apart = [drums * first, drums * ~first]
    scenes = [material.mix(apart, room, [0.4, 3], gamma=0.8, room=True) for room in material.rooms]
    yield "Drums at two places in a room, γ = 0.8", scenes


def dry_mixes(material: Material) -> Iterator[tuple[str, list[np.ndarray]]]:
    def dry(sources: object, k: object, delay: float = 0) -> np.ndarray:
        return material.mix(sources, material.noise, k, delay, gamma=0.5, keep_stereo=True).primary

    yield "Three dry sources", [dry(*trio) for trio in material.trios()]
    unequal = [dry([a, b / 3, c / 5], ks) for (a, b, c), ks in material.trios()]
    yield "Two of them 10 and 14 dB down", unequal
    yield (
        "One, in the centre and a sample late",
        [dry(source, 1, 1000 / RATE) for source in material.sources],
    )


def pre_echo_table(material: Material, use: str) -> str:
    def figures(scene: Scene) -> list[float]:
        ours, *others = (run(scene.mixture).primary for run in SETTINGS.values())
        others += [*(ideal_mask(scene, window) for window in IDEAL_WINDOWS), scene.mixture]
        leakage = pre_echo(ours, scene, OUT_OF_REACH)
        return [pre_echo(ours, scene), leakage, *(pre_echo(other, scene) for other in others)]

    ours, *others = SETTINGS
    ideals = (f"Ideal mask, {window}" for window in IDEAL_WINDOWS)
    header = [f"Pre-echo in dB, {use}", ours, "Its leakage", *others, *ideals, "Mixture"]
    rows = (
        [name, *map(mean, zip(*map(figures, scenes), strict=True))]
        for name, scenes in drum_scenes(material)
    )
    return markdown_table(header, rows) + "\n"


def rear_table(material: Material, use: str) -> str:
    upmixers = {name: lambda x, run=run: upmix_51(*run(x)) for name, run in SETTINGS.items()}
    theirs = {"ffmpeg": ffmpeg_surround} if shutil.which("ffmpeg") else {}
    every: dict[str, Callable[[np.ndarray], np.ndarray]] = {**upmixers, **theirs}
    rows = (
        [name, *(mean([rear_share(upmix(x)) for x in mixes]) for upmix in every.values())]
        for name, mixes in dry_mixes(material)
    )
    return markdown_table([f"Rear share in dB, {use}", *every], rows) + "\n"


def mean(values: Sequence[float]) -> str:
    return f"{np.mean(values):.1f}".replace("-", "−")


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--use", type=click.Choice(SPLIT), multiple=True, help="Only these recordings.")
def main(folder: Path, use: tuple[str, ...]) -> None:
    for name in use or SPLIT:
        try:
            material = Material.read(folder, name)
        except StimulusError as error:
            raise click.ClickException(str(error)) from error
        click.echo(pre_echo_table(material, name))
        click.echo(rear_table(material, name))


if __name__ == "__main__":
    main()
