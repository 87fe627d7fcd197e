"""Reports without the cost of drawing."""

from contextlib import contextmanager

import pytest


@contextmanager
def figures_left_blank():
    """Figures are still built and named, but neither laid out nor rendered."""

    def render(figure, formats=("pdf", "svg", "png")):
        return dict.fromkeys(formats, b'<svg xmlns="http://www.w3.org/2000/svg"/>')

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("analysis.figures.style.render", render)
        patch.setattr("analysis.report.drawing.cpu_count", lambda: 1)  # Others would render.
        yield
