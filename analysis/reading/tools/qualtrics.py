"""Qualtrics: a row for each response, under headings, question texts and import ids."""

import re
from collections import Counter

from analysis.reading.sheet import Levels, Row, Sheet, below_header
from analysis.text.names import count, listing, simplify

_OWN = re.compile(
    "(start|end|recorded)date|status|ipaddress|progress|durationinseconds|responseset|"
    "recipient(lastname|firstname|email)|external(data)?reference|distributionchannel|"
    "location(latitude|longitude|accuracy)|userlanguage|sc\\d+"
)
_OWN_OF_A_QUESTION = re.compile(
    r"^Q_[A-Z]|[ _](First|Last).Click$|Page.Submit$|Click.Count$|_DO(_|$)"
)
_IMPORT_ID = re.compile(r"""\{\s*["']ImportId["']\s*:\s*["']([^"']*)""")
_STATEMENT = re.compile(r"(.+)_\d+")
_NO_RESPONSE = {"1", "2", "8", "9", "12", "17", "surveypreview", "surveytest", "spam"}


def read_sheet(name: str, rows: list[Row]) -> Sheet | None:
    start = next((i for i in range(min(len(rows), 5)) if _is_header(rows[i : i + 3])), None)
    if start is None:
        return None
    sheet = below_header(name, rows, start)
    sheet.survey = "Qualtrics"
    ids = next((cells for _, cells in sheet.rows[:2] if _IMPORT_ID.match(cells[0])), [])
    # A workbook has no import ids, and people delete the rows that are in their way.
    texts = next((cells for _, cells in sheet.rows[:1] if cells != ids), [])
    if not (ids or {"responseid", "startdate"} & set(map(simplify, texts))):
        texts = []
    sheet.rows = [row for row in sheet.rows if row[1] not in (ids, texts)]
    sheet.own_columns = {
        heading
        for heading in sheet.header
        if _OWN.fullmatch(simplify(heading)) or _OWN_OF_A_QUESTION.search(heading)
    }
    sheet.levels = _statements(dict(zip(sheet.header, texts, strict=False)), sheet.own_columns)
    if "Status" in sheet.header:
        place = sheet.header.index("Status")
        trials = [
            n for n, c in sheet.rows if simplify("".join(c[place : place + 1])) in _NO_RESPONSE
        ]
        sheet.rows = [row for row in sheet.rows if row[0] not in trials]
        if trials:
            sheet.notes.append(
                f"{name}: {count(len(trials), 'response')} skipped as a preview, a test or spam "
                f"(row {listing(trials, 5)})."
            )
    return sheet


def _is_header(rows: list[Row]) -> bool:
    header = [simplify(cell) for cell in rows[0][1]]
    if len(rows) == 3 and _IMPORT_ID.match(rows[2][1][0]):
        return True
    second = [simplify(cell) for _, cells in rows[1:2] for cell in cells]
    own = sum(bool(_OWN.fullmatch(heading)) for heading in header)
    return "responseid" in header and (own > 2 or "responseid" in second)


def _statements(texts: dict[str, str], own: set[str]) -> Levels:
    """A question's sliders are headed `Q3_1`, `Q3_2`; their texts end in ` - ` and their names."""
    levels = {
        heading: {"item": numbered[1], "condition": text.rpartition(" - ")[2].strip()}
        for heading, text in texts.items()
        if heading not in own and " - " in text and (numbered := _STATEMENT.fullmatch(heading))
    }
    sliders = Counter(item for item, _ in {tuple(parts.values()) for parts in levels.values()})
    columns = Counter(parts["item"] for parts in levels.values())
    return {h: p for h, p in levels.items() if 1 < sliders[p["item"]] == columns[p["item"]]}
