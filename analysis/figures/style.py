"""The look of every figure: sizes in inches, colour-blind safe colours, names drawn as text.

Build and save a figure inside `figure_style`, because matplotlib reads its settings as late as
when it draws.
"""

import io
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, Literal

import matplotlib.style
import numpy as np
from matplotlib import font_manager, rcsetup
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from analysis.errors import AnalysisError

Width = Literal["column", "page"]

# In inches, as in IEEE's papers of two columns.
COLUMN_WIDTH = 3.5
PAGE_WIDTH = 7.16
WIDTHS = {"column": COLUMN_WIDTH, "page": PAGE_WIDTH}
SMALL_TYPE = 7
"""Points. No text in a figure is smaller."""
DPI = 300
FORMATS = ("pdf", "svg", "png")

# Okabe and Ito's palette. Series differ in marker too, so that they survive grey print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
INK = "#1a1a1a"
GREY = "#6b6b6b"

_SETTINGS: dict[str, Any] = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.titley": 1,  # Else each drawing measures the axes to place it.
    "axes.linewidth": 0.6,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.prop_cycle": rcsetup.cycler(color=COLOURS),
    "grid.color": "#e2e2e2",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "legend.frameon": False,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "figure.constrained_layout.use": True,
    "savefig.dpi": DPI,
    "text.hinting": "no_hinting",  # It is slow, and does nothing for print.
    "text.parse_math": False,  # A condition may be called "$5 codec $".
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
    "svg.fonttype": "none",
    "svg.hashsalt": "mushra-lab",
}
_NO_DATE = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
# The settings are global to the process, and a server draws in several threads.
_DRAWING = threading.RLock()
_WIDTH: ContextVar[Width | None] = ContextVar("width", default=None)


@contextmanager
def figure_style(texts: Iterable[str] = (), *, width: Width | None = None) -> Iterator[None]:
    """Apply the style, with installed fonts for whichever scripts `texts` are written in."""
    with _DRAWING, at_width(width), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        fallbacks = {_family_with(character) for character in set("".join(texts))}
        extra = sorted(family for family in fallbacks if family and family not in _base_families())
        families = [*_base_families(), *extra, "sans-serif"]
        with matplotlib.style.context(["default", {**_SETTINGS, "font.family": families}]):
            yield


@contextmanager
def at_width(width: Width | None) -> Iterator[None]:
    """Give this width to the figures that are built meanwhile. With `None`, each has its own."""
    if width is not None and width not in WIDTHS:
        raise AnalysisError(f"The figures' width is “column” or “page”, not “{width}”.")
    token = _WIDTH.set(width)
    try:
        yield
    finally:
        _WIDTH.reset(token)


def figure_width(preferred: float = COLUMN_WIDTH) -> float:
    """Return the inches that a figure must fill: those asked for, else the `preferred` ones."""
    asked = _WIDTH.get()
    return WIDTHS[asked] if asked else preferred


def undrawable(texts: Iterable[str]) -> str:
    """The characters for which no installed font has a shape."""
    with _DRAWING:
        return "".join(sorted(c for c in set("".join(texts)) if _family_with(c) is None))


def render(figure: Figure, formats: Iterable[str] = FORMATS) -> dict[str, bytes]:
    """The figure's file in each format. The same figure always gives the same bytes."""
    # With any layout engine left, even "none", each format would be drawn twice.
    no_layout = matplotlib.rc_context({"figure.constrained_layout.use": False})
    with _DRAWING, no_layout:
        canvas = FigureCanvasAgg(figure)
        if engine := figure.get_layout_engine():
            _leave_out_of_layout(figure)
            engine.execute(figure)
            figure.set_layout_engine(None)
            for axes in figure.axes:
                _pin_labels(axes)
        return {suffix: _file(canvas, suffix) for suffix in formats}


def _file(canvas: FigureCanvasAgg, suffix: str) -> bytes:
    figure, content = canvas.figure, io.BytesIO()
    if suffix == "png":  # Without the alpha channel that `savefig` keeps, it packs twice as fast.
        figure.set_dpi(DPI)
        canvas.draw()
        pixels = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        pixels.save(content, "png", compress_level=3, dpi=(DPI, DPI))
    else:
        figure.savefig(content, format=suffix, dpi=DPI, metadata=_NO_DATE[suffix])
    return content.getvalue()


def _leave_out_of_layout(figure: Figure) -> None:
    """What is empty, or cut off at the axes' edge, needs no margin, and so no measuring."""
    for axes in figure.axes:
        for artist in (*axes.lines, *axes.patches, *axes.collections):
            artist.set_in_layout(not artist.get_clip_on())
        for spine in axes.spines.values():
            spine.set_in_layout(False)
        for axis in (axes.xaxis, axes.yaxis):
            if not axis.get_label_text():
                axis.set_label_coords(0.5, 0.5)


def _pin_labels(axes: Axes) -> None:
    """Place the axes' labels once. Else each format measures every tick's label again for them."""
    axes.apply_aspect()  # A colour bar gets its final width only here.
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_label_text():
            axis.get_tightbbox()  # This moves the label clear of the ticks.
            pixels = axis.label.get_transform().transform(axis.label.get_position())
            axis.set_label_coords(*axes.transAxes.inverted().transform(pixels))


def save_figure(figure: Figure, folder: Path, name: str) -> list[Path]:
    """Write `name.pdf`, `name.svg` and `name.png`."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for suffix, content in render(figure).items():
        paths.append(folder / f"{name}.{suffix}")
        paths[-1].write_bytes(content)
    return paths


@cache
def _base_families() -> tuple[str, ...]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    narrow = [name for name in ("Arial", "Liberation Sans") if name in installed]
    return (*narrow[:1], "DejaVu Sans")


@cache
def _family_with(character: str) -> str | None:
    if character.isascii() or not character.isprintable():
        return _base_families()[0]
    upright = [
        font
        for font in font_manager.fontManager.ttflist
        if font.style == "normal" and font.weight == 400 and "Last Resort" not in font.name
    ]
    upright.sort(key=lambda f: (f.name not in _base_families(), "Sans" not in f.name, f.name))
    for font in upright:
        try:
            if font_manager.get_font(font.fname).get_char_index(ord(character)):
                return font.name
        except (OSError, RuntimeError):  # The font cache lists a file that is gone or broken.
            continue
    return None
