"""The first page: the study's state, its progress, and the coverage of its items."""

from flask import Blueprint, Response, abort, request, url_for

from mushra.storage.dashboard import changes, roster, totals
from mushra.storage.dashboard.totals import Coverage
from mushra.storage.listeners import places_taken
from mushra.study import Study
from mushra.web.admin.pages import render, see_other
from mushra.web.admin.screening import current_verdicts
from mushra.web.admin.stimulus_files import faulty_stimuli
from mushra.web.admin.wording import STUDY_STATES
from mushra.web.context import current_experiment

CHART_POINTS = 120
LATEST_LISTENERS = 6
ITEMS_SHOWN = 15

blueprint = Blueprint("overview", __name__)


@blueprint.get("", strict_slashes=False)
def page() -> str:
    experiment = current_experiment()
    with experiment.database.snapshot() as connection:
        coverage = _by_item(experiment.study, totals.coverage(connection))
        figures = {
            "totals": totals.totals(connection),
            "places": places_taken(connection, experiment.study.recruiting.idle_minutes),
            "median_seconds": totals.median_seconds(connection),
            "growth": totals.growth(connection, CHART_POINTS),
            "latest": roster.list_listeners(
                connection,
                roster.Filter(),
                slice(0, LATEST_LISTENERS),
                order="saved",
                descending=True,
            ),
        }
    cells = [cell for row in coverage.values() for cell in row if cell]
    items = list(coverage)
    if len(items) > ITEMS_SHOWN and request.args.get("items") != "all":
        items = sorted(items, key=lambda item: min(c.rated for c in coverage[item] if c))[
            :ITEMS_SHOWN
        ]
    return render(
        "overview",
        **figures,
        coverage=coverage,
        items=items,
        fewest=min(cell.rated for cell in cells),
        most=max(cell.rated for cell in cells),
        longest_bar=max(1, *(cell.rated + cell.coming for cell in cells)),
        verdicts=current_verdicts(),
        effort=experiment.effort,
        faults=[(experiment.catalogue.stimuli[n], fault) for n, fault in faulty_stimuli().items()],
    )


@blueprint.post("/state")
def set_state() -> Response:
    state = request.form.get("state", "")
    if state not in STUDY_STATES:
        abort(400, "A study is open, paused or closed. Choose one of these.")
    with current_experiment().database.write() as connection:
        changes.set_state(connection, state)
    return see_other(url_for(".page"))


def _by_item(
    study: Study, found: dict[tuple[str, str], Coverage]
) -> dict[str, list[Coverage | None]]:
    """Every item's coverage in each task that has it, also where nobody has been given it."""
    return {
        item: [
            found.get((name, item), Coverage()) if task.has(item) else None
            for name, task in study.setups.items()
        ]
        for item in study.item_names
    }
