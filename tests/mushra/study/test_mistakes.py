"""A mistake in a study gets a message with its line and its cure, never a traceback."""

import pickle
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mushra.study import Study, StudyError, load_study, read_study
from mushra.study.design import build_design
from mushra.study.loading import MAX_PROBLEMS
from mushra.study.writing import section
from tests.mushra.commands import line_of, write_text

PAE = """\
title: Extraction
pae:
  pairs:
    voice:
      primary: audio/voice.wav
      ambient: audio/forest.wav
  k: [2]
  gamma: [0.3, 0.7]
  methods:
    - pca
    - apex
"""
ITEMS = """\
title: Codecs
items:
  one:
    reference: audio/voice.wav
    conditions:
      opus: audio/forest.wav
      aac: audio/forest.wav
"""


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    for name in ("voice", "forest"):
        write_text(folder / f"audio/{name}.wav", "")
    write_text(folder / "script.py", "raise SystemExit")
    return folder / "study.yaml"


def problems(path, text):
    try:
        return read_study(path, text=text).problems
    except StudyError as error:
        return error.problems


def assert_one(path, text, at, says):
    [problem] = problems(path, text)
    assert says in problem.message
    assert problem.line == line_of(text, at)


@pytest.mark.parametrize(
    ("right", "wrong", "says"),
    [
        ("audio/voice.wav", "audio/vocie.wav", "Did you mean 'voice.wav'?"),
        ("audio/voice.wav", "audios/voice.wav", "Did you mean the folder 'audio'?"),
        ("audio/voice.wav", "./audio", "is a folder"),
        ("audio/voice.wav", "x" * 300 + ".wav", "does not exist"),
        ("audio/voice.wav", "https://example.org/voice.wav", "Download it"),
        ("primary:", "primry:", "Did you mean 'primary'?"),
        ("methods:", "method:", "Did you mean 'methods'?"),
        ("title", "titel", "Did you mean 'title'?"),
        ("pae:", "pea:", "Did you mean 'pae'?"),
        ("apex", "apexx", "Did you mean 'apex'?"),
        ("apex", "{name: als, bta: 1}", "Did you mean 'beta'?"),
        ("apex", "{name: als, beta: 0,3}", "decimal comma"),
        ("apex", "{name: als, beta: '0,3'}", "decimal comma"),
        ("apex", "{name: als, beta: 1, parameters: {Beta: 0}}", "'Beta' twice"),
        ("apex", "{als: {name: pca}}", "'name' twice"),
        ("apex", "{als: 0.3}", "no `name`"),
        ("apex", "PCA", "Two methods are called 'pca'"),
        ("apex", "{name: als, label: Reference}", "hidden reference"),
        ("apex", "mine.py:split", "mine.py"),
        ("0.7", "1", "between 0 and 1"),
        ("0.7", "0", "between 0 and 1"),
        ("0.7", "-0.2", "between 0 and 1"),
        ("0.7", "1e-320", "90 dB"),
        ("apex", "script.py:split", "ends the program"),
        ("0.7", "nan", "finite"),
        ("0.7", "0.30", "listed twice"),
        ("0.3, 0.7", "0,3", "Write 0.3"),
        ("[0.3, 0.7]", "0,3", "Write 0.3"),
        ("[0.3, 0.7]", "0.3, 0.7", "Write [0.3, 0.7]"),
        ("[2]", "[1,5]", "Write 1.5"),
        ("[2]", "[]", "1 or more"),
        ("[2]", "[2", "brackets"),
        ("  k:", "\tk:", "tab"),
        ("  k:", "\xa0\xa0k:", "non-breaking"),
        ("title: ", "title:\xa0", "non-breaking"),
        ("k: [2]", "k:[2]", "A colon and a space"),
        ("Extraction", "Extraction: part 2", "in quotes"),
        ("Extraction", "Extraction #2", "in quotes"),
        ("Extraction", "!Extraction", "quotes"),
        ("Extraction", "*Extraction*", "quotes"),
        ("Extraction", "[Extraction]", "one piece of text"),
        ("Extraction", "Ex\x07traction", "control character"),
        ("Extraction", r'"Ex\qtraction"', "backslash"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_slip(path, right, wrong, says):
    assert_one(path, PAE.replace(right, wrong), wrong, says)


@pytest.mark.parametrize(
    ("study", "added", "says"),
    [
        (PAE, "title: Again", "duplicate of line 1"),
        (PAE, "Title: Again", "duplicate of 'title'"),
        (PAE, "  γ: 0.5", "duplicate of 'gamma'"),
        (ITEMS, "      opus: audio/voice.wav", "duplicate of line 6"),
        (ITEMS, "      Reference: audio/voice.wav", "hidden reference"),
        (ITEMS, "      mp3:", "empty value"),
        (PAE, "duration: 5", "belongs under `pae`"),
        (PAE, "  seed: 5", "belongs at the top level"),
        (ITEMS, "align: true", "belongs under `audio`"),
        (PAE, "  duration: 3,5", "Write 3.5"),
        (PAE, "  duration: 1e300", "at most 600"),
        (PAE, "  duration: 1e-9", "at least 0.05"),
        (ITEMS, "breaks: " + "9" * 400, "at most 1000000"),
        (ITEMS, "recruiting: {max_listeners: 1.000}", "digits only"),
        (PAE, "  rate: 44,100", "digits only"),
        (PAE, "  tasks: primary, ambient", "Write [primary, ambient]"),
        (PAE, "  tasks: [difuseness]", "Did you mean 'diffuseness'?"),
        (PAE, "format: 3", "newer version"),
        (ITEMS, "anchors: [lowpass3500]", "Did you mean 'lowpass-3500'?"),
        (ITEMS, "anchors: none", "anchors: []"),
        (ITEMS, "anchors: mixture", "Only a PAE study"),
        (ITEMS, "test: preferance", "Did you mean 'preference'?"),
        (ITEMS, "training: maybe", "true, false or all"),
        (ITEMS, "player: {loop: maybe}", "true or false"),
        (ITEMS, "player: {loop:false}", "space after its colon"),
        (ITEMS, "tasks: quality, width", "Write [quality, width]"),
        (ITEMS, "tasks: [width, width]", "listed twice"),
        (ITEMS, "order: [one, onr]", "Did you mean 'one'?"),
        (ITEMS, "order: [one, one]", "twice"),
        (ITEMS, "order: [random, one]", "write `random:`"),
        (ITEMS, "order: [{text: Hello}]", "leaves out one"),
        (ITEMS, "items_per_listener: 2", "only 1"),
        (ITEMS, "questions: [age, age]", "listed twice"),
        (ITEMS, "questions: [consent]", "is taken"),
        (ITEMS, "questions: {name: a, type: number, default: 1.2.3}", "not a number"),
        (ITEMS, "questions: {name: a, max: 5, default: 6}", "outside"),
        (ITEMS, "questions: {name: a, choices: [b], default: c}", "not among"),
        (ITEMS, "questions: {name: a, type: choice}", "go together"),
        (ITEMS, "end: {redirect: 'javascript:alert(1)'}", "not a web address"),
        (ITEMS, "recruiting: {participant: invitation}", "Choose another"),
        (ITEMS, "consent: true", "'text' is missing"),
        (ITEMS, "level: {file: audio/voise.wav}", "Did you mean 'voice.wav'?"),
        # Each of these would do nothing, or something other than was meant.
        (PAE, "tasks: [primary]", "Choose them under `pae`"),
        (PAE, "tasks: {primery: Listen.}", "Did you mean 'primary'?"),
        (PAE, "audio: {align: true}", "ready-made"),
        (ITEMS, "headphone_check: flase", "neither true, false"),
        (ITEMS, "level: my tone.wav", "title, text, file"),
        (ITEMS, "order: [one, {random: []}]", "empty"),
        (ITEMS, "player: {open_reference: no, waveform: yes}", "Only the open reference"),
        (ITEMS, "end: {redirect: 'https://example.org/?id={PID}'}", "Only {participant}"),
        (ITEMS + "test: preference\n", "rating: {require_100: false}", "no sliders"),
        (ITEMS + "test: preference\n", "tasks: {a: {labels: [b, c]}}", "no sliders"),
        (ITEMS + "anchors: [lowpass-3500]\n", "max_signals: 2", "Raise it to 3"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_wrong_key(path, study, added, says):
    assert_one(path, f"{study}{added}\n", added, says)


def test_every_problem_at_once_and_each_on_its_own_line(path):
    slips = {
        "primary: audio/voice.wav": "primry: audio/nobody.wav",
        "  gamma: [0.3, 0.7]": "  gama:\n    - 1.5\n    - 0.4\n    - 0.40",
        "- pca": "- [broken]",
        "apex": "apexx",
    }
    text = PAE
    for right, wrong in slips.items():
        text = text.replace(right, wrong)
    places = ["primry", "primry", "gama", "1.5", "0.40", "broken", "apexx"]
    assert [each.line for each in problems(path, text)] == [line_of(text, at) for at in places]


def test_the_sound_part_survives(path):
    file = read_study(path, text=PAE.replace("[0.3, 0.7]", "7").replace("  k: [2]\n", ""))
    assert len(file.problems) == 2
    assert file.study.pae.pairs["voice"].primary == "audio/voice.wav"
    assert file.line_of_file(path.parent / "audio/forest.wav") == 6


def test_a_faulty_condition_does_not_also_count_as_too_few(path):
    text = ITEMS.replace("aac: audio/forest.wav", "aac: [a]") + "test: preference\n"
    assert_one(path, text, "aac", "one piece of text")


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"", "not a study"),
        (b"- a\n", "not a study"),
        (b"```yaml\ntitle: x\n```\n", "line 1: The ``` lines"),
        (b"title: x\n", "nothing to rate"),
        (b"pages: []\n", "mushra import"),
        ("\ntitle: Écoute".encode("cp1252"), "line 2: The text is not Unicode"),
        (b"{\\rtf1\\ansi title: x}", "plain text"),
        (b"title: a\n---\ntitle: b\n", "second document"),
        (b"%YAML 1.7\n---\ntitle: a\n", "%YAML"),
        (b'title: "\\UFFFFFFFF"\n', "escape"),
        (b"title: &a [*a]\n", "nested"),
        (b"title: &a {<<: *a}\n", "nested"),
        (b"title: " + b"[" * 5000, "nested"),
        (b"#" * 1_000_001, "limit of 1 MB"),
        (b"a: &a " + b"x" * 50_000 + b"\nb: [" + b"*a, " * 500 + b"]", "fewer aliases"),
        (
            b"a0: &a0 {x: 1}\n"
            + b"".join(
                b"a%d: &a%d {<<: [%s]}\n" % (n + 1, n + 1, b"*a%d," % n * 9) for n in range(9)
            ),
            "fewer aliases",
        ),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_files_that_are_no_study(tmp_path, content, says):
    (tmp_path / "study.yaml").write_bytes(content)
    with pytest.raises(StudyError, match=says) as caught:
        load_study(tmp_path / "study.yaml")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_flood_of_problems_is_cut_short(path):
    text = ITEMS + "".join(f"      c{n}: gone{n}.wav\n" for n in range(2 * MAX_PROBLEMS))
    *listed, last = problems(path, text)
    assert len(listed) == MAX_PROBLEMS
    assert "More problems follow" in last.message


def test_quoted_text_cannot_steer_the_terminal(path):
    [problem] = problems(path, ITEMS + '"\\e[2J\\n' + "x" * 900 + '": 1')
    assert problem.describe(path).isprintable()


KEYS = sorted({key for _, each in [("", Study), *Study.sections()] for key in each.model_fields})
WORDS = st.sampled_from(
    [
        *KEYS,
        "γ",
        "K",
        "gama",
        "one",
        "pca",
        "als",
        "all",
        "0",
        "0.5",
        "2",
        "",
        "no",
        "[key]",
        "a.py:f",
    ]
)
VALUES = st.recursive(
    st.none() | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=6,
)


def containers(value):
    if isinstance(value, dict | list):
        yield value
        for inner in value.values() if isinstance(value, dict) else value:
            yield from containers(inner)


def assert_handled(path, text):
    with suppress(StudyError):
        file = read_study(path, text=text)
        assert all(0 <= each.line <= len(text.splitlines()) for each in file.problems)
        if not file.problems:
            assert file.study.item_names
            assert build_design(file.study, path.parent).tasks


@settings(max_examples=80)
@given(data=st.data(), pae=st.booleans())
def test_any_value_in_any_place_is_handled(path, data, pae):
    files = ["audio/voice.wav", "audio/forest.wav"]
    pairs = {"one": dict(zip(("primary", "ambient"), files, strict=True))}
    keys = {"order": [{"random": ["one"]}], "questions": [{"name": "a", "choices": ["b"]}]}
    if pae:
        keys = {"pae": {"pairs": pairs, "k": [2], "gamma": [0.5], "methods": [{"name": "als"}]}}
    else:
        keys["items"] = {"one": {"reference": files[0], "conditions": {"opus": files[1]}}}
    for _ in range(data.draw(st.integers(1, 3))):
        target = data.draw(st.sampled_from(list(containers(keys))))
        if isinstance(target, list):
            target.insert(0, data.draw(VALUES))
        else:
            target[data.draw(st.sampled_from([*target, "name"]) | WORDS)] = data.draw(VALUES)
    assert_handled(path, section(keys))


@settings(max_examples=80)
@given(
    text=st.sampled_from([PAE, ITEMS]),
    edits=st.lists(
        st.tuples(
            st.integers(0, len(PAE)),
            st.integers(0, 5),
            st.sampled_from(
                [*"\n\t \"'\\#:,-[]{}&*!|>%?~\0\x85\ufeff", "", "<<: ", "? ", "!!", "\n- "]
            ),
        ),
        min_size=1,
        max_size=4,
    ),
)
def test_any_slip_of_the_keyboard_is_handled(path, text, edits):
    for start, length, typed in edits:
        text = text[:start] + typed + text[start + length :]
    assert_handled(path, text)
