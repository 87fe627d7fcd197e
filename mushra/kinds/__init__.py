"""The kinds of test. Each is a module here, in `static/listener/steps/` and in `analysis.kinds`.

`kind` says what a kind provides. `scale`, `on_a_scale`, `two_sides` and `standards` are the
mechanisms that the kinds are built from.
"""

from mushra.keys.fields import pick_word
from mushra.kinds.abx import AbxKind
from mushra.kinds.bs1116 import Bs1116Kind
from mushra.kinds.cmos import CmosKind
from mushra.kinds.dmos import DmosKind
from mushra.kinds.kind import KindOfTest, TaskSetup
from mushra.kinds.mos import MosKind
from mushra.kinds.mushra import MushraKind
from mushra.kinds.p835 import P835Kind
from mushra.kinds.pairs import PairsKind
from mushra.kinds.preference import PreferenceKind
from mushra.kinds.rating import RatingKind

__all__ = ["KINDS", "KindOfTest", "TaskSetup", "kind_named", "register_kind"]

KINDS: dict[str, KindOfTest] = {}
# A task that names no test gets the first of these that fits its items and keys.
DEFAULT_TESTS = (MushraKind.name, RatingKind.name)


def register_kind(kind: type[KindOfTest]) -> None:
    """Lets a study name this kind as its `test`."""
    KINDS[kind.name] = kind()


def spellings() -> dict[str, KindOfTest]:
    """Each kind by its name and by its aliases."""
    return KINDS | {alias: kind for kind in KINDS.values() for alias in kind.aliases}


def kind_named(name: str) -> KindOfTest:
    """By a name or an alias in any case. For an unknown one, a ValueError offers the nearest."""
    return spellings()[pick_word(name, spellings())]


register_kind(MushraKind)
register_kind(PreferenceKind)
register_kind(RatingKind)
register_kind(MosKind)
register_kind(DmosKind)
register_kind(P835Kind)
register_kind(Bs1116Kind)
register_kind(AbxKind)
register_kind(PairsKind)
register_kind(CmosKind)
