"""The keys of a condition: those of its way, which `stimuli_gen.ways` has, `input` and `factors`.

A study keeps them much as they were typed. `variants` turns them into the conditions they mean.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Annotated, Any, Literal, NoReturn, get_args, get_origin

from pydantic import (
    BeforeValidator,
    Field,
    GetJsonSchemaHandler,
    PlainValidator,
    TypeAdapter,
    ValidationError,
)

from mushra.keys.fields import FilePath, Name, as_list, mistake, pick_word, shorthand
from mushra.keys.tree import fold_key
from mushra.messages import listing, nearest, suggest
from stimuli_gen.design import FILES, Condition, Factor, parse_value

if TYPE_CHECKING:
    from stimuli_gen.ways import Way

ITEM, COMPONENT = "{item}", "{component}"
FAMILY = "family"
# For one entry with lists of values.
MAX_VARIANTS = 200
MAX_FACTORS = 50

ConditionKeys = dict[str, Any]


def factor_value(value: Any) -> Any:
    """Return a number where one was typed plainly. `007` and `yes` stay text."""
    if not isinstance(value, str | int | float):
        raise mistake("A factor needs one number or word as its value, as in {genre: music}.")
    text = str(value).strip().replace("−", "-")
    if re.fullmatch(r"[-+]?\d+,\d+", text):
        raise mistake(f"'{text}' has a decimal comma. Write {text.replace(',', '.')}.")
    if not re.fullmatch(r"[-+]?((0|[1-9]\d{0,14})(\.\d+)?|\.\d+)", text):
        return _NAME.validate_python(str(value))
    return int(number) if (number := float(text)).is_integer() else number


Factors = Annotated[
    dict[Name, Annotated[Factor | int, shorthand(factor_value, str)]], Field(max_length=MAX_FACTORS)
]
_NAME: TypeAdapter[str] = TypeAdapter(Name)
_FILE: TypeAdapter[str] = TypeAdapter(FilePath)
_COMMON: dict[str, TypeAdapter[Any]] = {
    "input": TypeAdapter(Annotated[list[Name], BeforeValidator(as_list), Field(min_length=1)]),
    "factors": TypeAdapter(Factors),
}


def ways(*, split: bool) -> dict[str, type["Way"]]:
    """Return the ways that a key can choose: for a PAE method if `split`, or for a condition."""
    from stimuli_gen.ways import WAYS  # and with them numpy

    return {name: way for name, way in WAYS.items() if name != "method" and way.can(split=split)}


def read_condition(value: Any, *, split: bool = False) -> str | ConditionKeys:
    """Check a condition, and return its file's path, or its keys in their usual spelling."""
    if not isinstance(value, dict):
        return _FILE.validate_python(value)
    way_name = _chosen_way(value, split)
    way = ways(split=split)[way_name]
    own_keys = [*way.model_fields, *(["label", "factors"] if split else _COMMON)]
    keys: ConditionKeys = {}
    for typed, given in value.items():
        key = fold_key(typed)
        if key in keys and key != "parameters":
            _refuse(typed, f"'{typed}' is a duplicate of '{key}'. Delete one.")
        if key in own_keys:
            if given is not None:
                _add_key(keys, way, key, given)
        elif "parameters" in own_keys and not nearest(key, own_keys, likeness=0.8):
            _add_key(keys, way, "parameters", {typed: given})
        else:
            _refuse(typed, f"Unknown key '{typed}'. {suggest(key, own_keys)}")
    keys = {way_name: keys.get(way_name)} | keys
    if way_name == FILES:
        _check_pattern(keys, split)
    _check_lists(keys, way)
    for _, way_keys in _combinations(keys, way):
        _validate(way, way_keys)
    return keys


def variants(name: str, keys: str | ConditionKeys, *, split: bool = False) -> dict[str, Condition]:
    """Return the conditions that checked `keys` stand for, by name, with paths as they were typed.

    Each list of values gives a condition for each. `input` is left to the caller, who knows the
    other conditions.
    """
    if isinstance(keys, str):
        return {name: Condition(FILES, {FILES: keys.replace("{condition}", name)})}
    way_name = next(iter(keys))
    way = ways(split=split)[way_name]
    conditions = {}
    for varied, way_keys in _combinations(keys, way):
        full_name, factors = name_and_factors(name, varied, keys.get("factors", {}))
        names = {"condition": full_name, **way_keys.get("parameters", {})}
        filled = way.model_validate(way_keys).located(lambda path: _fill(path, names))  # noqa: B023
        conditions[full_name] = Condition(way_name, dict(filled), factors=factors, splits=split)
    return conditions


def name_and_factors(
    family: str, varied: Mapping[str, Factor], stated: Mapping[str, Factor]
) -> tuple[str, dict[str, Factor]]:
    """Return the name and factors of one condition of a `family`, given its `varied` values."""
    if not varied:
        return family, dict(stated)
    return "-".join([family, *map(str, varied.values())]), {FAMILY: family, **varied, **stated}


