"""How factors and their levels are worded, and where prepared ratings hold them."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from analysis.text.names import natural_order


@dataclass(frozen=True)
class FactorLabel:
    name: str
    numeric: bool | None = None
    """Whether its levels are numbers; None where only they can tell."""
    unit: str = ""

    def labelled(self, level: str) -> str:
        """Write `delay = 0.5 ms`. A level that is a name stands alone."""
        return (
            f"{self.name} = {level} {self.unit}".rstrip() if self._are_numbers([level]) else level
        )

    def ordered(self, levels: Collection[str]) -> list[str]:
        return sorted(levels, key=float) if self._are_numbers(levels) else natural_order(levels)

    def _are_numbers(self, levels: Iterable[str]) -> bool:
        try:
            return self.numeric is not False and all(abs(float(x)) < 1e300 for x in levels)
        except ValueError:
            return False


MATERIAL = "pair"
"""The factor that names the recordings from which several items are mixed."""

_OF_THE_MODEL = {
    "gamma": FactorLabel("γ", numeric=True),
    "k": FactorLabel("k", numeric=True),
    MATERIAL: FactorLabel("source pair", numeric=False),
}
SCENE_FACTORS = {
    "delay": FactorLabel("delay", numeric=True, unit="ms"),
    "spread": FactorLabel("spread", numeric=True, unit="ms"),
    "room": FactorLabel("room", numeric=False),
    "primaries": FactorLabel("primaries", numeric=True),
}
_LABELS = _OF_THE_MODEL | SCENE_FACTORS | {"item": FactorLabel("item", numeric=False)}


def factor_label(name: str) -> FactorLabel:
    """Return the wording of a factor, or of `item`. Most are called as their author named them."""
    return _LABELS.get(name) or FactorLabel(name)


def usual_factors(columns: Collection[str]) -> dict[str, FactorLabel]:
    """Return the columns that are factors without being named: those of a PAE study's export.

    Without `gamma`, a `room` or a `delay` means something else.
    """
    usual = _OF_THE_MODEL | SCENE_FACTORS if "gamma" in columns else _OF_THE_MODEL
    return {name: label for name, label in usual.items() if name in columns}


def factor_column(name: str, of: str = "item") -> str:
    """Return the column of prepared ratings that holds a factor of the items or the conditions."""
    return name if name == "item" else f"{of}:{name}"


def factors_in(columns: Iterable[str], of: str = "item") -> list[str]:
    """Return the factors of the items, or of the conditions, that prepared ratings hold."""
    return [name.removeprefix(f"{of}:") for name in columns if name.startswith(f"{of}:")]
