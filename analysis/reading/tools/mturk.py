"""Amazon Mechanical Turk's batch results: a row for each assignment."""

import json
import re
from collections import defaultdict
from contextlib import suppress

from analysis.reading.columns import plain
from analysis.reading.files.json_records import plain_values
from analysis.reading.patterns import AUDIO_SUFFIX
from analysis.reading.sheet import Row, Sheet, below_header, tidy
from analysis.text.names import simplify

_OWN = re.compile(
    "hit(type)?id|title|description|keywords|reward|maxassignments|expiration|numberofsimilarhits|"
    "requester(annotation|feedback)|assignment(id|status)|approve|reject|.*inseconds|"
    "(creation|accept|submit|(auto)?approval|rejection)time|.*approvalrate"
)
_FORM = "Answer.taskAnswers"
_NUMBERED = re.compile(r"(\D*)(\d+)(\D*)")

Record = dict[str, str]


def read_sheet(name: str, rows: list[Row]) -> Sheet | None:
    start = next((i for i, (_, cells) in enumerate(rows[:5]) if _is_header(cells)), None)
    if start is None:
        return None
    sheet = below_header(name, rows, start)
    sheet.survey = "MTurk"
    sheet.own_columns = {heading for heading in sheet.header if _OWN.fullmatch(simplify(heading))}
    table = sheet.table()
    if "HITId" in table and table.filter(["WorkerId"]).duplicated().any():
        sheet.page_column = "HITId"
        sheet.own_columns.remove("HITId")
    records = [_completed(record) for record in table.to_dict("records")]
    header = list(dict.fromkeys(key for record in records for key in record)) or sheet.header
    numbered = list(zip(table.index, records, strict=True))
    if slots := _slots(header, records):
        in_slots = {heading for slot in slots for heading in slot.values()}
        header = [heading for heading in header if heading not in in_slots] + list(slots[0])
        numbered = [
            (number, record | {new: record.get(old, "") for new, old in slot.items()})
            for number, record in numbered
            for slot in slots
        ]
    sheet.header = header
    sheet.rows = [(number, [record.get(key, "") for key in header]) for number, record in numbered]
    return sheet


def _is_header(cells: list[str]) -> bool:
    headings = set(map(simplify, cells))
    return "workerid" in headings and bool(
        headings & {"hitid", "assignmentid", "worktimeinseconds"}
    )


def _completed(record: Record) -> Record:
    """With a column for each answer of a form that was stored as JSON, and the rejections."""
    with suppress(ValueError, KeyError, IndexError, TypeError, AttributeError, RecursionError):
        answers = plain_values(json.loads(record[_FORM])[0])
        record = {key: cell for key, cell in record.items() if key != _FORM}
        record |= {f"Answer.{key}": tidy(cell) for key, cell in answers.items()}
    if record.get("AssignmentStatus") == "Rejected":
        record["excluded"] = "rejected on MTurk"
    return record


def _slots(header: list[str], records: list[Record]) -> list[dict[str, str]]:
    """`Input.audio1`, `Answer.rating1`, `Input.audio2`…: each number is another rating."""
    families: dict[str, dict[int, str]] = defaultdict(dict)
    for heading in header:
        if plain(heading) != heading and (parts := _NUMBERED.fullmatch(heading)):
            family = (parts[1].rstrip("_- ") + parts[3]).removesuffix(".")
            families[family][int(parts[2])] = heading
    for family, members in families.items():
        cells = [record.get(heading, "") for record in records for heading in members.values()]
        if len(members) > 1 and any(AUDIO_SUFFIX.search(cell) for cell in cells):
            alike = {f: m for f, m in families.items() if m.keys() == members.keys()}
            alike["audio"] = alike.pop(family)
            return [{f: m[number] for f, m in alike.items()} for number in members]
    return []
