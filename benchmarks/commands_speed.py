"""The commands on many short clips: each time beside its floor, with its peak memory.

Run as `python -m benchmarks.commands_speed RELEASE`, with the folder of a release's checkout.
The release runs on the first size only. 2,000 items need 10 GB of disk for a few minutes.
"""

import argparse
import hashlib
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import soundfile as sf

from benchmarks.markdown import markdown_table, number

RATE = 48000
SECONDS = 3
FOLDERS = ("ref", "a", "b", "c", "d")
STIMULI = len(FOLDERS) + 2  # with the anchors
FLOOR_ITEMS = 200

START, LOOK = "starting Python with numpy", "looking at each file's size and times"
HEADERS, HASH = "reading the headers", "reading and hashing"
MEASURE, WRITE = "a cross-correlation and a loudness filter", "writing the stimuli"


class Step(NamedTuple):
    """`floor` is what it cannot do without. A release remembers nothing, and takes `as_long_as`."""

    name: str
    command: str
    floor: tuple[str, ...]
    as_long_as: str | None = None
    from_nothing: bool = False


STEPS = (
    Step("`init`", "init", (HEADERS,)),
    Step("`check`", "check", (HASH, MEASURE)),
    Step("`check` again", "check", (LOOK,), "`check`"),
    Step("`generate`, after `check`", "generate", (HASH, WRITE)),
    Step("`generate` again", "generate", (LOOK,)),
    Step("`serve`, until it listens", "serve", (LOOK,)),
    Step(
        "`generate`, with no cache",
        "generate",
        (HASH, MEASURE, WRITE),
        "`generate`, after `check`",
        from_nothing=True,
    ),
)


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def write_clips(folder: Path, items: int) -> list[list[Path]]:
    """Each item's synthetic mono clips: noise, and four versions of it with more noise added."""
    random, frames = np.random.default_rng(1), SECONDS * RATE
    noise = random.standard_normal(10 * frames, np.float32)
    clips = [[folder / name / f"item{item}.wav" for name in FOLDERS] for item in range(items)]
    for files in clips:
        original, *added = (noise[at:][:frames] for at in random.integers(9 * frames, size=6))
        for level, file in enumerate(files):
            file.parent.mkdir(exist_ok=True)
            samples = 0.1 * original + 0.005 * level * added[level]
            sf.write(file, (samples * 2**15).astype(np.int16), RATE)
    return clips


def run(checkout: Path, command: str, folder: Path) -> Cost:
    """A command as a process of its own, its start included."""
    arguments = [folder if command == "init" else folder / "study.yaml"]
    arguments += ["--port", "0"] * (command == "serve")
    environment = {"PYTHONPATH": str(checkout.resolve()), "MUSHRA_CACHE": str(folder / ".cache")}
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "mushra", command, *arguments],
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )
    with process.stdout as lines:
        serving = any(line.startswith(b"Serving on") for line in lines)
        ready = time.perf_counter()
        if serving:
            process.send_signal(signal.SIGTERM)
        _, status, usage = os.wait4(process.pid, 0)
    if status and not serving:
        raise SystemExit(f"{command} failed in {checkout}.")
    return Cost((ready if serving else time.perf_counter()) - start, usage.ru_maxrss / 1024)


def costs(checkout: Path, folder: Path, steps: list[Step]) -> dict[str, Cost]:
    found = {}
    for step in steps:
        if step.from_nothing or step.command == "init":
            for name in ("stimuli", ".cache"):
                shutil.rmtree(folder / name, ignore_errors=True)
            for file in folder.glob("ratings.sqlite3*"):
                file.unlink()
        if step.command == "init":
            (folder / "study.yaml").unlink(missing_ok=True)
        found[step.name] = run(checkout, step.command, folder)
    return found


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def floors(folder: Path, items: int) -> dict[str, float]:
    """The seconds of each part of the work for one item, on one core and with nothing around it."""
    from scipy.fft import irfft, rfft
    from scipy.signal import butter, sosfilt

    clips, weighting = write_clips(folder, items), butter(4, 38, "high", fs=RATE, output="sos")
    files = [file for each in clips for file in each]
    totals = {
        LOOK: seconds(lambda: [file.stat() for file in files]) * (1 + STIMULI / len(FOLDERS)),
        HEADERS: seconds(lambda: [sf.info(file) for file in files]),
        HASH: seconds(lambda: [hashlib.sha256(file.read_bytes()) for file in files]),
        MEASURE: 0.0,
        WRITE: 0.0,
    }
    for item, each in enumerate(clips):
        audio = [sf.read(file, dtype="float32")[0] for file in each]
        wav, size = bytes(3 * SECONDS * RATE), (SECONDS + 1) * RATE  # 24 bits; lags of up to 1 s
        start = time.perf_counter()
        reference = rfft(audio[0], size).conj()
        for version in audio[1:]:
            irfft(rfft(version, size) * reference).argmax()
        for version in audio:
            np.square(sosfilt(weighting, version)).sum()
        measured = time.perf_counter()
        for index in range(STIMULI):
            (folder / f"{item}-{index}.wav").write_bytes(wav)
        totals[MEASURE] += measured - start
        totals[WRITE] += time.perf_counter() - measured
    return {name: total / items for name, total in totals.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, nargs="?")
    parser.add_argument("--items", type=int, nargs="+", default=[200, 2000])
    options = parser.parse_args()
    old, new = {}, {}
    for items in options.items:
        with TemporaryDirectory() as scratch:
            write_clips(Path(scratch), items)
            if options.release and not old:
                steps = [step for step in STEPS if not step.as_long_as]
                old = costs(options.release, Path(scratch), steps)
            new[items] = costs(Path(__file__).parents[1], Path(scratch), list(STEPS))
    # Last, as a new process counts its parent's memory, which scipy would swell, into its peak.
    with TemporaryDirectory() as scratch:
        each_item = floors(Path(scratch), min(FLOOR_ITEMS, *options.items))
    start = seconds(lambda: subprocess.run([sys.executable, "-c", "import numpy"], check=True))

    for items, today in new.items():
        compared = bool(old) and items == options.items[0]
        rows = []
        for step in STEPS:
            cost, floor = today[step.name], start + items * sum(map(each_item.get, step.floor))
            rows.append([step.name, number(cost.seconds), number(floor), f"{cost.megabytes:.0f}"])
            if compared:
                before = old[step.as_long_as or step.name].seconds
                rows[-1] += [number(before), number(cost.seconds / before)]
        header = [f"{items:,} items", "Seconds", "Floor, s", "Peak MB"]
        print(markdown_table(header + ["Release, s", "Ratio"] * compared, rows), end="\n\n")
    parts = (f"{name} {number(FLOOR_ITEMS * taken)} s" for name, taken in each_item.items())
    print(f"Floors for {FLOOR_ITEMS} items: {START} {number(start)} s; {'; '.join(parts)}.")


if __name__ == "__main__":
    main()
