"""What the report says about one task: what holds for every kind, around the kind's own part."""

from collections.abc import Iterator

from analysis.kinds import Task
from analysis.kinds.shared.sections import Block
from analysis.ratings.exclusions import BY_EXPERIMENTER, FAILED, FAILED_CHECK, UNFINISHED
from analysis.report import measures, new_items
from analysis.text.names import count, listing

_SMALL_PANEL = 8
_KEEPING = {
    FAILED: "--no-screening",
    FAILED_CHECK: "--no-screening",
    UNFINISHED: "--keep-unfinished",
}


def findings(task: Task, *, simulated: bool) -> list[str]:
    own = [*task.findings(), *new_items.findings(task)] if task.listeners else []
    own += [f"{each.heading}: {each.answer}" for each in task.questions if each.asked]
    own += measures.findings(task)
    return [panel(task, simulated=simulated), *own, *_too_few(task)]


def panel_doubts(task: Task) -> Iterator[str]:
    yield from _too_few(task)
    total = task.n_listeners + len(task.excluded)
    failed = task.causes[FAILED] + task.causes[FAILED_CHECK]
    if task.listeners and 4 * failed > total:
        yield (
            f"Screening left out {failed} of {count(total, 'listener')}. Compare the results with "
            "--no-screening."
        )


def _too_few(task: Task) -> Iterator[str]:
    if task.n_listeners == 1:
        yield task.alone
    elif 1 < task.n_listeners < _SMALL_PANEL:
        yield f"With {task.n_listeners} listeners, the tests can miss even large differences."


def panel(task: Task, *, simulated: bool) -> str:
    """Who and what the results cover."""
    noun = "simulated listener" if simulated else "listener"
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
    if task.listeners:
        first, *others = task.sections().items()
        questions = [(each.heading, [each.answer, *each.blocks]) for each in task.questions]
        sections = dict([first, (new_items.HEADING, new_items.section(task)), *questions, *others])
        sections[measures.HEADING] = measures.section(task)
    else:
        sections = task.empty_sections()
    filled = {title: list(blocks) for title, blocks in sections.items()}
    return {title: blocks for title, blocks in filled.items() if blocks}
