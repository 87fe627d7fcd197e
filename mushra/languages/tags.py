"""Languages as people name them, and as the tags (BCP 47) that browsers know."""

import re
import unicodedata
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

from mushra.errors import MushraError
from mushra.messages import nearest

if TYPE_CHECKING:
    from babel import Locale

BUILT_IN = ("en", "de", "fr", "es", "pt", "pl", "zh", "ja")

_TAG = re.compile(r"([a-z]{2,3})(?:-([a-z]{4}))?(?:-([a-z]{2}|[0-9]{3}))?(?:\.utf-?8)?")
# Countries' codes, which no language has.
_MISTAKEN = {"jp": "ja", "cn": "zh"}


def language_tag(typed: str) -> str:
    """`pt-BR` for `pt_br`, and `de` for `DE`, `ger`, `German` or `Deutsch`."""
    if typed in BUILT_IN:
        return typed
    from babel.core import get_global

    folded = _folded(typed).replace("_", "-")
    if parts := _TAG.fullmatch(folded):
        code, script, region = parts.groups("")
        code = get_global("language_aliases").get(code, code) if len(code) == 3 else code
        code = _MISTAKEN.get(code, code).partition("_")[0]
        return "-".join(filter(None, (code, script.title(), region.upper())))
    names = _names()
    if folded in names:
        return names[folded]
    match = nearest(folded, names, likeness=0.75)
    cure = f"Did you mean '{names[match]}' ({language_name(names[match])})?" if match else ""
    raise MushraError(
        f"'{typed}' is not a language's code or name. "
        + (cure or f"Write one code, such as {', '.join(BUILT_IN)}.")
    )


def base_of(tag: str) -> str:
    """`pt` for `pt-BR`."""
    return tag.partition("-")[0]


def is_built_in(tag: str) -> bool:
    return base_of(tag) in BUILT_IN


def locale_of(tag: str) -> "Locale | None":
    """What Unicode's locale data knows of a language, if anything."""
    from babel import Locale, UnknownLocaleError

    for each in (tag, base_of(tag)):
        with suppress(UnknownLocaleError, ValueError):
            return Locale.parse(each, sep="-")
    return None


def language_name(tag: str) -> str:
    """In English, without the region."""
    from babel import Locale

    return str(Locale("en").languages.get(base_of(tag), f"'{tag}'"))


@cache
def _names() -> dict[str, str]:
    """Every language by its name in any of the built-in ones."""
    from babel import Locale

    return {
        _folded(name): code.replace("_", "-")
        for tag in reversed(BUILT_IN)
        for code, name in Locale(tag).languages.items()
    } | {"mandarin": "zh"}


def _folded(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.strip().casefold())
    return "".join(each for each in letters if not unicodedata.combining(each))
