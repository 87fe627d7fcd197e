"""What listeners are told where the study does not word it."""

from mushra.study.model import DEFAULT_TASK, Study
from mushra.study.tasks import Task

# Each task's heading, what the reference is, and what to listen for.
_PAE_TASKS = {
    "primary": (
        "Primary accuracy",
        "The reference is the **main sound** alone, without any background.",
        "Listen for background that remains, and for damage to the main sound.",
    ),
    "ambient": (
        "Ambient accuracy",
        "The reference is the **background** alone, without the main sound.",
        "Listen for traces of the main sound, and for damage to the background.",
    ),
    "diffuseness": (
        "Ambient diffuseness",
        "The reference is a background that **surrounds you**.",
        "Judge only how wide and enveloping it is, and ignore other differences.",
    ),
}


def task_title(study: Study, task: str) -> str:
    if title := study.tasks.get(task, Task()).title:
        return title
    if study.pae:
        return _PAE_TASKS[task][0]
    return "Overall quality" if task == DEFAULT_TASK else task


def task_instructions(study: Study, task: str) -> str:
    """Markdown."""
    if instructions := study.tasks.get(task, Task()).instructions:
        return instructions
    setup = study.setups[task]
    request = setup.kind.request(setup)
    if not study.pae:
        return request
    _, reference, focus = _PAE_TASKS[task]
    if not setup.player.open_reference:
        reference = reference.replace("The reference", "The ideal")
    return f"{reference} {request} {focus}"


def welcome(study: Study) -> str:
    """Markdown."""
    if study.instructions:
        return study.instructions
    actions = dict.fromkeys(task.kind.welcome(task) for task in study.setups.values())
    return "\n\n".join(actions) + (
        "\n\n"
        "Please use headphones, in a quiet room. Each trial is saved as you go, so you can stop "
        "and come back later."
    )
