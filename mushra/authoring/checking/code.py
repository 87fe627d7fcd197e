"""The code that a study runs, so that whoever gets a study file can see it before generating."""

from mushra.keys.problems import Problem
from mushra.study import StudyFile
from stimuli_gen.design import FILES
from stimuli_gen.errors import StimulusError
from stimuli_gen.generation.steps import way_of


def code_to_run(file: StudyFile) -> list[Problem]:
    """List each command and function with its line, and its condition or measure."""
    listed = set()
    distinct = {id(item.made): item.made for item in file.study.item_setups.values()}
    for made in distinct.values():
        for name, condition in made.conditions.items():
            if condition.way == FILES:
                continue
            way = way_of(condition)
            try:
                code = way.code()
            except StimulusError:  # a method that does not exist, which is an error of its own
                continue
            if code:
                tried = " (check has run it)" if way.tried_in_check else ""
                line = file.document.line(*made.places[name])
                listed.add(Problem(line, f"{name} runs {code}{tried}"))
    for index, measure in enumerate(file.study.measures):
        if measure.is_function:
            line = file.document.line("measures", index)
            listed.add(Problem(line, f"the measure {measure.column} runs {measure.name}"))
    return sorted(listed)
