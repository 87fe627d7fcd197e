"""Every figure can be read in one column, and across the page."""

import base64
import io
import re
from itertools import combinations
from unittest.mock import patch

import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Bbox
from PIL import Image

from analysis import AnalysisError, analyze
from analysis.figures.files import Drawn
from analysis.figures.style import figure_style, render
from analysis.report import drawing
from analysis.report.page import build_report
from tests.analysis import synthetic

INCHES = {"column": 3.5, "page": 7.16}
LONG_NAMES = {f"a neural codec at {rate} kbit/s, second version": rate + 30 for rate in range(12)}
STUDIES = {
    "pae": lambda: synthetic.pae(listeners=4, k=(2,), tasks=["primary", "ambient"]),
    "long names": lambda: synthetic.ratings(LONG_NAMES, listeners=4, items=24),
    "many systems": lambda: synthetic.votes(
        {f"system {n}": 1 + n / 15 for n in range(60)}, listeners=4, items=2
    ).assign(test="mos"),
    "abx": lambda: synthetic.of_kind("abx"),
    "cmos": lambda: synthetic.of_kind("cmos"),
}


def figures_of(frame, width, monkeypatch, **questions):
    built = []

    def keep(figure, *_):
        built.append(figure)
        return Drawn({"svg": b""}, 3, 2)

    monkeypatch.setattr(drawing, "cpu_count", lambda: 1)
    monkeypatch.setattr(drawing, "draw_files", keep)
    report = build_report(analyze(frame, **questions), ["svg"], width=width)
    return zip((each.name for each in report.drawings), built, strict=True)


def drawn_texts(figure):
    """Lay the figure out, and return each text that is drawn with its box in inches."""
    texts = {}

    def note(text, renderer):
        if text.get_visible() and text.get_text():
            texts[text] = text.get_window_extent(renderer).get_points() / figure.dpi

    with figure_style(), patch.object(Text, "draw", note):
        render(figure, [])
        figure.draw_without_rendering()
    return {text: Bbox(corners) for text, corners in texts.items()}


def faults(figure):
    texts = drawn_texts(figure)
    assert texts
    page = Bbox([(0, 0), figure.get_size_inches()]).padded(0.01)
    for text, box in texts.items():
        if text.get_fontsize() < 7:
            yield f"{text.get_text()} is too small"
        if not (page.contains(*box.min) and page.contains(*box.max)):
            yield f"{text.get_text()} is cut off"
    # The boxes of slanted names overlap where their letters do not.
    straight = [(t, box.padded(-0.01)) for t, box in texts.items() if t.get_rotation() % 90 == 0]
    for (first, first_box), (second, second_box) in combinations(straight, 2):
        if first_box.overlaps(second_box):
            yield f"{first.get_text()} touches {second.get_text()}"


@pytest.mark.slow
@pytest.mark.parametrize("width", INCHES)
@pytest.mark.parametrize("study", STUDIES)
def test_every_figure_has_the_width_and_legible_texts(study, width, monkeypatch):
    found = {
        name: (figure.get_figwidth(), list(faults(figure))[:3])
        for name, figure in figures_of(STUDIES[study](), width, monkeypatch)
    }
    assert found == dict.fromkeys(found, (INCHES[width], [])) != {}


@pytest.mark.slow
@pytest.mark.parametrize("width", INCHES)
@pytest.mark.parametrize("curve", ["rate", None])
def test_so_do_the_figures_of_groups_factors_and_the_curve(width, curve, monkeypatch):
    codecs = ["a neural codec, second version", "opus", "the codec of an earlier paper"]
    means = {f"{codec}@{rate}": 50 for codec in codecs for rate in (5.5, 6, 6.6, 24, 128)}
    frame = synthetic.ratings(means, listeners=9, items=4)
    frame["hearing"] = "listeners with the answer no. " + (frame.index // 60 % 3).astype(str)
    asked = {"by": ["hearing"], "factors": ["{codec}@{rate}"], "curve": curve}
    found = {
        name: (figure.get_figwidth(), list(faults(figure))[:3])
        for name, figure in figures_of(frame, width, monkeypatch, **asked)
        if name in ("overall_groups-hearing", "overall_curve", "overall_factors")
    }
    assert list(found.values()) == [(INCHES[width], [])] * 2


@pytest.mark.slow
def test_conditions_that_do_not_fit_continue_below(monkeypatch):
    _, main = next(figures_of(STUDIES["many systems"](), "column", monkeypatch))
    names = [label.get_text() for axes in main.axes for label in axes.get_xticklabels()]
    assert len(main.axes) > 1
    assert sorted(names) == sorted(f"system {n}" for n in range(60))


@pytest.mark.slow
def test_the_files_have_the_width_and_a_phone_gets_a_column():
    report = build_report(analyze(STUDIES["abx"]()), ["pdf", "svg", "png"], width="page")
    name = report.drawings[0].name
    box = re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", report.figures[f"{name}.pdf"])
    assert float(box[1]) == pytest.approx(7.16 * 72)
    assert Image.open(io.BytesIO(report.figures[f"{name}.png"])).width == 7.16 * 300
    narrow = re.findall('<source [^>]*base64,(.*?)"', report.html)
    assert len(narrow) == len(report.drawings)
    assert all(b'width="252pt"' in base64.b64decode(svg) for svg in narrow)


def test_the_axes_labels_stand_where_matplotlib_would_put_them():
    def label_places(lay_out):
        with figure_style():
            figure = Figure(figsize=(3.5, 3))
            axes = figure.add_subplot(xlabel="Item")
            figure.colorbar(axes.pcolormesh([[0, 1], [2, 300]]), label="Mean", aspect=30)
            lay_out(figure)
            figure.draw_without_rendering()
        labels = axes.xaxis.label, figure.axes[1].yaxis.label
        return [pixels for label in labels for pixels in label.get_window_extent().extents]

    own = label_places(lambda figure: render(figure, []))
    assert own == pytest.approx(label_places(lambda figure: None), abs=1)


def test_an_unknown_width_is_refused():
    with pytest.raises(AnalysisError, match="“column” or “page”, not “wide”"):
        analyze(STUDIES["abx"]()).html(width="wide")
