"""A file's table while its columns are being given their meanings."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from analysis.errors import AnalysisError
from analysis.kinds import Task, kind_of_columns
from analysis.ratings import DEFAULT_TASK, ONE_ITEM
from analysis.reading.columns import is_bookkeeping
from analysis.reading.doubts import doubt
from analysis.reading.numbers import holds_numbers
from analysis.reading.options import Options
from analysis.reading.sheet import Sheet
from analysis.text.names import simplify


@dataclass
class Draft:
    sheet: Sheet
    options: Options
    table: pd.DataFrame
    stem: str
    """The listener's name, if the file has only one."""
    alone: bool
    """Whether no other file is read with it."""
    taken: dict[str, str] = field(default_factory=dict)
    """The heading that holds each field."""
    certain: set[str] = field(default_factory=set)
    """The fields that an option or the file's tool named, so that they are no guess."""
    kinds: list[type[Task]] = field(default_factory=list)
    """The kinds of test in the file, if anything tells."""

    @property
    def name(self) -> str:
        return self.sheet.name

    @property
    def needed(self) -> list[str]:
        """The columns that the kinds have after the listener and the item."""
        kinds = self.kinds or [kind_of_columns([])]
        return list(dict.fromkeys(column for kind in kinds for column in kind.columns))

    @property
    def has_a_row_for_each_trial(self) -> bool:
        return not set(self.needed) <= {"condition", "score"}

    @property
    def spare(self) -> list[str]:
        return [heading for heading in self.table if heading not in self.taken.values()]

    def headed(self, names: Sequence[str]) -> dict[str, str]:
        """Return the heading of each of these columns that the table has, however it is spelt."""
        headings = {simplify(heading): heading for heading in self.table if simplify(heading)}
        found = {
            name: name if name in self.table else headings.get(simplify(name)) for name in names
        }
        return {name: heading for name, heading in found.items() if heading and "{" not in name}

    @property
    def factors(self) -> dict[str, str]:
        """The heading of each column that was named as a group or a factor, by that name."""
        return self.headed([*self.options.factors, *self.options.by])

    def labels(self) -> list[str]:
        """The spare columns of text, which may name something that was not recognised."""
        return [
            heading
            for heading in self.spare
            if heading not in self.factors.values()
            and not (heading and (is_bookkeeping(heading) or heading == self.sheet.page_column))
            and self.table[heading].nunique() > 1
            and not holds_numbers(self.table[heading])
        ]

    def put(self, name: str, heading: str, cells: Sequence[str] | pd.Series) -> None:
        """Take a field from a column that we made."""
        self.table = self.table.assign(**{heading: cells})
        self.taken[name] = heading
        self.certain.add(name)

    def completed(self, ratings: pd.DataFrame) -> pd.DataFrame:
        """With one listener, task or item where no column names them."""
        defaults = {"listener": self.stem, "task": DEFAULT_TASK, "item": ONE_ITEM}
        return ratings.assign(**{f: text for f, text in defaults.items() if f not in ratings})

    def doubt(
        self, cause: str, cure: Sequence[str], more: str = "", ratings: pd.DataFrame | None = None
    ) -> AnalysisError:
        """The error that shows `ratings`, or else the columns that are taken so far."""
        if ratings is None:
            ratings = pd.DataFrame({f: self.table[heading] for f, heading in self.taken.items()})
        return doubt(f"{self.name}: {cause}", self.completed(ratings), cure, more)

    def note(self, text: str) -> None:
        self.sheet.notes.append(f"{self.name}: {text}")

    def warn(self, text: str) -> None:
        self.sheet.warnings.append(f"{self.name}: {text}")