def _chosen_way(value: Mapping[str, Any], split: bool) -> str:
    names = list(ways(split=split))
    chosen = list(dict.fromkeys(key for key in map(fold_key, value) if key in names))
    if len(chosen) > 1:
        raise mistake(
            f"A condition is made in one way, and this has `{chosen[0]}` and `{chosen[1]}`. Make "
            "it two conditions, and give the second the first as its `input`."
        )
    if chosen:
        return chosen[0]
    for typed in value:
        if meant := nearest(fold_key(typed), names, likeness=0.75):
            _refuse(typed, f"Unknown key '{typed}'. Did you mean '{meant}'?")
    raise mistake(f"Nothing says how this is made. Give a path, or one of: {listing(names, 20)}.")


def _validate(way: type["Way"], keys: Mapping[str, Any]) -> None:
    """Where a number is typed with its unit, say which unit the key has."""
    try:
        way.model_validate(keys)
    except ValidationError as failure:
        for error in failure.errors():
            key, typed = str(error["loc"][0]) if error["loc"] else "", str(error["input"])
            if error["type"] in ("float_parsing", "int_parsing") and typed[-1:].isalpha():
                meaning = way.model_fields[key].description or ""
                _refuse(key, f"'{key}' is '{typed[:60]}', but needs a number alone. {meaning}")
        raise


def _check_pattern(keys: ConditionKeys, split: bool) -> None:
    """Check the names in braces, and settle which component a PAE method's files hold."""
    pattern, parameters = str(keys[FILES]), keys.get("parameters", {})
    known = ["item", "condition", *(["component"] if split else []), *parameters]
    for name in re.findall(r"\{(\w+)\}", pattern):
        if name not in known:
            _refuse(FILES, f"The path has {{{name}}}, which is not known. {suggest(name, known)}")
    for name in parameters:
        if f"{{{name}}}" not in pattern:
            cure = f"Put it under `factors`, or write {{{name}}} in the path."
            _refuse(name, f"Unknown key '{name}'. {cure}")
    if "component" in keys and not split:
        _refuse("component", "Only the files of a PAE method have a `component`. Delete it.")
    if split and COMPONENT not in pattern and "ambient" in pattern.casefold():
        keys.setdefault("component", "primary" if "primary" in pattern.casefold() else "ambient")


def _add_key(keys: ConditionKeys, way: type["Way"], key: str, given: Any) -> None:
    if key in _COMMON or key == "label":
        keys[key] = _validate_at(key, _COMMON.get(key, _NAME), given)
        return
    annotation = way.model_fields[key].annotation
    if key == "parameters":
        if not isinstance(given, dict):
            _refuse(key, "'parameters' needs names with values below it, as `name: value`.")
        parameters = keys.setdefault(key, {})
        for name, value in given.items():
            if name in parameters:
                _refuse(name, f"The parameter '{name}' is given twice. Delete one.")
            parameters[name] = read_parameter(name, value)
    elif get_origin(annotation) is dict and isinstance(given, dict):
        keys[key] = {name: read_parameter(name, value) for name, value in given.items()}
    elif _takes_list(way, key):
        is_one_path = annotation == list[Path] and isinstance(given, str)
        keys[key] = [given] if is_one_path else _with_placeholders(given)
    elif words := _words_of(annotation):
        adapter: TypeAdapter[Any] = TypeAdapter(
            Annotated[Any, BeforeValidator(lambda value: _picked(value, words))]
        )
        keys[key] = _validate_at(key, adapter, given)
    else:
        keys[key] = list(given) if isinstance(given, list) else given


def _plain_value(text: str) -> bool | int | float | str:
    """Keep as text what a path or a command needs as it was typed, such as `007`."""
    return text if re.fullmatch(r"0\d+|.*_.*|[-+]?(nan|inf\w*)", text, re.I) else parse_value(text)


def read_parameter(key: str, value: Any, parse: Callable[[str], Any] = _plain_value) -> Any:
    """Return a parameter's value, or its list of values, with numbers and truth values read."""
    values = value if isinstance(value, list) else [value]
    if not all(isinstance(each, bool | int | float | str) for each in values):
        _refuse(key, f"The parameter '{key}' needs a number or word, or a list of them.")
    typed = [parse(each) if isinstance(each, str) else each for each in values]
    return typed if isinstance(value, list) else typed[0]


def _with_placeholders(given: Any) -> Any:
    """YAML takes an `{input}` without quotes for a mapping."""
    if not isinstance(given, list):
        return given
    return [
        f"{{{next(iter(each))}}}" if isinstance(each, dict) and [*each.values()] == [None] else each
        for each in given
    ]


def _words_of(annotation: Any) -> list[str]:
    """Return the words of a Literal, which may be optional."""
    if get_origin(annotation) is Literal:
        return [word for word in get_args(annotation) if isinstance(word, str)]
    members = [each for each in get_args(annotation) if each is not type(None)]
    return _words_of(members[0]) if len(members) == 1 else []


