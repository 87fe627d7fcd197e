"""Go Listen: a row for each response, under rows of tags, page titles and the sounds' files."""

import re
from collections import Counter
from itertools import takewhile, zip_longest

from analysis.reading.grids import is_control
from analysis.reading.patterns import AUDIO_SUFFIX
from analysis.reading.sheet import Row, Sheet

_WORD = re.compile(r"[^\W_]+[\W_]*")
_VOTES = re.compile(r"\d*(,\d*)+")
_EDGES = " _-."


def read_sheet(name: str, rows: list[Row]) -> Sheet | None:
    top = [cells for _, cells in rows[:6]]
    titles = next((c for c in top if [x.lower() for x in c[:2]] == ["name", "date"]), None)
    files = next((c for c in top if not c[0] and any(map(AUDIO_SUFFIX.search, c))), [])
    tags = next((c for c in top if "tags" in [x.lower() for x in c[:2]]), [])
    if not titles or not (files or tags):
        return None
    start = max(top.index(cells) for cells in (titles, files, tags) if cells) + 1
    body = [row for row in rows[start:] if row[1] not in (titles, files, tags)]
    # "Name" is the test's, and the date tells the responses apart.
    sheet = Sheet(name, ["test name", "listener"], body, survey="Go Listen")
    sheet.own_columns = {"test name"}
    _number_equal_dates(body)

    if not files and any(_VOTES.fullmatch(cell) for _, cells in body for cell in cells[2:]):
        titles, files = _spread_votes(titles, body)
        sheet.warnings.append(
            f"{name} names no sounds, so the conditions are their places on each page. Check that "
            "every page has them in the same order."
        )

    pages: list[tuple[str, dict[str, str]]] = []
    for number, (title, file) in enumerate(list(zip_longest(titles, files, fillvalue=""))[2:], 3):
        title = title.removesuffix(" rating")
        heading = f"{file or title} (column {number})"
        if not files and title != "Time (s)" and title not in sheet.header:
            heading = title
        elif not file or (title and not (AUDIO_SUFFIX.search(file) or file.isdigit())):
            sheet.own_columns.add(heading)
        else:
            if title or not pages:
                pages.append((title, {}))
            pages[-1][1][heading] = AUDIO_SUFFIX.sub("", file)
        sheet.header.append(heading)

    parts = [_item_and_conditions(list(sounds.values())) for _, sounds in pages]
    choices = [[item for item, _ in parts], [title for title, _ in pages]]
    items = next(
        (names for names in choices if all(names) and len(set(names)) == len(pages)),
        [f"{item or 'page'} {number}" for number, (item, _) in enumerate(parts, 1)],
    )
    for item, (_, sounds), (_, conditions) in zip(items, pages, parts, strict=True):
        for heading, condition in zip(sounds, conditions, strict=True):
            sheet.levels[heading] = {"item": item, "condition": condition}
    return sheet


def _spread_votes(titles: list[str], rows: list[Row]) -> tuple[list[str], list[str]]:
    """A category test has all of a page's votes in one cell. Returns the new titles and files."""
    titles, files = list(titles), [""] * len(titles)
    for place in reversed([n for n, title in enumerate(titles) if title.endswith(" rating")]):
        votes = ["".join(cells[place : place + 1]).split(",") for _, cells in rows]
        width = max(map(len, votes))
        for (_, cells), own in zip(rows, votes, strict=True):
            cells[place : place + 1] = own + [""] * (width - len(own))
        titles[place + 1 : place + 1] = [""] * (width - 1)
        files[place : place + 1] = map(str, range(1, width + 1))
    return titles, files


def _number_equal_dates(rows: list[Row]) -> None:
    """A spreadsheet drops the seconds, and a class finishes within the same minute."""
    uses: Counter[str] = Counter()
    for _, cells in rows:
        if len(cells) > 1:
            uses[date := cells[1]] += 1
            cells[1] = date if uses[date] == 1 else f"{date} #{uses[date]}"


def _item_and_conditions(files: list[str]) -> tuple[str, list[str]]:
    """What a page's files share at one end of their names is the item, and the rest differs."""
    named = [f for f in files if not is_control(f)]
    if len(named) < 2:
        return "", files
    start = _shared_start(named)
    end = _shared_start([file[::-1] for file in named])[::-1]
    conditions = [file.removeprefix(start).removesuffix(end) or file for file in files]
    return (start + end).strip(_EDGES), conditions


def _shared_start(names: list[str]) -> str:
    places = zip(*map(_WORD.findall, names), strict=False)
    return "".join(words[0] for words in takewhile(lambda words: len(set(words)) == 1, places))
