"""`mushra import`: a webMUSHRA configuration runs here, and nothing is dropped in silence."""

import json
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mushra.authoring.webmushra.importing import import_config
from mushra.project import Project
from mushra.study import load_study, read_study
from mushra.web import create_app
from tests.files import snapshot
from tests.mushra.authoring.webmushra.pages import page, trial
from tests.mushra.commands import line_of, mushra, write_audio, write_text
from tests.scripted import Listener

CONFIG = Path(__file__).with_name("config.yaml").read_text(encoding="utf-8")
AUDIO = [
    f"configs/resources/audio/{clip}_{version}.wav"
    for clip in ("bell", "her voice", "his")
    for version in ("ref", "a", "b")
]


def test_the_imported_study_is_served_as_it_was_configured(tmp_path, convert):
    write_audio(tmp_path / "web", *AUDIO)
    write_text(tmp_path / "web/design/knob.png", "A picture")
    _, warnings = convert(CONFIG)
    assert "not found" not in warnings
    assert mushra("check", tmp_path / "out/study.yaml").exit_code == 0
    project = Project.open(tmp_path / "out/study.yaml")
    app = create_app(project)
    assert "<strong>headphones</strong>" in app.test_client().get("/").text
    orders = set()
    for _ in range(6):
        listener = Listener(app).start()
        *steps, lead_in = listener.advance(9)
        assert lead_in["html"].strip() == "<p>Thanks!</p>"
        assert [step["kind"] for step in steps[:4]] == ["consent", "level", "mushra", "page"]
        assert steps[2]["training"]
        assert steps[3]["title"] == "Ready?"
        orders.add(tuple(len(step.get("stimuli", [])) for step in steps[4:]))
        questions = listener.next()
        assert listener.save(questions, {"answers": {"age": 30, "trained": "1"}}).status == 200
        assert listener.next()["title"] == "Done"
    app.extensions["experiment"].database.close()
    # The page and its two trials stay together, before or after the other trial.
    assert orders == {(5, 0, 5, 3), (0, 5, 3, 5)}
    assert project.ratings().groupby("item")["condition"].agg(set).to_dict() == {
        "007": {"reference", "lowpass-3500", "lowpass-7000", "no", "1e3"},
        "speech": {"reference", "lowpass-3500", "lowpass-7000", "no", "1e3"},
        "speech-2": {"reference", "lowpass-3500", "no"},
    }


def test_wording_and_questions(convert):
    study, _ = convert(CONFIG)
    assert (study.title, study.test_id) == ("Codecs: round 2", "codecs_2")
    assert study.instructions.endswith("are needed.\n\nIt takes ten minutes.")
    assert "- your age\n\nSee [our policy](https://example.org/privacy)." in study.consent.text
    assert study.level.text == "Make it comfortable. ![](../web/design/knob.png)"
    assert study.tasks["overall"].instructions == "Rate the *overall* quality."
    assert study.end.text == "You may close this tab."
    age, trained, *_ = study.questions
    assert (age.label, age.min, age.max, age.default, age.when) == ("Age:", 16, 99, "25", "after")
    assert [(each.value, each.label) for each in trained.choices] == [("1", "Yes"), ("0", "No")]
    assert [(each.kind, each.required) for each in study.questions] == [
        ("number", True),
        ("choice", True),
        ("text", False),
        ("long-text", False),
    ]


