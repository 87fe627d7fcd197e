"""A plan: the power of each number of listeners and items, and what follows from it."""

import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import NamedTuple

import pandas as pd

from analysis.errors import AnalysisError
from analysis.figures import style
from analysis.figures.power import power_figure
from analysis.figures.style import Width, figure_style
from analysis.outputs import write_together
from analysis.planning.basis import Basis
from analysis.stats.conventions import ALPHA
from analysis.stats.power import MOST_PLANNED, POWER, PlannedTest, fewest
from analysis.text.labels import printable
from analysis.text.names import count
from analysis.text.spreadsheets import format_of, table_bytes
from analysis.text.tables import percent

USUAL_LISTENERS = (10, 20, 40, 100)
USUAL_ITEMS = (5, 10, 20, 40)
_LONG_SITTING = 45
"""Minutes."""
_WIDTH = 100


class Duration(NamedTuple):
    minutes: Callable[[int], float]
    """How long a listener takes who rates that many items."""
    source: str
    """What the minutes rest on, as the end of a sentence."""


class Power(NamedTuple):
    power: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Plan:
    basis: Basis
    difference: float
    listeners: Sequence[int]
    items: Sequence[int]
    items_each: int | None
    comparisons: int
    duration: Duration | None

    def power(self, listeners: int, items: int) -> Power:
        """The chance of finding the difference for new listeners and new items, with its range."""
        alpha = ALPHA / self.comparisons
        powers = [
            PlannedTest(self.difference, spread, alpha, self.items_each).power(listeners, items)
            for spread in self.basis.spreads
        ]
        return Power(median(powers), min(powers), max(powers))

    def minutes(self, items: int) -> int | None:
        if self.duration is None:
            return None
        return max(1, round(self.duration.minutes(min(items, self.items_each or items))))

    def table(self) -> pd.DataFrame:
        """A row for each number of listeners and of items."""
        rows = [
            (listeners, items, *self.power(listeners, items), self.minutes(items))
            for listeners in self.listeners
            for items in self.items
        ]
        columns = ["listeners", "items", "power", "power_low", "power_high", "minutes"]
        return pd.DataFrame(rows, columns=columns).round(4)

    def summary(self) -> str:
        """The table and the advice, for a terminal."""
        advice = (_fill(sentence, "- ") for sentence in self.advice())
        return "\n".join([_fill(self._question()), "", *self._grid(), "", *advice])

    def write(self, path: Path | str, width: Width | None = None) -> list[Path]:
        """Write the table, and beside it the figure as PDF, SVG and PNG."""
        path = Path(path)
        contents = {path: table_bytes(self.table(), format_of(path))}
        with figure_style(width=width):
            figure = power_figure(self.power, self.listeners, self.items, self._amount())
            for suffix, content in style.render(figure).items():
                contents[path.with_suffix(f".{suffix}")] = content
        write_together(contents)
        return list(contents)

    def advice(self) -> Iterator[str]:
        yield from map(self._listeners_for, self.items)
        yield from self._better_step()
        yield from self._recruiting()
        if self.duration:
            yield f"The minutes are one listener's, {self.duration.source}."
        long = [items for items in self.items if (self.minutes(items) or 0) > _LONG_SITTING]
        if long:
            yield (
                f"From {long[0]} items on, that is more than {_LONG_SITTING} minutes. Plan breaks, "
                "or give each listener some of the items: --items-per-listener shows what that "
                "costs."
            )
        yield self.basis.source

    def _amount(self) -> str:
        if self.basis.shares:
            return f"{100 * self.difference:g} percentage points"
        return f"{self.difference:g} point{'' if self.difference == 1 else 's'}"

    def _question(self) -> str:
        level = f"{ALPHA}" if self.comparisons == 1 else f"{ALPHA}/{self.comparisons}"
        scale = "" if self.basis.shares else f" on a scale that spans {self.basis.span:g}"
        if self.basis.from_half:
            scale = f" from chance (a share of {100 * (0.5 + self.difference):g}%)"
        text = (
            f"The chance of finding a true difference of {self._amount()}{scale}, so that it holds "
            f"for new listeners and new items (two-sided, at {level})."
        )
        rated = f"at most {count(self.items_each, 'item')}" if self.items_each else "every item"
        return f"{text} Each listener rates {rated}."

    def _grid(self) -> list[str]:
        def cell(found: Power) -> str:
            if len(self.basis.spreads) == 1:
                return percent(found.power)
            low, high = (percent(end).removesuffix("%") for end in (found.low, found.high))
            return f"{percent(found.power)} ({low} to {high})"

        rows = [["Listeners", *(f"{items} items" for items in self.items)]]
        for listeners in self.listeners:
            rows.append([str(listeners), *(cell(self.power(listeners, i)) for i in self.items)])
        if self.duration:
            rows.append(["Minutes", *(str(self.minutes(items)) for items in self.items)])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return ["  " + "   ".join(map(str.rjust, row, widths)) for row in rows]

    def _listeners_for(self, items: int) -> str:
        needed = fewest(lambda listeners: self.power(listeners, items).power)
        if needed:
            return f"With {items} items, {POWER:.0%} power takes {needed} listeners."
        most = self.power(MOST_PLANNED, items).power
        return (
            f"With {items} items, no panel reaches {POWER:.0%}: even {MOST_PLANNED:,} listeners "
            f"give {percent(most)}."
        )

    def _better_step(self) -> Iterator[str]:
        """Whether to add listeners or items to the plan nearest to 20 listeners and 10 items."""
        listeners = min(self.listeners, key=lambda n: abs(n - 20))
        items = min(self.items, key=lambda n: abs(n - 10))
        now = self.power(listeners, items).power
        if now >= POWER:
            return
        with_listeners = self.power(2 * listeners, items).power
        with_items = self.power(listeners, 2 * items).power
        if self.power(MOST_PLANNED, MOST_PLANNED).power < POWER:
            verdict = "The difference is too small for any test of a practical size"
        elif self.power(MOST_PLANNED, items).power < POWER and with_items > with_listeners:
            verdict = "More items would help, and more listeners alone would not"
        elif with_items > with_listeners:
            verdict = "More items help more than more listeners"
        else:
            verdict = "More listeners help more than more items"
        text = (
            f"{verdict}. {listeners} listeners on {items} items give {percent(now)}; twice the "
            f"listeners give {percent(with_listeners)}, and twice the items {percent(with_items)}."
        )
        if needed := fewest(lambda items: self.power(listeners, items).power):
            text += f" {listeners} listeners reach {POWER:.0%} with {needed} items."
        yield text

    def _recruiting(self) -> Iterator[str]:
        kept = self.basis.kept
        if kept is None:
            yield "These are analysed listeners. Recruit more, as screening leaves some out."
        elif kept < 1:
            listeners = min(self.listeners, key=lambda n: abs(n - 20))
            yield (
                f"Screening kept {percent(kept)} of the pilot's listeners. To keep {listeners}, "
                f"recruit about {math.ceil(round(listeners / kept, 6))}."
            )


