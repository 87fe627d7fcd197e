"""Drawing a report's figures: each once, and on several cores where that is safe."""

import gc
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from matplotlib.backend_bases import get_registered_canvas_class

from analysis.figures.style import COLOURS, INK, render
from analysis.kinds.shared.sections import Plot
from analysis.memory import collector_paused
from analysis.processes import in_forks, usable_cores
from analysis.text.labels import wrap

Progress = Callable[[int, int, str], None]
"""Takes how many figures are done, how many there are, and the last one's name."""

_FIGURES_PER_PROCESS = 3
_MOST_PROCESSES = 8


class Drawn(NamedTuple):
    files: dict[str, bytes]
    """By suffix."""
    width: float
    height: float


@dataclass(frozen=True)
class Drawing:
    """A figure to be drawn. Two with an equal `key` look the same."""

    name: str
    plot: Plot
    title: str
    simulated: bool
    formats: Sequence[str]
    key: Hashable

    def draw(self) -> Drawn:
        figure = self.plot.draw()
        heading = wrap(self.title, 40 if self.simulated else 56, 1)
        if self.simulated:
            heading = f"{heading} (simulated listeners)" if heading else "simulated listeners"
        if heading:
            figure.set_figheight(figure.get_figheight() + 0.18)
            figure.suptitle(heading, size=8, color=COLOURS[1] if self.simulated else INK)
        return Drawn(render(figure, self.formats), figure.get_figwidth(), figure.get_figheight())


def _draw(drawing: Drawing) -> Drawn:
    with collector_paused():
        drawn = drawing.draw()
        gc.collect(0)  # Only the collector can free a figure, with its megabytes of pixels.
    return drawn


def draw_all(
    drawings: Sequence[Drawing], *, may_fork: bool, progress: Progress | None = None
) -> dict[Hashable, Drawn]:
    """Each figure by its key. Call it inside `figure_style`."""
    count = min(usable_cores(), len(drawings) // _FIGURES_PER_PROCESS, _MOST_PROCESSES)
    count = count if may_fork and count > 1 else 0
    for suffix in drawings[0].formats if count else ():
        get_registered_canvas_class(suffix)  # imported once, and not by each process
    drawn: dict[Hashable, Drawn] = {}
    with in_forks([partial(_draw, drawing) for drawing in drawings], count) as results:
        for drawing, result in zip(drawings, results, strict=True):
            drawn[drawing.key] = result
            if progress:
                progress(len(drawn), len(drawings), drawing.name)
    return drawn