def test_all_that_has_no_equivalent_is_named_with_its_line(convert):
    _, warnings = convert(CONFIG)
    keys = "bufferSize stopOnErrors showButtonPreviousPage remoteService defaultVolume"
    keys += " randomize showConditionNames strict sliderColour showResults"
    named = {key: key for key in keys.split()} | {
        "showWaveform: false": "cannot differ",
        "knob.png": "loses <script>",
        "tick.png": "`img`",
        "type: bs1116": "bs1116 page 'subtle'",
        "type: slider": "'mood'",
        "id: warmup": "taken for training",
    }
    for at, says in named.items():
        assert re.search(f"line {line_of(CONFIG, at)}: .*{says}", warnings), at
    assert "this item is 'speech-2'" in warnings
    assert "Audio not found" in warnings


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Note: listen twice", "Note: listen twice"),
        ("Listen:", "Listen:"),
        ("Listen\n      twice. Then: rate", "Listen twice. Then: rate"),
        ("\n      Note: listen", "Note: listen"),
        ('\n      "Quoted: twice"', "Quoted: twice"),
        ("'It's loud'", "It's loud"),
        ('"Bad" to "Good"', '"Bad" to "Good"'),
        (
            '"It\\\'s <a href="https://example.org">here</a>"',
            "It\\\\'s [here](https://example.org)",
        ),
        ("[1] Listen", "[1] Listen"),
        ("100%: same  # a comment", "100%: same"),
        ("Clip #2", "Clip #2"),
        ("&nbsp;A &amp; B", "A & B"),
        ("\tTabbed\t", "Tabbed"),
        ("|\n      name: kept\n      as typed", "name: kept as typed"),
        ("'One\n  two: three'", "One two: three"),
        ('<p style="\n      color: red">Listen</p>', "Listen"),
        ("Listen\n\t# a comment", "Listen"),
        ("Listen twice.\nThen rate it: fairly", "Listen twice. Then rate it: fairly"),
    ],
)
def test_not_quite_yaml(convert, typed, meant):
    text = f"pages:\n  - type: generic\n    content: {typed}\n  - {json.dumps(trial('a', x=1))}\n"
    study, warnings = convert(text.replace("\n", "\r\n"))
    assert study.instructions == meant
    assert f"line {text.count(chr(10))}: `x`" in warnings


A, B, C = map(trial, "abc")


@pytest.mark.parametrize(
    ("pages", "order"),
    [
        ([A, B, C], "fixed"),
        ([[A, [B]], ["random", C]], "fixed"),
        ([["random", A, B, C]], "random"),
        ([trial("training"), ["random", A, B]], "random"),
        ([A, ["random", B, C]], ["a", {"random": ["b", "c"]}]),
        ([["random", [A, B], C]], {"random": [["a", "b"], "c"]}),
        ([["random", ["random", A, B], C]], {"random": [{"random": ["a", "b"]}, "c"]}),
        ([["random", [A, {"type": "spatial"}], [], B]], "random"),
        ([A, trial("training"), B], ["a", "training", "b"]),
        ([A, page("generic", "Rest"), B], ["a", {"text": "Rest"}, "b"]),
    ],
)
def test_orders(convert, pages, order):
    study, _ = convert(pages)
    assert study.order == type(study).model_validate({"order": order}).order


def test_what_listeners_must_read_stays_ahead_of_their_consent(convert):
    information = [page("generic", "Hello"), page("generic", "Risks", name="Read this")]
    consents = [page("consent", "Agree?"), page("consent", "Sure?", mustConsent=True)]
    study, warnings = convert([*information, *consents, A, page("volume", "Louder")])
    assert study.instructions == "Hello\n\n## Read this\n\nRisks"
    assert study.consent.text == "Agree?\n\nSure?"
    for says in ("must agree", "joins the first", "volume page is moved"):
        assert says in warnings


def test_repeated_ids_and_reserved_names(convert):
    stimuli = {"reference": "r.wav", "Reference": "x.wav", "empty": None}
    pages = [A, trial("a", stimuli=stimuli), trial("a-2"), trial(None), trial("z", stimuli=None)]
    study, warnings = convert(pages)
    assert study.item_names == ["a", "a-3", "a-2", "trial"]
    assert list(study.items["a-3"].conditions) == ["Reference-2"]
    for says in ("always added", "renamed", "'empty' names no file", "'z' has no `stimuli`"):
        assert says in warnings


@pytest.mark.parametrize(
    ("ids", "options", "practice"),
    [
        (["Training_1", "train", "b"], [], ["Training_1"]),
        (["training_1", "training_2"], [], []),
        (["training", "b"], ["--training", "none"], []),
        (["training", "b", "c"], ["--training", "b"], ["b"]),
    ],
)
def test_training_pages(convert, ids, options, practice):
    study, _ = convert(list(map(trial, ids)), *options)
    assert (study.training_item_names, study.training) == (practice, bool(practice))


