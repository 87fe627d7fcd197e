"""The report on the paper's test (17 simulated listeners, three tasks), against a release.

Run as `python -m benchmarks.report_speed RELEASE`, with the folder of a release's checkout.
Each version runs in processes of its own, in turn, and the least of its times counts.

The floor of `analyze` is a process that only imports the libraries which any such report needs and
copies the report's files. The floor of the dashboard's report is reading the ratings.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

LISTENERS = 17
STUDY = """\
pae:
  pairs:
    speech-forest: {primary: sources/synthetic-speech.wav, ambient: sources/synthetic-forest.wav}
    melody-canteen: {primary: sources/synthetic-melody.wav, ambient: sources/synthetic-canteen.wav}
    bee-waterfall: {primary: sources/synthetic-bee.wav, ambient: sources/synthetic-waterfall.wav}
  k: 2
  gamma: [0.3, 0.7]
  duration: 1
  methods: [mask-levels, pca, apex]
  tasks: [primary, ambient, diffuseness]
anchors: [mixture]
"""
ROWS = (
    "`analyze`",
    "Dashboard, after a trial within a task",
    "Dashboard, after the trial that completes a task",
)
FLOOR = """\
import shutil, sys
import jinja2, matplotlib.backends.backend_pdf, matplotlib.figure, pandas, scipy.stats, sqlalchemy
shutil.copytree(sys.argv[1], sys.argv[1] + "-copy", dirs_exist_ok=True)
"""
Times = tuple[float, float]


def timed(action: Callable[[], object]) -> Times:
    """Seconds on the clock, and of processor time with that of ended child processes."""
    start, used = time.perf_counter(), sum(os.times()[:4])
    action()
    return time.perf_counter() - start, sum(os.times()[:4]) - used


def prepare(study: Path) -> None:
    from mushra.project import Project
    from mushra.simulation import simulate

    simulate(Project.open(study), LISTENERS)


def dashboard(study: Path) -> None:
    """Replays the end of the last listener's second task, and prints the times of two reports.

    The third time is the floor's.
    """
    from mushra.project import Project
    from mushra.storage import tables
    from mushra.web import create_app
    from mushra.web.report import report_response

    whole = tables.ratings_table

    def so_far(trials: int, connection: Any, **options: Any) -> Any:
        frame = whole(connection, **options)
        last = frame["listener"] == frame["listener"].iloc[-1]
        trial = frame[last].groupby(["task", "item"], sort=False).ngroup()
        frame.loc[last, "finished"] = False
        return frame.drop(trial.index[trial >= trials])

    app, times = create_app(Project.open(study, simulated=True)), []
    with app.test_request_context():
        for trials in (10, 11, 12):
            vars(tables)["ratings_table"] = partial(so_far, trials)
            times.append(timed(partial(report_response, app.extensions["experiment"])))
    with app.extensions["experiment"].database.snapshot() as connection:
        times.append(timed(partial(whole, connection)))
    print(json.dumps(times[1:]))


def python(checkout: Path, *arguments: object) -> str:
    command = [sys.executable, "-P", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    return subprocess.run(
        command, env=environment, stdout=subprocess.PIPE, check=True
    ).stdout.decode()


def measure(checkout: Path, study: Path) -> list[Times]:
    analyze = timed(partial(python, checkout, "-m", "mushra", "analyze", study, "--simulated"))
    *reports, reading = json.loads(python(checkout, __file__, "dashboard", study))
    floor = timed(partial(python, checkout, "-c", FLOOR, study.with_name("simulated-report")))
    return [analyze, *reports, floor, reading, reading]


def main() -> None:
    from benchmarks.markdown import markdown_table, number
    from mushra.authoring.demo import write_demo

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if not (options.release / "mushra").is_dir():
        parser.error(f"{options.release} is not a checkout of MUSHRA Lab.")
    checkouts = [options.release.resolve(), Path(__file__).resolve().parents[1]]
    with TemporaryDirectory() as scratch:
        studies = [write_demo(Path(scratch, name)) for name in ("release", "today")]
        for checkout, study in zip(checkouts, studies, strict=True):
            study.write_text(STUDY, encoding="utf-8")
            python(checkout, __file__, "prepare", study)
        rounds = [list(map(measure, checkouts, studies)) for _ in range(options.rounds)]
    rows = []
    for row, name in enumerate(ROWS):
        (old, old_used), (new, new_used) = (
            [min(each[version][row][clock] for each in rounds) for clock in (0, 1)]
            for version in (0, 1)
        )
        floor = min(each[1][len(ROWS) + row][0] for each in rounds)
        rows.append([name, *map(number, (floor, old, new, new / old, new_used / old_used))])
    header = ["Report", "Floor, s", "Release, s", "Today, s", "Ratio", "Ratio of processor time"]
    print(markdown_table(header, rows))


if __name__ == "__main__":
    if len(sys.argv) == 3 and (
        part := {"prepare": prepare, "dashboard": dashboard}.get(sys.argv[1])
    ):
        part(Path(sys.argv[2]))
    else:
        main()
