"""What an experiment found, as Markdown and as plots."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from analysis.figures.style import COLUMN_WIDTH, MARKERS, figure_style, save_figure
from analysis.report.objective import write_objective
from analysis.text.labels import file_stems
from benchmarks.markdown import markdown_table, number

# How near a published number ours must be to agree with it.
DB_TOLERANCE = 1.0
ICC_TOLERANCE = 0.1
PERCENT_TOLERANCE = 5.0


@dataclass(frozen=True)
class Claim:
    """A number or statement in a paper's text, and what we measure in its place."""

    place: str
    published: str
    ours: str
    agrees: bool


@dataclass(frozen=True)
class Findings:
    """`curves` are tables by title, with x as the index. `grid` is for `write_objective`."""

    title: str
    claims: list[Claim]
    curves: dict[str, pd.DataFrame] = field(default_factory=dict)
    grid: pd.DataFrame | None = None
    sounds: str | None = None  # where they are not just the recordings

    def markdown(self, recordings: str) -> str:
        rows = [
            (c.place, c.published, c.ours, "yes" if c.agrees else "**no**") for c in self.claims
        ]
        parts = [f"### {self.title}", recordings]
        parts.append(markdown_table(["Where", "Published", "Ours", "Agrees"], rows))
        for title, frame in self.curves.items():
            header = [str(frame.index.name), *(f"{x:g}" for x in frame.index)]
            lines = [(str(name), *map(number, values)) for name, values in frame.items()]
            parts += [f"{title}:", markdown_table(header, lines)]
        return "\n\n".join(parts) + "\n"

    def plot(self, folder: Path) -> None:
        if self.grid is not None:
            scene = self.grid.groupby(["condition", "component"]).cumcount()
            write_objective(self.grid, folder, scenes=self.grid.assign(item=scene))
        stems = file_stems(self.curves)
        with figure_style():
            for title, frame in self.curves.items():
                figure = Figure(figsize=(COLUMN_WIDTH, 3))
                axes = figure.add_subplot(title=title, xlabel=frame.index.name)
                for marker, (name, values) in zip(MARKERS, frame.items(), strict=False):
                    axes.plot(values, marker=marker, markerfacecolor="none", label=name)
                axes.grid()
                figure.legend(loc="outside lower center", ncols=3)
                save_figure(figure, folder, stems[title])


def listed(values: pd.Series) -> str:
    return ", ".join(f"{name} {number(value)}" for name, value in values.items())


def span(values: pd.Series | pd.DataFrame) -> str:
    return f"{number(values.to_numpy().min())} to {number(values.to_numpy().max())}"


def count(holds: pd.Series | pd.DataFrame) -> str:
    return f"{holds.to_numpy().sum()} of {holds.size}"


def everywhere(holds: pd.Series | pd.DataFrame) -> bool:
    return bool(holds.to_numpy().all())
