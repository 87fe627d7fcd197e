"""Passing audio through an outside program.

    run_command(["./roundtrip", "{input}", "{output}"], samples, rate, folder=study_folder)

No shell reads the arguments, so a name with spaces or quotes stays one argument.
"""

import math
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

import numpy as np
import soundfile

from stimuli_gen import limits
from stimuli_gen.audio.reading import open_audio
from stimuli_gen.dsp.signals import is_silent, peak, resample
from stimuli_gen.errors import AudioFileError, StimulusError

DEFAULT_TIMEOUT_SECONDS = 600
SHOWN_LINES = 10
SHOWN_CHARACTERS = 1500
SUBTYPES = {16: "PCM_16", 24: "PCM_24", 32: "FLOAT"}

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_TERMINAL_CODES = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|[\x00-\x08\x0e-\x1f\x7f]")
# Windows hands a batch file to cmd.exe, which acts on these however they are quoted.
_BATCH_SPECIALS = re.compile(r'[&|<>^%!"\r\n]')


class CommandError(StimulusError):
    """A command cannot be run, or gave no usable audio."""


def placeholders(arguments: Sequence[str]) -> set[str]:
    """Return the names that stand in braces."""
    return {name for argument in arguments for name in _PLACEHOLDER.findall(argument)}


def named_outputs(arguments: Sequence[str], outputs: Sequence[str]) -> list[str]:
    """Return those of `outputs` that a command is to write, and refuse one that has none."""
    if not arguments or not arguments[0]:
        raise CommandError('The command is empty. Write [PROGRAM, "{input}", "{output}"].')
    if any("\0" in argument for argument in arguments):
        raise CommandError("The command holds a NUL character. Take it out.")
    named = [output for output in outputs if output in placeholders(arguments)]
    if not named:
        wanted = " or ".join(f'"{{{output}}}"' for output in outputs)
        raise CommandError(
            f"The command {arguments[0]} is not told where to write. Add the argument {wanted}."
        )
    return named


def run_command(
    arguments: Sequence[str],
    samples: np.ndarray,
    rate: int,
    *,
    folder: Path,
    outputs: Sequence[str] = ("output",),
    names: Mapping[str, object] | None = None,
    timeout: float = DEFAULT_TIMEOUT_SECONDS,
    bits: int | None = None,
    channels: int | None = None,
    length_tolerance: float = math.inf,
) -> dict[str, np.ndarray]:
    """Run a command in `folder` on `samples` (samples, channels), for `timeout` seconds at most.

    In the arguments, `{input}` becomes a WAV file of the samples, each of `outputs` a WAV file
    to write, `{rate}` the rate, `{python}` this Python, and each of `names` its value. Other
    braces stay. The input has `bits` (16, 24, or 32 for floats), or else the fewest that hold it.

    Return the outputs that the arguments name, at `rate`. They must have `channels`, or else as
    many as the input, and its length within `length_tolerance` seconds.
    """
    named = named_outputs(arguments, outputs)
    shape = (len(samples), channels or samples.shape[1])
    with tempfile.TemporaryDirectory(prefix="mushra-", ignore_cleanup_errors=True) as scratch:
        files = {name: Path(scratch, f"{name}.wav") for name in ("input", *named)}
        headroom = _write_input(files["input"], samples, rate, bits)
        values = {**(names or {}), "rate": rate, "python": sys.executable, **files}
        program, *rest = (fill(argument, values) for argument in arguments)
        program = find_program(program, folder)
        last_output: deque[bytes] = deque(maxlen=SHOWN_CHARACTERS)
        try:
            _run(program, rest, folder, timeout, last_output)
            results = {
                name: _read_output(files[name], shape, rate, length_tolerance) * headroom
                for name in named
            }
            if all(map(is_silent, results.values())) and not is_silent(samples):
                raise CommandError("wrote only silence.")
        except CommandError as error:
            shown = " ".join(arguments[:2]) if arguments[0] == "{python}" else arguments[0]
            raise CommandError(f"The command {shown} {error} {_ending(last_output)}") from None
    return results


def fill(argument: str, values: Mapping[str, object]) -> str:
    """Replace placeholders in one pass, so that braces in a value stay as they are."""
    return _PLACEHOLDER.sub(lambda found: str(values.get(found[1], found[0])), argument)


def has_folder(name: str) -> bool:
    return bool(os.path.dirname(name))  # noqa: PTH120 (pathlib drops a "./")


def is_file(path: Path) -> bool:
    """Return whether there is such a file. An argument can be too long to be a name at all."""
    return os.path.isfile(path)  # noqa: PTH113


