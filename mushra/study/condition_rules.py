"""What the conditions and factors of a study's items must satisfy."""

from collections import Counter
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from mushra.keys.conditions import FAMILY, MAX_VARIANTS
from mushra.keys.fields import MAX_NAME
from mushra.keys.problems import Findings, Place
from mushra.messages import suggest
from mushra.study.items import ItemSetup
from mushra.study.model import Study
from stimuli_gen.design import COORDINATES, FILES, MIXTURE, REFERENCE, SCENE_FACTORS, Factor

# The columns of the exported ratings and of `mushra evaluate`, in any kind of test.
TAKEN_COLUMNS = frozenset(
    """
    listener task item condition score test role finished excluded simulated participant trial
    position seconds heard_seconds reference_seconds comment trial_comment browser_rate saved_at
    revision sha256 scale answer stimulus_id step_id failed check passed close_to session rank
    a b a_seconds b_seconds choice correct x side_chosen reference_score pair
    component esr lsr dsr isr lesr icc icld ictd sdr sir sar
    """.split()  # noqa: SIM905
)
MEASURE_PREFIX = "measure_"


def check_conditions(study: Study, *, whole: bool) -> Findings:
    """`whole` says that no condition was cut out for a mistake in it."""
    seen = set()
    for name, item in study.item_setups.items():
        # The scenes of a grid, and most ready-made items, have the very same conditions.
        if (key := (id(item.made), item.source, item.keys.anchors is None or name)) in seen:
            continue
        seen.add(key)
        yield from _check_names(item, study.anchors_of(item))
        if whole:
            yield from _check_inputs(name, item)
    yield from _check_factors(study)


def taken_name(condition: str, anchors: list[str]) -> str | None:
    if condition.casefold() == REFERENCE:
        return f"'{condition}' is the hidden reference, which is added for you. Rename it."
    if condition.casefold() in anchors:
        return f"'{condition}' names an anchor of this study. Rename it."
    return None


def _check_names(item: ItemSetup, anchors: list[str]) -> Findings:
    for name, place in item.made.places.items():
        if clash := taken_name(name, anchors):
            yield place, clash
        elif len(name) > MAX_NAME:
            yield place, f"This gives a name of over {MAX_NAME} characters. Shorten it."
    for name, place in item.made.clashes.items():
        if place[0] == "pae":
            yield place, f"Two methods are called '{name}'. Give one its own `label`."
        else:
            yield place, f"Two conditions are called '{name}'. Rename one."
    for place, count in Counter(item.made.places.values()).items():
        if count > MAX_VARIANTS:
            yield place, f"With its inputs this makes over {MAX_VARIANTS} conditions. Use fewer."


def _check_inputs(item_name: str, item: ItemSetup) -> Findings:
    conditions = item.conditions
    if not conditions:
        yield item.place, "'conditions' is missing here. Add it, or give the study `conditions`."
    starts = [REFERENCE] if item.has_reference else []
    if item.has_components:
        starts.append(MIXTURE)
    for name, condition in conditions.items():
        place = item.made.places[name]
        if condition.input and condition.input not in (*starts, *conditions):
            families = (str(each.factors.get(FAMILY, name)) for each in conditions.values())
            names = dict.fromkeys([*starts, *families, *conditions])
            others = [each for each in names if each != name]
            cure = suggest(condition.input, others) if others else "Add it."
            yield (*place, "input"), f"{item_name} has no condition '{condition.input}'. {cure}"
        elif not (starts or condition.input or condition.way == FILES):
            yield (
                item.place,
                f"'{name}' is made from the reference, which is missing here. Add a `reference`, "
                "or give the condition an `input`.",
            )
    inputs = {name: [each.input] for name, each in conditions.items() if each.input}
    try:
        TopologicalSorter(inputs).prepare()
    except CycleError as error:
        circle = error.args[1]
        message = f"The inputs go round in a circle: {' → '.join(circle)}. Delete one `input`."
        yield (*item.made.places[circle[0]], "input"), message


def _check_factors(study: Study) -> Findings:
    """A factor becomes a column beside the others, so its name must be its own."""
    questions = {question.name.casefold() for question in study.questions}
    of_scenes = {*COORDINATES, *SCENE_FACTORS} if study.pae else set()
    first: dict[str, tuple[str, str]] = {}
    for owner, place, name, value in _stated_factors(study):
        folded = name.casefold()
        spelling, first_owner = first.setdefault(folded, (name, owner))
        if folded in TAKEN_COLUMNS or folded.startswith(MEASURE_PREFIX):
            fault = "is a column of the export already"
        elif folded in of_scenes:
            fault = "is a factor of the scenes already"
        elif folded in COORDINATES and isinstance(value, str):
            fault = "stands for a number of the PAE model"
        elif folded in questions:
            fault = "is also the name of a question"
        elif owner != first_owner:
            fault = "describes both items and conditions"
        elif name != spelling:
            fault = f"is written '{spelling}' elsewhere"
        else:
            continue
        cure = "Rename it, or write a list's values as separate conditions."
        yield (
            (*place, "factors", name),
            (f"The factor '{name}' {fault}. {cure if owner == 'condition' else 'Rename it.'}"),
        )


def _stated_factors(study: Study) -> Iterator[tuple[str, Place, str, Factor]]:
    """Yield each factor that the file names: whose it is, its place, its name and its value."""
    described: list[tuple[Place, dict[str, Factor]]] = [
        (("items", name), item.factors) for name, item in study.items.items()
    ]
    if pae := study.pae:
        described += [
            (("pae", "pairs", name), pair.factors) for name, pair in pae.all_pairs.items()
        ]
        described += [
            (("pae", "recordings", name), each.factors) for name, each in pae.recordings.items()
        ]
    for place, factors in described:
        yield from (("item", place, name, value) for name, value in factors.items())
    for made in {id(item.made): item.made for item in study.item_setups.values()}.values():
        for name, condition in made.conditions.items():
            for factor, value in condition.factors.items():
                yield "condition", made.places[name], factor, value
