"""A page of text that the study's `order` puts among the trials."""

from mushra.bodies import Json
from mushra.keys.order import Entry
from mushra.languages import phrase
from mushra.steps.kind import Kind, Step, View
from mushra.study import Study


class PageKind(Kind):
    name = "page"

    def step(self, study: Study, task: str, page: Entry) -> Step:
        pages = _pages(study, task)
        place = {"index": pages.index(page), "of": len(pages)}
        return Step(self.name, place | {"task": task, "title": page.title, "text": page.text}, task)

    def present(self, spec: Json, view: View) -> Json:
        """A page that the study no longer has was reworded, if its place is still there."""
        current = _pages(view.study, spec.get("task", ""))
        pages = [page.model_dump(include={"title", "text"}) for page in current]
        wording = {"title": spec["title"], "text": spec["text"]}
        if wording not in pages and len(pages) == spec["of"]:
            wording = pages[spec["index"]]
        return {
            "title": wording["title"] or phrase("Please read"),
            "html": view.html(wording["text"] or ""),
        }


def _pages(study: Study, task: str) -> list[Entry]:
    order = study.setups[task].order if task in study.setups else study.order
    return [entry for entry in order.walk() if entry.is_page]
