"""The study as a whole."""

import re
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from mushra.keys.analysis import Analysis
from mushra.keys.fields import (
    NO,
    Name,
    Text,
    any_case,
    as_list,
    mistake,
    one_or_more,
    shorthand,
    switch,
)
from mushra.keys.flow import (
    Breaks,
    Consent,
    End,
    HeadphoneCheck,
    Level,
    LoudspeakerCheck,
    Recruiting,
    Screening,
)
from mushra.keys.language import LanguageTag, Phrases
from mushra.keys.legend import Legend
from mushra.keys.material import Audio, Binaural, Item, Pae
from mushra.keys.questions import Question
from mushra.kinds.kind import TaskSetup
from mushra.languages import phrase
from mushra.study.setups import anchors_in_task, set_up_task
from mushra.study.tasks import Task, TaskKeys
from stimuli_gen.design import REFERENCE

FORMAT = 2
DEFAULT_TASK = "overall"

_NO_KEYS = Task()
_TaskOrder = Literal["random", "fixed"]


def _known_format(number: int) -> int:
    if number > FORMAT:
        raise mistake(f"Format {number} needs a newer version of mushra-lab. Upgrade it.")
    return number


def _expand_tasks(value: Any) -> Any:
    if isinstance(value, str):
        value = as_list(value)
    if isinstance(value, list) and all(isinstance(name, str) for name in value):
        if len({name.strip() for name in value}) < len(value):
            raise mistake("A task is listed twice. Delete or rename one.")
        return {name: {} for name in value}
    if isinstance(value, dict):
        return {
            name: {"instructions": task} if isinstance(task, str | None) else task
            for name, task in value.items()
        }
    return value


def _expand_breaks(value: Any) -> Any:
    if str(value).casefold() in (*NO, "0"):
        return None
    return value if isinstance(value, dict | Breaks | None) else {"every": value}


def _not_a_file(text: str) -> str:
    if re.fullmatch(r"\S+\.(md|txt|html?)", text, re.IGNORECASE):
        raise mistake(f"'{text}' looks like a file's name. Write the text itself here.")
    return text


