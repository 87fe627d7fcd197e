"""The study as a whole."""

import re
from functools import cached_property
from itertools import islice
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from mushra.keys.analysis import Analysis
from mushra.keys.conditions import Conditions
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
from mushra.keys.material import Audio, Binaural, Item
from mushra.keys.measures import Measures
from mushra.keys.pae import Pae
from mushra.keys.questions import Question
from mushra.kinds.kind import TaskSetup
from mushra.languages import phrase
from mushra.study.items import MAX_ITEMS, ItemSetup, scene_setup, set_up_items
from mushra.study.setups import anchors_in_task, set_up_task
from mushra.study.tasks import Task, TaskKeys
from stimuli_gen.design import PAE_TASKS, Factor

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


def _expand_items(value: Any) -> Any:
    """An item that has only the study's conditions needs no more than its name."""
    if isinstance(value, list) and all(isinstance(name, str) for name in value):
        if len({name.strip() for name in value}) < len(value):
            raise mistake("An item is listed twice. Delete or rename one.")
        return {name: {} for name in value}
    if isinstance(value, dict):
        return {name: {} if item is None else item for name, item in value.items()}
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
    items: Annotated[
        dict[Name, Item], shorthand(_expand_items, list[str] | dict[str, Item | None])
    ] = Field(default_factory=dict)
    """The sounds to compare on, by name. They may stand beside `pae`."""
    conditions: Conditions = Field(default_factory=dict)
    """The conditions that every item gets, by name: a pattern of files, or a way to make it."""
    audio: Audio = Audio()
    """How the audio is prepared."""
    binaural: Binaural = False
    """Renders surround sound for headphones: `true` with a head model, or name a SOFA file."""
    tasks: Annotated[
        dict[Name, Task], shorthand(_expand_tasks, str | list[str] | dict[str, Task | str | None])
    ] = Field(default_factory=dict)
    """What listeners judge, by name. In a PAE study this rewords or adds to the tasks of `pae`."""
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
    measures: Measures = []
    """Objective measures of every stimulus: built-in ones, functions, or tables of figures."""
    legend: Legend = Field(default_factory=dict)
    """The conditions in the order in which the results show them, with names and colours."""
    analysis: Analysis = Analysis()
    """What the report is to answer: claims, groups, a curve, and the listeners planned."""

    @property
    def task_names(self) -> list[str]:
        if not self.pae:
            return list(self.tasks or [DEFAULT_TASK])
        added = [name for name, task in self.tasks.items() if task.component or task.items]
        names_own = any(task.component for task in self.tasks.values())
        if names_own and "tasks" not in self.pae.model_fields_set:
            return [name for name in self.tasks if name in added or name in PAE_TASKS]
        return list(dict.fromkeys([*self.pae.tasks, *added]))

    def component_of(self, task: str) -> str | None:
        """Return what a task plays of scenes and recordings: `primary`, `ambient` or `upmix`."""
        if not self.pae:
            return None
        return self.tasks.get(task, _NO_KEYS).component or PAE_TASKS.get(task)

    @cached_property
    def item_setups(self) -> dict[str, ItemSetup]:
        """Every item that listeners may hear, with its conditions and factors."""
        return set_up_items(self.pae, self.items, self.conditions)

    @cached_property
    def unheard_scenes(self) -> dict[str, ItemSetup]:
        """The scenes that only `mushra evaluate` measures."""
        if not (self.pae and self.pae.evaluate.model_fields_set):
            return {}
        made = next(each.made for each in self.item_setups.values() if each.has_components)
        points = islice(self.pae.grid(evaluated=True).points(), 2 * MAX_ITEMS)
        return {
            point.name: scene_setup(self.pae, point, made)
            for point in points
            if point.name not in self.item_setups
        }

    @property
    def item_names(self) -> list[str]:
        """The items that count, without those for practice and the checks."""
        return [name for name, item in self.item_setups.items() if item.keys.counts]

    @property
    def item_factor_names(self) -> list[str]:
        """The factors of the items that count, with k and γ where there are scenes."""
        return list(dict.fromkeys(name for item in self._rated_items for name in item.factors))

    @property
    def condition_factor_names(self) -> list[str]:
        distinct = {id(item.made): item.conditions for item in self._rated_items}.values()
        conditions = (condition for each in distinct for condition in each.values())
        return list(dict.fromkeys(name for each in conditions for name in each.factors))

    def factors_of(self, item: str, condition: str | None = None) -> dict[str, Factor]:
        """Return an item's factors and then a condition's. An unknown item raises KeyError."""
        setup = self.item_setups[item]
        made = setup.conditions.get(condition or "")
        return {**setup.factors, **(made.factors if made else {})}

    @property
    def _rated_items(self) -> list[ItemSetup]:
        return [item for item in self.item_setups.values() if item.keys.counts]

    @property
    def training_item_names(self) -> list[str]:
        return [name for name, item in self.items.items() if item.training]

    @property
    def screens(self) -> bool:
        """Whether a check, or the analysis of any task's kind of test, can exclude a listener."""
        own_rules = any(task.kind.screens or task.check_items for task in self.setups.values())
        return own_rules or bool(self.screening.model_fields_set)

    def anchors_for(self, item: Item | None = None) -> list[str]:
        """Return the anchors that are made for a ready-made item, or else for each scene."""
        if item is None:
            return self.anchors_of(ItemSetup("scene" if self.pae else "reference"))
        return self.anchors_of(ItemSetup("reference" if item.reference else None, keys=item))

    def anchors_of(self, item: ItemSetup) -> list[str]:
        """Return the anchors that are made for an item: those of any task."""
        anchors: list[str] = []
        for name in self.task_names:
            anchors += anchors_in_task(self, self.tasks.get(name, _NO_KEYS), item)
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
        return {
            name: set_up_task(
                name,
                self,
                self.tasks.get(name, _NO_KEYS),
                self.item_setups,
                component=self.component_of(name),
                own_lengths=self.audio.lengths == "own",
            )
            for name in self.task_names
        }
