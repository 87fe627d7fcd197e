"""The factors of a PAE study's items: their columns, and how they and their levels are worded."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from analysis.text.names import natural_order


@dataclass(frozen=True)
class Factor:
    name: str
    numeric: bool = True
    unit: str = ""

    def labelled(self, level: str) -> str:
        """Such as `delay = 0.5 ms`. A level that is a name stands alone."""
        return f"{self.name} = {level} {self.unit}".rstrip() if self.numeric else level

    def ordered(self, levels: Iterable[str]) -> list[str]:
        return sorted(levels, key=float) if self.numeric else natural_order(levels)


_OF_THE_MODEL = {"gamma": Factor("γ"), "k": Factor("k"), "pair": Factor("source pair", False)}
SCENE_FACTORS = {
    "delay": Factor("delay", unit="ms"),
    "spread": Factor("spread", unit="ms"),
    "room": Factor("room", numeric=False),
    "primaries": Factor("primaries"),
}
PAE_FACTORS = _OF_THE_MODEL | SCENE_FACTORS
VIEWS = {"item": Factor("item", numeric=False)} | PAE_FACTORS


def factor_columns(columns: Collection[str]) -> dict[str, Factor]:
    """The factors that a table may have. Without `gamma`, a `room` or `delay` means another."""
    return PAE_FACTORS if "gamma" in columns else _OF_THE_MODEL
