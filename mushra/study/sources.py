"""Rules about what lies outside a study's file: its audio, phrases and methods."""

import os
import re
from collections import defaultdict
from pathlib import Path

from mushra.keys.conditions import COMPONENT, ITEM
from mushra.keys.pae import Method
from mushra.keys.problems import Findings, Place
from mushra.messages import count
from mushra.study.design import locate_condition
from mushra.study.files import condition_files, explain_missing, is_file, resolve, source_files
from mushra.study.model import Study
from mushra.study.phrases import read_language
from stimuli_gen.design import COMPONENTS, FILES, Condition


def check_sources(study: Study, folder: Path) -> Findings:
    for place, typed in source_files(study):
        if not is_file(path := resolve(folder, typed)):
            yield place, explain_missing(path, typed)
    yield from _check_condition_files(study, folder)
    yield from read_language(study, folder)[1]
    if study.pae is None:
        return
    for index, method in enumerate(study.pae.methods):
        if not isinstance(method, Method):
            continue
        place = ("pae", "methods", index)
        if method.label and method.is_all:
            yield place, "`all` stands for several methods, so it cannot have a label. Delete that."
        for condition in study.pae.method_conditions[index].values():
            if fault := method_fault(locate_condition(condition, "", folder)):
                key, message = fault
                yield (*place, method.name, "parameters", key), message


def method_fault(condition: Condition) -> tuple[str, str] | None:
    """Return the key at fault in a PAE method whose file is located, and what is wrong with it."""
    from stimuli_gen.methods import ParameterError, check_method

    parameters = condition.keys["parameters"]
    try:
        check_method(condition.keys["method"], parameters)
    except ParameterError as error:
        message = str(error)
        if re.fullmatch(r"-?\d*,\d+", str(parameters.get(error.parameter or ""))):
            message += " Use a point, not a decimal comma."
        return error.parameter or "name", message
    return None


def _check_condition_files(study: Study, folder: Path) -> Findings:
    """Name the first missing file of each entry, as a pattern may stand for hundreds."""
    named: dict[Place, list[str]] = defaultdict(list)
    conditions: dict[Place, Condition] = {}
    for place, condition, typed in condition_files(study.item_setups):
        named[place].append(typed)
        conditions[place] = condition
    for place, paths in named.items():
        condition = conditions[place]
        exists = is_file if condition.way == FILES else os.path.exists
        if condition.way == FILES and condition.splits:
            paths = _component_files(paths, condition, folder)
        missing = [typed for typed in paths if not exists(resolve(folder, typed))]
        if not missing:
            continue
        message = explain_missing(resolve(folder, missing[0]), missing[0])
        if len(missing) > 1:
            message += f" That goes for {count(len(missing), 'file')} of this condition."
        if condition.way == FILES and ITEM in str(condition.keys[FILES]):
            message += " `mushra generate --inputs FOLDER` writes what your system is to process."
        yield place, message


def _component_files(patterns: list[str], condition: Condition, folder: Path) -> list[str]:
    """Return the files that a PAE method needs: a component that one item has, all must have."""
    stated = condition.keys.get("component")
    by_component = [
        [pattern.replace(COMPONENT, name) for pattern in patterns]
        for name in ([stated] if stated else COMPONENTS)
    ]
    given = [each for each in by_component if any(is_file(resolve(folder, t)) for t in each)]
    return list(dict.fromkeys(typed for each in given or by_component[:1] for typed in each))
