"""The kinds of test. Each is one module here, with a subclass of `Task`, and a line below."""

from collections.abc import Collection
from typing import TypeVar

from analysis.errors import AnalysisError
from analysis.kinds.abx import AbxTask
from analysis.kinds.bs1116 import Bs1116Task
from analysis.kinds.cmos import CmosTask
from analysis.kinds.dmos import DmosTask
from analysis.kinds.mos import MosTask
from analysis.kinds.mushra import MushraTask
from analysis.kinds.p835 import P835Task
from analysis.kinds.pairs import PairsTask
from analysis.kinds.preference import PreferenceTask
from analysis.kinds.rating import RatingTask
from analysis.kinds.shared.means_task import MeansTask
from analysis.kinds.shared.task import Task, TaskInput
from analysis.text.names import resolve, simplify

__all__ = ["KINDS", "MeansTask", "Task", "TaskInput", "register_kind"]

Kind = TypeVar("Kind", bound=type[Task])

KINDS: dict[str, type[Task]] = {
    kind.test: kind
    for kind in (
        MushraTask,
        PreferenceTask,
        RatingTask,
        MosTask,
        DmosTask,
        P835Task,
        Bs1116Task,
        AbxTask,
        PairsTask,
        CmosTask,
    )
}
"""By name. The first is that of a table which tells no other."""


def register_kind(kind: Kind) -> Kind:
    """Add a kind of test from outside the package. Also works as a decorator.

    @register_kind
    class Loudness(MeansTask):
        test = "loudness"
        procedure = "Listeners rated the loudness of each stimulus."
    """
    for name in (kind.test, *kind.aliases):
        if find_kind(name) not in (None, kind):
            raise AnalysisError(f"There is a kind of test “{name}” already. Choose another name.")
    KINDS[kind.test] = kind
    return kind


def find_kind(name: str) -> type[Task] | None:
    """By its name or an alias, however that is spelt: `BS.1116` finds `bs1116`."""
    return {simplify(known): kind for known, kind in _names().items()}.get(simplify(name))


def kind_named(name: str, flag: str = "--test") -> type[Task]:
    return find_kind(name) or _names()[resolve(name, _names(), "kind of test", flag)]


def kind_of_columns(columns: Collection[str]) -> type[Task]:
    """The first kind whose columns are all there, or a later one that has those and more."""
    fitting = [kind for kind in KINDS.values() if set(kind.columns) <= set(columns)]
    first = next(iter(fitting or KINDS.values()))
    wider = (kind for kind in fitting if set(kind.columns) > set(first.columns))
    return next(wider, first)


def _names() -> dict[str, type[Task]]:
    return {name: kind for kind in KINDS.values() for name in (kind.test, *kind.aliases)}
