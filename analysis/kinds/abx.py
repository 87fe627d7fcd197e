"""ABX: is X the same as A, or as B? Each answer is right (1), wrong (0) or undecided (0.5).

Nobody is screened, as the only thing to screen on would be the answers under test.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import pandas as pd

from analysis import figures
from analysis.analysis_plan import CHANCE
from analysis.kinds.shared import sections
from analysis.kinds.shared.findings import Assertion, adjusting, with_figures
from analysis.kinds.shared.means_task import MeansTask
from analysis.kinds.shared.sections import Block, Folded, Sections
from analysis.kinds.shared.tables import (
    INTERVAL,
    differences_table,
    means_table,
    table,
    value_formats,
)
from analysis.kinds.shared.task import TaskInput, view_factors
from analysis.kinds.shared.wording import p_is, sentence
from analysis.ratings import average_repeats, each, refuse, truth
from analysis.stats.contrast_result import Contrast
from analysis.stats.conventions import significant, with_adjustment
from analysis.stats.description import by_level
from analysis.stats.detection import LEAST_TRIALS, Detection, chance_to_pass, d_prime, exact_test
from analysis.stats.listener_means import ListenerMean, over_listeners
from analysis.stats.pairs import compare_pairs
from analysis.stats.task_results import ValueAxis, share_axis
from analysis.text.names import count, listing, natural_order, quoted
from analysis.text.tables import Table, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GOOD_LISTENER = 0.7
_D_PRIME = (
    "d′ assumes an unbiased listener who judges each sound alone (ind.) or compares differences "
    "(diff.); it is 0 up to chance, and has no value at 100%."
)


@dataclass(frozen=True, kw_only=True)
class AbxTask(MeansTask):
    individuals: dict[str, dict[str, Detection]] = field(repr=False)
    """By condition and listener. Adjustment is over all of them."""

    test = "abx"
    one_answer = True
    columns = ("condition", "correct")
    constants: ClassVar[Mapping[str, float]] = dict.fromkeys(CHANCE, 0.5)
    ranks = False
    procedure = "In each ABX trial, listeners said which of two versions a third was the same as."
    blinding = "The stimuli were presented blind, and X was drawn at random."
    alone = "One listener shows what that listener hears, and nothing about other people."

    @classmethod
    def read_scores(cls, frame: pd.DataFrame) -> pd.Series:
        cells = frame["correct"]
        scores = pd.to_numeric(cells.astype(object), errors="coerce").astype(float)
        scores = scores.fillna(each(cells, truth).astype(float))
        wrong = cells.notna() & ~scores.isin([0, 0.5, 1])
        refuse(wrong, cells, "is not 1 (right), 0 (wrong) or 0.5 (undecided)", "answer")
        return scores

    @classmethod
    def responses(cls, ratings: pd.DataFrame) -> pd.Series:
        """A or B, where the table tells. Always being right is no fault."""
        return ratings["side_chosen"].mask(ratings["score"] == 0.5, "undecided")

    @classmethod
    def analyze(cls, given: TaskInput) -> Self:
        trials = given.eligible
        rows = dict(list(trials.groupby("condition")))
        names = [name for name in given.conditions if name in rows]
        answers = pd.DataFrame({score: trials["score"] == score for score in (1, 0, 0.5)})
        counts = answers.groupby([trials["condition"], trials["listener"]]).sum()
        exact = {
            key: exact_test(*row)
            for key, row in zip(counts.index, counts.to_numpy().tolist(), strict=True)
        }
        exact = with_adjustment(exact)
        return cls(
            **given.common(trials),
            conditions=with_adjustment({name: _panel_share(rows[name]) for name in names}),
            individuals={
                name: {who: exact[name, who] for who in natural_order(rows[name]["listener"])}
                for name in names
            },
            pairs=compare_pairs(average_repeats(trials), seed=None, across_items=True),
            views={factor: by_level(trials, factor) for factor in view_factors(trials)},
        )

    @property
    def axis(self) -> ValueAxis:
        return share_axis("right answers", chance=0.5)

    @cached_property
    def new_items(self) -> dict[str, Contrast]:
        """Each condition's lead over chance for new items, with a one-sided test."""
        if not self.conditions:
            return {}
        leads = {name: self.contrasts.of({name: 1, "chance": -1}) for name in self.conditions}
        return with_adjustment({name: lead.one_sided() for name, lead in leads.items()})

    def assertions(self) -> list[Assertion]:
        return [
            Assertion(name, "heard by the panel", None, self.new_items[name])
            for name, found in self.conditions.items()
            if significant(found.p_adjusted)
        ]

    def hearing(self, condition: str) -> list[str]:
        """The listeners whose own test is significant after adjustment."""
        return [n for n, own in self.individuals[condition].items() if significant(own.p_adjusted)]

    def findings(self) -> Iterator[str]:
        panel = [name for name, found in self.conditions.items() if significant(found.p_adjusted)]
        if panel:
            yield (
                "The panel is right significantly more often than chance for "
                f"{with_figures(self, panel)}."
            )
        rest = [name for name in self.conditions if name not in panel]
        for name in rest:
            if hearing := self.hearing(name):
                scores = listing((self._score(name, who) for who in hearing), 3)
                but = ", although the panel's share is not significant" * (self.n_listeners > 1)
                yield f"The difference in “{name}” is audible{but}: {scores}."
        if unheard := [name for name in rest if not self.hearing(name)]:
            yield from self._null_result(unheard)
        if undecided := int((self.ratings["score"] == 0.5).sum()):
            yield (
                f"{undecided:,} of {count(len(self.ratings), 'trial')} had no decision. Those are "
                "half right in a share, and are left out of the exact tests."
            )

    def headline(self) -> str:
        panel = [name for name, found in self.conditions.items() if significant(found.p_adjusted)]
        some = [name for name in self.conditions if name not in panel and self.hearing(name)]
        verdicts = {
            "the panel hears a difference in {}": panel,
            "at least one listener hears a difference in {}": some,
            "no audible difference was shown for {}, which is no proof that there is none": [
                name for name in self.conditions if name not in panel + some
            ],
        }
        return sentence("; ".join(t.format(quoted(n, 3)) for t, n in verdicts.items() if n))

    def _score(self, condition: str, listener: str) -> str:
        own = self.individuals[condition][listener]
        adjusted = "adjusted " * (self.n_listeners > 1 or len(self.conditions) > 1)
        return (
            f"{listener} is right in {own.correct} of {count(own.n - own.undecided, 'trial')} "
            f"(exact test, {adjusted}{p_is(own.p_adjusted or own.p)})"
        )

    def _null_result(self, names: Sequence[str]) -> Iterator[str]:
        own = [found for name in names for found in self.individuals[name].values()]
        highs = [self.conditions[name].ci95_high for name in names]
        if self.n_listeners == 1:
            scores = (
                f"“{n}” ({f.correct} of {f.n} right)" for n, f in zip(names, own, strict=True)
            )
            yield f"No audible difference was shown for {listing(scores, 6)}."
            highs = [found.ci95_high for found in own]
        else:
            shown = with_figures(self, names) + adjusting(c.p for c in self.conditions.values())
            yield f"No audible difference was shown for {shown}."
        trials = sorted(found.n - found.undecided for found in own)[len(own) // 2]
        doubt = f"a listener with fewer than {LEAST_TRIALS} trials cannot pass the test"
        if trials >= LEAST_TRIALS:
            doubt = (
                f"with {trials} trials, a listener who is right {percent(_GOOD_LISTENER)} of the "
                f"time passes an unadjusted test {percent(chance_to_pass(trials, _GOOD_LISTENER))} "
                "of the time"
            )
        if None not in highs:
            top = percent(max(filter(None, highs), default=0))
            doubt = f"the 95% interval allows a share of up to {top}, and {doubt}"
        yield f"That does not show that there is none: {doubt}."

    def table(self) -> Table:
        caption = "The mean of the listeners' shares, with one-sided t-tests against 50%."
        return means_table(self, caption, self.conditions)

    def sections(self) -> Sections:
        pairs = differences_table(self, "in paired t-tests on the listeners' shares")
        return {
            "Shares": [sections.means_plot(self), self.table(), self._sensitivities()],
            "Listeners": self._listeners(),
            **sections.views(self),
            "Which conditions differ": sections.differences(self, "paired t-tests", pairs),
        }

    def _sensitivities(self) -> Table:
        return table(
            "sensitivity",
            f"The panel's sensitivity, and the listeners who hear it after adjustment. {_D_PRIME}",
            ["Condition", "d′ ind.", "d′ diff.", "Listeners", "Who hear it"],
            (
                [
                    name,
                    *_d_primes(found.estimate).values(),
                    found.n_listeners,
                    len(self.hearing(name)),
                ]
                for name, found in self.conditions.items()
            ),
        )

    def _listeners(self) -> Iterator[Block]:
        yield from sections.left_out(self)
        everyone = table(
            "listeners",
            "Each listener's one-sided exact test and Clopper-Pearson interval, with Hochberg's "
            f"adjustment over all rows. {_D_PRIME}",
            [
                *["Condition", "Listener", "Right", "Trials", "Share", *INTERVAL],
                *["p", "p adj.", "d′ ind.", "d′ diff."],
            ],
            (
                [
                    *[name, who, own.correct, own.n, own.share, own.ci95_low, own.ci95_high],
                    *[own.p, own.p_adjusted, own.d_prime_independent, own.d_prime_differencing],
                ]
                for name, listeners in self.individuals.items()
                for who, own in listeners.items()
            ),
            value_formats(self, "Share"),
        )
        yield everyone if self.n_listeners == 1 else Folded("Every listener", everyone)

    @property
    def caption(self) -> str:
        dots = "Small dots are single listeners, and the" if self.n_listeners > 1 else "The"
        return f"{super().caption} {dots} dashed line is chance."

    def draw_panel(self, axes: "Axes") -> None:
        figures.panels.draw_listeners(axes, self)
        super().draw_panel(axes)

    def to_dict(self) -> dict[str, Any]:
        document = super().to_dict()
        for name, found in document["conditions"].items():
            found |= {**_d_primes(found["estimate"]), "listeners": self.individuals[name]}
            found["new_items"] = self.new_items[name]
        return document

    @classmethod
    def describe_statistics(cls, tasks: Sequence[Self]) -> Iterator[str]:
        yield (
            "Each listener's answers had a one-sided exact binomial test, with Hochberg's "
            "adjustment over listeners and conditions."
        )
        if any(found.p is not None for task in tasks for found in task.conditions.values()):
            yield (
                "The panel's share is the mean of the listeners' shares, with a 95% t interval and "
                "a one-sided t-test against 50% (a sign test if all shares were equal), adjusted "
                "over conditions."
            )
        yield "d′ is given for the independent-observations and the differencing strategy."
        if any(pair.p is not None for task in tasks for pair in task.pairs):
            yield "Conditions were compared by paired t-tests, with Hochberg's adjustment."


def _panel_share(trials: pd.DataFrame) -> ListenerMean:
    """Test the listeners' shares against chance. The interval stops at 0 and at 1."""
    found = over_listeners(trials, 0.5, "greater")
    _, low, high = share_axis("").cut(found.interval)
    return replace(found, ci95_low=low, ci95_high=high)


def _d_primes(share: float) -> dict[str, float | None]:
    return {
        "d_prime_independent": d_prime(share, "independent"),
        "d_prime_differencing": d_prime(share, "differencing"),
    }
