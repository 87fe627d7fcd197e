"""The key that names a study's objective measures."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from mushra.keys.fields import Name, Section, any_case, mistake, one_or_more, shorthand
from mushra.keys.tree import fold_key
from mushra.messages import suggest

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")

_Direction = Literal["higher", "lower"]
_Channels = Literal["all", "each", "mono", "stereo"]


def _known_name(name: str) -> str:
    file, _, function = name.rpartition(":")
    is_function = file.casefold().endswith(".py") and function.isidentifier()
    if is_function or name.casefold().endswith(TABLE_SUFFIXES):
        return name
    if ".py" in name.casefold():
        raise mistake(f"'{name}' is not a file and a function. Write it as in mine.py:distance.")
    from stimuli_gen.measures.registry import MEASURES

    for known in MEASURES:
        if fold_key(known) == fold_key(name):
            return known
    raise mistake(
        f"'{name}' is no built-in measure. {suggest(name, MEASURES)} Give any other as a "
        "function, as in mine.py:distance, or as a table, as in visqol.csv."
    )


class MeasureKeys(Section):
    """One objective measure, or a table of several."""

    name: Annotated[str, AfterValidator(_known_name)]
    """A built-in measure such as si-sdr, a function such as mine.py:distance, or a CSV file."""
    label: Name | None = None
    """What the results call a function's measure; the function's name by default."""
    unit: Name | None = None
    """The unit of a function's or a table's figures."""
    better: Annotated[_Direction, any_case(_Direction)] | None = None
    """Which of a function's or a table's figures are meant to be the better ones."""
    rate: Annotated[int, Field(ge=1000, le=384000)] | None = None
    """The rate in Hz at which a function gets its audio; that of the stimuli by default."""
    channels: Annotated[_Channels, any_case(_Channels)] = "all"
    """What a function gets: `all` channels, `each` in turn, the `mono` downmix, only `stereo`."""

    @property
    def is_table(self) -> bool:
        return self.name.casefold().endswith(TABLE_SUFFIXES)

    @property
    def is_function(self) -> bool:
        return ":" in self.name and not self.is_table

    @property
    def is_built_in(self) -> bool:
        return not (self.is_table or self.is_function)

    @property
    def column(self) -> str:
        """The NAME of its column `measure_NAME`, unless it is a table."""
        return self.label or self.name.rpartition(":")[2]

    @model_validator(mode="after")
    def _keys_apply(self) -> Self:
        allowed = {"name", "unit", "better"} if self.is_table else {"name"}
        if not self.is_function and (idle := sorted(self.model_fields_set - allowed)):
            raise mistake(f"`{idle[0]}` has no effect on {self.name}. Delete it.")
        return self


def _expand(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


def _distinct(measures: list[MeasureKeys]) -> list[MeasureKeys]:
    names = [each.name if each.is_table else each.column for each in measures]
    folded = [name.casefold() for name in names]
    for name in names:
        if folded.count(name.casefold()) > 1:
            raise mistake(f"'{name}' is there twice. Delete one, or give a function a `label`.")
    return measures


Measures = Annotated[
    list[Annotated[MeasureKeys, shorthand(_expand, str | MeasureKeys)]],
    one_or_more(str | MeasureKeys),
    AfterValidator(_distinct),
]
