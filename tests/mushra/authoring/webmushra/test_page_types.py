"""Each type of page, and the keys of forks, give the trials that webMUSHRA would."""

import json
import shutil
from collections import Counter
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mushra.authoring.webmushra.importing import import_config
from mushra.project import Project
from mushra.steps.markup import media_paths
from mushra.study import read_study
from mushra.web import create_app
from tests.mushra.authoring.webmushra.pages import LABELS, likert, page, points, sound, trial
from tests.mushra.commands import mushra, write_audio, write_text
from tests.scripted import Listener

TWO = {"one": "one.wav", "two": "two.wav"}


def only_task(study):
    [task] = study.setups.values()
    return task


@pytest.mark.parametrize(
    ("case", "trials"),
    [
        ("page-bs1116", {("bs1116", 2, 1): 2}),
        ("page-likert-multi", {("rating", 3, 1): 1}),
        ("page-likert-single", {("mos", 1, 1): 2, ("mos", 1, 2): 1}),
        ("page-paired-comparison", {("abx", 3, 0): 3, ("pairs", 2, 0): 1}),
        ("page-several-attributes", {("rating", 3, 2): 1}),
        ("reference-not-rated", {("rating", 2, 1): 1}),
        ("hide-reference-button", {("mushra", 3, 1): 1}),
        ("two-questions-pooled", {("mushra", 3, 1): 4}),
    ],
)
def test_a_listener_gets_every_trial(shared, tmp_path, case, trials):
    """A trial is counted by its kind, stimuli and scales."""
    shutil.copytree(shared / "cases/studies" / case / "configs", tmp_path / "configs")
    write_audio(tmp_path, "audio/ref.wav", "audio/one.wav", "audio/two.wav")
    path = import_config(tmp_path / "configs/test.yaml", tmp_path).path
    app = create_app(Project.open(path))
    steps = Listener(app).start().advance(sum(trials.values()) + 1)
    app.extensions["experiment"].database.close()
    seen = [(s["kind"], len(s["stimuli"]), len(s["scales"])) for s in steps if "stimuli" in s]
    assert Counter(seen) == trials


@pytest.mark.parametrize(
    ("response", "scores", "words", "says"),
    [
        (points([1, 2, 4.5], "abc"), {1: "a", 2: "b", 4.5: "c"}, (), ""),
        (points([1, 0, -1], "abc"), {-1: "c", 0: "b", 1: "a"}, (), ""),
        (points([1, 2], ["<br>very<br>bad", "2"]), {1: "very bad", 2: ""}, (), ""),
        (points(["no", "a bit"], "AB"), {1: "A", 2: "B"}, ("no", "a bit"), "stored as words"),
        (points([None, None], ["No", "Yes"]), {1: "No", 2: "Yes"}, ("No", "Yes"), "as words"),
        (points([1, 2, 3, "NA"], "abcd"), {1: "a", 2: "b", 3: "c"}, (), "no place for NA"),
        (points(range(31), ["a", *[""] * 29, "z"]), {0: "a", 30: "z"}, (), "becomes a slider"),
        ([[{"rate": 2, "min_value": "a", "max_value": "z"}]], {0: "a", 1: "", 2: "z"}, (), ""),
    ],
)
def test_a_response_keeps_its_values(convert, response, scores, words, says):
    study, warnings = convert([likert("a", TWO, response=response)])
    [scale] = only_task(study).scales
    assert (scale.points, scale.words) == (scores, words)
    assert says in warnings


def test_several_scales_take_their_questions_from_a_list_in_the_text(convert):
    response = [points([1, 2]), points([1, 2, 3])]
    text = "Rate:<ol><li><b>Flow</b></li><li>Harmony</li></ol>"
    study, _ = convert([likert("a", TWO, response=response, content=text)])
    assert [(s.question, s.high) for s in only_task(study).scales] == [("Flow", 2), ("Harmony", 3)]


@pytest.mark.parametrize("kind", ["likert_single_stimulus", "likert_multi_stimulus"])
@pytest.mark.parametrize(
    ("typed", "heard"), [("ended", "to-the-end"), ("processUpdate", True), (True, True), ("", True)]
)
def test_must_playback(convert, kind, typed, heard):
    study, _ = convert([likert("a", TWO, type=kind, mustPlayback=typed, reference="r.wav")])
    task = only_task(study)
    assert (task.rating.require_heard, task.scales[0].labels) == (heard, tuple(LABELS))
    assert study.items["a"].reference is None


