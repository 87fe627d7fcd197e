"""Drawing a report's figures.

Each is built in this process, which has the results. Laying it out and writing its files takes
most of the time, so a large report hands that to other processes, which need only matplotlib.
"""

import gc
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from joblib import cpu_count
from matplotlib.figure import Figure

from analysis.figures.axes import fitted
from analysis.figures.files import Drawn, draw_files
from analysis.figures.style import (
    COLOURS,
    COLUMN_WIDTH,
    INK,
    Width,
    at_width,
    figure_style,
    figure_width,
)
from analysis.kinds.shared.sections import Plot
from analysis.memory import collector_paused
from analysis.processes import in_processes

Progress = Callable[[int, int, str], None]
"""Takes how many figures are done, how many there are, and the last one's name."""

# A process takes about as long to start as this many files take to draw.
_FILES_PER_PROCESS = 15
_MOST_PROCESSES = 8
_HEADING_SIZE = 8


@dataclass(frozen=True)
class Drawing:
    """A figure to be drawn. Two with an equal `key` look the same."""

    name: str
    plot: Plot
    title: str
    simulated: bool
    formats: Sequence[str]
    key: Hashable
    width: Width | None = None

    def build(self) -> tuple[Figure, Figure | None]:
        """Build the figure and, if it is wider than a column, a narrow one for phones."""
        figure = self._build_at(self.width)
        wide = figure.get_figwidth() > COLUMN_WIDTH
        return figure, self._build_at("column") if wide else None

    def _build_at(self, width: Width | None) -> Figure:
        with at_width(width):
            figure = self.plot.draw()
            # A kind of test from outside the package may not have asked for the width.
            figure.set_figwidth(figure_width(figure.get_figwidth()))
        room = figure.get_figwidth() - (1.4 if self.simulated else 0.2)
        heading = fitted(self.title, room, _HEADING_SIZE, lines=1)
        if self.simulated:
            heading = f"{heading} (simulated listeners)" if heading else "simulated listeners"
        if heading:
            figure.set_figheight(figure.get_figheight() + 0.18)
            ink = COLOURS[1] if self.simulated else INK
            figure.suptitle(heading, size=_HEADING_SIZE, color=ink)
        return figure


def draw_all(
    drawings: Sequence[Drawing], names: Sequence[str], progress: Progress | None = None
) -> dict[Hashable, Drawn]:
    """Draw each figure, and return it by its key. `names` are the users' texts in the figures."""
    characters = "".join(set("".join(names)))
    drawn: dict[Hashable, Drawn] = {}
    with figure_style(characters), collector_paused():
        for drawing, files in zip(drawings, _draw_each(drawings, characters), strict=True):
            drawn[drawing.key] = files
            gc.collect(0)  # Only the collector can free a figure, with its megabytes of pixels.
            if progress:
                progress(len(drawn), len(drawings), drawing.name)
    return drawn


def _draw_each(drawings: Sequence[Drawing], characters: str) -> Iterator[Drawn]:
    files = sum(len(drawing.formats) for drawing in drawings)
    processes = min(cpu_count(), files // _FILES_PER_PROCESS, _MOST_PROCESSES)
    done = 0
    if processes > 1:
        jobs = ((*drawing.build(), drawing.formats, characters) for drawing in drawings)
        # Whatever fails there, such as a process short of memory, is done again below.
        with suppress(Exception):
            for drawn in in_processes(draw_files, jobs, processes):
                yield drawn
                done += 1
    for drawing in drawings[done:]:
        yield draw_files(*drawing.build(), drawing.formats, characters)
