"""What listeners would not see as the study's author expects: HTML, and English that is left."""

import re
from pathlib import Path

from mushra.keys.problems import Remarks
from mushra.languages import is_built_in
from mushra.languages.tags import base_of, language_name, locale_of
from mushra.messages import count, listing
from mushra.study import Study
from mushra.study.phrases import read_language
from mushra.study.texts import markdown_texts

_HTML = re.compile(r"(?<!\\)</?(?:a|b|i|u|p|br|em|strong|ul|ol|li|h\d|div|span)(?: [^<>]*)?/?>")
_HTML_MEDIA = re.compile(r"(?<!\\)<(?:img|audio|video)(?: [^<>]*)?/?>")


def advise_on_html(study: Study) -> Remarks:
    for place, text in markdown_texts(study):
        if (media := _HTML_MEDIA.search(text)) or _HTML.search(text):
            example = ", such as ![what it is](its/path.png)" if media else ""
            message = f"Listeners would see this HTML as typed. Write Markdown instead{example}."
            yield "warning", place, message


def advise_on_language(study: Study, folder: Path) -> Remarks:
    language, faults = read_language(study, folder)
    if base_of(language.tag) == "en" or faults:
        return
    from mushra.languages.catalogues import known_phrases

    name = language_name(language.tag)
    if lacking := [f"'{each}'" for each in known_phrases() if each not in language.translations]:
        message = (
            f"{name} lacks {count(len(lacking), 'phrase')} of {len(known_phrases())}, which "
            f"listeners get in English: {listing(sorted(lacking, key=len), 8)}. "
            f"`mushra phrases {language.tag}` lists them all; one marked fuzzy does not count."
        )
        yield "warning", ("phrases",), message
    if is_built_in(language.tag):
        message = (
            f"The built-in {name} is model-made, and no native speaker has checked it. "
            f"Have one read `mushra phrases {language.tag}`."
        )
        yield "note", ("language",), message
    locale = locale_of(language.tag)
    if locale and locale.script == "Hant" and not study.phrases:
        message = "The built-in Chinese is in simplified characters. Give others under `phrases`."
        yield "warning", ("language",), message
