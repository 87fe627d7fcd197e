"""Comparing, ordering and listing the names that people give things."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from analysis.errors import AnalysisError


@lru_cache(maxsize=2**14)
def simplify(name: str) -> str:
    """Lower-case letters and digits without accents: `Hörer-ID` gives `horerid`."""
    return "".join(c for c in unicodedata.normalize("NFKD", name).casefold() if c.isalnum())


def words(name: str) -> list[str]:
    """The simplified words of `Trial order`, `trial_order` or `trialOrder`."""
    return [simplify(word) for word in re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", name) if word]


def natural_order(names: Iterable[str]) -> list[str]:
    """Sorted as people would: `opus 8` before `Opus 16`."""

    def key(name: str) -> tuple[list[str], str]:
        parts = re.split(r"([0-9]+)(\.[0-9]+)?", name.casefold())
        return [p.zfill(20) if i % 3 == 1 else p or "" for i, p in enumerate(parts)], name

    return sorted(set(names), key=key)


def listing(names: Iterable[object], most: int = 8) -> str:
    """`a, b and c`, cut short after `most`."""
    shown = [str(name) for name in names]
    if len(shown) > most + 1:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def quoted(names: Iterable[str], most: int = 8) -> str:
    return listing((f"“{name}”" for name in names), most)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def resolve(name: str, known: Iterable[str], kind: str, flag: str) -> str:
    """The known name that the user means, in whatever letter case they typed it."""
    known = natural_order(known)
    if name in known:
        return name
    alike = [other for other in known if other.casefold() == name.strip().casefold()]
    if len(alike) == 1:
        return alike[0]
    nearest = difflib.get_close_matches(name, known, n=1)
    hint = f" Did you mean “{nearest[0]}”?" if nearest else ""
    raise AnalysisError(
        f"{flag}: there is no {kind} “{name}”.{hint} Choose from {quoted(known, 20)}."
    )
