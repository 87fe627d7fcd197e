"""Drawing a figure once for all its formats.

A renderer notes down the paths and texts that the figure comes to, and they are played back to
matplotlib's own writers of PDF, SVG and PNG. It is the same renderer for every figure, so
matplotlib measures each text only once.
"""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from matplotlib.artist import Artist
from matplotlib.backend_bases import FigureCanvasBase, GraphicsContextBase, RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import Affine2D, Bbox, TransformedPath

DPI = 300

_Step = Callable[[RendererBase, Affine2D], None]
"""Draws something with a renderer, given the transform from our pixels to the renderer's."""


@contextmanager
def on_recorder(figure: Figure) -> Iterator[RendererBase]:
    """Meanwhile, the figure is measured by the recorder. One thread may use it at a time."""
    canvas, dpi = figure.canvas, figure.dpi
    _Canvas(figure)
    figure.dpi = DPI
    try:
        yield _recorder()
    finally:
        figure.dpi = dpi
        figure.set_canvas(canvas)


def recorded(figure: Figure) -> Figure:
    """A figure that looks the same and is quick to save. Call it inside `on_recorder`."""
    recorder, steps = _recorder(), list[_Step]()
    recorder.steps = steps
    try:
        figure.draw(recorder)
    except NotImplementedError:  # It has a bitmap or a gradient, which are not noted down.
        return figure
    finally:
        recorder.steps = []
    twin = Figure((figure.get_figwidth(), figure.get_figheight()), DPI, frameon=False)
    twin.add_artist(_Playback(steps))
    return twin


class _Playback(Artist):
    def __init__(self, steps: list[_Step]) -> None:
        super().__init__()
        self._steps = steps

    def draw(self, renderer: RendererBase) -> None:
        scaled = cache(lambda dpi: Affine2D().scale(dpi / DPI).frozen())
        for step in self._steps:
            step(renderer, scaled(self.figure.dpi))  # It changes while a part is rasterised.


class _Recorder(RendererBase):
    def __init__(self) -> None:
        super().__init__()
        self.dpi = DPI
        self.steps: list[_Step] = []
        self._measurer = RendererAgg(1, 1, DPI)

    def flipy(self) -> bool:
        return False

    def points_to_pixels(self, points: Any) -> Any:
        return points * DPI / 72

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> Any:
        return self._measurer.get_text_width_height_descent(s, prop, ismath)

    def start_rasterizing(self) -> None:
        self.steps.append(lambda renderer, _: renderer.start_rasterizing())

    def stop_rasterizing(self) -> None:
        self.steps.append(lambda renderer, _: renderer.stop_rasterizing())

    def draw_path(self, gc: GraphicsContextBase, *arguments: Any) -> None:
        self._note("draw_path", gc, arguments, transforms=(1,))

    def draw_markers(self, gc: GraphicsContextBase, *arguments: Any) -> None:
        self._note("draw_markers", gc, arguments, transforms=(1, 3))

    def draw_path_collection(self, gc: GraphicsContextBase, *arguments: Any, **named: Any) -> None:
        self._note("draw_path_collection", gc, arguments, transforms=(0, 4), **named)

    def draw_quad_mesh(self, gc: GraphicsContextBase, *arguments: Any) -> None:
        self._note("draw_quad_mesh", gc, arguments, transforms=(0, 5))

    def draw_image(self, *arguments: Any) -> None:
        raise NotImplementedError

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        pen, mtext = _Pen(gc), copy.copy(mtext)  # A tick's label moves on to the next place.
        anchoring = mtext and mtext.get_transform().frozen()

        def step(renderer: RendererBase, scale: Affine2D) -> None:
            factor = scale.get_matrix()[0, 0]
            top = renderer.get_canvas_width_height()[1]
            up = top - y * factor if renderer.flipy() else y * factor
            if mtext:  # SVG keeps a text aligned by its anchor, whatever font the reader has.
                mtext.set_transform(_then(anchoring, scale))
            gc = pen.for_renderer(renderer, scale)
            renderer.draw_text(gc, x * factor, up, s, prop, angle, ismath, mtext)

        self.steps.append(step)

    def _note(
        self,
        method: str,
        gc: GraphicsContextBase,
        arguments: tuple[Any, ...],
        transforms: tuple[int, ...],
        **named: Any,
    ) -> None:
        """`transforms` are the places of the arguments that lead to pixels."""
        pen, fixed = _Pen(gc), {place: arguments[place].frozen() for place in transforms}

        def step(renderer: RendererBase, scale: Affine2D) -> None:
            given = list(arguments)
            for place, transform in fixed.items():
                given[place] = _then(transform, scale)
            getattr(renderer, method)(pen.for_renderer(renderer, scale), *given, **named)

        self.steps.append(step)


def _then(transform: Any, scale: Affine2D) -> Affine2D:
    if not transform.is_affine:
        return transform + scale
    return Affine2D(scale.get_matrix() @ transform.get_matrix())


class _Pen:
    """The colour, line style and clipping of one step."""

    def __init__(self, gc: GraphicsContextBase) -> None:
        self._gc = copy.copy(gc)
        box = gc.get_clip_rectangle()
        self._box = None if box is None else box.get_points().copy()
        self._outline: tuple[Any, Any] = gc.get_clip_path()

    def for_renderer(self, renderer: RendererBase, scale: Affine2D) -> GraphicsContextBase:
        gc = renderer.new_gc()
        gc.copy_properties(self._gc)
        if self._box is not None:
            gc.set_clip_rectangle(Bbox(self._box * scale.get_matrix()[0, 0]))
        path, placing = self._outline
        if path is not None:
            gc.set_clip_path(TransformedPath(path, _then(placing, scale)))
        return gc


class _Canvas(FigureCanvasBase):
    def get_renderer(self) -> RendererBase:
        return _recorder()


@cache
def _recorder() -> _Recorder:
    return _Recorder()