@pytest.mark.parametrize(
    ("most", "trials"), [([1], 1), ([2], None), ([0], None), ([-1], None), ([1, 9], 3)]
)
def test_max_stimuli(convert, most, trials):
    study, _ = convert([likert(f"p{n}", TWO, maxStimuli=each) for n, each in enumerate(most)])
    assert only_task(study).trials_per_listener == trials


def test_the_trials_of_one_page_stay_together(convert):
    study, _ = convert([["random", likert("a", TWO), likert("b", TWO)]])
    assert [[each.item for each in entry.sequence] for entry in study.order.random] == [
        ["a"],
        ["b"],
    ]


@pytest.mark.parametrize(
    ("typed", "tie"), [(None, False), (False, False), ("<b>Unsure</b>", "Unsure"), (True, True)]
)
def test_unforced(convert, typed, tie):
    task = only_task(convert([trial("a", type="paired_comparison", unforced=typed)])[0])
    assert (task.kind.name, task.rating.tie) == ("abx", tie)


@pytest.mark.parametrize(
    ("keys", "kind"),
    [
        ({"pairedComparisonMode": "preference_ab"}, "pairs"),
        ({"content": "Which do you prefer?"}, "pairs"),
        ({"content": "Which do you prefer?", "pairedComparisonMode": "abx"}, "abx"),
        ({"content": "Which is the reference? Better use headphones."}, "abx"),
        ({"type": "preference_test", "reference": None}, "pairs"),
    ],
)
def test_a_paired_comparison_may_ask_for_a_preference(convert, keys, kind):
    pages = [trial("a", type="paired_comparison", stimuli=TWO) | keys]
    task = only_task(convert(pages)[0])
    dealt = {frozenset(pair) for pair in task.kind.deal(task, task.items["a"], None)}
    against = [{"reference", name} for name in TWO] if pages[0]["reference"] else [set(TWO)]
    assert (task.kind.name, dealt) == (kind, set(map(frozenset, against)))


@pytest.mark.parametrize(
    ("keys", "kind", "is_open", "rated"),
    [
        ({"hideReferenceButton": True}, "mushra", False, {"reference", "c"}),
        (
            {"hideReferenceButton": False, "includeReference": True},
            "mushra",
            True,
            {"reference", "c"},
        ),
        ({"includeReference": False}, "rating", True, {"c"}),
        (
            {"addRefToConditions": False, "createAnchor35": True},
            "rating",
            True,
            {"c", "lowpass-3500"},
        ),
        ({"hideReference": True}, "rating", False, {"c"}),
        ({"reference": None, "createAnchor35": True}, "rating", False, {"c"}),
        ({"type": "mushra_v2"}, "mushra", True, {"reference", "c"}),
        ({"type": "dcr", "response": points([1, 2])}, "dmos", True, {"c"}),
    ],
)
def test_forks_and_the_reference(convert, keys, kind, is_open, rated):
    task = only_task(convert([trial("a") | keys])[0])
    [dealt] = task.kind.deal(task, task.items["a"], Random(0))
    assert (task.kind.name, task.player.open_reference, set(dealt)) == (kind, is_open, rated)


@pytest.mark.parametrize(
    "content",
    ["[Rate the voice., Rate the noise.]", "\n    - Rate the voice.\n    - Rate the noise."],
)
def test_several_attributes(convert, content):
    study, _ = convert(
        "pages:\n- type: multi_metric_mushra\n  reference: r.wav\n  stimuli: {c: c.wav}\n"
        f"  metrics: [SIG, BAK]\n  response: [[Clean, So-so, Harsh]]\n  content: {content}\n"
    )
    voice, noise = only_task(study).scales
    assert (voice.name, voice.question) == ("SIG", "Rate the voice.")
    assert (noise.name, noise.question) == ("BAK", "Rate the noise.")
    assert (voice.bands, voice.high) == (("Harsh", "So-so", "Clean"), 100)


def test_a_questionnaire_is_asked_where_it_stood(convert):
    def asks(name):
        return [{"type": "select", "name": name, "options": ["x", "y"]}]

    trials = [sound(name, name, questionnaire=asks("sure")) for name in "ab"]
    form, finish = page("form", "Hi", questionnaire=asks("age")), page("finish", "Bye")
    study, _ = convert([form, *trials, finish | {"questionnaire": asks("fun")}])
    asked = {question.name: question.when for question in study.questions}
    assert asked == {"age": "before", "sure": "each-trial", "fun": "after"}


