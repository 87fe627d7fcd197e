"""The findings for a terminal."""

import textwrap

from analysis.claims.wording import worded
from analysis.kinds import Task
from analysis.report.chapter import findings
from analysis.report.content import Content
from analysis.report.interim import interim_notice
from analysis.report.page import font_notes
from analysis.text.labels import printable, wrap
from analysis.text.names import listing

_WIDTH = 100
_MOST_NOTES = 12


def summary(results: Content) -> str:
    lines = ["These ratings are simulated."] if results.simulated else []
    if notice := interim_notice(results):
        lines.append(_fill(notice, "Interim report: "))
    notes = [*results.notes, *font_notes(results)]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES - 4 : -3] = ["(More notes are in the report.)"]
    lines += [_fill(note, "") for note in notes]
    for task in results.tasks.values():
        lines += ["", _fill(task.title, "")] if len(results.tasks) > 1 else [""]
        if task.listeners:
            lines += [*_table(task), ""]
        lines += [_fill(finding, "- ") for finding in findings(task, simulated=results.simulated)]
        if task.excluded:
            lines.append(_fill(f"Excluded: {listing(task.excluded, 12)}.", "- "))
        if claims := worded(results.claims, task):
            lines += ["", "Claims", *(_fill(str(claim), "- ") for claim in claims)]
    if results.warnings:
        lines += ["", *(_fill(warning, "Check: ") for warning in results.warnings)]
    return "\n".join(lines).strip("\n")


def _table(task: Task) -> list[str]:
    table = task.table()
    header = list(table.frame.columns)
    shown = [0, *(header.index(name) for name in task.summary_columns if name in header)]
    rows = [[wrap(row[index], 48, 1) for index in shown] for row in [header, *table.cells()]]
    width = max(len(row[0]) for row in rows)
    return [f"  {name:<{width}}" + "".join(f"{c:>9}" for c in cells) for name, *cells in rows]


def _fill(text: str, prefix: str) -> str:
    # A name must not be able to send control codes to the terminal.
    return textwrap.fill(
        printable(text),
        _WIDTH,
        initial_indent=prefix,
        subsequent_indent="  ",
        break_on_hyphens=False,
    )
