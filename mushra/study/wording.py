"""What listeners are told where the study does not word it."""

import re
from collections import defaultdict

from mushra.languages import ENGLISH, Language, phrase
from mushra.study.model import DEFAULT_TASK, Study
from mushra.study.tasks import Task
from stimuli_gen.design import PAE_TASKS

# Each task's heading, what the reference is (or, where it cannot be played, the ideal), and
# what to listen for.
_PAE_TASKS = {
    "primary": (
        phrase("Primary accuracy"),
        phrase("The reference is the **main sound** alone, without any background."),
        phrase("The ideal is the **main sound** alone, without any background."),
        phrase("Listen for background that remains, and for damage to the main sound."),
    ),
    "ambient": (
        phrase("Ambient accuracy"),
        phrase("The reference is the **background** alone, without the main sound."),
        phrase("The ideal is the **background** alone, without the main sound."),
        phrase("Listen for traces of the main sound, and for damage to the background."),
    ),
    "diffuseness": (
        phrase("Ambient diffuseness"),
        phrase("The reference is a background that **surrounds you**."),
        phrase("The ideal is a background that **surrounds you**."),
        phrase("Judge only how wide and enveloping it is, and ignore other differences."),
    ),
    "upmix": (
        phrase("Surround sound"),
        phrase("The reference has the **main sound in front** and the background all around you."),
        phrase("The ideal has the **main sound in front** and the background all around you."),
        phrase("Listen for a main sound that moves or spreads behind you, and for any damage."),
    ),
}
_UNWORDED = Task()
_PUNCTUATION, _ESCAPED = re.compile(r"[\\`*_\[\]<>&~!]"), r"\\\g<0>"


def task_title(study: Study, task: str) -> str:
    if title := study.tasks.get(task, _UNWORDED).title:
        return title
    if _has_usual_component(study, task):
        return _PAE_TASKS[task][0]
    return phrase("Overall quality") if task == DEFAULT_TASK else task


def task_instructions(study: Study, task: str, language: Language = ENGLISH) -> str:
    """Markdown."""
    if instructions := study.tasks.get(task, _UNWORDED).instructions:
        return instructions
    setup = study.setups[task]
    request: str = language.say(setup.kind.request(setup))
    if not (component := study.component_of(task)):
        return request
    worded_as = task if _has_usual_component(study, task) else component
    _, reference, ideal, focus = language.say(_PAE_TASKS[worded_as])
    return f"{reference if setup.player.open_reference else ideal} {request} {focus}"


def _has_usual_component(study: Study, task: str) -> bool:
    return task in PAE_TASKS and study.component_of(task) == PAE_TASKS[task]


def welcome(study: Study, language: Language = ENGLISH, *, surround: bool = False) -> str:
    """Markdown."""
    if study.instructions:
        return study.instructions
    titles = defaultdict(list)
    for name, task in study.setups.items():
        titles[language.say(task.kind.welcome(task))].append(language.say(task_title(study, name)))
    # Where the tasks differ in what listeners do, each sentence says which it is about.
    actions = [
        f"**{_PUNCTUATION.sub(_ESCAPED, ', '.join(names))}:** " * (len(titles) > 1) + action
        for action, names in titles.items()
    ]
    advice = phrase(
        "Please use headphones, in a quiet room. Each trial is saved as you go, so you can stop "
        "and come back later."
    )
    if surround:
        advice = phrase(
            "You need surround loudspeakers, in a quiet room. Each trial is saved as you go, so "
            "you can stop and come back later."
        )
    return "\n\n".join([*actions, language.say(advice)])
