"""Pages that ask different questions become tasks, and clips are sorted into systems."""

import pytest

from tests.mushra.authoring.webmushra.pages import likert, page, sound, trial

NATURAL, SIMILAR = "How natural is each voice?", "How similar is each to the speaker?"


def items_by_task(study):
    return {name: list(task.items) for name, task in study.setups.items()}


def asking(*pages):
    """From each page's audio and text, or its heading too."""
    return [
        sound(f"p{n}", audio, content=text, name="".join(heading))
        for n, (audio, text, *heading) in enumerate(pages)
    ]


@pytest.mark.parametrize(
    "pages",
    [
        [("a", "Rate sentence 1 of 2."), ("a", "Rate sentence 2 of 2.")],
        [("a", "Rate the first clip."), ("a", "Rate the second clip.")],
        [(f"{name}{n}", f"Rate the {name}.") for name in ("violin", "drums") for n in (1, 2)],
        [
            (n, f'Rate the quality. It says "{text}"')
            for n, text in enumerate(["Why?", "Go on."] * 2)
        ],
        [(n, f"{NATURAL}<br>Text: {text}") for n, text in enumerate(["Is it noisy?", "Why?"] * 2)],
        [("a", "The birch canoe slid."), ("b", "Glue the sheet.")],
        [("a", NATURAL), ("b", ""), ("a", "")],
        [("a", "Rate the quality of the noise."), ("b", "Rate the quality of the rhythm.")],
        [(n, "Rate.", name) for n, name in enumerate(["Natural speech", "Distortion"] * 2)],
    ],
)
def test_pages_that_ask_the_same_stay_one_task(convert, pages):
    assert convert(asking(*pages))[0].task_names == ["overall"]


def test_a_transcript_that_goes_with_one_reference_is_no_question(convert):
    said = {"a": "Der Zug fährt ab.", "b": "Es regnet."}
    pages = [
        sound(f"{name}{n}", name, content=text, stimuli={"c": f"{n}/{name}.wav"})
        for n in (1, 2)
        for name, text in said.items()
    ]
    assert convert(pages)[0].task_names == ["overall"]


@pytest.mark.parametrize(
    ("pages", "tasks"),
    [
        ([("a", NATURAL), ("b", SIMILAR)], [[0], [1]]),
        ([("a", "Rate the warmth."), ("a", "Rate the punch.")], [[0], [1]]),
        ([("a", 'Rate the "width".'), ("b", 'Rate the "distance".')], [[0], [1]]),
        ([(n, text) for n, text in enumerate(["Hangszín", "Térérzet"] * 2)], [[0, 2], [1, 3]]),
        ([("a", "", "Naturalness 1"), ("b", "", "Similarity 1")], [[0], [1]]),
        ([("a", NATURAL), ("b", ""), ("c", SIMILAR), ("d", "")], [[0, 1], [2, 3]]),
        ([("a", "请评价自然度"), ("b", "请评价相似度")], [[0], [1]]),
    ],
)
def test_different_questions_are_different_tasks(convert, pages, tasks):
    study, warnings = convert(asking(*pages))
    assert list(items_by_task(study).values()) == [[f"p{n}" for n in task] for task in tasks]
    assert study.task_order == "fixed"
    assert "make 2 tasks" in warnings


def test_the_page_before_may_ask_the_question(convert):
    parts = [page("generic", "Next", name=name) for name in ("1: Naturalness", "2: Similarity")]
    study, _ = convert([parts[0], sound("a", "a"), parts[1], sound("b", "b")])
    assert items_by_task(study) == {"naturalness": ["a"], "similarity": ["b"]}


def test_each_task_has_its_own_pages_practice_and_player(convert):
    study, _ = convert(
        [
            page("generic", "Welcome"),
            ["random", sound("a", "a", content=SIMILAR), sound("b", "b", content=SIMILAR)],
            page("generic", "Part two"),
            sound("training", "t"),
            sound("c", "c", content=NATURAL, enableLooping=True),
            sound("d", "d", content=NATURAL, enableLooping=True),
            page("generic", "That was all"),
        ]
    )
    first, second = study.setups.values()
    assert (first.name, first.training, first.player.loop) == ("similarity", False, False)
    assert (second.name, second.training, second.player.loop) == ("naturalness", True, True)
    assert first.order.random == []
    order = [entry.item or entry.text for entry in second.order.sequence]
    assert order == ["Part two", "training", "c", "d", "That was all"]


def test_shuffled_and_mixed_tasks(convert):
    a, b, c = asking(("a", NATURAL), ("b", SIMILAR), ("c", NATURAL))
    study, warnings = convert([["random", [a, c, page("generic", "Rest")], [b]]])
    assert study.task_order == "random"
    assert study.setups["naturalness"].order.sequence[-1].text == "Rest"
    assert "were mixed" not in warnings
    study, warnings = convert([["random", [a, c], b], page("generic", "The end")])
    assert study.task_order == "fixed"
    assert "now keep their order" in warnings
    assert "were mixed" in convert([a, b, c])[1]
    assert "were mixed" in convert([["random", a, c, b]])[1]


