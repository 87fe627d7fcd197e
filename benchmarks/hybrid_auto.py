"""`hybrid` with `estimate: auto` and `delay: auto`, on and off the papers' model.

Run as `python -m benchmarks.hybrid_auto FOLDER`. Figures are the mean primary ESR in dB, blind.
The baseline is the best of every method with either `clip` or `adaptive`, chosen for each row
after the fact.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import click
import numpy as np
import pandas as pd

from benchmarks.markdown import markdown_table, number
from benchmarks.recordings import RATE
from benchmarks.scenes import KINDS, SPLIT, Material
from stimuli_gen import METHODS, Scene, StimulusError, extract
from stimuli_gen.design import MethodChoice
from stimuli_gen.dsp.delay import delayed
from stimuli_gen.pae.extraction import extract_each

DELAYS_MS = (1000 / RATE, 0.3, 1)
DELAYED_KINDS = (
    "One source, γ = 0.8",
    "One source in recorded ambience",
    "One source in a room",
    "Three sources in recorded ambience",
    "The papers' grid",
    "A faint source",
)
MOST_DELAYED_SCENES = 8
# `mlls` and `mdls` have the primaries of `ls` and `pca`, and `apeu` is a control.
RIVALS = [
    MethodChoice(name, f"`{name}`, {estimate}" if uses else f"`{name}`", {"estimate": estimate})
    for name, method in METHODS.items()
    if name not in ("mlls", "mdls", "apeu")
    for uses in [method.estimation({"estimate": "clip"})]
    for estimate in (("clip", "adaptive") if uses else ("clip",))
]


def esr(primary: np.ndarray, scene: Scene) -> float:
    """That of `component_measures`, without the time that the other measures take."""
    ratios = np.sum((primary - scene.primary) ** 2, axis=0) / np.sum(scene.primary**2, axis=0)
    return float(10 * np.log10(ratios.mean()))


def automatic(scene: Scene) -> float:
    return esr(extract(scene.mixture, RATE, "hybrid", estimate="auto", delay="auto").primary, scene)


def rivals(scene: Scene) -> dict[str, float]:
    results = extract_each(scene.mixture, RATE, RIVALS)
    return {c.label: esr(r.primary, scene) for c, r in zip(RIVALS, results, strict=True)}


def comparison(kind: str, scenes: Iterable[Scene]) -> list[str]:
    rows = pd.DataFrame(
        {"mixture": esr(s.mixture, s), "auto": automatic(s), **rivals(s)} for s in scenes
    )
    mixture, ours = rows.pop("mixture"), rows.pop("auto")
    means = rows.mean()
    published = means[~means.index.str.contains("hybrid")]
    behind = ours - rows[means.idxmin()]
    best = (f"{number(some.min())} ({some.idxmin()})" for some in (published, means))
    figures = (number(mixture.mean()), number(ours.mean()), *best)
    return [kind, str(len(rows)), *figures, number(-behind.mean()), number(-behind.max())]


def delay_costs(material: Material) -> Iterator[list[str]]:
    def late(scene: Scene, milliseconds: float) -> Scene:
        samples = material.side.delay_scale * milliseconds * RATE / 1000
        primary, channel = scene.primary.copy(), int(samples > 0)
        primary[:, channel] = delayed(primary[:, channel], abs(samples))
        return replace(scene, mixture=primary + scene.ambient, primary=primary)

    for kind in DELAYED_KINDS:
        scenes = list(KINDS[kind](material))
        picks = np.linspace(0, len(scenes) - 1, MOST_DELAYED_SCENES).round().astype(int)
        picks = np.unique(picks)
        errors = np.array(
            [[automatic(late(scenes[i], ms)) for ms in (0, *DELAYS_MS)] for i in picks]
        )
        costs = errors[:, 1:] - errors[:, :1]
        yield [kind, *map(number, costs.mean(axis=0)), number(costs.max())]


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--use", type=click.Choice(SPLIT), multiple=True, help="Only these recordings.")
def main(folder: Path, use: tuple[str, ...]) -> None:
    for name in use or SPLIT:
        try:
            material = Material.read(folder, name)
        except StimulusError as error:
            raise click.ClickException(str(error)) from error
        header = [name.capitalize(), "Scenes", "Mixture", "`hybrid`, auto", "Best published"]
        header += ["Best of all", "Lead", "Least lead"]
        rows = (comparison(kind, scenes(material)) for kind, scenes in KINDS.items())
        click.echo(markdown_table(header, rows) + "\n")
        header = [f"Cost of a delay, {name}", "One sample", "0.3 ms", "1 ms", "Worst scene"]
        click.echo(markdown_table(header, delay_costs(material)) + "\n")


if __name__ == "__main__":
    main()
