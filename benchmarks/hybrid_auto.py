"""`hybrid` with `estimate: auto` and `delay: auto`, on and off the papers' model.

Run as `python -m benchmarks.hybrid_auto FOLDER`. It needs the extra `measures`. Figures are means
for the primary, blind. The first table has ESR and Zimtohrli's grade, beside the mixture and `ls`.
The second has ESR beside the best of every method with either `clip` or `adaptive`, chosen for each
row after the fact. The third has the cost of a delay.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import click
import numpy as np
import pandas as pd

from benchmarks.markdown import markdown_table, number
from benchmarks.recordings import RATE
from benchmarks.scenes import KINDS, SPLIT, Material, spread_over
from benchmarks.scores import esr, grade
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


def automatic_primary(scene: Scene) -> np.ndarray:
    return extract(scene.mixture, RATE, "hybrid", estimate="auto", delay="auto").primary


def automatic(scene: Scene) -> float:
    return esr(automatic_primary(scene), scene)


def both_measures(scene: Scene) -> list[float]:
    """Return the ESR of the mixture, `ls` and the automatic setting, and then their grades."""
    primaries = scene.mixture, extract(scene.mixture, RATE, "ls").primary, automatic_primary(scene)
    return [measure(primary, scene) for measure in (esr, grade) for primary in primaries]


def beside_ls(material: Material) -> Iterator[list[str]]:
    """Yield a row for each kind of scene, and one in which the kinds count equally."""
    means = []
    for kind, scenes in KINDS.items():
        figures = [both_measures(scene) for scene in scenes(material)]
        means.append(np.mean(figures, axis=0))
        yield [kind, str(len(figures)), *map(number, means[-1])]
    yield ["**Mean of the kinds**", "", *map(number, np.mean(means, axis=0))]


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
        scenes = spread_over(KINDS[kind](material), MOST_DELAYED_SCENES)
        errors = np.array([[automatic(late(s, ms)) for ms in (0, *DELAYS_MS)] for s in scenes])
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
        header = [name.capitalize(), "Scenes", "ESR: mixture", "`ls`", "`hybrid`"]
        header += ["Grade: mixture", "`ls`", "`hybrid`"]
        click.echo(markdown_table(header, beside_ls(material)) + "\n")
        header = [name.capitalize(), "Scenes", "Mixture", "`hybrid`, auto", "Best published"]
        header += ["Best of all", "Lead", "Least lead"]
        rows = (comparison(kind, scenes(material)) for kind, scenes in KINDS.items())
        click.echo(markdown_table(header, rows) + "\n")
        header = [f"Cost of a delay, {name}", "One sample", "0.3 ms", "1 ms", "Worst scene"]
        click.echo(markdown_table(header, delay_costs(material)) + "\n")


if __name__ == "__main__":
    main()