def test_different_scales_are_never_pooled(convert):
    short = [{"value": 1}, {"value": 2}]
    study, _ = convert([likert("a", {"x": "x.wav"}), likert("b", {"x": "x.wav"}, response=short)])
    assert list(items_by_task(study).values()) == [["a"], ["b"]]


SYSTEMS, SENTENCES = ["ground_truth", "tacotron2", "vits"], ["s1", "s2"]


def conditions(study):
    return {
        path.rpartition("web/")[2]: (name, condition)
        for name, item in study.items.items()
        for condition, path in item.conditions.items()
    }


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize(
    ("name", "key", "path"),
    [
        ("t{n}", "{system}", "{n}/{sentence}.wav"),
        ("t{n}", "{system}_{sentence}", "{n}.wav"),
        ("mos_{sentence}_{system}", "C1", "{n}.wav"),
        ("t{n}", "Clip", "audio/{system}/{sentence}.wav"),
        ("t{n}", "C1", "audio/{sentence}/{system}-{sentence}.wav"),
    ],
)
def test_one_clip_a_page(convert, name, key, path, shuffled):
    clips = [{"system": system, "sentence": each} for system in SYSTEMS for each in SENTENCES]
    clips = {path.format(n=n, **clip): {"n": n, **clip} for n, clip in enumerate(clips)}
    pages = [likert(name.format(**clip), {key.format(**clip): at}) for at, clip in clips.items()]
    study, _ = convert([["random", *pages]] if shuffled else pages)
    found = conditions(study)
    assert [found[at][1] for at in clips] == [clip["system"] for clip in clips.values()]
    # Where the author fixed the order, each page stays an item, so that it can keep its place.
    items = [clip["sentence"] if shuffled else name.format(**clip) for clip in clips.values()]
    assert [found[at][0] for at in clips] == items


def test_all_clips_on_one_page(convert):
    stimuli = {
        f"{system}_{each}": f"{system}{each}.wav" for system in SYSTEMS for each in SENTENCES
    }
    study, _ = convert([likert("mos", stimuli, maxStimuli=4)])
    found = {name: list(item.conditions) for name, item in study.items.items()}
    assert found == dict.fromkeys(SENTENCES, SYSTEMS)
    assert (study.order.random, study.trials_per_listener) == ([], 4)


@pytest.mark.parametrize(
    "keys", [["mp3_64", "mp3_128", "aac_64", "aac_128"], ["a_6kbps", "a_9kbps", "b_6kbps"], "abc"]
)
def test_settings_are_not_taken_for_items(convert, keys):
    study, _ = convert([likert("mos", {key: f"{key}.wav" for key in keys})])
    assert list(study.items["mos"].conditions) == list(keys)


def test_systems_that_cannot_be_told_apart_are_pointed_out(convert):
    _, warnings = convert([likert(f"t{n}", {"C1": f"{n}.wav"}) for n in (1, 2)])
    assert "all are analysed as one condition" in warnings


def test_repeated_comparisons_are_one_condition(convert):
    pages = [
        trial(f"{talker}_{codec}_r{n}", type="paired_comparison", reference=f"{talker}/ref.wav")
        | {"stimuli": {f"{codec}_{talker}_r{n}": f"{talker}/{codec}.wav"}}
        for n in (1, 2)
        for talker in ("male", "female")
        for codec in ("opus", "aac")
    ]
    study, _ = convert([["random", *pages]])
    found = {name: list(item.conditions) for name, item in study.items.items()}
    names = ["male_r1", "female_r1", "male_r2", "female_r2"]
    assert found == {name: ["opus", "aac"] for name in names}


def test_sliders_that_stood_alone_stay_alone(convert):
    codecs = ["aac_96k", "aac_128k"]
    pages = [trial(c, stimuli={"A": f"{c}.wav"}, includeReference=False) for c in codecs]
    study, _ = convert([["random", *pages]])
    assert [list(item.conditions) for item in study.items.values()] == [["96k"], ["128k"]]


def test_the_reference_of_a_preference_is_the_system_that_made_it(convert):
    keys = {"type": "paired_comparison", "pairedComparisonMode": "preference"}
    pairs = [("gpt", "rnn"), ("rnn", "vae"), ("vae", "gpt")]
    pages = [
        trial(a, reference=f"{a}/1.wav", stimuli={"B": f"{b}/2.wav"}, **keys) for a, b in pairs
    ]
    study, _ = convert(pages)
    assert [tuple(item.conditions) for item in study.items.values()] == pairs
    assert all(path.startswith(found[1]) for path, found in conditions(study).items())
