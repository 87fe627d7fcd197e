"""The report's page, with the figures and tables that went into it."""

import base64
import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from importlib.resources import files
from itertools import count
from typing import Any

import jinja2
import scipy.stats  # noqa: F401  Loading the report ahead of time readies its statistics too.

from analysis.claims.wording import claims_table, worded
from analysis.figures.style import Width, undrawable
from analysis.kinds import Task
from analysis.kinds.shared.sections import Block, Folded, Plot
from analysis.report import measures
from analysis.report.answer import Answer, answer, doubts
from analysis.report.chapter import findings, task_sections
from analysis.report.content import Content
from analysis.report.drawing import Drawing, Progress, draw_all
from analysis.report.interim import interim_notice
from analysis.report.main_figure import main_plot, split_factor, split_plot
from analysis.report.method import GAP, method_paragraph
from analysis.reuse import Reuse, digest
from analysis.text.factors import factor_label
from analysis.text.labels import file_stems
from analysis.text.tables import Table
from analysis.version import PROGRAM, program_version

_MOST_ROWS = 300


@dataclass
class Report:
    """`figures` maps a file's name to its content, once the `drawings` are drawn."""

    formats: Sequence[str]
    simulated: bool
    width: Width | None = None
    html: str = ""
    figures: dict[str, bytes] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    drawings: list[Drawing] = field(default_factory=list)

    def add(
        self, block: Block, stem: str = "", title: str = "", source: Hashable = None
    ) -> dict[str, Any]:
        """Keep a block's files, and return what the template needs to show it.

        `source` stands for all that a figure is drawn from.
        """
        if isinstance(block, str):
            return {"kind": "text", "text": block}
        if isinstance(block, Folded):
            return {**self.add(block.table, stem, title), "folded": block.label}
        name = self._free_name(f"{stem}_{block.name}" if stem else block.name, block)
        caption = f"{block.caption} The ratings are simulated." if self.simulated else block.caption
        if isinstance(block, Plot):
            key = (name, title, caption, source, self.width, tuple(self.formats))
            drawing = Drawing(name, block, title, self.simulated, self.formats, key, self.width)
            self.drawings.append(drawing)
            return {"kind": "figure", "name": name, "caption": caption, "key": key}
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

    def _free_name(self, wanted: str, block: Plot | Table) -> str:
        """Make a file's stem, which may hold the name of a factor, safe and distinct."""
        others = self.drawings if isinstance(block, Plot) else self.tables
        taken = {other.name for other in others}
        name = base = re.sub("[^a-z0-9_-]+", "-", wanted.lower())[:100].rstrip("-")
        for number in count(2):
            if name not in taken:
                break
            name = f"{base}-{number}"
        return name


def build_report(
    results: Content,
    formats: Sequence[str],
    *,
    reuse: Reuse | None = None,
    width: Width | None = None,
    links: Mapping[str, str] | None = None,
    progress: Progress | None = None,
) -> Report:
    """Draw every figure in `formats`, which must include SVG for the page."""
    tasks, bands = list(results.tasks.values()), tuple(results.study.labels or ())
    report = Report(formats, results.simulated, width)
    stems = file_stems(results.tasks)
    sources = {t.name: reuse and reuse.part(t, "source", partial(_source, t)) for t in tasks}
    reuse = reuse or Reuse()
    main = [
        report.add(plot, source=(bands, *sources.values()))
        for plot in filter(None, [main_plot(tasks, bands), split_plot(tasks, bands)])
    ]
    chapters = []
    for task in tasks:
        where = stems[task.name], task.title if len(tasks) > 1 else "", sources[task.name]
        words = partial(_words, task, results.simulated)
        first, found, sections = reuse.part(task, f"words {results.simulated}", words)
        if claims := worded(results.claims, task):
            sections = {"Claims": [claims_table(results.claims, task)], **sections}
        chapters.append(
            {
                "id": stems[task.name],
                "title": task.title,
                "answer": first,
                "claims": claims,
                "on_measures": measures.first_screen(task),
                "findings": found,
                "sections": {
                    heading: [report.add(block, *where) for block in blocks]
                    for heading, blocks in sections.items()
                },
            }
        )
    comments = None
    if not results.comments.empty:
        table = Table(
            "comments", "What listeners wrote.", results.comments.rename(columns=str.title)
        )
        comments = report.add(table)

    missing = [drawing for drawing in report.drawings if drawing.key not in reuse.figures]
    drawn = reuse.figures | draw_all(missing, _drawn_names(results), progress)
    reuse.figures = {drawing.key: drawn[drawing.key] for drawing in report.drawings}
    report.figures = {
        f"{drawing.name}.{suffix}": content
        for drawing in report.drawings
        for suffix, content in drawn[drawing.key].files.items()
    }
    report.html = _template().render(
        title=results.study.title or "Listening test",
        results=results,
        notes=[*results.notes, *font_notes(results)],
        doubts=doubts(results),
        interim=interim_notice(results),
        links=links or {},
        program=f"{PROGRAM} {program_version()}",
        main=main,
        split_by=factor_label(split_factor(tasks)).name,
        chapters=chapters,
        drawn=drawn,
        method=GAP.split(method_paragraph(results)),
        comments=comments,
    )
    return report


def _words(task: Task, simulated: bool) -> tuple[Answer, list[str], dict[str, list[Block]]]:
    first, found = answer(task, simulated=simulated), findings(task, simulated=simulated)
    return first, found, task_sections(task)


def _source(task: Task) -> Hashable:
    """Changes whenever the task's figures could. Those who are left out are in none of them."""
    ratings = digest(task.ratings.drop(columns="finished", errors="ignore"))
    looks = task.test, task.title, task.roles, task.order, task.colours, task.axis, task.estimates
    source = ratings, repr(looks), repr(task.questions), repr(task.measures_verdict)
    # Where nobody is analysed, the figure may show the excluded listeners after all.
    return source if task.listeners or not task.excluded else object()


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    # Splits a text so that every second part is a command's option, or code in backticks.
    environment.filters["around_options"] = re.compile(r"(?<=\s)(--[a-z][a-z-]*|`[^`]+`)").split
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    page, css = (
        files("analysis.report").joinpath(name).read_text(encoding="utf-8")
        for name in ("report.html", "report.css")
    )
    return environment.from_string(page, {"css": css})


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
            *(info.label for info in task.measures_verdict.info.values()),
        ]
        names += {cell.level for cells in task.views.values() for cell in cells}
        names += [*task.views, *(name for question in task.questions for name in question.names)]
    return names
