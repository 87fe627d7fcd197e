"""Reports without the cost of drawing."""

from contextlib import contextmanager

import pytest


@contextmanager
def figures_left_blank():
    """Figures are still built and named, but neither laid out nor rendered."""

    def save(figure, file, **_):
        file.write(b'<svg xmlns="http://www.w3.org/2000/svg"/>')

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("matplotlib.figure.Figure.savefig", save)
        patch.setattr("matplotlib.layout_engine.ConstrainedLayoutEngine.execute", lambda *_: None)
        yield
