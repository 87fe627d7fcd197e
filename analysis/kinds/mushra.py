"""MUSHRA (ITU-R BS.1534-3): every version of an item on one page, scored from 0 to 100.

Post-screening is decided for each task, after repeated ratings are averaged.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import pandas as pd

from analysis import figures
from analysis.kinds.shared.anova_task import AnovaTask
from analysis.kinds.shared.sections import Block, Folded, left_out
from analysis.kinds.shared.tables import table
from analysis.kinds.shared.task import TaskInput
from analysis.ratings import (
    KEY,
    LEAST_FOR_A_COPY,
    SHORT_SCALE,
    Scale,
    find_scale,
    numbers,
    off_scale,
    refuse,
)
from analysis.ratings.exclusions import FAILED, Screening
from analysis.ratings.roles import Roles
from analysis.rules import NEARLY_PERFECT, ONE_SLIP_ITEMS, too_many_slips
from analysis.stats.checks import SKEW_LIMIT
from analysis.study_info import StudyInfo
from analysis.text.names import count, listing, natural_order, quoted
from analysis.text.tables import UNDEFINED, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOW_REFERENCE = 80
_EXCELLENT = 80
_LEAST_FOR_SKEW = 8  # With fewer listeners, chance alone skews many stimuli.
_PERCENT_OF_LISTENERS = 25


@dataclass(frozen=True)
class Check:
    """On how many of a listener's items each rule was tried, and broken."""

    reference_items: int
    reference_below_90: int
    anchor_items: int
    anchor_above_90: int

    @property
    def shown(self) -> dict[str, str]:
        rules = {
            "Reference below 90": (self.reference_below_90, self.reference_items),
            "7 kHz anchor above 90": (self.anchor_above_90, self.anchor_items),
        }
        return {
            rule: f"{slips} of {count(items, 'item')}" if items else UNDEFINED
            for rule, (slips, items) in rules.items()
        }


@dataclass(frozen=True, kw_only=True)
class MushraTask(AnovaTask):
    test = "mushra"
    reference_noun = "hidden reference"
    optional_reference = True
    standard_roles = True
    count_repeats = False  # Split trials repeat the reference and the anchors.
    figure_name = "boxplots"

    @classmethod
    def read_scores(cls, frame: pd.DataFrame) -> pd.Series:
        scores = numbers(frame)
        refuse(off_scale(scores), scores, "is outside 0–100")
        return scores

    @classmethod
    def screen(cls, given: TaskInput) -> Screening:
        return apply_rules(given.ratings, given.roles, _scale(given), given.aside)

    @classmethod
    def analyze(cls, given: TaskInput) -> Self:
        return cls(**cls.fields(given, _scale(given)))

    def screening_section(self) -> Iterator[Block]:
        yield " ".join(_rules(self))
        yield from left_out(self)
        yield Folded("Every listener", listeners_table(self))

    @property
    def caption(self) -> str:
        return (
            "Scores of each condition, pooled over listeners and items. Boxes span Tukey's hinges "
            "around the median; whiskers reach the last rating within 1.5 interquartile ranges, "
            "and plus signs mark scores beyond."
        )

    @property
    def panel_label(self) -> str:
        return self.axis.label

    def draw_panel(self, axes: "Axes") -> None:
        ratings = self.screened_out if self.only_screened_out else self.ratings
        figures.axes.draw_boxes(axes, self, ratings, "vertical", fliers=True)

    @property
    def split_caption(self) -> str:
        return self.caption

    def draw_split_panel(self, axes: "Axes", factor: str, levels: Sequence[str]) -> None:
        figures.panels.draw_level_boxes(axes, self, factor, levels)

    def warnings(self) -> Iterator[str]:
        if not self.order:
            return
        if not self.scale.is_mushra:
            yield (
                f"The scores lie within {self.scale}, not on MUSHRA's 0–100 scale. They are "
                "analysed as they are, without post-screening."
            )
        if self.roles.reference is None:
            yield "No hidden reference was found. If there is one, name it with --reference."
        if doubtful := [name for name in self.roles.systems if "anchor" in name.casefold()]:
            yield (
                f"Analysed as a system, although named like an anchor: {quoted(doubtful)}. "
                "Name an anchor with --anchor, and the 7 kHz one with --mid-anchor."
            )
        yield from _reference_not_on_top(self)
        yield from _too_good(self)
        yield from _skewed(self)
        checks = self.screening.checks
        slipped = [
            name
            for name in self.screening.excluded
            if self.excluded[name].startswith(FAILED)
            and max(checks[name].reference_below_90, checks[name].anchor_above_90) <= 1
        ]
        if slipped:
            yield (
                f"With {ONE_SLIP_ITEMS} items or fewer, a single slip fails post-screening, as it "
                f"did for {listing(slipped)}. Compare the results with --no-screening."
            )

    @classmethod
    def table_warnings(cls, ratings: pd.DataFrame) -> Iterator[str]:
        for _, scores in ratings.groupby("task")["score"]:
            high = scores[scores > SHORT_SCALE]
            if 0 < len(high) <= len(scores) / 50:
                exceptions = listing((f"{score:g}" for score in high), 4)
                yield (
                    f"The scores are at most {SHORT_SCALE}, but for {exceptions}. "
                    "The scale is taken as 0–100; if it is shorter, correct those."
                )
        yield from _copies(ratings)

    @classmethod
    def describe_trials(cls, tasks: Sequence[Self], study: StudyInfo) -> Iterator[str]:
        if len({task.scale for task in tasks}) > 1:
            ranges = listing(f"{task.scale} for “{task.title}”" for task in tasks)
            yield f"Their scores lie within {ranges} ⟦name the procedure and its scales⟧."
        elif tasks[0].scale.is_mushra:
            based = all(task.roles.reference for task in tasks)
            basis = "based on MUSHRA (ITU-R BS.1534-3)" if based else "⟦name the procedure⟧"
            own = {tuple(task.axis.marks.values() or study.labels or ()) for task in tasks}
            labels = f", labelled {quoted(min(own), 10)}" if len(own) == 1 and all(own) else ""
            yield f"In a test {basis}, they rated stimuli on a scale from 0 to 100{labels}."
        else:
            yield f"Their scores lie within {tasks[0].scale} ⟦name the procedure and its scale⟧."

    @classmethod
    def describe_screening(cls, tasks: Sequence[Self], scope: str) -> Iterator[str]:
        screened = [task for task in tasks if not task.screening.skipped]
        rules = []
        if any(task.roles.reference for task in screened):
            rules.append("the hidden reference below 90 on more than 15% of their items")
        if any(task.roles.mid_anchor for task in screened):
            rules.append(
                "the 7 kHz anchor above 90 on more than 15% of their items (not counting against "
                "them items on which more than 25% of listeners did so)"
            )
        if rules:
            yield f"Listeners were to be excluded{scope} if they rated {', or '.join(rules)}."
        else:
            yield "No post-screening was applied."


