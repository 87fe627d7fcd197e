"""The study as a whole."""

import re
from itertools import product
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from mushra.keys.fields import (
    NO,
    Count,
    Name,
    Section,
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
    Player,
    RatingRules,
    Recruiting,
    Task,
)
from mushra.keys.material import Anchors, Audio, Item, Pae
from mushra.keys.order import Entry, TypedEntry, expand_entry
from mushra.keys.questions import Question
from stimuli_gen.design import MIXTURE, item_name

FORMAT = 1
DEFAULT_TASK = "overall"

_Test = Literal["mushra", "preference"]
_Order = Literal["random", "fixed"]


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


def _expand_order(value: Any) -> Any:
    """`random` and `fixed` become an empty group, which stands for all items."""
    if not isinstance(value, str):
        return expand_entry(value)
    if value.casefold() not in ("random", "fixed"):
        raise mistake(f"'{value}' is not an order. Write random, fixed, or a list of items.")
    return {"random" if value.casefold() == "random" else "sequence": []}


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


class Study(Section):
    """A MUSHRA Lab study file."""

    format: Annotated[int, Field(ge=1), AfterValidator(_known_format)] = FORMAT
    """The version of this file's format."""
    title: Annotated[Text, Field(min_length=1)] = "Listening test"
    """The study's name, which listeners see."""
    test_id: Name | None = None
    """The `session_test_id` of `mushra export --format webmushra`; the title by default."""
    seed: int = Field(default=1, ge=0, lt=2**32)
    """Decides the decorrelation filters and each listener's order."""
    test: Annotated[_Test, any_case(_Test)] = "mushra"
    """The kind of trial."""
    pae: Pae | None = None
    """Generates the stimuli by primary-ambient extraction."""
    items: dict[Name, Item] = Field(default_factory=dict)
    """Ready-made audio by item, in place of `pae`."""
    anchors: Anchors | None = None
    """By default the mixture in a PAE MUSHRA test, and else none."""
    audio: Audio = Audio()
    """How the audio of `items` is prepared."""
    tasks: Annotated[
        dict[Name, Task], shorthand(_expand_tasks, str | list[str] | dict[str, Task | str | None])
    ] = Field(default_factory=dict)
    """What listeners judge, by name. In a PAE study this rewords the tasks of `pae`."""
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
    training: bool = True
    """Starts each task with examples and a practice trial."""
    order: Annotated[Entry, shorthand(_expand_order, _Order | list[TypedEntry] | Entry)] = Entry(
        random=[]
    )
    """`random`, `fixed`, or a list of items, pages and groups."""
    items_per_listener: Count | None = None
    """Gives each listener only this many items, the least rated first."""
    max_signals: int = Field(default=12, ge=2, le=12)
    """An item with more stimuli than this is split into several trials."""
    breaks: Annotated[Breaks | None, shorthand(_expand_breaks, int | Literal[False] | Breaks)] = (
        None
    )
    """Pauses between trials; a number means `every`."""
    player: Player = Player()
    """How stimuli are played."""
    rating: RatingRules = RatingRules()
    """The scale and its rules."""
    recruiting: Recruiting = Recruiting()
    """Who may take part."""
    end: Annotated[End, shorthand(_expand_end, str | End)] = End()
    """The last page."""

    @property
    def task_names(self) -> list[str]:
        return list(self.pae.tasks if self.pae else self.tasks or [DEFAULT_TASK])

    @property
    def item_names(self) -> list[str]:
        """The items that count, without those that are only for practice."""
        if self.pae:
            grid = product(self.pae.pairs, self.pae.k, self.pae.gamma)
            return [item_name(*point) for point in grid]
        return [name for name, item in self.items.items() if not item.training]

    @property
    def training_item_names(self) -> list[str]:
        return [name for name, item in self.items.items() if item.training]

    def anchors_for(self, item: Item | None = None) -> list[str]:
        if item is not None and item.anchors is not None:
            return list(item.anchors)
        if self.anchors is not None:
            return list(self.anchors)
        return [MIXTURE] if self.pae and self.test == "mushra" else []

    def labels_for(self, task: str) -> list[str]:
        return self.tasks.get(task, Task()).labels or self.rating.labels
