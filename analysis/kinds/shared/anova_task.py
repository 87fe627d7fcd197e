"""Scores that are analysed by repeated-measures ANOVA and paired tests, as BS.1534-3 asks."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Self

import pandas as pd

from analysis.kinds.shared import anova_sections, anova_tables, sections
from analysis.kinds.shared.findings import against_reference, controls, overall, ranking, room
from analysis.kinds.shared.sections import Block, Sections
from analysis.kinds.shared.task import Task, TaskInput, view_factors
from analysis.kinds.shared.wording import (
    APPROXIMATION,
    effect_statistics,
    omnibus_statistics,
    term_name,
)
from analysis.ratings import Scale, average_repeats
from analysis.ratings.exclusions import Screening
from analysis.ratings.grouping import distinct_within
from analysis.stats.checks import agreement, check_residuals
from analysis.stats.conventions import DRAWS, significant
from analysis.stats.description import by_level, describe, find_outliers
from analysis.stats.factorial import factorial
from analysis.stats.mixed import MixedModel
from analysis.stats.pairs import Pair, compare_pairs
from analysis.stats.power import SampleSize, sample_sizes
from analysis.stats.repeated_measures import AnovaResults, Omnibus, omnibus
from analysis.stats.spread import spread_of_scores
from analysis.text.names import listing
from analysis.text.tables import Table


@dataclass(frozen=True, kw_only=True)
class AnovaTask(Task, AnovaResults):
    screens = True

    @classmethod
    def fields(cls, given: TaskInput, scale: Scale) -> dict[str, Any]:
        """Screen the listeners, and analyse the others."""
        screening = cls.screen(given) if given.screen else Screening(skipped="it was switched off")
        eligible = average_repeats(given.eligible)
        failed = eligible["listener"].isin(screening.excluded)
        ratings = eligible[~failed].reset_index(drop=True)
        ratings["outlier"] = find_outliers(ratings)

        systems = ratings[ratings["condition"].isin(given.roles.systems)]
        apart = 2 <= systems["condition"].nunique() < ratings["condition"].nunique()
        main = systems if apart else ratings
        disjoint = bool(distinct_within(ratings, ["item"], "condition").max(initial=0) == 1)
        pairs = compare_pairs(ratings, given.seed, across_items=disjoint)
        all_conditions, systems_only = omnibus(ratings), omnibus(systems) if apart else None
        roles = given.roles
        return {
            **given.common(ratings, screening.excluded),
            "scale": scale,
            "screening": screening,
            "screened_out": eligible[failed],
            "conditions": {
                name: describe(ratings[ratings["condition"] == name], roles.of(name), given.seed)
                for name in given.conditions
            },
            "views": {factor: by_level(ratings, factor) for factor in view_factors(ratings)},
            "all_conditions": all_conditions,
            "systems_only": systems_only,
            "factorial": factorial(systems),
            "pairs": pairs,
            "residuals": check_residuals(main),
            "agreement": agreement(main),
            "sample_sizes": _sample_sizes(
                given, scale, main, pairs, systems_only or all_conditions
            ),
        }

    def findings(self) -> Iterator[str]:
        conditions = self.main.conditions
        kind = "systems" if set(conditions) <= set(self.roles.systems) else "conditions"
        if len(conditions) == 1:
            yield from ranking(self, conditions, kind)
            return
        if self.n_listeners > 1:
            yield from _omnibus(self, kind)
        # A lone system is compared with the reference and anchors, not ranked among them.
        ranked = [name for name in conditions if name in self.roles.systems] or conditions
        yield from ranking(self, ranked, kind)
        if self.n_listeners > 1:
            yield from against_reference(self)
            yield from _interactions(self, kind)

    def table(self) -> Table:
        return anova_tables.conditions_table(self)

    @abstractmethod
    def screening_section(self) -> Iterator[Block]: ...

    def sections(self) -> Sections:
        pairs = anova_tables.pairs_table(self)
        return {
            "Scores": [sections.ratings_plot(self), sections.means_plot(self), self.table()],
            **sections.views(self),
            "Which conditions differ": sections.differences(self, "paired t-tests", pairs),
            "Screening": self.screening_section(),
            "Analysis of variance": anova_sections.variance(self),
            "Assumptions and agreement": anova_sections.checks(self),
            "Listeners needed": anova_sections.planning(self),
        }

    def empty_sections(self) -> Sections:
        unscreened = [anova_tables.unscreened_table(self)] if self.only_screened_out else []
        screening = self.screening_section() if self.excluded else []
        return {"Unscreened scores": unscreened, "Screening": screening}

    @property
    def panel_note(self) -> str:
        return "All listeners excluded; shown unscreened" if self.only_screened_out else ""

    def to_dict(self) -> dict[str, Any]:
        everything = asdict(self.all_conditions)
        del everything["conditions"]
        return {
            "scale": self.scale,
            "roles": self.roles,
            "conditions": {
                name: {**asdict(found), "estimate": found.mean_of_listener_means}
                for name, found in self.conditions.items()
            },
            **everything,
            "systems_only": self.systems_only,
            "factorial": self.factorial,
            "screening": self.screening,
            "residuals": self.residuals,
            "agreement": self.agreement,
            "sample_sizes": self.sample_sizes,
        }

    @classmethod
    def describe_statistics(cls, tasks: Sequence[Self]) -> Iterator[str]:
        if any((task.ratings["repeats"] > 1).any() for task in tasks):
            yield "Repeated ratings of a stimulus were averaged."
        yield "Box plots show medians and Tukey's hinges; no outlier was removed."
        if any(task.n_listeners > 1 for task in tasks):
            yield "Confidence intervals (95%) are t intervals over the listeners' means."
        omnibuses = [o for task in tasks for o in (task.all_conditions, task.systems_only) if o]
        tests = {effect.test for o in omnibuses for effect in o.anova.values()} - {None}
        if tests:
            yield (
                "Scores were analysed by a repeated-measures ANOVA of "
                f"condition{' × item' if any(task.n_items > 1 for task in tasks) else ''}. "
                "Following BS.1534-3, an effect was tested with the Huynh-Feldt correction where ε "
                "exceeded 0.85 and the panel was small, and otherwise with the multivariate test; "
                "where that test did not exist or had fewer than five error degrees of freedom, "
                "the Huynh-Feldt correction was used instead."
            )
        if "greenhouse-geisser" in tests:
            yield "With two listeners, the Greenhouse-Geisser correction was used."
        if any(o.mixed_model and o.p is not None for o in omnibuses):
            yield (
                "Where not every listener rated every stimulus, conditions were tested in a linear "
                "mixed model (REML, Satterthwaite's degrees of freedom) with crossed random "
                "effects of listener, item and their two-way interactions, as far as the design "
                "separates them."
            )
        if any(o.mixed_model and o.mixed_model.approximate for o in omnibuses):
            yield APPROXIMATION
        if any(pair.across_items for task in tasks for pair in task.pairs):
            yield "Conditions that share no item were compared on their own items."
        if apart := [task for task in tasks if task.systems_only and task.main.p is not None]:
            yield f"The analysis was run with and without {controls(apart[0])}."
        if any(task.factorial for task in tasks):
            yield "A second ANOVA of the systems took the factors of the design apart."
        if any(pair.p is not None for task in tasks for pair in task.pairs):
            permuted = ""
            if any(pair.p_permutation is not None for task in tasks for pair in task.pairs):
                permuted = (
                    f", and by a permutation test of medians (up to {DRAWS:,} draws) that "
                    "exchanged conditions within listeners"
                )
            yield (
                "Pairs of conditions were compared by paired t-tests on the listeners' means, with "
                f"Hochberg's adjustment over all pairs{permuted}."
            )


def _sample_sizes(
    given: TaskInput, scale: Scale, ratings: pd.DataFrame, pairs: Sequence[Pair], test: Omnibus
) -> list[SampleSize]:
    """Plan from the ratings that `test` is of. The spread of simulated scores is made up."""
    if given.ratings["simulated"].any():
        return []
    model = test.mixed_model or MixedModel()
    spread = model.reason or spread_of_scores(ratings, model.variances)
    return sample_sizes(
        [pair for pair in pairs if {pair.a, pair.b} <= set(test.conditions)],
        given.differences or [(scale.high - scale.low) * part for part in (0.02, 0.05, 0.1, 0.2)],
        comparisons=sum(pair.p is not None for pair in pairs),
        ratings=ratings,
        spread=None if isinstance(spread, str) else spread,
    )


def _omnibus(task: AnovaResults, kind: str) -> Iterator[str]:
    subject, p = f"the {len(task.main.conditions)} {kind}", task.main.p
    yield overall(subject, p, omnibus_statistics(task.main), room(task, task.main.conditions))
    if task.systems_only and significant(task.all_conditions.p) and not significant(p):
        yield (
            f"With {controls(task)} included, the conditions differ significantly "
            f"({omnibus_statistics(task.all_conditions)}); that is no evidence that the systems do."
        )


def _interactions(task: AnovaResults, kind: str) -> Iterator[str]:
    interaction = task.main.anova["condition:item"]
    if significant(interaction.p_applied):
        yield (
            f"The differences between the {kind} depend on the item "
            f"({effect_statistics(interaction)})."
        )
    effects = (task.factorial or {}).items()
    if found := [term_name(t) for t, e in effects if significant(e.p_applied)]:
        yield f"Significant in the factorial ANOVA, for these items: {listing(found, 15)}."
