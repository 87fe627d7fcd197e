"""What each stage of `hybrid`'s automatic setting gains, found by switching it off.

Run as `python -m benchmarks.hybrid_stages FOLDER`, with FOLDER as for `hybrid_auto`. It needs the
extra `measures`. hybrid.md has the rule by which a stage counts as supported.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import click
import numpy as np
import pandas as pd
from scipy import stats

from analysis.text.tables import decimals
from benchmarks.hybrid_auto import automatic_primary
from benchmarks.markdown import markdown_table
from benchmarks.recordings import RATE
from benchmarks.scenes import KINDS, SPLIT, Material, spread_over
from benchmarks.scores import esr, grade
from stimuli_gen import METHODS, Scene, StimulusError
from stimuli_gen.dsp.signals import energy
from stimuli_gen.methods.base import in_memory
from stimuli_gen.methods.blocks import Block
from stimuli_gen.methods.estimation import Layout
from stimuli_gen.methods.hybrid import PASSES
from stimuli_gen.methods.hybrid.correlated import patches_of, truly_primary
from stimuli_gen.methods.hybrid.several import with_overlaps
from stimuli_gen.methods.neighbours import in_bins
from stimuli_gen.methods.settling import settle
from stimuli_gen.methods.survey.layout import find_layout

MOST_SCENES = 8
# A stage changes a scene if the two primaries differ by this share of the true one's energy.
LEAST_CHANGE = 1e-6
# The least mean gain that counts: in dB of ESR, and in Zimtohrli's grades.
LEAST_GAIN = {"esr": 0.1, "grade": 0.01}
AUTO = {"estimate": "auto", "delay": "auto"}


def drums_in(material: Material, ambiences: list[np.ndarray], **how: bool) -> Iterator[Scene]:
    for ambience in ambiences:
        yield from material.over(material.drums(1), ambience, (1, 2), (0.8, 0.99), **how)


def nearly_dry(material: Material) -> Iterator[Scene]:
    for (sources, ks), ambience in zip(material.trios(), material.ambiences, strict=False):
        for gamma in (0.97, 0.99):
            yield material.mix(sources, ambience, ks, gamma=gamma)


# Two stages were made for scenes that the other tables lack.
ALL_KINDS = KINDS | {
    "Drums in decorrelated ambience": lambda m: drums_in(m, m.ambiences),
    "Drums in recorded ambience": lambda m: drums_in(m, m.stereo_ambiences, keep_stereo=True),
    "Three sources in little ambience": nearly_dry,
}


def modelled(layout: Layout) -> bool:
    return not layout.room


def several(layout: Layout) -> bool:
    return layout.k is None


def one_in_room(layout: Layout) -> bool:
    return layout.room and layout.k is not None


def layout_with(**fields: Any) -> Callable[..., Layout]:
    """Return a `find_layout` that overrules what it finds with these fields."""
    return lambda mixture, angle: replace(find_layout(mixture, angle), **fields)


def without_overlaps(
    block: Block, source: np.ndarray, misfit: np.ndarray, layout: Layout
) -> np.ndarray:
    """Run `with_overlaps` with no weight on its Wiener gain."""
    kept = truly_primary(patches_of(block), misfit, layout)
    source = source * in_bins(kept, block.transform.bins)
    return with_overlaps(block, source, np.zeros_like(misfit), layout)


@dataclass(frozen=True)
class Stage:
    """Putting `off` in the place of `target`, a name in `stimuli_gen.methods`, switches it off.

    It can act only on layouts for which `runs` is true. It was made for the kinds of scene whose
    names hold `made_for`.
    """

    name: str
    target: str
    off: object
    runs: Callable[[Layout], bool]
    made_for: str = ""


STAGES = (
    Stage(
        "The gate before onsets",
        "hybrid.without_pre_echo",
        lambda pieces, _: pieces,
        lambda layout: not one_in_room(layout),
        "Drums",
    ),
    Stage(
        "Turning down correlated ambience",
        "settling.find_layout",
        layout_with(correlated=0),
        lambda layout: modelled(layout) and layout.correlated > 0,
        "recorded",
    ),
    Stage(
        "The Wiener gain for overlaps",
        "hybrid.with_overlaps",
        without_overlaps,
        lambda layout: modelled(layout) and several(layout),
        "sources",
    ),
    Stage("Leaving a dry mixture whole", "hybrid.several._wetness", lambda _: 1, several, "little"),
    Stage(
        "The filter for one source in a room",
        "settling.find_layout",
        layout_with(room=False),
        one_in_room,
        "room",
    ),
    Stage(
        "The gain for several sources in a room",
        "settling.find_layout",
        layout_with(room=False),
        lambda layout: layout.room and several(layout),
        "room",
    ),
    Stage(
        "One direction for one source",
        "settling.find_layout",
        layout_with(k=None),
        lambda layout: not several(layout),
    ),
    Stage(
        "Direction from pure patches",
        "survey.direction.direction_from",
        lambda _, estimate: estimate.fields[:2],
        modelled,
        "recorded",
    ),
    Stage("Equality by band and time", "hybrid.ambience.EQUALITY_LOSS", 0, modelled, "noise"),
    Stage("Doubt of a weak source", "hybrid.ambience.AMBIENT_DOUBT", 0, modelled, "noise"),
    Stage("Doubt of a steady source", "hybrid.ambience.STEADY_DOUBT", 0, modelled, "noise"),
    Stage(
        "`apes` as first estimate", "hybrid.sparsest_source", lambda block: block.along, modelled
    ),
    Stage("To samples and back", "hybrid._consistent", lambda source, _: source.copy(), modelled),
    Stage("The first pass", "hybrid.PASSES", PASSES[1:], modelled),
    Stage("The second pass", "hybrid.PASSES", PASSES[:1], modelled),
)


def layout_of(scene: Scene) -> Layout:
    method = METHODS["hybrid"]
    mixture = in_memory(scene.mixture, RATE, None, None)
    layout = settle(method, mixture, method.settings(AUTO)).mixture.layout
    assert layout is not None
    return layout


def gains(scene: Scene, stages: Sequence[Stage]) -> Iterator[dict[str, Any]]:
    """Yield what each stage that changes this scene gains on both measures. Above 0 is better."""
    layout = layout_of(scene)
    running = [stage for stage in stages if stage.runs(layout)]
    if not running:
        return
    whole = automatic_primary(scene)
    whole_esr, whole_grade = esr(whole, scene), grade(whole, scene)
    for stage in running:
        with patch(f"stimuli_gen.methods.{stage.target}", stage.off):
            without = automatic_primary(scene)
        if energy(without - whole) > LEAST_CHANGE * energy(scene.primary):
            yield {
                "stage": stage.name,
                "esr": esr(without, scene) - whole_esr,
                "grade": whole_grade - grade(without, scene),
            }


class Interval(NamedTuple):
    """A mean, and the ends of its 95% t interval."""

    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, values: pd.Series) -> "Interval":
        half = stats.t.ppf(0.975, len(values) - 1) * values.sem()
        return cls(values.mean(), values.mean() - half, values.mean() + half)

    def shows_gain(self, least: float) -> bool:
        return self.low > 0 and self.mean >= least

    def text(self, places: int) -> str:
        mean, low, high = map(decimals(places), self)
        return f"{mean} ({low} to {high})"


def supports(measure: str, changed: pd.DataFrame, meant: pd.DataFrame) -> bool:
    """Say whether a measure shows a gain in all, or one where it was meant and no loss in all."""
    in_all, where_meant = Interval.of(changed[measure]), Interval.of(meant[measure])
    least = LEAST_GAIN[measure]
    return in_all.shows_gain(least) or (where_meant.shows_gain(least) and in_all.high >= 0)


def figures(rows: pd.DataFrame) -> list[str]:
    return [str(len(rows)), Interval.of(rows["esr"]).text(2), Interval.of(rows["grade"]).text(3)]


def table(rows: pd.DataFrame, stages: Sequence[Stage]) -> str:
    lines = []
    for stage in stages:
        changed = rows[rows["stage"] == stage.name]
        meant = changed[changed["kind"].str.contains(stage.made_for)]
        names = {"esr": "ESR", "grade": "Zimtohrli"}
        support = [name for measure, name in names.items() if supports(measure, changed, meant)]
        lines.append([stage.name, *figures(changed), ", ".join(support) or "Neither"])
        if len(meant) < len(changed):
            lines.append([f"… in kinds with “{stage.made_for}”", *figures(meant), ""])
    header = ["Stage", "Scenes", "Gain in ESR, dB", "Gain in Zimtohrli's grade", "Supported by"]
    return markdown_table(header, lines)


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--use", type=click.Choice(SPLIT), default="fresh", help="Which recordings.")
def main(folder: Path, use: str) -> None:
    try:
        material = Material.read(folder, use)
    except StimulusError as error:
        raise click.ClickException(str(error)) from error
    rows = pd.DataFrame(
        {"kind": kind, **row}
        for kind, scenes in ALL_KINDS.items()
        for scene in spread_over(scenes(material), MOST_SCENES)
        for row in gains(scene, STAGES)
    )
    click.echo(table(rows, STAGES))


if __name__ == "__main__":
    main()
