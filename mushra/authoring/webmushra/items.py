"""A task's pages as items."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from mushra.authoring.webmushra.page_types import TrialPage
from mushra.authoring.webmushra.pages import Group
from mushra.authoring.webmushra.systems import Clip, find_systems, name_sides, shared_words
from mushra.messages import listing
from mushra.study.writing import free_name
from stimuli_gen.design import REFERENCE


@dataclass(eq=False)
class Item:
    """`name` is a wish until `name_items` has made it unique."""

    name: str
    pages: list[TrialPage]
    reference: str
    conditions: dict[str, str] = field(default_factory=dict)

    def add(self, name: str, path: str) -> None:
        page = self.pages[-1]
        condition = free_name(name, [REFERENCE, *page.anchors, *self.conditions])
        if condition != name:
            line = page.source.keys["stimuli"].lines.get(name, page.source.line)
            page.source.log.warn(line, f"The stimulus '{name}' is renamed '{condition}'.")
        self.conditions[condition] = path


def item_of(page: TrialPage) -> Item:
    item = Item(page.source.label, [page], page.reference)
    for name, path in page.stimuli.items():
        item.add(name, path)
    return item


def items_of(pages: Sequence[TrialPage], group: Group) -> list[Item]:
    """An item for each page, unless the pages' keys do not name the systems."""
    test = pages[0].test
    alone = all(len(page.stimuli) == 1 for page in pages)
    if test == "pairs" and alone:
        return _pairs(pages)
    if test == "mos" or (alone and test != "mushra"):
        return _clips(pages, group)
    return list(map(item_of, pages))


def name_items(items: Sequence[Item]) -> None:
    for item, name in zip(items, unique_names([item.name for item in items]), strict=True):
        page = item.pages[0].source
        if item.name == page.word("id") not in ("", name):
            why = "is used before" if free_name(item.name, ()) != name else "is no valid name"
            page.warn("id", f"The id '{item.name}' {why}, so this item is '{name}'.")
        item.name = name


def unique_names(wishes: Sequence[str]) -> list[str]:
    """Those that repeat are numbered, but never so as to take a later one's name."""
    valid = [free_name(wish or "trial", ()) for wish in wishes]
    names: dict[str, None] = {}
    for wish in valid:
        names[free_name(wish, [*names, *valid]) if wish in names else wish] = None
    return list(names)


def _pairs(pages: Sequence[TrialPage]) -> list[Item]:
    """Here `reference` is just the other system, and may be another on each page."""
    if not (sides := name_sides(pages)):
        return list(map(item_of, pages))
    _report(pages, "files' names", (name for pair in sides for name in pair))
    items = [Item(page.source.label, [page], "") for page in pages]
    for item, page, (first, second) in zip(items, pages, sides, strict=True):
        item.add(first, page.reference)
        item.add(second, *page.stimuli.values())
    return items


def _clips(pages: Sequence[TrialPage], group: Group) -> list[Item]:
    """Clips of one sentence make one item, where that leaves the order of trials as it was."""
    clips = [Clip(page, key) for page in pages for key in page.stimuli]
    reading = find_systems(clips)
    if reading:
        _report(pages, reading.place, reading.systems)
    elif len(pages) > 1 and len({clip.key for clip in clips}) == 1:
        pages[0].source.warn(
            "stimuli",
            f"Every page's stimulus is called '{clips[0].key}', so all are analysed as one "
            "condition. To compare systems, give each its name under `conditions`.",
        )
    systems = reading.systems if reading else [clip.key for clip in clips]
    sentences = reading.items if reading else [""] * len(clips)
    homes = group.homes()
    items: list[Item] = []
    open_items: dict[object, Item] = {}
    for clip, system, sentence in zip(clips, systems, sentences, strict=True):
        page, alone = clip.page, len(clip.page.stimuli) == 1
        name = page.source.label if alone or not sentence else sentence
        shared: tuple[object, ...] = (page, sentence)
        # A `rating` trial plays all of its item's conditions at once.
        if alone and homes[page.source].shuffled and page.test != "rating":
            sentence = sentence or page.reference or clip.path.stem
            shared = (homes[page.source], sentence, page.instructions, *page.anchors)
        item = open_items.get(shared)
        if item is None or system in item.conditions:
            items.append(item := Item(name, [page], page.reference))
            open_items[shared] = item
        elif page not in item.pages:
            item.pages.append(page)
            ids = shared_words([each.source.label for each in item.pages])
            item.name = (ids or PurePosixPath(page.reference).stem) if page.reference else sentence
        item.add(system, page.stimuli[clip.key])
    return items


def _report(pages: Sequence[TrialPage], place: str, systems: Iterable[str]) -> None:
    names = listing(dict.fromkeys(systems))
    message = (
        f"The conditions are taken from the {place}: {names}. Check that these are the systems."
    )
    pages[0].source.warn("stimuli", message)
