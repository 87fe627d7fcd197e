"""What `analyze` returns. The methods import what they need, as drawing is slow to load."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.report.content import Content
from analysis.reuse import Reuse

if TYPE_CHECKING:
    from analysis.figures.style import Width
    from analysis.report.drawing import Progress


class Results(Content):
    """Every task's statistics. In a notebook it displays as the report."""

    def summary(self) -> str:
        """A few lines of plain text for a terminal."""
        from analysis.report.summary import summary

        return summary(self)

    def html(
        self,
        reuse: Reuse | None = None,
        progress: "Progress | None" = None,
        *,
        width: "Width | None" = None,
        links: Mapping[str, str] | None = None,
    ) -> str:
        """Return the report as one page, with no script and no request to anywhere.

        `links` are addresses by their labels, which the page shows before its contents.
        """
        from analysis.report.page import build_report

        return build_report(
            self, ["svg"], reuse=reuse, width=width, links=links, progress=progress
        ).html

    def to_dict(self) -> dict[str, Any]:
        """The content of `results.json`."""
        from analysis.report.serialise import serialise

        return serialise(self)

    def write(
        self,
        folder: Path | str,
        progress: "Progress | None" = None,
        *,
        width: "Width | None" = None,
    ) -> Path:
        """Write `report.html`, whose path is returned, `results.json`, figures and tables.

        `progress` is told of each figure: how many are done, of how many, and its name.
        `width` makes every figure a `column` (3.5 inches) or a `page` (7.16 inches) wide.
        """
        from analysis.report.folder import write_folder

        return write_folder(self, Path(folder), progress, width=width)

    def _repr_html_(self) -> str:
        from html import escape

        # A frame keeps the report's styles out of the notebook.
        frame = 'title="Report" sandbox style="width: 100%; height: 80vh; border: 0"'
        return f'<iframe {frame} srcdoc="{escape(self.html())}"></iframe>'
