"""The kinds of test. Each is a module here, in `static/listener/steps/` and in `analysis.kinds`."""

from mushra.kinds.kind import KindOfTest, TaskSetup
from mushra.kinds.mushra import MushraKind
from mushra.kinds.preference import PreferenceKind

__all__ = ["DEFAULT_TEST", "KINDS", "KindOfTest", "TaskSetup", "register_kind"]

KINDS: dict[str, KindOfTest] = {}
DEFAULT_TEST = MushraKind.name


def register_kind(kind: type[KindOfTest]) -> None:
    """Lets a study name this kind as its `test`."""
    KINDS[kind.name] = kind()


register_kind(MushraKind)
register_kind(PreferenceKind)
