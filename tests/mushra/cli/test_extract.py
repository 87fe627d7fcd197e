import shlex
import struct
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import soundfile

from stimuli_gen import METHODS, extract, limits, mix
from stimuli_gen.pae import file_extraction
from stimuli_gen.pae.upmix import upmix_51
from tests.mushra.commands import mushra
from tests.stimuli_gen.pae_scenes import RATE, error_db, noise, tone_scene

BOTH = "--primary p.wav --ambient a.wav"


@pytest.fixture(autouse=True)
def mixture(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", tone_scene(samples=70_000)[0] / 10, RATE)
    return read("in.wav")


def read(path):
    return soundfile.read(path)[0]


def run(arguments, status=0):
    result = mushra("extract", *shlex.split(arguments))
    assert result.exit_code == status, result.output
    return result.stderr if status else result.stdout


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize("method", list(METHODS))
def test_files_hold_what_python_gives_adaptively(method, mixture):
    run(f"in.wav --method {method} {BOTH}")
    expected = extract(mixture, RATE, method, estimate="adaptive")
    assert error_db(np.array([read("p.wav"), read("a.wav")]), expected) < -100
    assert soundfile.info("p.wav").samplerate == RATE


def test_without_a_method_it_chooses_for_itself_and_says_what_it_found():
    source = noise(70_000, 1)[:, 0] * np.repeat([1, 0, 1, 1, 0, 1, 0], 10_000)
    scene = mix(source, noise(70_000, seed=1), RATE, k=2, gamma=0.9, delay=-0.5, keep_stereo=True)
    soundfile.write("late.flac", scene.mixture / 10, RATE)
    said = run(f"late.flac {BOTH}")
    assert "through hybrid" in said
    assert "The left channel is 0.5 ms late" in said
    assert "Taken for one source." in said
    expected = extract(read("late.flac"), RATE, "hybrid", estimate="auto", delay="auto")
    assert error_db(np.array([read("p.wav"), read("a.wav")]), expected) < -100
    assert "No delay found" in run(f"in.wav --method ls --delay AUTO {BOTH}")
    assert "right channel is 2 ms late" in run(f"in.wav --delay 2 --estimate frame {BOTH}")


def test_a_method_in_capitals_and_a_note_on_what_is_replaced():
    assert "replaced" not in run("in.wav --method APEX --primary p.wav")
    said = run(f"in.wav --method pca {BOTH}")
    assert said.count("is replaced") == said.count("p.wav was there") == 1


@pytest.mark.parametrize("output", ["p.wav", "p.flac", "p.aiff"])
def test_the_estimation_is_printed_and_recorded_in_the_file(output):
    for options, estimate in {"": "adaptive", "--estimate clip": "clip"}.items():
        said = run(f"in.wav --method pca {options} --primary {output}")
        assert ("in a study or in Python estimates once" in said) == (estimate == "adaptive")
        with soundfile.SoundFile(output) as file:
            assert {"pca", f"estimate={estimate}"} <= set(file.comment.split())


@pytest.mark.parametrize("options", ["pca --k 2", "mask-levels"])
def test_no_note_on_the_estimation_where_it_makes_no_difference(options):
    assert "in a study" not in run(f"in.wav --method {options} --primary p.wav")


def test_options_reach_the_method(mixture):
    said = run("in.wav --method als --param beta=0.2 --k -3 --estimate clip --ambient new/Ä.FLAC")
    expected = extract(mixture, RATE, "als", beta=0.2, k=-3).ambient
    assert error_db(read("new/Ä.FLAC"), expected) < -100
    assert "k given: -3" in said
    assert "gamma given: 0.4" in run(f"in.wav --method ls --gamma 0.4 {BOTH}")
    assert (
        error_db(read("p.wav"), extract(mixture, RATE, "pca", estimate="adaptive")[0] * 0.8 / 1.4)
        < -100
    )
    assert "does not use --k" in run(f"in.wav --method mask-levels --k 2 {BOTH}")


@pytest.mark.parametrize(
    ("options", "primary", "ambient"),
    [
        ("pca", "mdls", "mlls"),
        ("ls --estimate clip", "mlls", None),
        ("als --param beta=1", "ls, mlls", "pca, mlls"),
        ("apex --k 1", "pca, mdls", "pca, mlls"),
        ("apex", None, None),
        ("apes", None, None),
    ],
)
def test_it_says_which_methods_give_the_same(options, primary, ambient):
    said = run(f"in.wav --method {options} {BOTH}")
    for kind, twins in (("primary", primary), ("ambient", ambient)):
        if twins:
            assert f"same as the {kind} of {twins}." in said
        else:
            assert f"same as the {kind}" not in said


@pytest.mark.parametrize("container", ["WAVEX", "RF64"])
def test_the_upmix_names_its_speakers(mixture, container, monkeypatch):
    if container == "RF64":
        monkeypatch.setattr(file_extraction, "MOST_BYTES_32_BIT", 1000)
    run("in.wav --method apes --estimate clip --upmix u.wav")
    assert error_db(read("u.wav"), upmix_51(*extract(mixture, RATE, "apes"))) < -100
    assert soundfile.info("u.wav").format == container
    header = Path("u.wav").read_bytes()[:200]
    channel_mask = struct.unpack_from("<I", header, header.index(b"fmt ") + 28)
    assert channel_mask == (0b111111,)  # FL, FR, FC, LFE, BL, BR


def test_nothing_clips_in_silence():
    soundfile.write("loud.wav", np.sign(noise(9000)), RATE)
    expected = extract(read("loud.wav"), RATE, "apes", estimate="adaptive")
    assert np.abs(expected.primary).max() > 1.1
    assert "passes full scale" in run(f"loud.wav --method apes {BOTH}")
    assert error_db(read("p.wav"), expected.primary) < -100
    assert "turned down by" in run("loud.wav --method apes --primary p.aiff --ambient a.wav")
    gain = 0.99 / np.abs(expected).max()
    assert error_db(np.array([read("p.aiff"), read("a.wav")]), gain * np.array(expected)) < -100


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("in.wav --method pca", 2, "at least one output"),
        ("in.wav --method pca --primary in.wav", 1, "is the input"),
        ("in.wav --method pca --primary link.wav", 1, "is the input"),
        ("in.wav --method pca --primary new/../in.wav", 1, "is the input"),
        ("in.wav --method pca --primary x.wav --ambient ./X.wav", 1, "two outputs"),
        ("in.wav --method pca --primary .", 1, "is a folder"),
        ("in.wav --method pca --primary p.mp3", 1, "End its name in .wav"),
        ("in.wav --method pca --upmix u.aiff", 1, "Use .wav or .flac"),
        ("in.wav --method pca --primary p.wav --ambient in.wav/a.wav", 1, "cannot be written"),
        (f"in.wav --method apez {BOTH}", 1, "Did you mean"),
        (f"in.wav --method m.py {BOTH}", 1, "name the function too"),
        (f"in.wav --method als --param beta {BOTH}", 2, "NAME=VALUE"),
        (f"in.wav --method als --param beta=0,5 {BOTH}", 1, "from 0 to 1, not '0,5'"),
        (f"in.wav --method als --param beta=0 --param beta=1 {BOTH}", 2, "twice"),
        (f"in.wav --method als --param k=2 {BOTH}", 2, "Write --k 2"),
        (f"in.wav --method als --gamma 50 {BOTH}", 1, "from 0 to 1"),
        (f"in.wav --delay 1ms {BOTH}", 1, "auto or a number from -50 to 50"),
        (f"in.wav --delay 1 --param delay=2 {BOTH}", 2, "twice"),
        (f"gone.wav --method pca {BOTH}", 1, "does not exist"),
        (f"mono.wav --method pca {BOTH}", 1, "mono.wav is mono"),
        (f"cut.wav --method pca {BOTH}", 1, "truncated"),
        (f"in.wav --method m.py:late {BOTH}", 1, "line 6: RuntimeError"),
    ],
)
def test_a_mistake_gets_a_message_and_changes_no_file(arguments, status, message):
    Path("link.wav").hardlink_to("in.wav")
    Path("cut.wav").write_bytes(Path("in.wav").read_bytes()[:9000])
    Path("p.wav").write_bytes(b"an earlier result")
    Path("m.py").write_text(
        "from stimuli_gen.methods import spectral\n"
        "@spectral()\n"
        "def late(block):\n"
        "    if block.times[0] < 1:\n"
        "        return block.x\n"
        "    raise RuntimeError\n",
        encoding="utf-8",
    )
    soundfile.write("mono.wav", np.zeros(100), RATE)
    before = files()
    assert message in run(arguments, status)
    assert files() == before


