"""Mending webMUSHRA's rows: those glued together, and those with another number of scales."""

import re
from collections import Counter
from collections.abc import Iterator

from analysis.reading.sheet import Row, Sheet, below_header
from analysis.text.names import count, listing

_FIRST = "session_test_id"
_LAST = re.compile("(rating_comment|choice_comment|rating_time)(.+)")
_RATING = re.compile(r"stimuli_rating\d*")
_TIME = re.compile(r"[\d.]+")


def read_sheet(name: str, rows: list[Row]) -> Sheet | None:
    start = next((i for i, (_, cells) in enumerate(rows[:5]) if _is_header(cells)), None)
    if start is None:
        return None
    (number, header), *body = rows[start:]
    tests = [test for test, _ in Counter(cells[0] for _, cells in body).most_common(20) if test]
    trial = header.index("trial_id")
    for place, cell in enumerate(header[trial:], trial):
        if (glued := _LAST.fullmatch(cell)) and len(header) - place > trial + 2:
            body.insert(0, (number, [glued[2].strip('"'), *header[place + 1 :]]))
            header = [*header[:place], glued[1]]
            break
    ragged = any(map(_RATING.fullmatch, header))
    least = trial + 4 if ragged else len(header)
    parts = [(n, part) for n, cells in body for part in _unglued(cells, least, trial, tests)]
    sheet = below_header(name, [(number, header), *parts], 0)
    uses = Counter([number, *(n for n, _ in parts)])
    if mended := [n for n, times in uses.items() if times > 1]:
        sheet.notes.append(
            f"{name}: {count(len(mended), 'lost line break')} put back (row {listing(mended, 5)})."
        )
    if ragged and "stimuli" in header:
        _give_each_scale_a_column(sheet)
    return sheet


def _is_header(cells: list[str]) -> bool:
    return cells[0] == _FIRST and "trial_id" in cells


def _unglued(cells: list[str], least: int, trial: int, tests: list[str]) -> Iterator[list[str]]:
    """The next row's first cell, the test's id, hangs on the last cell of the row before."""
    for place in range(least - 1, len(cells) - trial - 2):
        cell = cells[place].removesuffix('"')
        if test := next((t for t in [cells[0], *tests, _FIRST] if t and cell.endswith(t)), None):
            last = cell.removesuffix(test).removesuffix('"')
            yield [*cells[:place], last]
            yield from _unglued([test, *cells[place + 1 :]], least, trial, tests)
            return
    yield cells


def _give_each_scale_a_column(sheet: Sheet) -> None:
    """The header has as many as the first trial had, and each row as many as its own page."""
    header = sheet.header
    first = next(place for place, cell in enumerate(header) if _RATING.fullmatch(cell))
    tail = header[header.index("stimuli") :]
    if header[first : -len(tail)] != list(filter(_RATING.fullmatch, header)):
        return
    time = tail.index("rating_time") - len(tail) if "rating_time" in tail else None
    rows = []
    for number, cells in sheet.rows:
        timed = time and len(cells) > first + len(tail) and _TIME.fullmatch(cells[time])
        padded = cells if timed else cells + [""] * (len(header) - len(cells))
        rows.append((number, padded))
    scales = max((len(cells) - first - len(tail) for _, cells in rows), default=0)
    if scales < 1 or {len(cells) for _, cells in rows} == {len(header)}:
        return
    sheet.header = [*header[:first], *(f"stimuli_rating{n + 1}" for n in range(scales)), *tail]
    sheet.rows = [
        (n, [*c[: -len(tail)], *[""] * (len(sheet.header) - len(c)), *c[-len(tail) :]])
        for n, c in rows
        if not _is_header(c)
    ]