def analyze_mushra(
    given: TaskInput, scale: Scale, *, screen: bool, differences: Sequence[float]
) -> MushraTask:
    """Analyse one task on a scale that the caller knows."""
    given = replace(given, screen=screen, differences=differences, from_study=scale.is_mushra)
    return MushraTask(**MushraTask.fields(given, scale))


def _reference_not_on_top(task: MushraTask) -> Iterator[str]:
    everyone = pd.concat([task.ratings, task.screened_out])
    mean = everyone.loc[everyone["condition"] == task.roles.reference, "score"].mean()
    if task.scale.is_mushra and mean < _LOW_REFERENCE:
        cure = "--no-screening" if task.info else "--test rating, which screens nobody on it"
        yield (
            f"The hidden reference has a mean score of {mean:.1f}, far below the "
            f"{NEARLY_PERFECT} that MUSHRA expects. If it need not be the top of the scale, "
            f"analyse the ratings with {cure}."
        )


def _too_good(task: MushraTask) -> Iterator[str]:
    means = [found.value for name, found in task.estimates.items() if name in task.roles.systems]
    high = sum(mean >= _EXCELLENT for mean in means)
    if task.scale.is_mushra and 2 * high > len(means):
        which = "The system has" if len(means) == 1 else f"{high} of the {len(means)} systems have"
        yield (
            f"{which} a mean score of {_EXCELLENT}–100. MUSHRA is meant for intermediate quality, "
            "and its results may be invalid here. BS.1116 is the test for small impairments."
        )


def _skewed(task: MushraTask) -> Iterator[str]:
    if (found := task.residuals) and task.n_listeners >= _LEAST_FOR_SKEW:
        strong = found.skewed_beyond(SKEW_LIMIT)
        if 2 * strong > found.n_stimuli:
            yield (
                f"The scores are strongly skewed (beyond ±{SKEW_LIMIT}) in {strong} of "
                f"{count(found.n_stimuli, 'combination')} of condition and item. See whether "
                "Friedman's test and the permutation tests agree with the ANOVA and the t-tests."
            )


def _scale(given: TaskInput) -> Scale:
    return Scale() if given.from_study else find_scale(given.ratings["score"])


