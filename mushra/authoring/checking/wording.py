"""What listeners would not see as the study's author expects: HTML, English, unfit labels."""

import re
from pathlib import Path

from mushra.keys.problems import Remarks
from mushra.kinds import TaskSetup
from mushra.kinds.scale import Scale
from mushra.languages import is_built_in
from mushra.languages.language import Phrase
from mushra.languages.tags import base_of, language_name, locale_of
from mushra.messages import count, listing
from mushra.study import Study
from mushra.study.phrases import read_language
from mushra.study.texts import markdown_texts

_HTML = re.compile(r"(?<!\\)</?(?:a|b|i|u|p|br|em|strong|ul|ol|li|h\d|div|span)(?: [^<>]*)?/?>")
_HTML_MEDIA = re.compile(r"(?<!\\)<(?:img|audio|video)(?: [^<>]*)?/?>")

# Words of a question that the built-in labels answer, in the built-in languages.
_QUALITY = re.compile(
    r"qualit|calidad|qualidade|jakoś|品質|音質|质量|音质|overall|ovrl|\bmos\b|\bgood|\bwell\b|\bgut\b"
    r"|better|worse|prefer|pleasant|natural|natürlich|naturel|fidelity|accura|clarity|intelligib"
    r"|annoy|degrad|impair",
    re.IGNORECASE,
)
# What a sound has more or less of, without being better or worse for it.
_ATTRIBUTE = re.compile(
    r"\b(?:width|distance|depth|height|loudness|brightness|roughness|sharpness|warmth|effort"
    r"|envelopment|reverberance|how (?:wide|far|near|deep|high|loud|bright|rough|sharp|warm|hard"
    r"|large|fast|reverberant|enveloping|diffuse|much effort))\b",
    re.IGNORECASE,
)


def advise_on_labels(study: Study, task: TaskSetup) -> Remarks:
    """Find scales that ask about something else than quality, but keep the built-in labels."""
    if not task.kind.several_scales:
        return
    own = study.tasks.get(task.name)
    named = (own and own.scales) or study.scales
    built_in = {scale.name for scale in task.kind.scales}
    for scale in filter(_has_built_in_labels, task.scales):
        if named and not (scale.name and scale.name in built_in):
            name = scale.name or next(iter(named))
            asked = f"{name} {scale.question}"
            place, cure = (*task.place("scales"), name), "Give this scale `labels` of its own"
        elif own and len(task.scales) == 1:
            name, asked = task.name, f"{task.name} {own.title or ''} {own.instructions or ''}"
            if not _ATTRIBUTE.search(asked):
                continue
            place, cure = ("tasks", name), "Give this task `labels` of its own"
        else:
            continue
        if not _QUALITY.search(asked):
            ends = f"from {scale.labels[0]} to {scale.labels[-1]}"
            message = f"Listeners would rate '{name}' {ends}. {cure}, such as [Less, More]."
            yield "warning", place, message


def _has_built_in_labels(scale: Scale) -> bool:
    return any(isinstance(label, Phrase) for label in scale.labels)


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
