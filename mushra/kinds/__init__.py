"""The kinds of test. Each is a module here, in `static/listener/steps/` and in `analysis.kinds`.

`kind` says what a kind provides. `scale`, `on_a_scale`, `two_sides` and `standards` are the
mechanisms that the kinds are built from.
"""

import warnings
from typing import TypeVar

from mushra.keys.fields import pick_word
from mushra.keys.tree import fold_key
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

Kind = TypeVar("Kind", bound=type[KindOfTest])

_BUILT_IN = (
    MushraKind,
    PreferenceKind,
    RatingKind,
    MosKind,
    DmosKind,
    P835Kind,
    Bs1116Kind,
    AbxKind,
    PairsKind,
    CmosKind,
)
KINDS: dict[str, KindOfTest] = {kind.name: kind() for kind in _BUILT_IN}
# A task that names no test gets the first of these that fits its items and keys.
DEFAULT_TESTS = (MushraKind.name, RatingKind.name)


def register_kind(kind: Kind, *, replace: bool = False) -> Kind:
    """Let a study name this kind as its `test`. Also works as a decorator.

    Taking the name or an alias of a built-in kind gives a warning, unless you ask to `replace`.
    """
    owners = {fold_key(name): each for each in _BUILT_IN for name in (each.name, *each.aliases)}
    for name in (kind.name, *_own_aliases(kind)):
        owner = owners.get(fold_key(name), kind)
        if owner is not kind and not replace:
            warnings.warn(
                f"'{name}' now means {kind.__name__}, and not the built-in kind of test "
                f"`{owner.name}`. Choose another name, or register it with replace=True.",
                stacklevel=2,
            )
    KINDS[kind.name] = kind()
    return kind


def _own_aliases(kind: type[KindOfTest]) -> tuple[str, ...]:
    """Return the aliases that a kind declares. One that it inherits is not taken from its owner."""
    return tuple(vars(kind).get("aliases", ()))


def spellings() -> dict[str, KindOfTest]:
    """Return each kind by its name and by its aliases. The last to declare one has it."""
    by_spelling = dict(KINDS)
    for kind in KINDS.values():
        by_spelling |= dict.fromkeys((kind.name, *_own_aliases(type(kind))), kind)
        for alias in kind.aliases:
            by_spelling.setdefault(alias, kind)
    return by_spelling


def kind_named(name: str) -> KindOfTest:
    """By a name or an alias in any case. For an unknown one, a ValueError offers the nearest."""
    return spellings()[pick_word(name, spellings())]
