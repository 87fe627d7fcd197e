"""The kinds of step that a listener goes through."""

from mushra.steps.breaks import BreakKind
from mushra.steps.consent import ConsentKind
from mushra.steps.headphones import HeadphonesKind
from mushra.steps.kind import Draft, Kind, Response, Step, View
from mushra.steps.level import LevelKind
from mushra.steps.loudspeakers import LoudspeakersKind
from mushra.steps.page import PageKind
from mushra.steps.questions import QuestionsKind
from mushra.steps.trial import TrialKind

__all__ = ["KINDS", "Draft", "Kind", "Response", "Step", "TrialKind", "View", "step_kind"]

# Steps before and after the trials come in this order.
KINDS: dict[str, Kind] = {
    kind.name: kind
    for kind in (
        ConsentKind(),
        QuestionsKind(),
        LoudspeakersKind(),
        LevelKind(),
        HeadphonesKind(),
        PageKind(),
        BreakKind(),
    )
}


def step_kind(name: str) -> Kind:
    """A step of any other name is a trial, named after its kind of test."""
    return KINDS.get(name) or TrialKind()
