"""The lines of a curve: which conditions belong together, and where each lies on the axis."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

from analysis.stats.description import level_name
from analysis.study_info import FactorInfo
from analysis.text.factors import factor_label
from analysis.text.names import natural_order, words

_NUMBER = r"\d+(?:[.,]\d+)?"
_QUANTITY = re.compile(rf"([-+]?{_NUMBER})\s*(\D*)")
_DECIBELS = {"db", "snr", "sdr", "sir", "drr", "gain", "level", "lufs"}


def quantities(factor: FactorInfo, names: Collection[str]) -> tuple[dict[str, float], str] | None:
    """Return the factor's numbers for these names, and their unit, as `kbps` in `32 kbps`.

    None unless every level is a number, and all have one unit.
    """
    numbers, units = {}, set()
    for name in names:
        level = factor.levels.get(name)
        if isinstance(level, str):
            if not (match := _QUANTITY.fullmatch(level.replace("−", "-"))):
                return None
            numbers[name] = float(match[1].replace(",", "."))
            units.add(match[2])
        elif level is not None:
            numbers[name] = level
    if len(units) > 1:
        return None
    return numbers, units.pop() if units else factor_label(factor.name).unit


def is_logarithmic(name: str, unit: str, numbers: Collection[float]) -> bool:
    """Whether equal ratios are equal steps, as for a bit rate. Decibels are logarithms already."""
    return min(numbers) > 0 and _DECIBELS.isdisjoint(words(f"{name} {unit.lower()}"))


def find_families(
    numbers: Mapping[str, float], others: Sequence[FactorInfo]
) -> dict[str, dict[str, float]] | None:
    """Return each family's conditions with their numbers, in rising order.

    The factor `family` makes the families, or else the first of the `others`; more are added while
    two conditions of a family have one number. Failing that, a family is a name without its number.
    """
    others = [factor for factor in others if any(name in factor.levels for name in numbers)]
    others.sort(key=lambda factor: factor.name != "family")
    labels = dict.fromkeys(numbers, "")
    for factor in others:
        uses = Counter((labels[name], number) for name, number in numbers.items())
        clashing = {label for (label, _), times in uses.items() if times > 1}
        for name in numbers:
            if name in factor.levels and (not labels[name] or labels[name] in clashing):
                level = factor_label(factor.name).labelled(level_name(factor.levels[name]))
                labels[name] = f"{labels[name]}, {level}" if labels[name] else level
    bare = {name: _without(name, number) for name, number in numbers.items()}
    labels = {name: label or bare[name] for name, label in labels.items()}
    return _grouped(numbers, labels) or _grouped(numbers, bare)


def _without(name: str, number: float) -> str:
    """Make `Lyra` of `Lyra 3` or `Lyra_3kbps`. The last place of the number counts."""
    places = [
        match
        for match in re.finditer(rf"({_NUMBER})(\s?k(bps|bit/s|b/s)?\b)?", name)
        if float(match[1].replace(",", ".")) in (abs(number), abs(number) / 1000)
    ]
    if not places:
        return name
    parts = name[: places[-1].start()].rstrip(" _-@"), name[places[-1].end() :].lstrip(" _-")
    return " ".join(filter(None, parts)) or "all"


def _grouped(
    numbers: Mapping[str, float], labels: Mapping[str, str]
) -> dict[str, dict[str, float]] | None:
    """None if two conditions of a family have the same number."""
    families: dict[str, dict[str, float]] = defaultdict(dict)
    for name in sorted(numbers, key=numbers.__getitem__):
        if numbers[name] in families[labels[name]].values():
            return None
        families[labels[name]][name] = numbers[name]
    return {family: families[family] for family in natural_order(families)}
