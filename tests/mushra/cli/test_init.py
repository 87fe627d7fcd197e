"""`mushra init`: what it writes from audio passes `mushra check` as it is."""

import json
import re
import sys

import jsonschema
import numpy as np
import pytest
import soundfile as sf
from ruamel.yaml import YAML

from mushra.study import load_study, read_study
from tests.files import snapshot
from tests.mushra.commands import mushra, write_audio, write_text
from tests.studies import RATE


def init(folder, *options):
    """The study, which `check` and its own schema accept, and the warnings."""
    result = mushra("init", folder, *options)
    assert result.exit_code == 0, result.output
    path = folder / "study.yaml"
    checked = mushra("check", path)
    assert checked.exit_code == 0, checked.output
    text = path.read_text(encoding="utf-8")
    schema = folder / re.match(r"# yaml-language-server: \$schema=(.*)", text)[1]
    jsonschema.validate(YAML(typ="safe").load(text), json.loads(schema.read_bytes()))
    return load_study(path), result.stderr


def files(study):
    """Each item's reference, and its file of each condition, with any pattern filled in."""
    patterns = {name: keys["files"] for name, keys in study.conditions.items()}
    return {
        name: [
            item.reference,
            {each: path.replace("{item}", name) for each, path in patterns.items()}
            | item.conditions,
        ]
        for name, item in study.items.items()
    }


def refusal(folder, *options):
    before = snapshot(folder)
    result = mushra("init", folder, *options)
    assert result.exit_code == 1
    assert snapshot(folder) == before
    return result.stderr


@pytest.mark.parametrize(
    ("form", "reference", "options"),
    [
        ("{0}_{1}", "ref", []),
        ("{1} - {0}", "Original", []),
        ("{0}.{1}", "dry", ["--reference=dry"]),
    ],
)
def test_loose_files_named_after_item_and_condition(tmp_path, form, reference, options):
    items, conditions = ["bee", "bee_2", "queen_bee"], ["aac", "opus_32"]
    name = f"{form}.wav".format
    write_audio(tmp_path, *(name(i, c) for i in items for c in [reference, *conditions]), "x.wav")
    study, warnings = init(tmp_path, *options)
    assert files(study) == {
        item: [name(item, reference), {c: name(item, c) for c in conditions}] for item in items
    }
    assert "x.wav is left out" in warnings


def test_a_pattern_stands_for_the_files_that_fit_it(tmp_path):
    regular = [f"{folder}/{item}.wav" for folder in ("ref", "v1") for item in "123"]
    write_audio(tmp_path, *regular, "b/1.wav", "b/2.wav", "b/3.flac", "c/1.wav", "c/2.wav")
    study, _ = init(tmp_path)
    assert study.conditions == {"b": {"files": "b/{item}.wav"}, "v1": {"files": "v1/{item}.wav"}}
    assert {name: item.conditions for name, item in study.items.items()} == {
        "1": {"c": "c/1.wav"},
        "2": {"c": "c/2.wav"},
        "3": {"b": "b/3.flac"},
    }


def test_a_mistyped_folder_is_pointed_out(tmp_path):
    write_audio(tmp_path, "Écoute codecs/ref/bell.wav")
    result = mushra("init", tmp_path / "Ecoute codecs")
    assert "in a new folder" in result.stdout
    assert "Did you mean 'Écoute codecs'?" in result.stderr


def test_a_folder_for_each_condition(tmp_path):
    write_audio(tmp_path, "Ref/Bell.wav", "opus/bell.FLAC", "aac/BELL.aiff")
    write_audio(tmp_path, "Ref/café.wav", "opus/cafe\u0301.wav", "opus/stray.wav", "Ref/alone.wav")
    write_audio(tmp_path, "stimuli/bell.wav", ".trash/bell.wav", "__MACOSX/bell.wav", "loose.wav")
    for junk in ("opus/._bell.wav", "opus/notes.txt", "plots/bell.png"):
        write_text(tmp_path / junk, "junk")
    study, warnings = init(tmp_path)
    assert files(study) == {
        "Bell": ["Ref/Bell.wav", {"aac": "aac/BELL.aiff", "opus": "opus/bell.FLAC"}],
        "café": ["Ref/café.wav", {"opus": "opus/cafe\u0301.wav"}],
    }
    assert study.anchors == ["lowpass-3500", "lowpass-7000"]
    expected = ["stray.wav is left out", "alone.wav is left out", "no version in aac", "loose.wav"]
    assert len(warnings.splitlines()) == len(expected)
    assert all(each in warnings for each in expected)


@pytest.mark.parametrize(
    ("reference", "version", "options"),
    [
        ("originals/bell.wav", "opus/bell.wav", []),
        ("audio/clean/bell.wav", "audio/opus/bell.wav", []),
        ("ref/bell_ref.wav", "opus/bell-opus.wav", []),
        ("ref/day1/bell.wav", "opus/day1/bell.wav", []),
        ("bell/ref.wav", "bell/opus.wav", []),
        ("bell/bell_master.wav", "bell/bell_opus.wav", ["--reference", "master"]),
        ("master/bell.wav", "opus/bell.wav", ["--reference", "MASTER/"]),
        ("stimuli/a/bell.wav", "stimuli/opus/bell.wav", ["--reference", "stimuli/a"]),
    ],
)
def test_layouts(tmp_path, reference, version, options):
    write_audio(tmp_path, reference, version)
    study, warnings = init(tmp_path, *options)
    assert list(files(study).values()) == [[reference, {"opus": version}]]
    assert not warnings


