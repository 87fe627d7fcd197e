"""Pages sorted into tasks: one for each method and question, in the author's order."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from mushra.authoring.webmushra.page_types import TrialPage
from mushra.authoring.webmushra.pages import Group
from mushra.authoring.webmushra.source import Source
from mushra.authoring.webmushra.systems import shared_words
from mushra.authoring.webmushra.what_is_asked import Question, by_question, question_of
from mushra.study.model import DEFAULT_TASK
from mushra.study.writing import free_name


@dataclass(eq=False)
class Task:
    rated: list[TrialPage]
    practice: list[TrialPage] = field(default_factory=list)
    texts: list[Source] = field(default_factory=list)
    name: str = DEFAULT_TASK

    @property
    def sources(self) -> set[Source]:
        return {*self.texts, *(page.source for page in self.rated + self.practice)}


def sort_into_tasks(
    pages: Sequence[TrialPage], practice: Sequence[TrialPage], texts: Sequence[Source], group: Group
) -> list[Task]:
    """`texts` are the pages of text among the trials."""
    places = {page: place for place, page in enumerate(group.pages())}
    questions = _questions(pages, group)
    homes = {page: _rehearsed(page, pages, practice, questions) for page in practice}
    by_method: dict[str, dict[TrialPage, Question]] = defaultdict(dict)
    for page in pages:
        if not homes.get(page):
            by_method[repr(page.method)][page] = questions[page]
    tasks = [Task(rated) for same in by_method.values() for rated in by_question(same)]
    tasks.sort(key=lambda task: places[task.rated[0].source])
    for page, home in homes.items():
        if home:
            next(task for task in tasks if home in task.rated).practice.append(page)
        else:
            why = "no other page is of its kind"
            page.source.warn("id", f"'{page.source.label}' cannot be for training, as {why}.")
    owners = {source: task for task in tasks for source in task.sources}
    for text in texts:
        near = [page for page in group.around([text], owners).pages() if page in owners]
        introduced = next((page for page in near if places[page] > places[text]), near[-1])
        owners[introduced].texts.append(text)
    if len(tasks) > 1:
        _name(tasks, questions)
    return tasks


def task_order(tasks: Sequence[Task], group: Group) -> str:
    """Tasks run one after the other, so some orders of pages cannot be kept."""
    owners = {page.source: task for task in tasks for page in task.rated}
    whole = group.around(list(owners), owners)
    first = tasks[0].rated[0].source
    runs = [task for task, _ in groupby(owners[page] for page in group.pages() if page in owners)]
    homes = group.homes()
    shuffles = {(homes[page], task) for page, task in owners.items() if homes[page].shuffled}
    if len(runs) > len(tasks) or len({home for home, _ in shuffles}) < len(shuffles):
        message = "Pages of different tasks were mixed. Here listeners finish one task at a time."
        first.warn("type", message)
    if not whole.shuffled:
        return "fixed"
    if set(whole.pages()).issuperset(page for task in tasks for page in task.sources):
        return "random"
    first.warn(
        "type",
        "The tasks were shuffled, and now keep their order, since pages before or after them "
        "would move too. To shuffle them all the same, set `task_order: random`.",
    )
    return "fixed"


def _questions(pages: Sequence[TrialPage], group: Group) -> dict[TrialPage, Question]:
    sections, heading = {}, ""
    for source in group.pages():
        sections[source] = heading = source.text("name") if source.kind == "generic" else heading
    return {page: question_of(page, sections[page.source]) for page in pages}


def _rehearsed(
    page: TrialPage,
    pages: Sequence[TrialPage],
    practice: Sequence[TrialPage],
    questions: dict[TrialPage, Question],
) -> TrialPage | None:
    """The rated page that a practice page prepares for: the next one that is most like it."""
    place = pages.index(page)
    fitting = [
        other
        for other in [*pages[place:], *reversed(pages[:place])]
        if other not in practice
        and (other.source.kind, bool(other.reference)) == (page.source.kind, bool(page.reference))
    ]
    asked = questions[page].attributes
    return min(
        fitting,
        key=lambda other: (
            other.method != page.method,
            bool(asked) and questions[other].attributes != asked,
        ),
        default=None,
    )


def _name(tasks: Sequence[Task], questions: dict[TrialPage, Question]) -> None:
    """After what only it asks, or else after its pages' ids, or else after its kind of test."""
    asked = {task: questions[task.rated[0]].names for task in tasks}
    taken: list[str] = []
    for task in tasks:
        others = [each for each in tasks if each is not task]
        own = [name for name in asked[task] if not any(name in asked[each] for each in others)]
        stem = shared_words([page.source.word("id") for page in task.rated])
        telling = not re.fullmatch(r"(?i)(page|trial|test|item)?[-_]?\d*|.", stem)
        wish = next(filter(None, [*own, stem * telling, *asked[task], task.rated[0].test]))
        task.name = free_name(wish.replace("/", "-"), taken)
        taken.append(task.name)
    message = f"The pages differ in their question or method, and make {len(tasks)} tasks"
    tasks[1].rated[0].source.warn("type", f"{message}: {', '.join(taken)}.")