def _picked(value: Any, words: list[str]) -> Any:
    if isinstance(value, list):
        return [pick_word(each, words) for each in value]
    return pick_word(value, words)


def _lists(keys: ConditionKeys, way: type["Way"]) -> dict[str, list[Any]]:
    """Return each key or parameter that has a list of values in place of one."""
    lists: dict[str, list[Any]] = {}
    for key, value in keys.items():
        if key == "parameters":
            lists |= {name: each for name, each in value.items() if isinstance(each, list)}
        elif isinstance(value, list) and key in way.model_fields and not _takes_list(way, key):
            lists[key] = value
    return lists


def _takes_list(way: type["Way"], key: str) -> bool:
    return get_origin(way.model_fields[key].annotation) is list


def _check_lists(keys: ConditionKeys, way: type["Way"]) -> None:
    check_value_lists(
        {
            key: [_level(way, key, value) for value in values]
            for key, values in _lists(keys, way).items()
        }
    )


def check_value_lists(lists: Mapping[str, list[Any]]) -> None:
    """Refuse lists of values that would make no condition, too many, or two of one name."""
    for key, values in lists.items():
        if not values:
            _refuse(key, f"'{key}' is an empty list. Give it a value.")
        if len({str(value) for value in values}) < len(values):
            _refuse(key, f"Two values of '{key}' would give the same name. Delete or change one.")
    if math.prod(map(len, lists.values())) > MAX_VARIANTS:
        raise mistake(f"These lists make over {MAX_VARIANTS} conditions. Use fewer values.")


def _combinations(
    keys: ConditionKeys, way: type["Way"]
) -> Iterator[tuple[dict[str, Factor], dict[str, Any]]]:
    """Yield each choice from the lists: as factors, and among the keys that the way takes."""
    lists = _lists(keys, way)
    for values in product(*lists.values()):
        chosen = dict(zip(lists, values, strict=True))
        way_keys = {key: chosen.get(key, keys[key]) for key in keys if key in way.model_fields}
        if parameters := keys.get("parameters"):
            way_keys["parameters"] = {key: chosen.get(key, parameters[key]) for key in parameters}
        yield {key: _level(way, key, value) for key, value in chosen.items()}, way_keys


def _level(way: type["Way"], key: str, value: Any) -> Factor:
    """Return what stands for a value in a name and as a factor: of a path, its file's name."""
    text = str(value)
    if ".py:" in text.casefold():
        return text.rpartition(":")[2]
    annotation = way.model_fields[key].annotation if key in way.model_fields else None
    if Path in (annotation, *get_args(annotation)):
        return PureWindowsPath(text).stem
    return level_of(value)


def level_of(value: Any) -> Factor:
    number = _plain_value(value) if isinstance(value, str) else value
    if isinstance(number, bool):
        return str(number).lower()
    if not isinstance(number, int | float) or not abs(number) < 1e15:
        return str(value)
    return int(number) if number == int(number) else number


def _fill(path: Path, names: Mapping[str, object]) -> Path:
    return Path(re.sub(r"\{(\w+)\}", lambda found: str(names.get(found[1], found[0])), str(path)))


def _validate_at(key: str, adapter: TypeAdapter[Any], value: Any) -> Any:
    """Validate the value of a key, so that a mistake is reported on that key's line."""
    try:
        return adapter.validate_python(value)
    except ValidationError as failure:
        errors: list[Any] = [
            {
                "type": mistake(error["msg"]) if error["type"] == "mistake" else error["type"],
                "loc": (key, *error["loc"]),
                "input": error["input"],
                "ctx": error.get("ctx", {}),
            }
            for error in failure.errors()
        ]
        raise ValidationError.from_exception_data("Condition", errors) from None


def _refuse(key: str, message: str) -> NoReturn:
    raise ValidationError.from_exception_data(
        "Condition", [{"type": mistake(message), "loc": (key,), "input": key}]
    )


def keys_schema(*, split: bool) -> dict[str, Any]:
    """Return the JSON Schema of a condition's keys, for editors. A key may also have a list."""
    described = {
        "factors": "Values that describe it, by name. Each becomes a column of the export.",
        "label" if split else "input": (
            "The condition's name." if split else "The condition that it is made from."
        ),
    }
    for way in ways(split=split).values():
        for key, field in way.model_fields.items():
            described.setdefault(key, field.description or "")
    return {
        "type": "object",
        "properties": {key: {"description": text} for key, text in described.items()},
        "anyOf": [{"required": [name]} for name in ways(split=split)],
    }


def _read_plain(value: Any) -> str | ConditionKeys:
    return read_condition(value)


class _PathOrKeys:
    """Asks the ways for their keys only when the schema is written."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        return {"anyOf": [{"type": "string"}, keys_schema(split=False)]}


Conditions = dict[
    Name,
    Annotated[str | ConditionKeys, PlainValidator(_read_plain), _PathOrKeys()],
]
