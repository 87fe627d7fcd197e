"""How `generate` gains from cores, from shared work and from an earlier run.

Run as `python -m benchmarks.generation_speed`, on Linux. It uses the demo's synthetic sounds.
"""

import os
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.markdown import markdown_table, number
from mushra.authoring.demo import write_demo
from mushra.study import load_study
from mushra.study.design import build_design
from stimuli_gen import METHODS
from stimuli_gen.design import MethodChoice, PaeDesign
from stimuli_gen.generation import generate


def cost(*actions: Callable[[], object]) -> tuple[float, float, int, int]:
    """Seconds, the system's seconds, page faults and waits. Each action gets a forked process."""
    start, children = time.perf_counter(), []
    for action in actions:
        if (child := os.fork()) == 0:
            action()
            os._exit(0)
        children.append(child)
    _, statuses, usages = zip(*(os.wait4(child, 0) for child in children), strict=True)
    assert not any(statuses)
    counted = [(usage.ru_stime, usage.ru_minflt, usage.ru_nvcsw) for usage in usages]
    return time.perf_counter() - start, *map(sum, zip(*counted, strict=True))


def main() -> None:
    with TemporaryDirectory() as scratch:
        study = write_demo(Path(scratch))
        pairs = build_design(load_study(study), study.parent).in_full().items[0].source.grid.pairs
        choices = tuple(MethodChoice(name, name) for name in METHODS)
        design = PaeDesign(pairs, k=(1, 2), gamma=(0.3, 0.7), methods=choices)
        added = replace(design, methods=(*choices, MethodChoice("als", "als-0.2", {"beta": 0.2})))

        def run(folder: str, *parts: PaeDesign, jobs: int | None = None) -> Callable[[], object]:
            return lambda: [generate(part, Path(scratch, folder), jobs=jobs) for part in parts]

        run("warm", replace(design, pairs=pairs[:1], duration=0.5), jobs=1)()  # loads everything
        halves = [replace(design, k=(k,)) for k in design.k]
        singly = [replace(design, methods=(choice,)) for choice in choices]
        runs = {
            "One core": [run("one", design, jobs=1)],
            "As by default": [run("kept", design)],
            "Two independent processes, with half the items each": [
                run(f"half-{half.k}", half, jobs=1) for half in halves
            ],
            "`--jobs 2`, their start included": [run("jobs", design, jobs=2)],
            "One core, each method as a study of its own": [run("singly", *singly, jobs=1)],
            "Again, with one method added": [run("kept", added)],
            "Again, unchanged, with no cache": [run("kept", added)],
        }
        costs = {name: cost(*actions) for name, actions in runs.items()}

    items = len(design.pairs) * len(design.k) * len(design.gamma)
    print(f"{items} items of 4 s, {len(choices)} methods, {len(design.tasks)} tasks.\n")
    one = costs["One core"][0]
    rows = [
        [name, *map(number, (taken, taken / one, system)), f"{faults:,}", f"{waits:,}"]
        for name, (taken, system, faults, waits) in costs.items()
    ]
    header = ["Run", "Seconds", "Against one core", "In the system, s", "Page faults", "Waits"]
    print(markdown_table(header, rows))


if __name__ == "__main__":
    main()
