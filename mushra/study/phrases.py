"""A study's language: the built-in one, with the phrases that the study words itself."""

import codecs
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mushra.keys.problems import Place, StudyError
from mushra.languages import BUILT_IN, ENGLISH, Language, is_built_in
from mushra.languages.tags import base_of, language_name
from mushra.study.document import MAX_BYTES, read_text
from mushra.study.files import explain_missing, is_file, resolve
from mushra.study.model import Study

if TYPE_CHECKING:
    from babel.messages import Catalog

MOST_FAULTS = 20


def read_language(study: Study, folder: Path) -> tuple[Language, list[tuple[Place, str]]]:
    """The language with the study's sound phrases, and what is wrong with the others."""
    tag, typed = study.language, study.phrases
    if tag == ENGLISH.tag and not typed:
        return ENGLISH, []
    from mushra.languages import catalogues  # Babel takes time to load

    catalog, faults = catalogues.built_in(tag), list[tuple[Place, str]]()

    def blame(source: str, line: int, message: str) -> None:
        where = f"In {typed}{f', line {line}' if line else ''}: " * isinstance(typed, str)
        faults.append((("phrases", source), where + message))

    entries = []
    if isinstance(typed, dict):
        for source, value in typed.items():
            if (forms := _forms(value)) is None:
                blame(source, 0, f"'{source}' needs a text. Put it in quotes if it has braces.")
            else:
                entries.append(catalogues.Entry(source, forms))
    elif not is_file(path := resolve(folder, typed)):
        faults.append((("phrases",), explain_missing(path, typed)))
    else:
        try:
            catalog = _read_po(path, tag)
            entries += catalogues.entries_of(catalog)
        except catalogues.PoError as error:
            blame("", error.line, str(error))

    sound: dict[str | None, catalogues.Entry] = {}
    for entry in entries:
        if len(faults) >= MOST_FAULTS:  # such as another program's catalogue
            break
        if message := catalogues.fault(entry, catalog):
            blame(entry.source, entry.line, message)
        elif sound.setdefault(meant := catalogues.phrase_meant(entry.source), entry) is not entry:
            blame(entry.source, entry.line, f"'{meant}' is worded twice. Delete one.")
    if not typed and not is_built_in(tag):
        message = (
            f"There are no built-in phrases in {language_name(tag)}. Choose from "
            f"{', '.join(BUILT_IN)}, or fill in the file that `mushra phrases {tag} --po {tag}.po` "
            f"writes and add `phrases: {tag}.po`."
        )
        faults.append((("language",), message))
    own = catalogues.translations(list(sound.values()), catalog.plural_expr)
    return catalogues.make_language(tag, own), faults


def list_phrases(tag: str) -> str:
    """Every phrase with its built-in translation, as the keys of a study file."""
    from mushra.languages.catalogues import complete_catalog, sources_of

    lines = [f"language: {tag}\nphrases:\n"]
    for message in (each for each in complete_catalog(tag) if each.id):
        forms = message.id if base_of(tag) == "en" else message.string
        source, text = (json.dumps(e, ensure_ascii=False) for e in (sources_of(message)[0], forms))
        lines += [f"  # {remark}\n" for remark in message.auto_comments]
        lines.append(f"  {source}: {text}\n")
    return "".join(lines)


def _forms(value: Any) -> list[str] | None:
    forms = [each or "" for each in (value if isinstance(value, list) else [value])]
    return [each.strip() for each in forms] if all(isinstance(e, str) for e in forms) else None


def _read_po(path: Path, tag: str) -> "Catalog":
    from mushra.languages.catalogues import PoError, parse_po

    try:
        catalog = parse_po(read_text(path, legacy=_declared_encoding(path)), tag)
    except StudyError as error:
        [problem] = error.problems
        raise PoError(problem.line, problem.message) from None
    except OSError as error:
        raise PoError(0, f"{error.strerror}. Check the file's permissions.") from None
    own = (catalog.locale_identifier or tag).replace("_", "-")
    if language_name(own) != language_name(tag) and catalog.locale is not None:
        message = f"The header says that this is {language_name(own)}."
        raise PoError(0, f"{message} Set `language: {base_of(own)}`, or mend its Language line.")
    return catalog


def _declared_encoding(path: Path) -> str | None:
    with path.open("rb") as file:
        declared = re.search(rb"charset=([\w-]+)", file.read(MAX_BYTES))
    with suppress(LookupError):
        b"x".decode(name := declared[1].decode() if declared else "?", "ignore")
        return codecs.lookup(name).name
    return None
