"""Pydantic's errors, as sentences that give the cure."""

import re
from functools import cache

from pydantic_core import ErrorDetails

from mushra.keys.fields import Stray
from mushra.keys.tree import fold_key
from mushra.messages import nearest, suggest
from mushra.study.model import Study

_EXPECTED = {
    "float": "a number, such as 0.5",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "one piece of text; put it in quotes if it holds brackets or ': '",
    "path": "a file's path; put it in quotes if it holds braces",
    "list": "a list, in brackets or as lines that start with '- '",
    "dict": "names with values below it, as `name: value`",
    "model": "keys below it, as `key: value`",
}

_LIMITS = {
    "greater_than": "must be above {gt:.15g}",
    "greater_than_equal": "must be at least {ge:.15g}",
    "less_than": "must be below {lt:.15g}",
    "less_than_equal": "must be at most {le:.15g}",
    "too_short": "needs {min_length} or more entries",
    "too_long": "can have at most {max_length} entries",
    "string_too_short": "is empty. Fill it in",
    "string_too_long": "is over {max_length} characters long. Shorten it",
    "string_pattern_mismatch": "holds a line break or control character. Delete that",
}


def explain(error: ErrorDetails) -> str:
    kind, value = error["type"], error["input"]
    keys = [part for part in error["loc"] if isinstance(part, str) and part != "[key]"]
    key = keys[-1] if keys else "the file"
    if isinstance(value, Stray):
        return _explain_stray(value)
    if kind == "mistake":
        return error["msg"]
    if kind == "value_error":
        return str(error["ctx"]["error"])
    if kind == "missing":
        return f"'{key}' is missing here. Add it."
    if kind in _LIMITS:
        return f"'{key}' {_LIMITS[kind].format(**error.get('ctx', {}))}."
    if value is None:
        return f"'{key}' has an empty value. Fill it in, or delete it."
    family = kind.split("_")[0]
    if family in ("float", "int") and (cure := _comma_cure(str(value), whole=family == "int")):
        return cure
    if family not in _EXPECTED:
        return f"'{key}': {error['msg']}."
    if family == "model" and keys[:-1] == ["items"]:
        return (
            f"'{key}' stands under `items`, so it needs `reference` and `conditions` below it. "
            f"If it is no item, it belongs {' or '.join(_homes().get(key, ['under another key']))}."
        )
    found = f" is '{value[:60]}', but" if isinstance(value, str) else ""
    return f"'{key}'{found} needs {_EXPECTED[family]}."


def surely_meant(stray: Stray) -> str | None:
    """The key that this one is a slip of the finger for, if there is little doubt."""
    key = fold_key(stray.key)
    if key in stray.section.model_fields or key in _homes():
        return None
    return nearest(key, stray.section.model_fields, likeness=0.8)


def _explain_stray(stray: Stray) -> str:
    key, known = fold_key(stray.key), stray.section.model_fields
    if key in known:
        return f"'{stray.key}' is a duplicate of '{key}'. Delete one."
    if ":" in key:
        return f"'{stray.key}' needs a space after its colon."
    if 0 < len(homes := _homes().get(key, [])) <= 3:
        return f"'{stray.key}' belongs {' or '.join(homes)}. Move it, or check its indentation."
    return f"Unknown key '{stray.key}'. {suggest(key, known)}"


@cache
def _homes() -> dict[str, list[str]]:
    """Where each key may stand."""
    homes = {key: ["at the top level"] for key in Study.model_fields}
    for path, section in Study.sections():
        # A task repeats the study's own keys, which says nothing about where one belongs.
        repeated = Study.model_fields if path == "tasks" else ()
        for key in () if path.startswith("tasks.") else section.model_fields.keys() - repeated:
            homes.setdefault(key, []).append(f"under `{path}`")
    return homes


def _comma_cure(value: str, *, whole: bool) -> str | None:
    if whole:
        digits_only = f"'{value}' has a comma. Write a whole number, in digits only."
        return digits_only if re.fullmatch(r"\d+,\d+", value) else None
    if re.fullmatch(r"-?\d*,\d+", value):
        return f"'{value}' has a decimal comma. Write {value.replace(',', '.')}."
    if re.fullmatch(r"[-\d.]+(?:[,;\s]+[-\d.]+)+", value):
        return f"'{value}' is not one number. Write a list as [0.3, 0.7], with decimal points."
    return None
