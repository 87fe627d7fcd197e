"""`init`, `check` and `generate` on many short clips, against a release and against a floor.

Run as `python -m benchmarks.commands_speed RELEASE`, with the folder of a release's checkout.
"""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile as sf

from benchmarks.markdown import markdown_table, number

RATE = 48000
SECONDS = 3
FOLDERS = ("ref", "a", "b", "c", "d")


def write_clips(folder: Path, items: int) -> list[Path]:
    """Synthetic mono clips: noise, and four versions of it with more noise added."""
    random, files = np.random.default_rng(1), []
    for item in range(items):
        original = random.normal(0, 0.1, SECONDS * RATE)
        for level, name in enumerate(FOLDERS):
            files.append(folder / name / f"item{item}.wav")
            files[-1].parent.mkdir(exist_ok=True)
            sf.write(files[-1], original + random.normal(0, 0.005 * level, len(original)), RATE)
    return files


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def command_seconds(checkout: Path, folder: Path) -> list[float]:
    """Each command as a process of its own, its start included."""
    study = folder / "study.yaml"
    study.unlink(missing_ok=True)
    shutil.rmtree(folder / "stimuli", ignore_errors=True)
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve())}
    run = partial(subprocess.run, env=environment, capture_output=True, check=True)
    commands = [("init", folder), ("check", study), ("generate", study), ("generate", study)]
    return [
        seconds(partial(run, [sys.executable, "-P", "-m", "mushra", *each])) for each in commands
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path)
    parser.add_argument("--items", type=int, default=200)
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        files = write_clips(Path(scratch), options.items)
        floor = seconds(lambda: [hashlib.sha256(sf.read(each)[0].tobytes()) for each in files])
        checkouts = (options.release, Path(__file__).parents[1])
        old, new = (command_seconds(each, Path(scratch)) for each in checkouts)
    names = ("`init`", "`check`", "`generate`", "`generate` again, unchanged")
    rows = [
        [name, *map(number, (before, now, now / before))]
        for name, before, now in zip(names, old, new, strict=True)
    ]
    print(markdown_table(["Command", "Release, s", "Today, s", "Ratio"], rows))
    print(f"\nDecoding and hashing every file once, on one core: {number(floor)} s.")


if __name__ == "__main__":
    main()
