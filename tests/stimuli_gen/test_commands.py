"""Outside programs get the audio and their arguments unchanged, and their faults are explained."""

import json
import os
import sys

import numpy as np
import pytest
from filelock import FileLock

from stimuli_gen.audio.commands import CommandError, run_command
from tests.stimuli_gen.recordings import RATE, noise, tone

READ = "import sys, soundfile as sf; x, rate = sf.read(sys.argv[1], always_2d=True)\n"
COPY = "import shutil, sys; shutil.copy(sys.argv[1], sys.argv[2])\n"
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs a script with a #! line")


def run(folder, code, *more, samples=None, **options):
    (folder / "tool.py").write_text(code, encoding="utf-8")
    arguments = ["{python}", "tool.py", "{input}", "{output}", *more]
    samples = noise(channels=2) if samples is None else samples
    return run_command(arguments, samples, RATE, folder=folder, **options)["output"]


@pytest.mark.parametrize(
    ("samples", "subtype"),
    [
        (noise(), "PCM_16"),
        (noise() / 256, "PCM_24"),
        (tone(440).astype("float32") * 9.0, "FLOAT"),
    ],
)
def test_the_input_has_the_fewest_bits_that_hold_it(tmp_path, samples, subtype):
    code = READ + COPY + f"assert sf.info(sys.argv[1]).subtype == {subtype!r}"
    np.testing.assert_array_equal(run(tmp_path, code, samples=samples), samples)


def test_a_loud_input_in_16_bits_is_not_clipped(tmp_path):
    code = COPY + "import wave; assert wave.open(sys.argv[1]).getsampwidth() == 2"
    loud = tone(440) * 9
    np.testing.assert_allclose(run(tmp_path, code, samples=loud, bits=16), loud, atol=1e-4)


def test_any_name_stays_one_argument(tmp_path):
    folder = tmp_path / "Jürgen's study"
    folder.mkdir()
    item = 'a b; "c" & $HOME `d` %PATH% {input} \\1 ü'
    code = COPY + "import json; json.dump(sys.argv[3:], open('seen.json', 'w'))"
    run(folder, code, "{item}", "--rate={rate}", "{unknown}", '{"a": 1}', "", names={"item": item})
    seen = json.loads((folder / "seen.json").read_text())
    assert seen == [item, "--rate=16000", "{unknown}", '{"a": 1}', ""]


def test_only_the_outputs_that_are_named_are_read(tmp_path):
    code = READ + "for path, gain in zip(sys.argv[2:], (0.5, 0)): sf.write(path, x * gain, rate)"
    options = {"folder": tmp_path, "outputs": ("primary", "ambient")}
    start = ["{python}", "-c", code, "{input}"]
    both = run_command([*start, "{primary}", "{ambient}"], noise(), RATE, **options)
    np.testing.assert_allclose(both["primary"], noise() / 2, atol=1e-4)
    assert not both["ambient"].any()
    assert list(run_command([*start, "{ambient}"], noise(), RATE, **options)) == ["ambient"]


def test_an_output_at_another_rate_is_resampled(tmp_path):
    heard = run(tmp_path, READ + "sf.write(sys.argv[2], x[::2], rate // 2)", samples=tone(440))
    np.testing.assert_allclose(heard[500:-500], tone(440)[500:-500], atol=1e-3)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("sys.exit(3)", "failed with exit status 3"),
        ("pass", "wrote nothing to {output}"),
        ("open(sys.argv[2], 'w')", "is empty"),
        ("open(sys.argv[2], 'w').write('text' * 99)", "is not audio"),
        ("sf.write(sys.argv[2], x[:, 0], rate)", "wrote 1 channel to {output}, not 2"),
        ("sf.write(sys.argv[2], x, 2 * rate)", "0.50 s at 32000 Hz .* 1.00 s at 16000 Hz"),
        ("sf.write(sys.argv[2], x, 17000)", "0.94 s at 17000 Hz"),
        ("sf.write(sys.argv[2], x * 0, rate)", "only silence"),
        ("sf.write(sys.argv[2], x * float('nan'), rate, 'FLOAT')", "NaN"),
    ],
)
def test_a_fault_is_told_with_the_end_of_the_output(tmp_path, code, message):
    chatter = "print('hello', *range(10**5), sep='\\n', flush=True)\n"
    last = "sys.stderr.buffer.write(b'\\x1b[31mlast \\xff words'); sys.stderr.flush()\n"
    with pytest.raises(CommandError, match=f"tool.py .*{message}") as caught:
        run(tmp_path, READ + chatter + last + code, length_tolerance=0.25)
    assert str(caught.value).endswith("99999\n    last \ufffd words")
    assert "hello" not in str(caught.value)


def test_another_length_and_other_channels_can_be_allowed(tmp_path):
    code = READ + "sf.write(sys.argv[2], x[:99, 0], rate)"
    assert run(tmp_path, code, channels=1).shape == (99, 1)


def test_the_time_limit_ends_the_command_and_its_children(tmp_path):
    (tmp_path / "child.py").write_text(
        "import filelock, time\n"
        "with filelock.FileLock('held'): print('working', flush=True); time.sleep(120)"
    )
    code = "import subprocess, sys; subprocess.run([sys.executable, 'child.py'])"
    for timeout in (1, 4, 16):  # until the child has had the time to start
        with pytest.raises(CommandError, match=f"stopped after {timeout} s") as caught:
            run(tmp_path, code, timeout=timeout)
        if "working" in str(caught.value):
            break
    assert "working" in str(caught.value)
    with FileLock(tmp_path / "held", timeout=10) as lock:
        assert lock.is_locked


@pytest.mark.skipif(sys.platform == "win32", reason="has no process groups")
def test_a_command_gets_the_signals_of_the_terminal(tmp_path):
    """Closing a terminal, like Ctrl+C, signals only its own process group."""
    run(tmp_path, COPY + "import os; open('group', 'w').write(str(os.getpgrp()))")
    assert int((tmp_path / "group").read_text()) == os.getpgrp()


def test_a_command_that_asks_a_question_does_not_wait(tmp_path):
    with pytest.raises(CommandError, match="EOFError"):
        run(tmp_path, "input('Overwrite?')", timeout=120)


@posix_only
def test_a_program_is_found_from_the_studys_folder(tmp_path):
    def attempt(name):
        return run_command([name, "{input}", "{output}"], noise(), RATE, folder=tmp_path)

    (tmp_path / "my tool").write_text('#!/bin/sh\ncp "$1" "$2"')
    with pytest.raises(CommandError, match="Make it executable"):
        attempt("./my tool")
    (tmp_path / "my tool").chmod(0o755)
    with pytest.raises(CommandError, match=r"Write \./my tool"):
        attempt("my tool")
    np.testing.assert_array_equal(attempt("./my tool")["output"], noise())
    (tmp_path / "my tool").write_text("#!/bin/sh\nkill -SEGV $$")
    with pytest.raises(CommandError, match="crashed"):
        attempt("./my tool")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "is empty"),
        (["{python}", "{input}"], 'Add the argument "{output}"'),
        (["no-such-program", "{output}"], "was not found. Install it"),
        (["sox {input} {output}"], "each argument by itself"),
        (["tool.py", "{output}"], 'Start the command with "{python}"'),
    ],
)
def test_a_command_that_cannot_work_is_refused_unrun(tmp_path, arguments, message):
    (tmp_path / "tool.py").touch()
    with pytest.raises(CommandError, match=message):
        run_command(arguments, noise(), RATE, folder=tmp_path)
