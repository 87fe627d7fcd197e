"""How `generate` gains from cores, from shared work and from an earlier run.

Run as `python -m benchmarks.generation_speed`. It uses the demo's synthetic sounds.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from joblib import cpu_count

from mushra.authoring.demo import write_demo
from mushra.study import load_study
from mushra.study.design import build_design
from stimuli_gen import METHODS
from stimuli_gen.design import MethodChoice, PaeDesign
from stimuli_gen.generation import generate


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def main() -> None:
    with TemporaryDirectory() as scratch:
        study = write_demo(Path(scratch))
        demo = build_design(load_study(study), study.parent)
        assert isinstance(demo, PaeDesign)
        choices = tuple(MethodChoice(name, name) for name in METHODS)
        tasks = ("primary", "ambient", "diffuseness")
        design = replace(demo, k=(1, 2), gamma=(0.3, 0.7), methods=choices, tasks=tasks)
        folders = (Path(scratch, f"stimuli-{number}") for number in count())
        generate(replace(demo, methods=choices), next(folders))  # loads and warms everything

        def one_by_one() -> None:
            for choice in choices:
                generate(replace(design, methods=(choice,)), next(folders), jobs=1)

        kept, cores = next(folders), cpu_count()
        added = replace(design, methods=(*choices, MethodChoice("als", "als-0.2", {"beta": 0.2})))
        runs: dict[str, Callable[[], object]] = {
            "One core": lambda: generate(design, next(folders), jobs=1),
            "One core, each method as a study of its own": one_by_one,
            f"{cores} cores, as by default": lambda: generate(design, kept),
            f"{cores} processes, their start included": lambda: generate(
                design, next(folders), jobs=cores
            ),
            "Again, with one method added": lambda: generate(added, kept),
            "Again, unchanged": lambda: generate(added, kept),
        }
        times = {name: seconds(run) for name, run in runs.items()}

    items = len(design.pairs) * len(design.k) * len(design.gamma)
    print(f"{items} items of 4 s, {len(choices)} methods, {len(tasks)} tasks.\n")
    print("| Run | Seconds | Time against one core |\n|---|---:|---:|")
    for name, taken in times.items():
        print(f"| {name} | {taken:.2f} | {taken / times['One core']:.2f} |")


if __name__ == "__main__":
    main()