def _expand_question(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


def _expand_end(value: Any) -> Any:
    return {"text": value} if isinstance(value, str) else value


class Study(TaskKeys):
    """A MUSHRA Lab study file."""

    format: Annotated[int, Field(ge=1), AfterValidator(_known_format)] = FORMAT
    """The version of this file's format."""
    title: Annotated[Text, Field(min_length=1)] = phrase("Listening test")
    """The study's name, which listeners see."""
    language: LanguageTag = "en"
    """The language of the built-in words that listeners see, such as `de` or `pt-BR`."""
    phrases: Phrases = Field(default_factory=dict)
    """The study's own wording of built-in phrases, by their English text; or a .po file."""
    test_id: Name | None = None
    """The `session_test_id` of `mushra export --format webmushra`; the title by default."""
    seed: int = Field(default=1, ge=0, lt=2**32)
    """Decides the decorrelation filters and each listener's order."""
    pae: Pae | None = None
    """Generates the stimuli by primary-ambient extraction."""
    items: dict[Name, Item] = Field(default_factory=dict)
    """Ready-made audio by item, in place of `pae`."""
    audio: Audio = Audio()
    """How the audio of `items` is prepared."""
    binaural: Binaural = False
    """Renders surround sound for headphones: `true` with a head model, or name a SOFA file."""
    tasks: Annotated[
        dict[Name, Task], shorthand(_expand_tasks, str | list[str] | dict[str, Task | str | None])
    ] = Field(default_factory=dict)
    """What listeners judge, by name. In a PAE study this rewords the tasks of `pae`."""
    task_order: Annotated[_TaskOrder, any_case(_TaskOrder)] | None = None
    """`fixed` keeps the tasks as they are written; by default they are shuffled as `order` is."""
    instructions: Annotated[Text, AfterValidator(_not_a_file)] | None = None
    """The welcome page's text, in Markdown."""
    consent: Annotated[Consent | None, switch(Consent)] = None
    """Asks for consent first."""
    questions: Annotated[
        list[Annotated[Question, shorthand(_expand_question, str | Question)]],
        one_or_more(str | Question),
    ] = []
    """Questions before or after the trials."""
    level: Annotated[Level | None, switch(Level)] = None
    """Lets listeners set their volume."""
    headphone_check: Annotated[HeadphoneCheck | None, switch(HeadphoneCheck)] = None
    """Turns away listeners who have no headphones."""
    loudspeaker_check: Annotated[LoudspeakerCheck | None, switch(LoudspeakerCheck)] = (
        LoudspeakerCheck()
    )
    """Lets listeners identify their loudspeakers, where stimuli have more than two channels."""
    breaks: Annotated[Breaks | None, shorthand(_expand_breaks, int | Literal[False] | Breaks)] = (
        None
    )
    """Pauses between trials; a number means `every`."""
    screening: Screening = Screening()
    """Rules that the server applies while a listener takes the test."""
    recruiting: Recruiting = Recruiting()
    """Who may take part."""
    end: Annotated[End, shorthand(_expand_end, str | End)] = End()
    """The last page."""
    legend: Legend = Field(default_factory=dict)
    """The conditions in the order in which the results show them, with names and colours."""
    analysis: Analysis = Analysis()
    """What the report is to answer: claims, groups, a curve, and the listeners planned."""

    @property
    def task_names(self) -> list[str]:
        return list(self.pae.tasks if self.pae else self.tasks or [DEFAULT_TASK])

    @property
    def item_names(self) -> list[str]:
        """The items that count, without those for practice and the checks."""
        if self.pae:
            return [point.name for point in self.pae.grid().points()]
        return [name for name, item in self.items.items() if item.counts]

    @property
    def training_item_names(self) -> list[str]:
        return [name for name, item in self.items.items() if item.training]

    @property
    def screens(self) -> bool:
        """Whether a check, or the analysis of any task's kind of test, can exclude a listener."""
        own_rules = any(task.kind.screens or task.check_items for task in self.setups.values())
        return own_rules or bool(self.screening.model_fields_set)

    def anchors_for(self, item: Item | None = None) -> list[str]:
        """The anchors that are made for an item, or for each item of a PAE study."""
        if item is not None and item.reference is None:
            return []
        anchors: list[str] = []
        for name in self.task_names:
            own = self.tasks.get(name, _NO_KEYS)
            anchors += anchors_in_task(self, own, item, is_pae=self.pae is not None)
        return list(dict.fromkeys(anchors))

    def labels_for(self, task: str) -> list[str]:
        return [label for scale in self.setups[task].scales for label in scale.labels]

    def questions_for(self, task: str) -> list[Question]:
        """Those that are asked on each of its trials."""
        each_trial = (question for question in self.questions if question.when == "each-trial")
        return [question for question in each_trial if task in (question.tasks or [task])]

    def keeps_lengths(self, item: str) -> bool:
        """Whether an item's files keep their own lengths."""
        if self.audio.lengths:
            return self.audio.lengths == "own"
        tasks = (task for task in self.setups.values() if task.has(item))
        return all(task.kind.own_lengths and task.player.restart_on_switch for task in tasks)

    @cached_property
    def setups(self) -> dict[str, TaskSetup]:
        """Each task, with every key settled."""
        items = self.items
        if self.pae:
            methods = {name: "" for method in self.pae.methods for name in method.conditions}
            item = Item.model_construct(reference=REFERENCE, conditions=methods)
            items = dict.fromkeys(self.item_names, item)
        facts = {"is_pae": self.pae is not None, "own_lengths": self.audio.lengths == "own"}
        return {
            name: set_up_task(name, self, self.tasks.get(name, _NO_KEYS), items, **facts)
            for name in self.task_names
        }
