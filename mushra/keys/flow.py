"""The keys that say what listeners go through, and how they are let in."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from mushra.keys.fields import (
    Count,
    FilePath,
    Name,
    Section,
    Text,
    any_case,
    mistake,
    shorthand,
    yes_no_or,
)
from mushra.languages import phrase

_Access = Literal["open", "invitation"]
_EarlyEnd = Literal["declined", "headphones", "failed", "full", "closed"]


class Consent(Section):
    """A page on which listeners agree to take part, or leave."""

    title: Text = phrase("Consent")
    """The heading."""
    text: Text
    """What they agree to, in Markdown."""


class Level(Section):
    """A page on which listeners set their volume."""

    title: Text = phrase("Set your volume")
    """The heading."""
    text: Text = phrase(
        "Turn your device's volume down, play the sound, and raise the volume until it is "
        "comfortable. Then leave it there for the whole test."
    )
    """The instructions, in Markdown."""
    file: FilePath | None = None
    """The sound to play; by default one of the references."""


class HeadphoneCheck(Section):
    """A Huggins-pitch test that only listeners with headphones pass."""

    title: Text = phrase("Headphone check")
    """The heading."""
    text: Text = phrase(
        "Put on your headphones. Each round has three bursts of noise, and a faint tone is hidden "
        "in one of them. Say which."
    )
    """The instructions, in Markdown."""
    attempts: int = Field(default=2, ge=1, le=5)
    """How often a listener may try."""


class LoudspeakerCheck(Section):
    """A page on which listeners identify their loudspeakers."""

    title: Text = phrase("Check your loudspeakers")
    """The heading."""
    text: Text = phrase(
        "Sit in the middle, facing the front, and start with the volume low. Play each "
        "loudspeaker, and listen to where its sound comes from."
    )
    """The instructions, in Markdown."""


class Breaks(Section):
    """Pauses between trials."""

    every: Count
    """The number of trials between breaks."""
    seconds: int = Field(default=60, ge=0, le=3600)
    """The suggested length."""
    text: Text = phrase("Rest your ears for a moment. Your ratings so far are saved.")
    """What the page says, in Markdown."""


class Player(Section):
    """How stimuli are played."""

    open_reference: bool = True
    """Whether listeners can play the reference under its name."""
    restart_on_switch: bool = False
    """Starts again at each switch, instead of keeping the position."""
    loop: bool = True
    """Repeats the clip, or a part that listeners choose; `false` plays it once."""
    waveform: bool = True
    """Whether the reference's waveform is shown."""
    max_plays: Annotated[Count, Field(le=100)] | None = None
    """How often each signal may be played, always from its start."""


class RatingRules(Section):
    """How listeners answer. Each kind of test adds keys of its own to these."""

    comments: bool = False
    """Offers a field for comments."""
    require_heard: Annotated[bool | Literal["to-the-end"], yes_no_or("to-the-end")] = True
    """Every stimulus must be played, or played `to-the-end`, before the next trial."""


class Screening(Section):
    """Rules that the server applies while a listener takes the test."""

    checks_per_listener: Count | None = None
    """How many gold trials, and how many traps, a listener gets in a task; all by default."""
    gold_needed: Annotated[int, Field(ge=0)] | None = None
    """How many of their gold trials a listener must pass; all by default."""
    traps_needed: Annotated[int, Field(ge=0)] | None = None
    """How many of their traps a listener must pass; all by default."""
    min_variance: Annotated[float, Field(gt=0)] | None = None
    """Fails a listener whose scores in a task vary less than this."""
    training_attempts: Annotated[Count, Field(le=10)] | None = None
    """Each practice trial must be passed within so many attempts."""
    end_early: bool = False
    """Ends the test as soon as a listener has failed."""


def _free_parameter(name: str) -> str:
    if name in ("new", "invitation"):
        raise mistake(f"Links use '{name}' for something else. Choose another, such as 'id'.")
    return name


class Recruiting(Section):
    """Who may take part."""

    access: Annotated[_Access, any_case(_Access)] = "open"
    """`invitation` admits only the links that `mushra invite` makes."""
    max_listeners: Count | None = None
    """Admits nobody new beyond this number."""
    idle_minutes: Count = 60
    """After so long without a save, an unfinished listener's place and items go to others."""
    participant: Annotated[Name, AfterValidator(_free_parameter)] | None = None
    """The link's parameter that holds a participant id, such as `PROLIFIC_PID`."""


def _web_address(address: str) -> str:
    if not re.fullmatch(r"https?://[^\s/?#]+([/?#]\S*)?", address, re.IGNORECASE):
        raise mistake(f"'{address}' is not a web address. Start it with https://, without spaces.")
    if re.search("[{}]", address.replace("{participant}", "")):
        raise mistake("Only {participant} is filled in. Delete or replace the other braces.")
    return address


class Ending(Section):
    """The last page of those who do not finish."""

    title: Text | None = None
    """The heading."""
    text: Text | None = None
    """What it says, in Markdown."""
    code: Name | None = None
    """The code that they are given."""
    redirect: Annotated[Text, AfterValidator(_web_address)] | None = None
    """Where they are sent; `{participant}` stands for their id."""


def _expand_ending(value: Any) -> Any:
    return {"text": value} if isinstance(value, str) else value


class End(Section):
    """The last page."""

    title: Text = phrase("Thank you")
    """The heading."""
    text: Text = phrase("All your ratings are saved. You can close this page.")
    """What it says, in Markdown."""
    code: Name | None = None
    """A completion code, for listeners who finish."""
    redirect: Annotated[Text, AfterValidator(_web_address)] | None = None
    """Where listeners who finish are sent; `{participant}` stands for their id."""
    report: bool = False
    """Links listeners who finish to the current report, which names the conditions."""
    early: dict[
        Annotated[_EarlyEnd, any_case(_EarlyEnd)],
        Annotated[Ending, shorthand(_expand_ending, str | Ending)],
    ] = Field(default_factory=dict)
    """The other ways of ending: `declined`, `headphones`, `failed`, `full` and `closed`."""
