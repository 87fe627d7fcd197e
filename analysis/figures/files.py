"""From a figure that is built to its files. This is all that a drawing process imports."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from analysis.figures import style


class Drawn(NamedTuple):
    """A figure's files by suffix, and its size in inches."""

    files: dict[str, bytes]
    width: float
    height: float
    narrow: "Drawn | None" = None
    """The same in one column's width, as SVG."""


def draw_files(
    figure: Figure, narrow: Figure | None, formats: Sequence[str], characters: str
) -> Drawn:
    """Render a figure and its narrow version, with fonts that have the `characters`."""
    with style.figure_style(characters):
        files = style.render(figure, formats)
    for_phones = None if narrow is None else draw_files(narrow, None, ["svg"], characters)
    return Drawn(files, figure.get_figwidth(), figure.get_figheight(), for_phones)
