"""The report's page, with the figures and tables that went into it."""

import base64
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from importlib.resources import files
from typing import Any

import jinja2

from analysis.figures.style import COLOURS, INK, figure_style, render, undrawable
from analysis.kinds.shared.sections import Block, Folded, Plot
from analysis.report.chapter import findings, task_sections
from analysis.report.content import Content
from analysis.report.main_figure import main_plot
from analysis.report.method import GAP, method_paragraph
from analysis.text.labels import file_stems, wrap
from analysis.text.tables import Table

_MOST_ROWS = 300
_TEMPLATES = jinja2.Environment(
    autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
)
# Splits a text so that every second part is a command's option.
_TEMPLATES.filters["around_options"] = re.compile(r"(?<=\s)(--[a-z][a-z-]*)").split


@dataclass
class Report:
    """`figures` maps a file's name to its content."""

    formats: Sequence[str]
    simulated: bool
    html: str = ""
    figures: dict[str, bytes] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)

    def add(self, block: Block, stem: str = "", title: str = "") -> dict[str, Any]:
        """Keep a block's files, and return what the template needs to show it."""
        if isinstance(block, str):
            return {"kind": "text", "text": block}
        if isinstance(block, Folded):
            return {**self.add(block.table, stem, title), "folded": block.label}
        name = f"{stem}_{block.name}" if stem else block.name
        caption = block.caption + " The ratings are simulated." * self.simulated
        if isinstance(block, Plot):
            return {
                "kind": "figure",
                "name": name,
                "caption": caption,
                **self._draw(block, name, title),
            }
        self.tables.append(
            replace(block, name=name, caption=f"{title}: {caption}" if title else caption)
        )
        return {
            "kind": "table",
            "name": name,
            "caption": caption,
            "folded": None,
            "header": list(block.frame.columns),
            "numeric": block.numeric(),
            "rows": block.cells(_MOST_ROWS),
            "total": len(block.frame),
        }

    def _draw(self, plot: Plot, name: str, title: str) -> dict[str, Any]:
        figure = plot.draw()
        heading = wrap(title, 40 if self.simulated else 56, 1)
        if self.simulated:
            heading = f"{heading} (simulated listeners)" if heading else "simulated listeners"
        if heading:
            figure.set_figheight(figure.get_figheight() + 0.18)
            figure.suptitle(heading, size=8, color=COLOURS[1] if self.simulated else INK)
        rendered = render(figure, self.formats)
        self.figures |= {f"{name}.{suffix}": content for suffix, content in rendered.items()}
        width, height = figure.get_size_inches()
        return {"svg": base64.b64encode(rendered["svg"]).decode(), "width": width, "height": height}


def build_report(results: Content, formats: Sequence[str]) -> Report:
    """Draw every figure in `formats`, which must include SVG for the page."""
    tasks = list(results.tasks.values())
    report = Report(formats, results.simulated)
    stems = file_stems(results.tasks)
    with figure_style(_drawn_names(results)):
        main = report.add(main_plot(tasks, results.study.labels or ()))
        chapters = [
            {
                "id": stems[task.name],
                "title": task.title,
                "findings": findings(task, simulated=results.simulated),
                "sections": {
                    heading: [
                        report.add(block, stems[task.name], task.title if len(tasks) > 1 else "")
                        for block in blocks
                    ]
                    for heading, blocks in task_sections(task).items()
                },
            }
            for task in tasks
        ]
    comments = None
    if not results.comments.empty:
        table = Table(
            "comments", "What listeners wrote.", results.comments.rename(columns=str.title)
        )
        comments = report.add(Folded("Every comment", table))
    source = files("analysis.report")
    template = _TEMPLATES.from_string(source.joinpath("report.html").read_text(encoding="utf-8"))
    report.html = template.render(
        css=source.joinpath("report.css").read_text(encoding="utf-8"),
        title=results.study.title or "Listening test",
        results=results,
        notes=[*results.notes, *font_notes(results)],
        main=main,
        chapters=chapters,
        method=GAP.split(method_paragraph(results)),
        comments=comments,
    )
    return report


def font_notes(results: Content) -> list[str]:
    if missing := undrawable(_drawn_names(results)):
        return [
            f"No installed font has the characters “{missing[:12]}”, so the PDF and PNG figures "
            "show boxes for them. Install one that does, such as Noto Sans, and delete "
            "matplotlib's font cache; or use the SVG figures."
        ]
    return []


def _drawn_names(results: Content) -> list[str]:
    names = list(results.study.labels or ())
    for task in results.tasks.values():
        names += [
            task.title,
            *task.order,
            *task.axis.marks.values(),
            *task.measures,
        ]
        names += {cell.level for cells in task.views.values() for cell in cells}
    return names
