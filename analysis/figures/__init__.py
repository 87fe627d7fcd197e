"""Figures at the width at which a paper prints them. Nothing here uses pyplot.

`figures.scores` and the other modules are imported on first use, so that statistics and screening
do not wait for matplotlib.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from analysis.figures import (
        axes,
        diagnostics,
        grids,
        measures,
        panels,
        questions,
        reversals,
        scores,
    )

__all__ = ["axes", "diagnostics", "grids", "measures", "panels", "questions", "reversals", "scores"]


def __getattr__(name: str) -> ModuleType:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.{name}")
