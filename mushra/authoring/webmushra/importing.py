"""From a webMUSHRA configuration to a study file."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mushra.authoring.webmushra.audio import AudioPaths, find_root
from mushra.authoring.webmushra.pages import read_pages
from mushra.authoring.webmushra.source import Log, Source
from mushra.authoring.webmushra.surrounding_pages import convert_frame
from mushra.authoring.webmushra.syntax import read_config
from mushra.authoring.webmushra.trials import audio_urls, convert_trials
from mushra.keys.tree import Keys, Series
from mushra.study import Problem, StudyError, read_study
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
    "instructions": "The welcome page. All texts are Markdown.",
    "consent": "Listeners who decline go no further.",
    "level": "Listeners set their device's volume by this sound.",
    "training": "With `true`, listeners first hear examples and practise: on the items that are "
    "marked `training`, or else on one of the others.",
    "tasks": "The wording that all trials share.",
    "anchors": "Made from each reference; webMUSHRA calls them anchor35 and anchor70.",
    "player": "",
    "rating": "Unlike webMUSHRA, a trial waits until all is heard and rated and one score is 100. "
    "To relax that, add `require_heard`, `require_rated` or `require_100` as false.",
    "items": "One for each mushra page.",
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
    keys = _convert(Source(document.data, 0, log), config, out.parent, root, training)
    if "items" not in keys:
        message = "There is no mushra page to convert, so nothing was written."
        raise StudyError(config, [Problem(0, message), *log.problems()])

    head = comment(f"Converted from the webMUSHRA configuration {config.name}.")
    head += comment("Paths are relative to this file. `mushra check` lists what is wrong.")
    parts = [section({key: keys[key]}, remark) for key, remark in _LAYOUT.items() if key in keys]
    text = "\n".join([head, *parts])
    read_study(out, text=text, check_sources=False).require_sound()
    write_new(out, text)
    return Imported(out, len(keys["items"]), log.problems())


def _convert(
    top: Source, config: Path, folder: Path, root: Path | None, training: Sequence[str]
) -> dict[str, Any]:
    group = read_pages(top.value("pages", Series), top.log)
    if group.shuffled:
        top.warn("pages", "webMUSHRA shuffles only nested lists. Here all trials are shuffled.")
    pages = [page for page in group.pages() if page.word("type") == "mushra"]
    root = root or find_root(config, (url for page in pages for url in audio_urls(page)))
    audio = AudioPaths(root, folder)
    trials = convert_trials(pages, audio, training, top.word("testname"))
    if not trials.names:
        return {}
    keys, entries = convert_frame(group, audio)
    audio.report(top.log)
    order = _shortest(group.order(entries | trials.names), trials.keys["items"])
    return _settings(top) | keys | trials.keys | {"order": order, "rating": {"comments": False}}


def _settings(top: Source) -> dict[str, Any]:
    test_id = top.word("testId")
    keys = present({"title": top.word("testname"), "test_id": test_id and free_name(test_id, ())})
    if top.flag("showButtonPreviousPage"):
        message = "`showButtonPreviousPage` has no equivalent: a saved trial is final."
        top.warn("showButtonPreviousPage", message)
    if top.word("language") not in ("", "en"):
        message = "`language` has no equivalent: buttons are English. See `rating.labels`."
        top.warn("language", message)
    top.close(_REASONS)
    return keys


def _shortest(order: Any, items: dict[str, Any]) -> Any:
    """`fixed` or `random` where that says the same. Both put the practice items first."""
    entries = order if isinstance(order, list) else [order]
    practice = [name for name, item in items.items() if item.get("training")]
    rated = [name for name in items if name not in practice]
    if entries == [*practice, *rated]:
        return "fixed"
    return "random" if entries == [*practice, {"random": rated}] else order