def make_plan(
    basis: Basis,
    *,
    difference: float | None = None,
    listeners: Sequence[int] = (),
    items: Sequence[int] = (),
    items_per_listener: int | None = None,
    comparisons: int = 1,
    duration: Duration | None = None,
) -> Plan:
    """Plan a test of one difference.

    Args:
        basis: The spread, from `pilot_basis` or `published_basis`.
        difference: In the scores' unit, or as a share from 0 to 1. By default a tenth of the scale.
        listeners: The sizes of panel to try, after screening.
        items: The numbers of items to try.
        items_per_listener: The most items that one listener rates. By default all.
        comparisons: The number of planned claims, over which the level is divided.
        duration: How long a listener takes.
    """
    difference = basis.span / 10 if difference is None else difference
    if basis.from_half and not 0 < difference <= 0.5:
        raise AnalysisError(
            "--difference: give the share's distance from a half, above 0 and at most 0.5. For a "
            "share of 60%, that is 0.1."
        )
    if not 0 < difference <= basis.span:
        unit = "a share, such as 0.1 for 10 percentage points" if basis.shares else "a difference"
        raise AnalysisError(f"--difference: give {unit}, above 0 and at most {basis.span:g}.")
    for flag, numbers in {"--listeners": listeners, "--items": items}.items():
        if not all(2 <= number <= 100 * MOST_PLANNED for number in numbers):
            raise AnalysisError(f"{flag}: give a whole number from 2 to {100 * MOST_PLANNED:,}.")
    return Plan(
        basis=basis,
        difference=difference,
        listeners=sorted(set(listeners or USUAL_LISTENERS)),
        items=sorted(set(items or USUAL_ITEMS)),
        items_each=items_per_listener,
        comparisons=comparisons,
        duration=duration,
    )


def _fill(text: str, prefix: str = "") -> str:
    indent = " " * len(prefix)
    return textwrap.fill(
        printable(text),
        _WIDTH,
        initial_indent=prefix,
        subsequent_indent=indent,
        break_on_hyphens=False,
    )
