"""What `mushra generate` costs on top of a study's codecs, and whether its memory grows.

Run as `python -m benchmarks.codec_speed [ITEMS]`, on Linux. It uses the demo's synthetic sounds.
The floor is a plain PyAV script that makes the same round trips in memory, and writes nothing.
"""

import io
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import av
import numpy as np
import soundfile

from benchmarks.markdown import markdown_table, number
from mushra.authoring.demo import SOURCES
from mushra.authoring.demo.synthesis import RATE, mastered

ITEMS = 200
SECONDS = 3
BITRATES = {"opus": [16, 32], "mp3": [32, 64], "aac": [32, 64]}
# FFmpeg's encoder, a container, the codec's rate, and the options that `codec` uses.
PLAIN = {
    "opus": ("libopus", "ogg", 48000, {"vbr": "off"}),
    "mp3": ("libmp3lame", "mp3", RATE, {}),
    "aac": ("aac", "mp4", RATE, {}),
}
# A child's own resource usage would count the memory of the process that started it.
MUSHRA_WITH_MEMORY = """
import atexit, pathlib, mushra.cli
atexit.register(lambda: print(pathlib.Path("/proc/self/status").read_text()))
mushra.cli.main()
"""


class Cost(NamedTuple):
    seconds: float  # of processor time
    megabytes: float
    items_made: str


def write_clips(folder: Path, count: int) -> list[Path]:
    """Write mixes of two sounds, all different, and return their paths."""
    random = np.random.default_rng(0)
    sounds = [mastered(make(random)).reshape(-1) for make in SOURCES.values()]
    paths = [folder / f"clip{number}.wav" for number in range(count)]
    for path in paths:
        front, back = (np.roll(each, random.integers(RATE)) for each in random.choice(sounds, 2))
        soundfile.write(path, (0.6 * front + 0.2 * back)[: SECONDS * RATE], RATE)
    return paths


def write_study(path: Path, clips: list[Path]) -> Path:
    lines = ["title: Codecs", "conditions:"]
    lines += [f"  {name}: {{codec: {name}, bitrate: {rates}}}" for name, rates in BITRATES.items()]
    lines += ["items:", *(f"  {clip.stem}: {{reference: {clip.name}}}" for clip in clips)]
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def bare_round_trip(samples: np.ndarray, codec: str, bitrate: int) -> np.ndarray:
    encoder, container, rate, options = PLAIN[codec]
    frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), format="flt", layout="mono")
    frame.sample_rate, frame.pts = RATE, 0
    coded = io.BytesIO()
    with av.open(coded, "w", format=container) as file:
        stream = file.add_stream(encoder, rate, options, layout="mono", bit_rate=1000 * bitrate)
        file.mux(stream.encode(frame) + stream.encode(None))
    coded.seek(0)
    back = av.AudioResampler(rate=RATE)
    with av.open(coded) as file:
        frames = [each for decoded in file.decode(audio=0) for each in back.resample(decoded)]
    return np.hstack([each.to_ndarray() for each in frames])


def bare_seconds(clips: list[Path]) -> float:
    start = time.process_time()
    for clip in clips:
        samples, _ = soundfile.read(clip, dtype="float32")
        for codec, bitrates in BITRATES.items():
            for bitrate in bitrates:
                bare_round_trip(samples, codec, bitrate)
    return time.process_time() - start


def generate(study: Path) -> Cost:
    """Run the whole command on one core, its start included."""
    command = [sys.executable, "-c", MUSHRA_WITH_MEMORY, "generate", str(study), "--jobs", "1"]
    command += ["--workdir", str(study.with_suffix(""))]
    environment = os.environ | {"MUSHRA_CACHE": str(study.with_name("cache"))}
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        said = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(said)
    kilobytes = int(re.search(r"VmHWM:\s*(\d+)", said)[1])
    made = re.search(r"items made: (\d+)", said)[1]
    return Cost(usage.ru_utime + usage.ru_stime, kilobytes / 1024, made)


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else ITEMS
    with TemporaryDirectory() as scratch:
        clips = write_clips(Path(scratch), count)
        whole = write_study(Path(scratch, "whole.yaml"), clips)
        quarter = write_study(Path(scratch, "quarter.yaml"), clips[: count // 4])
        costs = {
            "`generate --jobs 1`": generate(whole),
            "Again, unchanged": generate(whole),
            "A quarter of the items": generate(quarter),
        }
        floor = bare_seconds(clips)

    print(f"{count} items of {SECONDS} s, mono at {RATE} Hz, through {BITRATES} kbit/s.\n")
    rows = [["Bare round trips", number(floor), number(1), "", ""]]
    for name, cost in costs.items():
        times = map(number, (cost.seconds, cost.seconds / floor))
        rows.append([name, *times, f"{cost.megabytes:.0f}", cost.items_made])
    header = ["Run", "Processor time, s", "Against bare", "Peak memory, MB", "Items made"]
    print(markdown_table(header, rows))


if __name__ == "__main__":
    main()
