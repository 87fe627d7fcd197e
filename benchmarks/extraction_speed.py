"""The speed of every PAE method on one minute of stereo, estimation and transforms included.

Run as `python -m benchmarks.extraction_speed`. Times are the best of the rounds.
"""

from collections.abc import Callable
from functools import partial
from time import perf_counter, process_time
from timeit import timeit

import click
import numpy as np
from scipy import signal

from benchmarks.markdown import markdown_table
from stimuli_gen import METHODS, extract, mix
from stimuli_gen.methods.base import Estimation
from tests.stimuli_gen import literal
from tests.stimuli_gen.pae_scenes import RATE, noise, tone_scene, voice

SECONDS = 60
ESTIMATES: tuple[Estimation, ...] = ("clip", "adaptive")


def seconds(action: Callable[[], object]) -> float:
    return timeit(action, timer=process_time, number=1)


def both(action: Callable[[], object]) -> tuple[float, float]:
    """Elapsed seconds, and those of all threads on the processor."""
    start = perf_counter()
    busy = seconds(action)
    return perf_counter() - start, busy


def scipy_round_trips(mixture: np.ndarray) -> list[Callable[[], object]]:
    """SciPy's two interfaces, at the window and hop of `apes`; the faster one counts."""
    channels, stft = np.ascontiguousarray(mixture.T), literal.transform()
    return [
        lambda: stft.istft(stft.stft(channels)),
        lambda: signal.istft(signal.stft(channels, nperseg=4096)[2], nperseg=4096),
    ]


def hardest_mixture(length: int) -> np.ndarray:
    """`length` seconds of three synthetic voices, a fraction of a sample late: auto's most work."""
    time = np.arange(length * RATE) / RATE
    voices = [
        voice(f0 * (1 + 0.1 * np.sin(time))) * (np.sin(9 * time + f0) > 0) for f0 in (170, 290, 410)
    ]
    ambience = noise(len(time))
    return mix(
        voices, ambience, RATE, k=[0.3, 1, 3], gamma=0.8, delay=0.3, keep_stereo=True
    ).mixture


def automatic_table(rounds: int) -> str:
    one, three = tone_scene(samples=SECONDS * RATE)[0], hardest_mixture(SECONDS)
    hybrid = partial(extract, rate=RATE, method="hybrid")
    runs = {
        "`clip`, one source": partial(hybrid, one),
        "auto, one source": partial(hybrid, one, estimate="auto", delay="auto"),
        "auto, three sources with a delay": partial(hybrid, three, estimate="auto", delay="auto"),
    }
    elapsed, processor = np.min([[both(run) for run in runs.values()] for _ in range(rounds)], 0).T
    rows = (
        [name, f"{wall / elapsed[0]:.2f}", f"{SECONDS / wall:.0f}", f"{SECONDS / busy:.0f}"]
        for name, wall, busy in zip(runs, elapsed, processor, strict=True)
    )
    header = ["`hybrid`", "Time over the first row's", "× real time", "The same, by processor time"]
    return markdown_table(header, rows)


@click.command(help=__doc__)
@click.option("--rounds", type=click.IntRange(1), default=9, show_default=True)
@click.option("--automatic", is_flag=True, help="Only the table of hybrid's automatic setting.")
def main(rounds: int, automatic: bool) -> None:
    if not automatic:
        compare_methods(rounds)
    print(automatic_table(rounds))


def compare_methods(rounds: int) -> None:
    mixture, _ = tone_scene(samples=SECONDS * RATE)
    pairs = [scipy_round_trips(mixture)]
    pairs += [[partial(extract, mixture, RATE, m, estimate=e) for e in ESTIMATES] for m in METHODS]
    # Each round times everything once, so that a busy spell of the machine favours nothing.
    timings = [[[seconds(action) for action in pair] for pair in pairs] for _ in range(rounds)]
    baseline, *best = np.min(timings, axis=0)
    scipy, times = min(baseline), dict(zip(METHODS, best, strict=True))
    search = seconds(
        lambda: literal.primary(literal.apes, mixture, literal.panning_factor(mixture), 100)
    )
    rows = (
        [f"`{name}`", *(f"{t / scipy:.2f}" for t in pair), *(f"{SECONDS / t:.0f}" for t in pair)]
        for name, pair in times.items()
    )
    columns = [f"{unit}, {e}" for unit in ("Time over SciPy's", "× real time") for e in ESTIMATES]
    print(markdown_table(["Method", *columns], rows))
    print(f"\nSciPy's float64 STFT and inverse: {scipy:.2f} s. Literal search: {search:.1f} s.")
    print(f"That search, D = 100, is {search / max(times['apes']):.0f} times as slow as `apes`.\n")


if __name__ == "__main__":
    main()
