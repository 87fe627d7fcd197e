"""The sound part of a faulty study, so that one mistake does not hide the others."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from mushra.keys.fields import Stray
from mushra.keys.problems import Place, Problem
from mushra.keys.tree import MAX_DEPTH, Keys, Series, fold_key
from mushra.study.document import Document
from mushra.study.explain import explain, surely_meant
from mushra.study.files import named_files
from mushra.study.model import Study

# Put in place of a faulty value, so that the recordings beside it can still be checked.
_STAND_INS = {("pae", "k"): "1", ("pae", "gamma"): "0.5", ("pae", "methods"): "pca"}
_AUDIO_KEYS = ("reference", "primary", "ambient", "room")


@dataclass
class Salvage:
    """`document` holds just what `study` was made from; `damaged` the top keys that lost parts.

    `cut_files` has the line of each audio path that went with a faulty item or pair.
    """

    document: Document
    study: Study = field(default_factory=Study)
    problems: list[Problem] = field(default_factory=list)
    damaged: set[str] = field(default_factory=set)
    cut_files: dict[str, int] = field(default_factory=dict)

    def report(self, error: ErrorDetails) -> None:
        self.problems.append(Problem(self.document.line(*error["loc"]), explain(error)))


def salvage(document: Document) -> Salvage:
    """Corrects the keys that are plainly misspelt, then cuts out whatever else is at fault."""
    saved = Salvage(replace(document, data=deepcopy(document.data)))
    errors = _validate(saved)
    while sum(_respell(saved, error) for error in errors):
        errors = _validate(saved)
    for error in errors:
        saved.report(error)
        saved.damaged.add(str(error["loc"][0]))
    named = dict(_audio_paths(saved.document.data)) if errors else {}
    # A cut can leave its section incomplete, which then goes too. That is no further mistake.
    for _ in range(2 * MAX_DEPTH):
        if not errors:
            break
        _cut(saved.document, errors)
        errors = _validate(saved)
    kept = {typed for _, typed in named_files(saved.study)}
    saved.cut_files = {typed: line for typed, line in named.items() if typed not in kept}
    return saved


def _audio_paths(data: Keys) -> Iterator[tuple[str, int]]:
    """Each path in an item or a pair, with its line, whatever else is wrong there."""
    groups = [*_below(data, "items").values(), *_below(_below(data, "pae"), "pairs").values()]
    for group in (each for each in groups if isinstance(each, Keys)):
        conditions = _below(group, "conditions")
        places = [(group, key) for key in group if fold_key(key) in _AUDIO_KEYS]
        for keys, key in places + [(conditions, name) for name in conditions]:
            path = keys[key]
            if isinstance(path, str) and path.strip() and path.isprintable() and "{" not in path:
                yield path.strip(), keys.lines[key]


def _below(keys: Keys, name: str) -> Keys:
    found = (value for key, value in keys.items() if fold_key(key) == name)
    return next((value for value in found if isinstance(value, Keys)), Keys())


def _validate(saved: Salvage) -> list[ErrorDetails]:
    try:
        saved.study = Study.model_validate(saved.document.data)
    except ValidationError as failure:
        return failure.errors(include_url=False)
    return []


def _respell(saved: Salvage, error: ErrorDetails) -> bool:
    stray = error["input"]
    if not isinstance(stray, Stray) or not (meant := surely_meant(stray)):
        return False
    keys, typed = saved.document.locate(error["loc"])[-1]
    if typed != stray.key or meant in map(fold_key, keys):
        return False
    saved.report(error)
    keys[meant], keys.lines[meant] = keys.pop(typed), keys.lines[typed]
    return True


def _whole_condition(place: Place) -> Place:
    """A condition that lost a key would be another one, so all of it goes."""
    if place[:1] == ("conditions",):
        return place[:2]
    return place[:4] if place[:1] == ("items",) and place[2:3] == ("conditions",) else place


def _cut(document: Document, errors: list[ErrorDetails]) -> None:
    doomed: dict[tuple[int, Any], Keys | Series] = {}
    for error in errors:
        way = document.locate(_whole_condition(error["loc"]))
        container, key = way[-1]
        stand_in = _STAND_INS.get(error["loc"][:2])  # type: ignore[arg-type]
        if stand_in and error["type"] == "missing" and len(way) == 1:
            name = error["loc"][1]
            container[key][name], container[key].lines[name] = stand_in, container.lines[key]
        else:
            doomed[id(container), key] = container
    # Later entries of a list go first, so that the others stay where they are.
    for (_, key), container in sorted(doomed.items(), key=lambda each: each[0], reverse=True):
        del container[key], container.lines[key]
