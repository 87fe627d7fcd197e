"""Our quick way to a figure's files gives what matplotlib's own `savefig` gives."""

import io
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from analysis.figures.style import figure_style, render
from analysis.figures.ticks import QuickAxes, name_ticks, slanted


def usual(axes):
    axes.errorbar([0, 1, 2], [1, 3, 2], 0.5, fmt="o", label="means")
    axes.plot([-1, 3], [0, 9], "--", rasterized=True)
    axes.set(ylim=(0, 4), ylabel="Score", title="γ")
    axes.grid(True, axis="x")
    axes.figure.legend(loc="outside lower center")
    name_ticks(axes.xaxis, ["one", "two\nlines", "three"], **slanted(45))


def coloured(axes):
    axes.figure.colorbar(axes.pcolormesh(np.eye(2)), label="Mean")
    axes.xaxis.tick_top()


def unusual(axes):
    """A bitmap, a power of ten and a tick styled by itself are left to matplotlib."""
    axes.imshow(np.eye(2), extent=(0, 1, 0, 1e-7), aspect="auto")
    axes.get_xticklabels()[1].set_color("red")


def written(svg):
    """Each text with its place, in points."""
    texts = re.findall(r"<text (.*?)>(.*?)</text>", svg.decode())
    places = ((text, re.findall(r"-?[\d.]+", tag.split("transform=")[1])) for tag, text in texts)
    return sorted((text, *map(float, numbers)) for text, numbers in places)


@pytest.mark.parametrize("draw", [usual, coloured, unusual])
def test_a_figure_looks_as_matplotlib_draws_it(draw):
    with figure_style():
        ours, theirs = Figure(figsize=(2, 1.6)), Figure(figsize=(2, 1.6))
        draw(ours.add_subplot(axes_class=QuickAxes))
        draw(theirs.add_subplot(axes_class=QuickAxes))
        files, png, svg = render(ours, ["png", "svg"]), io.BytesIO(), io.BytesIO()
        theirs.savefig(png, format="png")
        theirs.set_layout_engine("none")
        theirs.savefig(svg, format="svg")
    found, expected = (
        np.asarray(Image.open(file).convert("RGB"), int) for file in (io.BytesIO(files["png"]), png)
    )
    assert np.mean(np.abs(found - expected) > 40) < 0.002
    for text, wanted in zip(written(files["svg"]), written(svg.getvalue()), strict=True):
        assert text == pytest.approx(wanted, abs=0.3)
