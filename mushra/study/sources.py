"""Rules about what lies outside a study's file: its audio, phrases and methods."""

import re
from pathlib import Path

from mushra.keys.problems import Findings
from mushra.study.design import method_choices
from mushra.study.files import explain_missing, is_file, named_files, resolve
from mushra.study.model import Study
from mushra.study.phrases import read_language
from mushra.study.rules import taken_name
from stimuli_gen.design import MethodChoice


def check_sources(study: Study, folder: Path) -> Findings:
    for place, typed in named_files(study):
        if not is_file(path := resolve(folder, typed)):
            yield place, explain_missing(path, typed)
    yield from read_language(study, folder)[1]
    if study.pae is None:
        return
    labels: set[str] = set()
    for index, method in enumerate(study.pae.methods):
        place = ("pae", "methods", index)
        if method.label and method.name.casefold() == "all":
            yield place, "`all` stands for several methods, so it cannot have a label. Delete that."
        for choice in method_choices(method, folder):
            if fault := method_fault(choice):
                key, message = fault
                yield (*place, method.name, "parameters", key), message
            if clash := taken_name(choice.label, study.anchors_for()):
                yield place, clash
            if choice.label in labels:
                yield place, f"Two methods are called '{choice.label}'. Give one its own `label`."
            labels.add(choice.label)


def method_fault(choice: MethodChoice) -> tuple[str, str] | None:
    """The key at fault, and what is wrong with it."""
    from stimuli_gen.methods import ParameterError, check_method

    try:
        check_method(choice.name, choice.parameters)
    except ParameterError as error:
        value = str(choice.parameters.get(error.parameter or ""))
        comma = " Use a point, not a decimal comma." * bool(re.fullmatch(r"-?\d*,\d+", value))
        return error.parameter or "name", f"{error}{comma}"
    return None
