"""`mushra init` on folders of samples: every kind of test, own lengths, formats and gaps."""

import re
import shutil
import subprocess
import sys

import pytest
import soundfile as sf

from mushra.kinds import KINDS, spellings
from mushra.study import load_study, read_study
from stimuli_gen.audio import AudioFile
from stimuli_gen.formats import AUDIO_SUFFIXES
from tests import ffmpeg
from tests.mushra.cli.test_init import files, init, refusal
from tests.mushra.commands import mushra, write_audio, write_text
from tests.studies import RATE, tone


def grid(conditions, items="a b"):
    return [f"{each}/{item}.wav" for each in conditions.split() for item in items.split()]


def written(folder, *options):
    """The study, unchecked, and all that was printed."""
    result = mushra("init", folder, *options)
    assert result.exit_code == 0, result.output
    return load_study(folder / "study.yaml"), result.output


def uncommented(path):
    head, options = path.read_text(encoding="utf-8").split("to use it.\n")
    text = f"{head}\n" + re.sub(r"(?m)^# ", "", options)
    return read_study(path, text=text, check_sources=False).require_sound().study


@pytest.mark.parametrize("name", spellings())
def test_every_kind_gets_a_study_that_check_accepts(tmp_path, name):
    write_audio(tmp_path, *grid("ref one two", "a"), seconds=0.5)
    study, warnings = init(tmp_path, "--test", name.upper())
    assert (study.test, warnings) == (spellings()[name].name, "")
    assert files(study) == {"a": ["ref/a.wav", {"one": "one/a.wav", "two": "two/a.wav"}]}


@pytest.mark.parametrize("name", KINDS)
def test_each_kinds_example_has_options_that_work_and_show_its_defaults(tmp_path, name):
    assert mushra("init", tmp_path, "--test", name).exit_code == 0
    path = tmp_path / "study.yaml"
    [plain] = read_study(path, check_sources=False).require_sound().study.setups.values()
    [full] = uncommented(path).setups.values()
    assert (full.scales, full.rating.require_heard) == (plain.scales, plain.rating.require_heard)


@pytest.mark.parametrize("name", KINDS)
def test_a_reference_is_asked_for_only_where_the_kind_plays_one(tmp_path, name):
    write_audio(tmp_path, *grid("one two", "a"), seconds=0.5)
    if name in ("mushra", "dmos", "bs1116", "abx"):
        assert "--reference" in refusal(tmp_path, "--test", name)
    else:
        assert written(tmp_path, "--test", name)[0].items["a"].reference is None


def test_a_pae_study_can_be_of_any_kind(tmp_path):
    write_audio(tmp_path, "primary/a.wav", "ambient/b.wav", seconds=0.5)
    study, _ = written(tmp_path, "--test", "pairs")
    assert (study.test, study.anchors_for()) == ("pairs", [])


def test_an_unknown_kind_gets_the_nearest(tmp_path):
    assert "Did you mean 'mos'?" in refusal(tmp_path, "--test", "moss")


def test_without_a_reference_a_kind_that_needs_none_is_chosen_and_named(tmp_path):
    write_audio(tmp_path, *grid("alpha beta"))
    study, warnings = init(tmp_path)
    assert (study.test, study.items["a"].reference) == ("rating", None)
    assert "so this is a rating test" in warnings


def test_systems_with_sentences_of_their_own_make_a_mos_test(tmp_path):
    write_audio(tmp_path, *grid("alpha", "a b"), *grid("beta", "c d"))
    assert "--test mos" in refusal(tmp_path)
    study, warnings = init(tmp_path, "--test", "mos")
    assert list(study.items) == ["a", "b", "c", "d"]
    assert "lopsided" in warnings


@pytest.mark.parametrize(("test", "key"), [("mushra", "own"), ("mos", None)])
def test_sentences_of_different_lengths_are_all_kept(tmp_path, test, key):
    for name, seconds in {"u_gt": 1, "u_alpha": 1.1, "u_beta": 0.6}.items():
        write_audio(tmp_path, f"{name}.wav", seconds=seconds)
    study, warnings = init(tmp_path, "--test", test)
    assert (study.audio.lengths, list(study.items["u"].conditions)) == (key, ["alpha", "beta"])
    assert ("u_beta.wav lasts 0.60 s" in warnings) == bool(key)
    assert uncommented(tmp_path / "study.yaml").audio.lengths == key


