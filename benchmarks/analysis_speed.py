"""Speed and memory of the analysis, on simulated ratings.

    python -m benchmarks.analysis_speed

Each report is written by `mushra analyze` in a process of its own, imports included. Seconds are
processor time, so that other work on the machine does not count.
"""

import os
import subprocess
import sys
import time
import timeit
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
import pandas as pd
from statsmodels.formula.api import mixedlm
from statsmodels.stats.anova import AnovaRM

from analysis.stats import reml
from analysis.stats.anova import anova
from analysis.stats.mixed import mixed_model


def simulated(listeners: int, items: int = 12, each: int | None = None) -> pd.DataFrame:
    """Eight conditions; a listener rates all items, or a random `each` of them."""
    random = np.random.default_rng(1)
    means = np.array([100, 20, 45, 50, 55, 60, 65, 70]) + random.normal(0, 4, (items, 8))
    shapes = [(listeners, 1, 1), (listeners, 1, 8), (listeners, items, 1), (listeners, items, 8)]
    scores = means + sum(random.normal(0, 5, shape) for shape in shapes)
    scores[..., 0] = 100
    names = ["reference", "lowpass-3500", *(f"system {n}" for n in range(1, 7))]
    index = pd.MultiIndex.from_product(
        [[f"L{n}" for n in range(listeners)], [f"item {n}" for n in range(items)], names],
        names=["listener", "item", "condition"],
    )
    rated = random.random((listeners, items)).argsort(axis=1) < (each or items)
    frame = pd.DataFrame({"score": scores.ravel().round().clip(0, 100)}, index)
    return frame[rated.repeat(8)].reset_index()


def crowd(listeners: int, items: int = 100, conditions: int = 50) -> pd.DataFrame:
    """Each listener gives 125 votes from 1 to 5, to random stimuli."""
    random = np.random.default_rng(1)
    clips = np.concatenate(
        [random.choice(items * conditions, 125, False) for _ in range(listeners)]
    )
    listener, (item, condition) = np.arange(listeners).repeat(125), divmod(clips, conditions)
    score = np.linspace(2, 4, conditions)[condition] + random.normal(0, 0.6, len(clips))
    effects = [(listener, 0.4), (item, 0.2), (clips, 0.2)]
    effects += [(listener * conditions + condition, 0.3), (listener * items + item, 0.1)]
    score += sum(random.normal(0, spread, level.max() + 1)[level] for level, spread in effects)
    names = {"listener": listener, "item": item, "condition": condition}
    columns = {name: [f"{name} {level}" for level in levels] for name, levels in names.items()}
    return pd.DataFrame({**columns, "score": score.round().clip(1, 5), "test": "mos"})


def compare_approximation() -> None:
    frame, found = crowd(200, items=24), []
    for most_cells in (reml.MOST_CELLS, 0):
        with patch.object(reml, "MOST_CELLS", most_cells):
            estimates = mixed_model(frame).estimates.values()
        found.append(np.array([[e.mean, e.se, e.df] for e in estimates]).T)
    exact, near = found
    means, errors, dfs = (np.abs(near - exact) / exact[[1, 1, 2]]).max(axis=1)
    print(
        f"\nThe approximate model against the exact one, 200 × 24 × 50: means differ by up to "
        f"{means:.3f} standard errors, the errors by {errors:.1%}, degrees of freedom by {dfs:.1%}."
    )


def compare_anova() -> None:
    frame, factors = simulated(100), ["condition", "item"]
    ours = min(
        timeit.repeat(lambda: anova(frame, factors), timer=time.process_time, number=1, repeat=5)
    )
    start = time.process_time()
    table = AnovaRM(frame, "score", "listener", factors).fit().anova_table
    theirs = time.process_time() - start
    for term, effect in anova(frame, factors).items():
        np.testing.assert_allclose(effect.F or 0, table.loc[term, "F Value"], rtol=1e-6)
    print(f"| ANOVA, 100 × 12 × 8 | {ours:.3f} | `AnovaRM` {theirs:.1f} | {theirs / ours:,.0f} |")


def compare_mixed_model() -> None:
    frame = simulated(20, 16, each=8).assign(everyone=1)
    start = time.process_time()
    mixed_model(frame)
    ours = time.process_time() - start
    terms = ["listener", "item", "listener:condition", "item:condition", "listener:item"]
    components = {term: f"0 + {term}" for term in terms}
    start = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        mixedlm("score ~ 0 + condition", frame, groups="everyone", vc_formula=components).fit()
    theirs = time.process_time() - start
    case = "Mixed model, 20 × 8 of 16 × 8"
    print(f"| {case} | {ours:.3f} | `MixedLM` {theirs:.1f} | {theirs / ours:,.0f} |")


def report(case: str, frame: pd.DataFrame) -> float:
    """Print the seconds, which are returned, and the peak memory of the whole command."""
    with TemporaryDirectory() as folder:
        table = Path(folder) / "ratings.csv"
        frame.to_csv(table, index=False)
        command = [sys.executable, "-m", "mushra", "analyze", str(table), "--out", folder]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
    seconds = usage.ru_utime + usage.ru_stime
    if status:
        raise SystemExit(f"mushra analyze failed on {case}.")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"| {case} | {len(frame):,} | {seconds:.1f} | {megabytes:.0f} |")
    return seconds


def main() -> None:
    # The reports come first: a child's peak memory counts its parent's, which statsmodels swells.
    print("| Report: listeners × items × conditions | Ratings | Seconds | Peak MB |")
    print("|---|--:|--:|--:|")
    runs = {n: report(f"MUSHRA, {n:,} × 12 × 8", simulated(n)) for n in (20, 100, 1000)}
    report("MUSHRA, 1,000 × 12 × 8, one rating missing", simulated(1000)[:-1])
    report("MUSHRA, 500 × 10 of 100 × 8", simulated(500, 100, each=10))
    crowds = {n: report(f"MOS, {n:,} × 100 × 50, 125 votes each", crowd(n)) for n in (200, 2000)}
    print(
        f"\nTen times the ratings take {runs[1000] / runs[100]:.1f} times as long in MUSHRA, and "
        f"{crowds[2000] / crowds[200]:.1f} times in MOS."
    )

    print("\n| Statistic | Seconds | statsmodels, seconds | Ratio |\n|---|--:|--:|--:|")
    compare_anova()
    compare_mixed_model()
    compare_approximation()


if __name__ == "__main__":
    main()
