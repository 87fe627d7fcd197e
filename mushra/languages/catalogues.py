"""Gettext catalogues: those of the package, and the phrases that a study brings."""

import gettext
import io
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from babel.messages import Catalog, Message
from babel.messages.pofile import PoFileError, read_po, write_po
from babel.numbers import get_decimal_symbol

from mushra.errors import MushraError
from mushra.languages.language import PLACEHOLDER, USUAL_COUNTS, Language, Translation
from mushra.languages.tags import base_of, language_name, locale_of
from mushra.messages import count, nearest

FOLDER = Path(__file__).with_name("po")
TEMPLATE = FOLDER / "listener.pot"
MODEL_MADE = "These translations are model-made, and no native speaker has checked them."

_LINE = re.compile(r'(msgid|msgid_plural|msgctxt|msgstr(?:\[\d\])?|)\s*("(?:[^"\\]|\\.)*")')


class PoError(MushraError):
    """A .po file cannot be read. `line` is 0 where no line is to blame."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line


class Entry(NamedTuple):
    """A translation as it was typed. `forms` is one text, or those of a plural."""

    source: str
    forms: Sequence[str]
    line: int = 0


def parse_po(text: str, tag: str) -> Catalog:
    """Babel passes over slips that would silently cut or lose a text, so they are found here."""
    lines = [line.strip() for line in text.split("\n")]
    for number, line in enumerate(lines, 1):
        if parts := _LINE.fullmatch(line):
            lines[number - 1] = " ".join(parts.groups()).strip()
        elif line and not line.startswith("#"):
            cure = 'Write msgid "English" or msgstr "translation", with \\" for a quote inside.'
            raise PoError(number, f"This is no line of a .po file. {cure}")
    try:
        catalog = read_po(lines, locale=locale_of(tag), ignore_obsolete=True, abort_invalid=True)
        rule = gettext.c2py(catalog.plural_expr)
        if not all(0 <= rule(number) < catalog.num_plurals for number in range(USUAL_COUNTS)):
            raise ValueError("its rule gives a form beyond nplurals")
    except PoFileError as error:
        cure = "Give each msgid one msgstr, or one for each plural form in the header."
        raise PoError(error.lineno + 1, f"This entry cannot be read. {cure}") from None
    except (ValueError, LookupError, ArithmeticError, SyntaxError) as error:
        cure = "Copy the header from a file that `mushra phrases --po` writes."
        raise PoError(0, f"The header cannot be read ({error}). {cure}") from None
    read = {message.lineno for message in catalog}
    for number, line in enumerate(lines, 1):
        if line.startswith("msgid ") and line != 'msgid ""' and number not in read:
            raise PoError(
                number, "This msgid is listed twice, or has no msgstr. Mend or delete it."
            )
    return catalog


def po_text(catalog: Catalog) -> str:
    """Without the header's blanks for a translator, and the dates that would change each time."""
    file = io.BytesIO()
    write_po(file, catalog, width=0, ignore_obsolete=True)
    blanks = r'"(Report-Msgid|POT-Creation|PO-Revision|Last-Translator|Language-Team|Generated-By)'
    return re.sub(rf"(?m)^{blanks}.*\n", "", file.getvalue().decode()).rstrip() + "\n"


def sources_of(message: Message) -> tuple[str, ...]:
    return _as_tuple(message.id)


def entries_of(catalog: Catalog) -> Iterator[Entry]:
    """An entry that is marked fuzzy is a guess, which gettext never shows."""
    for message in catalog:
        if message.id:
            forms = () if message.fuzzy else _as_tuple(message.string or "")
            yield Entry(sources_of(message)[0], forms, message.lineno or 0)


@cache
def known_phrases() -> dict[str, Message]:
    """Every built-in phrase, by its English text."""
    template = parse_po(TEMPLATE.read_text(encoding="utf-8"), "en")
    return {sources_of(message)[0]: message for message in template if message.id}


@cache
def built_in(tag: str) -> Catalog:
    """Empty for English and for a language that the package does not have."""
    file = FOLDER / f"{base_of(tag)}.po"
    return parse_po(file.read_text(encoding="utf-8") if file.exists() else "", tag)