def test_what_was_found_and_what_is_missing_is_printed(tmp_path):
    write_audio(tmp_path, *grid("ref one", "1 2 10"), *grid("two", "2"), "one/11.wav")
    write_audio(tmp_path, "stimuli/1.wav")
    write_text(tmp_path / "three/1.wma", "")
    _, output = written(tmp_path)
    for expected in (
        "3 items × 2 conditions, and a reference",
        "  two        1 of 3  two/2.wav\nItems: 1, 2, 10\n",
        "lopsided: there is no version in two for 2 of 3 items (1, 10)",
        "one/11.wav is left out for lack of a reference",
        "three/1.wma is left out for a format that cannot be read",
        "LEFT OUT: 1 audio file;",
        "LEFT OUT: 1 audio file in stimuli/",
    ):
        assert expected in output


def test_an_item_that_the_kind_refuses_is_left_out_with_its_reason(tmp_path):
    write_audio(tmp_path, *grid("ref one"), "two/a.wav")
    study, warnings = init(tmp_path, "--test", "preference")
    assert list(study.items) == ["a"]
    assert "one/b.wav is left out for this reason: A preference trial needs 2" in warnings


def test_every_format_that_is_read_is_found(tmp_path):
    by_av = dict.fromkeys(["m4a", "m4b", "mp4"], "mp4") | {"mov": "mov", "aac": "adts"}
    by_av |= dict.fromkeys(["webm", "weba", "mka", "mkv"], "matroska")
    others = {"wave": "WAV", "bwf": "WAV", "bw64": "RF64", "aif": "AIFF", "aifc": "AIFF"}
    others |= {"snd": "AU", "sph": "NIST", "oga": "OGG", "opus": "OGG"}
    write_audio(tmp_path, "ref/a.wav")
    for suffix in AUDIO_SUFFIXES:
        path = tmp_path / suffix / f"a.{suffix.upper()}"
        path.parent.mkdir()
        if suffix in by_av:
            ffmpeg.encode(
                path, tone(500, 1, RATE).reshape(-1, 1), RATE, "aac", "mono", by_av[suffix]
            )
        else:
            sf.write(path, tone(500, 1, RATE), RATE, format=others.get(suffix, suffix))
    study, output = written(tmp_path)
    assert set(study.items["a"].conditions) == set(AUDIO_SUFFIXES), output


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("a.wav a_opus.wav", {"a": ["a.wav", {"opus": "a_opus.wav"}]}),
        ("a.wav a.mp3 a.ogg", {"a": ["a.wav", {"mp3": "a.mp3", "ogg": "a.ogg"}]}),
        ("a.wav opus/a.wav", {"a": ["a.wav", {"opus": "opus/a.wav"}]}),
        ("bell/ref.wav bell/x.wav", {"bell": ["bell/ref.wav", {"x": "bell/x.wav"}]}),
        (
            "x/stimuli/gt/a.wav x/stimuli/b/a.wav",
            {"a": ["x/stimuli/gt/a.wav", {"b": "x/stimuli/b/a.wav"}]},
        ),
    ],
)
def test_originals_without_a_name_and_other_plain_layouts(tmp_path, names, expected):
    write_audio(tmp_path, *names.split())
    study, output = written(tmp_path)
    assert (files(study), "Warning" in output) == (expected, False)


def test_a_pattern_says_how_files_are_named(tmp_path):
    names = [f"en/{c}/{c}{c}_{i}.wav" for c in ("ref", "x") for i in "12"]
    write_audio(tmp_path, *names, "de/ref/r_1.wav")
    for pattern, cure in [("{item}", "must have {condition}"), ("{condition}_z", "no file fits")]:
        assert cure in refusal(tmp_path, "--layout", pattern)
    study, output = written(tmp_path, "--layout", "en/{condition}/*_{item}.wav")
    assert files(study)["2"] == ["en/ref/refref_2.wav", {"x": "en/x/xx_2.wav"}]
    assert "de/ref/r_1.wav is left out for not fitting --layout" in output


def test_only_the_start_of_each_reference_is_decoded(tmp_path, monkeypatch):
    write_audio(tmp_path, *grid("ref one two"), seconds=3)
    blocks, read = AudioFile.blocks, []

    def counted(file, size):
        for block in blocks(file, size):
            read.append((file.path.parent.name, len(block)))
            yield block

    monkeypatch.setattr(AudioFile, "blocks", counted)
    written(tmp_path)
    assert read == [("ref", RATE)] * 2


def test_the_shared_cases(tmp_path, shared):
    cases = shared / "cases/studies"
    for case in cases.glob("init-*"):
        (tmp_path / case.name).mkdir()
        shutil.copyfile(case / "FILES.txt", tmp_path / case.name / "FILES.txt")
    subprocess.run([sys.executable, shutil.copy(cases / "make_audio.py", tmp_path)], check=True)
    for case in cases.glob("init-*"):
        expected = re.search(r"\d items x \d conditions", (case / "EXPECT.txt").read_text("utf-8"))
        _, output = written(tmp_path / case.name)
        assert f"{expected[0].replace('x', '×')}, and a reference" in output
        assert "left out" not in output.casefold()
