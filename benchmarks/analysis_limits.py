"""How a report's time and memory grow up to the limits of `analyze`, and how soon it refuses.

    python -m benchmarks.analysis_limits [--all | --only KIND ...] [--share 0.1]

`mushra analyze` runs on a million simulated votes and on a tenth of their listeners, which takes a
few minutes. `--all` adds a large table of each kind of test, and takes much longer.
Seconds are processor time on one core, imports and drawing included.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.markdown import markdown_table


class Design(NamedTuple):
    """Each listener has so many `trials`, drawn at random."""

    test: str
    listeners: int
    items: int
    conditions: int
    trials: int


MILLION_VOTES = Design("mos", 8000, 1000, 50, 125)
LARGE = [
    MILLION_VOTES,
    Design("mos", 2000, 100, 250, 125),
    Design("mushra", 2000, 100, 10, 10),
    Design("mushra", 500, 20, 100, 10),
    Design("preference", 2000, 100, 30, 25),
    Design("bs1116", 2000, 100, 100, 100),
    Design("abx", 2000, 100, 100, 100),
    Design("cmos", 2000, 100, 200, 100),
    Design("pairs", 2000, 100, 200, 100),
]
TOO_LARGE = Design("mos", 400, 100, 500, 125)
_SYSTEMS_IN_A_TRIAL = 8


def simulated(design: Design) -> pd.DataFrame:
    """Return the kind's long table. Listeners and items differ in how they favour conditions."""
    random = np.random.default_rng(1)
    test, listeners, items, conditions, trials = design
    listener = np.arange(listeners).repeat(trials)
    item = random.integers(items, size=len(listener))
    if test in ("mushra", "preference"):
        item = random.random((listeners, items)).argsort()[:, :trials].ravel()
    heard = {"mushra": _SYSTEMS_IN_A_TRIAL, "preference": 4, "cmos": 2, "pairs": 2}.get(test, 1)
    first = random.integers(conditions, size=(len(listener), 1))
    step = random.integers(1, max(2, conditions // heard), size=first.shape)
    condition = (first + step * np.arange(heard)) % conditions
    quality = np.linspace(-1, 1, conditions)[condition] + random.normal(0, 0.6, condition.shape)
    quality += random.normal(0, 0.3, (listeners, conditions))[listener[:, None], condition]
    quality += random.normal(0, 0.2, (items, conditions))[item[:, None], condition]
    quality += random.normal(0, 0.4, listeners)[listener, None]

    names = np.array([f"system {number}" for number in range(conditions)])[condition]
    frame = pd.DataFrame({"listener": [f"L{n}" for n in listener], "item": [f"i{n}" for n in item]})
    if heard == 2:
        frame, lead = frame.assign(a=names[:, 0], b=names[:, 1]), quality[:, 0] - quality[:, 1]
        if test == "cmos":
            return frame.assign(score=lead.round().clip(-3, 3), test=test)
        return frame.assign(choice=np.where(lead > 0, frame["a"], frame["b"]), test=test)
    frame = frame.loc[frame.index.repeat(heard)].assign(condition=names.ravel(), test=test)
    values = quality.ravel()
    columns = {
        "mos": {"score": (3 + values).round().clip(1, 5)},
        "mushra": {"score": (50 + 15 * values).round().clip(0, 100)},
        "preference": {
            "score": (quality == quality.max(axis=1, keepdims=True)).ravel().astype(int)
        },
        "bs1116": {"score": (3 + values).round(1).clip(1, 5), "reference_score": 5},
        "abx": {"correct": (values > -0.6).astype(int)},
    }
    return frame.assign(**columns[test]).reset_index(drop=True)


def measure(design: Design, *, refused: bool = False) -> tuple[int, float, float]:
    """Return the rows, and the seconds and peak megabytes of `mushra analyze` on one core."""
    with TemporaryDirectory() as folder:
        table = Path(folder) / "ratings.csv"
        # Made in another process, since a child's peak memory counts its parent's.
        write = [sys.executable, "-m", __spec__.name, "--write", table, *map(str, design)]
        subprocess.run(write, check=True)
        command = [sys.executable, "-m", "mushra", "analyze", table, "--out", Path(folder, "out")]
        alone = os.environ | {"LOKY_MAX_CPU_COUNT": "1", "OPENBLAS_NUM_THREADS": "1"}
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=alone) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if bool(status) != refused:
            raise SystemExit(f"mushra analyze {'accepted' if refused else 'failed on'} {design}.")
        with table.open() as lines:
            rows = sum(1 for _ in lines) - 1
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return rows, usage.ru_utime + usage.ru_stime, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true")
    parser.add_argument("--only", nargs="+", metavar="KIND")
    parser.add_argument("--share", type=float, default=1, help="of the listeners, for a quick try")
    parser.add_argument("--write", nargs=6, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.write:
        path, test, *sizes = options.write
        simulated(Design(test, *map(int, sizes))).to_csv(path, index=False)
        return
    table = []
    designs = LARGE if options.all else [MILLION_VOTES]
    if options.only:
        designs = [design for design in LARGE if design.test in options.only]
    for design in designs:
        design = design._replace(listeners=round(options.share * design.listeners))
        rows, seconds, megabytes = measure(design)
        _, few_seconds, few_megabytes = measure(design._replace(listeners=design.listeners // 10))
        size = f"{design.listeners:,} × {design.items:,} × {design.conditions}"
        growth = [f"{seconds / few_seconds:.1f}", f"{megabytes / few_megabytes:.1f}"]
        table.append(
            [design.test, size, f"{rows:,}", f"{seconds:.0f}", f"{megabytes:.0f}", *growth]
        )
    header = ["Kind", "Listeners × items × conditions", "Ratings", "Seconds", "Peak MB"]
    print(markdown_table([*header, "Time against a tenth", "Memory against a tenth"], table))
    _, seconds, _ = measure(TOO_LARGE, refused=True)
    print(f"\n{TOO_LARGE.conditions} conditions are refused after {seconds:.1f} s.")


if __name__ == "__main__":
    main()