def test_a_surer_name_is_the_reference_and_no_condition_takes_its_name(tmp_path):
    write_audio(tmp_path, "clean/a.wav", "reference/a.wav", "lowpass-3500/a.wav")
    study, _ = init(tmp_path)
    assert (study.items["a"].reference, study.anchors) == ("reference/a.wav", ["lowpass-7000"])
    (tmp_path / "study.yaml").unlink()
    study, _ = init(tmp_path, "--reference", tmp_path / "clean")
    assert study.items["a"].conditions["reference-2"] == "reference/a.wav"


def test_awkward_names(tmp_path):
    names = [
        "no",
        "007",
        "1e3",
        "null",
        "~",
        "take #2",
        "it's",
        "[a], {b}",
        "- c",
        "&d",
        "曲\u3000一",
    ]
    if sys.platform != "win32":
        names += ["a: b", '"e"', "*f", " g", "<<"]
    write_audio(tmp_path, *(f"ref/{name}.wav" for name in names), seconds=0.5)
    write_audio(tmp_path, *(f"007/{name}.wav" for name in names), seconds=0.5)
    write_audio(tmp_path, *(f"{name}/no.wav" for name in names), seconds=0.5)
    study, _ = init(tmp_path)
    assert len(study.items) == len(files(study)["no"][1]) == len(names)
    assert set(names[:10]) <= set(study.items) & set(files(study)["no"][1])


def test_audio_that_check_would_refuse_is_named_and_left_out(tmp_path):
    write_audio(tmp_path, "ref/a.wav", "good/a.wav", "good/a.mp3", "cut/a.wav", "good/b.wav")
    (tmp_path / "cut/a.wav").write_bytes((tmp_path / "cut/a.wav").read_bytes()[:30_000])
    sf.write(tmp_path / "ref/b.wav", np.zeros(RATE), RATE)
    study, warnings = init(tmp_path)
    assert files(study) == {"a": ["ref/a.wav", {"good": "good/a.wav"}]}
    for cause in ("a.mp3 is left out", "is truncated", "is silent"):
        assert cause in warnings


def test_an_anchor_that_the_rate_has_no_room_for_is_left_out(tmp_path):
    write_audio(tmp_path, "ref/a.wav", "gsm/a.wav", rate=8000)
    study, warnings = init(tmp_path)
    assert study.anchors == ["lowpass-3500"]
    assert "8000 Hz" in warnings


@pytest.mark.parametrize(
    ("names", "options", "says"),
    [
        (
            ["a/x.wav", "b/x.wav"],
            ["--test", "abx"],
            "which of a, b has the originals with --reference",
        ),
        (["master/x.wav", "b/x.wav"], ["--reference", "mster"], "Did you mean 'master'?"),
        (["ref/x.wav", "reference/x.wav"], [], "could each be"),
        (["ref/x.wav", "b/y.wav"], [], "y.wav is left out"),
        (["x.wav", "y.wav"], [], "Sort the audio"),
        (["primary/x.wav"], [], "primary/ and ambient/"),
        (["stimuli/ref/x.wav"], [], "Rename it"),
    ],
)
def test_a_layout_that_is_unclear_gets_the_cure(tmp_path, names, options, says):
    write_audio(tmp_path, *names)
    assert says in refusal(tmp_path, *options)


def test_nothing_is_overwritten(tmp_path):
    write_text(tmp_path / "study.schema.json", "mine")
    assert mushra("init", tmp_path).exit_code == 0
    assert (tmp_path / "study.schema.json").read_text() == "mine"
    assert "exists already" in refusal(tmp_path)


def test_primary_and_ambient_folders(tmp_path):
    write_audio(tmp_path, "Primary/bee.wav", "Primary/voice.flac", seconds=13, rate=8000)
    write_audio(tmp_path, "ambient/forest.wav", seconds=14, rate=8000)
    sf.write(tmp_path / "ambient/void.wav", np.zeros(13 * RATE), RATE)
    result = mushra("init", tmp_path)
    pae = load_study(tmp_path / "study.yaml").pae
    assert (list(pae.pairs), pae.duration) == (["bee-forest", "voice-forest"], 10)
    assert "void.wav is silent" in result.stderr


def test_recordings_of_the_same_name_are_pairs(tmp_path):
    write_audio(tmp_path, "dry/a.wav", "dry/b.wav", "rooms/A.wav", "rooms/B.wav")
    folder = tmp_path / "new" / "study"
    study, _ = init(folder, "--primary", tmp_path / "dry", "--ambient", tmp_path / "rooms")
    assert study.pae.pairs["b"].ambient == "../../rooms/B.wav"
    assert "--ambient" in refusal(tmp_path / "other", "--primary", tmp_path / "dry/a.wav")


def test_real_recordings(tmp_path, shared):
    audio = shared / "audio"
    study, _ = init(tmp_path, "--primary", audio / "primary", "--ambient", audio / "ambient")
    assert len(study.pae.pairs) == 4


def test_the_example_lacks_only_its_audio_and_its_commented_keys_work(tmp_path):
    path = tmp_path / "new" / "study.yaml"
    assert mushra("init", path.parent).exit_code == 0
    assert all("does not exist" in problem.message for problem in read_study(path).problems)
    head, options = path.read_text(encoding="utf-8").split("to use it.\n")
    text = f"{head}\n" + re.sub(r"(?m)^# ", "", options)
    study = read_study(path, text=text, check_sources=False).require_sound().study
    assert study.consent and study.audio.align and len(study.questions) == 2
