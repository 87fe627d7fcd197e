"""From a webMUSHRA configuration to a study file."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mushra.authoring.webmushra.audio import AudioPaths, audio_urls, find_root
from mushra.authoring.webmushra.lengths import with_own_lengths
from mushra.authoring.webmushra.pages import read_pages
from mushra.authoring.webmushra.questionnaire import convert_questions
from mushra.authoring.webmushra.source import Log, Source
from mushra.authoring.webmushra.surrounding_pages import convert_frame
from mushra.authoring.webmushra.syntax import read_config
from mushra.authoring.webmushra.trials import convert_trials, read_trial_pages
from mushra.errors import MushraError
from mushra.keys.tree import Keys, Series
from mushra.languages import is_built_in, language_tag
from mushra.languages.catalogues import make_language
from mushra.study import Problem, Study, StudyError, read_study
from mushra.study.writing import comment, free_name, present, require_new, section, write_new

_REASONS = {
    "bufferSize": "the browser chooses it",
    "stopOnErrors": "errors always stop a study before it is served",
    "remoteService": "`mushra serve` stores the ratings",
}

# The study's keys in the order of writing, each below its comment.
_LAYOUT = {
    "title": "",
    "test_id": "Only for `mushra export --format webmushra`.",
    "language": "Of the buttons, the scales' usual words and all else that is built in.",
    "test": "",
    "instructions": "The welcome page. All texts are Markdown.",
    "consent": "Listeners who decline go no further.",
    "level": "Listeners set their device's volume by this sound.",
    "headphone_check": "",
    "training": "With `true`, listeners first hear examples and practise: on the items that are "
    "marked `training`, or else on one of the others.",
    "tasks": "What listeners are asked. Each task is analysed by itself.",
    "task_order": "",
    "audio": "The files differ in length, and none is cut.",
    "anchors": "Made from each reference; webMUSHRA calls them anchor35 and anchor70.",
    "player": "",
    "rating": "Unlike webMUSHRA, a trial waits until all is heard and rated, and in MUSHRA until "
    "one score is 100. `require_heard`, `require_rated` and `require_100` relax that.",
    "scales": "",
    "trials_per_listener": "Each listener gets those that have been rated least.",
    "items": "",
    "order": "",
    "questions": "The finish page's questionnaire. `when: before` asks a question at the start.",
    "end": "Shown after the questions, when all is saved: there is no button to send the results.",
}


@dataclass(frozen=True)
class Imported:
    path: Path
    items: int
    warnings: list[Problem]


def import_config(
    config: Path, out: Path, *, root: Path | None = None, training: Sequence[str] = ()
) -> Imported:
    """Writes the study `out`, which must be new. `training` gives the ids of practice pages."""
    out = out / "study.yaml" if out.is_dir() or not out.suffix else out
    require_new(out)
    document, log = read_config(config), Log()
    if not isinstance(document.data, Keys) or not isinstance(document.data.get("pages"), Series):
        message = "This is not a webMUSHRA configuration, which has a list of `pages`."
        raise StudyError(config, [Problem(document.line("pages"), message)])
    for problem in document.problems:
        log.warn(problem.line, problem.message)
    paths = AudioPaths(root or find_root(config, audio_urls(document.data["pages"])), out.parent)
    keys = _convert(Source(document.data, 0, log, paths), training)
    if not keys:
        message = "There is no page of trials to convert, so nothing was written."
        raise StudyError(config, [Problem(0, message), *log.problems()])
    keys = with_own_lengths(keys, _validated(out, _text(keys, config)), out.parent, log)
    text = _text(keys, config)
    if "audio" in keys:
        _validated(out, text)
    write_new(out, text)
    return Imported(out, len(keys["items"]), sorted([*log.problems(), *paths.problems()]))


def _text(keys: dict[str, Any], config: Path) -> str:
    head = comment(f"Converted from the webMUSHRA configuration {config.name}.")
    head += comment("Paths are relative to this file. `mushra check` lists what is wrong.")
    parts = [section({key: keys[key]}, remark) for key, remark in _LAYOUT.items() if key in keys]
    return "\n".join([head, *parts])


def _validated(out: Path, text: str) -> Study:
    return read_study(out, text=text, check_sources=False).require_sound().study


def _convert(top: Source, training: Sequence[str]) -> dict[str, Any]:
    """Nothing where no page of trials can be used."""
    group = read_pages(top.value("pages", Series), top)
    if group.shuffled:
        top.warn("pages", "webMUSHRA shuffles only nested lists. Here all trials are shuffled.")
    if not (pages := read_trial_pages(group)):
        return {}
    keys, texts = convert_frame(group)
    keys |= _settings(top)
    trials = convert_trials(pages, group, texts, training, _neutral_wording(keys))
    questions = convert_questions(list(group.pages()), trials.tasks)
    return keys | trials.keys | present({"questions": questions})


def _neutral_wording(keys: dict[str, Any]) -> dict[str, str]:
    """A study's own words are never translated, so these are written in its language."""
    language = make_language(keys.get("language", "en"), {})
    untitled = language.worded(("Listening test",), {}) if "language" in keys else "Trial"
    request = language.worded(("Rate each version.",), {})
    return {"title": keys.get("title", untitled), "instructions": request}


def _settings(top: Source) -> dict[str, Any]:
    test_id = top.word("testId")
    keys = present({"title": top.word("testname"), "test_id": test_id and free_name(test_id, ())})
    if top.flag("showButtonPreviousPage"):
        message = "`showButtonPreviousPage` has no equivalent: a saved trial is final."
        top.warn("showButtonPreviousPage", message)
    keys |= present({"language": _language(top)})
    top.close(_REASONS)
    return keys


def _language(top: Source) -> str | None:
    """None for English."""
    typed = top.word("language") or "en"
    with suppress(MushraError):
        if is_built_in(tag := language_tag(typed)):
            return None if tag == "en" else tag
    message = (
        f"`language: {typed}` is not built in, so buttons are English. `phrases` changes them."
    )
    top.warn("language", message)
    return None