@pytest.mark.parametrize(
    ("typed", "tag"), [("de", "de"), ("cn", "zh"), ("en", "en"), ("ko", "en"), ("?", "en")]
)
def test_language(convert, typed, tag):
    study, warnings = convert(json.dumps({"language": typed, "pages": [trial("a")]}))
    assert study.language == tag
    assert ("not built in" in warnings) == (typed in ("ko", "?"))


def test_media_stay_in_the_text(tmp_path, convert):
    write_audio(tmp_path / "web", "r.wav", "c.wav")
    write_text(tmp_path / "web/pics/a (1).png", "A picture")
    text = (
        '<b>See!<IMG src="pics/a%20(1).png" alt="The [room]"></b>'
        "<audio controls><source src=c.wav>No player</audio><!-- <img src=old.png> -->"
        '<video src="/walk.mp4#t=1"></video><img src="https://example.org/logo.png">'
    )
    study, warnings = convert([page("generic", text), trial("a", content=text)])
    for markdown in (study.instructions, study.tasks["overall"].instructions):
        assert media_paths(markdown) == ("../web/pics/a (1).png", "../web/c.wav", "../web/walk.mp4")
        assert "![The room]" in markdown
        assert "No player" not in markdown
    assert "'/walk.mp4#t=1', which is missing" in warnings
    assert "logo.png', which is at a web address" in warnings


def test_audio_at_a_web_address_is_named_and_the_advice_works(tmp_path, convert):
    pages = [trial("a", reference="https://example.org/clips/r.wav?dl=1")]
    write_audio(tmp_path / "web", "c.wav")
    _, warnings = convert(pages)
    assert "web address is never fetched" in warnings
    assert "--root" not in warnings
    assert "Download it" in mushra("check", tmp_path / "out/study.yaml").output
    assert f"the first to {tmp_path / 'web/clips/r.wav'})" in warnings
    write_audio(tmp_path / "web", "clips/r.wav")
    study, warnings = convert(pages)
    assert (study.items["a"].reference, warnings) == ("../web/clips/r.wav", "")


@pytest.mark.parametrize(
    ("kind", "seconds", "lengths"),
    [
        ("mushra", 1.0, None),
        ("mushra", 1.6, "own"),
        ("likert_multi_stimulus", 1.6, "own"),
        ("likert_single_stimulus", 1.6, None),
    ],
)
def test_own_lengths_where_the_audio_calls_for_it(tmp_path, convert, kind, seconds, lengths):
    write_audio(tmp_path / "web", "r.wav", "one.wav")
    write_audio(tmp_path / "web", "two.wav", seconds=seconds)
    study, _ = convert([likert("a", TWO, type=kind, reference="r.wav")])
    assert study.audio.lengths == lengths
    assert study.keeps_lengths("a") == (seconds > 1)


TYPES = ["mushra", "multi_metric_mushra", "bs1116", "paired_comparison", "ab", "generic", "fork"]
TYPES += ["likert_single_stimulus", "likert_multi_stimulus"]
NAMES = st.sampled_from(["a", "A", "reference", "all", "tie", "x_01", "y_01", "y_2", "/", "1", "."])
ANSWERS = st.lists(st.fixed_dictionaries({"value": NAMES | st.integers(-1, 2)}), max_size=4)
ODD_KEYS = {
    "id": NAMES | st.just("training"),
    "content": st.sampled_from(["", "How natural?", "Which is better?", "<img src=a.png>"]),
    "reference": st.none() | NAMES,
    "response": ANSWERS | st.lists(ANSWERS, max_size=2),
    "metrics": st.lists(NAMES, max_size=2),
    "questionnaire": st.just([{"type": "likert", "response": points("ab")}, {"type": "text"}]),
    "maxStimuli": NAMES,
    "unforced": NAMES,
    **dict.fromkeys(["createAnchor35", "hideReference", "includeReference"], st.booleans()),
}
PAGES = st.fixed_dictionaries(
    {"type": st.sampled_from(TYPES), "stimuli": st.dictionaries(NAMES, NAMES, max_size=3)},
    optional=ODD_KEYS,
).map(lambda keys: likert("a", {}, reference="r.wav") | keys)


@settings(max_examples=40)
@given(first=st.lists(PAGES, max_size=3), shuffled=st.lists(PAGES, max_size=3))
def test_any_mixture_of_pages_gives_a_valid_study(tmp_path_factory, first, shuffled):
    folder = tmp_path_factory.mktemp("import")
    pages = [*first, ["random", *shuffled], trial("kept")]
    config = write_text(folder / "test.yaml", json.dumps({"pages": pages}, indent=1))
    out = import_config(config, folder).path
    assert "kept" in read_study(out, check_sources=False).require_sound().study.items
