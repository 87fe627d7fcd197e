"""Zhu, Shi and Wang: the accuracy of F0 (Table I), and `paef` against `apes` and `pca` (Fig. 2)."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from benchmarks.markdown import number
from benchmarks.papers.findings import (
    DB_TOLERANCE,
    PERCENT_TOLERANCE,
    Claim,
    Findings,
    count,
    everywhere,
    listed,
    span,
)
from benchmarks.papers.single_frame import GAMMAS, means, measured
from benchmarks.recordings import RATE, Recordings
from stimuli_gen import mix
from stimuli_gen.design import MethodChoice
from stimuli_gen.methods.pitch import HIGHEST_HZ, LOWEST_HZ, track_f0
from stimuli_gen.pae.extraction import extract_each
from stimuli_gen.pae.mixing import combine

TABLE_I = {2: 91.44, 5: 89.30, 10: 89.08}
SEEDS = (1, 2, 3)
SAME_F0 = 0.05  # the paper asks for an "equal" F0, without a tolerance
FRAME = 1024
# In ms. The usual spread is half of such a frame, in which the magnitudes are then far from equal.
NARROW_SPREAD = 1.5
YIN_THRESHOLD = 0.15

CHOICES = (
    MethodChoice("pca", "pca"),
    MethodChoice("apes", "apes", {"window": FRAME}),
    MethodChoice("paef", "paef", {"window": FRAME}),
    MethodChoice("paef", "bare", {"window": FRAME, "prominence": 0, "width": 0.5, "drift": 0}),
    MethodChoice("apes", "apes-frame", {"window": FRAME, "estimate": "frame"}),
    MethodChoice("paef", "paef-frame", {"window": FRAME, "estimate": "frame"}),
)


def run(recordings: Recordings) -> Findings:
    narrow = _grid(recordings, NARROW_SPREAD, CHOICES)
    esr, ambient_esr = (means(narrow, c, "esr") for c in ("primary", "ambient"))
    wide = means(_grid(recordings, None, CHOICES[:3]), "primary", "esr")
    errors = {
        "pca": esr["pca"],
        "apes": esr["apes"],
        "paef": esr["paef"],
        "paef, (12) alone": esr["bare"],
        **{f"{name}, k by frame": esr[f"{name}-frame"] for name in ("apes", "paef")},
        **{f"{name}, ±11.6 ms": wide[name] for name in ("apes", "paef")},
    }
    by_gamma = pd.DataFrame(errors).groupby("gamma").mean().rename_axis("γ")
    claims = [*_table_i(recordings), *_figure_2(esr, ambient_esr)]
    return Findings("F0 estimation", claims, {"Primary ESR in dB": by_gamma})


def _grid(
    recordings: Recordings, spread: float | None, choices: tuple[MethodChoice, ...]
) -> pd.DataFrame:
    rows = []
    for primary, ambient in recordings.pairs():
        base = mix(primary, ambient, RATE, k=0, gamma=0.5, spread=spread)
        for k, gamma in product(TABLE_I, GAMMAS):
            scene = combine(base.primary[:, :1], base.ambient, k=k, gamma=gamma)
            results = extract_each(scene.mixture, RATE, choices)
            for choice, parts in zip(choices, results, strict=True):
                rows += measured(parts, scene, k=k, gamma=gamma, condition=choice.label)
    return pd.DataFrame(rows)


def yin(signal: np.ndarray, times: np.ndarray) -> np.ndarray:
    """F0 of a clean mono signal at `times`, 0 where unvoiced (de Cheveigné and Kawahara, 2002).

    It shares nothing with the estimator under test.
    """
    longest = round(RATE / LOWEST_HZ)
    padded = np.pad(signal, 4 * (FRAME + longest))
    starts = np.rint(times * RATE).astype(int) + 4 * (FRAME + longest) - (FRAME + longest // 2) // 2
    f0 = np.zeros(len(times))
    for index, start in enumerate(starts):
        shifted = sliding_window_view(padded[start : start + FRAME + longest], FRAME)
        difference = np.square(shifted[1:] - shifted[0]).sum(axis=1)
        lags = np.arange(1, longest + 1)
        normalised = (difference * lags + 1e-30) / (difference.cumsum() + 1e-30)
        dips = (normalised[:-1] < YIN_THRESHOLD) & (np.diff(normalised) > 0)
        periods = lags[:-1][dips & (lags[:-1] >= RATE / HIGHEST_HZ)]
        f0[index] = RATE / periods[0] if len(periods) else 0
    return f0


def _table_i(recordings: Recordings) -> Iterator[Claim]:
    same: dict[int, list[bool]] = {k: [] for k in TABLE_I}
    right: dict[int, list[bool]] = {k: [] for k in TABLE_I}
    for primary, ambient in recordings.pairs():
        source = primary[: len(ambient)].mean(axis=1)
        clean = track_f0(np.outer(source, [1, 2]), RATE)
        reference = yin(source, clean.times)
        for k, seed in product(TABLE_I, SEEDS):
            scene = mix(primary, ambient, RATE, k=k, gamma=0.1, seed=seed, spread=NARROW_SPREAD)
            found = track_f0(scene.mixture, RATE).f0
            same[k] += list(np.abs(found - clean.f0) <= SAME_F0 * clean.f0)
            right[k] += list((np.abs(found - reference) <= SAME_F0 * reference)[reference > 0])
    for k, published in TABLE_I.items():
        share = 100 * float(np.mean(same[k]))
        yield Claim(
            "Table I",
            f"F0 is right in {published:.2f}% of frames at γ = 0.1, k = {k}",
            f"{share:.1f}% of all frames ({np.mean(right[k]):.1%} of voiced frames, against YIN)",
            abs(share - published) <= PERCENT_TOLERANCE,
        )


def _figure_2(esr: pd.DataFrame, ambient_esr: pd.DataFrame) -> Iterator[Claim]:
    for component, table in {"primary": esr, "ambient": ambient_esr}.items():
        wins = table["paef"] < table[["pca", "apes"]].min(axis=1)
        published = f"paef beats apes and pca in {component} ESR"
        yield Claim("Fig. 2", published, f"at {count(wins)} points", everywhere(wins))
    gain = esr["apes"] - esr["paef"]
    yield Claim(
        "Fig. 2",
        "It gains 2–7 dB over apes",
        f"{span(gain)} dB",
        everywhere(gain.between(2 - DB_TOLERANCE, 7 + DB_TOLERANCE)),
    )
    mean_gains = esr[["apes", "pca"]].mean() - esr["paef"].mean()
    yield Claim(
        "Conclusions",
        "It gains 5 dB over apes and pca on average",
        f"{listed(mean_gains)} dB",
        everywhere((mean_gains - 5).abs() <= DB_TOLERANCE),
    )
    by_gamma = gain.groupby("gamma").mean()
    yield Claim(
        "Conclusions",
        "It gains most in strong ambience",
        f"over apes: {number(by_gamma[0.1])} dB at γ = 0.1, {number(by_gamma[0.9])} dB at γ = 0.9",
        by_gamma[0.1] > by_gamma[0.9],
    )
    by_k = esr["paef"].groupby("k").mean()
    yield Claim(
        "Fig. 2",
        "Its primary ESR does not change with k",
        f"at k = 2, 5, 10: {', '.join(map(number, by_k))} dB",
        np.ptp(by_k) <= DB_TOLERANCE,
    )
