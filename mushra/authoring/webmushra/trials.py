"""The pages on which listeners judge audio, as the study's tasks, items and order."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from mushra.authoring.webmushra.items import Item, item_of, items_of, name_items
from mushra.authoring.webmushra.page_types import CONVERTERS, TrialPage
from mushra.authoring.webmushra.pages import Group
from mushra.authoring.webmushra.practice import guessed_practice, named_practice
from mushra.authoring.webmushra.source import Source
from mushra.authoring.webmushra.tasks import Task, sort_into_tasks, task_order
from mushra.keys.fields import NO
from mushra.study.writing import present

_REASONS = {
    "strict": "`mushra check` lists departures from the standard",
    "mustRate": "`rating.require_rated` is for all trials, and on by default",
    "showWaveform": "only an open reference has a waveform",
    "reference": "webMUSHRA, too, plays none on this page",
    "optionALabel": "the answers are A and B",
    "optionBLabel": "the answers are A and B",
}
# Where a page has no use for these, nothing is lost if they are off.
_DISPLAY = ("showWaveform", "enableLooping", "createAnchor35", "createAnchor70")


@dataclass
class Trials:
    """The study's `keys`, and the name of each page's task."""

    keys: dict[str, Any]
    tasks: dict[Source, str]


def read_trial_pages(group: Group) -> list[TrialPage]:
    sources = [page for page in group.pages() if page.kind in CONVERTERS]
    pages = [page for source in sources if (page := CONVERTERS[source.kind](source))]
    if len(pages) > 1 and all(map(_plays_one_clip, pages)):
        for page in pages:
            page.source.warn("type", "The only stimulus is the reference, so it is rated alone.")
            page.method = {"test": "mos", "rating": {"min": 0, "max": 100}}
            page.reference, page.settings = "", {}
    return pages


def convert_trials(
    pages: list[TrialPage],
    group: Group,
    texts: Mapping[Source, Any],
    training: Sequence[str],
    neutral: Mapping[str, str],
) -> Trials:
    """`texts` has the entries of the pages of text. `neutral` is the wording where pages differ."""
    practice = named_practice(pages, training) if training else guessed_practice(pages)
    tasks = sort_into_tasks(pages, practice, list(texts), group)
    places = {page: place for place, page in enumerate(pages)}
    owners = {
        item: task
        for task in tasks
        for item in [*items_of(task.rated, group), *map(item_of, task.practice)]
    }
    items = sorted(owners, key=lambda item: places[item.pages[0]])
    name_items(items)

    with_reference = [i.pages[0] for i in items if i.reference and not _is_practice(i, owners[i])]
    anchors = Counter(tuple(page.anchors) for page in with_reference).most_common(1)
    keys: dict[str, Any] = {"anchors": list(anchors[0][0])} if anchors else {}
    wording = {task: _wording(task, neutral, several=len(tasks) > 1) for task in tasks}
    keys["items"] = {
        item.name: _item_keys(item, owners[item], keys | wording[owners[item]], bool(training))
        for item in items
    }
    own = {
        task: _task_keys(task, [item for item in items if owners[item] is task], group, texts)
        for task in tasks
    }
    if len(tasks) == 1:
        [task] = tasks
        keys |= present({"tasks": wording[task] and {task.name: wording[task]}})
        keys |= {key: value for key, value in own[task].items() if key != "items"}
        keys["rating"] = {"comments": False} | keys.get("rating", {})
        if keys["test"] == "mushra":
            del keys["test"]
    else:
        keys["task_order"] = task_order(tasks, group)
        keys["tasks"] = {task.name: wording[task] | own[task] for task in tasks}
        keys["rating"] = {"comments": False}
    for page in pages:
        off = [key for key in _DISPLAY if page.source.keys.get(key) in NO]
        page.source.close(_REASONS, ignoring=["questionnaire", *off])
    names = {page.source: task.name for task in tasks for page in task.rated + task.practice}
    return Trials(keys, names)


def _plays_one_clip(page: TrialPage) -> bool:
    """Forks that rate one clip at a time still need a `reference`, and get the clip twice."""
    return page.test == "mushra" and [*page.stimuli.values(), *page.anchors] == [page.reference]


def _is_practice(item: Item, task: Task) -> bool:
    return item.pages[0] in task.practice


def _wording(task: Task, neutral: Mapping[str, str], *, several: bool) -> dict[str, str]:
    """What stands above every trial.

    Where pages differ it is neutral, as the built-in one may ask for something else than they do.
    """
    titles = {page.source.text("name") for page in task.rated + task.practice}
    requests = {page.instructions for page in task.rated}
    shared = len(titles) == 1 and (any(titles) or not several)
    request = neutral["instructions"] * (task.rated[0].test == "mushra")
    return present(
        {
            "title": titles.pop() if shared else neutral["title"],
            "instructions": requests.pop() if len(requests) == 1 else request,
        }
    )


def _item_keys(item: Item, task: Task, usual: Mapping[str, Any], chosen: bool) -> dict[str, Any]:
    """Without what the study or the task says already. `chosen`: the user named the practice."""
    page = item.pages[0]
    titles = {each.source.text("name") for each in item.pages}
    keys: dict[str, Any] = {
        "title": titles.pop() if len(titles) == 1 else "",
        "instructions": page.instructions,
        "anchors": page.anchors if item.reference else "",
        "reference": item.reference,
    }
    keys = {key: value for key, value in keys.items() if value not in ("", usual.get(key))}
    keys["conditions"] = item.conditions
    if not _is_practice(item, task):
        return keys
    if not chosen:
        page.source.warn(
            "id",
            f"'{item.name}' is taken for training by its id or name, so its scores are not "
            "analysed. If that is wrong, delete its `training: true`, or use --training.",
        )
    return {"training": True} | keys


def _task_keys(
    task: Task, items: list[Item], group: Group, texts: Mapping[Source, Any]
) -> dict[str, Any]:
    keys: dict[str, Any] = {"items": [item.name for item in items], "training": bool(task.practice)}
    keys |= task.rated[0].method
    for section, settings in _settings(task).items():
        keys[section] = keys.get(section, {}) | settings
    if keys["test"] == "pairs" and not all(item.reference for item in items):
        keys["rating"] = {k: v for k, v in keys.get("rating", {}).items() if k == "tie"}
    if keys["test"] in ("mos", "dmos"):
        keys |= _subset(task)
    entries = _entries(items) | {page: texts[page] for page in task.texts}
    practice = [item.name for item in items if _is_practice(item, task)]
    keys["order"] = _shortest(group.order(entries), keys["items"], practice)
    return {key: value for key, value in keys.items() if value != {}}


def _settings(task: Task) -> dict[str, dict[str, Any]]:
    """A task has one player and one set of rules, so each setting is that of most pages."""
    pages = sorted(task.practice + task.rated, key=lambda page: page.source.line)
    sections: dict[str, dict[str, Any]] = defaultdict(dict)
    for setting in task.rated[0].settings:
        values = {page: page.settings[setting] for page in pages if setting in page.settings}
        usual = Counter(values.values()).most_common()[0][0]
        sections[setting.section][setting.name] = usual
        for page in (page for page, value in values.items() if value != usual):
            message = f"`{setting.key}` cannot differ by page, so it is {str(usual).lower()} here."
            page.source.warn(setting.key, message)
    return sections


def _subset(task: Task) -> dict[str, int]:
    limited = [page for page in task.rated if page.trials < len(page.stimuli)]
    total = sum(page.trials for page in task.rated)
    for page in limited if len(task.rated) > 1 else ():
        message = f"Each listener gets {total} trials of the whole task, not so many of each page."
        page.source.warn("maxStimuli", message)
    return {"trials_per_listener": total} if limited else {}


def _entries(items: list[Item]) -> dict[Source, Any]:
    """Each page's entry in the order. The trials of one page stay together."""
    names: dict[TrialPage, list[str]] = defaultdict(list)
    for item in items:
        names[item.pages[0]].append(item.name)
    return {
        page.source: {"random": own} if own[1:] else own if page.trials > 1 else own[0]
        for page, own in names.items()
    }


def _shortest(order: Any, items: list[str], practice: list[str]) -> Any:
    """`fixed` or `random` where that says the same. Both put the practice items first."""
    entries = order if isinstance(order, list) else [order]
    rated = [name for name in items if name not in practice]
    if entries == [*practice, *rated]:
        return "fixed"
    return "random" if entries == [*practice, {"random": rated}] else order
