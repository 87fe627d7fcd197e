"""What the result files of webMUSHRA and pymushra need beyond their headings."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from statistics import mode

import pandas as pd

from analysis.errors import AnalysisError
from analysis.reading.cells import Sheet
from analysis.text.names import count, listing, quoted, simplify

_FORMATS = (
    {
        "listener": "sessionuuid",
        "item": "trialid",
        "condition": "ratingstimulus",
        "score": "ratingscore",
    },
    {
        "listener": "questionaireuuid",
        "item": "wmid",
        "condition": "responsesstimulus",
        "score": "responsesscore",
    },
)
_TIMES = ("ratingtime", "responsestime")
_TESTS = ("sessiontestid", "wmtestid")
_PYMUSHRA_QUESTION = re.compile("questionn?aire_", re.IGNORECASE)
_INFERRED = "order of rows"


def known_columns(table: pd.DataFrame) -> dict[str, str] | None:
    """The tool's own columns, or None for other files. A questionnaire's answers are never one."""
    headings = {simplify(heading): heading for heading in table}
    for columns in _FORMATS:
        if all(columns[field] in headings for field in ("item", "condition", "score")):
            return {field: headings[name] for field, name in columns.items() if name in headings}
    return None


def adapt(table: pd.DataFrame, taken: dict[str, str], sheet: Sheet) -> pd.DataFrame:
    """Keep the MUSHRA pages and count a stored copy once. Columns found are added to `taken`."""
    headings = {simplify(heading): heading for heading in table}
    if kind := headings.get("wmtype"):
        other = table[kind].str.lower() != "mushra"
        if other.any():
            kinds = quoted(table.loc[other, kind].unique())
            sheet.notes.append(
                f"{sheet.name}: {count(other.sum(), 'row')} of {kinds} pages skipped."
            )
        table = table[~other]
    test = next((headings[name] for name in _TESTS if name in headings), None)
    if test and table[test].nunique() > 1 and "task" not in taken:
        table = _with_tasks(table, test, taken, sheet)
    questions = _questions(table, taken)
    if "listener" not in taken:
        taken["listener"] = _INFERRED
        table = table.assign(**{_INFERRED: _sessions(table, taken, questions, sheet)})
    if time := next((headings[name] for name in _TIMES if name in headings), None):
        table = _without_copies(table, taken, time, sheet)
    # A question called "role" or "finished" must not pass for the column of that name.
    return table.rename(columns={name: f"answer_{name}" for name in questions})


def _questions(table: pd.DataFrame, taken: dict[str, str]) -> list[str]:
    """webMUSHRA puts its questionnaire between the test's id and the trial's."""
    headings = [simplify(heading) for heading in table]
    if "wmid" in headings:
        return [
            name for name in table if _PYMUSHRA_QUESTION.match(name) and name not in taken.values()
        ]
    test = headings.index("sessiontestid") if "sessiontestid" in headings else 0
    first, last = sorted([test, table.columns.get_loc(taken["item"])])
    return [name for name in table.columns[first : last + 1] if name not in taken.values()]


def _with_tasks(
    table: pd.DataFrame, test: str, taken: dict[str, str], sheet: Sheet
) -> pd.DataFrame:
    """`mushra export` writes a study's tasks as the tests `STUDY/TASK`."""
    parts = table[test].str.partition("/")
    if parts[0].nunique() == 1 and parts[2].ne("").all():
        taken["task"] = test
        return table.assign(**{test: parts[2]})
    sheet.warnings.append(
        f"{sheet.name} holds the tests {quoted(table[test].unique())}, which are analysed as one. "
        f"To keep them apart, give --task-column {test}."
    )
    return table


def _sessions(
    table: pd.DataFrame, taken: dict[str, str], questions: list[str], sheet: Sheet
) -> list[str]:
    """Old files name no listener: a new one starts where the answers change or a trial recurs."""
    answers = [tuple(row) for row in table[questions].to_numpy()]
    cells = list(zip(table[taken["item"]], table[taken["condition"]], strict=True))
    sessions: list[tuple[int, tuple[str, ...], set[tuple[str, str]]]] = []
    numbers = []
    for trial in _trials(cells):
        given, rated = mode(answers[trial]), set(cells[trial])
        if not sessions or given != sessions[-1][1] or rated & sessions[-1][2]:
            sessions.append((table.index[trial.start], given, set()))
        sessions[-1][2].update(rated)
        numbers += [len(sessions)] * len(rated)
    for (_, before, earlier), (row, given, rated) in pairwise(sessions):
        if given == before and {item for item, _ in rated} != {item for item, _ in earlier}:
            raise AnalysisError(
                f"{sheet.name}, near row {row}: there is no session_uuid, and neither the answers "
                "nor the trials show where one listener ends and the next begins. Add a column "
                "that names the listener, and give it as --listener-column."
            )
    sheet.notes.append(
        f"{sheet.name} has no session_uuid; the order of its rows shows "
        f"{count(len(sessions), 'listener')}. If a column names them, give --listener-column."
    )
    name = next((i for i, heading in enumerate(questions) if simplify(heading) == "name"), None)
    labels = ["" if name is None else given[name] for _, given, _ in sessions]
    uses = Counter(labels)
    labels = [
        label if label and uses[label] == 1 else f"{label} #{number}" if label else f"L{number:02}"
        for number, label in enumerate(labels, 1)
    ]
    return [labels[number - 1] for number in numbers]


def _trials(cells: list[tuple[str, str]]) -> Iterator[slice]:
    """Runs of rows with one item and no condition twice."""
    start = 0
    for row, cell in enumerate(cells):
        if cell[0] != cells[start][0] or cell in cells[start:row]:
            yield slice(start, row)
            start = row
    if cells:
        yield slice(start, len(cells))


def _without_copies(
    table: pd.DataFrame, taken: dict[str, str], time: str, sheet: Sheet
) -> pd.DataFrame:
    """Sending the last page twice stores the same scores and times, to the millisecond, twice."""
    if table[time].nunique() < 2:
        return table
    first_with: dict[frozenset[tuple[str, ...]], str] = {}
    copies = {}
    content = table[[taken["item"], taken["condition"], taken["score"], time]]
    for listener, rows in content.groupby(table[taken["listener"]], sort=False):
        original = first_with.setdefault(
            frozenset(rows.itertuples(index=False, name=None)), listener
        )
        if original != listener:
            copies[listener] = original
    if copies:
        pairs = listing(f"{copy} (a copy of {original})" for copy, original in copies.items())
        sheet.warnings.append(
            f"{sheet.name}: stored twice with the same scores and times, and counted once: {pairs}."
        )
    return table[~table[taken["listener"]].isin(copies)]
