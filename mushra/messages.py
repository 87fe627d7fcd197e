"""Parts of messages."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

# Quoted from a file, these would break the line or steer the terminal.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")


def printable(text: str) -> str:
    """`text` on one line, with its control characters spelt out."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def nearest(name: str, valid: Iterable[str], likeness: float = 0.6) -> str | None:
    names = {each.casefold(): each for each in valid}
    matches = get_close_matches(name.casefold()[:200], names, n=1, cutoff=likeness)
    return names[matches[0]] if matches else None


def suggest(name: str, valid: Iterable[str]) -> str:
    """A sentence that offers the nearest valid name, or else lists them."""
    names = list(valid)
    if match := nearest(name, names):
        return f"Did you mean '{match}'?"
    return f"Choose from: {', '.join(names[:30])}{', …' if len(names) > 30 else '.'}"


def listing(names: Iterable[object], most: int = 6) -> str:
    """`a, b, c`, cut short after `most`."""
    shown = [str(name) for name in names]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
