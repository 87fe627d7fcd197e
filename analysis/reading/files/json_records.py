"""JSON records as rows: a list of objects, an object on each line, or such lists within records."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from analysis.errors import AnalysisError
from analysis.reading.files.other_formats import not_read
from analysis.reading.sheet import Row, tidy, without_trailing_blanks

_START = re.compile(r'\s*(\{\s*["}]|\[\s*([{\]]|\[\s*["\d\[]))')
_SPACE = re.compile(r"\s*")
_MOST_CELLS = 50_000_000
_OWN_NAMES = {"id", "name"}
_OTHER_JSON = "JSON with no list of records"


def read_rows(text: str, name: str) -> list[Row]:
    """The keys, then a row for each record, counted from 1. Nothing if the text is not JSON."""
    if not _START.match(text):
        return []
    try:
        values = list(_values(text))
        top = values[0] if len(values) == 1 else values
        if not (_is_records(top) or (isinstance(top, dict) and _lists_in(top))):
            raise not_read(name, _OTHER_JSON)
        records = [
            flat
            for record in (top if isinstance(top, list) else [top])
            for flat in _flatten(record, {}, "")
        ]
    except json.JSONDecodeError as error:
        raise AnalysisError(
            f"{name}, line {error.lineno}, character {error.colno}: the JSON is broken "
            f"({error.msg}). Correct it, or export it again."
        ) from error
    except RecursionError as error:
        raise not_read(name, _OTHER_JSON) from error
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) * len(records) > _MOST_CELLS:
        raise not_read(name, "JSON whose records have few keys in common")
    rows = [without_trailing_blanks([tidy(r.get(key)) for key in keys]) for r in records]
    return [(number, cells) for number, cells in enumerate([list(map(tidy, keys)), *rows]) if cells]


def _values(text: str) -> Iterator[Any]:
    decoder, text, position = json.JSONDecoder(parse_int=str), text.rstrip(), 0
    while position < len(text):
        space = _SPACE.match(text, position)
        value, position = decoder.raw_decode(text, space.end() if space else position)
        yield value


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)


def _lists_in(record: dict[str, Any]) -> list[str]:
    return [key for key, value in record.items() if _is_records(value)]


def _flatten(
    record: dict[str, Any], outer: dict[str, Any], parent: str
) -> Iterator[dict[str, Any]]:
    """The innermost records, each with the plain values of those around it."""
    flat = outer | plain_values(record, parent)
    lists = _lists_in(record)
    if not lists:
        yield flat
        return
    # A questionnaire or a list of systems may stand beside the ratings.
    main = max(lists, key=lambda key: len(json.dumps(record[key])))
    alike = [key for key in lists if record[key][0].keys() & record[main][0].keys() - _OWN_NAMES]
    for key in alike or [main]:
        for inner in record[key]:
            several = len(alike) > 1
            yield from _flatten(
                inner, flat | {"list": key} if several else flat, key * (not several)
            )


def plain_values(record: dict[str, Any], parent: str = "") -> dict[str, Any]:
    """A record's texts and numbers, and those of its objects. `trials[].id` is `trial id`."""
    values, owner = {}, parent.removesuffix("s")
    objects = [record, *(value for value in record.values() if isinstance(value, dict))]
    uses = Counter(key for each in objects for key in each)
    for key, value in record.items():
        if isinstance(value, dict):
            for inner, cell in plain_values(value, key).items():
                values[f"{key} {inner}" if uses[inner] > 1 else inner] = cell
        elif not isinstance(value, list):
            values[f"{owner} {key}" if owner and key in _OWN_NAMES else key] = value
    return values