def find_program(name: str, folder: Path) -> str:
    """Return the program's full path: from `folder` if `name` has a slash, else from PATH."""
    beside = (folder / name).absolute()
    if has_folder(name):
        # As a search path, the folder makes Windows try .exe and its other suffixes.
        found = shutil.which(beside) or shutil.which(beside.name, path=beside.parent)
    else:
        found = shutil.which(name)
    if found:
        return str(Path(found).absolute())
    if not is_file(beside):
        if " " in name.strip():
            cure = 'Give each argument by itself, as in [PROGRAM, "{input}", "{output}"].'
        else:
            cure = "Install it, or give its path from the study's folder."
        raise CommandError(f"The program {name} was not found. {cure}")
    if beside.suffix.lower() == ".py":
        cure = f'Start the command with "{{python}}", and then {name}.'
    elif shutil.which(beside):
        cure = f"Write ./{name} for the one in the study's folder."
    else:
        cure = "Make it executable, or start the command with the program that runs it."
    raise CommandError(f"{name} cannot be started as a program. {cure}")


def _write_input(path: Path, samples: np.ndarray, rate: int, bits: int | None) -> float:
    """Write the file, and return the factor by which it was turned down so as not to clip."""
    bits = bits or next((each for each in (16, 24) if _fits(samples, each)), 32)
    if bits == 32:
        soundfile.write(path, samples, rate, SUBTYPES[bits])
        return 1.0
    headroom, full_scale = max(peak(samples), 1.0), 2 ** (bits - 1)
    steps = np.minimum(np.rint(samples / headroom * full_scale), full_scale - 1)
    soundfile.write(path, steps.astype(np.int32) << (32 - bits), rate, SUBTYPES[bits])
    return headroom


def _fits(samples: np.ndarray, bits: int) -> bool:
    steps = samples * 2.0 ** (bits - 1)
    return bool(samples.min() >= -1 and samples.max() < 1 and (steps == np.rint(steps)).all())


def _run(
    program: str, arguments: list[str], folder: Path, timeout: float, last_output: deque[bytes]
) -> None:
    if sys.platform == "win32" and program.lower().endswith((".bat", ".cmd")):
        for argument in filter(_BATCH_SPECIALS.search, arguments):
            raise CommandError(
                f"is a batch file, which would misread the argument {argument}. "
                "Name the program that it calls."
            )
    try:
        process = subprocess.Popen(
            [program, *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            bufsize=0,
        )
    except OSError as error:
        raise CommandError(
            f"could not be started ({error.strerror}). If it is a script, start the command with "
            "the program that runs it."
        ) from error
    reader = threading.Thread(target=_keep_end, args=(process.stdout, last_output), daemon=True)
    reader.start()
    try:
        status = process.wait(timeout)
    except subprocess.TimeoutExpired:
        raise CommandError(
            f"was stopped after {timeout:g} s. If it needs longer, raise its `timeout`."
        ) from None
    finally:
        if process.returncode is None:
            _end_with_children(process)
        reader.join(1)  # a program that it left running may hold the pipe open
    if status < 0:
        raise CommandError(f"crashed ({signal.strsignal(-status)}).")
    if status:
        raise CommandError(f"failed with exit status {status}.")


def _keep_end(pipe: IO[bytes], last_output: deque[bytes]) -> None:
    with pipe:
        while piece := pipe.read(4096):
            last_output.append(piece)


def _end_with_children(process: subprocess.Popen[bytes]) -> None:
    import psutil

    children = []
    with suppress(psutil.Error):
        children = psutil.Process(process.pid).children(recursive=True)
    process.kill()  # first, or a script would go on to its next step
    for child in children:
        with suppress(psutil.Error):
            child.kill()
    process.wait()


def _read_output(path: Path, shape: tuple[int, int], rate: int, tolerance: float) -> np.ndarray:
    name = f"{{{path.stem}}}"
    if not path.exists():
        raise CommandError(f"wrote nothing to {name}.")
    try:
        with open_audio(path) as file:
            if file.channels != shape[1]:
                raise CommandError(
                    f"wrote {_channels(file.channels)} to {name}, not {shape[1]}. "
                    f"If that is meant, set `channels: {file.channels}`."
                )
            frames = file.frames_up_to(limits.MAX_SECONDS * file.rate + 1)
            seconds, expected = frames / file.rate, shape[0] / rate
            # In a short clip, the same samples under another rate can be within the tolerance.
            wrong_rate = frames == shape[0] and file.rate != rate and math.isfinite(tolerance)
            if wrong_rate or abs(seconds - expected) > tolerance or seconds > limits.MAX_SECONDS:
                raise CommandError(
                    f"wrote {seconds:.2f} s at {file.rate} Hz to {name}, and was given "
                    f"{expected:.2f} s at {rate} Hz. Check the rate that it writes. If lengths "
                    "are meant to differ, set `audio: {lengths: own}`."
                )
            return resample(next(file.blocks(frames)), file.rate, rate)
    except AudioFileError as error:
        raise CommandError(f"wrote a file to {name} that {error.problem}") from error


def _channels(count: int) -> str:
    return "1 channel" if count == 1 else f"{count} channels"


def _ending(last_output: deque[bytes]) -> str:
    """Return the last lines that a command printed, as a part of a message."""
    text = _TERMINAL_CODES.sub("", b"".join(last_output.copy()).decode(errors="replace"))
    lines = [line.rstrip() for line in text[-SHOWN_CHARACTERS:].splitlines() if line.strip()]
    if not lines:
        return "It printed nothing."
    return "\n    ".join(["Its output ended:", *lines[-SHOWN_LINES:]])
