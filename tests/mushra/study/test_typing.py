"""A study as people type and save it gives the clean file's result."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from ruamel.yaml import YAML

from mushra.study import load_study, read_study
from mushra.study.design import build_design
from mushra.study.writing import free_name, section
from tests.mushra.commands import write_text

CLEAN = """\
title: Écoute
pae:
  pairs:
    voice: {primary: audio/trumpet é.wav, ambient: audio/x264/forest.wav}
  k: [2]
  gamma: [0.3]
  methods: [pca]
  tasks: [primary]
anchors: [mixture]
questions: [{name: age, choices: [adult]}]
headphone_check: true
"""


@pytest.fixture
def read(tmp_path):
    for name in ("trumpet é.wav", "x264/forest.wav"):
        write_text(tmp_path / "audio" / name, "")

    def understood(content):
        path = tmp_path / "study.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        study = load_study(path)
        return study.model_dump(exclude={"pae"}), build_design(study, tmp_path)

    return understood


def from_text(text, folder):
    return read_study(folder / "study.yaml", text=text, check_sources=False).require_sound().study


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"], ids=str
)
def test_encodings_and_line_ends(read, encoding, ending):
    assert read(CLEAN.replace("\n", ending).encode(encoding)) == read(CLEAN)


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("gamma:", "γ:"),
        ("gamma:", "Gamma :"),
        ("headphone_check: true", "Headphone-Check: Yes"),
        ("headphone_check: true", "headphone check: {}"),
        ("[2]", "2"),
        ("[2]", "['2.0']"),
        ("[0.3]", ".3"),
        ("[0.3]", "3e-1"),
        ("[pca]", "PCA"),
        ("[pca]", "{name: pca}"),
        ("[pca]", "\n    - pca:"),
        ("[primary]", "Primary"),
        ("[mixture]", "mixture"),
        ("[{name: age, choices: [adult]}]", "{name: age, choices: adult}"),
        ("audio/trumpet é.wav", r"audio\trumpet é.wav"),
        ("audio/trumpet é.wav", r"'.\audio\trumpet é.wav'"),
        ("audio/trumpet é.wav", r'"audio\trumpet é.wav"'),
        ("audio/trumpet é.wav", r'"audio\\trumpet \u00e9.wav"'),
        ("audio/trumpet é.wav", r'"audio/trumpet \xE9.wav"'),
        ("audio/trumpet é.wav", "Audio/TRUMPET e\u0301.WAV"),
        ("audio/x264/forest.wav", r'"audio\x264\forest.wav"'),
        ("audio/x264/forest.wav", r'"Audio\X264\Forest.wav"'),
        ("title: Écoute", "---\n# A comment\ntitle: Écoute  # another\nconsent:\nbreaks: no"),
        ("  k: [2]", "  <<: {k: [2], gamma: [0.9]}"),
    ],
)
def test_spellings(read, clean, typed):
    assert read(CLEAN.replace(clean, typed)) == read(CLEAN)


@pytest.mark.parametrize(
    "name", ["no", "on", "007", "1e3", "1.10", "0x1F", "1_000", "12:30", "2024-01-02", ".inf", "NA"]
)
def test_names_stay_as_typed(tmp_path, name):
    study = from_text(
        f"title: {name}\nitems:\n  {name}:\n    reference: a.wav\n    conditions:\n"
        f"      {name}: b.wav\norder:\n- {name}\ntasks: {name}\nend:\n  code: {name}\n"
        f"questions:\n- name: {name}\n  choices:\n  - {name}\n",
        tmp_path,
    )
    assert study.item_names == study.task_names == list(study.items[name].conditions) == [name]
    assert study.title == study.end.code == study.questions[0].choices[0].value == name


def test_json_with_escapes(tmp_path):
    item = {"reference": "a\\é.wav", "conditions": {"b": "b.wav"}}
    keys = {"title": "🎧", "instructions": "Hello.\nPlay intro.wav", "items": {"a": item}}
    study = from_text(json.dumps(keys, indent=1), tmp_path)
    assert (study.title, study.instructions) == (keys["title"], keys["instructions"])
    assert study.items["a"].reference == item["reference"]


def test_a_run_of_numbers_is_a_list(tmp_path):
    assert from_text(CLEAN.replace("[2]", "[1,2,4]"), tmp_path).pae.k == [1, 2, 4]


@pytest.mark.parametrize(
    "typed",
    [
        "{name: als, beta: 0.3, label: mine}",
        "{Name: ALS, label: mine, parameters: {Beta: .3}}",
        "{als: {beta: 0.3, label: mine}}",
    ],
)
def test_forms_of_a_method(read, typed):
    [(label, method)] = read(CLEAN.replace("[pca]", f"[{typed}]"))[1].items[0].conditions.items()
    assert (method.keys["method"], label) == ("als", "mine")
    assert method.keys["parameters"] == {"beta": 0.3}


def test_an_own_method_keeps_the_capitals_of_its_parameters(read, tmp_path):
    write_text(tmp_path / "mine.py", "def split(mixture, rate, Q=1):\n    return mixture, mixture")
    [item, *_] = read(CLEAN.replace("[pca]", "[{name: 'mine.py:split', Q: 3}]"))[1].items
    assert item.conditions["split"].keys["parameters"] == {"Q": 3}


def test_the_real_pae_study(shared):
    study = load_study(shared / "studies/pae/study.yaml")
    assert (len(study.item_names), len(study.task_names), study.pae.duration) == (6, 3, 3.5)


AWKWARD = st.lists(
    st.sampled_from(
        [*"\n\t \"'\\#:,-[]{}&*!|>%@`?~é\xa0\x85\u2028", "no", "null", "007", "<<", "a"]
    )
    | st.sampled_from("\x07\x1b\r\ufeff\u200b\u3000γ🎧=."),
    max_size=8,
).map("".join)


@given(name=AWKWARD, text=AWKWARD)
def test_what_is_written_is_read_back_by_us_and_by_other_readers(tmp_path_factory, name, text):
    name = free_name(name, ["reference"])
    keys = {
        "instructions": text,
        "items": {name: {"reference": "a.wav", "conditions": {name: "b.wav"}}},
        "order": [name],
    }
    written = section(keys, remark=text)
    study = from_text(written, tmp_path_factory.getbasetemp())
    assert (study.item_names, study.instructions.strip()) == ([name], text.strip())
    for version in ("1.1", "1.2"):
        assert YAML(typ="safe", pure=True).load(f"%YAML {version}\n---\n{written}") == keys