def phrase_meant(typed: str) -> str | None:
    """The phrase that was typed, perhaps in another case or with plainer punctuation."""
    if typed in known_phrases():
        return typed
    alike = _by_spelling().get(_spelling(typed), [])
    return alike[0] if len(alike) == 1 else None


def fault(entry: Entry, catalog: Catalog) -> str | None:
    """What is wrong with an entry, and the cure. `catalog` has the rule for plurals."""
    if (source := phrase_meant(entry.source)) is None:
        match = nearest(entry.source, known_phrases())
        cure = f"Did you mean '{match}'? " if match else ""
        return f"There is no phrase '{entry.source}'. {cure}`mushra phrases` lists them all."
    if not any(entry.forms):
        return None
    is_plural = known_phrases()[source].pluralizable
    if not is_plural and len(entry.forms) > 1:
        return f"'{source}' has no plural. Give it one text, in quotes if it has brackets."
    if entry.forms[1:]:
        # A form that only millions take, as in Italian, can be left out.
        needed = len(set(map(gettext.c2py(catalog.plural_expr), range(USUAL_COUNTS))))
        if not all(entry.forms) or len(entry.forms) not in (needed, catalog.num_plurals):
            return f"'{source}' needs {count(needed, 'form')} in this language. Fill in each."
    wanted = set(PLACEHOLDER.findall(source))
    for form in entry.forms:
        found = set(re.findall(r"\{([^{}]*)\}", form))
        if unknown := found - wanted:
            cure = f"Use {_braced(wanted)}, untranslated." if wanted else "Delete it."
            return f"'{source}' has no placeholder {_braced(unknown)}. {cure}"
        # "One minute" needs no digit.
        if lacking := wanted - found - ({"count"} if entry.forms[1:] else set()):
            return f"'{form}' lacks {_braced(lacking)}, which '{source}' has. Put that in."
    return None


def translations(entries: Iterator[Entry] | Sequence[Entry], rule: str) -> dict[str, Translation]:
    """Those of some sound entries that are filled in. `rule` is gettext's for plurals."""
    choose = gettext.c2py(rule)
    return {
        source: Translation(tuple(entry.forms), choose)
        for entry in entries
        if entry.forms and all(entry.forms) and (source := phrase_meant(entry.source))
    }


def make_language(tag: str, own: Mapping[str, Translation]) -> Language:
    """A language's built-in phrases, if it has any, below a study's `own`."""
    catalog, locale = built_in(tag), locale_of(tag)
    return Language(
        tag,
        translations(entries_of(catalog), catalog.plural_expr) | dict(own),
        get_decimal_symbol(locale) if locale else ".",
        locale.text_direction if locale else "ltr",
    )


def complete_catalog(tag: str) -> Catalog:
    """Every phrase, with its built-in translation or else an empty one."""
    usual = built_in(tag)
    origin = f"\n# {MODEL_MADE}" if len(usual) else ""
    catalog = Catalog(
        locale=locale_of(tag),
        project="mushra-lab",
        version="listener",
        header_comment=f"# What listeners are told, in {language_name(tag)}.{origin}",
        fuzzy=False,
    )
    catalog.mime_headers = [("Plural-Forms", usual.plural_forms)]  # Babel's own change over time
    for source, known in known_phrases().items():
        blank = ("",) * catalog.num_plurals if known.pluralizable else ""
        old = usual.get(source)
        fits = old is not None and old.pluralizable == known.pluralizable and not old.fuzzy
        catalog.add(
            known.id, old.string if old and fits else blank, auto_comments=known.auto_comments
        )
    return catalog


@cache
def _by_spelling() -> dict[str, list[str]]:
    alike: dict[str, list[str]] = {}
    for source, message in known_phrases().items():
        for spelling in set(map(_spelling, sources_of(message))):
            alike.setdefault(spelling, []).append(source)
    return alike


def _spelling(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text).casefold()
    return " ".join(re.sub("[“”„]", '"', plain).replace("’", "'").split())


def _as_tuple(text: str | Sequence[str]) -> tuple[str, ...]:
    return (text,) if isinstance(text, str) else tuple(text)


def _braced(names: set[str]) -> str:
    return ", ".join(f"{{{name}}}" for name in sorted(names))