@pytest.mark.parametrize("output", ["p.wav", "p.flac"])
@pytest.mark.parametrize("missing_bytes", [10, 100_000])
def test_a_full_disk_leaves_nothing_behind(output, missing_bytes):
    resource = pytest.importorskip("resource")
    run(f"in.wav --method pca --primary {output}")
    before, limit = files(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before[output]) - missing_bytes, limit[1]))
    try:
        said = run(f"in.wav --method pca --primary {output}", 1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limit)
    assert f"{output} cannot be written. Check the free space" in said
    assert files() == before


def test_a_method_of_whole_clips_runs_up_to_the_limit(mixture, monkeypatch):
    Path("m.py").write_text("def f(x, rate, flip=False): return -x * flip, x", encoding="utf-8")
    run(f"in.wav --method m.py:f --param flip=true {BOTH}")
    assert np.array_equal(read("p.wav"), -mixture)
    monkeypatch.setattr(limits, "MAX_SAMPLES_IN_MEMORY", 1000)
    assert "is too long for f" in run(f"in.wav --method m.py:f {BOTH}", 1)


@pytest.mark.parametrize("options", ["--method apes", "--method pca --estimate auto --delay 0.3"])
def test_memory_does_not_grow_with_length(options):
    def peak(seconds):
        soundfile.write("long.wav", noise(seconds * 8000) / 10, 8000)
        tracemalloc.start()
        run(f"long.wav {options} {BOTH}")
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(60) * 1.2 > peak(300)


def test_list_shows_every_method_with_its_defaults():
    lines = dict(line.split(maxsplit=1) for line in run("--list").splitlines())
    assert list(lines) == list(METHODS)
    assert "beta=0.5" in lines["als"]