def apply_rules(
    ratings: pd.DataFrame, roles: Roles, scale: Scale, aside: dict[str, str]
) -> Screening:
    """Both rules on one task. Listeners set `aside` have no say in which items are exempt."""
    if not scale.is_mushra:
        return Screening(skipped="the rules need a 0–100 scale")
    if roles.reference is None and roles.mid_anchor is None:
        return Screening(skipped="there is neither a hidden reference nor a 7 kHz anchor")

    def scores(condition: str | None) -> pd.Series:
        rows = ratings[ratings["condition"] == condition]
        return rows.groupby(["listener", "item"])["score"].mean()

    missed = scores(roles.reference) < NEARLY_PERFECT
    overrated = scores(roles.mid_anchor) > NEARLY_PERFECT
    panel = overrated[~overrated.index.isin(list(aside), level="listener")].groupby("item")
    exempt = natural_order(
        panel.size().index[100 * panel.sum() > _PERCENT_OF_LISTENERS * panel.size()]
    )
    overrated &= ~overrated.index.isin(exempt, level="item")

    listeners = natural_order(ratings["listener"])
    tallies = pd.concat(
        [slips.groupby("listener").agg(["size", "sum"]) for slips in (missed, overrated)], axis=1
    )
    rows = tallies.reindex(listeners).fillna(0).astype(int).to_numpy().tolist()
    checks = {listener: Check(*row) for listener, row in zip(listeners, rows, strict=True)}
    excluded = {name: reason for name, check in checks.items() if (reason := _broken(check))}
    remark = (
        f"More than 25% of listeners rate the 7 kHz anchor above 90 on {quoted(exempt)}, so that "
        "counts against nobody."
    )
    rule = "A listener is left out of a task if they break a rule on more than 15% of its items."
    return Screening(excluded, checks, exempt, rule=rule, remark=remark if exempt else None)


def _broken(check: Check) -> str:
    rules = [
        ("the hidden reference below 90", check.reference_below_90, check.reference_items),
        ("the 7 kHz anchor above 90", check.anchor_above_90, check.anchor_items),
    ]
    return "; ".join(
        f"rated {what} on {slips} of {count(items, 'item')}"
        for what, slips, items in rules
        if too_many_slips(slips, items)
    )


def _rules(task: MushraTask) -> Iterator[str]:
    if task.screening.skipped:
        yield f"There is no post-screening: {task.screening.skipped}."
        return
    reference, anchor = task.roles.reference, task.roles.mid_anchor
    yield " ".join(
        f"Rating the {role} (“{name}”) {slip} 90 on more than 15% of items excludes a listener."
        if name
        else f"There is no {role}, so its rule does not apply."
        for role, name, slip in [
            ("hidden reference", reference, "below"),
            ("7 kHz anchor", anchor, "above"),
        ]
    )
    if task.screening.remark:
        yield task.screening.remark
    if any(0 < check.reference_items <= ONE_SLIP_ITEMS for check in task.screening.checks.values()):
        yield f"With {ONE_SLIP_ITEMS} items or fewer, a single slip excludes a listener."


def listeners_table(task: MushraTask) -> Table:
    rules = {"Reference below 90": "reference_below_90", "Reference items": "reference_items"}
    if task.roles.mid_anchor:
        rules |= {"Anchor above 90": "anchor_above_90", "Anchor items": "anchor_items"}
    if task.screening.skipped:
        rules = {}
    return table(
        "listeners",
        "Every listener: on how many items a screening rule was broken, and r, the correlation "
        "with the mean of the other analysed listeners.",
        ["Listener", "Analysed", *rules, "r"],
        (
            [
                *[name, name not in task.excluded],
                *(getattr(task.screening.checks[name], tally) for tally in rules.values()),
                task.agreement.correlations.get(name),
            ]
            for name in natural_order([*task.listeners, *task.excluded])
        ),
    )


def _copies(ratings: pd.DataFrame) -> Iterator[str]:
    """Listeners whose scores are all the same are probably one listener, stored twice."""
    rated = ratings[ratings["excluded"].isna()]
    rated = rated.drop_duplicates([*KEY, "score"])
    rows = pd.util.hash_pandas_object(rated[[*KEY[1:], "score"]], index=False)
    scores = rated.groupby("listener")["score"]
    telling = (scores.size() >= LEAST_FOR_A_COPY) & (scores.nunique() > 2)
    prints = rows.groupby(rated["listener"]).sum()[telling]
    for _, twins in prints[prints.duplicated(keep=False)].groupby(prints):
        yield (
            f"{listing(natural_order(twins.index))} gave exactly the same scores, and each is "
            "counted. If one listener was stored twice, drop the copy with --exclude-listener."
        )
