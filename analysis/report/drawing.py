"""Drawing a report's figures: each once, and on several cores where that is safe."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from matplotlib.backend_bases import get_registered_canvas_class

from analysis.figures.style import COLOURS, INK, render
from analysis.kinds.shared.sections import Plot
from analysis.memory import collector_paused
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
    drawn: dict[Hashable, Drawn] = {}

    def keep(drawing: Drawing, result: Drawn) -> None:
        drawn[drawing.key] = result
        if progress:
            progress(len(drawn), len(drawings), drawing.name)

    if may_fork and (count := _processes(len(drawings))) > 1:
        # Whatever the processes could not do, for lack of memory say, is done here afterwards.
        with suppress(BrokenExecutor, OSError, NotImplementedError):
            for drawing, result in zip(drawings, _forked(drawings, count), strict=True):
                keep(drawing, result)
    for drawing in drawings[len(drawn) :]:
        keep(drawing, _draw(drawing))
    return drawn


def _processes(figures: int) -> int:
    """Only a fork starts quickly enough, and it is safe only on Linux and without other threads.

    Servers and notebooks have threads, so they draw in their own process.
    """
    if sys.platform != "linux":
        return 1
    if threading.active_count() > 1 or multiprocessing.current_process().daemon:
        return 1
    return min(len(os.sched_getaffinity(0)), figures // _FIGURES_PER_PROCESS, _MOST_PROCESSES)


_inherited: list[Drawing] = []
"""In a forked process, the drawings. They hold functions, which cannot be sent to it."""


def _forked(drawings: Sequence[Drawing], count: int) -> Iterator[Drawn]:
    for suffix in drawings[0].formats:
        get_registered_canvas_class(suffix)  # imported once, and not by each process
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _start, (drawings,))
    try:
        yield from pool.map(_draw_inherited, range(len(drawings)))
    finally:
        pool.shutdown(cancel_futures=True)


def _start(drawings: Sequence[Drawing]) -> None:
    """Leave Ctrl+C to the parent, and end with it."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
    gc.freeze()  # Collecting the parent's objects would copy all its memory.
    _inherited[:] = drawings


def _draw_inherited(index: int) -> Drawn:
    return _draw(_inherited[index])