@pytest.mark.parametrize(
    ("config", "audio", "root"),
    [
        ("web/configs/2024/test.yaml", "web", None),
        ("web/test.yaml", "web", None),
        ("web/configs/test.yaml", "web/configs", None),
        ("test.yaml", "far/away", "far/away"),
    ],
)
def test_the_web_root_is_found(tmp_path, monkeypatch, config, audio, root):
    monkeypatch.chdir(tmp_path)
    write_audio(tmp_path / audio, "r.wav", "c.wav")
    write_text(tmp_path / config, json.dumps({"pages": [A]}))
    assert mushra("import", config, *(["--root", root] if root else [])).stderr == ""
    assert load_study("study.yaml").items["a"].reference == f"{audio}/r.wav"


@pytest.mark.parametrize(
    ("text", "options", "says"),
    [
        ("title: A study", [], "not a webMUSHRA configuration"),
        ("pages:\n- {type: bs1116, id: x}", [], "line 2: The bs1116 page 'x'"),
        ("pages:\n- type: mushra\n  name: x\n    reference: r.wav", [], "line 4"),
        (CONFIG, ["--training", "wormup"], "Did you mean 'warmup'?"),
        (CONFIG, ["--out", "test.yaml"], "exists already"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals_write_nothing(tmp_path, monkeypatch, text, options, says):
    monkeypatch.chdir(tmp_path)
    write_text(tmp_path / "test.yaml", text)
    before = snapshot(tmp_path)
    result = mushra("import", "test.yaml", *options)
    assert (result.exit_code, snapshot(tmp_path)) == (1, before)
    assert says in result.stderr


def test_a_sentence_that_holds_the_word_is_no_training_page(convert):
    spoken = trial("b", name="She opened a dental practice in the village last spring.")
    study, warnings = convert([A, spoken, trial("c", name="Part 1 of 3: Training")])
    assert study.training_item_names == ["c"]
    assert "'b'" not in warnings


def test_a_first_page_that_speaks_of_training_is_pointed_out(convert):
    first = trial("a", content="Use this page to practise with the sliders.")
    study, warnings = convert([first, B])
    assert not study.training
    assert "'a' speaks of training" in warnings
    for pages in ([first], [first, first], [B, first]):
        assert "speaks of" not in convert(pages)[1]
    assert "speaks of" not in convert([first, B], "--training", "none")[1]


def test_the_waveform_is_shown_unless_it_is_turned_off(convert):
    study, warnings = convert([trial("a", showWaveform=True), B, C])
    assert (study.player.waveform, study.player.loop) == (True, False)
    assert "cannot differ" not in warnings
    assert not convert([trial("a", showWaveform=False)])[0].player.waveform


def test_a_second_hidden_reference_is_not_made_a_system(convert):
    stimuli = dict.fromkeys(["Hid_Ref", "my_hidden_copy", "bypass"], "r.wav") | {"ref": "x.wav"}
    study, warnings = convert([trial("a", stimuli=stimuli)])
    assert list(study.items["a"].conditions) == ["bypass", "ref"]
    assert "'Hid_Ref' is the reference's file" in warnings


def test_built_in_wording_does_not_contradict_the_pages(convert):
    said = {"a": "The birch canoe slid.", "b": "Glue the sheet."}
    pages = [trial(name, name=name.upper(), content=text) for name, text in said.items()]
    study, _ = convert(json.dumps({"testname": "Rooms", "pages": pages}))
    task = study.tasks["overall"]
    assert (task.title, task.instructions) == ("Rooms", "Rate each version.")
    assert {name: item.instructions for name, item in study.items.items()} == said


def test_a_training_page_does_not_get_the_heading_of_the_others(convert):
    study, _ = convert([trial("training", name="Try it"), trial("a", name="This counts")])
    assert study.tasks["overall"].title == "Trial"
    assert study.items["a"].title == "This counts"


def test_a_finish_page_with_one_text_keeps_it_for_the_end(convert):
    finish = page("finish", "Bye", questionnaire=[{"type": "text", "name": "city"}])
    study, warnings = convert([A, finish])
    assert (study.end.text, study.order.sequence) == ("Bye", [])
    assert "now comes after it" in warnings
    study, warnings = convert([A, page("finish", "Bye", popupContent="Saved")])
    assert study.end.text == "Bye\n\nSaved"
    assert "now comes after it" not in warnings


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("Nothing is kept until you press <b>Send</b> Results.", "'Send Results', but here each"),
        ("You may quit before submitting your answers.", "even if a listener stops partway"),
        ('The "Previous" button undoes a slip.', "a saved trial is final"),
        ("We send you a voucher. Previous results are online.", None),
    ],
)
def test_promises_that_no_longer_hold_are_pointed_out(convert, text, says):
    _, warnings = convert([page("consent", text, mustConsent=True), A])
    assert says in warnings if says else "Reword" not in warnings


def test_a_key_in_the_wrong_case_is_told_from_one_without_an_equivalent(convert):
    _, warnings = convert([A, page("finish", "Bye", popupcontent="Saved")])
    assert "reads only `popupContent`" in warnings


def test_the_introduction_to_a_page_that_is_left_out_is_named(convert):
    text, other = page("generic", "Next"), {"type": "bs1116"}
    says = "What follows this page is left out"
    assert says in convert([A, text, ["random", other, other]])[1]
    assert says not in convert([text, ["random", other, A], ["random", text, other]])[1]


def test_any_value_may_hold_a_colon(convert):
    study, warnings = convert(
        "author: Lab: acoustics\n"
        "pages:\n"
        "  - type: mushra\n"
        "    id:\xa0a\n"
        "    hint: Note: listen twice\n"
        "      and then rate\n"
        "    reference: r.wav  # was: old.wav\n"
        "    stimuli:\n"
        "      low rate: take 2: low.wav\n"
    )
    assert study.items["a"].reference.endswith("/r.wav")
    assert study.items["a"].conditions["low rate"].endswith("/take 2: low.wav")
    assert "line 5: `hint`" in warnings


def test_a_page_may_start_left_of_its_keys(convert):
    keys = "    reference: r.wav\n    stimuli: {c: c.wav}\n"
    study, _ = convert(f"pages:\n  - type: mushra\n{keys} - type: mushra\n{keys}")
    assert len(study.items) == 2


def test_keys_in_braces_may_run_over_several_lines(convert):
    study, _ = convert(
        "pages:\n"
        "  - {type: mushra,\n"
        "     reference: r.wav, stimuli: {\n"
        "     low: l.wav, high: h.wav}}\n"
    )
    assert list(study.items["trial"].conditions) == ["low", "high"]


KEYS = st.sampled_from(sorted(set(re.findall(r"(\w+):", CONFIG))))
TYPES = ["mushra", "generic", "consent", "volume", "finish", "likert", "number", "text"]
WORDS = st.sampled_from(
    [*TYPES, "", " ", "random", "true", "0", "a\nb", "\0", "<<", "<b>", "x" * 300, "/", "reference"]
)
VALUES = st.recursive(
    st.none() | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS | WORDS, inner, max_size=3),
    max_leaves=5,
)


@settings(max_examples=40)
@given(edits=st.lists(st.tuples(st.integers(0, 6), KEYS, WORDS | VALUES), min_size=1, max_size=8))
def test_whatever_pages_hold_the_result_is_a_valid_study(tmp_path_factory, edits):
    answer = {"value": "a"}
    question = {"type": "likert", "name": "q", "response": [answer, {"value": "b"}]}
    pages = [page(kind, "Text") for kind in ("generic", "consent", "volume")]
    pages += [trial("a"), page("finish", "Bye", questionnaire=[question])]
    for index, key, value in edits:
        [*pages, question, answer][index][key] = value
    folder = tmp_path_factory.mktemp("import")
    config = write_text(folder / "test.yaml", json.dumps({"pages": [*pages, B]}, indent=1))
    out = import_config(config, folder).path
    assert "b" in read_study(out, check_sources=False).require_sound().study.items
