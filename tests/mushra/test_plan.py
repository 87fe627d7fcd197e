from collections import Counter
from itertools import groupby
from pathlib import Path
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from mushra.steps.catalogue import Catalogue
from mushra.steps.duration import served_effort
from mushra.steps.plan import draw_plan
from mushra.study import Study

ANCHORS = ["lowpass-3500", "lowpass-7000"]
SOUND = {"file": "", "sha256": "", "rate": 8, "frames": 80, "channels": 2}


def design(items=("a", "b", "c"), systems=2, practice=(), **keys):
    """A study and its catalogue, with no audio behind them."""
    conditions = {f"s{n}": "x.wav" for n in range(systems)}
    listed = {
        name: {"reference": "x.wav", "conditions": conditions, "training": name in practice}
        for name in (*items, *practice)
    }
    study = Study.model_validate({"items": listed, "training": bool(practice)} | keys)
    roles = {"reference": "reference"} | dict.fromkeys(study.anchors_for(), "anchor")
    stimuli = [
        SimpleNamespace(task=task, item=item, condition=name, role=role, **SOUND)
        for task in study.task_names
        for item in listed
        for name, role in (roles | dict.fromkeys(conditions, "system")).items()
    ]
    return study, Catalogue(Path(), stimuli, range(len(stimuli)))


def conditions_of(step, catalogue, part="stimuli"):
    return [catalogue.stimuli[step.spec["audio"][key]].condition for key in step.spec[part]]


def outline(plan):
    return [step.item or step.spec.get("title") or step.kind for step in plan]


@given(st.integers(1, 40), st.integers(0, 2), st.integers(4, 12), st.integers(1, 10**6))
def test_split_trials_are_balanced_and_each_holds_reference_and_anchors(
    systems, anchors, most, listener
):
    study, catalogue = design(["a"], systems, anchors=ANCHORS[:anchors], max_signals=most)
    trials = [conditions_of(step, catalogue) for step in draw_plan(study, catalogue, listener)]
    constants = ["reference", *ANCHORS[:anchors]]
    sizes = [len(trial) for trial in trials]

    assert max(sizes) <= most
    assert max(sizes) - min(sizes) <= 1
    assert (len(trials) - 1) * (most - len(constants)) < systems
    assert all(set(constants) <= set(trial) for trial in trials)
    assert Counter(name for trial in trials for name in trial) == {
        **{f"s{n}": 1 for n in range(systems)},
        **dict.fromkeys(constants, len(trials)),
    }
    effort = served_effort(study, catalogue)
    assert (effort.trials, effort.download_bytes) == (len(trials), (sum(sizes) + len(trials)) * 480)


def test_the_seed_and_the_listeners_number_decide_a_plan():
    def drawn(seed, listener):
        study, catalogue = design("abcdefgh", 5, seed=seed)
        plan = draw_plan(study, catalogue, listener)
        return [(step.item, conditions_of(step, catalogue)) for step in plan]

    assert drawn(1, 1) == drawn(1, 1)
    assert drawn(1, 2) != drawn(1, 1) != drawn(2, 1)


def test_trials_are_grouped_by_task_and_each_task_starts_with_practice():
    study, catalogue = design(tasks=["timbre", "space", "noise"], training=True)
    orders = set()
    for listener in range(60):
        blocks = [
            (task, list(steps))
            for task, steps in groupby(draw_plan(study, catalogue, listener), lambda s: s.task)
        ]
        orders.add(tuple(task for task, _ in blocks))
        for _, steps in blocks:
            assert [step.is_rated for step in steps] == [False, True, True, True]
            assert [step.spec["first"] for step in steps] == [True, False, False, False]
            assert sorted(step.item for step in steps[1:]) == ["a", "b", "c"]
    assert len(orders) == 6


def test_training_on_all_signals_comes_before_the_first_rating():
    study, catalogue = design("abcd", 3, training="All", items_per_listener=3, repeats=2)
    plan = draw_plan(study, catalogue, 1)
    assert [step.is_rated for step in plan] == [False] * 3 + [True] * 6

    def signals(steps):
        return {(step.item, name) for step in steps for name in conditions_of(step, catalogue)}

    assert signals(plan[:3]) == signals(plan[3:])
    longer = served_effort(study, catalogue).download_bytes
    usual = served_effort(*design("abcd", 3, training=True, items_per_listener=3, repeats=2))
    assert longer - usual.download_bytes == 2 * 5 * 480


def test_training_examples_span_conditions_and_items():
    study, catalogue = design("abcdef", 3, anchors=ANCHORS, training=True)
    practice = draw_plan(study, catalogue, 1)[0]
    examples = [catalogue.stimuli[practice.spec["audio"][key]] for key in practice.spec["examples"]]
    assert len({each.condition for each in examples}) == len({each.item for each in examples}) == 6


def test_a_fixed_order_is_the_files():
    study, catalogue = design("cab", order="fixed", tasks=["y", "x"])
    for listener in range(5):
        plan = draw_plan(study, catalogue, listener)
        assert [step.task + step.item for step in plan] == ["yc", "ya", "yb", "xc", "xa", "xb"]


def test_groups_are_shuffled_while_sequences_stay_together():
    order = ["a", {"random": ["b", [{"title": "Music"}, "c", "d"]]}, "e"]
    study, catalogue = design("abcde", practice=["p"], order=order)
    assert {tuple(outline(draw_plan(study, catalogue, n))) for n in range(20)} == {
        ("p", "a", "b", "Music", "c", "d", "e"),
        ("p", "a", "Music", "c", "d", "b", "e"),
    }


def test_breaks_come_between_trials_and_never_at_the_end():
    study, catalogue = design("abcd", order="fixed", breaks=2)
    assert outline(draw_plan(study, catalogue, 1)) == ["a", "b", "break", "c", "d"]


@given(st.integers(1, 9), st.integers(1, 30))
def test_subsets_keep_the_items_within_one_listener_of_each_other(size, listeners):
    study, catalogue = design("abcdefghi", items_per_listener=size)
    counts = Counter({("overall", item): 0 for item in "abcdefghi"})
    for listener in range(listeners):
        items = outline(draw_plan(study, catalogue, listener, counts))
        assert len(set(items)) == len(items) == size
        counts.update(("overall", item) for item in items)
    assert max(counts.values()) - min(counts.values()) <= 1
