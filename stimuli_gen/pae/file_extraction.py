"""Extraction from a file of any length to files, in bounded memory.

No output appears until all are complete, and none is ever clipped: WAV holds floats, and for
the other formats every output is turned down by one gain where that is needed.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from stimuli_gen import limits
from stimuli_gen.audio import AudioFile, open_audio
from stimuli_gen.audio.drafts import Drafts
from stimuli_gen.errors import AudioFileError
from stimuli_gen.machine.blas import one_blas_thread
from stimuli_gen.methods import find_method
from stimuli_gen.methods.base import Estimation, Method, Mixture, Parts
from stimuli_gen.methods.estimation import Estimate, Layout
from stimuli_gen.methods.settling import settle
from stimuli_gen.pae.equivalent_methods import twins
from stimuli_gen.pae.upmix import upmix_51

READ_FRAMES = 2**16
FORMATS = {".wav": "WAV", ".flac": "FLAC", ".aiff": "AIFF", ".aif": "AIFF"}
MOST_BYTES_32_BIT = 2**32 - 2**16  # what the header of a WAV or AIFF file can count
PEAK_AFTER_GAIN = 0.99


@dataclass(frozen=True)
class Extracted:
    """`estimate` is the whole clip's. `peaks` are as written, after `gain`, by kind of output.

    `delay` is what was undone, in milliseconds, and `layout` what `estimate: auto` found.
    """

    seconds: float
    estimate: Estimate
    estimation: dict[str, Estimation]
    gain: float
    peaks: dict[str, float]
    twins: dict[str, list[str]]
    remark: str | None
    delay: float = 0
    layout: Layout | None = None


def extract_file(
    source: Path,
    outputs: Mapping[str, Path],
    method: str,
    parameters: Mapping[str, Any],
    *,
    k: float | None = None,
    gamma: float | None = None,
    progress: Callable[[float], None] = lambda share: None,
) -> Extracted:
    """Write `outputs`, whose keys are among "primary", "ambient" and "upmix".

    Each file's comment tag records the method and its settings.
    """
    found = find_method(method)
    settings = found.settings(parameters)
    with open_audio(source) as audio, one_blas_thread():
        _check_source(audio, found)
        _check_outputs(source, outputs, audio.frames)
        mixture = Mixture(lambda: audio.blocks(READ_FRAMES), audio.rate, k=k, gamma=gamma)
        settled = settle(found, mixture, settings)
        comment = _describe(method, {**settings, "k": k, "gamma": gamma})
        with Drafts() as pending:
            drafts = {kind: pending.add(path) for kind, path in outputs.items()}
            gain = 1.0
            peaks = _write(settled.run(), mixture, outputs, drafts, gain, comment, progress)
            if any(peaks[kind] > 1 and _format(path) != "WAV" for kind, path in outputs.items()):
                gain = PEAK_AFTER_GAIN / max(peaks.values())
                peaks = _write(settled.run(), mixture, outputs, drafts, gain, comment, progress)
    return Extracted(
        mixture.length / mixture.rate,
        settled.mixture.estimate,
        found.estimation(settled.settings),
        gain,
        peaks,
        twins(method, settled.settings, settled.mixture),
        audio.remark,
        1000 * settled.delay / mixture.rate,
        settled.mixture.layout,
    )


def _describe(method: str, settings: Mapping[str, Any]) -> str:
    given = (f"{name}={value}" for name, value in settings.items() if value is not None)
    return f"mushra extract: {' '.join([Path(method).name, *given])}"


def _format(path: Path) -> str | None:
    return FORMATS.get(path.suffix.lower())


def _check_source(audio: AudioFile, method: Method) -> None:
    if audio.channels != 2:
        has = "is mono" if audio.channels == 1 else f"has {audio.channels} channels"
        raise AudioFileError(
            audio.path, f"{has}, and extraction compares left with right. Use a stereo file."
        )
    most = limits.MAX_SAMPLES_IN_MEMORY // 2
    if method.needs_whole_clip and audio.frames_up_to(most + 1) > most:
        raise AudioFileError(
            audio.path,
            f"is too long for {method.name}, which takes the whole clip at once: the limit at its "
            f"rate is {most / audio.rate / 60:.0f} minutes. Cut the file, or give the method a "
            "reach with stimuli_gen.methods.waveform.",
        )


def _check_outputs(source: Path, outputs: Mapping[str, Path], frames: int) -> None:
    taken: set[str] = set()
    for kind, path in outputs.items():
        real = path.resolve()
        if real.exists() and real.samefile(source):
            raise AudioFileError(path, f"is the input. Give the {kind} another name.")
        if real.exists() and not real.is_file():
            raise AudioFileError(path, f"is a folder or a device. Name a file for the {kind}.")
        if _format(path) is None:
            raise AudioFileError(path, "cannot be written. End its name in .wav, .flac or .aiff.")
        if _format(path) == "AIFF" and (kind == "upmix" or 6 * frames > MOST_BYTES_32_BIT):
            raise AudioFileError(path, "cannot hold 5.1, or over 4 GB. Use .wav or .flac.")
        name = str(real).casefold()
        if name in taken:
            raise AudioFileError(path, "is named for two outputs. Give each its own name.")
        taken.add(name)


def _write(
    pieces: Iterable[Parts],
    mixture: Mixture,
    outputs: Mapping[str, Path],
    drafts: Mapping[str, Path],
    gain: float,
    comment: str,
    progress: Callable[[float], None],
) -> dict[str, float]:
    peaks = dict.fromkeys(outputs, 0.0)
    done = 0
    with ExitStack() as stack:
        writers = {
            kind: stack.enter_context(_writer(path, drafts[kind], kind, mixture, comment))
            for kind, path in outputs.items()
        }
        for parts in pieces:
            for kind, write in writers.items():
                samples = gain * (upmix_51(*parts) if kind == "upmix" else getattr(parts, kind))
                peaks[kind] = max(peaks[kind], float(np.abs(samples).max(initial=0)))
                write(samples)
            done += len(parts.primary)
            progress(done / mixture.length)
    return peaks


@contextmanager
def _writer(
    path: Path, draft: Path, kind: str, mixture: Mixture, comment: str
) -> Iterator[Callable[[np.ndarray], None]]:
    channels = 6 if kind == "upmix" else 2
    container, subtype = _format(path), "PCM_24"
    if container == "WAV":
        subtype = "FLOAT"
        if 4 * channels * mixture.length > MOST_BYTES_32_BIT:
            container = "RF64"
        elif channels > 2:
            container = "WAVEX"  # names the speakers, as RF64 does

    @contextmanager
    def explaining() -> Iterator[None]:
        try:
            yield
        except (soundfile.LibsndfileError, AssertionError) as error:  # a short write asserts
            problem = "cannot be written. Check the free space, and that the format has this rate."
            raise AudioFileError(path, problem) from error

    def write(samples: np.ndarray) -> None:
        with explaining():
            # numpy rounds to the same floats as libsndfile, three times as fast.
            file.write(samples.astype(np.float32) if subtype == "FLOAT" else samples)

    with explaining():
        file = soundfile.SoundFile(draft, "w", mixture.rate, channels, subtype, format=container)
    with file:
        file.comment = comment
        yield write
    with explaining():  # FLAC's last block is written on closing, which reports no failure.
        if soundfile.info(draft).frames != mixture.length:
            raise AssertionError
