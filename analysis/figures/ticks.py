"""Drawing an axis quickly.

Matplotlib makes five artists for each tick, and places and measures them all again at every pass
of the layout and for every format. That is half of a small figure's time. Here the first tick is
stamped at each place instead, and a text is measured once for all figures.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis, Tick, XAxis, YAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, FixedLocator, NullLocator
from matplotlib.transforms import Bbox

_MEASURING_DPI = 100


class _TicksOnDemand(Axis):
    """It starts without any tick, where matplotlib makes and restyles a major and a minor one."""

    def reset_ticks(self) -> None:
        self.majorTicks, self.minorTicks = [], []

    def get_major_ticks(self, numticks: int | None = None) -> list[Tick]:
        ticks = super().get_major_ticks(numticks)
        for tick in ticks[1:]:  # A new tick copies all of the first one's look but this.
            tick.label1.set_rotation_mode(ticks[0].label1.get_rotation_mode())
        return ticks


class _XAxis(_TicksOnDemand, XAxis):
    pass


class _YAxis(_TicksOnDemand, YAxis):
    pass


class QuickAxes(Axes):
    """Axes that are made in half the time. Give it as `axes_class`."""

    def _init_axis(self) -> None:
        self.xaxis, self.yaxis = _XAxis(self), _YAxis(self)
        for side in ("bottom", "top"):
            self.spines[side].register_axis(self.xaxis)
        for side in ("left", "right"):
            self.spines[side].register_axis(self.yaxis)


def name_ticks(
    axis: Axis, names: Sequence[str], places: Sequence[float] = (), minor: bool = False, **look: Any
) -> None:
    """`set_ticks` for `QuickAxes`, which makes no tick for each name. By default at 0, 1, 2..."""
    locator, formatter = FixedLocator(places or range(len(names))), FixedFormatter(names)
    if minor:
        axis.set(minor_locator=locator, minor_formatter=formatter)
    else:
        axis.set(major_locator=locator, major_formatter=formatter)
    (axis.get_minor_ticks if minor else axis.get_major_ticks)(1)  # Later ones copy the first.
    for tick in axis.minorTicks if minor else axis.majorTicks:
        tick.label1.update(look)
        tick.label2.update(look)


def slanted(angle: float) -> dict[str, Any]:
    """The look of names under an axis that are turned by `angle` degrees."""
    turned = {"rotation": angle, "ha": "right", "va": "center", "rotation_mode": "anchor"}
    return turned if angle else {}


@contextmanager
def stamped_ticks(figure: Figure) -> Iterator[list["StampedAxis"]]:
    """Meanwhile, each axis whose ticks all look alike is drawn by a stand-in."""
    stand_ins = [
        StampedAxis(axis)
        for main in figure.axes
        for axes in (main, *main.child_axes)
        for axis in (axes.xaxis, axes.yaxis)
        if axes.axison and axes.name == "rectilinear" and _is_plain(axis)
    ]
    for each in stand_ins:
        each.axis.set_visible(False)
        each.axis.axes.add_artist(each)
    try:
        yield stand_ins
    finally:
        for each in stand_ins:
            each.remove()
            each.axis.set_visible(True)


def _is_plain(axis: Axis) -> bool:
    """No tick has been styled by itself, and no power of ten stands beside the numbers."""
    if not axis.get_visible() or len(axis.majorTicks) > 1 or len(axis.minorTicks) > 1:
        return False
    formatter = axis.get_major_formatter()
    formatter.set_locs(list(axis.get_majorticklocs()))
    return not formatter.get_offset()


class _Row(NamedTuple):
    """The major or the minor ticks."""

    stamp: Tick
    places: list[float]
    names: list[str]

    def labels(self) -> list[Text]:
        return [label for label in (self.stamp.label1, self.stamp.label2) if label.get_visible()]


class StampedAxis(Artist):
    """Draws the grid, ticks and label of `axis` as they were last arranged."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self.axis = axis
        self.set_zorder(axis.get_zorder())
        self.set_clip_on(False)
        self._along = int(axis is axis.axes.yaxis)
        self._rows: list[_Row] = []

    def arrange(self) -> Bbox:
        """Fit the ticks and the label to the axes' present size. Returns the room they take."""
        axis, along, across = self.axis, self._along, 1 - self._along
        self._rows = list(self._find_rows())
        frame, dpi = axis.axes.bbox.get_points(), axis.axes.figure.dpi
        corners = [frame]
        for row in self._rows:
            for side, mark in enumerate((row.stamp.tick1line, row.stamp.tick2line)):
                if mark.get_visible():
                    tip = frame[side].copy()
                    tip[across] += (2 * side - 1) * row.stamp.get_tick_padding() * dpi / 72
                    corners.append(tip[None])
            for label in row.labels():
                anchors = np.tile(np.array(label.get_position(), float), (len(row.places), 1))
                anchors[:, along] = row.places
                anchors = label.get_transform().transform(anchors)
                corners.append(_corners(label, row.names, anchors, dpi))
        if axis.label.get_visible() and (name := axis.label.get_text()):
            taken = np.concatenate(corners)[:, across]
            pad, place = axis.labelpad * dpi / 72, list(axis.label.get_position())
            if axis.label.get_transform() is not axis.axes.transAxes:  # else the author placed it
                first = axis.get_label_position() in ("bottom", "left")
                place[across] = taken.min() - pad if first else taken.max() + pad
                axis.label.set_position((place[0], place[1]))
            box = _corners(axis.label, [name], axis.label.get_transform().transform([place]), dpi)
            box[:, along] = box[:, along].mean()  # No margin could make room for a long label.
            corners.append(box)
        points = np.concatenate(corners)
        return Bbox([points.min(axis=0), points.max(axis=0)])

    def settle(self, renderer: RendererBase) -> None:
        """Arrange it for good, at any resolution."""
        label, axes = self.axis.label, self.axis.axes
        place = axes.get_axes_locator()  # A colour bar takes its shape only when it is drawn.
        axes.apply_aspect(None if place is None else place(axes, renderer))
        self.arrange()
        if label.get_text():
            x, y = (label.get_transform() - axes.transAxes).transform(label.get_position())
            self.axis.set_label_coords(x, y)

    def get_tightbbox(self, renderer: RendererBase | None = None) -> Bbox:
        return self.arrange()

    def draw(self, renderer: RendererBase) -> None:
        renderer.open_group("axis")
        for row in self._rows:
            tick, count = row.stamp, len(row.places)
            # A gap after each line of the grid makes them all one path.
            grid = np.repeat(row.places, 3), np.tile([0, 1, np.nan], count)
            for line, data in (
                (tick.gridline, grid),
                (tick.tick1line, (row.places, np.zeros(count))),
                (tick.tick2line, (row.places, np.ones(count))),
            ):
                if line.get_visible():
                    own = line.get_data()
                    line.set_data(*(data[::-1] if self._along else data))
                    line.draw(renderer)
                    line.set_data(*own)
            for label in row.labels():
                for place, name in zip(row.places, row.names, strict=True):
                    (label.set_y if self._along else label.set_x)(place)
                    label.set_text(name)
                    label.draw(renderer)
        self.axis.label.draw(renderer)
        renderer.close_group("axis")

    def _find_rows(self) -> Iterator[_Row]:
        axis = self.axis
        low, high = sorted(axis.get_view_interval())
        slack = 1e-10 * (high - low)
        for ticker, get_ticks, locate in (
            (axis.major, axis.get_major_ticks, axis.get_majorticklocs),
            (axis.minor, axis.get_minor_ticks, axis.get_minorticklocs),
        ):
            if ticker.formatter and not isinstance(ticker.locator, NullLocator):
                places = list(locate())
                names = ticker.formatter.format_ticks(places)
                shown = [i for i, at in enumerate(places) if low - slack <= at <= high + slack]
                if shown:
                    (first,) = get_ticks(1)
                    yield _Row(first, [places[i] for i in shown], [names[i] for i in shown])


def _corners(style: Text, names: Sequence[str], anchors: np.ndarray, dpi: float) -> np.ndarray:
    """Two corners of each name, were it written in that style at its anchor."""
    font = style.get_fontproperties().copy()
    turn = style.get_rotation(), style.get_rotation_mode()
    alignment = style.get_horizontalalignment(), style.get_verticalalignment()
    extents = np.array([_extent(name, font, *turn, *alignment) for name in names])
    return (extents * (dpi / _MEASURING_DPI) + anchors[:, None]).reshape(-1, 2)


@lru_cache(maxsize=4096)
def _extent(
    name: str, font: FontProperties, angle: float, mode: Any, ha: str, va: str
) -> np.ndarray:
    text = Text(0, 0, name, fontproperties=font, rotation=angle, rotation_mode=mode, ha=ha, va=va)
    text.set_figure(_canvas().figure)
    return text.get_window_extent(_canvas().get_renderer()).get_points()


@cache
def _canvas() -> FigureCanvasAgg:
    return FigureCanvasAgg(Figure(figsize=(1, 1), dpi=_MEASURING_DPI))
