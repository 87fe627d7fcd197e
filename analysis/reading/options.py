"""What the user said about how to read a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from analysis.errors import AnalysisError
from analysis.kinds import KINDS, kind_named
from analysis.reading.columns import FIELDS, FURTHER_FIELDS, Chosen
from analysis.reading.patterns import Pattern
from analysis.text.names import resolve

_COLUMNS_MAY_BE = ("listener", "item", "condition", "scale", "task")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `read_ratings`."""

    test: str | None
    columns: Chosen
    ignored: Sequence[str]
    by: Sequence[str]
    factors: Sequence[str]
    headings: Pattern | None
    split: Mapping[str, Pattern]
    columns_are: str | None
    trials_per_listener: int | None
    scale_words: Sequence[str]
    encoding: str | None
    sheet: str | None

    @classmethod
    def plain(cls) -> "Options":
        """Return the options of a user who gives none."""
        return cls(
            test=None,
            columns={},
            ignored=(),
            by=(),
            factors=(),
            headings=None,
            split={},
            columns_are=None,
            trials_per_listener=None,
            scale_words=(),
            encoding=None,
            sheet=None,
        )

    @classmethod
    def checked(cls, **given: Any) -> "Options":
        if given["headings"] and given["columns_are"]:
            raise AnalysisError("Give --headings or --columns-are, but not both.")
        if given["trials_per_listener"] is not None and given["trials_per_listener"] < 1:
            raise AnalysisError("--trials-per-listener: give a whole number from 1 up.")
        fields = {*FIELDS, *FURTHER_FIELDS, *(c for kind in KINDS.values() for c in kind.columns)}
        columns = {resolve(f, fields, "field", "columns"): h for f, h in given["columns"].items()}
        given["columns"] = columns
        given["split"] = {h: Pattern.parse(p, "--split") for h, p in dict(given["split"]).items()}
        if given["test"]:
            given["test"] = kind_named(given["test"]).test
        if given["headings"] is not None:
            given["headings"] = Pattern.parse(given["headings"], "--headings")
        if field := given["columns_are"]:
            field = field.lower().removesuffix("s")
            given["columns_are"] = resolve(field, _COLUMNS_MAY_BE, "field", "--columns-are")
        for key in ("by", "factors"):
            given[key] = [given[key]] if isinstance(given[key], str) else given[key]
        if isinstance(words := given["scale_words"], str):
            given["scale_words"] = words.split(",")
        return cls(**given)
