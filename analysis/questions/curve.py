"""What the report says of the curve against a numeric factor, and of rates that score alike."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from analysis import figures
from analysis.kinds import Task
from analysis.kinds.shared.answered import Answered
from analysis.kinds.shared.sections import Block, Folded, Plot
from analysis.kinds.shared.tables import INTERVAL, table, value_formats
from analysis.questions.curve_points import Curve, find_curve
from analysis.questions.values import scope
from analysis.stats.equal_quality import EqualQuality
from analysis.stats.task_results import Interval
from analysis.study_info import FactorInfo
from analysis.text.names import quoted
from analysis.text.tables import Table

_MOST_IN_ANSWER = 2
_MOST_OPEN_ROWS = 24
_MOST_LEVEL_LINES = 4
_FAR = 10
"""A rate that is this many times beyond the tested ones is given only as a bound."""


def answer_curve(task: Task, factor: FactorInfo, of_conditions: Sequence[FactorInfo]) -> Answered:
    """Word and draw the curve of the scores against a factor."""
    curve, method = find_curve(task, factor, of_conditions), []
    if curve.reason:
        answer = f"There is no curve against {curve.name}, as {curve.reason}."
    elif factor.of == "item":
        answer = (
            f"Each condition is drawn against {curve.name}. That is a factor of the items, so no "
            "value is sought at which two score alike."
        )
    else:
        answer = " ".join(_answer(curve))
    if any(match.value is not None for match in curve.equal_quality):
        axis = f"the logarithm of {curve.name}" if curve.logarithmic else curve.name
        method.append(
            f"The {curve.name} at which a family matches a condition was interpolated linearly in "
            f"{axis} between its two nearest conditions, with Fieller's 95% interval for "
            f"{scope(task)}."
        )
    return Answered(
        heading=f"Curve against {curve.name}",
        answer=answer,
        asked=True,
        blocks=list(_blocks(task, curve)),
        method=method,
        names=[curve.name, curve.unit, *(curve.families or ())],
        key=("curve",),
        results=curve,
    )


def _answer(curve: Curve) -> Iterator[str]:
    """State the surest matches: bounded before unbounded, and interpolated before extrapolated."""
    families = curve.families or {}
    if not curve.equal_quality:
        if any(len(points) > 1 for points in families.values()):
            yield f"There is one line, {quoted(families)}, and no other system to match it with."
        else:
            yield (
                f"No family has two values of {curve.name}, so there is no line on which to find "
                "equal scores."
            )
        return
    own = {point.condition: point.value for points in families.values() for point in points}

    def doubts(match: EqualQuality) -> tuple[bool, ...]:
        # Papers state what a system saves, and not what its rival wastes.
        saves = (match.value or 0) > own.get(match.condition, np.inf)
        return (
            _figures(curve, match)[0] is None,
            match.ci95_low is None,
            match.extrapolated,
            not saves,
        )

    ranked = sorted(curve.equal_quality, key=lambda m: (doubts(m), abs((m.rho or 0) - 0.5)))
    first = [match for match in ranked[:_MOST_IN_ANSWER] if not any(doubts(match))] or ranked[:1]
    yield from (_sentence(curve, match) for match in first)


def _sentence(curve: Curve, match: EqualQuality) -> str:
    family, condition = f"“{match.family}”", f"“{match.condition}”"
    value, low, high = _figures(curve, match)
    if value is None:
        reason = match.reason or "it lies far beyond the tested ones"
        return f"No {curve.name} can be given at which {family} matches {condition}, as {reason}."
    at = f"{curve.name} {_written(value)} {curve.unit}".rstrip()
    text = f"{family} {'would match' if match.extrapolated else 'matches'} {condition} at {at}"
    if low is not None and high is not None:
        text += f" (95% interval {_written(low)} to {_written(high)})"
    if match.extrapolated:
        lowest, highest = _tested(curve, match.family)
        text += f", extrapolated from the tested {_number(lowest)} to {_number(highest)}"
    if match.unbounded:
        return f"{text}. The 95% interval is unbounded, as {match.reason}."
    if match.reason:
        return f"{text}. There is no interval, as {match.reason}."
    return f"{text}."


def _figures(curve: Curve, match: EqualQuality) -> list[float | str | None]:
    """Return the match and its interval for readers, without what means nothing.

    That is any figure far from the tested ones, and an extrapolation along a line that may be flat.
    """
    if match.value is None or (match.extrapolated and match.unbounded):
        return [None, None, None]
    lowest, highest = _tested(curve, match.family)
    if curve.logarithmic:
        least, most = lowest / _FAR, highest * _FAR
    else:
        least, most = lowest - 2 * (highest - lowest), highest + 2 * (highest - lowest)
    shown: list[float | str | None] = []
    for value in (match.value, match.ci95_low, match.ci95_high):
        if value is None or least <= value <= most:
            shown.append(value)
        else:
            shown.append(f"under {_number(least)}" if value < least else f"over {_number(most)}")
    return shown


def _tested(curve: Curve, family: str) -> tuple[float, float]:
    values = [point.value for point in (curve.families or {})[family]]
    return min(values), max(values)


def _written(figure: float | str) -> str:
    return figure if isinstance(figure, str) else _number(figure)


def _number(value: float) -> str:
    """Three significant digits, and no exponent."""
    text = np.format_float_positional(value, 3, unique=False, fractional=False, trim="-")
    return text.replace("-", "−")


def _remark(match: EqualQuality) -> str:
    remarks = []
    if match.extrapolated:
        remarks.append("extrapolated")
    if match.unbounded:
        remarks.append("unbounded")
    elif match.reason:
        remarks.append(match.reason)
    if match.crossings > 1:
        remarks.append(f"the lowest of {match.crossings} matches")
    if not match.extrapolated and ((match.rho_low or 0) < 0 or (match.rho_high or 0) > 1):
        remarks.append("the interval continues the line past its two conditions")
    return "; ".join(remarks)


def _blocks(task: Task, curve: Curve) -> Iterator[Block]:
    if not curve.families:
        return
    label = f"{curve.name} ({curve.unit})" if curve.unit else curve.name
    lines = {
        family: {p.value: Interval(p.estimate, p.ci95_low, p.ci95_high) for p in points}
        for family, points in curve.families.items()
        if points
    }
    on_a_line = {point.condition for points in curve.families.values() for point in points}
    others = [name for name in task.shown if name not in on_a_line and curve.of == "condition"]
    levels = {name: task.shown[name].value for name in others[:_MOST_LEVEL_LINES]}
    caption = f"{task.axis.plural} against {curve.name}, with 95% intervals."
    sentences = [caption]
    if curve.logarithmic:
        sentences.append("The horizontal axis is logarithmic.")
    if levels:
        some = f"the first {len(levels)} of {len(others)} " if len(others) > len(levels) else ""
        sentences.append(f"Grey lines are {some}conditions with no {curve.name}.")
    yield Plot(
        "curve",
        " ".join(sentences),
        partial(
            figures.questions.curve_figure,
            task,
            lines,
            levels,
            label,
            logarithmic=curve.logarithmic,
        ),
    )
    if curve.equal_quality:
        matches = _matches_table(task, curve, label)
        yield matches if len(matches.frame) <= _MOST_OPEN_ROWS else Folded("Every match", matches)
    rows = [
        [family, p.condition, p.value, p.estimate, p.ci95_low, p.ci95_high]
        for family, points in curve.families.items()
        for p in points
    ]
    columns = ["Family", "Condition", "Value", task.axis.heading, *INTERVAL]
    formats = {**value_formats(task, task.axis.heading), "Value": "{:g}".format}
    yield Folded("The points of the curve", table("curve", caption, columns, rows, formats))


def _matches_table(task: Task, curve: Curve, label: str) -> Table:
    axis = "its logarithm" if curve.logarithmic else "it"
    return table(
        "equal-quality",
        f"The {label} at which a family scores as a condition does, taking the scores as linear in "
        f"{axis} between the family's two nearest conditions. The 95% intervals are Fieller's, for "
        f"{scope(task)}, and are unadjusted. One is unbounded if those two conditions do not "
        "clearly differ.",
        ["Condition", "Family", "Matches at", *INTERVAL, "Remark"],
        ([m.condition, m.family, *_figures(curve, m), _remark(m)] for m in curve.equal_quality),
        dict.fromkeys(["Matches at", *INTERVAL], _number),
    )
