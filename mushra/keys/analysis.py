"""The key that states what the author wants to know from the ratings."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from analysis.analysis_plan import Claim, ClaimKind
from mushra.keys.fields import Count, Name, Section, mistake, one_or_more

MAX_CLAIMS = 100
_KINDS: tuple[ClaimKind, ...] = ("better", "no_worse", "equivalent")


class StatedClaim(Section):
    """One claim about two conditions."""

    better: Name | None = None
    """The condition that is claimed to be better `than` another."""
    no_worse: Name | None = None
    """The condition that is claimed to be no worse `than` another, within the `margin`."""
    equivalent: Name | None = None
    """The condition that is claimed to be equivalent `to` another, within the `margin`."""
    than: Name | None = None
    """The other condition."""
    to: Name | None = None
    """The other condition, after `equivalent`."""
    margin: Annotated[float, Field(gt=0)] | None = None
    """The largest difference that does not matter, in the unit of the scores."""
    task: Name | None = None
    """The task that the claim is about; by default every task that has both conditions."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if sum(getattr(self, kind) is not None for kind in _KINDS) != 1:
            raise mistake(
                "A claim needs exactly one of `better`, `no_worse` and `equivalent`, "
                "as in {better: ours, than: opus}."
            )
        word = "to" if self.equivalent else "than"
        if (self.than is None) == (self.to is None):
            raise mistake(
                f"Name the one other condition, as in {{{self.kind}: ours, {word}: opus}}."
            )
        if self.a == self.b:
            raise mistake(f"The claim compares '{self.a}' with itself. Name another condition.")
        if self.margin is None and not self.better:
            raise mistake(
                f"`{self.kind}` needs a `margin`: the largest difference that does not matter, "
                "such as 5 on a scale of 0 to 100."
            )
        return self

    @property
    def kind(self) -> ClaimKind:
        return next(kind for kind in _KINDS if getattr(self, kind) is not None)

    @property
    def a(self) -> str:
        return self.better or self.no_worse or self.equivalent or ""

    @property
    def b(self) -> str:
        return self.than or self.to or ""

    def as_claim(self) -> Claim:
        """Return the claim as the analysis takes it."""
        return Claim(self.kind, self.a, self.b, self.margin, self.task)


class Analysis(Section):
    """What the report is to answer. It may be edited at any time."""

    listeners: Count | None = None
    """How many listeners are planned. Until then, the report is marked as interim."""
    claims: Annotated[
        list[StatedClaim], Field(max_length=MAX_CLAIMS), one_or_more(StatedClaim)
    ] = []
    """Claims to test, such as {no_worse: ours, than: opus, margin: 5}."""
    by: Annotated[list[Name], one_or_more(str)] = []
    """A question, or a factor of the items, by whose groups the results are compared."""
    curve: Name | None = None
    """A numeric factor of the conditions, against which the scores are drawn."""
