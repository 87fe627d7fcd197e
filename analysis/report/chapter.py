"""What the report says about one task: what holds for every kind, around the kind's own part."""

from analysis.kinds import Task
from analysis.kinds.shared.sections import Block
from analysis.ratings.exclusions import BY_EXPERIMENTER, FAILED, FAILED_CHECK, UNFINISHED
from analysis.text.names import count, listing

_SMALL_PANEL = 8
_KEEPING = {
    FAILED: "--no-screening",
    FAILED_CHECK: "--no-screening",
    UNFINISHED: "--keep-unfinished",
}


def findings(task: Task, *, simulated: bool) -> list[str]:
    sentences = [_panel(task, "simulated listener" if simulated else "listener")]
    if task.listeners:
        sentences += task.findings()
    if task.n_listeners == 1:
        sentences.append(task.alone)
    elif 1 < task.n_listeners < _SMALL_PANEL:
        sentences.append(
            f"With {task.n_listeners} listeners, the tests can miss even large differences."
        )
    return sentences


def _panel(task: Task, noun: str) -> str:
    total = task.n_listeners + len(task.excluded)
    if total == 0:
        return "There are no ratings yet. Scores appear with one listener, and tests with two."
    why = listing(
        f"{n} {('was ' if n == 1 else 'were ') * (cause == BY_EXPERIMENTER)}{cause}"
        for cause, n in task.causes.most_common()
    )
    if not task.listeners:
        flags = listing(
            dict.fromkeys(flag for cause, flag in _KEEPING.items() if cause in task.causes)
        )
        whom = "the others" if BY_EXPERIMENTER in task.causes else "them"
        cure = f" To keep {whom}, run mushra analyze with {flags}." if flags else ""
        return f"No {noun} is left to analyse: {why}.{cure}"
    design = f"{count(len(task.rated), 'condition')} on {count(task.n_items, 'item')}"
    if not task.excluded:
        return f"The results cover {count(total, noun)} and {design}."
    return f"The results cover {task.n_listeners} of {count(total, noun)} ({why}) and {design}."


def task_sections(task: Task) -> dict[str, list[Block]]:
    """The blocks under each heading."""
    sections = task.sections() if task.listeners else task.empty_sections()
    filled = {title: list(blocks) for title, blocks in sections.items()}
    return {title: blocks for title, blocks in filled.items() if blocks}
