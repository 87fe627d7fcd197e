"""How long measuring takes on one core, against the libraries' own calls on the same files.

    python -m benchmarks.measures_speed [--items 200] [--seconds 4]

Each item is synthetic mono audio at 48 kHz with one noisy version. Times are processor time.
"""

import argparse
import json
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile
from pystoi import stoi
from threadpoolctl import threadpool_limits
from zimtohrli import mos_from_signals

from mushra.project import Project
from mushra.project.measures import StudyMeasures

RATE = 48000


def write_study(folder: Path, items: int, seconds: float) -> Path:
    random = np.random.default_rng(1)
    syllables = np.sin(2 * np.pi * 2 * np.arange(round(seconds * RATE)) / RATE) ** 2
    for item in range(items):
        clean = random.normal(0, 0.1, len(syllables)) * syllables
        soundfile.write(folder / f"ref-i{item}.wav", clean, RATE)
        soundfile.write(folder / f"noisy-i{item}.wav", random.normal(clean, 0.02), RATE)
    study = {
        "items": {f"i{item}": {"reference": f"ref-i{item}.wav"} for item in range(items)},
        "conditions": {"noisy": {"files": "noisy-{item}.wav"}},
        "anchors": [],
        "measures": ["zimtohrli", "stoi", "estoi"],
    }
    (folder / "study.yaml").write_text(json.dumps(study), encoding="utf-8")
    return folder / "study.yaml"


def call_the_libraries(folder: Path, items: int) -> None:
    for item in range(items):
        clean, noisy = (soundfile.read(folder / f"{n}-i{item}.wav")[0] for n in ("ref", "noisy"))
        mos_from_signals(clean, noisy)
        stoi(clean, noisy, RATE)
        stoi(clean, noisy, RATE, extended=True)


def take_measures(project: Project) -> None:
    if warnings := StudyMeasures(project, project.study, project.study.measures).take(jobs=1):
        raise SystemExit(warnings[0])


def seconds_for(work: Callable[[], None]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=4)
    options = parser.parse_args()
    with TemporaryDirectory() as name, threadpool_limits(1):
        folder = Path(name)
        project = Project.open(write_study(folder, options.items, options.seconds))
        project.generate(jobs=1)
        call_the_libraries(folder, 1)  # Neither side pays for loading them.
        libraries = seconds_for(lambda: call_the_libraries(folder, options.items))
        first = seconds_for(lambda: take_measures(project))
        again = seconds_for(lambda: take_measures(project))
    print(f"| {options.items} items | Seconds | Ratio |\n|---|---|---|")
    rows = {"The libraries' calls": libraries, "Measuring": first, "Again, unchanged": again}
    for title, seconds in rows.items():
        print(f"| {title} | {seconds:.2f} | {seconds / libraries:.2f} |")


if __name__ == "__main__":
    main()
